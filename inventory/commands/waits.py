"""Keeps what plans await in step with the shelf and the deliveries.

Two rules hold after every command. No plan awaits a piece while one is on hand. And no delivery is awaited for more
pieces than it has still to bring, so that an awaited piece goes to one plan only.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date

from eventlog import records
from eventlog.events import DomainEvent
from eventlog.log import Log
from eventlog.rows import load
from inventory.events import StockAwaited, StockCommitted, StockReleased, Wait
from inventory.models import Commitment, Delivery, StockItem
from inventory.pools import first_pieces, held_for, stand_ins
from inventory.supply import arrivals, factory_day, merged, open_deliveries, split_off, waiting_plans, waits_for

# Each is told of the plans whose waits `settle` has changed. The apps above this one add theirs.
WAITS_CHANGED: list[Callable[[Log, set[int]], None]] = []


def reserve(log: Log, plan: int, pieces: Mapping[str, int]) -> None:
    """For an approval: commits what is on hand, and awaits the rest from the first deliveries or from a purchase."""
    items = records.existing(StockItem, pieces)
    deliveries = open_deliveries([sku for sku, item in items.items() if item.on_hand < pieces[sku]])
    events: list[DomainEvent] = []
    equals = stand_ins(items, pieces)
    for sku, named in sorted(pieces.items()):
        wanted = named - equals[sku].total()
        if on_hand := min(wanted, items[sku].on_hand):
            events.append(StockCommitted(sku, on_hand, plan))
        events += [StockCommitted(other, share, plan, stands_in_for=sku) for other, share in equals[sku].items()]
        if wanted > on_hand:
            coming, _ = arrivals(deliveries[sku], items[sku].missing, factory_day(log.now))
            events.append(_awaited(sku, plan, waits_for(wanted - on_hand, coming)))
    log.append(*events)


def giving_back(log: Log, pieces: Mapping[tuple[str, int], int]) -> list[DomainEvent]:
    """The events for pieces, by SKU and plan, that will not be cut. A plan keeps those that it is surest of.

    The caller appends them, and calls `settle` when it has taken what it needs itself.
    """
    commitments = load(Commitment, [Commitment.key(plan, sku) for sku, plan in pieces])
    events: list[DomainEvent] = []
    for (sku, plan), quantity in sorted(pieces.items()):
        commitment = commitments[Commitment.key(plan, sku)]
        if commitment.stand_ins:
            # Those that have gone missing first, so that the setups that stay can be cut.
            held = held_for(plan, sku)
            items = records.existing(StockItem, held)
            in_order = sorted(held, key=lambda other: (items[other].missing, other), reverse=True)
            given = first_pieces({other: held[other] for other in in_order}, quantity)
            events += [StockReleased(other, share, plan) for other, share in given.items()]
            continue
        if awaited := min(quantity, commitment.awaited):
            kept, _ = split_off(commitment, awaited, factory_day(log.now))
            events.append(_awaited(sku, plan, kept))
        if quantity > awaited:
            events.append(StockReleased(sku, quantity - awaited, plan))
    return events


def commit_for_run(log: Log, item: StockItem, plan: int, pieces: int) -> bool:
    """A run may cut pieces that another plan holds, which then lacks them. Says whether this one does."""
    if not item.awaited:
        return False
    commitment = records.get(Commitment, Commitment.key(plan, item.sku))
    beyond = pieces - commitment.committed
    if beyond > 0:
        kept, _ = split_off(commitment, beyond, factory_day(log.now))
        log.append(_awaited(item.sku, plan, kept), StockCommitted(item.sku, beyond, plan))
    return beyond > 0


def accept_new_dates(log: Log, commitments: Iterable[Commitment]) -> None:
    """The plans count on their deliveries' present dates from now on, so that a postponed one is no longer late."""
    for commitment in commitments:
        waits = [replace(wait, counted_on=wait.expected) if wait.expected else wait for wait in commitment.wait_records]
        if waits != commitment.wait_records:
            log.append(_awaited(commitment.item_id, commitment.plan, waits))


