"""Objectives in whole numbers, so that no bound from HiGHS rests on its tolerances.

A price below the dual tolerance would count for nothing, or for anything. Whole coefficients of a moderate size lie far
above it. They are only ever rounded down, and the bound is lowered by all that the tolerance can still add up to.
"""

from math import ceil

import numpy as np

from ...kernels import Floats

LARGEST = 10**9
TOLERANCE = 1e-7
# Each piece counts in a layout, a total, a setup and some slack.
VARIABLES_PER_PIECE = 4


class WholeObjective:
    """For amounts in whole units. Sums matter up to `relevant`, and a larger amount counts as twice that."""

    def __init__(self, relevant: int, pieces: int) -> None:
        self.unit = max(1, -(-relevant // LARGEST))
        self._most, self._pieces = 2 * (relevant // self.unit + 1), pieces

    def coefficients(self, amounts: list[int]) -> Floats:
        return np.array([min(amount // self.unit, self._most) for amount in amounts], float)

    def proven(self, bound: float) -> int:
        """From HiGHS's bound on the least sum, in the amounts' units."""
        margin = TOLERANCE * (abs(bound) + VARIABLES_PER_PIECE * self._pieces + 10)
        return self.unit * max(0, ceil(bound - margin))
