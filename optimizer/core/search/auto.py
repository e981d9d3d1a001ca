"""The default method: a quick first plan, then every thread improves it until the bound is met or time is up."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..budget import Budget
from ..errors import ProblemError
from ..exact import ZERO, plain
from ..methods import Request
from ..outcome import efficient, solution_of
from ..problem import Problem
from ..solution import Solution
from . import strategy
from .bounds import Bounds
from .building import first_plan
from .few_parts.choosing import search_and_list
from .front import explore_front
from .model.plan import GridPlan
from .model.task import Task
from .preparation import prepare
from .rules.review import waste_over_limit
from .scoreboard import NO_PLAN, Scoreboard
from .thread import SearchThread, seconds_in, worth
from .ties import tidied, with_least_surplus
from .translation import to_solution
from .warm_start import as_it_stands, from_solution

__all__ = ["prepare", "run"]

# Kept back from the search for working out the cuts and verifying, by kind.
SECONDS_PER_PLACEMENT = {"bars": 25e-6, "sheets": 70e-6}
# Stands for 0 seconds in a divisor.
NO_TIME = 1e-9


class TimeTuning(NamedTuple):
    """Time for the search against time for what comes before and after it."""

    grace_seconds: float = 0.15  # the first plan may overrun the limit by this much
    finishing_share: float = 0.3  # the most that working out the plans of a front may take
    most_plans_in_front: int = 25
    best_before_front: float = 0.6  # the share of the search that goes to the best plan when a front is asked for
    bar_ties_share: float = 0.03
    sheet_ties_share: float = 0.06
    sawing_seconds: float = 0.3  # where cuts or remnants are priced, what the search for that is worth,
    sawing_seconds_per_part: float = 0.05  # and for each part on a layout
    sawing_kept_back: float = 0.3  # the share of that which the search for less stock must leave,
    least_stock_share: float = 0.4  # unless it would get less than this share of the whole search
    least_seconds: float = 1.0  # a small order gets this long,
    seconds_per_piece_cubed: float = 4e-4  # and more by the cube of its pieces
    early: float = 0.9  # a search that ends within this share of its time, and without a proof, says why


TUNING = TimeTuning()


def run(problem: Problem, request: Request) -> Solution:
    if request.options:
        raise ProblemError([("options", f"auto has no options, but got {', '.join(request.options)}")])
    found = search_and_list(problem, request, _search)
    return found if request.warm_start is None else as_it_stands(problem, request.warm_start, found)


def _search(problem: Problem, request: Request) -> Solution:
    task, budget = Task(problem), request.budget
    if reason := _group_beyond_a_limit(problem):
        return Solution(status="infeasible", reason=reason)
    if not task.parts:
        return solution_of(problem, (), bound=ZERO)
    bounds = Bounds(task)
    board = Scoreboard(task, bounds, lambda plan: request.report(lambda: to_solution(task, plan, bounds)))
    # Cuts and remnants cost little beside a piece of stock, so the least stock is looked for first, without them.
    stock_board = Scoreboard(task.unpriced(), bounds, board.offer) if task.order.tariff.priced else board
    threads = [SearchThread(stock_board, request.seed, number) for number in range(request.threads)]

    # Even a caller who asks to stop at once gets a plan, so only the clock can end this step.
    until_first = Budget(budget.seconds_left + TUNING.grace_seconds)
    if request.warm_start is not None:
        first_plan(threads[0], until_first, from_solution(task, request.warm_start))
    first_plan(threads[0], until_first, GridPlan.of())
    board.offer(stock_board.best)
    finishing = len(board.best.rows) * SECONDS_PER_PLACEMENT[problem.kind]
    if stock_board.rank is NO_PLAN or finishing > 2 * until_first.seconds_left + TUNING.grace_seconds:
        return Solution(status="unknown", reason="the time limit is too short for an order of this size")

    affordable = int((budget.deadline - budget.started) * TUNING.finishing_share / (finishing + NO_TIME))
    plans = 1
    if request.front and not (board.short or task.maximising):
        plans = min(TUNING.most_plans_in_front, affordable)
    budget.deadline -= finishing * max(1, plans)
    seconds = _seconds_worth_spending(task)
    brief = not budget.counted and seconds < budget.seconds_left
    if brief:
        last_thread = _search_all(board, threads, Budget(seconds, whole=budget), plans > 1)
        brief = board.is_done() or not _lacks_a_plan(board)
    if not brief:
        last_thread = _search_all(board, threads, budget, plans > 1)
    if board.rank.breaks_limits:
        return _no_plan_within_the_limits(board)

    best = to_solution(task, tidied(last_thread, budget), bounds)
    if best.status == "feasible" and not budget.counted and budget.progress < TUNING.early and not budget.spent:
        best = replace(best, reason=_why_early(task, brief))
    if plans <= 1:
        return best
    others = [plan for plan in board.efficient_plans() if len(plan) != len(best.patterns)]
    spread = np.linspace(0, len(others) - 1, min(len(others), plans - 1)).round().astype(int)
    solutions = [to_solution(task, with_least_surplus(task, others[index], split=False), bounds) for index in spread]
    return replace(best, front=efficient(problem, [best, *solutions]))


def _search_all(board: Scoreboard, threads: list[SearchThread], budget: Budget, with_front: bool) -> SearchThread:
    """Gives a thread that is on this board."""
    searching = budget.share(1 - (TUNING.sheet_ties_share if board.task.grid.sheets else TUNING.bar_ties_share))
    if threads[0].board is board:
        _search_stock(threads, searching, with_front)
        return threads[0]
    kept_back = TUNING.sawing_kept_back * _seconds_for_sawing(board) / max(NO_TIME, seconds_in(searching))
    _search_stock(threads, searching.share(max(TUNING.least_stock_share, 1 - kept_back)), with_front)
    return _search_sawing(board, threads, searching)[0]


def _search_stock(threads: list[SearchThread], budget: Budget, with_front: bool) -> None:
    board = threads[0].board
    in_parallel(threads, strategy.search, budget.share(TUNING.best_before_front if with_front else 1.0, board.is_done))
    if with_front and not board.rank.breaks_limits:
        explore_front(board, threads, budget, lambda threads, share: in_parallel(threads, strategy.improve, share))


def _search_sawing(board: Scoreboard, threads: list[SearchThread], budget: Budget) -> list[SearchThread]:
    """Go on from the threads' own board to this one, which counts cuts and remnants. Gives the threads on it."""
    stock_board = threads[0].board
    until_kept = budget.share(1.0, lambda: stock_board.is_done() or not stock_board.rank.breaks_limits)
    in_parallel(threads, strategy.improve, until_kept)
    board.offer(stock_board.best)
    board.collect(stock_board)
    board.prices = stock_board.prices
    threads = [thread.on(board) for thread in threads]
    if not board.rank.breaks_limits:
        sawing = worth(budget, _seconds_for_sawing(board))
        in_parallel(threads, strategy.lower_saw_costs, sawing.share(1.0, board.is_done))
    return threads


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


