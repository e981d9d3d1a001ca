"""Parts that are cut go to the earliest order that needs them, but never from an order that is done."""

from collections import Counter
from collections.abc import Collection, Iterable
from datetime import date
from typing import NamedTuple

from django.utils import timezone

from eventlog import rows
from eventlog.log import Log
from inventory.models import Material
from planning.commands.shares import by_order, reclaim_surplus, released, share_of
from planning.events.orders import PartsAllocated, PartsHandedOver, PartsTakenOver, Share
from planning.models import Allocation, OrderPart, Run
from planning.proposals.problem_parts import may_rotate
from planning.queries.orders import late_orders
from planning.queries.trace import Batch, holdings, moved, take_last
from planning.schedule import slots
from planning.schedule.needs import order_of

# The earliest order takes first, and takes from the latest.
_MATCHES = """
    SELECT share.id, taking.id, giver.due FROM planning_allocation AS share
    JOIN planning_order AS giver ON giver.key = share.order_id
    JOIN planning_orderpart AS giving ON giving.id = share.order_part_id
    JOIN planning_orderpart AS taking ON taking.material_id = giving.material_id AND taking.open > 0
        AND greatest(taking.length, taking.width) = greatest(giving.length, giving.width)
        AND least(taking.length, taking.width) = least(giving.length, giving.width)
    JOIN planning_order AS taker ON taker.key = taking.order_id AND taker.due < giver.due
    WHERE share.cut > 0 AND {givers}
    ORDER BY taker.due, taking.id, giver.due DESC, share.id
"""
_UNFINISHED = "giver.status IN ('open', 'planned')"
_FROM_ANY_ORDER = _MATCHES.format(givers=_UNFINISHED)
# An order that only this run has finished was not done when its parts came off the machine.
_FROM_A_RUN = _MATCHES.format(givers=f"share.id = ANY(%s) AND ({_UNFINISHED} OR giver.finished_at = %s)")
# A share that comes too late for its order, and cut parts of an order for which it would come in time.
_EXCHANGES = f"""
    SELECT share.id, waiting.id FROM planning_order AS taker
    JOIN planning_allocation AS waiting ON waiting.order_id = taker.key AND waiting.planned > 0
    JOIN planning_setup AS setup ON setup.id = waiting.setup_id
    JOIN planning_machine AS machine ON machine.code = setup.machine_id AND NOT machine.retired
    JOIN planning_orderpart AS taking ON taking.id = waiting.order_part_id
    JOIN planning_orderpart AS giving ON giving.material_id = taking.material_id AND giving.cut > 0 AND giving.wanted
        AND greatest(taking.length, taking.width) = greatest(giving.length, giving.width)
        AND least(taking.length, taking.width) = least(giving.length, giving.width)
    JOIN planning_order AS giver ON giver.key = giving.order_id AND {_UNFINISHED}
    JOIN planning_allocation AS share ON share.order_id = giver.key AND share.order_part_id = giving.id
    WHERE taker.key = ANY(%s) AND share.cut > 0
        AND setup.ends_at > (taker.due + 1)::timestamp AT TIME ZONE %s
        AND setup.ends_at <= (giver.due + 1)::timestamp AT TIME ZONE %s
    ORDER BY taker.due, setup.ends_at DESC, waiting.id, giver.due DESC, share.id
"""
# These say where a part goes, and nothing of how it is cut.
_LABELS = ("note", "assembly")


class _Handover(NamedTuple):
    """From one order part to another."""

    giver: str
    taker: str
    batch: Batch
    quantity: int


def hand_over_cut_parts(log: Log) -> None:
    """To every order with parts that no setup will cut."""
    _hand_over(log, rows.fetch(_FROM_ANY_ORDER))


def hand_over_run(log: Log, delivered: Collection[Share]) -> None:
    """Only what one run has just delivered, which is quick to look for."""
    if delivered:
        shares = [Allocation.key(share.setup, share.order_part) for share in delivered]
        _hand_over(log, rows.fetch(_FROM_A_RUN, shares, log.now))


