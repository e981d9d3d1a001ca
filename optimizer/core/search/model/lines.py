"""The lines of a layout's cut tree: how far each reaches, and how a part is taken out of one."""

from ...kernels import inner
from ...layout import LEVEL, PART, TURNED, X, Y, write_row
from .draft import ACROSS, ALONG, GridDraft
from .order import GridOrder


@inner
def axis_of(level: int) -> int:
    """0 if the level advances along x, 1 if along y."""
    return 1 - level % 2


@inner
def extent_of(order: GridOrder, part: int, turned: int, axis: int) -> int:
    return order.length[part] if axis == turned else order.width[part]


@inner
def side_of(order: GridOrder, stock: int, axis: int) -> int:
    return order.stock_width[stock] if axis else order.stock_length[stock]


@inner
def deepest_level(draft: GridDraft, layout: int) -> int:
    deepest = 0
    for row in range(draft.parts_on[layout]):
        deepest = max(deepest, draft.rows[layout, row, LEVEL])
    return deepest


@inner
def measure(order: GridOrder, draft: GridDraft, layout: int, deepest: int) -> None:
    """Fill `draft.extents` for every line down to the given level, from the parts outwards.

    A strip counts as no narrower than min_strip, unless the stock itself is.
    """
    rows, parts, extents = draft.rows[layout], draft.parts_on[layout], draft.extents
    top, axis = rows[0, LEVEL], axis_of(deepest + 1)
    least_strip = min(order.rules.min_strip, side_of(order, draft.stock[layout], axis_of(top)))
    for row in range(parts):
        extents[ALONG, deepest + 1, row] = extent_of(order, rows[row, PART], rows[row, TURNED], axis)
        extents[ACROSS, deepest + 1, row] = extent_of(order, rows[row, PART], rows[row, TURNED], 1 - axis)
    for level in range(deepest, top - 1, -1):
        first = 0
        for row in range(parts):
            if row == 0 or rows[row, LEVEL] < level:
                first = row
                extents[ALONG, level, row], extents[ACROSS, level, row] = 0, 0
            if rows[row, LEVEL] <= level:
                if level == top:
                    extents[ACROSS, level + 1, row] = max(extents[ACROSS, level + 1, row], least_strip)
                extents[ALONG, level, first] += extents[ACROSS, level + 1, row]
                extents[ACROSS, level, first] = max(extents[ACROSS, level, first], extents[ALONG, level + 1, row])


@inner
def drop_row(draft: GridDraft, layout: int, at: int) -> None:
    """The next row keeps the outer of the two cuts beside the part, so the rest of the tree stays as it was.

    Leaves the totals alone.
    """
    rows, parts = draft.rows[layout], draft.parts_on[layout] - 1
    level = rows[at, LEVEL]
    for row in range(at, parts):
        write_row(rows, row, rows[row + 1, PART], rows[row + 1, TURNED], rows[row + 1, LEVEL])
        rows[row, X], rows[row, Y] = rows[row + 1, X], rows[row + 1, Y]
    rows[at, LEVEL] = min(level, rows[at, LEVEL])
    draft.parts_on[layout] = parts
