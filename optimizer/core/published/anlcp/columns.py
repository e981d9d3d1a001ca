"""Finds the next pattern: prices from a linear program over the plan's patterns, then a knapsack."""

import highspy
import numpy as np

from ...budget import Budget
from ...kernels import Floats, Ints, kernel
from ...knapsack import PACK_FLOATS, PACK_INTS, pack

HOPED_SETUPS = 0.8  # as a share of the plan's
PROFITABLE = 1 + 1e-6
BACKTRACKS = 50_000


def next_pattern(
    patterns: Ints, x: Floats, lengths: Ints, demand: Ints, most: Ints, bar: int, knives: int, budget: Budget
) -> Ints | None:
    """A pattern that is new and worth more than a bar, or None.

    The bounded knapsack comes first: its patterns can be cut often enough to stand in a plan with fewer setups.
    The paper prices by the plan's own patterns. While the plan stays the same that gives the same pattern for
    ever, so the prices then come from all patterns.
    """
    in_plan = x > 0
    repeats = x.sum() / (HOPED_SETUPS * in_plan.sum())
    bounded = np.minimum(most, (demand / repeats).astype(np.int64))
    for priced in (patterns[in_plan], patterns):
        prices = _prices(priced, demand, budget)
        if prices is None:
            return None
        for copies in (bounded, most):
            pattern, worth = best_pattern(lengths, prices, copies, bar, knives)
            if worth > PROFITABLE and not (patterns == pattern).all(axis=1).any():
                return pattern
    return None


def best_pattern(lengths: Ints, prices: Floats, copies: Ints, bar: int, knives: int) -> tuple[Ints, float]:
    pattern, scratch = np.zeros(len(lengths), np.int64), len(lengths) + 1
    ints, floats = np.zeros((PACK_INTS, scratch), np.int64), np.zeros((PACK_FLOATS, scratch))
    return pattern, _knapsack(lengths, prices, copies, bar, knives, BACKTRACKS, pattern, ints, floats)


@kernel
def _knapsack(
    lengths: Ints,
    prices: Floats,
    copies: Ints,
    bar: int,
    knives: int,
    effort: int,
    take: Ints,
    ints: Ints,
    floats: Floats,
) -> float:
    """`pack`, for Python to call."""
    return pack(lengths, prices, copies, len(lengths), bar, knives, effort, take, ints, floats)[0]


def _prices(patterns: Ints, demand: Ints, budget: Budget) -> Floats | None:
    """The simplex multipliers of: fewest bars that meet the demand from these patterns."""
    highs = highspy.Highs()
    for name, value in (("output_flag", False), ("threads", 1), ("time_limit", budget.seconds_left)):
        highs.setOptionValue(name, value)
    count, types = patterns.shape
    none = np.zeros(0, np.int32)
    highs.addRows(types, demand.astype(float), np.full(types, highspy.kHighsInf), 0, none, none, np.zeros(0))
    pattern, part = np.nonzero(patterns)
    starts = np.searchsorted(pattern, np.arange(count)).astype(np.int32)
    limits = np.zeros(count), np.full(count, highspy.kHighsInf)
    copies = patterns[pattern, part].astype(float)
    highs.addCols(count, np.ones(count), *limits, len(part), starts, part.astype(np.int32), copies)
    highs.run()
    if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
        return None
    return np.array(highs.getSolution().row_dual)
