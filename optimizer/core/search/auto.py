"""The default method: a quick first plan, then every thread improves it until the bound is met or time is up."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..budget import Budget
from ..errors import ProblemError
from ..exact import ZERO
from ..methods import Request
from ..outcome import efficient, solution_of
from ..problem import Problem
from ..solution import Solution
from . import strategy
from .bounds import Bounds
from .building import first_plan
from .front import explore_front
from .model.plan import GridPlan
from .model.surplus import without_needless_parts
from .model.task import Task
from .preparation import prepare
from .scoreboard import NO_PLAN, Scoreboard
from .thread import SearchThread
from .translation import from_solution, to_solution

__all__ = ["prepare", "run"]

# Kept back from the search for working out the cuts and verifying, by kind.
SECONDS_PER_PLACEMENT = {"bars": 25e-6, "sheets": 70e-6}


class TimeTuning(NamedTuple):
    """Time for the search against time for what comes before and after it."""

    grace_seconds: float = 0.15  # the first plan may overrun the limit by this much
    finishing_share: float = 0.3  # the most that working out the plans of a front may take
    most_plans_in_front: int = 25
    best_before_front: float = 0.6  # the share of the search that goes to the best plan when a front is asked for
    polishing_share: float = 0.03
    least_seconds: float = 1.0  # a small order gets this long,
    seconds_per_choice_cubed: float = 4e-4  # and more by the cube of its parts,
    copies_that_count: int = 6  # of which so many of a kind add to the choices


TUNING = TimeTuning()


def run(problem: Problem, request: Request) -> Solution:
    if request.options:
        raise ProblemError([("options", f"auto has no options, but got {', '.join(request.options)}")])
    task, budget = Task(problem), request.budget
    if not task.part_index:
        return solution_of(problem, (), bound=ZERO)
    bounds = Bounds(task)
    board = Scoreboard(task, bounds, lambda plan: request.report(lambda: to_solution(task, plan, bounds)))
    threads = [SearchThread(board, request.seed, number) for number in range(request.threads)]

    # Even a caller who asks to stop at once gets a plan, so only the clock can end this step.
    until_first = Budget(budget.seconds_left + TUNING.grace_seconds)
    if request.warm_start is not None:
        first_plan(threads[0], until_first, from_solution(task, request.warm_start))
    first_plan(threads[0], until_first, GridPlan.of())
    finishing = len(board.best.rows) * SECONDS_PER_PLACEMENT[problem.kind]
    if board.rank is NO_PLAN or finishing > 2 * until_first.seconds_left + TUNING.grace_seconds:
        return Solution(status="unknown", reason="the time limit is too short for an order of this size")

    affordable = int((budget.deadline - budget.started) * TUNING.finishing_share / (finishing + 1e-9))
    plans = 1
    if request.front and not (board.short or task.maximising):
        plans = min(TUNING.most_plans_in_front, affordable)
    with_front = plans > 1
    budget.deadline -= finishing * max(1, plans)
    if not budget.counted:
        budget.deadline = min(budget.deadline, budget.started + _seconds_worth_spending(task))
    searching = budget.share(1 - TUNING.polishing_share)
    in_parallel(
        threads, strategy.search, searching.share(TUNING.best_before_front if with_front else 1.0, board.is_done)
    )
    if with_front and not board.rank.excess_patterns:
        explore_front(board, threads, searching, lambda threads, share: in_parallel(threads, strategy.improve, share))
    if board.rank.excess_patterns:
        return _no_plan_within_the_patterns(board)
    strategy.polish(threads[0], budget)

    def finished(plan: GridPlan) -> Solution:
        return to_solution(task, without_needless_parts(task.order, plan), bounds)

    best = finished(board.best)
    if not with_front:
        return best
    others = [plan for plan in board.efficient_plans() if len(plan) != len(board.best)]
    spread = np.linspace(0, len(others) - 1, min(len(others), plans - 1)).round().astype(int)
    return replace(best, front=efficient(problem, [best, *(finished(others[index]) for index in spread)]))


def in_parallel(threads: list[SearchThread], work: Callable[[SearchThread, Budget], None], budget: Budget) -> None:
    """Counted iterations run one thread after another, since a race between threads would not repeat."""
    if budget.spent:
        return
    if budget.counted or len(threads) == 1:
        for done, thread in enumerate(threads):
            work(thread, budget.share(1 / (len(threads) - done)))
        return
    with ThreadPoolExecutor(len(threads) - 1) as pool:
        others = [pool.submit(work, thread, budget) for thread in threads[1:]]
        try:
            work(threads[0], budget)
        except BaseException:
            budget.deadline = budget.started
            raise
        for other in others:
            other.result()


def _seconds_worth_spending(task: Task) -> float:
    """A handful of parts has few plans, and nobody should wait the whole time limit for them."""
    choices = float(np.minimum(task.order.need, TUNING.copies_that_count).sum())
    return TUNING.least_seconds + TUNING.seconds_per_choice_cubed * choices**3


def _no_plan_within_the_patterns(board: Scoreboard) -> Solution:
    limit = board.task.order.max_patterns
    if board.bounds.too_few_patterns:
        reason = f"max_patterns is {limit}, and every plan takes at least {board.bounds.patterns} patterns"
        return Solution(status="infeasible", reason=reason)
    reason = f"no plan within max_patterns of {limit} was found in time; the fewest found was {len(board.best)}"
    return Solution(status="unknown", reason=reason, bound=board.task.money_unit * board.bounds.cost)
