"""Orders, and the way of their parts through the setups."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Any

from eventlog.events import DomainEvent, Sparse, event
from printouts.details import NO_DETAILS, PartDetails


class LinePart(Sparse, frozen=True, kw_only=True):
    """One kind of part that an order line needs. Its `id` stays the same while the order changes around it."""

    id: str
    line: str
    product: str | None
    name: str
    material: str
    length: Decimal
    width: Decimal | None
    rotate: bool | None
    per_unit: int
    quantity: int
    max_quantity: int
    details: PartDetails = NO_DETAILS


@event("order.placed", "order/{key}")
class OrderPlaced(DomainEvent):
    """A new order. `lines` are as they were sent, and `parts` are what they need."""

    key: str
    due: date
    lines: list[dict[str, Any]]
    parts: list[LinePart]
    metadata: dict[str, Any]


@event("order.changed", "order/{key}")
class OrderChanged(DomainEvent):
    """The order, or a product on one of its unplanned lines, changed. `dropped` parts are no longer wanted."""

    key: str
    due: date
    lines: list[dict[str, Any]]
    parts: list[LinePart]
    metadata: dict[str, Any]
    dropped: list[str]


@event("order.cancelled", "order/{key}")
class OrderCancelled(DomainEvent):
    """None of the order's parts is wanted any more."""

    key: str
    reason: str
    dropped: list[str]


@dataclass(frozen=True)
class Share:
    """So many of an order's part, out of one setup. `part` is its id in the plan's problem."""

    setup: int
    order_part: str
    part: str
    quantity: int


@event("parts.allocated", "order/{order}")
class PartsAllocated(DomainEvent):
    """Setups will cut these parts for the order."""

    order: str
    shares: list[Share]


@event("parts.released", "order/{order}")
class PartsReleased(DomainEvent):
    """The setups no longer cut these parts for the order. Whatever it still needs is open again."""

    order: str
    shares: list[Share]
    reason: str


@event("parts.cut", "order/{order}")
class PartsCut(DomainEvent):
    """A run delivered these parts to the order."""

    order: str
    shares: list[Share]


@event("parts.uncut", "order/{order}")
class PartsUncut(DomainEvent):
    """The run that delivered these parts was undone, so they are planned again."""

    order: str
    shares: list[Share]


@dataclass(frozen=True)
class CutShare(Share):
    """Parts that are cut and change hands, with the run, stock and lot that they came from."""

    run: int
    sku: str
    lot: str


@event("parts.handed_over", "order/{order}")
class PartsHandedOver(DomainEvent):
    """These parts were cut for the order, and went to the order `to`. It needs them again."""

    order: str
    shares: list[CutShare]
    to: str


@event("parts.taken_over", "order/{order}")
class PartsTakenOver(DomainEvent):
    """The order got these parts, which had been cut for the order `source`."""

    order: str
    shares: list[CutShare]
    source: str


@event("parts.set_aside", "order/{order}")
class PartsSetAside(DomainEvent):
    """These parts were cut for the order, which no longer wants them. They are spare parts now."""

    order: str
    shares: list[CutShare]


@event("parts.served", "order/{order}")
class PartsServed(DomainEvent):
    """The order got these parts from the spare parts, so they need not be cut."""

    order: str
    shares: list[CutShare]
