import os
import shlex
import shutil
import ssl
import subprocess
import time
from contextlib import contextmanager, suppress

import pytest

from tests.support.rest import Api, receiver
from webhooks import delivery, sending
from webhooks.commands import retry_webhook, save_webhook
from webhooks.models import Webhook

pytestmark = pytest.mark.skipif(not shutil.which("openssl") and not os.environ.get("CI"), reason="needs openssl")


@pytest.fixture
def certificate(tmp_path, settings):
    """Makes a self-signed certificate for an address, and gives its file. The key lies beside it."""
    settings.WEBHOOK_HOSTS = ["127.0.0.1"]

    def make(address="127.0.0.1"):
        file = tmp_path / "certificate.pem"
        command = shlex.split("openssl req -x509 -newkey rsa:2048 -nodes -days 2 -subj /CN=erp -addext")
        files = ["-out", file, "-keyout", file.with_suffix(".key")]
        subprocess.run([*command, f"subjectAltName=IP:{address}", *files], check=True, capture_output=True)
        return file

    sending.tls.cache_clear()
    yield make
    sending.tls.cache_clear()


@pytest.fixture
def trust(monkeypatch):
    def restart_trusting(file):
        monkeypatch.setenv("SSL_CERT_FILE", str(file))
        sending.tls.cache_clear()

    return restart_trusting


@contextmanager
def secure_receiver(shop, file, *answer):
    """Sets the webhook `erp` to it, and leaves four events waiting."""
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(file, file.with_suffix(".key"))
    with receiver(*answer) as server:

        def accept():
            line, address = server.socket.accept()
            return context.wrap_socket(line, server_side=True), address

        server.get_request = accept
        save_webhook(shop.origin, "erp", {"url": server.url.replace("http:", "https:")})
        shop.bars()
        yield server


def error_after_delivery():
    delivery.deliver("erp")
    return Webhook.objects.get().last_error


def test_events_wait_until_the_certificate_is_trusted(shop, certificate, trust):
    file = certificate()
    with secure_receiver(shop, file) as erp:
        assert f"The certificate of 127.0.0.1:{erp.server_port} is not trusted: self" in error_after_delivery()
        assert erp.got == []
        trust(file)
        retry_webhook(shop.origin, "erp")
        assert error_after_delivery() == ""
    assert erp.positions() == [1, 2, 3, 4]


def test_a_trusted_certificate_for_another_host_is_refused(shop, certificate, trust):
    trust(file := certificate("127.0.0.2"))
    with secure_receiver(shop, file) as erp:
        assert "is not trusted: IP address mismatch" in error_after_delivery()
    assert erp.got == []


def test_a_port_without_tls_is_named_as_such(shop, certificate):
    with receiver() as erp:
        erp.finish_request = lambda line, address: line.recv(65536) and line.sendall(b"HTTP/1.1 400 Bad\r\n\r\n")
        save_webhook(shop.origin, "erp", {"url": erp.url.replace("http:", "https:")})
        shop.bars()
        assert "No TLS connection" in error_after_delivery()


def test_an_endless_answer_is_cut_off(shop, certificate, trust, monkeypatch):
    def dribble(request):
        with suppress(OSError):
            for _ in range(2000):
                request.wfile.write(b"x")
                time.sleep(0.02)

    trust(file := certificate())
    monkeypatch.setattr(sending, "TIMEOUT_SECONDS", 0.5)
    with secure_receiver(shop, file, dribble):
        assert "within 0.5 s" in error_after_delivery()


@pytest.mark.parametrize(
    ("asked", "seconds"),
    [("120", 120), ("Mon, 07 Jan 2030 07:30:00 GMT", 1800), ("9" * 400, 86_400), ("0", 1), ("soon", 1), ("-5", 1)],
    ids=["seconds", "date", "too long", "zero", "no time", "negative"],
)
def test_retry_after_can_lengthen_the_wait(shop, certificate, trust, clock, asked, seconds):
    statuses = iter([429])
    trust(file := certificate())
    with secure_receiver(shop, file, lambda request: next(statuses, 204)) as erp:
        erp.headers["Retry-After"] = asked
        assert error_after_delivery() == "The receiver answered 429"
        clock.advance(seconds=seconds - 0.5)
        delivery.deliver("erp")
        assert erp.positions() == [1]
        clock.advance(seconds=0.5)
        assert error_after_delivery() == ""
    assert erp.positions() == [1, 1, 2, 3, 4]


def test_gone_stops_only_a_webhook_that_asks_for_it_and_a_retry_resumes_it(shop, certificate, trust, clock):
    api, statuses = Api(), iter([410, 410])
    trust(file := certificate())
    with secure_receiver(shop, file, lambda request: next(statuses, 204)) as erp:
        delivery.deliver("erp")
        assert api.get("webhooks/erp/")["status"] == "failing"
        api.ok("PUT", "webhooks/erp/", {"url": Webhook.objects.get().url, "stop_on_gone": True})
        for _ in range(2):
            delivery.deliver("erp")
            clock.advance(days=2)
        shown = api.get("webhooks/erp/")
        assert (shown["status"], shown["stop_on_gone"], shown["retry_at"]) == ("stopped", True, None)
        assert erp.positions() == [1, 1]
        api.ok("POST", "webhooks/erp/retry/")
        delivery.deliver("erp")
    assert (erp.positions(), api.get("webhooks/erp/")["status"]) == ([1, 1, 1, 2, 3, 4], "ok")
