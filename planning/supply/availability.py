"""The pieces that a new plan may count on: those on hand, and those on order that no other plan awaits."""

from collections import Counter
from collections.abc import Collection, Hashable, Sequence
from dataclasses import dataclass, replace
from datetime import date, datetime
from functools import cached_property

from inventory.events import Wait
from inventory.models import StockItem
from inventory.pools import likeness, pools_on_hand
from inventory.supply import Arrival, arrivals, open_deliveries, split_off, waiting_plans, waits_for
from planning.proposals.freed import Freed
from planning.supply.waiting import share_waits


@dataclass(frozen=True)
class Available:
    """`owed` are the pieces that approved plans lack and nobody has ordered. A purchase goes to those first."""

    on_hand: int
    arrivals: list[Arrival]
    owed: int

    @property
    def pieces(self) -> int:
        return self.on_hand + sum(arrival.quantity for arrival in self.arrivals)


class Supply:
    """What is on order of some stock items, and what plans await of them. It takes at most three queries.

    `given_back` are the SKUs that may be freed. Such a remnant belongs to its pool although none is on hand.
    """

    def __init__(self, items: Collection[StockItem], today: date, given_back: Collection[str] = ()) -> None:
        self._today, self._items, self._given_back = today, items, given_back
        self._deliveries = open_deliveries([item.sku for item in items if not item.remnant])
        self._waiting = waiting_plans([item.sku for item in items if item.awaited])

    @cached_property
    def _pools(self) -> dict[Hashable, list[StockItem]]:
        return pools_on_hand(self._items, also=self._given_back)

    def of_pool(self, item: StockItem, freed: Freed) -> Available:
        """With the equal remnants that a plan may take in its place."""
        own = self.of(item, freed)
        if not item.remnant:
            return own
        others = [other for other in self._pools[likeness(item)] if other.sku != item.sku]
        return replace(own, on_hand=own.on_hand + sum(self.of(other, freed).on_hand for other in others))

    def of(self, item: StockItem, freed: Freed) -> Available:
        """As it would be once the `freed` setups had given back their pieces."""
        by_plan: Counter[int] = Counter()
        if item.awaited:
            for setup in freed.setups:
                if setup.stock_id == item.sku:
                    by_plan[setup.plan_id] += setup.count_left
        staying: list[Wait] = []
        ending: list[Wait] = []
        for commitment in self._waiting[item.sku]:
            kept, rest = split_off(commitment, min(by_plan[commitment.plan], commitment.awaited), self._today)
            staying += kept
            ending += rest
        on_shelf = item.on_hand - item.missing + freed.stock[item.sku] - sum(wait.quantity for wait in ending)
        coming, missing = arrivals(self._deliveries[item.sku], max(0, -on_shelf), self._today, ending)
        coming = [arrival for arrival in coming if arrival.day < freed.arriving_before]
        unordered = sum(wait.quantity for wait in staying if wait.expected is None)
        return Available(max(0, on_shelf), coming, missing + unordered)

    def ready_times(self, setups: Sequence[tuple[StockItem, int]], freed: Freed) -> list[datetime | None]:
        """When each of a proposal's setups, given as stock and pieces, would have its stock if it were approved now.

        None stands for one that waits for no delivery.
        """
        times: list[datetime | None] = [None] * len(setups)
        for sku, item in {item.sku: item for item, _ in setups}.items():
            own = [(index, pieces) for index, (stock, pieces) in enumerate(setups) if stock.sku == sku]
            available = self.of_pool(item, freed)
            waits = waits_for(max(0, sum(pieces for _, pieces in own) - available.on_hand), available.arrivals)
            for index, waiting in share_waits(available.on_hand, waits, own, self._today).items():
                times[index] = waiting.ready_at
        return times
