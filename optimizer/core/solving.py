"""The one entry to the optimizer: choose the method, keep its clock, and verify what it returns."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from decimal import Decimal
from threading import Lock
from time import perf_counter
from typing import Any, get_args

from . import fields, limits
from .budget import Budget
from .errors import InvalidPlanError, ProblemError
from .methods import Request, method_named
from .problem import Kind, Problem
from .solution import Solution
from .verifier import verify

PROGRESS_SECONDS = 0.2
# Building and verifying a large plan takes a while, so progress may use at most this share of the time.
PROGRESS_SHARE = 0.1

ARGUMENTS: dict[str, fields.Reader] = {
    "kind": fields.one_of(*get_args(Kind)),
    "time_limit": fields.seconds,
    "threads": fields.whole(1, limits.MAX_THREADS),
    "seed": fields.whole(0, 2**63 - 1),
    "iteration_limit": fields.whole(1, 10**15),
}


def prepare(kind: Kind, *, algorithm: str = "auto") -> None:
    """Compile or load the method's kernels now; otherwise the first `solve` does it. Raises ProblemError."""
    _argument("kind", kind)
    method_named(algorithm).prepare(kind)


def solve(
    problem: Problem,
    *,
    time_limit: float = 10.0,
    threads: int = 1,
    seed: int = 0,
    algorithm: str = "auto",
    iteration_limit: int | None = None,
    warm_start: Solution | None = None,
    front: bool = False,
    on_progress: Callable[[Solution], None] | None = None,
    should_stop: Callable[[], bool] | None = None,
    options: Mapping[str, str | float | Decimal] | None = None,
) -> Solution:
    """The best plan found within `time_limit` seconds, verified.

    `iteration_limit` counts search steps instead of seconds: with the same `seed` and `threads` the result then
    repeats exactly, unless the time limit ends the search first. `warm_start` is an earlier solution; whatever of it
    still fits, matched by stock and part ids, is the starting point. `front` also fills `Solution.front`.
    `on_progress` gets better plans as they are found. `should_stop` is polled often, and once it is true the best
    plan so far is returned. Both may be called from any of the search's threads. `options` are the method's own.

    A problem with no complete plan is no error: see `Solution.status`. Raises ProblemError for a bad argument, and
    OutOfScopeError if the method cannot honour the problem.
    """
    time_limit, threads, seed = (
        _argument("time_limit", time_limit),
        _argument("threads", threads),
        _argument("seed", seed),
    )
    if iteration_limit is not None:
        iteration_limit = _argument("iteration_limit", iteration_limit)
    method = method_named(algorithm)
    method.prepare(problem.kind)
    gate = _Gate(problem, algorithm, on_progress)
    budget = Budget(time_limit, iteration_limit, should_stop)
    solution = method.run(problem, Request(budget, threads, seed, front, warm_start, options or {}, gate.report))
    others = {id(plan): gate.verified(plan) for plan in solution.front if plan.patterns is not solution.patterns}
    best = gate.verified(replace(solution, front=()))
    plans = tuple(others.get(id(plan), best) for plan in solution.front) or (best,)
    return replace(best, front=plans if front else ())


def _argument(name: str, value: Any) -> Any:
    try:
        return ARGUMENTS[name](value)
    except ValueError as error:
        raise ProblemError([(name, str(error))]) from None


class _Gate:
    """Every plan leaves the optimizer through here, the intermediate ones too."""

    def __init__(self, problem: Problem, algorithm: str, on_progress: Callable[[Solution], None] | None) -> None:
        self._problem, self._algorithm, self._on_progress = problem, algorithm, on_progress
        self._started = self._next_report = perf_counter()
        self._reporting = Lock()

    def verified(self, solution: Solution) -> Solution:
        if faults := verify(self._problem, solution):
            raise InvalidPlanError(f"{self._algorithm} made an invalid plan: {'; '.join(faults[:3])}")
        return replace(solution, algorithm=self._algorithm, seconds=perf_counter() - self._started)

    def report(self, build: Callable[[], Solution]) -> None:
        if self._on_progress is None:
            return
        with self._reporting:
            began = perf_counter()
            if began >= self._next_report:
                self._on_progress(self.verified(build()))
                self._next_report = began + max(PROGRESS_SECONDS, (perf_counter() - began) / PROGRESS_SHARE)
