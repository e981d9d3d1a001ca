"""Turns a method's patterns into a Solution, so that every method states its figures in the same way."""

from collections.abc import Iterable
from dataclasses import replace
from decimal import Decimal

from .exact import ZERO, exactly
from .problem import Problem
from .shortages import shortages
from .solution import Pattern, Solution, Status


@exactly
def solution_of(problem: Problem, patterns: Iterable[Pattern], bound: Decimal | None = None) -> Solution:
    """Cost, value, shortages and status follow from the patterns. `bound` must be proven."""
    plan = Solution(status="feasible", patterns=tuple(patterns))
    cut, used = plan.parts_cut, plan.stock_used
    cost = problem.setup_cost * len(plan.patterns) + stock_cost(problem, plan)
    value = None
    if problem.objective == "max_value":
        value = sum((part.value * cut[part.id] for part in problem.parts), ZERO)
    short = shortages(problem, cut, used)
    status: Status = "partial" if short else "optimal" if bound == (cost if value is None else value) else "feasible"
    return replace(plan, status=status, cost=cost, value=value, bound=bound, shortages=short)


@exactly
def stock_cost(problem: Problem, solution: Solution) -> Decimal:
    """The cost without the setups."""
    return sum((problem.stock_by_id[pattern.stock].price * pattern.count for pattern in solution.patterns), ZERO)


def efficient(problem: Problem, solutions: Iterable[Solution]) -> tuple[Solution, ...]:
    """Those that no other beats on both stock cost and patterns, fewest patterns first."""
    front: list[Solution] = []
    for solution in sorted(solutions, key=lambda solution: (len(solution.patterns), stock_cost(problem, solution))):
        if not front or stock_cost(problem, solution) < stock_cost(problem, front[-1]):
            front.append(solution)
    return tuple(front)
