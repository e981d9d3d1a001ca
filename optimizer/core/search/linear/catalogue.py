"""For a small problem, every set of parts that no bound keeps off a piece of stock."""

from collections.abc import Iterator
from itertools import islice

import numpy as np

from ...budget import Budget
from ...kernels import Floats, Ints
from ..model.order import MEMBERS, PLENTY, GridOrder
from ..scales import all_weights
from ..thread import SearchThread
from .full_bars import full_layouts
from .integer_master import MOST_QUANTITY

MOST_PARTS = 16
MOST_SETS_LISTED = 3000
MOST_SETS = 500
MOST_PARTS_OF_FULL_BARS = 100
MOST_FULL_BARS, FULL_BARS_PER_SECOND = 3000, 1500


def catalogue_of(thread: SearchThread, order: GridOrder, budget: Budget) -> tuple[Ints, Ints, bool] | None:
    """Each set's stock and copies, and whether no others exist. None if the problem is too large."""
    catalogue = _full_bars(thread, order, budget) if order.least_fill.any() else _any_sets(order)
    if catalogue is None:
        return None
    stock, copies, whole = catalogue
    cuttable = _within_member_limits(order, copies)
    return stock[cuttable], copies[cuttable], whole and not thread.board.task.uneven_groups


def _within_member_limits(order: GridOrder, copies: Ints) -> np.ndarray:
    members = order.blocks[:, MEMBERS]
    return (copies @ members <= order.rules.most_parts) & ((copies > 0) @ members <= order.rules.open_stacks)


def _full_bars(thread: SearchThread, order: GridOrder, budget: Budget) -> tuple[Ints, Ints, bool] | None:
    """Few layouts keep max_waste, so larger problems are within reach."""
    if len(order.need) > MOST_PARTS_OF_FULL_BARS or order.need.max() > MOST_QUANTITY:
        return None
    most = MOST_FULL_BARS
    if not budget.counted:
        most = min(most, int(FULL_BARS_PER_SECOND * budget.seconds_left))
    stock: list[int] = []
    sets: list[tuple[int, ...]] = []
    whole = True
    for kind in range(len(order.supply)):
        if budget.spent:
            return None
        share = max(1, (most - len(sets)) // (len(order.supply) - kind))
        listed, all_listed = full_layouts(order, kind, share, thread.random, budget)
        stock, sets, whole = stock + [kind] * len(listed), sets + listed, whole and all_listed
    return np.array(stock, np.int64), np.array(sets, np.int64).reshape(-1, len(order.need)), whole


def _any_sets(order: GridOrder) -> tuple[Ints, Ints, bool] | None:
    if len(order.need) > MOST_PARTS or order.need.max() > MOST_QUANTITY:
        return None
    # A part may be added to a layout at no loss unless its surplus would then cost a setup to remove.
    harmless = (order.most == PLENTY) | (order.setup == 0 and order.max_patterns == PLENTY)
    if order.rules.awkward or order.tariff.priced:
        harmless[:] = False
    stock: list[int] = []
    sets: list[tuple[int, ...]] = []
    for kind, (length, width) in enumerate(zip(order.stock_length.tolist(), order.stock_width.tolist(), strict=True)):
        weights = np.unique(all_weights(order, length, width), axis=0).T
        listed = list(islice(_sets(order, weights, np.zeros(weights.shape[1]), ()), MOST_SETS_LISTED))
        known, parts = set(listed), np.flatnonzero(harmless).tolist()
        if width == 1:
            listed = [s for s in listed if not any((*s[:p], s[p] + 1, *s[p + 1 :]) in known for p in parts)]
        sets += [copies for copies in listed if any(copies)]
        stock += [kind] * (len(sets) - len(stock))
        if len(known) == MOST_SETS_LISTED or len(sets) > MOST_SETS:
            return None
    return np.array(stock, np.int64), np.array(sets, np.int64).reshape(-1, len(order.need)), True


def _sets(order: GridOrder, weights: Floats, load: Floats, chosen: tuple[int, ...]) -> Iterator[tuple[int, ...]]:
    """Every vector of copies that stays within all the weights."""
    part = len(chosen)
    if part == len(order.need):
        yield chosen
        return
    for copies in range(min(order.need[part], order.rules.knives - sum(chosen)) + 1):
        if copies and (load := load + weights[part]).max() > 1 + 1e-12:
            return
        yield from _sets(order, weights, load, (*chosen, copies))
