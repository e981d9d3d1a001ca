"""What happens to materials and stock. Sizes are in the material's unit."""

from decimal import Decimal
from typing import Any

from eventlog.events import DomainEvent, event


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
    thickness: Decimal | None = None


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


@event("stock.retired", "stock/{sku}")
class StockItemRetired(DomainEvent):
    """The stock item is no longer offered to plans."""

    sku: str


@event("stock.received", "stock/{sku}")
class StockReceived(DomainEvent):
    """Pieces arrived on the shelf."""

    sku: str
    quantity: int
    reference: str


@event("stock.counted", "stock/{sku}")
class StockCounted(DomainEvent):
    """A stock take found `counted` pieces on the shelf, `difference` more than the ledger had."""

    sku: str
    counted: int
    difference: int
    reason: str


@event("stock.scrapped", "stock/{sku}")
class StockScrapped(DomainEvent):
    """Pieces on hand were thrown away."""

    sku: str
    quantity: int
    reason: str


@event("stock.committed", "stock/{sku}")
class StockCommitted(DomainEvent):
    """An approval moved pieces from on hand to committed."""

    sku: str
    quantity: int
    plan: int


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
