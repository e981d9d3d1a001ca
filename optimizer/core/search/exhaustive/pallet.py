"""The most copies of one part on a router's sheet, as boxes are loaded on a pallet.

A rectangle is a plain grid of the part, two rectangles side by side, or a pinwheel of five. Only sizes that parts can
fill exactly are considered.
"""

from bisect import bisect_right
from typing import NamedTuple

import numpy as np

from ...budget import Budget
from ...kernels import Ints
from ...layout import COLUMNS, PART, TURNED, X, Y
from ..building import build
from ..model.order import PLENTY
from ..model.plan import GridPlan
from ..thread import SearchThread

Box = tuple[int, int, int, int]  # x, y, length, width


class PalletTuning(NamedTuple):
    """More copies against the time to find them."""

    most_parts: int = 8  # those that fill the most sheets
    most_copies: int = 400
    most_rectangles: int = 12_000
    inner_pinwheels: int = 30_000  # the most to try in a rectangle within the sheet,
    outer_pinwheels: int = 2_000_000  # and in the sheet itself
    rectangles_per_iteration: int = 30


TUNING = PalletTuning()


def load_pallets(thread: SearchThread, budget: Budget) -> GridPlan:
    """Offer a plan that cuts whole sheets of each part first. Gives all the layouts, for the LP."""
    board, order = thread.board, thread.board.task.order
    layouts, plan = [], GridPlan.of()
    if order.rules.awkward:
        return plan
    for part in np.argsort(-order.size * order.need, kind="stable")[: TUNING.most_parts].tolist():
        for stock in range(min(len(order.supply), TUNING.most_parts)):
            room = int(order.stock_length[stock]), int(order.stock_width[stock])
            by_area = int(order.stock_size[stock] // order.size[part])
            by_grid = max((room[0] // a) * (room[1] // b) for a, b in _both_ways(*board.task.sizes[part]))
            wanted = min(int(order.need[part]), order.rules.knives)
            if not order.turns[part] or not 0 < by_grid < min(by_area, wanted) or by_area > TUNING.most_copies:
                continue
            rows = _Pallet(board.task.sizes[part], room).rows(part, budget)[:wanted]
            layouts.append((stock, 1, rows))
            rest = plan.leaves(order)
            if len(rows):
                plan += GridPlan.of([(stock, min(rest.need[part] // len(rows), rest.supply[stock]), rows)])
    if len(plan):
        rest = plan.leaves(order)._replace(max_patterns=PLENTY)
        if (tail := build(thread, rest, board.task.prices_by_size, budget)) is not None:
            board.offer(plan + tail)
    return GridPlan.of(layouts)


def _both_ways(length: int, width: int) -> tuple[tuple[int, int], tuple[int, int]]:
    return (length, width), (width, length)


class _Pallet:
    def __init__(self, part: tuple[int, int], room: tuple[int, int]) -> None:
        self._part = part
        self._xs, self._ys = self._fillable(room[0]), self._fillable(room[1])
        self._pieces: dict[tuple[int, int], list[Box]] = {}  # of the rectangles that are no plain grid

    def _fillable(self, room: int) -> Ints:
        length, width = self._part
        return np.unique([x for start in range(0, room + 1, length) for x in range(start, room + 1, width)])

    def rows(self, part: int, budget: Budget) -> Ints:
        """No rows if the budget ends first, or the sizes are too many."""
        if len(self._xs) * len(self._ys) > TUNING.most_rectangles or not self._count(budget):
            return np.zeros((0, COLUMNS), np.int64)
        spots, waiting = [], [(0, 0, int(self._xs[-1]), int(self._ys[-1]))]
        while waiting:
            x, y, length, width = waiting.pop()
            cell = bisect_right(self._xs, length) - 1, bisect_right(self._ys, width) - 1
            if cell in self._pieces:
                waiting += [(x + dx, y + dy, a, b) for dx, dy, a, b in self._pieces[cell]]
                continue
            a, b = max(_both_ways(*self._part), key=lambda way: (length // way[0]) * (width // way[1]))
            turned = (a, b) != self._part
            spots += [(turned, x + i * a, y + j * b) for i in range(length // a) for j in range(width // b)]
        rows = np.zeros((len(spots), COLUMNS), np.int64)
        rows[:, PART], rows[:, [TURNED, X, Y]] = part, spots
        return rows

    def _count(self, budget: Budget) -> bool:
        xs, ys, (a, b) = self._xs, self._ys, self._part
        self._copies = np.maximum(np.outer(xs // a, ys // b), np.outer(xs // b, ys // a))
        # By two sizes, the largest that fits between them.
        self._x_between = np.maximum(0, xs.searchsorted(xs[:, None] - xs, side="right") - 1)
        self._y_between = np.maximum(0, ys.searchsorted(ys[:, None] - ys, side="right") - 1)
        for done, (i, j) in enumerate(np.ndindex(self._copies.shape)):
            if done % TUNING.rectangles_per_iteration == 0:
                budget.tick()
            by_area = int(xs[i]) * int(ys[j]) // (a * b)
            if self._copies[i, j] == by_area:
                continue
            if budget.spent:
                return False
            self._try_halves(i, j)
            whole_sheet = done == self._copies.size - 1
            most = TUNING.outer_pinwheels if whole_sheet else TUNING.inner_pinwheels
            if self._copies[i, j] < by_area and min(i, j) > 2 and (i * j) ** 2 <= 4 * most:
                self._try_pinwheels(i, j)
        return True

    def _try_halves(self, i: int, j: int) -> None:
        copies, length, width = self._copies, int(self._xs[i]), int(self._ys[j])
        sums = copies[:i, j] + copies[self._x_between[i, :i], j]
        if sums.max() > copies[i, j]:
            x = int(self._xs[sums.argmax()])
            copies[i, j], self._pieces[i, j] = sums.max(), [(0, 0, x, width), (x, 0, length - x, width)]
        sums = copies[i, :j] + copies[i, self._y_between[j, :j]]
        if sums.max() > copies[i, j]:
            y = int(self._ys[sums.argmax()])
            copies[i, j], self._pieces[i, j] = sums.max(), [(0, 0, length, y), (0, y, length, width - y)]

    def _try_pinwheels(self, i: int, j: int) -> None:
        """Four arms around a middle that reaches from left to right and from low to high."""
        copies, x_between, y_between = self._copies, self._x_between, self._y_between
        left, right = (index[:, None] + 1 for index in np.triu_indices(i - 1, 1))
        low, high = (index + 1 for index in np.triu_indices(j - 1, 1))
        sums = copies[right, low] + copies[x_between[i, right], high] + copies[left, y_between[j, low]]
        sums += copies[x_between[i, left], y_between[j, high]] + copies[x_between[right, left], y_between[high, low]]
        if sums.max() <= copies[i, j]:
            return
        across, up = np.unravel_index(sums.argmax(), sums.shape)
        x1, x2, length = int(self._xs[left[across, 0]]), int(self._xs[right[across, 0]]), int(self._xs[i])
        y1, y2, width = int(self._ys[low[up]]), int(self._ys[high[up]]), int(self._ys[j])
        copies[i, j] = sums.max()
        self._pieces[i, j] = [
            (0, 0, x2, y1),
            (x2, 0, length - x2, y2),
            (0, y1, x1, width - y1),
            (x1, y2, length - x1, width - y2),
            (x1, y1, x2 - x1, y2 - y1),
        ]
