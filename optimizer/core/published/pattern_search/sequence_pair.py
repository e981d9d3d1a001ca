"""Layouts coded as sequence pairs, and the insertion of one more part.

A sequence pair is two orders of the parts. One part lies left of another if it comes first in both, and below it
if it comes later in the first order and sooner in the second. A layout's rows are the first order; its RANK column
gives the second. Each part lies as near to the origin as those relations allow.
"""

from typing import NamedTuple

import numpy as np

from ...chance import below
from ...kernels import Ints, inner, kernel
from ..guillotine import FREE, LENGTH, PART, SCRATCH_ROWS, TURNED, WIDTH, X, Y, can_cut

RANK = 6
COLUMNS = 7
# A gap is a place in both orders, with the largest part that it could take.
GAP_LENGTH, GAP_WIDTH, GAP_ROW, GAP_RANK, GAP_REFUSED = range(5)
LEFT, BELOW, ABOVE, RIGHT = range(4)
SAW_TRIES = 600  # gaps tried for one part until a saw can cut the result, times the parts on the sheet


class KernelOrder(NamedTuple):
    """`most` limits each part's copies in one pattern, and `share` is its area as a share of the sheet."""

    length: int
    width: int
    stages: int
    part_length: Ints
    part_width: Ints
    turns: Ints
    demand: Ints
    most: Ints
    share: np.ndarray


class Patterns(NamedTuple):
    """Numbered slots, each with a layout, its number of parts, and its copies of each part."""

    layouts: Ints
    sizes: Ints
    counts: Ints


class Workspace(NamedTuple):
    reach: Ints
    gaps: Ints
    layout: Ints
    scratch: Ints
    rng: Ints


def new_patterns(slots: int, parts: int, rows: int) -> Patterns:
    layouts = np.zeros((slots, rows, COLUMNS), np.int64)
    return Patterns(layouts, np.zeros(slots, np.int64), np.zeros((slots, parts), np.int64))


def new_workspace(rows: int, rng: Ints) -> Workspace:
    shapes = (4, rows + 1, rows + 1), ((rows + 1) ** 2, 5), (rows, COLUMNS), (SCRATCH_ROWS, rows + 1)
    reach, gaps, layout, scratch = (np.zeros(shape, np.int64) for shape in shapes)
    return Workspace(reach, gaps, layout, scratch, rng)


@inner
def _copy_row(source: Ints, row: int, target: Ints, target_row: int) -> None:
    for column in range(COLUMNS):
        target[target_row, column] = source[row, column]


@inner
def copy_pattern(patterns: Patterns, source: int, target: int) -> None:
    for row in range(patterns.sizes[source]):
        _copy_row(patterns.layouts[source], row, patterns.layouts[target], row)
    patterns.sizes[target] = patterns.sizes[source]
    for part in range(patterns.counts.shape[1]):
        patterns.counts[target, part] = patterns.counts[source, part]


@inner
def remove(patterns: Patterns, slot: int, part: int, rng: Ints) -> None:
    """One copy, chosen at random. The others stay where they are."""
    layout, passed = patterns.layouts[slot], below(rng, patterns.counts[slot, part])
    row = 0
    while layout[row, PART] != part or passed > 0:
        passed -= layout[row, PART] == part
        row += 1
    rank = layout[row, RANK]
    patterns.sizes[slot] -= 1
    patterns.counts[slot, part] -= 1
    for other in range(patterns.sizes[slot]):
        if other >= row:
            _copy_row(layout, other + 1, layout, other)
        layout[other, RANK] -= layout[other, RANK] > rank


