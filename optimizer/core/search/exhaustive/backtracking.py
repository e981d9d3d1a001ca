"""One bar fewer than the best plan, by dives into the LP that may turn back (limited discrepancy search).

A dive cuts the layout that the LP wants most, and solves the LP of what is left. It ends as soon as that LP needs too
many bars. Each pass may then overrule the LP's first choice once more than the pass before.
"""

from itertools import count
from typing import NamedTuple

import highspy
import numpy as np

from ...budget import Budget
from ...kernels import Floats, Ints
from ..linear.master import OPTIONS
from ..model.order import PLENTY, setups_matter
from ..model.plan import GridPlan
from ..scoreboard import Scoreboard
from ..thread import SearchThread
from .bar_listing import HeavyBars, bar_rows, whole_weights
from .choices import Choices

SLIGHT = 1e-6
EITHER_SIMPLEX = 0


class DiveTuning(NamedTuple):
    """Better guided dives against more of them."""

    most_parts: int = 300
    most_bars: int = 400
    most_on_a_bar: int = 100
    most_cells: int = 2_500_000  # parts times the length of the bar
    seeds_per_part: int = 6
    layouts_per_round: int = 5
    price_noise: float = 0.02  # for all of those but the first
    ignored: float = 0.15  # and the share of the parts that they leave out
    columns_per_part: int = 12  # then the LP forgets the dearer half


TUNING = DiveTuning()


def may_save_a_bar(board: Scoreboard) -> bool:
    task, order = board.task, board.task.order
    if task.grid.sheets or board.scarce or order.rules.awkward or order.least_fill.any() or len(order.supply) > 1:
        return False
    if order.rules.most_parts < PLENTY or setups_matter(order) or task.stock_units(board.best) <= board.bounds.stock:
        return False
    small = len(order.need) <= TUNING.most_parts and order.rules.knives <= TUNING.most_on_a_bar
    return bool(small and board.best.count.sum() <= TUNING.most_bars)


def save_bars(thread: SearchThread, budget: Budget) -> None:
    board, order = thread.board, thread.board.task.order
    program = _BarProgram(thread, budget)
    for detours in count():
        bars = int(board.best.count.sum()) - 1
        found = _dive(program, order.need, bars, 0.0, detours, frozenset())
        if found is not None:
            board.offer(GridPlan.of([(0, 1, bar_rows(copies)) for copies in found]))
        if budget.spent or not may_save_a_bar(board) or detours > bars:
            return


def _dive(
    program: "_BarProgram", left: Ints, bars: int, least: float, detours: int, refused: frozenset[bytes]
) -> list[Ints] | None:
    """The layouts of at most so many bars that cut what is left, which is known to take at least `least`."""
    if not left.any():
        return []
    if (relaxed := program.relax(left, bars, least)) is None:
        return None
    cost, layouts, counts = relaxed
    if np.abs(counts - counts.round()).max() < SLIGHT:
        return list(layouts.repeat(counts.round().astype(int), axis=0))
    wanted = [layout for layout in layouts[np.argsort(-counts, kind="stable")] if layout.tobytes() not in refused]
    for detour, layout in enumerate(wanted[: detours + 1]):
        found = _dive(program, left - layout, bars - 1, cost - 1, detours - detour, refused)
        if found is not None:
            return [layout, *found]
        refused |= {layout.tobytes()}
    return None


