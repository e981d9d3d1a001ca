"""Decides whether a timetable can be worked, and tells the truth about its dates and its cost.

It works in whole seconds and exact decimals from the workshop and the setups, and shares no clock with the search.
"""

from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import replace
from decimal import Decimal
from math import ceil
from typing import NamedTuple

from ..costs import pattern_cost
from ..exact import ZERO, exactly
from ..verifier import verify
from .fitting import can_borrow, same_rules
from .workshop import ApprovedWork, Station, TimedPlan, TimedSetup, Timetable, Workpiece, Workshop


class _NewSetup(NamedTuple):
    material: str
    setup: TimedSetup


def verify_timetable(workshop: Workshop, timetable: Timetable) -> list[str]:
    """Every fault of the timetable, in words; none means that it is valid. Its `others` are not looked at."""
    if timetable.plans.keys() != workshop.materials.keys():
        return ["there is not one plan for each material"]
    faults = [
        f"{code}: {fault}"
        for code, plan in timetable.plans.items()
        for fault in _plan_faults(workshop.materials[code], plan, workshop.days)
    ]
    if faults:
        return faults
    floor = _Floor(workshop, timetable)
    for code, station in workshop.stations.items():
        faults += floor.work(code, station)
    return faults or [*_date_faults(workshop, timetable, floor.ends()), *_cost_faults(workshop, timetable)]


def _plan_faults(material: Workpiece, plan: TimedPlan, days: int) -> Iterator[str]:
    problem, patterns = material.toolings[plan.machine].problem, plan.solution.patterns
    yield from verify(problem, plan.solution)
    if material.kept and Counter(material.kept) - Counter(patterns):
        yield "a pattern that was to be kept has changed"
    counts: Counter[int] = Counter()
    for setup in plan.setups:
        counts[setup.pattern] += setup.count
    if counts != {index: pattern.count for index, pattern in enumerate(patterns)}:
        yield "the setups do not add up to the patterns"
        return
    for setup in plan.setups:
        tooling = material.toolings.get(setup.machine)
        if setup.count < 1:
            yield "a setup has no pieces"
        if tooling is None or not (
            same_rules(problem, tooling.problem) or can_borrow(problem, tooling.problem, patterns[setup.pattern])
        ):
            yield f"machine {setup.machine} cannot cut pattern {setup.pattern}"
    if problem.max_open_stacks:
        in_turn = [setup.pattern for setup in sorted(plan.setups, key=lambda setup: setup.turn)]
        if in_turn != list(range(len(patterns))) or len({setup.machine for setup in plan.setups}) > 1:
            yield "the patterns must be cut in their order on one machine, to keep max_open_stacks"
    yield from _stock_faults(material, plan, days)


def _stock_faults(material: Workpiece, plan: TimedPlan, days: int) -> Iterator[str]:
    """The day after the stations' `days` stands for all later ones, so by then every delivery has come."""
    problem = material.toolings[plan.machine].problem
    used: Counter[str] = Counter()
    for setup in sorted(plan.setups, key=lambda setup: setup.day):
        stock = problem.stock_by_id[plan.solution.patterns[setup.pattern].stock]
        used[stock.id] += setup.count
        to_come = sum(one.quantity for one in material.incoming if one.stock == stock.id and one.day > setup.day)
        if setup.day < days and stock.quantity is not None and used[stock.id] > stock.quantity - to_come:
            yield f"a setup starts on day {setup.day}, before its pieces of {stock.id} have come"


