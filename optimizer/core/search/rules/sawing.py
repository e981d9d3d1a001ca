"""What a layout costs beyond its stock: its cuts, less the credit for its remnants.

Each cut makes one more piece, so a cut tree takes the trims, one cut between neighbouring parts, and one for the waste
at the end of any line. `cuts.make_pattern` looks for the best tree for the same positions, and may find a cheaper one.
"""

from typing import NamedTuple

from ...kernels import inner
from ...layout import FREE, LEVEL, PART, TURNED, X
from ..model.draft import ACROSS, ALONG, HAS_ACROSS, GridDraft
from ..model.lines import axis_of, deepest_level, extent_of, measure
from ..model.order import (
    AREA,
    DEFECT_FAR,
    DEFECT_NEAR,
    FAR_TRIM,
    INNER_CUTS,
    NEAR_TRIMS,
    REACH,
    TRUE_PRICE,
    GridOrder,
)

# Sides are floats here, and one that equals the least remnant must count.
ROUNDING = 1 + 1e-12


class SawingTuning(NamedTuple):
    """What is held against a layout although it has no price."""

    sliver: float = 0.02  # waste thinner than this share of its line is a shaving, which operators dislike
    waste_fine: float = 3.0  # in pieces and setups, for passing max_waste: more than that could save,
    waste_fine_by_share: float = 30.0  # and by how far, which points the way back


TUNING = SawingTuning()


@inner
def appraise(order: GridOrder, draft: GridDraft, layout: int) -> tuple[int, int, float, float]:
    """The cuts, the shavings among them, and as shares of the stock all its remnants and its largest leftover."""
    rows, parts, stock = draft.rows[layout], draft.parts_on[layout], draft.stock[layout]
    blank, extents, line, top = order.blanks[stock], draft.extents, draft.line, rows[0, LEVEL]
    cuts, shavings, kept, largest = parts - 1 + int(blank[NEAR_TRIMS]), 0, 0.0, 0.0
    flawed = order.first_defect[stock + 1] > order.first_defect[stock]
    if top != FREE:
        deepest = deepest_level(draft, layout) + 2
        measure(order, draft, layout, deepest)
        for row in range(parts):
            cuts += order.blocks[rows[row, PART], INNER_CUTS]
            before = rows[row, LEVEL] if row else top - 1
            after = rows[row + 1, LEVEL] if row + 1 < parts else top
            for level in range(before + 1, max(before, after) + 3):
                axis, at_edge = axis_of(level), level <= top + 1
                line[level, HAS_ACROSS] = extents[ACROSS, level, row]
                room = blank[REACH + axis] if at_edge else float(line[level - 1, HAS_ACROSS])
                across = blank[REACH + 1 - axis] if level == top else float(extents[ACROSS, level, row])
                slack = room - extents[ALONG, level, row]
                if flawed and at_edge:
                    gaps, slid = _slides(order, draft, layout, level, row)
                    cuts, slack = cuts + gaps, slack - slid
                if slack > 0 or (at_edge and blank[FAR_TRIM + axis] > 0):
                    size, remnant = _leftover(order, axis, slack, across)
                    cuts, kept, largest = cuts + 1, kept + remnant, max(largest, size)
                    shavings += int(not at_edge and slack < TUNING.sliver * room)
    if top == FREE or flawed:
        largest, kept = _clear_end(order, draft, layout)
    return cuts, shavings, kept / blank[AREA], largest / blank[AREA]