@dataclass
class _Waiting:
    """One wait of one plan, while it is being settled."""

    plan: int
    wait: Wait
    pieces: int


def settle(log: Log, skus: Collection[str], received: Collection[str | None] = ()) -> None:
    """Restores the two rules for these SKUs. `received` names the deliveries that have just come."""
    waiting = waiting_plans(skus)
    if not waiting:
        return
    today, items, deliveries = factory_day(log.now), records.existing(StockItem, waiting), open_deliveries(waiting)
    named = {wait.delivery for plans in waiting.values() for one in plans for wait in one.wait_records}
    cancelled = {key for key, delivery in records.existing(Delivery, named).items() if delivery.retired}
    events: list[DomainEvent] = []
    changed = set()
    for sku, commitments in sorted(waiting.items()):
        line = [_Waiting(one.plan, wait, wait.quantity) for one in commitments for wait in one.wait_records]
        committed = _hand_out(items[sku].on_hand, line, deliveries[sku], received, today)
        waits = _cover(line, deliveries[sku], cancelled, today)
        for commitment in commitments:
            plan = commitment.plan
            awaited = _awaited(sku, plan, waits[plan])
            if Counter(awaited.waits) != Counter(commitment.wait_records):
                events.append(awaited)
                changed.add(plan)
            if committed[plan]:
                events.append(StockCommitted(sku, committed[plan], plan))
    log.append(*events)
    if changed:
        for tell in WAITS_CHANGED:
            tell(log, changed)


def _hand_out(
    on_hand: int,
    line: Sequence[_Waiting],
    deliveries: Sequence[Delivery],
    received: Collection[str | None],
    today: date,
) -> Counter[int]:
    """Returns the pieces for each plan. A delivery goes to those who awaited it, and then to those most in doubt."""
    still_open = {delivery.key for delivery in deliveries}

    def turn(one: _Waiting) -> tuple[bool, bool, int]:
        came = one.wait.delivery is not None and one.wait.delivery in received
        is_sure = one.wait.state(today) == "on_time" and one.wait.delivery in still_open
        return not came, is_sure, one.plan

    committed: Counter[int] = Counter()
    for one in sorted(line, key=turn):
        taken = min(on_hand, one.pieces)
        committed[one.plan] += taken
        one.pieces -= taken
        on_hand -= taken
    return committed


def _cover(
    line: Sequence[_Waiting], deliveries: Sequence[Delivery], cancelled: Collection[str], today: date
) -> dict[int, list[Wait]]:
    """By plan, the waits that remain. Each stays with its delivery, or else takes the first that has pieces free."""
    room = {delivery.key: delivery.outstanding for delivery in deliveries}
    waits = defaultdict(list)

    def bind(one: _Waiting, delivery: Delivery) -> None:
        taken = min(one.pieces, room[delivery.key])
        room[delivery.key] -= taken
        one.pieces -= taken
        counted_on = one.wait.counted_on or delivery.expected
        waits[one.plan].append(Wait(taken, delivery.key, delivery.expected, counted_on))

    for delivery in deliveries:
        for one in line:
            if one.wait.delivery == delivery.key and one.wait.expected is not None:
                bind(one, delivery)
    for one in line:
        for delivery in deliveries:
            if delivery.expected >= today or delivery.key == one.wait.delivery:
                bind(one, delivery)
        lost = None
        if one.wait.delivery is not None:
            lost = "cancelled" if one.wait.delivery in cancelled else "short"
        waits[one.plan].append(replace(one.wait, quantity=one.pieces, expected=None, lost=lost))
    return waits


def _awaited(sku: str, plan: int, waits: Iterable[Wait]) -> StockAwaited:
    waits = merged(waits)
    return StockAwaited(sku, sum(wait.quantity for wait in waits), plan, waits)
