"""Whether a layout keeps the rules that the generators do not know: defects, groups, min_strip and open stacks.

Strips slide across the stock, and stacks along their strip, until no part covers a defect.
"""

from ...kernels import inner
from ...layout import FREE, LEVEL, PART, TURNED, X, write_row
from ..model.draft import ACROSS, ALONG, PIECE_START, GridDraft
from ..model.lines import axis_of, deepest_level, drop_row, extent_of, measure, side_of
from ..model.order import DEFECT_FAR, DEFECT_NEAR, FAR_TRIM, JOINED_AXIS, MEMBERS, PLENTY, SHORTEST_MEMBER, GridOrder

NO_FAULT = -1


@inner
def mend(order: GridOrder, draft: GridDraft, layout: int) -> int:
    """Take parts off until the layout keeps the rules. Gives how many. Leaves the totals alone."""
    dropped = 0
    while draft.parts_on[layout] > 0:
        row = first_fault(order, draft, layout)
        if row == NO_FAULT:
            break
        drop_row(draft, layout, row)
        dropped += 1
    return dropped


@inner
def lay_alone(order: GridOrder, draft: GridDraft, layout: int, part: int, stock: int, first_way: int) -> bool:
    """Make a layout of the one part, if it can lie on the stock in any of the four ways to turn it and to begin."""
    draft.stock[layout], draft.parts_on[layout] = stock, 1
    for way in range(first_way, first_way + 4):
        turned, top = way % 2, 1 + way // 2 % 2
        if turned <= order.turns[part] and (order.rules.first_level == 0 or order.rules.first_level == top):
            write_row(draft.rows[layout], 0, part, turned, top)
            if first_fault(order, draft, layout) == NO_FAULT:
                return True
    draft.parts_on[layout] = 0
    return False


@inner
def first_fault(order: GridOrder, draft: GridDraft, layout: int) -> int:
    """A row that must go, or NO_FAULT. Without a fault, X and Y of every row then say where its part lies."""
    rows, parts, stock = draft.rows[layout], draft.parts_on[layout], draft.stock[layout]
    top, members, stacks = rows[0, LEVEL], 0, 0
    for row in range(parts):
        part, earlier = rows[row, PART], row - 1
        members += order.blocks[part, MEMBERS]
        if order.rules.open_stacks < PLENTY:
            while earlier >= 0 and rows[earlier, PART] != part:
                earlier -= 1
            stacks += order.blocks[part, MEMBERS] if earlier < 0 else 0
        if members > order.rules.most_parts or stacks > order.rules.open_stacks:
            return row
        if top == FREE:
            if _defect_under(order, draft, layout, row) >= 0:
                return row
        elif (
            order.blocks[part, MEMBERS] > 1 and _level_that_parts(order, draft, layout, row) >= top + order.rules.stages
        ):
            return row
    if top == FREE:
        return NO_FAULT

    deepest = deepest_level(draft, layout) + 1
    measure(order, draft, layout, deepest)
    room, first, offset = side_of(order, stock, axis_of(top)), 0, 0
    while first < parts:
        end = first + 1
        while end < parts and rows[end, LEVEL] > top:
            end += 1
        height = draft.extents[ACROSS, top + 1, first]
        if offset + height > room:
            return end - 1
        lift = _place_strip(order, draft, layout, first, end, offset, deepest)
        if lift == 0:
            first, offset = end, offset + height
        offset += lift
    one_strip = order.rules.first_level == 0 and draft.extents[ACROSS, top + 1, 0] == room
    uncut = room < order.rules.min_strip or order.blanks[stock, FAR_TRIM + axis_of(top)] == 0
    if order.rules.min_strip > 0 and one_strip and uncut:
        return _narrow_in_whole_sheet(order, draft, layout)
    return NO_FAULT


