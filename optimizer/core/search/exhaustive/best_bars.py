"""The layouts of a bar that are worth most, in whole numbers, when some sets of parts pay a toll and some are refused.

A table of what the shorter parts can add limits a depth-first search, which alone knows the tolls and the knives.
"""

from typing import NamedTuple

import numpy as np

from ...kernels import Ints, inner, kernel

# Far below any worth, and far from overflowing when one is added.
UNREACHABLE = -(2**61)
# The rows of `by_part`, in which the longest part comes first. Its last column only closes FIRST_TOLL.
LENGTH, PRICE, MOST, COPIES, FIRST_TOLL, WORTH, PART_ROWS = range(7)
# The rows of `by_toll`.
AMOUNT, MEMBERS_ON_BAR, TOLL_ROWS = range(3)


class BarRules(NamedTuple):
    room: int
    most_waste: int
    knives: int
    scale: int  # so many steps of the grid make one cell of the table
    enough: int  # only layouts that are worth more are wanted
    effort: int  # steps for each longest part while it has no such layout,
    effort_to_improve: int  # and once it has one


class BarTables(NamedTuple):
    by_part: Ints
    by_toll: Ints
    tolls: Ints  # those that each part belongs to, from its FIRST_TOLL on
    refused: Ints  # copies, by layout and part
    to_come: Ints  # by part and cells of room: the most that it and the shorter parts can add
    path: Ints
    best: Ints  # by longest part, the copies in its best layout


def new_tables(
    lengths: Ints, prices: Ints, most: Ints, members: Ints, amounts: Ints, refused: Ints, to_come: Ints
) -> BarTables:
    """`members` marks the parts of each toll. A bar pays its amount for every two pieces of them."""
    parts = len(lengths)
    by_part, by_toll = np.zeros((PART_ROWS, parts + 1), np.int64), np.zeros((TOLL_ROWS, len(amounts)), np.int64)
    by_part[: MOST + 1, :-1], by_toll[AMOUNT] = (lengths, prices, most), amounts
    part, tolls = members.T.nonzero()
    by_part[FIRST_TOLL] = part.searchsorted(np.arange(parts + 1))
    path, best = np.zeros(most.sum() + 1, np.int64), np.zeros((parts, parts), np.int64)
    return BarTables(by_part, by_toll, tolls.copy(), np.ascontiguousarray(refused, np.int64), to_come, path, best)


@kernel
def find_best_bars(tables: BarTables, rules: BarRules) -> int:
    """Fill `best` and WORTH wherever a layout is worth more than `enough`. Gives a worth that no layout passes."""
    by_part, by_toll, tolls, refused, to_come, path, best = tables
    _fill_table(by_part, to_come, rules)
    limit = rules.enough
    for longest in range(len(best)):
        limit = max(limit, _search(by_part, by_toll, tolls, refused, to_come, path, best[longest], longest, rules))
    return limit


@inner
def _fill_table(by_part: Ints, to_come: Ints, rules: BarRules) -> None:
    parts = by_part.shape[1] - 1
    # Parts round down to whole cells, so each may seem to leave one cell more than it does.
    spare_cells = rules.most_waste if rules.scale == 1 else rules.most_waste // rules.scale + rules.knives
    for cells in range(to_come.shape[1]):
        to_come[parts, cells] = 0 if cells <= spare_cells else UNREACHABLE
    for part in range(parts - 1, -1, -1):
        row, shorter = to_come[part], to_come[part + 1]
        for cells in range(len(row)):
            row[cells] = shorter[cells]
        for copies in range(1, by_part[MOST, part] + 1):
            shifted, gain = row[copies * by_part[LENGTH, part] // rules.scale :], copies * by_part[PRICE, part]
            for cells in range(len(shifted)):
                shifted[cells] = max(shifted[cells], shorter[cells] + gain)


@inner
def _search(
    by_part: Ints,
    by_toll: Ints,
    tolls: Ints,
    refused: Ints,
    to_come: Ints,
    path: Ints,
    best: Ints,
    longest: int,
    rules: BarRules,
) -> int:
    """Among the layouts with this longest part. Gives a worth that none of them passes."""
    parts, to_beat, steps = len(best), rules.enough, rules.effort
    part, depth, room, worth, gave_up = longest, 0, rules.room, 0, False
    while depth > 0 or part == longest:
        steps -= 1
        gave_up |= steps < 0
        if gave_up or part == parts or depth == rules.knives or worth + to_come[part, room // rules.scale] <= to_beat:
            if depth == 0:
                break
            depth -= 1
            part = path[depth]
            room, worth = room + by_part[LENGTH, part], worth - _take(by_part, by_toll, tolls, part, -1)
            part += 1
            continue
        rest, copies = room - by_part[LENGTH, part], by_part[COPIES, part] + 1
        following = part if copies < by_part[MOST, part] else part + 1
        if rest < 0 or worth + by_part[PRICE, part] + to_come[following, rest // rules.scale] <= to_beat:
            part += 1
            continue
        room, worth = rest, worth + _take(by_part, by_toll, tolls, part, 1)
        path[depth], depth, part = part, depth + 1, following
        if worth > to_beat and room <= rules.most_waste and not _is_refused(by_part[COPIES], refused):
            by_part[WORTH, longest] = to_beat = worth
            steps = min(steps, rules.effort_to_improve)
            for other in range(parts):
                best[other] = by_part[COPIES, other]
    return to_come[longest, rules.room // rules.scale] if gave_up else to_beat


@inner
def _take(by_part: Ints, by_toll: Ints, tolls: Ints, part: int, change: int) -> int:
    """Put a piece on the bar, or with -1 take it off. Gives its price less the tolls that it pays."""
    worth = by_part[PRICE, part]
    by_part[COPIES, part] += change
    for toll in tolls[by_part[FIRST_TOLL, part] : by_part[FIRST_TOLL, part + 1]]:
        with_piece = by_toll[MEMBERS_ON_BAR, toll] + max(0, change)
        by_toll[MEMBERS_ON_BAR, toll] += change
        if with_piece % 2 == 0:
            worth -= by_toll[AMOUNT, toll]
    return worth


@inner
def _is_refused(copies: Ints, refused: Ints) -> bool:
    for layout in range(len(refused)):
        part = 0
        while part < refused.shape[1] and refused[layout, part] == copies[part]:
            part += 1
        if part == refused.shape[1]:
            return True
    return False
