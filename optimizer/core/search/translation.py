"""Between the search's plans and the public Solution."""

from collections import Counter
from dataclasses import replace
from decimal import Decimal

import numpy as np

from ..exact import exactly
from ..grid import Spot
from ..kernels import Ints
from ..layout import COLUMNS, PART, TURNED, X, Y
from ..outcome import solution_of
from ..solution import Solution
from ..verifier import pattern_fault
from .bounds import Bounds
from .model.arrange import Position, arrange, rows_from
from .model.job import Job
from .model.plan import Plan
from .model.surplus import within_need


@exactly
def to_solution(job: Job, plan: Plan, bounds: Bounds) -> Solution:
    patterns = [
        job.grid.pattern(
            job.stock_index[stock],
            count,
            (Spot(job.part_index[part], x, y, turned) for part, x, y, turned in arrange(rows, job.sizes)),
        )
        for stock, count, rows in sorted(plan, key=lambda layout: -layout[1])
    ]
    return solution_of(job.problem, patterns, _bound(job, plan, bounds))


def _bound(job: Job, plan: Plan, bounds: Bounds) -> Decimal:
    order, made = job.order, plan.made(job.order)
    short = (made < order.required).any()
    if job.maximising:
        return job.value_unit * (bounds.value_by_size() if short else bounds.value)
    if short:
        # No plan is complete, so the bound is on the cost of cutting what this one cuts.
        bounds = Bounds(job.varied(order._replace(required=np.minimum(made, order.required))))
    return job.money_unit * bounds.cost


@exactly
def from_solution(job: Job, earlier: Solution) -> Plan:
    """Whatever of an earlier plan still fits: its layouts without the parts that are no longer wanted."""
    problem, order = job.problem, job.order
    stock_of = {problem.stock[index].id: stock for stock, index in enumerate(job.stock_index)}
    part_of = {problem.parts[index].id: part for part, index in enumerate(job.part_index)}
    supply, need, layouts = order.supply.tolist(), order.need.tolist(), []
    for pattern in earlier.patterns:
        placements = tuple(placement for placement in pattern.placements if placement.part in part_of)
        if pattern.stock not in stock_of or pattern_fault(problem, replace(pattern, placements=placements)):
            continue
        stock, trim = stock_of[pattern.stock], problem.trim_of(problem.stock_by_id[pattern.stock])
        spots = [
            (
                part_of[p.part],
                int((p.x - trim) // job.grid.step),
                int(((p.y or trim) - trim) // job.grid.step),
                p.rotated,
            )
            for p in placements
        ]
        rows = within_need(_rows(job, spots), need, order.knives)
        copies = Counter(rows[:, PART].tolist())
        count = min(pattern.count, supply[stock], max((-(-need[part] // n) for part, n in copies.items()), default=0))
        supply[stock] -= count
        for part, times in copies.items():
            need[part] = max(0, need[part] - count * times)
        layouts.append((stock, count, rows))
    return Plan.of(layouts)


def _rows(job: Job, spots: list[Position]) -> Ints:
    rows = rows_from(spots, job.sizes, job.order.stages)
    if rows is None:
        rows = np.zeros((len(spots), COLUMNS), np.int64)
        rows[:, [PART, X, Y, TURNED]] = spots
    # A square part has no turned form in the search.
    rows[:, TURNED] &= job.order.turns[rows[:, PART]]
    return rows
