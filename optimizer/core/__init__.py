"""The cutting optimizer, as a typed library. It needs neither Django nor a database.

    solution = solve(Problem.from_json(text), time_limit=5)

The names in `__all__` are the public interface; the modules below this package are not. docs/solver.md is the manual.
"""

from .errors import InvalidPlanError, OutOfScopeError, ProblemError
from .methods import ALGORITHMS
from .problem import Problem
from .problem_format import Defect, Group, Part, RemnantRule, Stock, Trims
from .solution import Cut, Leftover, Pattern, Placement, Shortage, Solution
from .solving import prepare, solve
from .verifier import verify

__all__ = [
    "ALGORITHMS",
    "Cut",
    "Defect",
    "Group",
    "InvalidPlanError",
    "Leftover",
    "OutOfScopeError",
    "Part",
    "Pattern",
    "Placement",
    "Problem",
    "ProblemError",
    "RemnantRule",
    "Shortage",
    "Solution",
    "Stock",
    "Trims",
    "prepare",
    "solve",
    "verify",
]
