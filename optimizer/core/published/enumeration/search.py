"""Lists the patterns, and solves the program once, or once for each point of the front."""

from dataclasses import replace

from ... import fields
from ...budget import Budget
from ...methods import Request
from ...outcome import efficient
from ...problem import Problem
from ...solution import Solution
from ..catalogue import PatternCatalogue, StoppedError
from ..order import PaperOrder
from ..scope import read_options
from ..shortlist import NO_PLAN_YET, solution_from
from .program import Program, can_state

NAME = "enumerate"


def prepare(kind: str) -> None:
    """It has no kernels."""


def run(problem: Problem, request: Request) -> Solution:
    options = read_options(NAME, request.options, pattern_limit=(fields.whole(1, 1_000_000), 20_000))
    order, budget = PaperOrder(NAME, problem), request.budget
    if not order.parts:
        return solution_from(order, [])
    try:
        catalogue = PatternCatalogue(order, order.stock, options["pattern_limit"], budget)
    except StoppedError:
        return NO_PLAN_YET
    with_front = request.front and problem.objective == "min_cost"
    best = Program(order, catalogue, problem.max_patterns).solve(budget.share(0.5) if with_front else budget)
    if not with_front or not best.patterns:
        return best
    request.report(lambda: best)
    return _with_front(order, catalogue, best, budget)


def _with_front(order: PaperOrder, catalogue: PatternCatalogue, best: Solution, budget: Budget) -> Solution:
    """Least stock cost, again and again, each time with fewer patterns than the plan before."""
    plans, limit = [best], order.problem.max_patterns
    if not order.problem.setup_cost:
        limit = len(best.patterns) - 1
    while limit != 0 and not budget.spent and can_state(len(catalogue.entries) * 2, budget):
        runs = Program(order, catalogue, limit, charge_setups=False).runs(budget.share(0.5))[0]
        if runs is None:
            break
        plans.append(solution_from(order, runs, best.bound))
        limit = len(runs) - 1
    cheapest = min(plans, key=lambda plan: (plan.cost, len(plan.patterns)))
    return replace(cheapest, front=efficient(order.problem, plans))
