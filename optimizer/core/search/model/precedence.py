"""Weights that stand in for priorities while stock runs out.

They only steer. Floats cannot tell many precedences apart, so plans themselves are compared exactly, one precedence
at a time.
"""

import numpy as np

from ...kernels import Floats, Ints
from .order import GridOrder

# Floats keep only so many steps apart: above and below the precedence in question, and down to the optional parts.
STEPS_ABOVE, STEPS_BELOW, STEPS_TO_VALUE = 1, 2, 3


def first_short_precedence(order: GridOrder, made: Ints) -> int:
    """The most urgent precedence that lacks a required part, or else the optional parts' precedence."""
    return int(order.precedence[made < order.required].min(initial=order.precedence[-1] + 1))


def precedence_weights(order: GridOrder, precedence: int, factor: float) -> tuple[Floats, Floats]:
    """By part: what a required piece counts for beside the given precedence, and what any piece adds by its value."""
    by_value = order.value * factor ** -min(STEPS_TO_VALUE, order.precedence[-1] + 1 - precedence)
    return order.worth * factor ** np.clip(precedence - order.precedence, -STEPS_BELOW, STEPS_ABOVE), by_value
