from datetime import datetime
from zoneinfo import ZoneInfo

import pytest
from django.core.exceptions import ImproperlyConfigured
from django.db import connection

from cutledger import environment


@pytest.mark.parametrize(
    ("written", "url", "host"),
    [
        ("https://Cut.Example/", "https://cut.example", "cut.example"),
        ("https://cut.example:443", "https://cut.example", "cut.example"),
        ("https://[2001:db8::1]:8443", "https://[2001:db8::1]:8443", "[2001:db8::1]"),
    ],
)
def test_the_public_url_gives_the_origin_and_the_host(monkeypatch, written, url, host):
    monkeypatch.setenv("CUTLEDGER_URL", written)
    assert (environment.public_url(), environment.hosts()[-1], environment.trusted_proxy()) == (url, host, "127.0.0.1")


@pytest.mark.parametrize(
    ("name", "value", "read"),
    [
        ("CUTLEDGER_URL", "http://cut.example", environment.public_url),
        ("CUTLEDGER_URL", "cut.example", environment.public_url),
        ("CUTLEDGER_URL", "https://cut.example/cutledger", environment.public_url),
        ("CUTLEDGER_URL", "https://cut.example:70000", environment.public_url),
        ("CUTLEDGER_URL", "https://me:hunter2@cut.example", environment.public_url),
        ("CUTLEDGER_TRUSTED_PROXY", "proxy.example", environment.trusted_proxy),
        ("CUTLEDGER_TRUSTED_PROXY", "192.0.2.0/24", environment.trusted_proxy),
        ("CUTLEDGER_HOSTS", "a.example,b.example:8000", environment.hosts),
        ("CUTLEDGER_WEBHOOK_HOSTS", "erp.example, https://me:hunter2@erp.example/", environment.webhook_hosts),
        ("CUTLEDGER_WEBHOOK_HOSTS", "*.example", environment.webhook_hosts),
        ("CUTLEDGER_SECRET_KEY", "hunter2", environment.secret_key),
        ("CUTLEDGER_LOG_FORMAT", "xml", lambda: environment.choice("CUTLEDGER_LOG_FORMAT", ["json"], "json")),
        ("DATABASE_URL", "postgresql://me:a@hunter2@db/ledger", environment.database),
        ("DATABASE_URL", "postgresql://me:hunter2/a@db/ledger", environment.database),
        ("DATABASE_URL", "postgresql://me:1/hunter2@db/ledger", environment.database),
        ("BROKER_URL", "redis://:hunter2/a@queue", environment.broker_url),
        ("BROKER_URL", "amqp://me:1#hunter2@queue", environment.broker_url),
    ],
)
def test_a_bad_value_names_its_variable_and_no_password(monkeypatch, name, value, read):
    monkeypatch.setenv("CUTLEDGER_URL", "https://cut.example")
    monkeypatch.setenv(name, value)
    with pytest.raises(ImproperlyConfigured, match=name) as refusal:
        read()
    assert "hunter2" not in str(refusal.value)


def test_a_proxy_needs_a_public_url(monkeypatch):
    monkeypatch.setenv("CUTLEDGER_TRUSTED_PROXY", "192.0.2.1")
    with pytest.raises(ImproperlyConfigured, match="needs CUTLEDGER_URL"):
        environment.trusted_proxy()


def test_both_ends_notice_a_vanished_machine_unless_the_url_says_otherwise(monkeypatch):
    def options(query):
        monkeypatch.setenv("DATABASE_URL", f"postgresql://db/ledger?{query}")
        return environment.database()["OPTIONS"]

    assert options("")["keepalives_idle"] == 10
    assert options("keepalives_idle=60")["keepalives_idle"] == "60"
    assert options("options=-c%20jit%3Doff")["options"].endswith("-c tcp_keepalives_count=3 -c jit=off")
    assert options("options=")["options"] == ""


def test_passwords_are_found_as_written_and_decoded(monkeypatch):
    monkeypatch.setenv("DATABASE_URL", "postgresql:///ledger?password=p%26q&host=db")
    monkeypatch.setenv("BROKER_URL", "redis://:a%40b@queue:6379/0")
    assert {"p%26q", "p&q", "a%40b", "a@b"} <= set(environment.passwords())


@pytest.mark.parametrize("name", ["CET", "EET", "MET", "WET", "EST", "UTC", "America/Chicago"])
def test_the_database_reads_the_time_zone_as_python_does(db, monkeypatch, name):
    monkeypatch.setenv("TIME_ZONE", name)
    with connection.cursor() as cursor:
        cursor.execute("SELECT timestamp '2030-07-01' AT TIME ZONE %s", [environment.time_zone()])
        assert cursor.fetchone() == (datetime(2030, 7, 1, tzinfo=ZoneInfo(name)),)