@inner
def _slides(order: GridOrder, draft: GridDraft, layout: int, level: int, first: int) -> tuple[int, int]:
    """The further cuts for the gaps that defects open in the line that starts at this row, and their whole length."""
    rows, axis = draft.rows[layout], axis_of(level)
    gaps = slid = reached = 0
    for row in range(first, draft.parts_on[layout]):
        if row > first and rows[row, LEVEL] < level:
            break
        if row == first or rows[row, LEVEL] == level:
            gap = rows[row, X + axis] - reached
            # A gap at the start of a bar goes with the trim.
            with_trim = row == 0 and order.stock_width[draft.stock[layout]] == 1
            gaps += int(gap > 0 and not (with_trim and order.blanks[draft.stock[layout], NEAR_TRIMS] > 0))
            slid, reached = slid + gap, rows[row, X + axis] + draft.extents[ACROSS, level + 1, row]
    return gaps, slid


@inner
def _leftover(order: GridOrder, axis: int, along: float, across: float) -> tuple[float, float]:
    """The size of what is left of this space once it is cut free; and the same if that is a remnant, or else 0."""
    tariff = order.tariff
    length, width = (across, along) if axis else (along, across)
    length, width = max(0.0, length - tariff.kerf), max(0.0, width - tariff.kerf_across)
    large = length * ROUNDING >= tariff.least_length and width * ROUNDING >= tariff.least_width
    if tariff.remnant_turns:
        large |= width * ROUNDING >= tariff.least_length and length * ROUNDING >= tariff.least_width
    return length * width, length * width if large else 0.0


@inner
def _clear_end(order: GridOrder, draft: GridDraft, layout: int) -> tuple[float, float]:
    """As `_leftover`, for the largest clear band beyond all parts. It stands in where no tree says where waste lies."""
    rows, stock = draft.rows[layout], draft.stock[layout]
    first, end = order.first_defect[stock], order.first_defect[stock + 1]
    largest, kept = 0.0, 0.0
    for axis in range(2):
        used = 0
        for row in range(draft.parts_on[layout]):
            used = max(used, rows[row, X + axis] + extent_of(order, rows[row, PART], rows[row, TURNED], axis))
        # A band starts at the parts or behind a defect, and ends at the next defect.
        for behind in range(first, end + 1):
            start = max(used, order.defects[behind, DEFECT_FAR + axis]) if behind < end else used
            stop = order.blanks[stock, REACH + axis]
            for defect in range(first, end):
                if order.defects[defect, DEFECT_FAR + axis] > start:
                    stop = min(stop, float(order.defects[defect, DEFECT_NEAR + axis]))
            size, remnant = _leftover(order, axis, stop - start, order.blanks[stock, REACH + 1 - axis])
            largest, kept = max(largest, size), max(kept, remnant)
    return largest, kept


@inner
def saw_cost(order: GridOrder, stock: int, run: int, cuts: int, kept: float) -> float:
    """The cuts of all books, less the credit of all pieces."""
    tariff = order.tariff
    books = (run + tariff.book - 1) // tariff.book
    return tariff.cut * cuts * books - tariff.credit * order.blanks[stock, TRUE_PRICE] * kept * run


@inner
def waste_over(order: GridOrder, draft: GridDraft, layout: int) -> int:
    """By how much a bar's layout passes max_waste."""
    lacking = order.least_fill[draft.stock[layout]]
    if lacking > 0:
        for row in range(draft.parts_on[layout]):
            lacking -= order.length[draft.rows[layout, row, PART]]
    return max(0, lacking)


@inner
def waste_fine(order: GridOrder, draft: GridDraft, layout: int) -> float:
    over = waste_over(order, draft, layout)
    if over == 0:
        return 0.0
    share = over / order.stock_length[draft.stock[layout]]
    return (draft.run[layout] + order.setup) * (TUNING.waste_fine + TUNING.waste_fine_by_share * share)


@inner
def surcharge(order: GridOrder, draft: GridDraft, layout: int) -> float:
    """All that the search adds to the price of a layout's stock and setup."""
    fine = waste_fine(order, draft, layout)
    if not order.tariff.priced:
        return fine
    cuts, _, kept, _ = appraise(order, draft, layout)
    return fine + saw_cost(order, draft.stock[layout], draft.run[layout], cuts, kept)
