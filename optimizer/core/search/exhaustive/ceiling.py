"""The most that a sheet can be worth once a block of parts lies in its corner.

Each estimate caps the parts' values at some worth per area. What lies above the cap is granted for the whole order,
and the rest is limited by the room beside the block, where parts may repeat without end.
"""

from typing import NamedTuple

import numpy as np

from ...budget import Budget
from ...kernels import Floats, Ints

# Whole numbers below this, and their sums, are exact as floats.
EXACT_FLOATS = 2**50
ROUNDING_MARGIN = 1 + 1e-12


class CeilingTuning(NamedTuple):
    """Tighter estimates against the time to work them out."""

    most_cells: int = 160  # along a side; a finer grid is scaled down, with parts rounding down
    capped_at: tuple[float, ...] = (1.0, 0.6, 0.3, 0.0)  # the share of the sheet that the parts above each cap fill


TUNING = CeilingTuning()


class Shapes(NamedTuple):
    """Every way in which a part may lie on the sheet."""

    part: Ints
    turned: Ints
    length: Ints
    width: Ints


class Ceiling:
    """`capped` holds the parts' values under each cap. A block's `gains` are the sums of those over its parts."""

    def __init__(self, shapes: Shapes, values: Floats, need: Ints, length: int, width: int) -> None:
        self._shapes, self._length, self._width = shapes, length, width
        size = np.ones(len(values))
        size[shapes.part] = shapes.length * shapes.width
        densest = np.argsort(-values / size, kind="stable")
        filled = (size * need)[densest].cumsum() / (length * width)
        last = densest[np.minimum(filled.searchsorted(TUNING.capped_at), len(values) - 1)]
        caps = np.unique(values[last] / size[last])[:, None]
        self.capped: Floats = np.minimum(values, np.ceil(caps * size * ROUNDING_MARGIN))
        self._granted = (values - self.capped) @ need
        self._density = (self.capped / size).max(axis=1) * ROUNDING_MARGIN
        self._scale = -(-max(length, width) // TUNING.most_cells)
        self._beside: Floats | None = None

    def of(self, cap: int, gains: Floats, length: Ints, width: Ints) -> Floats:
        """For blocks of these sizes and gains, by one of the estimates."""
        beside = np.floor(self._density[cap] * (self._length * self._width - length * width))
        if self._beside is not None:
            cells = (self._length - length) // self._scale, (self._width - width) // self._scale
            beside = np.minimum(beside, self._beside[cap][cells])
        return self._granted[cap] + gains + beside

    def tighten(self, budget: Budget) -> None:
        """Count what guillotine cuts can really yield beside a block, as Viswanathan and Bagchi do."""
        along, across = self._shapes.length // self._scale, self._shapes.width // self._scale
        if not (along.all() and across.all()):
            return
        within = np.zeros((len(self.capped), self._length // self._scale + 1, self._width // self._scale + 1))
        for part, x, y in zip(self._shapes.part, along, across, strict=True):
            within[:, x:, y:] = np.maximum(within[:, x:, y:], self.capped[:, part, None, None])
        if not _add_strips(within, within, budget, beside=False):
            return
        beside = np.zeros_like(within)
        if _add_strips(beside, within, budget, beside=True):
            self._beside = beside


def _add_strips(table: Floats, within: Floats, budget: Budget, beside: bool) -> bool:
    """Add strips each way in turn until nothing gains. False if the budget ends first.

    `within` is the most that a rectangle yields. With `beside`, the table goes by the room that a block leaves, and
    a strip is as wide as the block.
    """
    while True:
        before = table.copy()
        for sums, strips in ((table, within), (table.swapaxes(1, 2), within.swapaxes(1, 2))):
            if budget.spent:
                return False
            if beside:
                strips = strips[:, :, ::-1]
            for room in range(1, sums.shape[1]):
                widest = room if beside else (room + 1) // 2
                joined = sums[:, room - widest : room] + strips[:, widest:0:-1]
                np.maximum(sums[:, room], joined.max(axis=1), out=sums[:, room])
        budget.tick()
        if np.array_equal(before, table):
            return True
