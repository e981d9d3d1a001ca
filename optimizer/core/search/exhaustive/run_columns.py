"""Columns that are a pattern with its run, and the LP over them.

A column covers some share of each part's quantity, and never more than all of it (Vanderbeck). The shares of a part
add up to 1 in any plan, and so do their rounded forms: if no pattern covers a part alone, for example, it takes two.
"""

from typing import NamedTuple

import highspy
import numpy as np

from ...budget import Budget
from ...kernels import Floats, Ints
from ..linear.master import OPTIONS
from ..model.order import GridOrder
from ..scoreboard import Scoreboard
from .choices import Choices

# Far more than sums of floats can be off by, as a share.
MARGIN = 1e-9
# A column that saves less than this share of a piece of stock is lost in the LP's rounding.
HELPS = 1e-6


class RunColumnTuning(NamedTuple):
    """A higher bound against the time for one round."""

    most_cells: int = 2500
    most_runs: int = 250  # beyond so many, runs of nearly one length count as one
    roundings: tuple[int, ...] = (1, 2, 3)
    slopes: Floats = np.concatenate((np.linspace(0.9, 1.1, 21), np.geomspace(0.01, 10, 20)))


COLUMNS = RunColumnTuning()


def most_copies(order: GridOrder) -> Ints:
    return np.minimum(order.need, order.rules.knives)


def band_ends(order: GridOrder) -> Ints:
    """The shortest run of each band, and then one more than the longest that is of use."""
    most = int(order.need.max())
    if most <= COLUMNS.most_runs:
        return np.arange(1, most + 2)
    return np.unique(np.rint(np.geomspace(1, most + 1, COLUMNS.most_runs)).astype(np.int64))


def covered_by(made: Ints, need: Ints) -> Floats:
    """In the last axis, the share of each part's need, and then each rounded form of those shares."""
    return counted_in_rows(made, need) / counted_in_rows(need, need)


def counted_in_rows(made: Ints, need: Ints) -> Ints:
    """The same in whole numbers. The columns of a plan add up to at least what the whole need counts."""
    made = np.minimum(made, need)
    # Shares that add up to 1 make more than `steps` steps, if each counts one step more than it fills.
    rounded = [np.where(made > 0, made * steps // need + 1, 0) for steps in COLUMNS.roundings]
    return np.concatenate((made, *rounded), axis=-1)


class Runs:
    """Every stock with every length of run. A band of runs costs as its shortest, and covers as its longest."""

    def __init__(self, board: Scoreboard) -> None:
        task, order = board.task, board.task.order
        self.unit = next(units for units in task.price_units if units)
        self.price: Floats = np.array([units / self.unit for units in task.price_units])
        self._order, ends = order, band_ends(order)
        shortest, self._longest = ends[:-1], ends[1:] - 1
        self.cost = np.outer(self.price, shortest).ravel()
        sizes = [length * width for length, width in task.sizes]
        self._stocks = []
        for length, width in zip(order.stock_length.tolist(), order.stock_width.tolist(), strict=True):
            choices = Choices(sizes, most_copies(order), length * width, COLUMNS.most_cells)
            covered = covered_by(np.outer(self._longest, choices.copies), order.need[choices.part])
            allowed = np.outer(shortest, choices.copies) <= order.most[choices.part]
            shape = len(shortest), 1 + len(COLUMNS.roundings), len(choices.part)
            self._stocks.append((choices, covered.reshape(shape) * allowed[:, None]))

    def best_columns(self, prices: Floats) -> tuple[Floats, Floats]:
        """By stock and run, the most that a column is worth at these prices, and what that column covers."""
        worth, covered, by_part = [], [], prices.reshape(-1, len(self._order.need))
        for choices, coverage in self._stocks:
            totals, copies = choices.best(np.einsum("rkc,kc->rc", coverage, by_part[:, choices.part]))
            worth.append(totals)
            covered.append(covered_by(copies * self._longest[:, None], self._order.need))
        return np.concatenate(worth), np.concatenate(covered)

    def least_stock(self, load: float, worth: Floats, most_patterns: int) -> Floats:
        """By the number of patterns. At any slope, no column is worth more than slope × its cost + some extra."""
        extra = np.maximum(0, worth * (1 + MARGIN) - np.outer(COLUMNS.slopes, self.cost)).max(axis=1)
        return ((load * (1 - MARGIN) - np.outer(np.arange(most_patterns + 1), extra)) / COLUMNS.slopes).max(axis=1)


class RunProgram:
    """The LP. Its last row counts the patterns, and its first column pays for those beyond the limit."""

    def __init__(self, board: Scoreboard, runs: Runs) -> None:
        task, best, unit = board.task, board.best, runs.unit
        self.setup = task.setup_units / unit
        self._fine = self.setup + task.stock_units(board.best) / unit + 1
        self._known: set[bytes] = set()
        self._highs = highspy.Highs()
        for option, value in OPTIONS.items():
            self._highs.setOptionValue(option, value)
        self._rows, nothing = len(task.order.need) * (1 + len(COLUMNS.roundings)), np.zeros(0, np.int32)
        self._highs.addRows(
            self._rows, np.ones(self._rows), np.full(self._rows, np.inf), 0, nothing, nothing, np.zeros(0)
        )
        self._highs.addRow(-np.inf, 0, 0, nothing, np.zeros(0))
        self._highs.addCol(self.setup, 0, np.inf, 1, np.array([self._rows], np.int32), np.array([-1.0]))
        made = best.count[:, None] * best.matrix(task.order)
        self.add(runs.price[best.stock] * best.count.astype(float), covered_by(made, task.order.need))

    def add(self, costs: Floats, covered: Floats) -> int:
        """Gives how many columns were new."""
        known = len(self._known)
        for cost, column in zip(costs, covered, strict=True):
            if (key := np.append(column, cost).tobytes()) not in self._known:
                self._known.add(key)
                entries = np.append(column, 1.0)
                rows = np.flatnonzero(entries).astype(np.int32)
                self._highs.addCol(cost, 0, np.inf, len(rows), rows, entries[rows])
        return len(self._known) - known

    def solve(self, patterns: int | None, budget: Budget) -> tuple[Floats, float, float] | None:
        """The prices of the rows and of a pattern, and the cost. With no limit, every pattern pays for its setup."""
        if budget.spent:
            return None
        if patterns:
            self._highs.changeRowBounds(self._rows, -np.inf, patterns)
            self._highs.changeColCost(0, self._fine)
        self._highs.setOptionValue("time_limit", self._highs.getRunTime() + budget.seconds_left)
        self._highs.run()
        budget.tick()
        if self._highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            return None
        duals = np.array(self._highs.getSolution().row_dual)
        return np.maximum(0, duals[:-1]), -duals[-1], self._highs.getObjectiveValue()
