"""Between a layout's rows and positions on the stock."""

from typing import NamedTuple

import numpy as np

from ...grid import Spot
from ...kernels import Ints
from ...layout import COLUMNS, FREE, LEVEL, MAX_LEVEL, PART, TURNED, X, Y


class Subtree(NamedTuple):
    """A part or a group of parts: its extents, and the position of each from its own corner."""

    length: int
    width: int
    spots: tuple[Spot, ...]


def positions(rows: Ints) -> tuple[Spot, ...]:
    """For rows that give X and Y."""
    return tuple(Spot(row[PART], row[X], row[Y], bool(row[TURNED])) for row in rows.tolist())


def arrange(rows: Ints, sizes: list[tuple[int, int]], min_strip: int = 0) -> tuple[Spot, ...]:
    """Positions for the rows. In every line the highest pieces go first and like pieces together.

    The operator then resets the fence least often, and the waste collects in the far corner.
    """
    if rows[0, LEVEL] == FREE:
        return positions(rows)
    return _piece(rows.tolist(), rows[0, LEVEL], sizes, min_strip).spots


def _piece(table: list[list[int]], level: int, sizes: list[tuple[int, int]], least: int = 0) -> Subtree:
    if len(table) == 1:
        item, turned = table[0][PART], bool(table[0][TURNED])
        length, width = sizes[item]
        if turned:
            length, width = width, length
        return Subtree(length, width, (Spot(item, 0, 0, turned),))
    starts = [0, *(row for row in range(1, len(table)) if table[row][LEVEL] == level)]
    pieces = [_piece(table[a:b], level + 1, sizes) for a, b in zip(starts, [*starts[1:], len(table)], strict=True)]
    spots: list[Spot] = []
    reach, along_x = 0, level % 2 == 1
    for piece in sorted(pieces, key=lambda piece: (-piece.width, -piece.length, piece.spots)):
        shift_x, shift_y = (reach, 0) if along_x else (0, reach)
        spots += [Spot(item, x + shift_x, y + shift_y, turned) for item, x, y, turned in piece.spots]
        reach += max(least, piece.length if along_x else piece.width)
    if along_x:
        return Subtree(reach, max(piece.width for piece in pieces), tuple(spots))
    return Subtree(max(piece.length for piece in pieces), reach, tuple(spots))


def first_levels(first_level: int) -> tuple[int, ...]:
    return (first_level,) if first_level else (1, 2)


def as_guillotine(rows: Ints, sizes: list[tuple[int, int]]) -> Ints:
    """A free layout's cut tree if it happens to have one; otherwise the rows as they are."""
    if rows[0, LEVEL] != FREE:
        return rows
    tree = rows_from(list(arrange(rows, sizes)), sizes, MAX_LEVEL - 2)
    return rows if tree is None else tree


def rows_from(spots: list[Spot], sizes: list[tuple[int, int]], stages: int, first_level: int = 0) -> Ints | None:
    """The guillotine layout that has these positions' cut tree, or None if they have none within the stages."""
    for top in first_levels(first_level):
        table = _leaves(spots, sizes, top, top, min(top + stages - 1, MAX_LEVEL))
        if table is not None:
            rows = np.zeros((len(table), COLUMNS), np.int64)
            rows[:, : LEVEL + 1] = table
            return rows
    return None


def _leaves(
    spots: list[Spot], sizes: list[tuple[int, int]], level: int, lead: int, deepest: int
) -> list[tuple[int, int, int]] | None:
    """(part, turned, level) for each leaf of the cut tree. `lead` is the level of the cut before the first."""
    if len(spots) == 1:
        return [(spots[0].part, spots[0].rotated, lead)]
    if level > deepest:
        return None
    along_x, reach = level % 2 == 1, 0
    groups: list[list[Spot]] = []
    for spot in sorted(spots, key=lambda spot: spot.x if along_x else spot.y):
        length, width = reversed(sizes[spot.part]) if spot.rotated else sizes[spot.part]
        start, extent = (spot.x, length) if along_x else (spot.y, width)
        if not groups or start >= reach:
            groups.append([])
        groups[-1].append(spot)
        reach = max(reach, start + extent)
    table: list[tuple[int, int, int]] = []
    for group in groups:
        leaves = _leaves(group, sizes, level + 1, level if table else lead, deepest)
        if leaves is None:
            return None
        table += leaves
    return table