class _Floor:
    """Works through each machine's queue, and notes on which day every part is cut."""

    def __init__(self, workshop: Workshop, timetable: Timetable) -> None:
        self._workshop, self._plans = workshop, timetable.plans
        self._approved_ends: dict[str, int] = {}
        self._cut: dict[tuple[str, str], Counter[int]] = defaultdict(Counter)

    def work(self, code: str, station: Station) -> Iterator[str]:
        new = [
            _NewSetup(material, setup)
            for material, plan in self._plans.items()
            for setup in plan.setups
            if setup.machine == code
        ]
        turn_of: dict[int | None, int] = {work.setup: turn for turn, work in enumerate(station.queue)}
        turn_of[None] = len(station.queue)
        clock = passed = 0
        for material, setup in sorted(new, key=lambda entry: entry.setup.turn):
            if turn_of.get(setup.before, -1) < max(passed, station.frozen):
                yield f"{material}: a setup on {code} cannot go before setup {setup.before}"
                return
            for work in station.queue[passed : turn_of[setup.before]]:
                clock = self._work_approved(station, work, clock)
            passed = turn_of[setup.before]
            clock = max(clock, station.worked_by[setup.day - 1] if setup.day else 0)
            if setup.day < len(station.worked_by) and clock >= station.worked_by[setup.day]:
                yield f"{material}: a setup cannot start on day {setup.day}, when {code} has no time"
                return
            clock = self._work_new(station, material, setup, clock)
        for work in station.queue[passed:]:
            clock = self._work_approved(station, work, clock)

    def _work_approved(self, station: Station, work: ApprovedWork, clock: int) -> int:
        start = max(clock, work.not_before)
        for order, seconds in work.orders.items():
            day = bisect_left(station.worked_by, start + max(1, seconds))
            self._approved_ends[order] = max(day, self._approved_ends.get(order, day))
        return start + work.seconds

    def _work_new(self, station: Station, material: str, setup: TimedSetup, clock: int) -> int:
        speed = self._workshop.materials[material].toolings[setup.machine].speed
        pattern = self._plans[material].solution.patterns[setup.pattern]
        runs_at = clock + _seconds(speed.setup_minutes)

        def done_at(pieces: int) -> int:
            return runs_at + _seconds(speed.cutting_minutes(pieces, len(pattern.cuts)))

        def day_of(pieces: int) -> int:
            return max(setup.day, bisect_left(station.worked_by, done_at(pieces)))

        copies, done = Counter(placement.part for placement in pattern.placements), 0
        while done < setup.count:
            day = day_of(done + 1)
            pieces = bisect_left(range(done + 1, setup.count + 1), day + 1, key=day_of)
            for part, times in copies.items():
                self._cut[material, part][day] += times * pieces
            done += pieces
        return done_at(setup.count)

    def ends(self) -> dict[str, int]:
        """By order. Parts that the plan does not cut have no date."""
        ends = dict(self._approved_ends)
        for code, material in self._workshop.materials.items():
            for order, part, quantity in material.demand:
                cut = self._cut[code, part]
                while quantity and cut:
                    day = min(cut)
                    taken = min(quantity, cut[day])
                    quantity, cut[day] = quantity - taken, cut[day] - taken
                    if not cut[day]:
                        del cut[day]
                    ends[order] = max(day, ends.get(order, day))
        return ends


def _seconds(minutes: Decimal) -> int:
    """A part of a second counts as a whole one, unless it is only the last digit of a recurring decimal."""
    return ceil(round(minutes * 60, 7))


def _date_faults(workshop: Workshop, timetable: Timetable, ends: dict[str, int]) -> Iterator[str]:
    for order in sorted(ends.keys() | timetable.ends.keys()):
        if ends.get(order) != timetable.ends.get(order):
            yield f"order {order} ends on day {ends.get(order)}, but the timetable says {timetable.ends.get(order)}"
    late = [day - workshop.due[order] for order, day in ends.items() if day > workshop.due[order]]
    if (len(late), sum(late)) != (timetable.late_orders, timetable.days_late):
        claimed = f"{timetable.late_orders} by {timetable.days_late}"
        yield f"{len(late)} orders are late by {sum(late)} days, but the timetable says {claimed}"


@exactly
def _cost_faults(workshop: Workshop, timetable: Timetable) -> list[str]:
    cost = ZERO
    for code, plan in timetable.plans.items():
        for setup in plan.setups:
            pattern = replace(plan.solution.patterns[setup.pattern], count=setup.count)
            cost += pattern_cost(workshop.materials[code].toolings[setup.machine].problem, pattern)
    return [] if cost == timetable.cost else [f"the cost is {cost}, but the timetable says {timetable.cost}"]
