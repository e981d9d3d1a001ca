"""The default method: a quick first plan, then every thread improves it until the bound is met or time is up."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np

from ..budget import Budget
from ..errors import ProblemError
from ..exact import ZERO
from ..methods import Request
from ..outcome import efficient, solution_of
from ..problem import Problem
from ..solution import Solution
from . import strategy
from .board import NO_PLAN, Board
from .bounds import Bounds
from .building import first_plan
from .front import explore_front
from .lane import Lane
from .model.job import Job
from .model.plan import Plan
from .model.surplus import without_needless_parts
from .preparation import prepare
from .translation import from_solution, to_solution

__all__ = ["prepare", "run"]

# Kept back from the search for working out the cuts and verifying, by kind.
SECONDS_PER_PLACEMENT = {"bars": 25e-6, "sheets": 70e-6}
FINISHING_SHARE = 0.3
MOST_PLANS_IN_FRONT = 25
GRACE_SECONDS = 0.15
POLISHING_SHARE = 0.03


def run(problem: Problem, request: Request) -> Solution:
    if request.options:
        raise ProblemError([("options", f"auto has no options, but got {', '.join(request.options)}")])
    job, budget = Job(problem), request.budget
    if not job.part_index:
        return solution_of(problem, (), bound=ZERO)
    bounds = Bounds(job)
    board = Board(job, bounds, lambda plan: request.report(lambda: to_solution(job, plan, bounds)))
    lanes = [Lane(board, request.seed, number) for number in range(request.threads)]

    # Even a caller who asks to stop at once gets a plan, so only the clock can end this step.
    until_first = Budget(budget.seconds_left + GRACE_SECONDS)
    if request.warm_start is not None:
        first_plan(lanes[0], until_first, from_solution(job, request.warm_start))
    first_plan(lanes[0], until_first, Plan.of())
    finishing = len(board.best.rows) * SECONDS_PER_PLACEMENT[problem.kind]
    if board.rank is NO_PLAN or finishing > 2 * until_first.seconds_left + GRACE_SECONDS:
        return Solution(status="unknown", reason="the time limit is too short for an order of this size")

    affordable = int((budget.deadline - budget.started) * FINISHING_SHARE / (finishing + 1e-9))
    plans = min(MOST_PLANS_IN_FRONT, affordable) if request.front and not (board.short or job.maximising) else 1
    with_front = plans > 1
    budget.deadline -= finishing * max(1, plans)
    if not budget.counted:
        budget.deadline = min(budget.deadline, budget.started + _seconds_worth_spending(job))
    searching = budget.share(1 - POLISHING_SHARE)
    in_parallel(lanes, strategy.search, searching.share(0.6 if with_front else 1.0, board.is_done))
    if with_front and not board.rank.excess_patterns:
        explore_front(board, lanes, searching, lambda lanes, share: in_parallel(lanes, strategy.improve, share))
    if board.rank.excess_patterns:
        return _no_plan_within_the_patterns(board)
    strategy.polish(lanes[0], budget)

    def finished(plan: Plan) -> Solution:
        return to_solution(job, without_needless_parts(job.order, plan), bounds)

    best = finished(board.best)
    if not with_front:
        return best
    others = [plan for plan in board.efficient_plans() if len(plan) != len(board.best)]
    spread = np.linspace(0, len(others) - 1, min(len(others), plans - 1)).round().astype(int)
    return replace(best, front=efficient(problem, [best, *(finished(others[index]) for index in spread)]))


def in_parallel(lanes: list[Lane], work: Callable[[Lane, Budget], None], budget: Budget) -> None:
    """Counted iterations run one lane after another, since a race between threads would not repeat."""
    if budget.spent:
        return
    if budget.counted or len(lanes) == 1:
        for done, lane in enumerate(lanes):
            work(lane, budget.share(1 / (len(lanes) - done)))
        return
    with ThreadPoolExecutor(len(lanes) - 1) as threads:
        others = [threads.submit(work, lane, budget) for lane in lanes[1:]]
        try:
            work(lanes[0], budget)
        except BaseException:
            budget.deadline = budget.started
            raise
        for other in others:
            other.result()


def _seconds_worth_spending(job: Job) -> float:
    """A handful of parts has few plans, and nobody should wait the whole time limit for them."""
    choices = float(np.minimum(job.order.need, 6).sum())
    return 1 + 4e-4 * choices**3


def _no_plan_within_the_patterns(board: Board) -> Solution:
    limit = board.job.order.max_patterns
    if board.bounds.too_few_patterns:
        reason = f"max_patterns is {limit}, and every plan takes at least {board.bounds.patterns} patterns"
        return Solution(status="infeasible", reason=reason)
    reason = f"no plan within max_patterns of {limit} was found in time; the fewest found was {len(board.best)}"
    return Solution(status="unknown", reason=reason, bound=board.job.money_unit * board.bounds.cost)
