"""Requests that are safe to send again, and the routes that a connector uses."""

import time
import uuid
from collections.abc import Iterator, Mapping
from datetime import date
from decimal import Decimal
from http import HTTPStatus
from typing import Any, TypeVar
from urllib.parse import quote, urlencode, urlsplit

import msgspec

from . import transport
from .errors import NoAnswerError, RefusedError
from .replies import EventReply, LotReply, OrderDates, OrderReply, PageReply, StockItemReply, Trace

Row = TypeVar("Row")
Body = Mapping[str, Any]

LONGEST_RETRY_AFTER_SECONDS = 60

_encoder = msgspec.json.Encoder(decimal_format="number")
_decoder = msgspec.json.Decoder(float_hook=Decimal)


def _path(collection: str, key: str, action: str = "") -> str:
    return f"{collection}/{quote(key, safe='')}/{action}"


class Client:
    """Talks to the Cutledger at `url`. Every method raises RefusedError, or NoAnswerError after `attempts` tries.

    A write's `idempotency_key` should come from your own record, such as a delivery note: it is then done once even
    if your program dies and sends it again. Without one, it is done once for each call.
    """

    def __init__(self, url: str, token: str, *, attempts: int = 10, timeout: float = 60) -> None:
        self._api = f"{transport.server_address(url)}/api/v1/"
        self._token = token
        self._attempts = attempts
        self._timeout = timeout

    def request(self, method: str, route: str, body: Body | None = None, *, idempotency_key: str | None = None) -> Any:
        """Any route under /api/v1/. Gives JSON with Decimals for its fractions, the bytes of a file, or None."""
        headers = {"Authorization": f"Bearer {self._token}", "Content-Type": "application/json"}
        if method != "GET":
            headers["Idempotency-Key"] = idempotency_key or str(uuid.uuid4())
        answer = self._answer(method, route, headers, None if body is None else _encoder.encode(body))
        if answer.status >= HTTPStatus.MULTIPLE_CHOICES:
            raise _refusal(answer)
        if answer.content and answer.headers.get_content_type() == "application/json":
            return _decoder.decode(answer.content)
        return answer.content or None

    def rows(self, route: str, row: type[Row], **filters: Any) -> Iterator[Row]:
        """Every page of a list. `row` is a msgspec Struct, a dataclass or dict. A filter may be a list of values."""
        query = urlencode(filters, doseq=True)
        while True:
            page = msgspec.convert(self._object(f"{route}?{query}"), PageReply[Any])
            yield from (msgspec.convert(entry, row) for entry in page.results)
            if not page.next:
                return
            query = urlsplit(page.next).query  # its host is the one that the server knows, which a proxy may hide

    def events(self, after: int = 0) -> Iterator[EventReply]:
        """The feed, up to its present end. Store each position together with whatever its event made you do."""
        return self.rows("events/", EventReply, after=after, limit=1000)

    def last_position(self) -> int:
        """Where to start following the feed, for a program that has no use for the past."""
        return int(self._object("events/?limit=1")["end"])

    def save_material(self, code: str, body: Body) -> None:
        self.request("PUT", _path("materials", code), body)

    def save_stock_item(self, sku: str, body: Body) -> StockItemReply:
        return msgspec.convert(self.request("PUT", _path("stock", sku), body), StockItemReply)

    def save_product(self, code: str, body: Body) -> None:
        self.request("PUT", _path("products", code), body)

    def stock_item(self, sku: str) -> StockItemReply | None:
        return self._find(_path("stock", sku), StockItemReply)

    def lots(self, sku: str) -> list[LotReply]:
        return list(self.rows(_path("stock", sku, "lots/"), LotReply))

    def receive(
        self,
        sku: str,
        quantity: int,
        *,
        reference: str = "",
        lot: str | None = None,
        unit_cost: Decimal | None = None,
        idempotency_key: str | None = None,
    ) -> StockItemReply:
        body = {"quantity": quantity, "reference": reference, "lot": lot, "unit_cost": unit_cost}
        reply = self.request("POST", _path("stock", sku, "receipts/"), body, idempotency_key=idempotency_key)
        return msgspec.convert(reply, StockItemReply)

    def withdraw(
        self, sku: str, quantity: int, *, reason: str = "", lot: str | None = None, idempotency_key: str | None = None
    ) -> StockItemReply:
        """Pieces leave the shelf uncut, as when they are sold or returned."""
        body = {"quantity": quantity, "reason": reason, "lot": lot}
        reply = self.request("POST", _path("stock", sku, "withdrawals/"), body, idempotency_key=idempotency_key)
        return msgspec.convert(reply, StockItemReply)

    def order(self, key: str) -> OrderReply | None:
        return self._find(_path("orders", key), OrderReply)

    def save_order(self, key: str, due: date, lines: list[Body], metadata: Body | None = None) -> OrderReply:
        body = {"due": due, "lines": lines, "metadata": metadata}
        return msgspec.convert(self.request("PUT", _path("orders", key), body), OrderReply)

    def cancel_order(self, key: str, reason: str = "") -> OrderReply:
        return msgspec.convert(self.request("POST", _path("orders", key, "cancel/"), {"reason": reason}), OrderReply)

    def order_dates(self) -> list[OrderDates]:
        return list(self.rows("reports/dates/", OrderDates))

    def trace(self, order: str) -> list[Trace]:
        return list(self.rows("reports/trace/", Trace, order=order))

    def _object(self, route: str) -> dict[str, Any]:
        """A wrong address may lead to a web page, which answers 200 to anything."""
        reply = self.request("GET", route)
        if not isinstance(reply, dict):
            raise RefusedError(HTTPStatus.OK, "", "The server answered 200, and not as Cutledger does")
        return reply

    def _find(self, route: str, row: type[Row]) -> Row | None:
        try:
            return msgspec.convert(self._object(route), row)
        except RefusedError as refusal:
            if refusal.code == "not_found":
                return None
            raise

    def _answer(self, method: str, route: str, headers: dict[str, str], content: bytes | None) -> transport.HttpAnswer:
        """All attempts carry the same Idempotency-Key, so the work is done once."""
        failure = NoAnswerError("No attempt was allowed")
        for _ in transport.attempts(self._attempts):
            try:
                answer = transport.exchange(method, self._api + route, headers, content, self._timeout)
            except NoAnswerError as error:
                failure = error
                continue
            if answer.status != HTTPStatus.TOO_MANY_REQUESTS and answer.status < HTTPStatus.INTERNAL_SERVER_ERROR:
                return answer
            failure = NoAnswerError(f"Cutledger cannot serve now: {_refusal(answer)}")
            if (seconds := answer.headers.get("Retry-After", "")).isdecimal():
                time.sleep(min(int(seconds), LONGEST_RETRY_AFTER_SECONDS))
        raise failure


def _refusal(answer: transport.HttpAnswer) -> RefusedError:
    """A proxy, or another server at that address, does not answer with problem details."""
    if answer.headers.get_content_type() != "application/problem+json":
        return RefusedError(answer.status, "", f"The server answered {answer.status}, and not as Cutledger does")
    problem = _decoder.decode(answer.content)
    return RefusedError(answer.status, problem["code"], problem["detail"])
