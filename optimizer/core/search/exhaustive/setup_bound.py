"""The least stock that each number of patterns allows, from an LP whose columns are patterns with their runs.

A column covers some share of each part's quantity, and never more than all of it (Vanderbeck). The shares of a part
add up to 1 in any plan, and so do their rounded forms: if no pattern covers a part alone, for example, it takes two.
The LP only suggests prices for those rows. The bound follows from the best column at these prices, whatever they are.
"""

from typing import NamedTuple

import highspy
import numpy as np

from ...budget import Budget
from ...kernels import Floats, Ints
from ..linear.master import OPTIONS
from ..model.order import GridOrder, setups_matter
from ..scoreboard import Scoreboard
from ..thread import ITERATIONS_PER_SECOND, SearchThread, seconds_in
from .choices import Choices

# Far more than sums of floats can be off by.
MARGIN = 1e-9


class SetupTuning(NamedTuple):
    """A higher bound against the time for one round."""

    most_parts: int = 60
    most_stock: int = 4
    most_sheet_pieces: int = 400  # sheets count only by area here, which says little of a large order
    most_choices: int = 3000
    most_cells: int = 2500
    most_runs: int = 250  # beyond so many, runs of nearly one length count as one
    roundings: tuple[int, ...] = (1, 2, 3)
    columns_per_round: int = 40
    smoothing: float = 0.6  # the weight of the best prices so far against the LP's
    cells_per_iteration: int = 3_000_000
    least_rounds: int = 15  # fewer prove too little to be worth starting
    slopes: Floats = np.concatenate((np.linspace(0.9, 1.1, 21), np.geomspace(0.01, 10, 20)))


TUNING = SetupTuning()


