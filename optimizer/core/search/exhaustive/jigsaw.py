"""Parts that nearly fill a router's sheets, fitted together depth first.

What is covered so far has a skyline. Its narrowest valley takes a part at its left end, or is given up as waste. That
reaches every perfect fit but not every loose one, so the search finds plans and proves nothing.
"""

from collections.abc import Iterator
from functools import lru_cache
from itertools import count
from typing import NamedTuple

import numpy as np

from ...budget import Budget
from ...layout import COLUMNS, PART, TURNED, X, Y
from ..model.plan import GridPlan
from ..model.task import Task
from ..scoreboard import Scoreboard
from ..thread import SearchThread

Skyline = tuple[tuple[int, int], ...]  # the length and height of each level stretch, from the left
Placed = tuple[int, int, int, int, int]  # sheet, part, turned, x, y


class JigsawTuning(NamedTuple):
    """Where the search is worth its time."""

    most_pieces: int = 40
    most_slack: float = 0.12  # as a share of one sheet
    longest_side: int = 100_000  # in steps of the grid
    steps_per_iteration: int = 50
    first_steps: int = 2000  # then it starts again the other way round, with more steps
    step_growth: float = 1.3
    near: float = 0.03  # a part that misses an edge by less than this share is tried before larger ones
    sums_kept: int = 20_000


TUNING = JigsawTuning()


