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
from .model.arrange import arrange, rows_from
from .model.plan import GridPlan
from .model.surplus import within_need
from .model.task import Task


@exactly
def to_solution(task: Task, plan: GridPlan, bounds: Bounds) -> Solution:
    patterns = [
        task.grid.pattern(
            task.stock_index[stock],
            count,
            (Spot(task.part_index[part], x, y, turned) for part, x, y, turned in arrange(rows, task.sizes)),
        )
        for stock, count, rows in sorted(plan, key=lambda layout: -layout[1])
    ]
    return solution_of(task.problem, patterns, _bound(task, plan, bounds))


def _bound(task: Task, plan: GridPlan, bounds: Bounds) -> Decimal:
    order, made = task.order, plan.made(task.order)
    short = (made < order.required).any()
    if task.maximising:
        return task.value_unit * (bounds.value_by_size() if short else bounds.value)
    if short:
        # No plan is complete, so the bound is on the cost of cutting what this one cuts.
        bounds = Bounds(task.varied(order._replace(required=np.minimum(made, order.required))))
    return task.money_unit * bounds.cost


@exactly
def from_solution(task: Task, earlier: Solution) -> GridPlan:
    """Whatever of an earlier plan still fits: its layouts without the parts that are no longer wanted."""
    problem, order = task.problem, task.order
    stock_of = {problem.stock[index].id: stock for stock, index in enumerate(task.stock_index)}
    part_of = {problem.parts[index].id: part for part, index in enumerate(task.part_index)}
    supply, need, layouts = order.supply.tolist(), order.need.tolist(), []
    for pattern in earlier.patterns:
        placements = tuple(placement for placement in pattern.placements if placement.part in part_of)
        if pattern.stock not in stock_of or pattern_fault(problem, replace(pattern, placements=placements)):
            continue
        stock, trim = stock_of[pattern.stock], problem.trim_of(problem.stock_by_id[pattern.stock])
        spots = [
            Spot(
                part_of[p.part],
                int((p.x - trim) // task.grid.step),
                int(((p.y or trim) - trim) // task.grid.step),
                p.rotated,
            )
            for p in placements
        ]
        rows = within_need(_rows(task, spots), need, order.rules.knives)
        copies = Counter(rows[:, PART].tolist())
        count = min(pattern.count, supply[stock], max((-(-need[part] // n) for part, n in copies.items()), default=0))
        supply[stock] -= count
        for part, times in copies.items():
            need[part] = max(0, need[part] - count * times)
        layouts.append((stock, count, rows))
    return GridPlan.of(layouts)


def _rows(task: Task, spots: list[Spot]) -> Ints:
    rows = rows_from(spots, task.sizes, task.order.rules.stages)
    if rows is None:
        rows = np.zeros((len(spots), COLUMNS), np.int64)
        rows[:, [PART, X, Y, TURNED]] = spots
    # A square part has no turned form in the search.
    rows[:, TURNED] &= task.order.turns[rows[:, PART]]
    return rows