def setups_weigh(board: Scoreboard) -> bool:
    task, order = board.task, board.task.order
    if board.scarce or task.uneven_groups or not setups_matter(order) or not any(task.price_units):
        return False
    if task.grid.sheets and order.need.sum() > TUNING.most_sheet_pieces:
        return False
    choices = np.minimum(_most_copies(order), order.stock_size.max() // order.size).sum()
    small = len(order.need) <= TUNING.most_parts and len(order.supply) <= TUNING.most_stock
    return bool(small and choices <= TUNING.most_choices)


def _most_copies(order: GridOrder) -> Ints:
    return np.minimum(order.need, order.rules.knives)


def _band_ends(order: GridOrder) -> Ints:
    """The shortest run of each band, and then one more than the longest that is of use."""
    most = int(order.need.max())
    if most <= TUNING.most_runs:
        return np.arange(1, most + 2)
    return np.unique(np.rint(np.geomspace(1, most + 1, TUNING.most_runs)).astype(np.int64))


def _iterations_per_round(order: GridOrder) -> int:
    room = order.stock_size.max()
    useful = np.minimum(np.ceil(order.need / _band_ends(order)[:-1, None]), room // order.size)
    cells = np.minimum(useful, order.rules.knives).sum() * min(room, TUNING.most_cells) * len(order.supply)
    return 1 + int(cells) // TUNING.cells_per_iteration


def bound_setups(thread: SearchThread, budget: Budget) -> None:
    """Work on the number of patterns whose bound is the weakest, until no column helps there."""
    board, bounds, task = thread.board, thread.board.bounds, thread.board.task
    iterations = _iterations_per_round(task.order)
    if iterations * TUNING.least_rounds > seconds_in(budget) * ITERATIONS_PER_SECOND:
        return
    runs, program = _Runs(board), _RunProgram(board)
    best = board.best
    program.add(
        runs.price[best.stock] * best.count.astype(float),
        _covered(best.count[:, None] * best.matrix(task.order), task.order.need),
    )
    patterns, centre, highest = None, None, -np.inf
    while (answer := program.solve(patterns, budget)) is not None:
        prices, pattern_price, cost = answer
        added = 0
        for trial in (prices,) if centre is None else (centre + (prices - centre) * (1 - TUNING.smoothing), prices):
            worth, covered = runs.best_columns(trial)
            budget.tick(iterations)
            least = runs.least_stock(trial.sum(), worth, len(best) + len(task.order.need))
            bounds.prove_patterns(trial.sum() / max(worth.max(), MARGIN) * (1 - MARGIN))
            bounds.prove_stock_by_patterns((least * runs.unit).tolist())
            reached = least[patterns] if patterns else (least + program.setup * np.arange(len(least))).min()
            if reached > highest:
                centre, highest = trial, reached
            gain = covered @ prices - runs.cost - pattern_price
            helping = np.argsort(-gain, kind="stable")[: TUNING.columns_per_round]
            helping = helping[gain[helping] > 1e-6]
            if added := program.add(runs.cost[helping], covered[helping]):
                break
        # Stock comes in whole steps, so the bound is final once the LP's cost is no longer above it.
        if not added or (patterns and cost * runs.unit <= bounds.stock_in(patterns)):
            if (weakest := bounds.cheapest_patterns()) == patterns or weakest >= len(least):
                return
            patterns, centre, highest = weakest, None, -np.inf


def _covered(made: Ints, need: Ints) -> Floats:
    """In the last axis, the share of each part's need, and then each rounded form of those shares."""
    made = np.minimum(made, need)
    # Shares that add up to 1 make more than `steps` steps, if each counts one step more than it fills.
    rounded = [np.where(made > 0, made * steps // need + 1, 0) / (steps + 1) for steps in TUNING.roundings]
    return np.concatenate((made / need, *rounded), axis=-1)


class _Runs:
    """Every stock with every length of run. A band of runs costs as its shortest, and covers as its longest."""

    def __init__(self, board: Scoreboard) -> None:
        task, order = board.task, board.task.order
        self.unit = next(units for units in task.price_units if units)
        self.price: Floats = np.array([units / self.unit for units in task.price_units])
        self._order, ends = order, _band_ends(order)
        shortest, self._longest = ends[:-1], ends[1:] - 1
        self.cost = np.outer(self.price, shortest).ravel()
        sizes = [length * width for length, width in task.sizes]
        self._stocks = []
        for length, width in zip(order.stock_length.tolist(), order.stock_width.tolist(), strict=True):
            choices = Choices(sizes, _most_copies(order), length * width, TUNING.most_cells)
            covered = _covered(np.outer(self._longest, choices.copies), order.need[choices.part])
            allowed = np.outer(shortest, choices.copies) <= order.most[choices.part]
            shape = len(shortest), 1 + len(TUNING.roundings), len(choices.part)
            self._stocks.append((choices, covered.reshape(shape) * allowed[:, None]))

    def best_columns(self, prices: Floats) -> tuple[Floats, Floats]:
        """By stock and run, the most that a column is worth at these prices, and what that column covers."""
        worth, covered, by_part = [], [], prices.reshape(-1, len(self._order.need))
        for choices, coverage in self._stocks:
            totals, copies = choices.best(np.einsum("rkc,kc->rc", coverage, by_part[:, choices.part]))
            worth.append(totals)
            covered.append(_covered(copies * self._longest[:, None], self._order.need))
        return np.concatenate(worth), np.concatenate(covered)

    def least_stock(self, load: float, worth: Floats, most_patterns: int) -> Floats:
        """By the number of patterns. At any slope, no column is worth more than slope × its cost + some extra."""
        extra = np.maximum(0, worth * (1 + MARGIN) - np.outer(TUNING.slopes, self.cost)).max(axis=1)
        return ((load * (1 - MARGIN) - np.outer(np.arange(most_patterns + 1), extra)) / TUNING.slopes).max(axis=1)


class _RunProgram:
    """The LP. Its last row counts the patterns, and its first column pays for those beyond the limit."""

    def __init__(self, board: Scoreboard) -> None:
        task = board.task
        unit = next(units for units in task.price_units if units)
        self.setup = task.setup_units / unit
        self._fine = self.setup + task.stock_units(board.best) / unit + 1
        self._known: set[bytes] = set()
        self._highs = highspy.Highs()
        for option, value in OPTIONS.items():
            self._highs.setOptionValue(option, value)
        self._rows, nothing = len(task.order.need) * (1 + len(TUNING.roundings)), np.zeros(0, np.int32)
        self._highs.addRows(
            self._rows, np.ones(self._rows), np.full(self._rows, np.inf), 0, nothing, nothing, np.zeros(0)
        )
        self._highs.addRow(-np.inf, 0, 0, nothing, np.zeros(0))
        self._highs.addCol(self.setup, 0, np.inf, 1, np.array([self._rows], np.int32), np.array([-1.0]))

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
