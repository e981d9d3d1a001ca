"""Takes over an earlier solution as the starting point."""

from collections import Counter
from dataclasses import replace

import numpy as np

from ..costs import plan_costs
from ..cuts import make_pattern
from ..exact import ZERO, exactly
from ..grid import Spot
from ..kernels import Ints
from ..layout import COLUMNS, PART, TURNED, X, Y
from ..outcome import efficient, solution_of
from ..problem import Problem
from ..solution import Solution
from ..verifier import pattern_fault, verify
from .model.arrange import first_levels, rows_from
from .model.plan import GridPlan
from .model.surplus import within_need
from .model.task import Task
from .rules.review import mended


@exactly
def from_solution(task: Task, earlier: Solution) -> GridPlan:
    """Whatever of an earlier plan still fits: its layouts without the parts that are no longer wanted."""
    problem, order = task.problem, task.order
    stock_of = {problem.stock[index].id: stock for stock, index in enumerate(task.stock_index)}
    # A group lies where its first member does.
    part_of = {problem.parts[block.members[0]].id: part for part, block in enumerate(task.parts)}
    wanted = {problem.parts[member].id for block in task.parts for member in block.members}
    supply, need, layouts = order.supply.tolist(), order.need.tolist(), []
    for pattern in earlier.patterns:
        placements = tuple(placement for placement in pattern.placements if placement.part in wanted)
        if pattern.stock not in stock_of or pattern_fault(problem, replace(pattern, placements=placements)):
            continue
        stock, margins = stock_of[pattern.stock], problem.margins_of(problem.stock_by_id[pattern.stock])
        spots = [
            Spot(
                part_of[p.part],
                int((p.x - margins.left) // task.grid.step),
                int(((p.y or ZERO) - margins.bottom) // task.grid.step),
                p.rotated,
            )
            for p in placements
            if p.part in part_of
        ]
        rows = _best_tree(task, stock, [within_need(rows, need, order.rules.knives) for rows in _trees(task, spots)])
        copies = Counter(rows[:, PART].tolist())
        count = min(pattern.count, supply[stock], max((-(-need[part] // n) for part, n in copies.items()), default=0))
        supply[stock] -= count
        for part, times in copies.items():
            need[part] = max(0, need[part] - count * times)
        layouts.append((stock, count, rows))
    return GridPlan.of(layouts)


def _trees(task: Task, spots: list[Spot]) -> list[Ints]:
    """The layouts that have these positions: a cut tree for each way to begin, or else a free one for a router."""
    rules = task.order.rules
    tops = first_levels(rules.first_level)
    trees = [rows for top in tops if (rows := rows_from(spots, task.sizes, rules.stages, top)) is not None]
    if not trees and task.problem.cuts == "free" and not task.uneven_groups:
        trees = [np.zeros((len(spots), COLUMNS), np.int64)]
        trees[0][:, [PART, X, Y, TURNED]] = spots
    for rows in trees:
        # A square part has no turned form in the search.
        rows[:, TURNED] &= task.order.turns[rows[:, PART]]
    return trees


def _best_tree(task: Task, stock: int, trees: list[Ints]) -> Ints:
    """The one that keeps the most parts under the rules, and then costs least. Without any, no rows."""
    order = task.order
    plans = [mended(order, GridPlan.of([(stock, 1, rows)])) for rows in trees] or [GridPlan.of()]
    if order.tariff.priced:
        plans.sort(key=task.cost_units)
    return max(plans, key=lambda plan: len(plan.rows)).rows


def as_it_stands(problem: Problem, earlier: Solution, found: Solution) -> Solution:
    """The earlier plan if it is still valid and better than the one found, and otherwise that one.

    The search keeps one cut tree for each layout, so it cannot take over every plan without loss.
    """
    if not earlier.complete or problem.objective == "max_value":
        return found
    if any(pattern.stock not in problem.stock_by_id for pattern in earlier.patterns):
        return found
    if found.complete and plan_costs(problem, earlier.patterns).total >= (found.cost or ZERO):
        return found
    if any(pattern_fault(problem, pattern) for pattern in earlier.patterns):
        return found
    patterns = [
        make_pattern(problem, problem.stock_by_id[pattern.stock], pattern.count, pattern.placements)
        for pattern in earlier.patterns
    ]
    again = solution_of(problem, patterns, found.bound if found.complete else ZERO)
    better = again.complete and not (found.complete and (found.cost or ZERO) <= (again.cost or ZERO))
    if not better or verify(problem, again):
        return found
    return replace(again, front=efficient(problem, [again, *found.front]) if found.front else ())
