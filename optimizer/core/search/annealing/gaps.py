"""Where a guillotine layout can take one more part, and the edits that put parts in and take them out.

Cuts have no fixed positions: a strip is as high as its highest stack, and may grow while the sheet has room.
"""

from typing import NamedTuple

import numpy as np

from ...kernels import Ints, inner
from ...layout import LEVEL, PART, TURNED, write_row
from ..model.draft import ACROSS, ALONG, HAS_ACROSS, HAS_ALONG, SLACK, GridDraft
from ..model.lines import deepest_level, drop_row, measure
from ..model.order import GridOrder

# A gap lies before row AT, in a line of pieces separated by cuts of GAP_LEVEL. The line is LINE_ALONG long and
# LINE_ACROSS high; the part may be ROOM_ALONG long and ROOM_ACROSS high.
ROOM_ALONG, ROOM_ACROSS, LINE_ALONG, LINE_ACROSS, AT, GAP_LEVEL, GAP_COLUMNS = range(7)
MOST_GAPS = 160
DEEPEST_STAGE = 6


class Gaps(NamedTuple):
    table: Ints  # by layout and gap
    found: Ints  # by layout; -1 when the layout has changed since
    thinnest: int


def new_gaps(order: GridOrder, layouts: int) -> Gaps:
    table = np.zeros((layouts, min(MOST_GAPS, 3 * order.rules.knives + 2), GAP_COLUMNS), np.int64)
    thinnest = int(np.minimum(order.length, order.width).min()) if order.stock_width.max() > 1 else 1
    return Gaps(table, np.full(layouts, -1), thinnest)


@inner
def find_gaps(order: GridOrder, draft: GridDraft, layout: int, gaps: Gaps) -> None:
    """List the room at the head of every line of the layout's cut tree, and of lines that two more stages would add.

    A line may use the slack of the line around it, so a part that fits a gap leaves the whole layout on its stock.
    """
    rows, parts, stock = draft.rows[layout], draft.parts_on[layout], draft.stock[layout]
    length, width = order.stock_length[stock], order.stock_width[stock]
    gaps.found[layout] = 0
    if parts == 0:
        if order.rules.first_level != 2:
            _add_gap(gaps, layout, length, width, 0, 0, 0, 1)
        if order.rules.first_level != 1:
            _add_gap(gaps, layout, width, length, 0, 0, 0, 2)
    if parts == 0 or parts >= order.rules.knives:
        return
    top, deepest = rows[0, LEVEL], deepest_level(draft, layout)
    deepest = max(deepest, min(deepest + 2, top + min(order.rules.stages, DEEPEST_STAGE) - 1))
    measure(order, draft, layout, deepest)

    line, extents = draft.line, draft.extents
    for row in range(parts):
        before = rows[row, LEVEL] if row else top - 1
        after = rows[row + 1, LEVEL] if row + 1 < parts else top - 1
        for level in range(before + 1, deepest + 1):
            if level == top:
                line[level, HAS_ALONG], line[level, HAS_ACROSS] = (length, width) if top == 1 else (width, length)
            else:
                line[level, HAS_ALONG] = line[level - 1, HAS_ACROSS]
                line[level, HAS_ACROSS] = extents[ACROSS, level, row] + line[level - 1, SLACK]
            line[level, SLACK] = line[level, HAS_ALONG] - extents[ALONG, level, row]
            # Any deeper, a line holds the same single part, in the same direction, as one further out.
            too_narrow = level == top and line[level, SLACK] < order.rules.min_strip
            if level <= max(before, after) + 2 and not too_narrow:
                extent, height = extents[ALONG, level, row], extents[ACROSS, level, row]
                _add_gap(gaps, layout, line[level, SLACK], line[level, HAS_ACROSS], extent, height, row, level)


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
    draft.made[draft.rows[layout, at, PART]] -= draft.run[layout]
    drop_row(draft, layout, at)