@inner
def _narrow_in_whole_sheet(order: GridOrder, draft: GridDraft, layout: int) -> int:
    """The only strip takes no cut, so the saw's first stage is the next one. A row that might be too narrow for it."""
    rows, parts, stock = draft.rows[layout], draft.parts_on[layout], draft.stock[layout]
    top = rows[0, LEVEL]
    across, along = axis_of(top), axis_of(top + 1)
    # If its only stack takes no cut either, the first cuts run the way of the strip after all.
    whole_stack = draft.extents[ACROSS, top + 2, 0] == side_of(order, stock, along)
    least_across = min(order.rules.min_strip, side_of(order, stock, across)) if whole_stack else 0
    for row in range(parts):
        part, turned = rows[row, PART], rows[row, TURNED]
        shortest_along, shortest_across = extent_of(order, part, turned, along), extent_of(order, part, turned, across)
        if order.blocks[part, MEMBERS] > 1 and order.blocks[part, JOINED_AXIS] == along:
            shortest_along = order.blocks[part, SHORTEST_MEMBER]
        elif order.blocks[part, MEMBERS] > 1:
            shortest_across = order.blocks[part, SHORTEST_MEMBER]
        if shortest_along < order.rules.min_strip or shortest_across < least_across:
            return row
    return NO_FAULT


@inner
def _level_that_parts(order: GridOrder, draft: GridDraft, layout: int, row: int) -> int:
    """The level of the cuts between the members of the group in this row."""
    rows, part = draft.rows[layout], draft.rows[layout, row, PART]
    level = rows[row, LEVEL]
    if row + 1 < draft.parts_on[layout]:
        level = max(level, rows[row + 1, LEVEL])
    if axis_of(level) != order.blocks[part, JOINED_AXIS]:
        return level + 1
    if level == rows[0, LEVEL] and order.blocks[part, SHORTEST_MEMBER] < order.rules.min_strip:
        return level + 2
    return level


@inner
def _place_strip(
    order: GridOrder, draft: GridDraft, layout: int, first: int, end: int, offset: int, deepest: int
) -> int:
    """Position the strip's rows at the offset. Gives 0, or how much further on the strip might find room."""
    rows, stock, line = draft.rows[layout], draft.stock[layout], draft.line
    top = rows[0, LEVEL]
    across, along = axis_of(top), axis_of(top + 1)
    rows[first, X + across], rows[first, X + along] = offset, 0
    for row in range(first, end):
        level = rows[row, LEVEL]
        if row > first:
            neighbour, axis = line[level, PIECE_START], axis_of(level)
            rows[row, X + axis] = rows[neighbour, X + axis] + draft.extents[ACROSS, level + 1, neighbour]
            rows[row, X + 1 - axis] = rows[neighbour, X + 1 - axis]
        for deeper in range(level, deepest + 1):
            line[deeper, PIECE_START] = row

    slack = side_of(order, stock, along) - draft.extents[ALONG, top + 1, first]
    lift, stack, row = side_of(order, stock, across), first, first
    while row < end and slack >= 0:
        if rows[row, LEVEL] <= top + 1:
            stack = row
        defect = _defect_under(order, draft, layout, row)
        if defect < 0:
            row += 1
            continue
        lift = min(lift, order.defects[defect, DEFECT_FAR + across] - rows[row, X + across])
        slide = order.defects[defect, DEFECT_FAR + along] - rows[row, X + along]
        for later in range(stack, end):
            rows[later, X + along] += slide
        slack, row = slack - slide, stack
    return lift if slack < 0 else 0


@inner
def _defect_under(order: GridOrder, draft: GridDraft, layout: int, row: int) -> int:
    """A defect that the row's part covers where it now lies, or -1."""
    at, stock = draft.rows[layout, row], draft.stock[layout]
    for defect in range(order.first_defect[stock], order.first_defect[stock + 1]):
        covers = True
        for axis in range(2):
            far = at[X + axis] + extent_of(order, at[PART], at[TURNED], axis)
            covers &= at[X + axis] < order.defects[defect, DEFECT_FAR + axis]
            covers &= far > order.defects[defect, DEFECT_NEAR + axis]
        if covers:
            return defect
    return -1
