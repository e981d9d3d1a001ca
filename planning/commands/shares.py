"""Moves parts between orders and setups, for the commands that need to."""

from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterable, Mapping
from datetime import date
from functools import partial
from typing import TypeVar

from eventlog.events import DomainEvent
from eventlog.log import Log
from eventlog.rows import Select, load_all
from planning.events.orders import PartsAllocated, PartsReleased, Share
from planning.models import Allocation, OrderPart, Setup
from planning.queries.plans import pattern_of
from planning.schedule.needs import order_of

SomeShare = TypeVar("SomeShare", bound=Share)

_PENDING_AND_OPEN = """
    (SELECT status FROM planning_setup WHERE id = setup_id) IN ('scheduled', 'started')
    AND (SELECT open FROM planning_orderpart WHERE id = order_part_id) > 0
"""


def share_of(allocation: Allocation, quantity: int) -> Share:
    return Share(allocation.setup_id, allocation.order_part_id, allocation.part, quantity)


def by_order(event: Callable[[str, list[SomeShare]], DomainEvent], shares: Iterable[SomeShare]) -> list[DomainEvent]:
    """One event for each order, so that an order's stream tells its whole story."""
    grouped = defaultdict(list)
    for share in shares:
        if share.quantity:
            grouped[order_of(share.order_part)].append(share)
    return [event(order, grouped[order]) for order in sorted(grouped)]


def released(shares: Iterable[Share], reason: str) -> list[DomainEvent]:
    return by_order(partial(PartsReleased, reason=reason), shares)


def release_excess(log: Log, orders: Collection[str], reason: str) -> set[int]:
    """Takes from the last setups what the orders no longer want; those parts will be surplus.

    Returns the setups that had work for the orders, whose due dates may now change.
    """
    allocations, parts, setups = _queued_for(orders, "planned > 0")
    excess = {key: -part.room for key, part in parts.items()}
    shares = []
    for one in sorted(allocations, key=lambda one: (setups[one.setup_id].starts_at, one.setup_id), reverse=True):
        shares.append(share_of(one, max(0, min(excess[one.order_part_id], one.planned))))
        excess[one.order_part_id] -= shares[-1].quantity
    log.append(*released(shares, reason))
    return set(setups)


def reclaim_surplus(log: Log, dues: Mapping[str, date]) -> set[int]:
    """Open parts of these orders go back to their pending setups, where those would otherwise cut them as surplus.

    Returns those setups.
    """
    allocations, parts, setups = _queued_for(dues, _PENDING_AND_OPEN)
    spare = {key: _unallocated(setup) for key, setup in setups.items()}
    taken: Counter[str] = Counter()
    shares = []
    for one in sorted(allocations, key=lambda one: (dues[one.order_id], setups[one.setup_id].starts_at)):
        if quantity := min(spare[one.setup_id][one.part], parts[one.order_part_id].open - taken[one.order_part_id]):
            spare[one.setup_id][one.part] -= quantity
            taken[one.order_part_id] += quantity
            shares.append(share_of(one, quantity))
    log.append(*by_order(PartsAllocated, shares))
    return {share.setup for share in shares}


def _queued_for(
    orders: Collection[str], condition: str
) -> tuple[list[Allocation], dict[str, OrderPart], dict[int, Setup]]:
    (found,) = load_all(Select(Allocation, orders, "order_id", condition))
    allocations = [found[key] for key in sorted(found)]
    parts, setups = load_all(
        Select(OrderPart, {one.order_part_id for one in allocations}),
        Select(Setup, {one.setup_id for one in allocations}),
    )
    return allocations, parts, setups


def _unallocated(setup: Setup) -> Counter[str]:
    parts: Counter[str] = Counter()
    for placement in pattern_of(setup)[1].placements:
        parts[placement.part] += setup.count_left
    for part, planned in setup.allocations.values_list("part", "planned"):
        parts[part] -= planned
    return parts
