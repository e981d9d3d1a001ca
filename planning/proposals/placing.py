"""Puts a proposal's setups into the queues. Approval and a plan's `late` both do it here, and so agree.

A setup goes behind the frozen work, between the approved setups that its plan chose, and in its turn among the setups
of its siblings, frozen or not. Work that the plan did not know of is passed by due date.
"""

from collections import Counter, defaultdict
from collections.abc import Collection, Mapping, Sequence
from copy import copy
from datetime import date, datetime
from decimal import Decimal
from typing import Any

import msgspec

from eventlog import exactjson, rows
from inventory.models import Material, StockItem
from inventory.supply import factory_day
from planning.events.plans import PlannedSetup, PlannedShare
from planning.models import Alternative, Plan, Setup
from planning.proposals.freed import Freed
from planning.schedule.forecast import Forecast
from planning.schedule.needs import Claim, needs_of, order_of
from planning.schedule.queues import MachineQueue, Queued
from planning.supply.availability import Supply

# An approval numbers its setups in the order in which the alternative lists them. The `+ 0` keeps PostgreSQL from
# looking for the lowest id by walking through the setups of all plans.
_APPROVED_SIBLINGS = """
    SELECT batch, plan.id, (SELECT min(id + 0) FROM planning_setup WHERE plan_id = plan.id),
        jsonb_path_query_array(setups, '$[*].machine'), jsonb_path_query_array(setups, '$[*].turn')
    FROM planning_plan AS plan JOIN planning_alternative AS offer ON offer.id = plan.id || '/' || plan.alternative
    WHERE batch = ANY(%s) AND status = 'approved'
"""
_DUES = "SELECT key, due FROM planning_order WHERE key = ANY(%s) AND status <> 'cancelled'"
# Setups that are only thought of get ids below zero, with so many for each plan.
_IDS_FOR_A_PLAN = 10**7

# By machine and setup: the turn, and the plan that decides between equal ones.
Turns = dict[tuple[str, int], tuple[int, int]]


def planned_setups(plan: Plan, offer: Alternative) -> list[PlannedSetup]:
    """A proposal of release 1.0.0 holds none: each of its patterns is one setup on the plan's machine."""
    if offer.setups:
        return msgspec.convert(offer.setups, list[PlannedSetup])
    if offer.get_deferred_fields():
        offer = Alternative.objects.get(pk=offer.pk)
    shares = defaultdict(list)
    for one in offer.allocations:
        shares[one["pattern"]].append(PlannedShare(one["order_part"], one["part"], one["quantity"], 0))
    return [
        PlannedSetup(
            pattern=index,
            count=pattern["count"],
            machine=plan.machine_id,
            sku=pattern["stock"],
            cuts=len(pattern["cuts"]),
            setup_cost=Decimal(plan.problem["setup_cost"]),
            per_piece=Counter(placement["part"] for placement in pattern["placements"]),
            shares=shares[index],
        )
        for index, pattern in enumerate(offer.solution["patterns"])
    ]


def place(forecast: Forecast, plan: Plan, alternative: int | None = None) -> list[Queued]:
    """Changes the forecast as approving the plan now would. Gives its setups as approval would number them."""
    offer = plan.alternatives.get(number=plan.alternative if alternative is None else alternative)
    setups = planned_setups(plan, offer)
    placer = Placer(forecast, plan.batch)
    entries = placer.entries(plan, setups)
    placer.put(forecast, plan, setups, entries)
    return entries


class Ground:
    """What placing some plans' setups depends on, beside the queues. It takes a fixed number of queries."""

    def __init__(self, plans: Collection[Plan], setups: Collection[PlannedSetup], now: datetime) -> None:
        parts = {share.order_part for setup in setups for share in setup.shares}
        orders = {part: order_of(part) for part in parts}
        dues: dict[str, date] = dict(rows.fetch(_DUES, list(set(orders.values()))))
        self._dues = {part: dues[order] for part, order in orders.items() if order in dues}
        giving = {number for plan in plans for number in (*plan.replaces, *(loan.setup for loan in plan.loans))}
        self.materials, self.items, self.giving = rows.load_all(
            rows.Select(Material, {plan.material_id for plan in plans}),
            rows.Select(StockItem, {setup.sku for setup in setups}),
            rows.Select(Setup, giving),
        )
        self.supply = Supply(self.items.values(), factory_day(now), {one.stock_id for one in self.giving.values()})

    def freed_by(self, plan: Plan) -> Freed:
        freed = Freed.by([self.giving[number] for number in plan.replaces], ())
        freed.stock.update(Freed.lent(plan.loans, self.giving))
        return freed

    def claims(self, setup: PlannedSetup) -> list[Claim]:
        return [Claim(due, *share) for share in setup.shares if (due := self._dues.get(share.order_part))]


