"""Edge bands."""

from decimal import Decimal
from typing import Any

from eventlog.events import DomainEvent, event


@event("band.saved", "band/{code}")
class BandSaved(DomainEvent):
    """An edge band was created, changed or brought back from retirement. Its `cost` is that of one metre."""

    code: str
    unit: str
    thickness: Decimal
    premill: Decimal
    overhang: Decimal
    cost: Decimal
    metadata: dict[str, Any]


@event("band.retired", "band/{code}")
class BandRetired(DomainEvent):
    """New order lines and products may no longer use the band."""

    code: str
