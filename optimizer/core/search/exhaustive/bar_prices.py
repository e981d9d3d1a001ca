"""What the LP's prices prove about the bars that a dive has left, and the layouts that they favour.

The prices are first made whole numbers. Whatever they are, a plan's bars must together be worth what the remainder is.
"""

from typing import NamedTuple

import numpy as np

from ...kernels import Floats, Ints
from ..model.order import GridOrder
from .best_bars import WORTH, BarRules, find_best_bars, new_tables
from .triples import pairs_in

# What a bar costs in those whole numbers, and what a layout must be worth to help the LP by more than its rounding.
ONE_BAR = 2**36
HELPFUL = ONE_BAR + 2**14
DEAREST_TOLL = 100  # in bars; it keeps all sums inside 64 bits


class PricingTuning(NamedTuple):
    """More and better layouts in each round against more rounds."""

    most_cells: int = 1_000_000  # parts times the length of the bar; a longer one is scaled down
    effort: int = 200_000
    effort_to_improve: int = 300
    layouts_per_round: int = 30
    layouts_per_part: int = 3  # or else they would all hold the part that the LP overprices most


TUNING = PricingTuning()


class Remainder(NamedTuple):
    """What is left to cut, from at most so many bars, without the refused layouts."""

    left: Ints
    bars: int
    refused: Ints

    def waste(self, order: GridOrder) -> int:
        """What all those bars would leave over."""
        return self.bars * int(order.stock_length[0]) - sum(map(int.__mul__, order.length.tolist(), self.left.tolist()))


class BarPricer:
    def __init__(self, order: GridOrder) -> None:
        self._order, self._room, parts = order, int(order.stock_length[0]), len(order.need)
        self._longest_first = np.argsort(-order.length, kind="stable")
        self._scale = -(-self._room * parts // TUNING.most_cells)
        self._to_come = np.zeros((parts + 1, self._room // self._scale + 1), np.int64)

    def better_layouts(self, rest: Remainder, prices: Floats, triples: Ints, tolls: Floats) -> Ints | None:
        """Layouts that are worth more than a bar. None if it is proven that the remainder's bars are too few."""
        order, parts = self._order, self._longest_first[rest.left[self._longest_first] > 0]
        whole_prices, whole_tolls = _whole(prices[parts], 1), _whole(tolls, DEAREST_TOLL)
        triples, whole_tolls = triples[whole_tolls > 0], whole_tolls[whole_tolls > 0]
        members = (triples[:, :, None] == parts).any(axis=1)
        most = np.minimum(np.minimum(rest.left[parts], self._room // order.length[parts]), order.rules.knives)
        refused = rest.refused[(rest.refused <= rest.left).all(axis=1)][:, parts]
        tables = new_tables(order.length[parts], whole_prices, most, members, whole_tolls, refused, self._to_come)
        waste, efforts = min(rest.waste(order), self._room), (TUNING.effort, TUNING.effort_to_improve)
        limit = find_best_bars(tables, BarRules(self._room, waste, order.rules.knives, self._scale, HELPFUL, *efforts))
        paid = sum(map(int.__mul__, whole_tolls.tolist(), pairs_in(rest.left, triples).tolist()))
        if int(whole_prices @ rest.left[parts]) - paid > rest.bars * limit:
            return None

        worth = tables.by_part[WORTH, :-1]
        best = tables.best[np.argsort(-worth, kind="stable")[: np.count_nonzero(worth)]]
        uses = np.where(best > 0, (best > 0).cumsum(axis=0), 0).max(axis=1)
        best = best[uses <= TUNING.layouts_per_part][: TUNING.layouts_per_round]
        layouts = np.zeros((len(best), len(order.need)), np.int64)
        layouts[:, parts] = best
        return layouts


def _whole(bars: Floats, most: int) -> Ints:
    return (np.clip(bars, 0, most) * ONE_BAR).astype(np.int64)