def approved_turns(batches: Collection[int | None]) -> dict[int | None, Turns]:
    """By batch: those of the setups of its approved plans."""
    found: dict[int | None, Turns] = {batch: {} for batch in batches}
    named = [batch for batch in batches if batch]
    for batch, plan, first, machines, turns in rows.fetch(_APPROVED_SIBLINGS, named) if named else ():
        if first is not None:  # it is not the plan that is just being approved
            places = zip(exactjson.loads(machines), exactjson.loads(turns), strict=True)
            for index, (machine, turn) in enumerate(places):
                found[batch][machine, first + index] = turn, plan
    return found


class Placer:
    """Places plans of one batch, in a forecast or in its copies. It reads what it is not given."""

    def __init__(
        self, forecast: Forecast, batch: int | None, turns: Turns | None = None, ground: Ground | None = None
    ) -> None:
        self._forecast, self._ground = forecast, ground
        self._turns = dict(approved_turns([batch])[batch] if turns is None else turns)

    def copy(self) -> "Placer":
        other = copy(self)
        other._turns = dict(self._turns)
        return other

    def turn_of(self, machine: str, setup: int) -> int | None:
        """Its turn in the batch, if it belongs to an approved plan of the batch or to one that was put."""
        return self._turns[machine, setup][0] if (machine, setup) in self._turns else None

    def entries(self, plan: Plan, setups: Sequence[PlannedSetup], first_id: int | None = None) -> list[Queued]:
        """`first_id` is given at approval, by when the setups that the plan replaces have been withdrawn."""
        ground = self._ground or Ground([plan], setups, self._forecast.now)
        freed = Freed()
        if first_id is None:
            first_id, freed = -plan.id * _IDS_FOR_A_PLAN, ground.freed_by(plan)
        ready = ground.supply.ready_times([(ground.items[setup.sku], setup.count) for setup in setups], freed)
        material, entries = ground.materials[plan.material_id], []
        for index, setup in enumerate(setups):
            claims = ground.claims(setup)
            entries.append(
                Queued(
                    setup=first_id + index,
                    pieces=setup.count,
                    due=min((claim.due for claim in claims), default=None),
                    needs=needs_of(setup.per_piece, claims),
                    cuts=setup.cuts,
                    book=self._forecast.queues[setup.machine].machine.book_of(material),
                    plan=plan.id,
                    sku=setup.sku,
                    pattern=setup.pattern,
                    ready_at=ready[index],
                )
            )
        return entries

    def put(self, forecast: Forecast, plan: Plan, setups: Sequence[PlannedSetup], entries: Sequence[Queued]) -> None:
        if plan.replaces:
            forecast.remove(plan.replaces)
        if entries and entries[0].setup < 0:  # at approval, the loans have been taken already
            for loan in plan.loans:
                forecast.shorten(loan.setup, loan.count)
        by_machine = defaultdict(list)
        for setup, entry in sorted(zip(setups, entries, strict=True), key=lambda pair: pair[0].turn or 0):
            by_machine[setup.machine].append((setup, entry))
        for machine, newcomers in by_machine.items():
            self._merge(forecast.queues[machine], plan.id, newcomers)
            self._turns.update({(machine, entry.setup): (setup.turn or 0, plan.id) for setup, entry in newcomers})

    def _merge(self, queue: MachineQueue, plan: int, newcomers: Sequence[tuple[PlannedSetup, Queued]]) -> None:
        old, code = queue.entries, queue.machine.code
        index_of: Mapping[Any, int] = {entry.setup: index for index, entry in enumerate(old)}
        siblings = {
            index: turn
            for index, entry in enumerate(old)
            if (turn := self._turns.get((code, entry.setup))) and not entry.started and not entry.pinned
        }
        passed = max((index + 1 for index, one in enumerate(old) if one.frozen and index not in siblings), default=0)
        merged = old[:passed]
        for setup, entry in newcomers:
            turn = setup.turn or 0, plan
            ahead = (index for index, theirs in siblings.items() if theirs < turn)
            index = max(passed, index_of.get(setup.after, -1) + 1, max(ahead, default=-1) + 1)
            while index < len(old) and old[index].setup != setup.before and index not in siblings:
                if (old[index].due or date.max) > (entry.due or date.max):
                    break
                index += 1
            merged += [*old[passed:index], entry]
            passed = index
        queue.entries = merged + old[passed:]