def _seconds_for_sawing(board: Scoreboard) -> float:
    return TUNING.sawing_seconds + TUNING.sawing_seconds_per_part * len(board.best.rows)


def _seconds_worth_spending(task: Task) -> float:
    """A handful of pieces has few plans, and nobody should wait the whole time limit for them."""
    return TUNING.least_seconds + TUNING.seconds_per_piece_cubed * float(task.order.need.sum()) ** 3


def _why_early(task: Task, brief: bool) -> str | None:
    """Why a search with no proof has not used its time."""
    if task.order.tariff.priced:
        return "the search stopped before the time limit, because more time seldom saves further cuts or remnants"
    return "the search stopped before the time limit, because so few pieces have few plans" if brief else None


def _lacks_a_plan(board: Scoreboard) -> bool:
    """Whether the best plan breaks a limit, or leaves out ordered parts that the stock may yet hold."""
    *required, _ = board.rank.short
    return board.rank.breaks_limits or (any(required) and board.bounds.stock_suffices)


def _group_beyond_a_limit(problem: Problem) -> str | None:
    for group in problem.groups:
        for name in ("max_parts_per_pattern", "max_open_stacks"):
            limit = getattr(problem, name)
            if limit and len(group.parts) > limit and problem.part_by_id[group.parts[0]].quantity:
                return f"{name} is {limit}, and the group of {group.parts[0]} has {len(group.parts)} parts"
    return None


def _no_plan_within_the_limits(board: Scoreboard) -> Solution:
    task, problem = board.task, board.task.problem
    if board.bounds.too_few_patterns or not (board.rank.over_waste or board.bounds.too_much_waste):
        return _no_plan_within_the_patterns(board)
    limits = f"max_waste of {plain(problem.max_waste or ZERO)} {problem.unit}"
    if problem.max_patterns:
        limits += f" and max_patterns of {problem.max_patterns}"
    if board.bounds.too_much_waste:
        return Solution(status="infeasible", reason=f"no plan cuts these quantities within {limits}")
    full_enough = board.best.only(waste_over_limit(task.order, board.best) == 0)
    if 0 < len(full_enough) <= task.order.max_patterns:
        return to_solution(task, full_enough, board.bounds)
    return Solution(status="unknown", reason=f"no plan within {limits} was found in time")


def _no_plan_within_the_patterns(board: Scoreboard) -> Solution:
    limit = board.task.order.max_patterns
    if board.bounds.too_few_patterns:
        reason = f"max_patterns is {limit}, and every plan takes at least {board.bounds.patterns} patterns"
        return Solution(status="infeasible", reason=reason)
    reason = f"no plan within max_patterns of {limit} was found in time; the fewest found was {len(board.best)}"
    bound = None if board.task.order.tariff.credit else board.task.money_unit * board.bounds.cost
    return Solution(status="unknown", reason=reason, bound=bound)
