"""Weights that stand in for priorities while stock runs out.

They only steer. Floats cannot tell many tiers apart, so plans themselves are compared tier by tier, exactly.
"""

import numpy as np

from ...kernels import Floats, Ints
from .order import Order


def first_short_tier(order: Order, made: Ints) -> int:
    """The most urgent tier that lacks a required part, or else the optional parts' tier."""
    return int(order.tier[made < order.required].min(initial=order.tier[-1] + 1))


def tier_weights(order: Order, tier: int, factor: float) -> tuple[Floats, Floats]:
    """By part: what a required piece counts for beside the given tier, and what any piece adds by its value."""
    by_value = order.value * factor ** -min(3, order.tier[-1] + 1 - tier)
    return order.worth * factor ** np.clip(tier - order.tier, -2, 1), by_value
