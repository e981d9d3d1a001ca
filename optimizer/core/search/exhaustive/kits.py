"""Orders that repeat a kit of parts. One kit is planned as an order of its own, and every run is multiplied."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from ...budget import Budget
from ...kernels import Ints
from ...layout import PART
from ..bounds import Bounds
from ..building import first_plan
from ..model.order import PLENTY
from ..model.plan import GridPlan
from ..model.task import TIE_BREAKING_SETUP, Task
from ..scoreboard import Scoreboard
from ..thread import SearchThread
from .kit_splits import Kit, separate_kits, sharing_kits


class KitTuning(NamedTuple):
    """Which splits into kits are worth a search of their own."""

    most_parts: int = 60
    most_splits: int = 3
    most_sharing: int = 12  # splits into kits with parts in common, whose bounds are worked out
    most_one_offs: float = 0.25  # the share of the order's size that may belong to no kit
    least_fill: float = 0.85  # of its stock, below which a kit is taken to be a coincidence


TUNING = KitTuning()


def plan_kits(thread: SearchThread, budget: Budget, search: Callable[[SearchThread, Budget], None]) -> None:
    """Try the splits of the order into kits whose bounds leave hope of a better plan."""
    board, order = thread.board, thread.board.task.order
    if board.task.maximising or not board.bounds.stock_suffices:
        return
    if order.rules.awkward or order.least_fill.any() or len(order.need) > TUNING.most_parts:
        return
    tried = 0
    for kits in _splits(board.task):
        if budget.spent or tried == TUNING.most_splits:
            return
        if _may_be_better(board, kits):
            tried += 1
            _plan(thread, kits, budget, search)


def _splits(task: Task) -> Iterator[list[Kit]]:
    """On bars, the search by run lengths finds the kits that share a part."""
    order = task.order
    yield from separate_kits(order.need)
    if task.grid.sheets:
        yield from sharing_kits(order.need, order.size, float(order.stock_size.max()))[: TUNING.most_sharing]


def _may_be_better(board: Scoreboard, kits: list[Kit]) -> bool:
    task, cost, patterns = board.task, 0, 0
    lacks_a_plan = board.short or board.rank.breaks_limits
    for kit in kits:
        bounds = Bounds(_task_of(task, kit, task.order.supply))
        if not bounds.stock_suffices:
            return False
        if not (lacks_a_plan or _is_likely(kit, bounds, task)):
            return False
        cost, patterns = cost + bounds.stock * kit.times, patterns + bounds.patterns
    if patterns > task.order.max_patterns:
        return False
    hoped = cost + task.setup_units * patterns, patterns
    return lacks_a_plan or hoped < (board.rank.cost, board.rank.patterns)


def _is_likely(kit: Kit, bounds: Bounds, task: Task) -> bool:
    """Many orders have a few equal quantities, and a search for their kits would only take time from the others."""
    order, size = task.order, float(bounds.task.order.size @ bounds.task.order.need)
    if kit.times == 1:
        return size <= TUNING.most_one_offs * float(order.size @ order.need)
    return size * task.price_units[0] / float(order.stock_size[0]) >= TUNING.least_fill * bounds.stock


def _task_of(task: Task, kit: Kit, supply: Ints) -> Task:
    """The least stock for one kit. Its few pieces of stock seldom repeat, so setups are left out."""
    one, need = task.only(np.flatnonzero(kit.copies)), kit.copies[kit.copies > 0]
    supply = np.where(supply > PLENTY // 2, PLENTY, supply // kit.times)
    order = one.order._replace(required=need, need=need, most=need, supply=supply, max_patterns=PLENTY)
    return one.varied(order._replace(setup=TIE_BREAKING_SETUP), 0)


def _plan(
    thread: SearchThread, kits: list[Kit], budget: Budget, search: Callable[[SearchThread, Budget], None]
) -> None:
    task, plan = thread.board.task, GridPlan.of()
    for done, kit in enumerate(kits):
        one = _task_of(task, kit, plan.leaves(task.order).supply)
        board = Scoreboard(one, Bounds(one), lambda plan: None)
        if not board.bounds.stock_suffices:
            return
        share = budget.share(1 / (len(kits) - done), board.is_done)
        first_plan(thread.on(board), budget, GridPlan.of())
        if len(board.best) and not share.spent:
            search(thread.on(board), share)
        if board.short:
            return
        rows = board.best.rows.copy()
        rows[:, PART] = np.flatnonzero(kit.copies)[rows[:, PART]]
        plan += GridPlan(board.best.stock, board.best.count * kit.times, board.best.parts_on, rows)
    thread.board.offer(plan)
