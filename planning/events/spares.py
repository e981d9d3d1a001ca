"""Good parts that no order needs, kept for a later one."""

from decimal import Decimal
from typing import Any

from eventlog.events import DomainEvent, event


@event("spare.kept", "spare/{spare}")
class SpareKept(DomainEvent):
    """Equal parts of one run and lot went to the spare parts: its surplus, or what `from_order_part` gave up.

    `part` is their id in the plan's problem. With `rotate`, their grain may lie either way.
    """

    spare: int
    material: str
    name: str
    length: Decimal
    width: Decimal | None
    rotate: bool
    details: dict[str, Any]
    quantity: int
    run: int
    setup: int
    part: str
    sku: str
    lot: str
    from_order_part: str | None


@event("spare.used", "spare/{spare}")
class SpareUsed(DomainEvent):
    """Spare parts went to an order, which need not have them cut."""

    spare: int
    quantity: int
    order: str
    order_part: str


@event("spare.counted", "spare/{spare}")
class SpareCounted(DomainEvent):
    """A count found `counted` parts, `difference` more than the ledger had."""

    spare: int
    counted: int
    difference: int
    reason: str


@event("spare.scrapped", "spare/{spare}")
class SpareScrapped(DomainEvent):
    """Spare parts were thrown away."""

    spare: int
    quantity: int
    reason: str


@event("spare.withdrawn", "spare/{spare}")
class SpareWithdrawn(DomainEvent):
    """The run that cut these spare parts was undone."""

    spare: int
