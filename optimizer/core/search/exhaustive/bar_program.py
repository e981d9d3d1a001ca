"""The LP of what a dive has left to cut. It proves nothing itself, and only suggests prices and layouts."""

from typing import NamedTuple

import highspy
import numpy as np

from ...budget import Budget
from ...kernels import Floats, Ints
from ..linear.master import OPTIONS, PRIMAL_SIMPLEX
from ..model.order import GridOrder
from .bar_prices import BarPricer, Remainder
from .triples import broken_triples, pairs_in

# Less than this of a bar is the LP's rounding.
SLIGHT = 1e-6
DUAL_SIMPLEX = 1


class ProgramTuning(NamedTuple):
    """A tighter LP against a quicker one."""

    columns_per_part: int = 6  # then the LP forgets the dearer half
    most_triples: int = 200


TUNING = ProgramTuning()


class Fractions(NamedTuple):
    """The LP's plan."""

    layouts: Ints
    counts: Floats

    @property
    def whole(self) -> np.ndarray:
        """By layout, whether its count is."""
        return np.abs(self.counts - self.counts.round()) < SLIGHT


class NoAnswerError(Exception):
    """The budget ended, or HiGHS gave up."""


class BarProgram:
    """One LP for all dives. Its rows are the parts and then the triples; its first columns are single parts."""

    def __init__(self, order: GridOrder, seeds: Ints, budget: Budget) -> None:
        self._order, self._budget, self._pricer = order, budget, BarPricer(order)
        self._parts = parts = len(order.need)
        self._highs = highspy.Highs()
        for option, value in OPTIONS.items():
            self._highs.setOptionValue(option, value)
        nothing = np.zeros(0, np.int32)
        self._highs.addRows(parts, np.zeros(parts), np.full(parts, np.inf), 0, nothing, nothing, np.zeros(0))
        self._layouts, self._triples = np.zeros((0, parts), np.int16), np.zeros((0, 3), np.int64)
        self._known: set[bytes] = set()
        self.add(np.concatenate((np.eye(parts, dtype=np.int64), seeds)))

    def add(self, layouts: Ints) -> int:
        """Gives how many were new."""
        new = {row.tobytes(): row for row in layouts.astype(np.int16) if row.tobytes() not in self._known}
        if new:
            self._known.update(new)
            rows, count = np.array(list(new.values())), len(new)
            entries = _sparse(np.hstack((rows, pairs_in(rows, self._triples))))
            self._highs.addCols(count, np.ones(count), np.zeros(count), np.full(count, np.inf), *entries)
            self._layouts = np.concatenate((self._layouts, rows))
        return len(new)

    def relax(self, rest: Remainder, rounds_of_triples: int) -> Fractions | None:
        """The first plan of fractions that makes do with the bars. None if it is proven that they are too few."""
        if rest.waste(self._order) < 0:
            return None
        self._restrict(rest)
        # The dual simplex goes on from the last basis after rows have changed, and the primal one after new columns.
        simplex = DUAL_SIMPLEX
        while True:
            cost, solution = self._solve(simplex), self._highs.getSolution()
            if cost > rest.bars + SLIGHT:
                prices, tolls = np.split(np.array(solution.row_dual), [self._parts])
                if (layouts := self._pricer.better_layouts(rest, prices, self._triples, -tolls)) is None:
                    return None
                if self.add(layouts):
                    simplex = PRIMAL_SIMPLEX
                    continue
            counts = np.array(solution.col_value)
            fractions = Fractions(self._layouts[counts > SLIGHT].astype(np.int64), counts[counts > SLIGHT])
            if not rounds_of_triples or not self._add_triples(fractions, rest.left):
                self._forget_dearest(rest, np.abs(solution.col_dual))
                return fractions
            rounds_of_triples, simplex = rounds_of_triples - 1, DUAL_SIMPLEX

    def _solve(self, simplex: int) -> float:
        highs = self._highs
        if self._budget.spent:
            raise NoAnswerError
        highs.setOptionValue("simplex_strategy", simplex)
        highs.setOptionValue("time_limit", highs.getRunTime() + self._budget.seconds_left)
        highs.run()
        self._budget.tick()
        if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            raise NoAnswerError
        return highs.getObjectiveValue()

    def _basis(self) -> Ints:
        """A column is listed by its number, and a row as -1 less its number."""
        return np.asarray(self._highs.getBasicVariables()[1])  # type: ignore[attr-defined]  # not in the stub

    def _restrict(self, rest: Remainder) -> None:
        lower = np.concatenate((rest.left, np.full(len(self._triples), -np.inf)))
        upper = np.concatenate((np.full(self._parts, np.inf), pairs_in(rest.left, self._triples)))
        rows, columns = len(lower), len(self._layouts)
        self._highs.changeRowsBounds(rows, np.arange(rows), lower, upper)  # type: ignore[attr-defined]  # not in the stub
        most = np.where(self._usable(rest), np.inf, 0)
        self._highs.changeColsBounds(columns, np.arange(columns), np.zeros(columns), most)

    def _usable(self, rest: Remainder) -> np.ndarray:
        """By layout, whether a plan of this remainder can have it. Single parts stay, to keep the LP feasible."""
        order, refused = self._order, {row.tobytes() for row in rest.refused.astype(np.int16)}
        least_fill = max(0, int(order.stock_length[0]) - rest.waste(order))
        usable = np.asarray((self._layouts <= rest.left).all(axis=1))
        usable[usable] = self._layouts[usable] @ order.length >= least_fill
        if refused:
            usable[usable] = [row.tobytes() not in refused for row in self._layouts[usable]]
        usable[: self._parts] = True
        return usable

    def _forget_dearest(self, rest: Remainder, loss: Floats) -> None:
        """Only once there are too many layouts. Those of the basis stay, so that the next solve starts from it."""
        most = TUNING.columns_per_part * int(np.count_nonzero(rest.left))
        if len(self._layouts) <= self._parts + most:
            return
        loss[~self._usable(rest)] = np.inf
        spare = np.setdiff1d(np.arange(self._parts, len(loss)), self._basis())
        dearest = np.sort(spare[np.argsort(loss[spare], kind="stable")[most // 2 :]])
        self._known.difference_update(row.tobytes() for row in self._layouts[dearest])
        self._layouts = np.delete(self._layouts, dearest, axis=0)
        self._highs.deleteCols(len(dearest), dearest.astype(np.int32))

    def _add_triples(self, fractions: Fractions, left: Ints) -> int:
        """They take the place of those that no longer bind. Gives how many were added."""
        if fractions.whole.all() or not len(triples := broken_triples(*fractions, left)):
            return 0
        rows_in_basis = -1 - self._basis()
        idle = np.sort(rows_in_basis[rows_in_basis >= self._parts])
        if not len(triples := triples[: TUNING.most_triples - len(self._triples) + len(idle)]):
            return 0
        self._highs.deleteRows(len(idle), idle.astype(np.int32))
        self._triples = np.delete(self._triples, idle - self._parts, axis=0)
        entries = _sparse(pairs_in(self._layouts.astype(np.int64), triples).T)
        most_pairs = pairs_in(left, triples).astype(float)
        self._highs.addRows(len(triples), np.full(len(triples), -np.inf), most_pairs, *entries)
        self._triples = np.concatenate((self._triples, triples))
        return len(triples)


def _sparse(lines: Ints) -> tuple[int, Ints, Ints, Floats]:
    """Rows or columns, as HiGHS takes them."""
    line, place = lines.nonzero()
    return len(place), line.searchsorted(np.arange(len(lines))), place, lines[line, place].astype(float)
