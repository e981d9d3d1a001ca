"""Fewer bars than the best plan, or the proof that there is no such plan, by branch and price.

A dive cuts one bar of a layout that the LP wants, and solves the LP of what is left. When that needs too many bars, it
turns back and refuses the layout. Each pass may turn back from a promising layout once more than the pass before
(limited discrepancy search). A pass that never had to keep to that limit has tried everything.
"""

from contextlib import suppress
from typing import NamedTuple

import numpy as np

from ...budget import Budget
from ...kernels import Ints
from ..model.order import GridOrder, setups_matter
from ..model.plan import GridPlan
from ..scoreboard import Scoreboard
from ..thread import SearchThread
from .bar_listing import HeavyBars, bar_rows, whole_weights
from .bar_prices import Remainder
from .bar_program import BarProgram, Fractions, NoAnswerError


class DiveTuning(NamedTuple):
    """Better guided dives against more of them."""

    most_parts: int = 500
    most_bars: int = 1500
    most_on_a_bar: int = 100
    seeds_per_part: int = 3
    first_rounds: int = 40  # of triples for the whole order, from the second pass on,
    rounds: int = 1  # and after each bar
    late_one_in: int = 10  # among this last part of the bars, where they cost little,
    late_detours: int = 2  # a pass may take so many more


TUNING = DiveTuning()


def may_save_a_bar(board: Scoreboard) -> bool:
    task, order = board.task, board.task.order
    if task.grid.sheets or board.scarce or order.rules.awkward or order.least_fill.any() or len(order.supply) > 1:
        return False
    if setups_matter(order) or task.stock_units(board.best) <= board.bounds.stock:
        return False
    small = len(order.need) <= TUNING.most_parts and order.rules.knives <= TUNING.most_on_a_bar
    return bool(small and board.best.count.sum() <= TUNING.most_bars)


def save_bars(thread: SearchThread, budget: Budget) -> None:
    """The bound's number of bars is nearly always enough, so passes aim at that as well as at one bar fewer."""
    board, order, price = thread.board, thread.board.task.order, thread.board.task.price_units[0]
    heavy = HeavyBars(order, 0, whole_weights(board.prices))
    seeds, _ = heavy.at_least(0, TUNING.seeds_per_part * len(order.need), budget)
    program = BarProgram(order, np.concatenate((np.minimum(board.best.matrix(order), order.need), seeds)), budget)
    detours = 0
    with suppress(NoAnswerError):
        while may_save_a_bar(board) and not budget.spent:
            for bars in sorted({board.bounds.stock // price, int(board.best.count.sum()) - 1}):
                search = _Pass(program, order)
                if (found := search.bars_for_the_order(bars, detours)) is not None:
                    board.offer(GridPlan.of([(0, 1, bar_rows(copies)) for copies in found]).merged())
                    break
                if search.tried_all:
                    board.bounds.prove_stock((bars + 1) * price)
                    break
            else:
                detours += 1


class _Fork(NamedTuple):
    """Where a dive chose a layout, and how many detours it then had left."""

    rest: Remainder
    fractions: Fractions
    layout: Ints
    detours: int


class _Pass:
    def __init__(self, program: BarProgram, order: GridOrder) -> None:
        self._program, self._order = program, order
        self.tried_all = True

    def bars_for_the_order(self, bars: int, detours: int) -> list[Ints] | None:
        """A layout for each of at most so many bars."""
        program, need = self._program, self._order.need
        rest = Remainder(need, bars, np.zeros((0, len(need)), np.int64))
        fractions = program.relax(rest, TUNING.first_rounds if detours else 0)
        forks: list[_Fork] = []
        while True:
            if fractions is not None and (last := _whole_bars(rest, fractions)) is not None:
                return [fork.layout for fork in forks] + last
            if fractions is not None and (layout := self._choice(rest, fractions)) is not None:
                after = Remainder(rest.left - layout, rest.bars - 1, rest.refused)
                if not after.left.any():
                    return [*(fork.layout for fork in forks), layout]
                if (following := program.relax(after, TUNING.rounds)) is not None:
                    forks.append(_Fork(rest, fractions, layout, detours))
                    rest, fractions = after, following
                    continue
            elif (fork := self._turn_back(forks, bars // TUNING.late_one_in)) is not None:
                rest, fractions, layout, detours = fork._replace(detours=fork.detours - 1)
            else:
                return None
            program.add(fractions.layouts)
            rest = rest._replace(refused=np.vstack((rest.refused, layout)))
            fractions = program.relax(rest, TUNING.rounds)

    def _turn_back(self, forks: list[_Fork], late_bars: int) -> _Fork | None:
        """To the last fork that has a detour left."""
        while forks:
            fork = forks.pop()
            if fork.detours + (TUNING.late_detours if fork.rest.bars <= late_bars else 0) > 0:
                return fork
            self.tried_all = False
        return None

    def _choice(self, rest: Remainder, fractions: Fractions) -> Ints | None:
        """A layout that is cut in fractions, since the others decide nothing. Long parts are the hardest to place."""
        long_parts = (fractions.layouts * (self._order.size / self._order.stock_size[0]) ** 2).sum(axis=1)
        keenness = np.where(fractions.whole, 0, fractions.counts * long_parts)
        for layout in fractions.layouts[np.argsort(-keenness, kind="stable")]:
            if (layout <= rest.left).all() and not (rest.refused == layout).all(axis=1).any():
                return layout
        self.tried_all = False
        return None


def _whole_bars(rest: Remainder, fractions: Fractions) -> list[Ints] | None:
    """The LP's own plan, if it is one."""
    counts = fractions.counts.round().astype(np.int64)
    if counts.sum() > rest.bars or (counts @ fractions.layouts < rest.left).any():
        return None
    return list(fractions.layouts.repeat(counts, axis=0))
