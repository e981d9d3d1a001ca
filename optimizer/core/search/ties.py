"""Among plans of the best cost, the one that a shop would choose.

In this order: less surplus; stock that costs nothing before new stock; waste in one large piece, for which one more
pattern may be spent if setups are free; fewer patterns; fewer cuts.
"""

from collections import deque
from time import perf_counter
from typing import NamedTuple

import numpy as np

from ..budget import Budget
from ..layout import PART
from . import strategy
from .annealing.cooling import improve_plan
from .annealing.refining import lower_clutter
from .building import build
from .exhaustive.longest_leftover import is_a_small_bar_plan, with_longest_leftover
from .model.order import PLENTY, TRUE_PRICE
from .model.plan import GridPlan
from .model.surplus import within_limits, without_needless_parts
from .model.task import Task
from .scoreboard import Scoreboard
from .thread import SearchThread, worth


class TieTuning(NamedTuple):
    """Tidier patterns against the time that the caller waits for a plan whose cost is already settled."""

    for_patterns: float = 0.3  # the share of the time for fewer patterns; the rest goes to waste and cuts
    sheet_seconds: float = 0.02
    sheet_seconds_per_part: float = 0.003
    bar_seconds: float = 0.002
    bar_seconds_per_part: float = 0.0001
    plain_bar_seconds: float = 0.001  # bars of one length gain little after this long,
    plain_bar_share: float = 0.2  # and this share of the time that their plan took
    most_seconds: float = 2.0
    emptiest_first: float = 4.0  # how much rather a part moves to free stock if its own piece is nearly empty


TUNING = TieTuning()


def tidied(thread: SearchThread, budget: Budget) -> GridPlan:
    """The board's best plan, or one of no greater cost that ties prefer."""
    task = thread.board.task
    plan = with_least_surplus(task, thread.board.best)
    task = task.varied(task.order._replace(most=np.maximum(plan.made(task.order), task.order.need)))
    board = Scoreboard(task, thread.board.bounds, lambda plan: None)
    board.prices, board.floor = thread.board.prices, thread.board.floor
    board.offer(plan)
    thread = thread.on(board)
    strategy.polish(thread, budget.share(TUNING.for_patterns))
    plan = _if_no_worse(task, _on_free_stock(thread, board.best, budget), board.best)

    order = task.order
    if not (seconds := _seconds_for_clutter(task, plan, budget)):
        return plan
    order = order._replace(max_patterns=min(order.max_patterns, len(plan) + 1))
    found = deque([plan], maxlen=1)  # each plan of a large order takes megabytes
    annealing = worth(budget, min(seconds, TUNING.most_seconds))
    improve_plan(thread, lower_clutter, order, lambda: found[-1], found.append, annealing)
    plan = _if_no_worse(task, found[-1], plan)
    if not is_a_small_bar_plan(task, plan):
        return plan
    most_patterns = len(plan) if task.setup_units else order.max_patterns
    return _if_no_worse(task, with_longest_leftover(task, plan, most_patterns, budget), plan)


def _seconds_for_clutter(task: Task, plan: GridPlan, budget: Budget) -> float:
    order = task.order
    if task.grid.sheets:
        return TUNING.sheet_seconds + TUNING.sheet_seconds_per_part * len(plan.rows)
    seconds = TUNING.bar_seconds + TUNING.bar_seconds_per_part * len(plan.rows)
    if len(order.supply) > 1 or order.rules.awkward:
        return seconds
    if plan.count.sum() <= 1:
        return 0.0
    if budget.counted or task.problem.remnants:
        return seconds
    return min(seconds, TUNING.plain_bar_seconds + TUNING.plain_bar_share * (perf_counter() - budget.started))


def with_least_surplus(task: Task, plan: GridPlan, split: bool = True) -> GridPlan:
    """Without the copies that whole runs can spare, and with `split` any others too, if that costs nothing."""
    order = task.order
    if (plan.made(order) <= order.need).all():
        return plan
    plan = _if_no_worse(task, without_needless_parts(order, plan), plan)
    if not split:
        return plan
    return _if_no_worse(task, within_limits(order._replace(most=order.need), plan), plan)


def _if_no_worse(task: Task, candidate: GridPlan, plan: GridPlan) -> GridPlan:
    if candidate is plan or (cuttable := task.cuttable(candidate)) is None:
        return plan
    return cuttable if task.rank(cuttable).no_worse_than(task.rank(plan)) else plan


def _on_free_stock(thread: SearchThread, plan: GridPlan, budget: Budget) -> GridPlan:
    """Move what fits from paid stock to the free pieces that the plan leaves, and first from the emptiest."""
    order = thread.board.task.order
    free = order.blanks[:, TRUE_PRICE] == 0
    supply = np.where(free, order.supply - plan.used(order), 0)
    paid = plan.only(~free[plan.stock])
    if not (supply.any() and len(paid)):
        return plan
    emptiness = np.zeros(len(order.need))
    np.maximum.at(
        emptiness, paid.rows[:, PART], 1 - (paid.total(order.size) / order.stock_size[paid.stock])[paid.owner]
    )
    movable = paid.made(order)
    rest = order._replace(required=movable, need=movable, most=movable, supply=supply, max_patterns=PLENTY)
    prices = thread.board.task.prices_by_size * (1 + TUNING.emptiest_first * emptiness)
    moved = build(thread, rest, prices, budget)
    if moved is None or not len(moved):
        return plan
    staying = within_limits(
        order._replace(need=movable - moved.made(order), most=movable - moved.made(order)), paid, whole_runs_first=False
    )
    return plan.only(free[plan.stock]) + moved + staying
