"""Tryton's JSON-RPC. A read is tried again. A write is not, since Tryton has no idempotency keys."""

import json
from base64 import b64encode
from collections.abc import Iterator, Sequence
from datetime import date, datetime
from decimal import Decimal
from http import HTTPStatus
from typing import Any
from urllib.parse import quote

from cutledger.client import NoAnswerError, transport

from .mapping import SetupError, TrytonServer

Record = dict[str, Any]

READ_ATTEMPTS = 10
TIMEOUT_SECONDS = 120
PAGE_ROWS = 500

_DAY_FIELDS = ("year", "month", "day")
_MOMENT_FIELDS = (*_DAY_FIELDS, "hour", "minute", "second", "microsecond")


class TrytonRefusedError(Exception):
    """Tryton said no, and changed nothing."""


class LostReplyError(NoAnswerError):
    """Tryton may or may not have done one call."""


class Tryton:
    def __init__(self, server: TrytonServer, password: str) -> None:
        self._server = server
        self._url = f"{transport.server_address(server.url)}/{quote(server.database, safe='')}/rpc/"
        self._password = password
        self._session = ""
        self._context: Record = {}

    @property
    def company(self) -> int | None:
        """The one that the user works for."""
        if not self._session:
            self._sign_in()
        return self._context.get("company")

    def ask(self, model: str, method: str, *arguments: Any) -> Any:
        """A call that changes nothing."""
        cause = ""
        for _ in transport.attempts(READ_ATTEMPTS):
            try:
                return self.call(model, method, *arguments)
            except LostReplyError as error:
                cause = str(error)
        raise NoAnswerError(cause)

    def find(self, model: str, domain: Sequence[Any], fields: Sequence[str]) -> Iterator[Record]:
        """In the order of their ids, so that records made meanwhile shift no page."""
        last = 0
        while True:
            following = [list(domain), ["id", ">", last]]
            page = self.ask(model, "search_read", following, 0, PAGE_ROWS, [["id", "ASC"]], fields)
            yield from page
            if len(page) < PAGE_ROWS:
                return
            last = page[-1]["id"]

    def call(self, model: str, method: str, *arguments: Any) -> Any:
        """Sent once. After LostReplyError, look at what Tryton holds before going on."""
        if not self._session:
            self._sign_in()
        try:
            return self._send(f"model.{model}.{method}", [*arguments, self._context], self._session)
        except NoAnswerError as error:
            raise LostReplyError(str(error)) from None

    def _sign_in(self) -> None:
        for attempt in transport.attempts(READ_ATTEMPTS):
            try:
                user, token, *_ = self._send("common.db.login", [self._server.user, {"password": self._password}])
                session = b64encode(f"{self._server.user}:{user}:{token}".encode()).decode()
                preferences = self._send("model.res.user.get_preferences", [True, {}], session)
            except NoAnswerError:
                if attempt == READ_ATTEMPTS:
                    raise
            except TrytonRefusedError as error:
                raise SetupError(f"Cannot sign in to Tryton as {self._server.user}: {error}") from None
            else:
                # A product that was archived may still be on the shelf or in production.
                self._session, self._context = session, {**preferences, "active_test": False}
                return

    def _send(self, method: str, parameters: list[Any], session: str = "") -> Any:
        headers = {"Content-Type": "application/json"}
        if session:
            headers["Authorization"] = f"Session {session}"
        request = json.dumps({"id": 1, "method": method, "params": parameters}, default=_encoded).encode()
        answer = transport.exchange("POST", self._url, headers, request, TIMEOUT_SECONDS)
        if answer.status == HTTPStatus.UNAUTHORIZED and session:
            self._session = ""
            raise NoAnswerError("Tryton has ended the session")
        if answer.status == HTTPStatus.UNAUTHORIZED:
            raise TrytonRefusedError("the user or the password is wrong")
        if answer.status == HTTPStatus.NOT_FOUND:
            raise SetupError(f"There is no Tryton database {self._server.database!r} at {self._server.url}")
        if answer.status == HTTPStatus.TOO_MANY_REQUESTS or answer.status >= HTTPStatus.INTERNAL_SERVER_ERROR:
            raise NoAnswerError(f"Tryton cannot serve now: it answered {answer.status}")
        if answer.status != HTTPStatus.OK:
            raise TrytonRefusedError(f"it answered {answer.status} to {method}")
        try:
            reply = json.loads(answer.content, object_hook=_decoded, parse_float=Decimal)
        except ValueError:
            raise NoAnswerError("Tryton's answer was cut short, or is no JSON") from None
        if "error" in reply:
            raise TrytonRefusedError(_words_of(reply["error"]))
        return reply["result"]


def _words_of(error: list[Any]) -> str:
    """Tryton's own errors have a kind and arguments. A crash has its text and a traceback, which is not repeated."""
    kind, arguments = error[:2]
    if kind == "UserWarning":
        return str(arguments[1])
    if kind in ("UserError", "ConcurrencyException"):
        return str(arguments[0])
    return str(kind)


def _encoded(value: Any) -> Record:
    if isinstance(value, Decimal):
        return {"__class__": "Decimal", "decimal": str(value)}
    if isinstance(value, datetime):
        return {"__class__": "datetime", **{name: getattr(value, name) for name in _MOMENT_FIELDS}}
    if isinstance(value, date):
        return {"__class__": "date", **{name: getattr(value, name) for name in _DAY_FIELDS}}
    raise TypeError(f"Tryton takes no {type(value).__name__}")


def _decoded(entry: Record) -> Any:
    match entry.get("__class__"):
        case "Decimal":
            return Decimal(entry["decimal"])
        case "date":
            return date(*(entry[name] for name in _DAY_FIELDS))
        case "datetime":
            # Tryton's times are UTC and carry no zone. They are only compared with each other, and sent back.
            return datetime(*(entry[name] for name in _MOMENT_FIELDS))  # noqa: DTZ001
    return entry
