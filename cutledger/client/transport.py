"""One HTTP exchange, and the pauses between attempts."""

import time
from collections.abc import Iterator, Mapping
from email.message import Message
from http.client import HTTPException
from typing import Any, NamedTuple
from urllib.error import HTTPError, URLError
from urllib.parse import urlsplit
from urllib.request import HTTPRedirectHandler, Request, build_opener

from .errors import NoAnswerError

FIRST_PAUSE_SECONDS = 0.05
LONGEST_PAUSE_SECONDS = 2.0


class HttpAnswer(NamedTuple):
    status: int
    headers: Message
    content: bytes


class _NoRedirects(HTTPRedirectHandler):
    """A redirect would carry the credentials to a host that nobody chose."""

    def redirect_request(self, *arguments: Any) -> None:
        return None


_opener = build_opener(_NoRedirects)


def server_address(url: str) -> str:
    """The address without its last slash. The error does not repeat it, since it might hold a password."""
    parts = urlsplit(url)
    if parts.scheme not in ("http", "https") or not parts.hostname or parts.query or parts.port == 0:
        raise ValueError("must be an address such as https://cut.example.com")
    if "@" in parts.netloc:
        raise ValueError("must not hold a user or a password")
    return url.rstrip("/")


def exchange(method: str, url: str, headers: Mapping[str, str], content: bytes | None, timeout: float) -> HttpAnswer:
    try:
        try:
            reply = _opener.open(Request(url, content, dict(headers), method=method), timeout=timeout)
        except HTTPError as refusal:
            reply = refusal
        with reply:
            return HttpAnswer(reply.status, reply.headers, reply.read())
    except (OSError, HTTPException) as error:
        cause = error.reason if isinstance(error, URLError) else error
        raise NoAnswerError(f"No answer from {urlsplit(url).netloc}: {cause}") from None


def attempts(most: int) -> Iterator[int]:
    """Counts from 1, and waits twice as long before each further attempt."""
    pause = FIRST_PAUSE_SECONDS
    for attempt in range(1, most + 1):
        if attempt > 1:
            time.sleep(pause)
            pause = min(2 * pause, LONGEST_PAUSE_SECONDS)
        yield attempt
