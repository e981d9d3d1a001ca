import json
import logging
import subprocess
import sys
import uuid

import pika.exceptions
import psycopg.errors
import pytest
import redis
from django.db import OperationalError, connection
from dramatiq.errors import ConnectionClosed

from cutledger.logs import outages
from cutledger.logs.lines import JsonLines, TextLines
from cutledger.logs.redaction import Redactor

MATERIAL = json.dumps({"kind": "bars", "unit": "mm"})


def record(message, *arguments, error=None, name="test", **extra):
    failure = error and (type(error), error, None)
    made = logging.LogRecord(name, logging.ERROR, "", 0, message, arguments, failure)
    vars(made).update(extra)
    return made


def test_a_real_process_logs_each_request_once_and_no_secret(start_web, database_env, bearer, planner):
    token = bearer.removeprefix("Bearer ")
    web = start_web({"DATABASE_URL": database_env["DATABASE_URL"] + "&password=data%21base-word"})

    web("PUT", "/api/v1/materials/oak/", MATERIAL, authorization=bearer, x_request_id="erp-17")
    (line,) = web.lines(request_id="erp-17")
    assert (line["method"], line["path"], line["status"]) == ("PUT", "/api/v1/materials/oak/", 201)
    assert (line["actor"], line["level"], line["duration_ms"] > 0) == ("token:erp", "info", True)

    web.sign_in(*planner)
    web("GET", "/admin/")
    assert [line["actor"] for line in web.lines(path="/admin/login/")] == ["anonymous", "user:pat"]
    assert [line["actor"] for line in web.lines(path="/admin/")] == ["user:pat"]

    web("GET", f"/api/v1/orders/{token}/?token={token}", x_request_id=token)
    web("GET", "/nowhere%0A%7B%22level%22:%22forged%22%7D%E2%80%A8")
    assert web.lines(status=404)[-1]["path"] == '/nowhere\n{"level":"forged"}\u2028'
    assert not web.lines(level="forged")

    with connection.cursor() as cursor:
        cursor.execute(
            f"""CREATE FUNCTION blurt() RETURNS trigger LANGUAGE plpgsql
                AS $$ BEGIN RAISE 'blurted data!base-word and {token}'; END $$;
                CREATE TRIGGER blurt BEFORE INSERT ON eventlog_event EXECUTE FUNCTION blurt()"""
        )
        try:
            web("PUT", "/api/v1/materials/ash/", MATERIAL, authorization=bearer, x_request_id="erp-18")
        finally:
            cursor.execute("DROP FUNCTION blurt CASCADE")
    cause, request = web.lines(request_id="erp-18", level="error")
    assert "blurted [hidden] and cl_[hidden]" in cause["exception"]
    assert request["status"] == 500

    for secret in (token, planner[1], "base-word", *(cookie.value for cookie in web.cookies.values())):
        assert secret not in web.log.read_text()


@pytest.mark.parametrize(("level", "levels"), [("info", ["info", "critical"]), ("ERROR", ["critical"])])
def test_the_level_is_settable_and_a_crash_is_a_line_too(fresh_env, monkeypatch, level, levels):
    for name, value in (fresh_env | {"CUTLEDGER_LOG_LEVEL": level, "BROKER_URL": "redis://:hunter2@queue"}).items():
        monkeypatch.setenv(name, value)
    program = "import cutledger.wsgi, logging; logging.getLogger('planning').info('hello'); raise OSError('hunter2')"
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True, timeout=120)
    lines = [json.loads(line) for line in done.stderr.splitlines()]
    assert [line["level"] for line in lines] == levels
    assert lines[-1]["exception"].endswith("OSError: [hidden]")


@pytest.mark.parametrize(
    ("text", "shown"),
    [
        ("amqp://me:p@ss@queue:5672/ refused", "amqp://[hidden]@queue:5672/ refused"),
        ("host=db password='a b' port=1", "host=db password=[hidden] port=1"),
        ("{'password': ['a b'], 'x': 1}", "{'password': [hidden]], 'x': 1}"),
        ('{"password":"a b","x":1}', '{"password":[hidden],"x":1}'),
        ("Cookie: sessionid=abc; a=b", "Cookie: sessionid=[hidden]; a=b"),
        ("Key (session_key)=(abc) exists", "Key (session_key)=[hidden] exists"),
        ("Authorization: Bearer " + "x" * 20, "Authorization: Bearer [hidden]"),
        (f"row (erp, whsec_{'a+/' * 14}a=, 1)", "row (erp, whsec_[hidden], 1)"),
        ("row (pbkdf2_sha256$1000$salt$ab+/=, pat)", "row (pbkdf2_sha256$[hidden], pat)"),
        ("cut is not cutting", "[hidden] is not cutting"),
        ("token:erp read cl_board from https://erp.example/a@b", None),
    ],
)
def test_secrets_are_hidden_and_other_text_is_kept(text, shown):
    assert Redactor(["cut", ""])(text) == (shown or text)


def test_plain_extras_become_fields():
    job = uuid.uuid4()
    line = json.loads(JsonLines(Redactor([])).format(record("Solved", job_id=job, request=object())))
    assert (line["job_id"], "request" in line) == (str(job), False)


def test_text_cannot_forge_a_line_or_steer_the_terminal():
    first, *others = TextLines(Redactor([])).format(record("Tür\n\x1b[2J", error=ValueError("a\rb"))).splitlines()
    assert first.endswith(r"ERROR test: Tür\n\x1b[2J")
    assert others == ["    ValueError: a", "    b"]


@pytest.mark.parametrize(
    ("service", "made"),
    [
        ("database", lambda: record("Failed", error=OperationalError("refused\n\tIs the server running?"))),
        ("database", lambda: record("Failed: %s", psycopg.errors.AdminShutdown("refused"))),
        ("database", lambda: record("refused", name="psycopg.pool")),
        ("broker", lambda: record("Failed", error=redis.ConnectionError("refused"))),
        ("broker", lambda: record("Failed: %r", pika.exceptions.StreamLostError("refused"))),
        ("broker", lambda: record("Failed: %s", ConnectionClosed("refused"))),
    ],
)
def test_an_outage_gives_one_short_line_now_and_then(monkeypatch, service, made):
    outage, records = outages.OutageFilter(), [made() for _ in range(4)]
    assert [outage.filter(one) for one in records[:3]] == [True, False, False]
    assert (records[0].getMessage(), records[0].exc_info) == (f"The {service} cannot be reached: refused", None)
    later = outages.time.monotonic() + outages.QUIET_SECONDS
    monkeypatch.setattr(outages.time, "monotonic", lambda: later)
    assert outage.filter(records[3]) and records[3].repeats == 2


def test_other_database_errors_keep_their_tracebacks():
    error = OperationalError("no space left")
    error.__cause__ = psycopg.errors.DiskFull()
    outage, records = outages.OutageFilter(), [record("Failed", error=error) for _ in range(2)]
    assert all(outage.filter(one) and one.exc_info for one in records)
