"""Every layout of a bar whose parts weigh enough, for any whole weights."""

import numpy as np

from ...budget import Budget
from ...kernels import Floats, Ints
from ...layout import COLUMNS, LEVEL, PART
from ..model.order import GridOrder

# Filling the table visits no more cells than this. A longer bar is scaled down, with parts rounding down.
MOST_CELLS = 3_000_000
MOST_CELLS_ALONG = 20_000
HEAVIEST = 2**36


def whole_weights(prices: Floats) -> Ints:
    return (prices / (prices.max() or 1.0) * HEAVIEST).astype(np.int64)


def bar_rows(copies: Ints) -> Ints:
    rows = np.zeros((copies.sum(), COLUMNS), np.int64)
    rows[:, PART], rows[:, LEVEL] = np.arange(len(copies)).repeat(copies), 1
    return rows


class HeavyBars:
    """`most` is a proven limit on the weight of one bar."""

    def __init__(self, order: GridOrder, stock: int, weights: Ints) -> None:
        self._order, self._weights, self._room = order, weights, int(order.stock_length[stock])
        self._parts = np.argsort(-order.length, kind="stable").tolist()
        self._fitting = np.minimum(np.minimum(order.need, self._room // order.length), order.rules.knives)
        passes = max(len(weights), int(self._fitting.sum()))
        self._scale = -(-self._room // min(MOST_CELLS_ALONG, MOST_CELLS // passes))
        # By place in `_parts` and by room: the most that the parts from there on can weigh.
        self._to_come = np.zeros((len(weights) + 1, self._room // self._scale + 1), np.int64)
        for place, part in reversed(list(enumerate(self._parts))):
            row, cells = self._to_come[place], int(order.length[part]) // self._scale
            row[:] = self._to_come[place + 1]
            for _ in range(self._fitting[part]):
                row[cells:] = np.maximum(row[cells:], row[: len(row) - cells] + weights[part])
        self.most = int(self._to_come[0, -1])

    def at_least(self, least: int, most_listed: int, budget: Budget, all_or_none: bool = False) -> tuple[Ints, bool]:
        """Copies by layout and part, and whether there are no others. Too long a list keeps its heaviest."""
        order, whole, steps = self._order, True, []
        room, weight, knives = np.array([self._room]), np.zeros(1, np.int64), np.array([order.rules.knives])
        for place, part in enumerate(self._parts):
            if budget.spent or (all_or_none and not whole):
                return np.zeros((0, len(self._parts)), np.int64), False
            choices = 1 + np.minimum(np.minimum(room // order.length[part], knives), self._fitting[part])
            parent = np.arange(len(room)).repeat(choices)
            taken = np.arange(len(parent)) - (choices.cumsum() - choices)[parent]
            room, weight = room[parent] - taken * order.length[part], weight[parent] + taken * self._weights[part]
            promise = weight + self._to_come[place + 1, room // self._scale]
            kept = np.flatnonzero(promise >= least)
            if len(kept) > most_listed:
                kept, whole = np.argpartition(-promise, most_listed)[:most_listed], False
            parent, taken = parent[kept], taken[kept]
            room, weight, knives = room[kept], weight[kept], knives[parent] - taken
            steps.append((part, parent.astype(np.int32), taken.astype(np.int16)))
        budget.tick()
        copies, layouts = np.zeros((len(self._parts), len(room)), np.int64), np.arange(len(room))
        for part, parent, taken in reversed(steps):
            copies[part], layouts = taken[layouts], parent[layouts]
        return copies.T, whole
