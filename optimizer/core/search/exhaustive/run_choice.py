"""Bars with setups and few layouts: an integer program over the patterns and runs that a cheaper plan could have.

At the LP's prices, a plan of so many patterns costs the LP's bound plus the losses of its columns. One that beats the
best plan can therefore use only columns of little loss. Their program has nothing but small whole numbers in it.
"""

from math import floor
from typing import NamedTuple

import numpy as np
import pulp

from ...budget import Budget
from ...kernels import Floats, Ints
from ...programs import solve_program
from ..linear.integer_master import UNDER_ONE_UNIT
from ..linear.objective import WholeObjective
from ..model.order import PLENTY, GridOrder
from ..model.plan import GridPlan
from ..scoreboard import Scoreboard
from ..thread import SearchThread, seconds_in
from .bar_listing import HeavyBars, bar_rows
from .run_columns import HELPS, MARGIN, RunProgram, Runs, counted_in_rows, covered_by
from .setup_bound import setups_weigh

# In steps of the prices. With more, one step would come near to HiGHS's tolerances.
MOST_STOCK_COST = 1_000_000


class ChoiceTuning(NamedTuple):
    """Where the lists grow too long to be worth trying."""

    most_on_a_bar: int = 60
    longest_run: int = 400
    most_layouts: int = 20_000
    layouts_times_runs_per_second: int = 1_000_000
    columns_per_second: int = 2500  # in one program,
    most_columns: int = 20_000  # however long it may take


TUNING = ChoiceTuning()


class Columns(NamedTuple):
    """Column k cuts `copies[layout[k]]` from `stock[k]`, `run[k]` times."""

    copies: Ints
    layout: Ints
    stock: Ints
    run: Ints

    def only(self, keep: np.ndarray) -> "Columns":
        return Columns(self.copies, self.layout[keep], self.stock[keep], self.run[keep])


def has_few_layouts(board: Scoreboard) -> bool:
    """As far as can be told without listing them."""
    task, order = board.task, board.task.order
    if task.grid.sheets or order.rules.awkward or order.least_fill.any() or board.rank.breaks_limits:
        return False
    if order.rules.knives > TUNING.most_on_a_bar or order.need.max() > TUNING.longest_run:
        return False
    return setups_weigh(board) and board.rank.cost <= MOST_STOCK_COST * board.bounds.price_step


def choose_runs(thread: SearchThread, budget: Budget) -> None:
    """Work on the number of patterns whose bound is the weakest, for as long as that bound rises."""
    board, bounds, task = thread.board, thread.board.bounds, thread.board.task
    if (columns := _every_column(task.order, budget)) is None:
        return
    runs = Runs(board)
    program = RunProgram(board, runs)
    while bounds.cost < board.rank.cost:
        patterns = bounds.cheapest_patterns()
        if (prices := _best_prices(runs, program, patterns, budget)) is None:
            return
        gains = _worth(columns, prices, task.order.need) - runs.price[columns.stock] * columns.run
        # No plan of so many patterns has less stock than this plus its losses. Both are in the task's units.
        least = (prices.sum() - patterns * gains.max()) * runs.unit
        least -= MARGIN * patterns * (prices.sum() + abs(gains.max())) * runs.unit
        losses = (gains.max() - gains) * runs.unit

        most, known = int(board.rank.cost) - task.setup_units * patterns - 1, bounds.stock_in(patterns)
        affordable = min(TUNING.most_columns, int(TUNING.columns_per_second * seconds_in(budget)))
        if affordable < len(losses):
            most = min(most, floor(least + np.partition(losses, affordable)[affordable]) - 1)
        if most >= known:
            _choose(board, columns.only(losses <= most - least), patterns, most, budget)
        if bounds.stock_in(patterns) == known:
            return