class _BarProgram:
    """One LP for all dives. Layouts that hold more than is left are closed."""

    def __init__(self, thread: SearchThread, budget: Budget) -> None:
        self._board, self._random, self._budget = thread.board, thread.random, budget
        self._order = order = thread.board.task.order
        parts, self._room = len(order.need), int(order.stock_length[0])
        self._choices = Choices(order.length.tolist(), order.need, self._room, TUNING.most_cells // parts)
        self._highs = highspy.Highs()
        for option, value in (OPTIONS | {"simplex_strategy": EITHER_SIMPLEX}).items():
            self._highs.setOptionValue(option, value)
        nothing = np.zeros(0, np.int32)
        self._highs.addRows(parts, np.zeros(parts), np.full(parts, np.inf), 0, nothing, nothing, np.zeros(0))
        self._layouts = np.zeros((0, parts), np.int16)
        self._known: set[bytes] = set()
        heavy = HeavyBars(order, 0, whole_weights(self._board.prices))
        seeds, _ = heavy.at_least(0, TUNING.seeds_per_part * parts, budget)
        best = np.minimum(self._board.best.matrix(order), order.need)
        self._add(np.concatenate((np.eye(parts, dtype=np.int64), best, seeds)))

    def _add(self, layouts: Ints) -> int:
        new = {row.tobytes(): row for row in layouts.astype(np.int16) if row.tobytes() not in self._known}
        if new:
            self._known.update(new)
            rows, ones = np.array(list(new.values())), np.ones(len(new))
            layout, part = rows.nonzero()
            starts, entries = layout.searchsorted(np.arange(len(new))), rows[layout, part].astype(float)
            self._highs.addCols(len(new), ones, 0 * ones, np.inf * ones, len(part), starts, part, entries)
            self._layouts = np.concatenate((self._layouts, rows))
        return len(new)

    def relax(self, left: Ints, bars: int, least: float) -> tuple[float, Ints, Floats] | None:
        """The LP's bars, its layouts and their counts. None if it takes more than `bars`, or the budget ends."""
        highs, parts = self._highs, len(left)
        self._close_beyond(left)
        demands = np.arange(parts), left.astype(float), np.full(parts, np.inf)
        highs.changeRowsBounds(parts, *demands)  # type: ignore[attr-defined]  # missing from highspy's stub
        least = max(least, float(self._order.size @ left) / self._room)
        while least <= bars + SLIGHT and not self._budget.spent:
            highs.setOptionValue("time_limit", highs.getRunTime() + self._budget.seconds_left)
            highs.run()
            self._budget.tick()
            if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
                return None
            solution, cost = highs.getSolution(), highs.getObjectiveValue()
            if cost > least + SLIGHT:
                prices = np.maximum(0, solution.row_dual) * (left > 0)
                heaviest, layouts = self._best_layouts(prices, left)
                least = max(least, float(prices @ left) / max(1.0, heaviest))
                if left is self._order.need:
                    self._board.bounds.weigh(prices, np.array([heaviest * (1 + 1e-9)]))
                    self._board.prices = prices * self._order.price[0]
                if self._add(layouts):
                    continue
            counts = np.array(solution.col_value)
            if cost > bars + SLIGHT:
                return None
            return cost, self._layouts[counts > SLIGHT].astype(np.int64), counts[counts > SLIGHT]
        return None

    def _close_beyond(self, left: Ints) -> None:
        if len(self._layouts) > TUNING.columns_per_part * len(left):
            self._forget_dearest()
        usable = np.asarray((self._layouts <= left.astype(np.int16)).all(axis=1))
        usable[: len(left)] = True  # single parts keep the LP feasible
        columns = len(usable)
        self._highs.changeColsBounds(columns, np.arange(columns), np.zeros(columns), np.where(usable, np.inf, 0))

    def _forget_dearest(self) -> None:
        parts = self._layouts.shape[1]
        loss = np.abs(self._highs.getSolution().col_dual)[parts:]
        kept = (TUNING.columns_per_part // 2) * parts
        dearest = parts + np.sort(np.argsort(loss, kind="stable")[kept:])
        self._known.difference_update(row.tobytes() for row in self._layouts[dearest])
        self._layouts = np.delete(self._layouts, dearest, axis=0)
        self._highs.deleteCols(len(dearest), dearest.astype(np.int32))

    def _best_layouts(self, prices: Floats, left: Ints) -> tuple[float, Ints]:
        """The most that a bar can be worth, and some layouts that are worth more than it costs."""
        choices, shape = self._choices, (TUNING.layouts_per_round, len(prices))
        noise = self._random.normal(1, TUNING.price_noise, shape) * (self._random.random(shape) > TUNING.ignored)
        noise[0] = 1
        copies = np.where(choices.copies <= left[choices.part], choices.copies, 0)
        totals, layouts = choices.best((prices * noise)[:, choices.part] * copies)
        helping = (layouts @ prices > 1 + SLIGHT / 10) & (layouts @ self._order.length <= self._room)
        return float(totals[0]), layouts[helping]