@inner
def find_gaps(order: KernelOrder, patterns: Patterns, slot: int, work: Workspace) -> int:
    """List the gaps that the smallest part might fit, and give their number. All of them take O(parts²) together.

    For each place, `reach` gets the longest chain of parts on each of its four sides. Each is a longest common
    subsequence of the two orders, read from one of their ends.
    """
    layout, size, reach = patterns.layouts[slot], patterns.sizes[slot], work.reach
    if size == len(layout):
        return 0
    for side in range(4):
        table = reach[side]
        extent = LENGTH if side == LEFT or side == RIGHT else WIDTH  # noqa: SIM109 (quicker in a kernel)
        table[0, : size + 1] = 0
        for step in range(size):
            row = size - 1 - step if side % 2 else step
            rank = size - 1 - layout[row, RANK] if side >= ABOVE else layout[row, RANK]
            last, line = table[step], table[step + 1]
            chain = last[rank] + layout[row, extent]
            for at in range(size + 1):
                line[at] = max(last[at], chain if at > rank else 0)
    shortest = narrowest = max(order.length, order.width)
    for part in range(len(order.turns)):
        length, width = order.part_length[part], order.part_width[part]
        shortest = min(shortest, min(length, width) if order.turns[part] else length)
        narrowest = min(narrowest, min(length, width) if order.turns[part] else width)
    count, gaps = 0, work.gaps
    for row in range(size + 1):
        for rank in range(size + 1):
            length = order.length - reach[LEFT, row, rank] - reach[RIGHT, size - row, size - rank]
            width = order.width - reach[BELOW, size - row, rank] - reach[ABOVE, row, size - rank]
            if length >= shortest and width >= narrowest:
                gaps[count, GAP_LENGTH], gaps[count, GAP_WIDTH] = length, width
                gaps[count, GAP_ROW], gaps[count, GAP_RANK] = row, rank
                count += 1
    return count


@inner
def insert(order: KernelOrder, patterns: Patterns, slot: int, part: int, work: Workspace, gap_count: int) -> bool:
    """Put the part in the gap that it fits most closely, of those that `find_gaps` listed for this layout."""
    if patterns.counts[slot, part] >= order.most[part]:
        return False
    gaps, size = work.gaps, patterns.sizes[slot]
    for attempt in range(1 if order.stages == FREE else 1 + SAW_TRIES // (size + 1)):
        best, best_turned, least = -1, 0, np.inf
        length, width = order.part_length[part], order.part_width[part]
        for turned in range(1 + order.turns[part]):
            for gap in range(gap_count):
                along, across = gaps[gap, GAP_LENGTH] - length, gaps[gap, GAP_WIDTH] - width
                if attempt == 0 and turned == 0:
                    gaps[gap, GAP_REFUSED] = 0
                if along >= 0 and across >= 0 and not gaps[gap, GAP_REFUSED] >> turned & 1:
                    slack = min(along, across) + 1e-4 * max(along, across)
                    if slack < least:
                        best, best_turned, least = gap, turned, slack
            length, width = width, length
        if best < 0:
            return False
        _lay_out(order, patterns.layouts[slot], size, part, best_turned, gaps[best], work.layout)
        if can_cut(work.layout, size + 1, order.stages, work.scratch):
            for row in range(size + 1):
                _copy_row(work.layout, row, patterns.layouts[slot], row)
            patterns.sizes[slot] += 1
            patterns.counts[slot, part] += 1
            return True
        gaps[best, GAP_REFUSED] |= 1 << best_turned
    return False


@inner
def _lay_out(order: KernelOrder, layout: Ints, size: int, part: int, turned: int, gap: Ints, result: Ints) -> None:
    """The layout with the part in the gap, and every position worked out again."""
    new = gap[GAP_ROW]
    for row in range(size):
        moved = row + (row >= new)
        _copy_row(layout, row, result, moved)
        result[moved, RANK] += layout[row, RANK] >= gap[GAP_RANK]
    result[new, LENGTH + turned], result[new, WIDTH - turned] = order.part_length[part], order.part_width[part]
    result[new, PART], result[new, TURNED], result[new, RANK] = part, turned, gap[GAP_RANK]
    for row in range(size + 1):
        mirrored, x, y = size - row, 0, 0
        for sooner in range(row):
            later = size - sooner
            x = max(x, (result[sooner, X] + result[sooner, LENGTH]) * (result[sooner, RANK] < result[row, RANK]))
            y = max(y, (result[later, Y] + result[later, WIDTH]) * (result[later, RANK] < result[mirrored, RANK]))
        result[row, X], result[mirrored, Y] = x, y


@kernel
def add_part(order: KernelOrder, patterns: Patterns, slot: int, part: int, work: Workspace) -> bool:
    """Put one more copy on the slot's layout. If it has no place, the layout stays as it was."""
    return insert(order, patterns, slot, part, work, find_gaps(order, patterns, slot, work))
