"""The least stock that each number of patterns allows, from an LP whose columns are patterns with their runs.

The LP only suggests prices for its rows. The bound follows from the best column at these prices, whatever they are.
"""

from typing import NamedTuple

import numpy as np

from ...budget import Budget
from ..model.order import GridOrder, setups_matter
from ..scoreboard import Scoreboard
from ..thread import ITERATIONS_PER_SECOND, SearchThread, seconds_in
from .run_columns import COLUMNS, HELPS, MARGIN, RunProgram, Runs, band_ends, most_copies


class SetupTuning(NamedTuple):
    """A higher bound against the time for one round."""

    most_parts: int = 60
    most_stock: int = 4
    most_sheet_pieces: int = 400  # sheets count only by area here, which says little of a large order
    most_choices: int = 3000
    columns_per_round: int = 40
    smoothing: float = 0.6  # the weight of the best prices so far against the LP's
    cells_per_iteration: int = 3_000_000
    least_rounds: int = 15  # fewer prove too little to be worth starting


TUNING = SetupTuning()


def setups_weigh(board: Scoreboard) -> bool:
    task, order = board.task, board.task.order
    if board.scarce or task.uneven_groups or not setups_matter(order) or not any(task.price_units):
        return False
    if task.grid.sheets and order.need.sum() > TUNING.most_sheet_pieces:
        return False
    choices = np.minimum(most_copies(order), order.stock_size.max() // order.size).sum()
    small = len(order.need) <= TUNING.most_parts and len(order.supply) <= TUNING.most_stock
    return bool(small and choices <= TUNING.most_choices)


def _iterations_per_round(order: GridOrder) -> int:
    room = order.stock_size.max()
    useful = np.minimum(np.ceil(order.need / band_ends(order)[:-1, None]), room // order.size)
    cells = np.minimum(useful, order.rules.knives).sum() * min(room, COLUMNS.most_cells) * len(order.supply)
    return 1 + int(cells) // TUNING.cells_per_iteration


def bound_setups(thread: SearchThread, budget: Budget) -> None:
    """Work on the number of patterns whose bound is the weakest, until no column helps there."""
    board, bounds, task = thread.board, thread.board.bounds, thread.board.task
    iterations = _iterations_per_round(task.order)
    if iterations * TUNING.least_rounds > seconds_in(budget) * ITERATIONS_PER_SECOND:
        return
    runs, best = Runs(board), board.best
    program = RunProgram(board, runs)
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
            helping = helping[gain[helping] > HELPS]
            if added := program.add(runs.cost[helping], covered[helping]):
                break
        # Stock comes in whole steps, so the bound is final once the LP's cost is no longer above it.
        if not added or (patterns and cost * runs.unit <= bounds.stock_in(patterns)):
            if (weakest := bounds.cheapest_patterns()) == patterns or weakest >= len(least):
                return
            patterns, centre, highest = weakest, None, -np.inf
