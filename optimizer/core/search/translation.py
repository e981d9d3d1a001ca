"""From the search's plans to the public Solution."""

import logging
from collections.abc import Iterator
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction
from math import floor

import numpy as np

from ..costs import plan_costs, unrounded_cost
from ..exact import ZERO, exactly
from ..grid import Spot
from ..kernels import Ints
from ..outcome import solution_of
from ..solution import Pattern, Solution
from .bounds import Bounds
from .model.arrange import arrange, positions
from .model.plan import GridPlan
from .model.task import Task

# A bound that is a fraction is stated to this step, rounded down.
BOUND_STEP = Decimal("1e-6")

log = logging.getLogger(__name__)


@exactly
def to_solution(task: Task, plan: GridPlan, bounds: Bounds) -> Solution:
    layouts = list(plan)
    if not task.problem.max_open_stacks:
        layouts.sort(key=lambda layout: -layout[1])
    patterns = [
        task.grid.pattern(task.stock_index[stock], count, _spots(task, stock, rows)) for stock, count, rows in layouts
    ]
    bound = _bound(task, plan, patterns, bounds)
    return _without_a_false_bound(solution_of(task.problem, patterns, bound))


def _without_a_false_bound(solution: Solution) -> Solution:
    """A bound that its own plan disproves is a fault of ours, and must not cost the shop that plan."""
    bound, cost, value = solution.bound, solution.cost, solution.value
    if bound is None or cost is None or (bound <= cost if value is None else bound >= value):
        return solution
    log.warning("A plan disproves its bound of %s, so it is given without one.", bound)
    return replace(solution, bound=None)


def _spots(task: Task, stock: int, rows: Ints) -> Iterator[Spot]:
    """Between defects the parts stay where the search put them. Elsewhere they are sorted for the operator."""
    if task.problem.stock[task.stock_index[stock]].defects:
        spots = positions(rows)
    else:
        spots = arrange(rows, task.sizes, task.order.rules.min_strip)
    for part, x, y, turned in spots:
        yield from task.parts[part].spots(x, y, turned)


def _bound(task: Task, plan: GridPlan, patterns: list[Pattern], bounds: Bounds) -> Decimal:
    order, made = task.order, plan.made(task.order)
    short = (made < order.required).any()
    if task.maximising:
        return task.value_unit * (bounds.value_by_size() if short else bounds.value)
    if short:
        # No plan is complete, so the bound is on the cost of cutting what this one cuts.
        bounds = Bounds(task.varied(order._replace(required=np.minimum(made, order.required))))
    if not order.tariff.priced:
        return task.money_unit * bounds.cost
    least = Fraction(task.money_unit) * bounds.total
    if least == unrounded_cost(task.problem, patterns):
        return plan_costs(task.problem, patterns).total
    return (floor(least / Fraction(BOUND_STEP)) * BOUND_STEP).normalize() + ZERO
