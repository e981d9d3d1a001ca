"""Where a guillotine layout can take one more part, and the edits that put parts in and take them out.

Cuts have no fixed positions: a strip is as high as its highest stack, and may grow while the sheet has room.
"""

from typing import NamedTuple

import numpy as np

from ...kernels import Ints, inner
from ...layout import LEVEL, MAX_LEVEL, PART, TURNED, write_row
from ..model.draft import GridDraft
from ..model.order import GridOrder

# A gap lies before row AT, in a line of pieces separated by cuts of GAP_LEVEL. The line is LINE_ALONG long and
# LINE_ACROSS high; the part may be ROOM_ALONG long and ROOM_ACROSS high.
ROOM_ALONG, ROOM_ACROSS, LINE_ALONG, LINE_ACROSS, AT, GAP_LEVEL, GAP_COLUMNS = range(7)
# What is known of the line being read: the room that it has along and across, and what it leaves of the first.
HAS_ALONG, HAS_ACROSS, SLACK, LINE_COLUMNS = range(4)
MOST_GAPS = 160
DEEPEST_STAGE = 6


class Gaps(NamedTuple):
    table: Ints  # by layout and gap
    found: Ints  # by layout; -1 when the layout has changed since
    along: Ints  # scratch, by level and row: the extent of the line that starts there
    across: Ints
    line: Ints  # scratch, by level
    thinnest: int


def new_gaps(order: GridOrder, layouts: int) -> Gaps:
    along, across = np.zeros((2, MAX_LEVEL + 4, order.rules.knives), np.int64)
    table = np.zeros((layouts, min(MOST_GAPS, 3 * order.rules.knives + 2), GAP_COLUMNS), np.int64)
    thinnest = int(np.minimum(order.length, order.width).min()) if order.stock_width.max() > 1 else 1
    return Gaps(table, np.full(layouts, -1), along, across, np.zeros((MAX_LEVEL + 4, LINE_COLUMNS), np.int64), thinnest)


@inner
def find_gaps(order: GridOrder, draft: GridDraft, layout: int, gaps: Gaps) -> None:
    """List the room at the head of every line of the layout's cut tree, and of lines that two more stages would add.

    A line may use the slack of the line around it, so a part that fits a gap leaves the whole layout on its stock.
    """
    rows, parts, stock = draft.rows[layout], draft.parts_on[layout], draft.stock[layout]
    length, width = order.stock_length[stock], order.stock_width[stock]
    gaps.found[layout] = 0
    if parts == 0:
        _add_gap(gaps, layout, length, width, 0, 0, 0, 1)
        if width > 1:
            _add_gap(gaps, layout, width, length, 0, 0, 0, 2)
    if parts == 0 or parts >= order.rules.knives:
        return
    top = deepest = rows[0, LEVEL]
    for row in range(parts):
        deepest = max(deepest, rows[row, LEVEL])
    deepest = max(deepest, min(deepest + 2, top + min(order.rules.stages, DEEPEST_STAGE) - 1))
    _measure(order, rows, parts, top, deepest, gaps)

    line = gaps.line
    for row in range(parts):
        before = rows[row, LEVEL] if row else top - 1
        after = rows[row + 1, LEVEL] if row + 1 < parts else top - 1
        for level in range(before + 1, deepest + 1):
            if level == top:
                line[level, HAS_ALONG], line[level, HAS_ACROSS] = (length, width) if top == 1 else (width, length)
            else:
                line[level, HAS_ALONG] = line[level - 1, HAS_ACROSS]
                line[level, HAS_ACROSS] = gaps.across[level, row] + line[level - 1, SLACK]
            line[level, SLACK] = line[level, HAS_ALONG] - gaps.along[level, row]
            # Any deeper, a line holds the same single part, in the same direction, as one further out.
            if level <= max(before, after) + 2:
                extent, height = gaps.along[level, row], gaps.across[level, row]
                _add_gap(gaps, layout, line[level, SLACK], line[level, HAS_ACROSS], extent, height, row, level)


@inner
def _measure(order: GridOrder, rows: Ints, parts: int, top: int, deepest: int, gaps: Gaps) -> None:
    """The extent of every line, from the parts outwards."""
    for row in range(parts):
        part = rows[row, PART]
        long, wide = order.length[part], order.width[part]
        x, y = (wide, long) if rows[row, TURNED] else (long, wide)
        gaps.along[deepest + 1, row], gaps.across[deepest + 1, row] = (y, x) if deepest % 2 else (x, y)
    for level in range(deepest, top - 1, -1):
        first = 0
        for row in range(parts):
            if row == 0 or rows[row, LEVEL] < level:
                first = row
                gaps.along[level, row], gaps.across[level, row] = 0, 0
            if rows[row, LEVEL] <= level:
                gaps.along[level, first] += gaps.across[level + 1, row]
                gaps.across[level, first] = max(gaps.across[level, first], gaps.along[level + 1, row])


@inner
def _add_gap(gaps: Gaps, layout: int, along: int, across: int, extent: int, height: int, row: int, level: int) -> None:
    """Record the gap, unless the thinnest part would not fit or the table is full."""
    index = gaps.found[layout]
    if min(along, across) >= gaps.thinnest and index < gaps.table.shape[1]:
        gap = gaps.table[layout, index]
        gap[ROOM_ALONG], gap[ROOM_ACROSS], gap[LINE_ALONG], gap[LINE_ACROSS] = along, across, extent, height
        gap[AT], gap[GAP_LEVEL] = row, level
        gaps.found[layout] += 1


@inner
def insert_part(draft: GridDraft, layout: int, at: int, level: int, part: int, turned: int) -> None:
    """Put the part before row `at`. It takes over the cut before that row, and a cut of `level` separates the two."""
    rows, parts = draft.rows[layout], draft.parts_on[layout]
    for row in range(parts, at, -1):
        write_row(rows, row, rows[row - 1, PART], rows[row - 1, TURNED], rows[row - 1, LEVEL])
    if parts:
        rows[at + 1, LEVEL], level = level, rows[at, LEVEL]
    write_row(rows, at, part, turned, level)
    draft.parts_on[layout] += 1
    draft.made[part] += draft.run[layout]


@inner
def remove_part(draft: GridDraft, layout: int, at: int) -> None:
    """The next row keeps the outer of the two cuts beside the part, so the rest of the tree stays as it was."""
    rows, parts = draft.rows[layout], draft.parts_on[layout] - 1
    draft.made[rows[at, PART]] -= draft.run[layout]
    level = rows[at, LEVEL]
    for row in range(at, parts):
        write_row(rows, row, rows[row + 1, PART], rows[row + 1, TURNED], rows[row + 1, LEVEL])
    rows[at, LEVEL] = min(level, rows[at, LEVEL])
    draft.parts_on[layout] = parts