def jigsaw_stock(board: Scoreboard) -> tuple[int, int] | None:
    """The stock, and how many sheets of it, that would beat the best plan and that the parts would nearly fill."""
    task, order = board.task, board.task.order
    if task.maximising or order.rules.awkward or order.need.sum() > min(order.rules.most_parts, TUNING.most_pieces):
        return None
    load, found = order.size @ order.need, []
    for stock, price in enumerate(task.price_units):
        sheets = int(-(-load // order.stock_size[stock]))
        tight = sheets - load / order.stock_size[stock] <= TUNING.most_slack
        small = max(order.stock_length[stock], order.stock_width[stock]) <= TUNING.longest_side
        cheaper = board.short or price * sheets < task.stock_units(board.best)
        if tight and small and cheaper and sheets <= order.supply[stock] and price * sheets >= board.bounds.stock:
            found.append((price * sheets, stock, sheets))
    return min(found)[1:] if found else None


def fit_jigsaw(thread: SearchThread, budget: Budget) -> None:
    board = thread.board
    if (chosen := jigsaw_stock(board)) is None:
        return
    stock, sheets = chosen
    searches = [_Jigsaw(board.task, stock, sheets, sideways) for sideways in (False, True)]
    for start in count():
        search = searches[start % len(searches)]
        placed = search.attempt(int(TUNING.first_steps * TUNING.step_growth**start), thread.random, budget)
        if placed:
            table = np.array(placed, np.int64)
            rows = np.zeros((len(table), COLUMNS), np.int64)
            rows[:, [PART, TURNED, Y, X] if search.sideways else [PART, TURNED, X, Y]] = table[:, 1:]
            board.offer(GridPlan.of([(stock, 1, rows[table[:, 0] == sheet]) for sheet in range(sheets)]))
            return
        if search.steps > 0:
            searches.remove(search)
        if budget.spent or not searches:
            return


class _Jigsaw:
    def __init__(self, task: Task, stock: int, sheets: int, sideways: bool) -> None:
        order, self.sideways, self.steps = task.order, sideways, 0
        way = -1 if sideways else 1
        self._length, self._width = (int(order.stock_length[stock]), int(order.stock_width[stock]))[::way]
        self._need = tuple(order.need.tolist())
        self._ways = [
            [size[::way], size[::-way]] if turns else [size[::way]]
            for size, turns in zip(task.sizes, order.turns, strict=True)
        ]
        self._areas = [length * width for length, width in task.sizes]
        self._slack = sheets * self._length * self._width - sum(map(int.__mul__, self._areas, self._need))
        self._sums = lru_cache(TUNING.sums_kept)(self._sums_of)

    def attempt(self, steps: int, random: np.random.Generator, budget: Budget) -> list[Placed] | None:
        """Steps are left over only if everything was tried."""
        self.steps, self._budget = steps, budget
        self._large_first = np.argsort(-np.array(self._areas) * random.uniform(0.5, 1, len(self._areas))).tolist()
        return self._complete(0, ((self._length, 0),), self._need, self._slack)

    def _sums_of(self, left: tuple[int, ...]) -> tuple[int, int]:
        """As bits, the lengths and the heights that these parts can add up to."""
        part = next((part for part, copies in enumerate(left) if copies), None)
        if part is None:
            return 1, 1
        lengths, heights = fewer = self._sums(_without(left, part))
        for length, height in self._ways[part]:
            lengths, heights = lengths | fewer[0] << length, heights | fewer[1] << height
        return lengths & (2 << self._length) - 1, heights & (2 << self._width) - 1

    def _complete(self, sheet: int, skyline: Skyline, left: tuple[int, ...], slack: int) -> list[Placed] | None:
        if not any(left):
            return []
        if skyline == ((self._length, self._width),):
            sheet, skyline = sheet + 1, ((self._length, 0),)
        self.steps -= 1
        if self.steps % TUNING.steps_per_iteration == 0:
            self._budget.tick()
            if self._budget.spent:
                self.steps = 0
        if self.steps <= 0 or self._sure_waste(skyline, left) > slack:
            return None
        walls = [self._width, *(height for _, height in skyline), self._width]
        valleys = [at for at, (_, y) in enumerate(skyline) if walls[at] > y < walls[at + 2]]
        at = min(valleys, key=skyline.__getitem__)
        (room, y), x = skyline[at], sum(length for length, _ in skyline[:at])
        for part, turned, length, height in self._fitting(left, room, y, walls[at]):
            raised = _levelled((*skyline[:at], (length, y + height), (room - length, y), *skyline[at + 1 :]))
            if (placed := self._complete(sheet, raised, _without(left, part), slack)) is not None:
                return [(sheet, part, turned, x, y), *placed]
            if self.steps <= 0:
                return None
        rim = min(walls[at], walls[at + 2])
        if (waste := room * (rim - y)) > slack:
            return None
        return self._complete(sheet, _levelled((*skyline[:at], (room, rim), *skyline[at + 1 :])), left, slack - waste)

    def _fitting(self, left: tuple[int, ...], room: int, y: int, wall: int) -> Iterator[tuple[int, int, int, int]]:
        """First the parts that come nearest to filling the valley or to reaching its wall, if they come near."""
        found: list[tuple[float, int, tuple[int, int, int, int]]] = []
        for part in self._large_first:
            for turned, (length, height) in enumerate(self._ways[part] if left[part] else ()):
                if length <= room and y + height <= self._width:
                    miss = min((room - length) / room, abs(wall - y - height) / height, TUNING.near)
                    found.append((miss, len(found), (part, turned, length, height)))
        return (way for _, _, way in sorted(found))

    def _sure_waste(self, skyline: Skyline, left: tuple[int, ...]) -> int:
        """What no sum of sides can fill: above every stretch, or along every valley."""
        lengths, heights = self._sums(left)
        above = along = 0
        for at, (length, y) in enumerate(skyline):
            above += length * _unfilled(heights, self._width - y)
            before = skyline[at - 1][1] if at else self._width
            after = skyline[at + 1][1] if at + 1 < len(skyline) else self._width
            if before > y < after:
                along += (min(before, after) - y) * _unfilled(lengths, length)
        return max(above, along)


def _unfilled(sums: int, room: int) -> int:
    return room + 1 - (sums & (2 << room) - 1).bit_length()


def _without(left: tuple[int, ...], part: int) -> tuple[int, ...]:
    return (*left[:part], left[part] - 1, *left[part + 1 :])


def _levelled(stretches: Skyline) -> Skyline:
    """Neighbours of one height become one stretch."""
    level: list[tuple[int, int]] = []
    for length, height in stretches:
        if level and level[-1][1] == height:
            level[-1] = level[-1][0] + length, height
        elif length:
            level.append((length, height))
    return tuple(level)
