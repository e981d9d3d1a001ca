"""What happens to materials and stock. Sizes are in the material's unit."""

from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from typing import Any

from eventlog.events import DomainEvent, Sparse, event


@dataclass(frozen=True)
class Draw:
    """Pieces from one of a stock item's layers. Where an event's `draws` are null, it took the oldest pieces."""

    layer: int
    lot: str
    quantity: int
    value: Decimal


@dataclass(frozen=True)
class Portion:
    """The pieces of a new remnant that are of one lot, and their value together."""

    lot: str
    quantity: int
    value: Decimal


class MarkedDefect(Sparse, frozen=True, kw_only=True):
    """A rectangle on a remnant that no part may cover. On a bar it has no `y` and no `width`."""

    x: Decimal
    y: Decimal | None = None
    length: Decimal
    width: Decimal | None = None


@event("material.saved", "material/{code}")
class MaterialSaved(DomainEvent):
    """A material was created, changed or brought back from retirement."""

    code: str
    kind: str
    unit: str
    grain: bool
    min_remnant_length: Decimal | None
    min_remnant_width: Decimal | None
    metadata: dict[str, Any]
    keep_surplus: bool = False
    thickness: Decimal | None = None
    form: str | None = None
    roll_length: Decimal | None = None
    grammage: Decimal | None = None


@event("material.retired", "material/{code}")
class MaterialRetired(DomainEvent):
    """New stock, products and order lines may no longer use the material."""

    code: str


@event("stock.saved", "stock/{sku}")
class StockItemSaved(DomainEvent):
    """A stock item was created, changed or brought back from retirement."""

    sku: str
    material: str
    length: Decimal
    width: Decimal | None
    cost: Decimal
    remnant: bool
    metadata: dict[str, Any]
    buy_as_needed: bool = False
    defects: list[MarkedDefect] = field(default_factory=list)
    sawn_edges: list[str] = field(default_factory=list)


@event("stock.retired", "stock/{sku}")
class StockItemRetired(DomainEvent):
    """The stock item is no longer offered to plans."""

    sku: str


@event("stock.received", "stock/{sku}")
class StockReceived(DomainEvent):
    """Pieces arrived on the shelf. A null `unit_cost` is the item's cost that day, and a null `lot` the reference."""

    sku: str
    quantity: int
    reference: str
    unit_cost: Decimal | None = None
    lot: str | None = None
    delivery: str | None = None


@event("stock.counted", "stock/{sku}")
class StockCounted(DomainEvent):
    """A stock take found `counted` pieces on the shelf, `difference` more than the ledger had."""

    sku: str
    counted: int
    difference: int
    reason: str
    draws: list[Draw] | None = None


@event("stock.withdrawn", "stock/{sku}")
class StockWithdrawn(DomainEvent):
    """Pieces left the shelf uncut and are no waste: they were sold, or went back to the supplier."""

    sku: str
    quantity: int
    reason: str
    draws: list[Draw]


@event("stock.scrapped", "stock/{sku}")
class StockScrapped(DomainEvent):
    """Pieces on hand were thrown away."""

    sku: str
    quantity: int
    reason: str
    draws: list[Draw] | None = None


@event("stock.committed", "stock/{sku}")
class StockCommitted(DomainEvent):
    """An approval, or the receipt that its plan awaited, moved pieces from on hand to committed.

    Where the plan takes equal remnants as one stock, `stands_in_for` is the SKU by which it names them all.
    """

    sku: str
    quantity: int
    plan: int
    stands_in_for: str | None = None


@event("stock.released", "stock/{sku}")
class StockReleased(DomainEvent):
    """Committed pieces will not be cut after all, and are on hand again."""

    sku: str
    quantity: int
    plan: int


@event("stock.consumed", "stock/{sku}")
class StockConsumed(DomainEvent):
    """A run cut `quantity` committed pieces, and used up `extra_stock` more."""

    sku: str
    quantity: int
    extra_stock: int
    plan: int
    setup: int
    draws: list[Draw] | None = None


@event("stock.restored", "stock/{sku}")
class StockRestored(DomainEvent):
    """A run was undone: its pieces are back on the shelf, `quantity` of them committed."""

    sku: str
    quantity: int
    extra_stock: int
    plan: int
    setup: int


@event("remnant.stocked", "stock/{sku}")
class RemnantStocked(DomainEvent):
    """Equal leftovers became a numbered stock item. One entered by hand has no `cut_from`, `plan` or `setup`.

    A piece that was set apart for its defects has a `cut_from` alone.
    `full_price` is the price of as much new material; `cost` is the share of it at which plans are offered a piece.
    """

    sku: str
    number: int
    material: str
    length: Decimal
    width: Decimal | None
    grain: bool
    quantity: int
    cost: Decimal
    full_price: Decimal | None
    cut_from: str | None
    plan: int | None
    setup: int | None
    portions: list[Portion] | None = None
    defects: list[MarkedDefect] = field(default_factory=list)
    sawn_edges: list[str] = field(default_factory=list)


@event("remnant.withdrawn", "stock/{sku}")
class RemnantWithdrawn(DomainEvent):
    """The run that left these remnants was undone."""

    sku: str
    quantity: int


@event("remnant.repriced", "stock/{sku}")
class RemnantRepriced(DomainEvent):
    """The share of its full price at which a remnant is offered has changed."""

    sku: str
    cost: Decimal


@event("delivery.saved", "delivery/{key}")
class DeliverySaved(DomainEvent):
    """Stock was ordered, or the order was changed or brought back. `quantity` includes what is already received."""

    key: str
    sku: str
    quantity: int
    expected: date
    unit_cost: Decimal | None
    metadata: dict[str, Any]


@event("delivery.cancelled", "delivery/{key}")
class DeliveryCancelled(DomainEvent):
    """What is not yet received will not come."""

    key: str
    reason: str


@dataclass(frozen=True)
class Wait:
    """Pieces that a plan waits for. With `expected`, the `delivery` brings them then; `counted_on` is the day that
    the plan took for granted. Without it they must be bought, and `lost` says how any `delivery` let them down:
    `short` or `cancelled`.
    """

    quantity: int
    delivery: str | None = None
    expected: date | None = None
    counted_on: date | None = None
    lost: str | None = None

    def state(self, today: date) -> str:
        """One of WAIT_STATES. Only pieces that are `on_time` give no cause to worry."""
        if self.expected is None or self.counted_on is None:
            return self.lost or "to_buy"
        return "late" if self.expected < today or self.expected > self.counted_on else "on_time"


WAIT_STATES = ("on_time", "late", "short", "cancelled", "to_buy")


@event("stock.awaited", "stock/{sku}")
class StockAwaited(DomainEvent):
    """All that a plan now awaits of this stock, in place of what it awaited before. A `quantity` of 0 ends the wait."""

    sku: str
    quantity: int
    plan: int
    waits: list[Wait]
