"""What the server gives back, as far as a connector needs it. Fields that later versions add are passed over."""

from datetime import date, datetime
from decimal import Decimal
from typing import Any, Generic, TypeVar

from msgspec import Struct

Row = TypeVar("Row")


class PageReply(Struct, Generic[Row], frozen=True):
    results: list[Row]
    next: str | None = None


class EventReply(Struct, frozen=True):
    position: int
    type: str
    stream: str
    recorded_at: datetime
    actor: str
    data: dict[str, Any]


class StockItemReply(Struct, frozen=True):
    sku: str
    material: str
    length: Decimal
    width: Decimal | None
    cost: Decimal
    on_hand: int
    committed: int


class LotReply(Struct, frozen=True):
    """What is on the shelf of one lot."""

    lot: str
    quantity: int
    value: Decimal


class OrderReply(Struct, frozen=True):
    key: str
    due: date
    status: str
    lines: list[dict[str, Any]]
    metadata: dict[str, Any]


class OrderDates(Struct, frozen=True):
    """When the cutting of an unfinished order starts and ends, and on which of the factory's days, if planned."""

    order: str
    due: date
    starts_at: datetime | None
    ends_at: datetime | None
    starts_on: date | None
    ends_on: date | None


class Trace(Struct, frozen=True):
    """So many parts of an order line were cut from one lot."""

    order: str
    line: str
    sku: str
    lot: str
    quantity: int
