"""Weights for bounds: ways to rescale the sides of parts so that whatever fitted a piece of stock still fits.

Rescaled, large parts count for more than their area, which shows waste that no layout can avoid. The two families
are the dual feasible functions of Fekete and Schepers. A bar is a sheet of width 1, so they serve bars too.
"""

import numpy as np

from ..kernels import Floats, Ints
from .model.order import GridOrder

MOST_THRESHOLDS = 16
ROUNDINGS = np.arange(1, 7)[:, None]
MOST_CELLS = 2_000_000
TOO_HEAVY = 2.0


def all_weights(order: GridOrder, length: int, width: int) -> Floats:
    """Rows of part weights, under each of which no layout on stock of this size weighs more than 1."""
    if width == 1 and order.width.max() == 1:
        return _scales(order.length, order.length, length, MOST_THRESHOLDS)
    sides = np.concatenate((order.length, order.width))
    thresholds = min(MOST_THRESHOLDS, int((MOST_CELLS / len(sides)) ** 0.5) - len(ROUNDINGS))
    weights = np.array(TOO_HEAVY)
    for along, across, allowed in ((order.length, order.width, True), (order.width, order.length, order.turns)):
        product = _scales(along, sides, length, thresholds)[:, None] * _scales(across, sides, width, thresholds)
        possible = (along <= length) & (across <= width) & (allowed == 1)
        weights = np.minimum(weights, np.where(possible, product, TOO_HEAVY).reshape(-1, len(along)))
    return weights


def _scales(sizes: Ints, all_sizes: Ints, room: int, thresholds: int) -> Floats:
    """One row for each rescaling, as shares of the room."""
    small = np.unique(np.where(2 * all_sizes <= room, all_sizes, np.minimum(room // 2, room - all_sizes + 1)))
    small = np.concatenate(([0], small[small > 0][:: -(-len(small) // thresholds)]))[:, None]
    # Parts below a threshold count for nothing, and those that leave less than it count for the whole side.
    by_threshold = np.where(sizes > room - small, 1.0, np.where(sizes < small, 0.0, sizes / room))
    whole, rest = np.divmod(np.minimum(sizes, room) * (ROUNDINGS + 1), room)
    return np.concatenate((by_threshold, np.where(rest == 0, sizes / room, whole / ROUNDINGS)))
