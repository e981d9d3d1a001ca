"""Orders that repeat a kit of parts. One kit is planned as an order of its own, and every run is multiplied."""

from collections.abc import Callable, Iterator
from math import gcd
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


class KitTuning(NamedTuple):
    """How large a kit, and how many, are worth a search of their own."""

    most_pieces: int = 60
    most_kits: int = 6
    most_splits: int = 3
    most_one_offs: float = 0.25  # the share of the order's size that may belong to no kit
    least_fill: float = 0.85  # of its stock, below which a kit is taken to be a coincidence


TUNING = KitTuning()


class Kit(NamedTuple):
    parts: Ints
    times: int


def plan_kits(thread: SearchThread, budget: Budget, search: Callable[[SearchThread, Budget], None]) -> None:
    """Try the splits of the order into kits whose bounds leave hope of a better plan."""
    board, order = thread.board, thread.board.task.order
    if board.scarce or order.rules.awkward or order.least_fill.any() or len(order.need) > TUNING.most_pieces:
        return
    tried = 0
    for kits in _splits(order.need):
        if budget.spent or tried == TUNING.most_splits:
            return
        if _may_be_better(board, kits):
            tried += 1
            _plan(thread, kits, budget, search)


def _splits(need: Ints) -> Iterator[list[Kit]]:
    """The whole order by each common divisor, and then each part with the least quantity that divides its own."""
    common, every_part = gcd(*need.tolist()), np.arange(len(need))
    for kits_in_one in range(1, min(common, TUNING.most_pieces * common // int(need.sum()) + 1)):
        if common % kits_in_one == 0:
            yield [Kit(every_part, common // kits_in_one)]
    kits, left = [], every_part
    while len(several := left[need[left] > 1]):
        times = int(need[several].min())
        kits.append(Kit(left[need[left] % times == 0], times))
        left = left[need[left] % times != 0]
    if len(left):
        kits.append(Kit(left, 1))
    small = all(need[kit.parts].sum() <= TUNING.most_pieces * kit.times for kit in kits)
    if small and 1 < len(kits) <= min(TUNING.most_kits, len(need) // 2):
        yield kits


def _may_be_better(board: Scoreboard, kits: list[Kit]) -> bool:
    task, cost, patterns = board.task, 0, 0
    for kit in kits:
        bounds = Bounds(_task_of(task, kit, task.order.supply))
        if not bounds.stock_suffices:
            return False
        if not (board.rank.breaks_limits or _is_likely(kit, bounds, task)):
            return False
        cost, patterns = cost + bounds.stock * kit.times, patterns + bounds.patterns
    if patterns > task.order.max_patterns:
        return False
    hoped = cost + task.setup_units * patterns, patterns
    return board.rank.breaks_limits or hoped < (board.rank.cost, board.rank.patterns)


def _is_likely(kit: Kit, bounds: Bounds, task: Task) -> bool:
    """Many orders have a few equal quantities, and a search for their kits would only take time from the others."""
    order, size = task.order, float(bounds.task.order.size @ bounds.task.order.need)
    if kit.times == 1:
        return size <= TUNING.most_one_offs * float(order.size @ order.need)
    return size * task.price_units[0] / float(order.stock_size[0]) >= TUNING.least_fill * bounds.stock


def _task_of(task: Task, kit: Kit, supply: Ints) -> Task:
    """The least stock for one kit. Its few pieces of stock seldom repeat, so setups are left out."""
    one = task.only(kit.parts)
    need = one.order.need // kit.times
    supply = np.where(supply > PLENTY // 2, PLENTY, supply // kit.times)
    order = one.order._replace(required=need, need=need, most=need, supply=supply, max_patterns=PLENTY)
    return one.varied(order._replace(setup=TIE_BREAKING_SETUP), 0)


def _plan(
    thread: SearchThread, kits: list[Kit], budget: Budget, search: Callable[[SearchThread, Budget], None]
) -> None:
    task, plan = thread.board.task, GridPlan.of()
    for done, kit in enumerate(kits):
        one = _task_of(task, kit, plan.leaves(task.order).supply)
        if not one.order.supply.all():
            return
        board = Scoreboard(one, Bounds(one), lambda plan: None)
        share = budget.share(1 / (len(kits) - done), board.is_done)
        first_plan(thread.on(board), budget, GridPlan.of())
        if board.short:
            return
        if not share.spent:
            search(thread.on(board), share)
        rows = board.best.rows.copy()
        rows[:, PART] = kit.parts[rows[:, PART]]
        plan += GridPlan(board.best.stock, board.best.count * kit.times, board.best.parts_on, rows)
    thread.board.offer(plan)