def _every_column(order: GridOrder, budget: Budget) -> Columns | None:
    """None if they are too many. Any plan can be made of these at no greater cost, in as many runs."""
    longest = int(order.need.max())
    affordable = int(TUNING.layouts_times_runs_per_second * seconds_in(budget)) // longest
    most = min(TUNING.most_layouts, affordable) // len(order.supply)
    listed = []
    for stock in range(len(order.supply)):
        copies, whole = HeavyBars(order, stock, np.ones_like(order.need)).at_least(1, most, budget, all_or_none=True)
        if not whole:
            return None
        listed.append(copies)
    copies, stocks = np.concatenate(listed), np.arange(len(listed)).repeat([len(copies) for copies in listed])

    # A run is too long if it passes a limit, if it could spare a copy of some part, or if it could spare a bar.
    held, each = copies > 0, np.maximum(copies, 1)
    within_limits = np.where(held, order.most // each, longest).min(axis=1)
    every_copy_needed = np.where(copies > 1, (order.need - 1) // np.maximum(each - 1, 1), longest).min(axis=1)
    every_bar_needed = np.where(held, -(-order.need // each), 0).max(axis=1)
    last = np.minimum.reduce([within_limits, every_copy_needed, every_bar_needed, order.supply[stocks]])
    # It is too short if it would have use for one more copy that fits, and whose surplus is free.
    room = order.stock_length[stocks] - copies @ order.length
    room[copies.sum(axis=1) == order.rules.knives] = 0
    addable = (order.length <= room[:, None]) & (order.most == PLENTY)
    first = np.where(addable, np.where(held, -(-order.need // each), longest + 1), 1).max(axis=1)

    choices = np.maximum(0, last - first + 1)
    layout = np.arange(len(copies)).repeat(choices)
    run = first[layout] + np.arange(len(layout)) - (choices.cumsum() - choices)[layout]
    return Columns(copies, layout, stocks[layout], run)


def _best_prices(runs: Runs, program: RunProgram, patterns: int, budget: Budget) -> Floats | None:
    while (answer := program.solve(patterns, budget)) is not None:
        prices, pattern_price, _ = answer
        worth, covered = runs.best_columns(prices)
        helping = worth - runs.cost - pattern_price > HELPS
        if not program.add(runs.cost[helping], covered[helping]):
            return prices
    return None


def _worth(columns: Columns, prices: Floats, need: Ints) -> Floats:
    made = np.arange(need.max() + 1)[:, None].repeat(len(need), axis=1)
    by_pieces = (covered_by(made, need) * prices).reshape(len(made), -1, len(need)).sum(axis=1)
    worth = np.zeros(len(columns.run))
    for part, copies in enumerate(columns.copies.T):
        worth += by_pieces[np.minimum(copies[columns.layout] * columns.run, need[part]), part]
    return worth


def _choose(board: Scoreboard, columns: Columns, patterns: int, most: int, budget: Budget) -> None:
    """The plan of so many of these columns with the least stock, if that costs at most `most`."""
    order, step = board.task.order, board.bounds.price_step
    beyond = (most // step + 1) * step
    prices = np.array([min(price, beyond) // step for price in board.task.price_units])
    columns = columns.only(prices[columns.stock] * columns.run <= most // step)
    made = columns.copies[columns.layout] * columns.run[:, None]
    if not made.any(axis=0).all():
        board.bounds.prove_stock_in(patterns, beyond)
        return

    program = pulp.LpProblem("runs", pulp.LpMinimize)
    # Two patterns of a plan may be the same column once they are filled up.
    taken = [program.add_variable(f"c{column}", 0, patterns, pulp.LpInteger) for column in range(len(made))]

    def total(amounts: Ints) -> pulp.LpAffineExpression:
        return pulp.LpAffineExpression((taken[k], int(amounts[k])) for k in np.flatnonzero(amounts).tolist())

    cost = total(prices[columns.stock] * columns.run)
    program.setObjective(cost)
    program += cost <= most // step
    program += pulp.lpSum(taken) == patterns
    for row, wanted in zip(counted_in_rows(made, order.need).T, counted_in_rows(order.need, order.need), strict=True):
        program += total(row) >= int(wanted)
    for part in np.flatnonzero(order.most < PLENTY // 2):
        program += total(made[:, part]) <= int(order.most[part])
    for stock in np.flatnonzero(order.supply < PLENTY // 2):
        program += total(columns.run * (columns.stock == stock)) <= int(order.supply[stock])

    answer = solve_program(program, budget, mip_abs_gap=UNDER_ONE_UNIT)
    if answer.found:
        runs = columns.run * np.array([round(variable.varValue or 0) for variable in taken])
        chosen = zip(columns.stock[runs > 0], runs[runs > 0], columns.copies[columns.layout[runs > 0]], strict=True)
        board.offer(GridPlan.of([(stock, run, bar_rows(copies)) for stock, run, copies in chosen]).merged())
    if answer.infeasible:
        board.bounds.prove_stock_in(patterns, beyond)
    elif np.isfinite(answer.bound):
        proven = WholeObjective(most // step, patterns * len(taken)).proven(answer.bound)
        board.bounds.prove_stock_in(patterns, min(beyond, proven * step))
