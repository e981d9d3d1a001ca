"""A problem as the kernels see it: arrays of whole numbers on the grid."""

from typing import NamedTuple

import numpy as np

from ...chance import uniform
from ...kernels import Floats, Ints, inner
from ...layout import GridRules

PLENTY = 1 << 60
# A setup that costs less than this share of a piece of stock is not worth steering by.
SLIGHT_SETUP = 1e-3

# Of a part, which may be a whole group: its members, the axis they follow, the shortest that way, and their cuts.
MEMBERS, JOINED_AXIS, SHORTEST_MEMBER, INNER_CUTS = range(4)
# Of a stock, in steps that are not rounded: by axis, its usable side with one kerf and whether its far edge is
# trimmed; then how many near edges are, its whole size, and its price, which may be 0.
REACH, FAR_TRIM, NEAR_TRIMS, AREA, TRUE_PRICE, BLANK_COLUMNS = 0, 2, 4, 5, 6, 7
# Of a defect, by axis.
DEFECT_NEAR, DEFECT_FAR, DEFECT_COLUMNS = 0, 2, 4


class Tariff(NamedTuple):
    """What cuts cost and remnants earn. Sizes are in steps of the grid."""

    priced: bool  # whether the search counts them
    cut: float
    book: int
    credit: float
    least_length: float
    least_width: float
    remnant_turns: bool
    kerf: float
    kerf_across: float  # a bar has none


class GridOrder(NamedTuple):
    """Parts by index, most urgent first, then stock by index, most economical first.

    Money is scaled so that the dearest stock costs 1.
    """

    length: Ints
    width: Ints
    turns: Ints
    required: Ints
    need: Ints  # more than is required only under max_value
    most: Ints
    precedence: Ints  # the priorities, numbered so that 0 is served first when stock runs out
    size: Floats
    worth: Floats  # of a required piece, within its precedence
    value: Floats  # of any piece under max_value, which counts after the last precedence
    stock_length: Ints
    stock_width: Ints
    stock_size: Floats
    supply: Ints
    price: Floats
    setup: float
    max_patterns: int
    rules: GridRules
    tariff: Tariff
    blocks: Ints  # by part
    blanks: Floats  # by stock
    least_fill: Ints  # by stock: what the parts on a bar must take up to keep max_waste
    first_defect: Ints  # by stock, and one more: its first row in `defects`
    defects: Ints


def remaining(order: GridOrder, made: Ints, used: Ints, patterns: int) -> GridOrder:
    """What is left of the order beside some patterns that stay as they are."""
    return order._replace(
        required=np.maximum(0, order.required - made),
        need=np.maximum(0, order.need - made),
        most=np.maximum(0, order.most - made),
        supply=order.supply - used,
        max_patterns=order.max_patterns - patterns,
    )


def surplus_is_free(order: GridOrder) -> bool:
    return bool(order.most.min() > PLENTY // 2)


def setup_with_cuts(order: GridOrder) -> float:
    """What one more pattern costs. In books it also leaves one half empty, whose cuts are paid in full."""
    if not order.tariff.priced:
        return order.setup
    parts_on_a_piece = order.stock_size[0] * order.need.sum() / max(1.0, order.size @ order.need)
    return order.setup + order.tariff.cut * min(parts_on_a_piece, order.rules.knives) * (1 - 1 / order.tariff.book) / 2


def setups_matter(order: GridOrder) -> bool:
    """Whether their cost or their limit is worth steering by."""
    return setup_with_cuts(order) > SLIGHT_SETUP * order.price[0] or order.max_patterns < 2 * len(order.need)


@inner
def some_stock(order: GridOrder, rng: Ints) -> int:
    """A random stock. Among hundreds of remnants the economical ones, which come first, are drawn far more often."""
    return int((len(order.supply) + 1) ** uniform(rng)) % len(order.supply)


@inner
def fits(order: GridOrder, part: int, stock: int) -> bool:
    """Whether the part fits on an empty piece of the stock, turned if it may be."""
    length, width = order.stock_length[stock], order.stock_width[stock]
    if order.length[part] <= length and order.width[part] <= width:
        return True
    return order.turns[part] == 1 and order.width[part] <= length and order.length[part] <= width
