"""What the kernels that build layouts are asked for, and in which style."""

from typing import NamedTuple

import numpy as np

from ...kernels import Floats, Ints
from ..model.order import GridOrder

# The hints: two run lengths of the layouts that were taken out, one that may be the sum of two, and one a little off.
SAME_RUN, OTHER_RUN, JOINED_RUN, NEARBY_RUN, HINTS = range(5)


class Wanted(NamedTuple):
    """The parts still to cut, and what guides their cutting."""

    parts: Ints
    guide: Floats  # by part: what one piece is thought to cost in stock
    extra: Floats  # by part: what any piece adds under max_value; `guide` counts for required ones only
    floor: Floats  # by part: the least it can cost
    tally: Ints  # by part: scratch, zero between uses
    begun: Ints  # by part: 1 once a layout holds it
    hints: Ints  # run lengths worth trying again


class Style(NamedTuple):
    """How layouts are built and judged."""

    setup: float  # what a setup is taken to cost while building
    bonus: float  # for finishing a part, in setups
    spread: float  # the weight of waste that is spread thinly instead of gathered
    tries: int  # layouts generated for each one kept
    effort: int
    window: int  # most parts offered to the generator at once
    scarce: bool  # stock runs out, so material comes before money


def new_wanted(order: GridOrder, floor: Floats) -> Wanted:
    parts = len(order.need)
    return Wanted(
        np.zeros(parts, np.int64),
        np.zeros(parts),
        np.zeros(parts),
        floor,
        np.zeros(parts, np.int64),
        np.zeros(parts, np.int64),
        np.zeros(HINTS, np.int64),
    )
