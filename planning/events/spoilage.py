"""Parts that are found spoiled after their run was reported."""

from datetime import date

from eventlog.events import DomainEvent, event
from planning.events.orders import CutShare
from planning.events.setups import Amounts


@event("parts.spoiled", "order/{order}")
class PartsSpoiled(DomainEvent):
    """Parts that were cut for the order are scrap, and it needs them again. Their run stands.

    `size` and `value` move them from parts to scrap in the material balance of the factory's `day`, so both sum to 0.
    """

    order: str
    spoilage: int
    share: CutShare
    day: date
    size: Amounts
    value: Amounts
    reason: str


@event("parts.unspoiled", "order/{order}")
class PartsUnspoiled(DomainEvent):
    """The report `spoilage` was a mistake, or its run is being undone. It is reversed on the factory's `day`."""

    order: str
    spoilage: int
    share: CutShare
    day: date
    reason: str
