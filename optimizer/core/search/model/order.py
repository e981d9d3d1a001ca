"""A problem as the kernels see it: arrays of whole numbers on the grid."""

from typing import NamedTuple

import numpy as np

from ...chance import uniform
from ...kernels import Floats, Ints, inner
from ...layout import GridRules

PLENTY = 1 << 60
# A setup that costs less than this share of a piece of stock is not worth steering by.
SLIGHT_SETUP = 1e-3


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


def setups_matter(order: GridOrder) -> bool:
    """Whether their cost or their limit is worth steering by."""
    return order.setup > SLIGHT_SETUP * order.price[0] or order.max_patterns < 2 * len(order.need)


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
