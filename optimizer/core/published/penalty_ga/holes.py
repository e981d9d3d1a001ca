"""The placement heuristic, which keeps track of the holes between the parts and fills them again."""

from typing import NamedTuple

import numpy as np

from ...kernels import Ints, inner
from ..guillotine import LENGTH, PART, SCRATCH_ROWS, TURNED, WIDTH, X, Y, can_cut

FAR_X, FAR_Y, REFUSED = 2, 3, 4


class Sheet(NamedTuple):
    """`holes` lists the largest empty rectangles, which may overlap, by X, Y, FAR_X and FAR_Y."""

    length: int
    width: int
    stages: int
    layout: Ints
    holes: Ints
    scratch: Ints


def new_sheet(length: int, width: int, stages: int, parts: int) -> Sheet:
    layout, holes = np.zeros((parts + 1, 6), np.int64), np.zeros((8 * parts + 64, 5), np.int64)
    return Sheet(length, width, stages, layout, holes, np.zeros((SCRATCH_ROWS, parts + 1), np.int64))


@inner
def clear(sheet: Sheet) -> int:
    """Gives the number of holes."""
    holes = sheet.holes
    holes[0, X], holes[0, Y], holes[0, FAR_X], holes[0, FAR_Y] = 0, 0, sheet.length, sheet.width
    return 1


@inner
def find_place(sheet: Sheet, holes: int, row: int, part: int, length: int, width: int, turned: int) -> bool:
    """Write the part to this row of the layout, if there is a place for it.

    The paper's three cases in its order: on top of the parts at the left margin; else in the leftmost hole; else
    on the bottom edge, to the right of the parts there.
    """
    table, layout = sheet.holes, sheet.layout
    for hole in range(holes):
        table[hole, REFUSED] = (
            table[hole, X] + length > table[hole, FAR_X] or table[hole, Y] + width > table[hole, FAR_Y]
        )
    while True:
        best, best_x, best_y = -1, 0, 0
        for hole in range(holes):
            if not table[hole, REFUSED]:
                x, y = table[hole, X], table[hole, Y]
                if y == 0 and x > 0:
                    x += sheet.length
                if best < 0 or x < best_x or (x == best_x and y < best_y):
                    best, best_x, best_y = hole, x, y
        if best < 0:
            return False
        layout[row, X], layout[row, Y] = table[best, X], table[best, Y]
        layout[row, LENGTH], layout[row, WIDTH], layout[row, PART], layout[row, TURNED] = length, width, part, turned
        if can_cut(layout, row + 1, sheet.stages, sheet.scratch):
            return True
        table[best, REFUSED] = 1


@inner
def occupy(sheet: Sheet, holes: int, row: int) -> int:
    """Replace each hole that the part touches by what remains on its four sides. Gives the number of holes."""
    table, box = sheet.holes, sheet.layout[row]
    end = holes
    for hole in range(holes):
        touched = True
        for axis in range(2):
            near, far = box[X + axis], box[X + axis] + box[LENGTH + axis]
            touched = touched and near < table[hole, FAR_X + axis] and far > table[hole, X + axis]
        table[hole, REFUSED] = touched
        if touched:
            for side in range(4):
                axis = side % 2
                if end < len(table):
                    _copy(table, hole, end)
                    table[end, side] = box[X + axis] + (box[LENGTH + axis] if side < 2 else 0)
                    end += table[end, X + axis] < table[end, FAR_X + axis]
    for hole in range(holes, end):
        for other in range(end):
            if other != hole and not table[other, REFUSED] and _holds(table, other, hole):
                table[hole, REFUSED] = 1
                break
    kept = 0
    for hole in range(end):
        if not table[hole, REFUSED]:
            _copy(table, hole, kept)
            kept += 1
    return kept


@inner
def _copy(table: Ints, source: int, target: int) -> None:
    for side in range(4):
        table[target, side] = table[source, side]
    table[target, REFUSED] = 0


@inner
def _holds(table: Ints, outer: int, hole: int) -> bool:
    """Whether the one hole lies within the outer."""
    return (
        table[outer, X] <= table[hole, X]
        and table[outer, Y] <= table[hole, Y]
        and table[outer, FAR_X] >= table[hole, FAR_X]
        and table[outer, FAR_Y] >= table[hole, FAR_Y]
    )
