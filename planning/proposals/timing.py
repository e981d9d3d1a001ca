"""Plans some materials together, around the approved work. It reads the queues, and writes nothing."""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from functools import cached_property, partial
from typing import Any

from django.utils import timezone

from eventlog import records
from eventlog.log import snapshot
from inventory.models import Material
from optimizer.core import Pattern, Problem, Solution
from optimizer.core.timing.workshop import DueParts, Incoming, Tooling, Workpiece, Workshop
from optimizer.jobs import Solve
from planning.models import Order
from planning.proposals import offers
from planning.proposals.drafts import Draft
from planning.proposals.offers import Outcome
from planning.proposals.stations import stations_of
from planning.schedule.forecast import Forecast

# Patterns that keep the dates take longer than the blind ones, but never this many times as long.
MOST_GROWTH = 3


@dataclass(frozen=True)
class BlindPlans:
    """A draft with what was found for it without regard to time, under the first machine of each set of rules.

    The `kept` patterns are in every one of those plans, and stay as they are.
    """

    draft: Draft
    solutions: Mapping[str, Solution]
    algorithm: str
    kept: Sequence[Pattern] = ()

    @cached_property
    def problems(self) -> dict[str, Problem]:
        """By machine."""
        problems = {}
        for rules in self.draft.rule_sets:
            problems.update(dict.fromkeys(rules.machines, Problem.from_dict(rules.problem)))
        return problems

    @cached_property
    def with_patterns(self) -> dict[str, Solution]:
        return {machine: solution for machine, solution in self.solutions.items() if solution.patterns}


def timed_outcomes(
    materials: Sequence[BlindPlans],
    solve: Solve,
    seconds: float,
    should_stop: Callable[[], bool],
    also_queue: Callable[[Forecast], None] | None = None,
) -> list[Outcome]:
    """One for each material. The setups that a draft `replaces` are taken to be out of the queues.

    `also_queue` adds work that is not approved yet, and is to be planned around like the rest.
    """
    # Only workers come here, and the other processes should not have to load Numba.
    from optimizer.core.timing.planning import plan_in_time

    able = [blind for blind in materials if blind.with_patterns]
    outcomes = {}
    if able:
        workshop = _read_workshop(able, also_queue)
        unwatched = partial(solve, watched=False, algorithm="auto")
        timetable = plan_in_time(workshop, time_limit=seconds, should_stop=should_stop, solve=unwatched)
        for blind in able:
            code = blind.draft.material
            plans = [timetable.plans[code], *timetable.others[code]]
            outcomes[code] = offers.proposal(blind.draft, workshop, plans, solve, seconds)
    return [
        outcomes.get(blind.draft.material)
        or offers.failure(blind.draft, next(iter(blind.solutions.values())), solve, seconds)
        for blind in materials
    ]


def _read_workshop(materials: Sequence[BlindPlans], also_queue: Callable[[Forecast], None] | None) -> Workshop:
    now = timezone.now()
    today = timezone.localdate(now)
    dues = {want.order: want.due for blind in materials for want in blind.draft.wants}
    with snapshot():
        forecast = Forecast.load(now)
        forecast.remove([setup for blind in materials for setup in blind.draft.replaces])
        forecast.load_needs()
        if also_queue:
            also_queue(forecast)
        rows = records.existing(Material, {blind.draft.material for blind in materials})
        dues.update(Order.objects.filter(pk__in=list(dues)).values_list("pk", "due"))
    for queue in forecast.queues.values():
        dues.update((need.order, need.due) for entry in queue.entries for need in entry.needs or ())

    workpieces = {
        blind.draft.material: _workpiece(blind, rows[blind.draft.material], forecast, today) for blind in materials
    }
    new_work: dict[str, Any] = defaultdict(Decimal)
    for workpiece in workpieces.values():
        patterns = next(iter(workpiece.blind.values())).patterns
        for machine, (_, speed) in workpiece.toolings.items():
            for pattern in patterns:
                minutes = speed.setup_minutes + speed.cutting_minutes(pattern.count, len(pattern.cuts))
                new_work[machine] += MOST_GROWTH * minutes
    waits = max((arrival.day for one in workpieces.values() for arrival in one.incoming), default=0)
    stations = stations_of(forecast, new_work, today, waits)
    return Workshop(stations, workpieces, {order: (due - today).days for order, due in dues.items()})


def _workpiece(blind: BlindPlans, material: Material, forecast: Forecast, today: date) -> Workpiece:
    toolings = {}
    for code, problem in blind.problems.items():
        machine = forecast.queues[code].machine
        toolings[code] = Tooling(problem, machine.pace(machine.book_of(material)))
    # New patterns beside the kept ones could open more stacks than the machine has room for.
    stacks_bind = blind.kept and blind.draft.problem.get("max_open_stacks")
    return Workpiece(
        demand=[DueParts(want.order, want.part, want.quantity) for want in blind.draft.wants],
        toolings=toolings,
        blind=blind.with_patterns,
        incoming=[
            Incoming(sku, (arrival.day - today).days, arrival.quantity)
            for sku, arrivals in blind.draft.arrivals.items()
            for arrival in arrivals
        ],
        # Whoever names a published method wants its patterns.
        recut=blind.algorithm == "auto" and not stacks_bind,
        kept=blind.kept,
    )
