"""Parts that are cut go to the earliest order that needs them, but never from an order that is done."""

from collections import Counter
from collections.abc import Collection, Iterable
from datetime import date
from typing import NamedTuple

import msgspec

from eventlog import rows
from eventlog.log import Log
from eventlog.rows import Select, load_all
from inventory.models import Material
from planning.commands.shares import reclaim_surplus, share_of
from planning.events.orders import PartsHandedOver, PartsTakenOver, Share
from planning.models import Allocation, OrderPart, Run, Setup
from planning.proposals.problem_parts import may_rotate
from planning.schedule import slots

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
# These say where a part goes, and nothing of how it is cut.
_LABELS = ("note", "assembly")


class _Handover(NamedTuple):
    giver: Allocation
    taker: OrderPart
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
    handovers, dues = [], {}
    for share, taking, due in matches:
        giver, taker = allocations[share], parts[taking]
        quantity = min(giver.cut, taker.open)
        if quantity and _serves_as(parts[giver.order_part_id], taker, materials[taker.material_id]):
            giver.cut -= quantity
            taker.open -= quantity
            handovers.append(_Handover(giver, taker, quantity))
            dues[giver.order_id] = due
    _append(log, handovers)
    slots.follow_dues(log, reclaim_surplus(log, dues))


def _serves_as(cut: OrderPart, wanted: OrderPart, material: Material) -> bool:
    """For two parts with the same sides. One that was matched to its neighbours' grain serves nowhere else."""
    if not may_rotate(wanted, material) and (may_rotate(cut, material) or cut.length != wanted.length):
        return False
    made, asked = (
        {name: value for name, value in part.details.items() if name not in _LABELS} for part in (cut, wanted)
    )
    return made == asked and "grain_group" not in made


def hand_back(log: Log, setup: Setup, delivered: Iterable[Share]) -> None:
    """Before a run is undone, its parts return to the orders that it delivered them to."""
    (allocations,) = load_all(Select(Allocation, [setup.id], "setup_id"))
    lacking = [
        (share, share.quantity - allocations[Allocation.key(setup.id, share.order_part)].cut) for share in delivered
    ]
    if all(quantity <= 0 for _, quantity in lacking):
        return
    taken_over = Counter({one.order_part_id: one.cut for one in allocations.values()})
    for stored in Run.objects.filter(setup=setup, undone=False).values_list("delivered", flat=True):
        taken_over.subtract({share.order_part: share.quantity for share in msgspec.convert(stored, list[Share])})
    holders = sorted(allocations.values(), key=lambda one: one.id)
    parts = rows.load(OrderPart, [share.order_part for share, _ in lacking])
    handovers = []
    for share, quantity in lacking:
        for holder in holders:
            back = min(quantity, taken_over[holder.order_part_id])
            if back > 0 and holder.part == share.part:
                taken_over[holder.order_part_id] -= back
                quantity -= back
                handovers.append(_Handover(holder, parts[share.order_part], back))
    _append(log, handovers)


def _append(log: Log, handovers: Iterable[_Handover]) -> None:
    events: list[PartsHandedOver | PartsTakenOver] = []
    for giver, taker, quantity in handovers:
        taken = Share(giver.setup_id, taker.id, giver.part, quantity)
        events.append(PartsHandedOver(giver.order_id, [share_of(giver, quantity)], taker.order_id))
        events.append(PartsTakenOver(taker.order_id, [taken], giver.order_id))
    log.append(*events)
