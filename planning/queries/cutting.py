"""What a plan asks of the saw and the edge bander."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import Any

from eventlog import records
from eventlog.exactjson import trimmed
from eventlog.records import Catalogue
from inventory.models import Material
from inventory.money import money
from optimizer.core import Problem, Solution
from optimizer.core.costs import cut_count, cut_length, plan_costs
from optimizer.core.exact import ZERO, exactly
from optimizer.core.units import from_mm
from planning.demand.banding import band_used
from planning.models import Alternative, Band, Machine, OrderPart, Plan, Setup
from planning.proposals.problem_rules import machine_fields
from planning.queries.plans import documents_of
from printouts.knives import knife_settings

MINUTES_STEP = Decimal("0.01")


@dataclass(frozen=True)
class BandUse:
    """The edge band of one code that a plan's parts take, overhang included."""

    band: str
    metres: Decimal
    cost: Decimal


@dataclass(frozen=True)
class PlanCutting:
    """`cuts` counts each pass of the blade once for a book. `cut_length` is in `unit`, and null for bars.

    `saw_minutes` is the sum of `pattern_minutes`, which count the planned setups at their machines' present times.
    `knife_moves` counts a slitter's knives that move between patterns, and is null for a saw.
    """

    cuts: int
    cut_length: Decimal | None
    unit: str
    book: int
    saw_minutes: Decimal
    pattern_minutes: list[Decimal]
    bands: list[BandUse]
    knife_moves: int | None


def parts_of(offer: Alternative) -> dict[str, OrderPart]:
    """The order parts that a plan cuts, as they are now: a note or a band may have changed since it was made."""
    return records.existing(OrderPart, {one["order_part"] for one in offer.allocations})


@exactly
def cutting_of(
    plan: Plan, offer: Alternative, problem: Problem, solution: Solution, parts: Mapping[str, OrderPart]
) -> PlanCutting:
    """`problem` and `solution` are the alternative's documents, and `parts` its `parts_of`."""
    material: Material = plan.material
    # A proposal of release 1.0.0 names no setups, and has one for each pattern.
    setups = offer.setups or [
        {"pattern": index, "count": pattern.count, "machine": plan.machine_id}
        for index, pattern in enumerate(solution.patterns)
    ]
    machines = records.existing(Machine, {setup["machine"] for setup in setups})
    paces = {code: machine.pace(machine.book_of(material)) for code, machine in machines.items()}
    minutes = [ZERO for _ in solution.patterns]
    for setup in setups:
        cuts = len(solution.patterns[setup["pattern"]].cuts)
        minutes[setup["pattern"]] += paces[setup["machine"]].minutes(setup["count"], cuts)
    return PlanCutting(
        cuts=cut_count(problem, solution.patterns),
        cut_length=cut_length(problem, solution.patterns),
        unit=problem.unit,
        book=problem.book,
        saw_minutes=trimmed(sum(minutes, ZERO).quantize(MINUTES_STEP)),
        pattern_minutes=[trimmed(one.quantize(MINUTES_STEP)) for one in minutes],
        bands=bands_used(offer.allocations, parts, material.unit),
        knife_moves=sum(len(one.moved) for one in knife_settings(solution)[1:]) if material.is_roll else None,
    )


def bands_used(allocations: Iterable[Mapping[str, Any]], parts: Mapping[str, OrderPart], unit: str) -> list[BandUse]:
    """Each allocation has an `order_part` and a `quantity`. `unit` is their material's."""
    bands = Catalogue(Band)
    millimetres: dict[str, Decimal] = defaultdict(Decimal)
    for one in allocations:
        part = parts[one["order_part"]]
        if "edges" in part.details:
            for code, size in band_used(part.part_details, unit, bands):
                millimetres[code] += size * one["quantity"]
    metres = {code: trimmed(from_mm(size, "m")) for code, size in sorted(millimetres.items())}
    return [BandUse(code, used, money(used * bands[code].cost)) for code, used in metres.items()]


@exactly
def cuts_less_credit(setups: Iterable[Setup]) -> Decimal:
    """What approved setups cost beyond their stock and their setting up, at the prices that a new plan would have."""
    by_plan = defaultdict(list)
    for setup in setups:
        if setup.machine.cut_cost or setup.machine.credit_remnants:
            by_plan[setup.plan_id, setup.machine_id].append(setup)
    total = ZERO
    for alike in by_plan.values():
        plan, machine = alike[0].plan, alike[0].machine
        problem, solution = documents_of(plan)
        today = machine_fields(machine, plan.material, problem.unit)
        priced = replace(problem, cut_cost=machine.cut_cost, book=today["book"] or 1, remnants=today["remnants"])
        costs = plan_costs(priced, [replace(solution.patterns[one.pattern], count=one.count_left) for one in alike])
        total += costs.cuts - costs.credit
    return total
