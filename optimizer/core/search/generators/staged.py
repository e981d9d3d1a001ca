"""The best guillotine layout for given values, by dynamic programming over the stages. Copies are not limited.

A block is a rectangle with a value. Stage 0 holds the parts. Each further stage lines up blocks of the stage before
along the other axis, and keeps only those lines that no smaller one matches in value.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ...kernels import Floats, Ints, kernel
from ...layout import COLUMNS, LEVEL, PART, TURNED

# Longer sides are scaled to this, parts rounding up. It divides by 1 to 10, so equal parts that fit exactly still do.
CELLS = 2520
EXACT_CELLS = 3200
MOST_BLOCKS = 150_000
MOST_MEMBERS = 1_500_000
# A shape is a part lying one way. Its first two columns are those of a layout's row.
SHAPE_LENGTH, SHAPE_WIDTH = TURNED + 1, TURNED + 2


@dataclass(frozen=True)
class _Stage:
    """Block b is the line of the previous stage's blocks members[start[b]:start[b + 1]]."""

    along: Ints
    across: Ints
    value: Floats
    start: Ints
    members: Ints


@dataclass(frozen=True)
class Staged:
    rows: Ints
    value: float
    exact: bool  # nothing was rounded or left out
    settled: bool  # more stages would add nothing


def best_layout(shapes: Ints, values: Floats, length: int, width: int, stages: int, top: int) -> Staged:
    """`shapes` has rows of part, turned, length and width. `top` is the level of the first cuts."""
    fits = (shapes[:, SHAPE_LENGTH] <= length) & (shapes[:, SHAPE_WIDTH] <= width) & (values > 0)
    shapes, values = shapes[fits], values[fits]
    exact = max(length, width) <= EXACT_CELLS
    lengths, room_along = _cells(shapes[:, SHAPE_LENGTH], length)
    widths, room_across = _cells(shapes[:, SHAPE_WIDTH], width)
    sizes, rooms = (lengths, widths), (room_along, room_across)
    axis = (top + stages) % 2
    # A stage reads its predecessor's `across` as its own direction.
    no_members = np.zeros(0, np.int64)
    built = [_Stage(sizes[1 - axis], sizes[axis], values, no_members, no_members)]
    for remaining in range(stages, 0, -1):
        stage, whole = _next_stage(built[-1], rooms[axis], only_longest=remaining <= 2)
        built.append(stage)
        exact, axis = exact and whole, 1 - axis
    if not len(built[-1].value):
        return Staged(np.zeros((0, COLUMNS), np.int64), 0.0, exact, True)
    shape, level = np.array(list(_leaves(built, len(built[-1].value) - 1, top, top))).T
    rows = np.zeros((len(shape), COLUMNS), np.int64)
    rows[:, PART], rows[:, TURNED], rows[:, LEVEL] = shapes[shape, PART], shapes[shape, TURNED], level
    return Staged(rows, float(built[-1].value[-1]), exact, stages >= 5 and _same_blocks(built[-3], built[-5]))


def _cells(sizes: Ints, room: int) -> tuple[Ints, int]:
    if room <= EXACT_CELLS:
        return np.ascontiguousarray(sizes), room
    return np.array([-(-size * CELLS // room) for size in sizes.tolist()], np.int64), CELLS


def _same_blocks(one: _Stage, other: _Stage) -> bool:
    if not (np.array_equal(one.along, other.along) and np.array_equal(one.across, other.across)):
        return False
    return bool(np.allclose(one.value, other.value, rtol=1e-10, atol=0))


def _next_stage(blocks: _Stage, room: int, only_longest: bool) -> tuple[_Stage, bool]:
    order = np.lexsort((blocks.across, blocks.along))
    along, across, start = np.empty((3, MOST_BLOCKS + 1), np.int64)
    value, members = np.empty(MOST_BLOCKS), np.empty(MOST_MEMBERS, np.int64)
    tables = np.zeros(room + 1), np.zeros(room + 1), np.zeros(room + 1, np.int64)
    made, whole = line_up(
        order, blocks.across, blocks.along, blocks.value, only_longest, *tables, along, across, value, start, members
    )
    return _Stage(along[:made], across[:made], value[:made], start[: made + 1], members), whole


def _leaves(stages: list[_Stage], block: int, level: int, lead: int) -> Iterator[tuple[int, int]]:
    """Each part in the block, with the level of the cut before it."""
    if len(stages) == 1:
        yield block, lead
        return
    stage = stages[-1]
    for index, member in enumerate(stage.members[stage.start[block] : stage.start[block + 1]].tolist()):
        yield from _leaves(stages[:-1], member, level + 1, level if index else lead)


@kernel
def line_up(
    order: Ints,
    size: Ints,
    height: Ints,
    worth: Floats,
    only_longest: bool,
    best: Floats,
    emitted: Floats,
    last: Ints,
    along: Ints,
    across: Ints,
    value: Floats,
    start: Ints,
    members: Ints,
) -> tuple[int, bool]:
    """Admit blocks to one unbounded knapsack, lowest first, and after each height emit the lines that improved.

    `best[c]` is always the optimum for length c over the blocks admitted so far, and `last[c]` ends that line.
    Gives the number of lines, and False if there was no room for them all.
    """
    room = len(last) - 1
    made, changed_from = 0, room + 1
    start[0] = 0
    for index in range(len(order)):
        block = order[index]
        step, gain = size[block], worth[block]
        if gain > best[step] * (1 + 1e-12):
            changed_from = min(changed_from, step)
            # Slices one step long do not overlap, which lets the compiler use vector instructions.
            for begin in range(step, room + 1, step):
                source, target, ends = best[begin - step : begin], best[begin : begin + step], last[begin:]
                for cell in range(len(target)):
                    better = source[cell] + gain > target[cell]
                    ends[cell] = block if better else ends[cell]
                    target[cell] = source[cell] + gain if better else target[cell]
        if changed_from > room or (index + 1 < len(order) and height[order[index + 1]] == height[block]):
            continue
        for cell in range(room if only_longest else changed_from, room + 1):
            shorter = 0.0 if only_longest else best[cell - 1]
            if best[cell] > max(shorter, emitted[cell]) * (1 + 1e-12):
                if made == len(value) or start[made] + room > len(members):
                    return made, False
                at, filled = cell, start[made]
                while best[at] > 0:
                    members[filled] = last[at]
                    at, filled = at - size[last[at]], filled + 1
                along[made], across[made], value[made], start[made + 1] = cell - at, height[block], best[cell], filled
                made += 1
            emitted[cell] = best[cell]
        changed_from = room + 1
    return made, True
