"""Plans with less stock than the best one, where that leaves almost nothing to waste.

Give each part a weight, and value weight at the best rate that any stock offers. A layout's loss is what its stock
costs beyond its weight, and a plan costs the weight of the order plus its losses. A cheaper plan can therefore use only
layouts of little loss. They are listed and searched, all in whole numbers.
"""

from collections import Counter
from collections.abc import Callable
from fractions import Fraction
from functools import partial
from typing import NamedTuple

import numpy as np

from ...budget import Budget
from ...kernels import Ints
from ..model.order import setups_matter
from ..model.plan import GridPlan
from ..model.task import Task
from ..scoreboard import Scoreboard
from ..thread import SearchThread
from .assembly import Assembly
from .bar_listing import HeavyBars, bar_rows, whole_weights
from .ceiling import EXACT_FLOATS
from .partition import Partition


class FitTuning(NamedTuple):
    """Where the lists grow too long to be worth trying."""

    most_stock: int = 6
    most_bars: int = 200
    most_bar_parts: int = 250
    most_on_a_bar: int = 60
    most_bar_layouts: int = 30_000
    most_sheet_pieces: int = 60
    any_slack_pieces: int = 14  # so few pieces are tried whatever they leave over,
    most_slack: float = 0.15  # and more if they leave at most this share of one sheet
    listing_share: float = 0.7


TUNING = FitTuning()


class Listing(NamedTuple):
    """Layouts of one stock."""

    copies: Ints
    whole: bool
    rows: Callable[[int], Ints | None]


def may_fit_tighter(board: Scoreboard) -> bool:
    task, order = board.task, board.task.order
    if task.maximising or not board.bounds.stock_suffices or (board.short and not task.grid.sheets):
        return False
    if order.rules.awkward or order.least_fill.any() or len(order.supply) > TUNING.most_stock:
        return False
    if min(task.price_units) == 0 or _cheaper_stock(board) < board.bounds.stock:
        return False
    if not task.grid.sheets:
        small = len(order.need) <= TUNING.most_bar_parts and order.rules.knives <= TUNING.most_on_a_bar
        return bool(small and not setups_matter(order) and board.best.count.sum() <= TUNING.most_bars)
    pieces = order.need.sum()
    if pieces > TUNING.most_sheet_pieces or order.stock_size.max() * TUNING.most_sheet_pieces >= EXACT_FLOATS:
        return False
    affordable = _cheaper_stock(board) * (order.stock_size / np.array(task.price_units, float)).max()
    slack = (affordable - order.size @ order.need) / order.stock_size.max()
    return bool(pieces <= TUNING.any_slack_pieces or slack <= TUNING.most_slack)


def _cheaper_stock(board: Scoreboard) -> int:
    """The most that a plan with less stock than the best can pay for it. While parts are short, any plan will do."""
    if board.short:
        order = board.task.order
        return sum(map(int.__mul__, board.task.price_units, np.minimum(order.supply, order.need.sum()).tolist()))
    return board.task.stock_units(board.best) - board.bounds.price_step


def fit_tighter(thread: SearchThread, budget: Budget) -> None:
    board, task, order = thread.board, thread.board.task, thread.board.task.order
    stocks, prices = range(len(order.supply)), task.price_units
    listers: list[Callable[[int, Budget], Listing]]
    if task.grid.sheets:
        weights, holds = order.length * order.width, (order.stock_length * order.stock_width).tolist()
        listers = [partial(_list_sheets, task, stock) for stock in stocks]
    else:
        weights = whole_weights(board.prices)
        bars = [HeavyBars(order, stock, weights) for stock in stocks]
        holds, listers = [bar.most for bar in bars], [partial(_list_bars, bar) for bar in bars]
    if not any(holds):
        return
    # Losses are counted in units of money over the rate's denominator.
    rate = min(Fraction(price, hold) for price, hold in zip(prices, holds, strict=True) if hold)
    load = rate.numerator * sum(map(int.__mul__, weights.tolist(), order.need.tolist()))
    cheaper = _cheaper_stock(board)
    allowance = cheaper * rate.denominator - load

    listings, listing_budget = [], budget.share(TUNING.listing_share)
    for stock in stocks:
        least = max(0, -((allowance - prices[stock] * rate.denominator) // rate.numerator))
        listings.append(listers[stock](min(least, holds[stock] + 1), listing_budget.share(1 / (len(stocks) - stock))))
    layouts = sorted(
        (prices[stock] * rate.denominator - rate.numerator * weight, stock, number)
        for stock, listing in enumerate(listings)
        for number, weight in enumerate((listing.copies @ weights).tolist())
    )
    first_of = np.cumsum([0, *(len(listing.copies) for listing in listings)])
    stock_of, numbers = np.array([layout[1:] for layout in layouts], np.int64).reshape(-1, 2).T
    copies = np.concatenate([listing.copies for listing in listings])[first_of[stock_of] + numbers]
    if budget.spent:
        return
    partition = Partition(stock_of, copies, [layout[0] for layout in layouts], order.need, order.supply, allowance)
    for chosen in partition.plans(budget):
        cheaper = sum(prices[stock_of[layout]] for layout in chosen) - board.bounds.price_step
        partition.allowance = cheaper * rate.denominator - load
        runs = [(stock_of[k], run, listings[stock_of[k]].rows(numbers[k])) for k, run in Counter(chosen).items()]
        board.offer(GridPlan.of([(stock, run, rows) for stock, run, rows in runs if rows is not None]))
    # A router can cut layouts that were not listed.
    every_cut = not task.grid.sheets or task.problem.cuts == "guillotine"
    if every_cut and partition.exhausted and not board.short and all(listing.whole for listing in listings):
        board.bounds.prove_stock(cheaper + board.bounds.price_step)


def _list_bars(bars: HeavyBars, least: int, budget: Budget) -> Listing:
    copies, whole = bars.at_least(least, TUNING.most_bar_layouts, budget)
    return Listing(copies, whole, lambda number: bar_rows(copies[number]))


def _list_sheets(task: Task, stock: int, least: int, budget: Budget) -> Listing:
    """Ends early with a layout that holds the whole order, since no other of this stock is then of use."""
    order, blocks = task.order, []
    assembly, everything = Assembly(task, stock, order.size, max(1, least)), order.size @ order.need
    for found in assembly.rounds(budget):
        if len(complete := found[assembly.values(found) == everything]):
            return Listing(assembly.copies(complete[:1]), True, lambda _: assembly.rows(complete[0]))
        blocks += found.tolist()
    copies, first = np.unique(assembly.copies(np.array(blocks, np.int64)), axis=0, return_index=True)
    return Listing(copies, assembly.most_unseen < assembly.least, lambda number: assembly.rows(blocks[first[number]]))
