"""Which orders get the searches of this package, and how those share the time."""

from typing import NamedTuple

from ...budget import Budget
from ..linear.master import Master, Relaxation
from ..model.order import setups_matter
from ..scoreboard import Scoreboard
from ..thread import SearchThread, seconds_in, worth
from .nesting import can_nest
from .pooling import LayoutPool
from .repacking import is_small, repack


class MixingTuning(NamedTuple):
    """Where the mix is worth a search of its own, and the most that each step of a round takes of that search."""

    most_sheets: int = 80  # on more, one sheet matters little and the LP's plan rounds well
    most_parts: int = 150
    least_pooled_sheets: int = 5
    most_on_a_pooled_sheet: int = 12  # layouts of more parts seldom add up to the order
    least_pooled_seconds: float = 2.0  # in less, the program seldom ends and the dives do better
    repacking: float = 0.02
    annealing: float = 0.035
    generating: float = 0.025
    choosing: float = 0.25
    completing: float = 0.06
    kept_for_completing: float = 0.1  # of what is left when the program starts


TUNING = MixingTuning()


def may_repack(board: Scoreboard) -> bool:
    """Sheets that change places would lose the order of cutting that max_open_stacks needs."""
    task = board.task
    return task.grid.sheets and board.bounds.stock_suffices and not (task.maximising or task.problem.max_open_stacks)


def has_a_mix(board: Scoreboard) -> bool:
    order = board.task.order
    small = board.best.count.sum() <= TUNING.most_sheets and len(order.need) <= TUNING.most_parts
    return bool(len(order.supply) > 1 and small and may_repack(board) and not board.short)


def suits_a_pool(board: Scoreboard, budget: Budget) -> bool:
    order, sheets = board.task.order, board.best.count.sum()
    if not has_a_mix(board) or setups_matter(order) or seconds_in(budget) < TUNING.least_pooled_seconds:
        return False
    return bool(sheets >= TUNING.least_pooled_sheets and order.need.sum() <= TUNING.most_on_a_pooled_sheet * sheets)


def suits_nesting(board: Scoreboard, budget: Budget) -> bool:
    """Whether a router's time is best spent on nesting the whole order."""
    if not (can_nest(board.task) and may_repack(board) and is_small(board.best)):
        return False
    return not (setups_matter(board.task.order) or suits_a_pool(board, budget))


def pool_layouts(thread: SearchThread, master: Master, relaxation: Relaxation, budget: Budget) -> None:
    pool, seconds = LayoutPool(thread, master, relaxation), seconds_in(budget)
    while not budget.spent:
        budget.tick()
        repack(thread, worth(budget, TUNING.repacking * seconds))
        pool.anneal(worth(budget, TUNING.annealing * seconds))
        pool.generate(worth(budget, TUNING.generating * seconds))
        choosing = worth(budget.share(1 - TUNING.kept_for_completing), TUNING.choosing * seconds)
        if (plan := pool.choose(choosing)) is not None:
            pool.complete(plan, worth(budget, TUNING.completing * seconds))
