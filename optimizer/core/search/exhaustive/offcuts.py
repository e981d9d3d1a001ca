"""The least that a sheet's offcuts cost, beyond the cuts and the credit that `saw_bound.py` counts.

Push a sawn layout's parts together, and it is blocks joined two by two. A join of unequal sides leaves a notch, and
each notch takes one more cut. Few layouts have no notch or just one, so these are all listed, each with the area that
cannot become a remnant. Any other layout is charged two cuts.
"""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterator
from fractions import Fraction
from functools import cache
from itertools import chain
from typing import NamedTuple

from ...budget import Budget
from ...exact import exactly, whole_units
from ..model.task import Task
from ..saw_prices import SawPrices

AXES = (0, 1)


class OffcutTuning(NamedTuple):
    """A list that passes its limit is given up, and nothing is charged that rests on it."""

    most_joins: int = 200_000
    most_tries: int = 150_000  # for layouts with a notch
    steps_per_iteration: int = 5000


TUNING = OffcutTuning()


class _TooManyError(Exception):
    """The list has passed its limit, or the time is up."""


class _Effort:
    def __init__(self, most: int, budget: Budget) -> None:
        self._left, self._budget, self._uncounted = most, budget, 0

    def spend(self, steps: int) -> None:
        self._left -= steps
        iterations, self._uncounted = divmod(self._uncounted + steps, TUNING.steps_per_iteration)
        if iterations:
            self._budget.tick(iterations)
        if self._left < 0 or (iterations and self._budget.spent):
            raise _TooManyError


class _FlushBlocks:
    """Every block without a notch. `along[axis]` has, under the side across that axis, the other side and the tally.

    A tally has a field of bits for the copies of each part, so that one addition joins two blocks.
    """

    def __init__(
        self, shapes: list[list[tuple[int, int]]], copies: list[int], sheet: tuple[int, int], effort: _Effort
    ) -> None:
        bits = max(copies).bit_length() + 1
        guard = 1 << (bits - 1)
        self._guards = sum(guard << (bits * part) for part in range(len(copies)))
        self._headroom = sum((guard - 1 - most) << (bits * part) for part, most in enumerate(copies))
        self.along: list[dict[int, list[tuple[int, int]]]] = [defaultdict(list) for _ in AXES]
        waiting = [(shape, 1 << (bits * part)) for part, ways in enumerate(shapes) for shape in ways if copies[part]]
        met = set()
        while waiting:
            size, tally = block = waiting.pop()
            if block in met or size[0] > sheet[0] or size[1] > sheet[1]:
                continue
            met.add(block)
            for axis in AXES:
                across = size[1 - axis]
                partners = self.along[axis][across]
                partners.append((size[axis], tally))
                effort.spend(len(partners))
                for extent, other in partners:
                    if (joined := size[axis] + extent) <= sheet[axis] and self.allows(tally + other):
                        waiting.append(((across, joined) if axis else (joined, across), tally + other))

    def allows(self, tally: int) -> bool:
        """For the sum of two tallies that are both allowed."""
        return not (tally + self._headroom) & self._guards