def _hand_over(log: Log, matches: list[tuple[str, str, date]]) -> None:
    if not matches:
        return
    allocations = rows.load(Allocation, {share for share, _, _ in matches})
    parts = rows.load(OrderPart, {part for _, part, _ in matches} | {one.order_part_id for one in allocations.values()})
    materials = rows.load(Material, {part.material_id for part in parts.values()})
    held = holdings({one.setup_id for one in allocations.values()})
    handovers, dues = [], {}
    for share, taking, due in matches:
        giver, taker = allocations[share], parts[taking]
        quantity = min(giver.cut, taker.open)
        if quantity and _serves_as(parts[giver.order_part_id], taker, materials[taker.material_id]):
            giver.cut -= quantity
            taker.open -= quantity
            for batch, taken in take_last(held[giver.order_part_id], quantity, giver.setup_id):
                handovers.append(_Handover(giver.order_part_id, taker.id, batch, taken))
            dues[giver.order_id] = due
    _append(log, handovers)
    slots.follow_dues(log, reclaim_surplus(log, dues))


def exchange_late_shares(log: Log) -> None:
    """A late order takes the cut parts of a later one, and leaves it the share of the setup that it waited for."""
    late, zone = [one["order"] for one in late_orders(log.now)], timezone.get_default_timezone_name()
    matches = rows.fetch(_EXCHANGES, late, zone, zone) if late else []
    if not matches:
        return
    allocations = rows.load(Allocation, {key for match in matches for key in match})
    parts = rows.load(OrderPart, {one.order_part_id for one in allocations.values()})
    materials = rows.load(Material, {part.material_id for part in parts.values()})
    held = holdings({allocations[share].setup_id for share, _ in matches})
    uncut = {key: part.uncut for key, part in parts.items()}
    handovers, given_up, taken_on = [], [], []
    for share, waiting in matches:
        giver, taker = allocations[share], allocations[waiting]
        giving, taking = parts[giver.order_part_id], parts[taker.order_part_id]
        material, quantity = materials[taking.material_id], min(giver.cut, taker.planned, uncut[taking.id])
        if quantity and _serves_as(giving, taking, material) and _serves_as(taking, giving, material):
            giver.cut -= quantity
            taker.planned -= quantity
            uncut[taking.id] -= quantity
            for batch, taken in take_last(held[giving.id], quantity, giver.setup_id):
                handovers.append(_Handover(giving.id, taking.id, batch, taken))
            given_up.append(share_of(taker, quantity))
            taken_on.append(Share(taker.setup_id, giving.id, taker.part, quantity))
    log.append(*released(given_up, "served from cut parts"))
    _append(log, handovers)
    log.append(*by_order(PartsAllocated, taken_on))
    slots.follow_dues(log, {share.setup for share in given_up})


def _serves_as(cut: OrderPart, wanted: OrderPart, material: Material) -> bool:
    """For two parts with the same sides. One that was matched to its neighbours' grain serves nowhere else."""
    if not may_rotate(wanted, material) and (may_rotate(cut, material) or cut.length != wanted.length):
        return False
    made, asked = (
        {name: value for name, value in part.details.items() if name not in _LABELS} for part in (cut, wanted)
    )
    return made == asked and "grain_group" not in made


def hand_back(log: Log, run: Run) -> None:
    """Before a run is undone, its parts return to the orders that it delivered them to."""
    holders = []
    lacking: Counter[tuple[str, Batch]] = Counter()
    for allocation in Allocation.objects.filter(setup=run.setup_id).exclude(moved={}).order_by("pk"):
        for batch, quantity in moved(allocation).items():
            if batch.run == run.id and quantity > 0:
                holders.append((allocation.order_part_id, batch, quantity))
            elif batch.run == run.id:
                lacking[allocation.order_part_id, batch] -= quantity
    handovers = []
    for holder, batch, quantity in holders:
        for owner, wanted in lacking:
            if wanted == batch and (back := min(quantity, lacking[owner, wanted])):
                lacking[owner, wanted] -= back
                quantity -= back
                handovers.append(_Handover(holder, owner, batch, back))
    _append(log, handovers)


def _append(log: Log, handovers: Iterable[_Handover]) -> None:
    events: list[PartsHandedOver | PartsTakenOver] = []
    for giver, taker, batch, quantity in handovers:
        events.append(PartsHandedOver(order_of(giver), [batch.share(giver, quantity)], order_of(taker)))
        events.append(PartsTakenOver(order_of(taker), [batch.share(taker, quantity)], order_of(giver)))
    log.append(*events)
