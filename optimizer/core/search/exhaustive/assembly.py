"""Every guillotine layout of one sheet that is worth enough, built from the parts upwards.

A block is a part, or two blocks side by side. The most promising blocks are kept first and joined with all that were
kept before. A block is dropped if no sheet that holds it can be worth `least`, or if its parts also fit a smaller one.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...budget import Budget
from ...grid import Spot
from ...kernels import Floats, Ints
from ..model.arrange import first_levels, rows_from
from ..model.task import Task
from .ceiling import Ceiling, Shapes
from .tally import CopyTally

# Of a block. FIRST and SECOND are the blocks that it joins along AXIS; for a single part they are the part and
# whether it is turned. STAGES is two rows: the stages that it takes if the first cuts advance along x, or along y.
FIRST, SECOND, AXIS, LENGTH, WIDTH, VALUE, CEILING, STAGES, BLOCK_ROWS = 0, 1, 2, 3, 4, 5, 6, 7, 9
SINGLE = -1


class AssemblyTuning(NamedTuple):
    """Fewer calls of NumPy against keeping strictly to the most promising blocks, and against memory."""

    least_taken: int = 64  # in one round,
    taken_one_in: int = 50  # or this share of those that wait,
    most_taken: int = 4000  # up to so many
    pairs_at_once: int = 100_000  # about a millisecond, and so one iteration
    most_waiting: int = 600_000


TUNING = AssemblyTuning()


def shapes_on(task: Task, stock: int) -> Shapes:
    order, rows = task.order, []
    for part, (length, width) in enumerate(task.sizes):
        rows.append((part, 0, length, width))
        if order.turns[part]:
            rows.append((part, 1, width, length))
    fitting = [
        (part, turned, length, width)
        for part, turned, length, width in rows
        if length <= order.stock_length[stock] and width <= order.stock_width[stock]
    ]
    return Shapes(*np.array(fitting, np.int64).reshape(-1, len(Shapes._fields)).T)


class Assembly:
    """`values` are whole numbers. The caller may raise `least` between rounds."""

    def __init__(self, task: Task, stock: int, values: Floats, least: int) -> None:
        self._task, self.least, order = task, least, task.order
        self._room = int(order.stock_length[stock]), int(order.stock_width[stock])
        shapes = shapes_on(task, stock)
        self.ceiling = Ceiling(shapes, values, order.need, *self._room)
        self._tally = CopyTally(order.need, order.rules.knives)
        self._blocks = np.zeros((BLOCK_ROWS, 0), np.int64)
        self._tallies = np.zeros((self._tally.words, 0), np.int64)
        self._gains = np.zeros((len(self.ceiling.capped), 0))
        self._sizes_by_tally: dict[tuple[int, ...], list[list[int]]] = {}
        self._everything = int(values @ order.need)
        self._unexplored = self._everything  # the highest ceiling of a block that is yet to be joined
        self._forgotten = 0  # and of one for which there was no memory
        singles = np.zeros((BLOCK_ROWS, len(shapes.part)), np.int64)
        singles[FIRST], singles[SECOND], singles[LENGTH], singles[WIDTH] = shapes
        singles[AXIS], singles[VALUE], singles[CEILING] = SINGLE, values[shapes.part], self._everything
        self._waiting = singles

    @property
    def most_unseen(self) -> int:
        """No layout that `rounds` has not given is worth more than this."""
        return max(self.least - 1, self._unexplored, self._forgotten)

    def rounds(self, budget: Budget) -> Iterator[Ints]:
        """The numbers of the new blocks that are worth `least` themselves, round by round."""
        taken = self._waiting
        self._waiting = taken[:, :0]
        while taken.size:
            known = self._blocks.shape[1]
            self._keep(taken)
            yield known + np.flatnonzero(self._blocks[VALUE, known:] >= self.least)
            if self.least > self._everything:
                break
            joined, count = [self._waiting], self._blocks.shape[1]
            step = max(1, TUNING.pairs_at_once // max(1, count))
            for start in range(known, count, step):
                if budget.spent:
                    return
                budget.tick()
                joined += [self._joined(start, min(count, start + step), axis) for axis in (0, 1)]
                if sum(blocks.shape[1] for blocks in joined) > 2 * TUNING.most_waiting:
                    joined = [self._worth_waiting(joined)]
            self._waiting = self._worth_waiting(joined)
            self._unexplored = int(self._waiting[CEILING].max(initial=0))
            if budget.spent:
                return
            taken = self._take()
        self._unexplored = 0

    def _worth_waiting(self, lists: list[Ints]) -> Ints:
        blocks = np.concatenate(lists, axis=1)
        cutoff = self.least - 1
        if blocks.shape[1] > TUNING.most_waiting:
            cutoff = max(cutoff, int(np.partition(blocks[CEILING], -TUNING.most_waiting)[-TUNING.most_waiting]))
            self._forgotten = max(self._forgotten, cutoff)
        worthy = blocks[CEILING] > cutoff
        return blocks if worthy.all() else blocks.compress(worthy, axis=1)

    def _take(self) -> Ints:
        """Blocks that are layouts already, then those with the highest ceiling, and among those the largest."""
        waiting = self._waiting
        count = min(TUNING.most_taken, max(TUNING.least_taken, waiting.shape[1] // TUNING.taken_one_in))
        chosen = np.ones(waiting.shape[1], bool)
        if count < len(chosen):
            promise = waiting[CEILING] + waiting[VALUE] / (self._everything + 1)
            promise = np.where(waiting[VALUE] >= self.least, promise.max() + waiting[VALUE], promise)
            chosen[np.argpartition(promise, -count)[:-count]] = False
        self._waiting = waiting.compress(~chosen, axis=1)
        return waiting.compress(chosen, axis=1)

    def _keep(self, blocks: Ints) -> None:
        blocks = blocks[:, np.argsort(blocks[LENGTH] * blocks[WIDTH], kind="stable")]
        if blocks[AXIS, 0] == SINGLE:
            tallies = np.column_stack([self._tally.of_one(part) for part in blocks[FIRST]])
            gains = self.ceiling.capped[:, blocks[FIRST]]
        else:
            tallies = self._tallies[:, blocks[FIRST]] + self._tallies[:, blocks[SECOND]]
            gains = self._gains[:, blocks[FIRST]] + self._gains[:, blocks[SECOND]]
        sizes = blocks[[LENGTH, WIDTH, STAGES, STAGES + 1]].T.tolist()
        new = np.zeros(len(sizes), bool)
        for index, (tally, size) in enumerate(zip(tallies.T.tolist(), sizes, strict=True)):
            others = self._sizes_by_tally.setdefault(tuple(tally), [])
            length, width, stages_x, stages_y = size
            if not any(a <= length and b <= width and c <= stages_x and d <= stages_y for a, b, c, d in others):
                others.append(size)
                new[index] = True
        self._blocks = np.concatenate((self._blocks, blocks.compress(new, axis=1)), axis=1)
        self._tallies = np.concatenate((self._tallies, tallies.compress(new, axis=1)), axis=1)
        self._gains = np.concatenate((self._gains, gains.compress(new, axis=1)), axis=1)

    def _joined(self, start: int, end: int, axis: int) -> Ints:
        """Each of these blocks beside itself and each earlier one, where that can lead to a layout worth `least`."""
        blocks, tallies = self._blocks, self._tallies
        along, across = blocks[LENGTH + axis], blocks[WIDTH - axis]
        possible = along[:end] <= self._room[axis] - along[start:end, None]
        possible[:, start:] &= np.tri(end - start, dtype=bool)
        possible &= self._tally.allows(0, tallies[0, start:end, None], tallies[0, :end])
        first, second = np.divmod(np.flatnonzero(possible), end)
        first += start
        sides = [along[first] + along[second], np.maximum(across[first], across[second])]
        length, width = reversed(sides) if axis else sides
        ceiling = np.full(len(first), np.inf)
        for cap, gains in enumerate(self._gains):
            ceiling = np.minimum(ceiling, self.ceiling.of(cap, gains[first] + gains[second], length, width))
            kept = np.flatnonzero(ceiling >= self.least)
            first, second, length, width, ceiling = (row[kept] for row in (first, second, length, width, ceiling))
        joined = np.zeros((BLOCK_ROWS, len(first)), np.int64)
        joined[FIRST], joined[SECOND], joined[AXIS], joined[LENGTH], joined[WIDTH] = first, second, axis, length, width
        joined[VALUE], joined[CEILING] = blocks[VALUE, first] + blocks[VALUE, second], ceiling
        allowed = np.ones(len(first), bool)
        for word in range(1, self._tally.words):
            allowed &= self._tally.allows(word, tallies[word, first], tallies[word, second])
        if most_stages := self._task.problem.max_stages:
            stages = np.maximum(1, np.maximum(blocks[STAGES + axis, first], blocks[STAGES + axis, second]))
            joined[STAGES + axis], joined[STAGES + 1 - axis] = stages, stages + 1
            tops = [STAGES + level - 1 for level in first_levels(self._task.order.rules.first_level)]
            allowed &= joined[tops].min(axis=0) <= most_stages
        return joined.compress(allowed, axis=1)

    def values(self, blocks: Ints) -> Ints:
        return self._blocks[VALUE, blocks]

    def copies(self, blocks: Ints) -> Ints:
        return self._tally.copies(self._tallies[:, blocks])

    def rows(self, block: int) -> Ints | None:
        """None if the layout has more stages than rows can hold."""
        spots, waiting = [], [(block, 0, 0)]
        while waiting:
            block, x, y = waiting.pop()
            first, second, axis = self._blocks[: AXIS + 1, block].tolist()
            if axis == SINGLE:
                spots.append(Spot(first, x, y, bool(second)))
                continue
            reach = int(self._blocks[LENGTH + axis, first])
            waiting += [(first, x, y), (second, x, y + reach) if axis else (second, x + reach, y)]
        rules = self._task.order.rules
        return rows_from(spots, self._task.sizes, rules.stages, rules.first_level)
