"""One signed request, to the Standard Webhooks specification."""

import http.client
import socket
import ssl
import threading
from contextlib import closing, suppress
from functools import cache
from typing import Any

from django.utils import timezone
from django.utils.http import parse_http_date_safe
from standardwebhooks import Webhook as Signer

from eventlog import exactjson
from eventlog.models import Event
from webhooks.addresses import Address, allowed_address
from webhooks.models import Webhook

TIMEOUT_SECONDS = 15.0
EVENT_FIELDS = (
    "position",
    "type",
    "stream",
    "stream_version",
    "schema_version",
    "recorded_at",
    "actor",
    "cause",
    "data",
)


class NotDelivered(Exception):
    """The message is shown beside the webhook. `status` is None if no answer came. `retry_after` is in seconds."""

    def __init__(self, message: str, status: int | None = None, retry_after: float = 0) -> None:
        super().__init__(message)
        self.status = status
        self.retry_after = retry_after


def event_body(event: Event) -> dict[str, Any]:
    """An event as the feed and the webhooks show it."""
    return {name: getattr(event, name) for name in EVENT_FIELDS}


def send(hook: Webhook, event: Event) -> None:
    try:
        address = allowed_address(hook.url)  # again, since the list may have changed
    except ValueError as error:
        raise NotDelivered(str(error)) from None
    body = exactjson.dumps({**event_body(event), "timestamp": event.recorded_at})
    message_id, now = f"evt_{event.position}_{event.hash[:16]}", timezone.now()
    headers = {
        "Content-Type": "application/json",
        "User-Agent": "Cutledger",
        "webhook-id": message_id,
        "webhook-timestamp": str(int(now.timestamp())),
        "webhook-signature": Signer(hook.secret).sign(message_id, now, body),
    }
    place = f"{address.host}:{address.port}"
    try:
        status, retry_after = _post(address, body.encode(), headers)
    except TimeoutError:
        raise NotDelivered(f"No answer from {place} within {TIMEOUT_SECONDS:g} s") from None
    except ssl.SSLCertVerificationError as error:
        raise NotDelivered(f"The certificate of {place} is not trusted: {error.verify_message}") from None
    except ssl.SSLError as error:
        raise NotDelivered(f"No TLS connection with {place}: {error.reason or _cause(error)}") from None
    except (OSError, UnicodeError, http.client.HTTPException) as error:
        raise NotDelivered(f"No answer from {place}: {_cause(error)}") from None
    if not 200 <= status < 300:
        message = f"The receiver answered {status}"
        if 300 <= status < 400:
            message += ", and redirects are not followed"
        raise NotDelivered(message, status, _seconds_asked(retry_after))


def _seconds_asked(retry_after: str) -> float:
    """Retry-After holds seconds or an HTTP date. Anything else asks for no wait."""
    text = retry_after.strip()
    if text.isascii() and text.isdecimal():
        return float(text)
    moment = parse_http_date_safe(text)
    return 0 if moment is None else moment - timezone.now().timestamp()


def _cause(error: Exception) -> str:
    """Never the receiver's own bytes, which some errors of http.client hold."""
    return (error.strerror if isinstance(error, OSError) else None) or type(error).__name__


@cache
def tls() -> ssl.SSLContext:
    """Trusts the system's certificates, or those in SSL_CERT_FILE. Reading them takes longer than a delivery."""
    return ssl.create_default_context()


def _post(address: Address, body: bytes, headers: dict[str, str]) -> tuple[int, str]:
    """http.client follows no redirect and uses no proxy. Only the status and Retry-After are read."""
    connection = (
        http.client.HTTPSConnection(address.host, address.port, timeout=TIMEOUT_SECONDS, context=tls())
        if address.scheme == "https"
        else http.client.HTTPConnection(address.host, address.port, timeout=TIMEOUT_SECONDS)
    )
    with closing(connection):
        connection.connect()
        # The socket's timeout is for each read, so it would not stop a receiver that answers a byte at a time.
        overdue = threading.Event()
        deadline = threading.Timer(TIMEOUT_SECONDS, _hang_up, [connection.sock, overdue])
        deadline.daemon = True
        deadline.start()
        try:
            connection.request("POST", address.target, body, headers)
            with connection.getresponse() as response:
                return response.status, response.getheader("Retry-After", "")
        finally:
            deadline.cancel()
            if overdue.is_set():
                raise TimeoutError


def _hang_up(line: socket.socket, overdue: threading.Event) -> None:
    overdue.set()
    with suppress(OSError):
        # A TLS socket's own method first drops the encryption, under the thread that may still be sending.
        socket.socket.shutdown(line, socket.SHUT_RDWR)
