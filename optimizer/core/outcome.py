"""Turns a method's patterns into a Solution, so that every method states its figures in the same way."""

from collections.abc import Iterable
from dataclasses import replace
from decimal import Decimal

from .costs import cut_count, cut_length, plan_costs
from .exact import ZERO, exactly
from .problem import Problem
from .shortages import shortages
from .solution import Pattern, Solution, Status


@exactly
def solution_of(problem: Problem, patterns: Iterable[Pattern], bound: Decimal | None = None) -> Solution:
    """Cost, value, shortages and status follow from the patterns. `bound` must be proven."""
    plan = Solution(status="feasible", patterns=tuple(patterns))
    cut, used = plan.parts_cut, plan.stock_used
    cost = plan_costs(problem, plan.patterns).total
    value = None
    if problem.objective == "max_value":
        value = sum((part.value * cut[part.id] for part in problem.parts), ZERO)
    short = shortages(problem, cut, used)
    status: Status = "feasible"
    if short:
        status = "partial"
    elif bound == (cost if value is None else value):
        status = "optimal"
    return replace(
        plan,
        status=status,
        cost=cost,
        value=value,
        bound=bound,
        cut_count=cut_count(problem, plan.patterns),
        cut_length=cut_length(problem, plan.patterns),
        shortages=short,
    )


@exactly
def stock_cost(problem: Problem, solution: Solution) -> Decimal:
    """The price of the stock alone."""
    return sum((problem.stock_by_id[pattern.stock].price * pattern.count for pattern in solution.patterns), ZERO)


def efficient(problem: Problem, solutions: Iterable[Solution]) -> tuple[Solution, ...]:
    """Those that no other beats on both patterns and the cost without setups, fewest patterns first."""

    def cost(solution: Solution) -> Decimal:
        return plan_costs(problem, solution.patterns).without_setups

    front: list[Solution] = []
    for solution in sorted(solutions, key=lambda solution: (len(solution.patterns), cost(solution))):
        if not front or cost(solution) < cost(front[-1]):
            front.append(solution)
    return tuple(front)
