"""What a replacement may count on beyond what is on hand and open."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date

from planning.events.plans import Loan
from planning.models import Allocation, OrderPart, Setup


@dataclass
class Freed:
    """The stock (by SKU) and the order parts that cancelling some setups would give back.

    A replacement that is to end their wait counts only on deliveries `arriving_before` some day.
    """

    setups: list[Setup] = field(default_factory=list)
    stock: Counter[str] = field(default_factory=Counter)
    parts: Counter[str] = field(default_factory=Counter)
    arriving_before: date = date.max

    @classmethod
    def by(cls, setups: Sequence[Setup], allocations: Iterable[Allocation] | None = None) -> "Freed":
        freed = cls(list(setups))
        for setup in setups:
            freed.stock[setup.stock_id] += setup.count_left
        for allocation in Allocation.objects.filter(setup__in=setups) if allocations is None else allocations:
            freed.parts[allocation.order_part_id] += allocation.planned
        return freed

    @staticmethod
    def lent(loans: Iterable[Loan], setups: Mapping[int, Setup]) -> Counter[str]:
        """The stock that these loans give, by SKU."""
        stock: Counter[str] = Counter()
        for loan in loans:
            stock[setups[loan.setup].stock_id] += loan.count
        return stock

    def open(self, part: OrderPart) -> int:
        return max(0, part.uncut - part.planned + self.parts[part.id])

    def room(self, part: OrderPart) -> int:
        return part.room + self.parts[part.id]
