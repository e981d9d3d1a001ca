"""What a plan asks of the saw and the edge bander."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from eventlog import records
from eventlog.exactjson import trimmed
from eventlog.records import Catalogue
from inventory.models import Material
from inventory.money import money
from optimizer.core import Problem, Solution
from optimizer.core.costs import cut_count, cut_length
from optimizer.core.exact import ZERO, exactly
from optimizer.core.units import from_mm
from planning.demand.banding import band_used
from planning.models import Band, Machine, OrderPart, Plan

MINUTES_STEP = Decimal("0.01")


@dataclass(frozen=True)
class BandUse:
    """The edge band of one code that a plan's parts take, overhang included."""

    band: str
    metres: Decimal
    cost: Decimal


@dataclass(frozen=True)
class Cutting:
    """`cuts` counts each pass of the blade once for a book. `cut_length` is in `unit`, and null for bars.

    `saw_minutes` is the sum of `pattern_minutes`, each with one setup, at the present times of the plan's machine.
    """

    cuts: int
    cut_length: Decimal | None
    unit: str
    book: int
    saw_minutes: Decimal
    pattern_minutes: list[Decimal]
    bands: list[BandUse]


def parts_of(allocations: Iterable[Mapping[str, Any]]) -> dict[str, OrderPart]:
    """The order parts that a plan cuts, as they are now: a note or a band may have changed since it was made."""
    return records.existing(OrderPart, {one["order_part"] for one in allocations})


@exactly
def cutting_of(
    plan: Plan,
    problem: Problem,
    solution: Solution,
    allocations: Iterable[Mapping[str, Any]],
    parts: Mapping[str, OrderPart],
) -> Cutting:
    """`parts` are the `parts_of` the allocations."""
    material: Material = plan.material
    machine: Machine = plan.machine
    pace = machine.pace(problem.book)
    minutes = [pace.minutes(pattern.count, len(pattern.cuts)) for pattern in solution.patterns]
    return Cutting(
        cuts=cut_count(problem, solution.patterns),
        cut_length=cut_length(problem, solution.patterns),
        unit=problem.unit,
        book=problem.book,
        saw_minutes=trimmed(sum(minutes, ZERO).quantize(MINUTES_STEP)),
        pattern_minutes=[trimmed(one.quantize(MINUTES_STEP)) for one in minutes],
        bands=_bands(allocations, parts, material.unit),
    )


def _bands(allocations: Iterable[Mapping[str, Any]], parts: Mapping[str, OrderPart], unit: str) -> list[BandUse]:
    bands = Catalogue(Band)
    millimetres: dict[str, Decimal] = defaultdict(Decimal)
    for one in allocations:
        part = parts[one["order_part"]]
        if "edges" in part.details:
            for code, size in band_used(part.part_details, unit, bands):
                millimetres[code] += size * one["quantity"]
    metres = {code: trimmed(from_mm(size, "m")) for code, size in sorted(millimetres.items())}
    return [BandUse(code, used, money(used * bands[code].cost)) for code, used in metres.items()]
