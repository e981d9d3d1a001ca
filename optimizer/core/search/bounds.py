"""Proven limits on a plan's cost and value.

Every cost bound has the same form. Give each part a weight, and prove how much weight one piece of each stock can
hold at most. Then the order's total weight needs a certain amount of stock. Sizes, the LP's prices and the scales of
`scales.py` all serve as weights.
"""

from fractions import Fraction
from functools import cached_property
from itertools import zip_longest
from math import ceil, floor, gcd, inf

import numpy as np

from ..kernels import Floats
from .model.order import PLENTY
from .model.task import Task
from .saw_bound import SawBound
from .scales import all_weights
from .whole_pieces import MOST_SIZES, Holder, cheapest_pieces

# Sums of floats may be a little too high; a bound is lowered by this share before it is rounded up.
SAFETY = 1e-11
# The same for a bound near 0, as an amount.
SLIGHT = 1e-7
# The most that a sum over thousands of parts or layouts can be too low, as a share.
SUM_MARGIN = 1e-9


class Bounds:
    """The best that is known so far, in the task's whole units of money or value."""

    def __init__(self, task: Task) -> None:
        self.task, order = task, task.order_for_bounds
        self._order, self._total = order, Fraction(0)
        self._total_from: tuple[int, ...] = ()
        self.price_step = gcd(*task.price_units) or 1
        self.stock = self.patterns = self._overall = 0
        self._stock_by_patterns: list[int] = []
        self.too_much_waste = False  # proven: no complete plan keeps max_waste
        self.stock_suffices = True  # until proven otherwise
        self.value = self.value_by_size() if task.maximising else 0
        self.prove_patterns(order.size.sum(where=order.required > 0) / order.stock_size.max())
        self.prove_patterns(np.count_nonzero(order.required) / order.rules.knives)
        self.weigh(order.size, order.stock_size)
        self.weigh(np.ones(len(order.need)), np.full(len(order.supply), float(order.rules.knives)))
        scaled = all_weights(order, int(order.stock_length.max()), int(order.stock_width.max()))
        self.weigh(scaled[(scaled @ order.required).argmax()], np.ones(len(order.supply)))
        self.prove_patterns(float((scaled @ np.minimum(order.required, 1)).max()))

    @property
    def cost(self) -> int:
        """Of stock and setups."""
        least_stock = max(self.stock, self.patterns * min(self.task.price_units))
        return max(self._overall, least_stock + self.task.setup_units * self.patterns)

    def stock_in(self, patterns: int) -> int:
        """Of the stock in a plan of so many patterns."""
        known = self._stock_by_patterns[patterns] if patterns < len(self._stock_by_patterns) else 0
        return max(self.stock, known, patterns * min(self.task.price_units))

    def cheapest_patterns(self, fewest: int = 0) -> int:
        """The number of patterns, within max_patterns and from `fewest` on, that may cost the least."""
        fewest = max(fewest, self.patterns)
        most = max(fewest, min(self.task.order.max_patterns, len(self._stock_by_patterns)))
        return min(range(fewest, most + 1), key=self._cost_in)

    def cost_from(self, patterns: int) -> float:
        """Of stock and setups, in plans of at least so many patterns. Infinite if max_patterns allows none."""
        patterns = self.cheapest_patterns(patterns)
        return self._cost_in(patterns) if patterns <= self.task.order.max_patterns else inf

    def _cost_in(self, patterns: int) -> int:
        return self.stock_in(patterns) + self.task.setup_units * patterns

    @property
    def total(self) -> Fraction:
        """Of the whole cost, where cuts or remnants are priced."""
        known = self.stock, self.patterns, self._overall
        if known != self._total_from:
            self.prove_total(self._saw_bound.least_total(self.stock, self.task.setup_units * self.patterns, self.cost))
            self._total_from = known
        return self._total

    @cached_property
    def _saw_bound(self) -> SawBound:
        return SawBound(self.task)

    def prove_total(self, least: Fraction) -> None:
        self._total = max(self._total, least)

    @property
    def too_few_patterns(self) -> bool:
        return self.patterns > self.task.order.max_patterns

    def forget_setups(self, task: Task) -> None:
        """Keep what also holds for the same parts and stock under other setup rules."""
        self.task, self._overall, self._total, self._total_from = task, 0, Fraction(0), ()

    def prove_patterns(self, least: float) -> None:
        self.patterns = max(self.patterns, _round_up(least))

    def prove_cost(self, least: int) -> None:
        """Of stock and setups together."""
        self._overall = max(self._overall, least)

    def prove_stock(self, least: int) -> None:
        self.stock = max(self.stock, least)

    def prove_stock_by_patterns(self, least: list[float]) -> None:
        """For plans of no pattern, of one, and so on."""
        pairs = zip_longest(map(self._whole_steps, least), self._stock_by_patterns, fillvalue=0)
        self._stock_by_patterns = [max(pair) for pair in pairs]
        self.prove_cost(self._cost_in(self.cheapest_patterns()))

    def prove_stock_in(self, patterns: int, least: int) -> None:
        """For plans of exactly so many patterns."""
        known = self._stock_by_patterns + [0] * (patterns + 1 - len(self._stock_by_patterns))
        known[patterns] = max(known[patterns], least)
        self._stock_by_patterns = known
        self.prove_cost(self._cost_in(self.cheapest_patterns()))

    def prove_value(self, most: int) -> None:
        self.value = min(self.value, most)

    def weigh(self, weights: Floats, holds: Floats) -> None:
        """`holds` is, for each stock, a proven limit on the weight of any layout."""
        order = self.task.order
        load = float(weights @ order.required)
        prices = np.array(self.task.price_units, float)
        rates = np.divide(prices, holds, out=np.full(len(holds), inf), where=holds > 0)
        left, least = load * (1 - SAFETY), 0.0
        cheapest_first = rates.argsort(kind="stable").tolist()
        for stock in cheapest_first:
            if left <= 0 or holds[stock] <= 0:
                break
            taken = left if order.supply[stock] == PLENTY else min(left, order.supply[stock] * holds[stock])
            left, least = left - taken, least + taken * rates[stock]
        self.stock_suffices &= bool(left <= 0)
        self.prove_stock(self._whole_steps(least))
        if 1 < len(holds) <= MOST_SIZES and load > 0:
            useful = [stock for stock in cheapest_first if holds[stock] > 0]
            holders = [Holder(self.task.price_units[k], float(holds[k]), int(order.supply[k])) for k in useful]
            self.prove_stock(cheapest_pieces(load * (1 - SAFETY), holders))

    def _whole_steps(self, stock: float) -> int:
        return _round_up(stock / self.price_step) * self.price_step

    def value_by_size(self) -> int:
        """The parts that would fill the stock if they could be poured, densest first."""
        task, order = self.task, self._order
        room, most = float(order.stock_size @ order.supply), 0.0
        for part in np.argsort(-order.value / order.size).tolist():
            taken = min(float(order.need[part]), room / order.size[part])
            room, most = room - taken * order.size[part], most + taken * task.value_units[part]
        return min(task.value_of_everything, floor(most * (1 + SUM_MARGIN) + SLIGHT))


def _round_up(amount: float) -> int:
    return max(0, ceil(amount * (1 - SAFETY) - SLIGHT))