class Offcuts:
    """For one stock. Sides include a kerf, and are whole numbers in a unit that also measures the sheet exactly."""

    @exactly
    def __init__(self, task: Task, prices: SawPrices, stock: int) -> None:
        problem, order = task.problem, task.order
        piece = problem.stock[task.stock_index[stock]]
        assert piece.width is not None
        left, right, bottom, top = problem.margins_of(piece)
        usable = [piece.length - left - right + problem.kerf, piece.width - bottom - top + problem.kerf]
        self._unit, (length, width, self._kerf, step) = whole_units([*usable, problem.kerf, task.grid.step])
        self._problem, self._sheet, self._cell = problem, (length, width), step**2
        self._cut, self._credit = prices.cut / problem.book, prices.credit_by_size[stock] / self._cell
        self._required = order.required.tolist()
        self._shapes = [
            [(a * step, b * step), (b * step, a * step)] if turns else [(a * step, b * step)]
            for (a, b), turns in zip(task.sizes, order.turns.tolist(), strict=True)
        ]
        self._kept = cache(self._remnant_area)
        self._blocks: dict[tuple[int, ...], _FlushBlocks | None] = {}

    def least_cost(self, run: int, spare: Fraction, budget: Budget) -> Fraction:
        """For each sheet of a run, if the whole plan leaves the area `spare`, in steps of the grid.

        Copies beyond those that give a part its whole quantity in this run count as offcuts.
        """
        blocks = self._flush_blocks(tuple(-(-required // run) for required in self._required), budget)
        if blocks is None:
            return Fraction(0)
        room, least = spare * self._cell // run, 2 * self._cut
        if (lost := min(self._lost_without_a_notch(blocks, room), default=None)) is not None:
            least = min(least, self._credit * lost)
        if least <= self._cut:
            return least
        effort = _Effort(TUNING.most_tries, budget)
        least_lost = None
        try:
            for lost in chain.from_iterable(self._lost_with_a_notch(blocks, room, axis, effort) for axis in AXES):
                if not (lost and self._credit):
                    return self._cut
                least_lost = lost if least_lost is None else min(least_lost, lost)
        except _TooManyError:
            return self._cut
        return least if least_lost is None else min(least, self._cut + self._credit * least_lost)

    def _flush_blocks(self, copies: tuple[int, ...], budget: Budget) -> _FlushBlocks | None:
        if copies not in self._blocks:
            try:
                effort = _Effort(TUNING.most_joins, budget)
                self._blocks[copies] = _FlushBlocks(self._shapes, list(copies), self._sheet, effort)
            except _TooManyError:
                self._blocks[copies] = None
        return self._blocks[copies]

    def _lost_without_a_notch(self, blocks: _FlushBlocks, room: int) -> Iterator[int]:
        length, width = self._sheet
        for across, row in blocks.along[0].items():
            for along, _ in row:
                if (free := length * width - along * across) <= room:
                    yield max(0, free - self._kept_at_the_edges(0, length - along, width - across))

    def _lost_with_a_notch(self, blocks: _FlushBlocks, room: int, axis: int, effort: _Effort) -> Iterator[int]:
        """One block spans the layout across `axis`, and a second takes the rest of it along that axis."""
        length, width = self._sheet[axis], self._sheet[1 - axis]
        rests = sorted(blocks.along[1 - axis])
        for across, row in blocks.along[axis].items():
            shortest = -((room - length * width) // across)
            for along, tally in row:
                for rest in rests[bisect_left(rests, shortest - along) : bisect_right(rests, length - along)]:
                    end, side = length - along - rest, width - across
                    outside = length * width - (along + rest) * across
                    at_the_edges = self._kept_at_the_edges(axis, end, side)
                    for notch_along, notch_across in _notches(blocks, axis, rest, across, tally, effort):
                        if (free := outside + notch_along * notch_across) <= room:
                            # A remnant in the notch may also take in what is left at the edges.
                            in_the_notch = self._kept(axis, notch_along + end, notch_across + side)
                            yield max(0, free - at_the_edges - in_the_notch)

    def _kept_at_the_edges(self, axis: int, end: int, side: int) -> int:
        """The most that remnants can cover where a layout leaves `end` along the axis, and `side` across it."""
        return self._kept(axis, end, self._sheet[1 - axis]) + self._kept(axis, self._sheet[axis], side)

    @exactly
    def _remnant_area(self, axis: int, along: int, across: int) -> int:
        length, width = (side - self._kerf for side in ((across, along) if axis else (along, across)))
        kept = min(length, width) > 0 and self._problem.keeps(length * self._unit, width * self._unit)
        return length * width if kept else 0


def _notches(
    blocks: _FlushBlocks, axis: int, along: int, across: int, tally: int, effort: _Effort
) -> Iterator[tuple[int, int]]:
    """What can be left of a rectangle when blocks take a whole side of it, across `axis` and along it by turns.

    Two blocks in a row that lie the same way are one flush block, so no layout is missed.
    """
    waiting = [(along, across, tally, True)]
    while waiting:
        along, across, tally, crosswise = waiting.pop()
        row = blocks.along[1 - axis].get(along, []) if crosswise else blocks.along[axis].get(across, [])
        effort.spend(1 + len(row))
        for extent, other in row:
            left = (along, across - extent) if crosswise else (along - extent, across)
            if min(left) > 0 and blocks.allows(tally + other):
                yield left
                waiting.append((*left, tally + other, not crosswise))
