"""The methods that `solve` can run, and what each is given.

A method is a module with two functions:

    prepare(kind: str) -> None                             compiles or loads its kernels
    run(problem: Problem, request: Request) -> Solution    raises OutOfScopeError for what it cannot honour
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from importlib import import_module
from typing import Any, Protocol, cast

from .budget import Budget
from .errors import ProblemError
from .problem import Problem
from .solution import Solution

# Named, not imported: a method's module loads the compiler, which a caller who only reads plans does not need.
MODULES = {
    "auto": "search.auto",
    "enumerate": "published.enumeration",
    "shp": "published.shp",
    "anlcp": "published.anlcp",
    "pattern-search": "published.pattern_search",
    "two-objective": "published.two_objective",
    "penalty-ga": "published.penalty_ga",
}
ALGORITHMS: tuple[str, ...] = tuple(MODULES)


@dataclass(frozen=True)
class Request:
    """How to solve. A method calls `report` on each better plan, with a function that builds its Solution."""

    budget: Budget
    threads: int
    seed: int
    front: bool
    warm_start: Solution | None
    options: Mapping[str, Any]
    report: Callable[[Callable[[], Solution]], None]


class Method(Protocol):
    def prepare(self, kind: str) -> None: ...

    def run(self, problem: Problem, request: Request) -> Solution: ...


def method_named(algorithm: str) -> Method:
    if algorithm not in MODULES:
        raise ProblemError([("algorithm", f"must be one of {', '.join(ALGORITHMS)}, not {algorithm!r}")])
    return cast(Method, import_module(f"{__package__}.{MODULES[algorithm]}"))
