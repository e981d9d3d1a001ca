"""Carries a bound on stock and setups over to a cost that also counts cuts and remnants, in exact fractions.

A piece with n parts takes at least n - 1 cuts between them and one for each trimmed side, and a book shares those
among its pieces. Its remnants are at most what the parts leave. So each part has a least cost of its own, and each
piece costs at least some share of its price.
"""

from fractions import Fraction
from itertools import product

from .model.order import FAR_TRIM, MEMBERS, NEAR_TRIMS
from .model.task import Task
from .saw_prices import SawPrices


class SawBound:
    """All money is in the task's units."""

    def __init__(self, task: Task) -> None:
        order, prices = task.order_for_bounds, SawPrices(task)
        cut = prices.cut / order.tariff.book
        trimmed_sides = order.blanks[:, [NEAR_TRIMS, FAR_TRIM, FAR_TRIM + 1]].sum(axis=1).astype(int).tolist()
        by_part = zip(order.length.tolist(), order.width.tolist(), order.required.tolist(), strict=True)
        self.load: int = sum(length * width * required for length, width, required in by_part)
        parts = int(order.blocks[:, MEMBERS] @ order.required)

        # Each pair is the least cost of a piece, by stock, and of all the parts.
        stocks = list(zip(task.price_units, prices.credit_by_size, prices.reach, strict=True))
        for_credit = (
            ([price * (1 - prices.credit) for price in task.price_units], Fraction(0)),
            ([price - credit * reach for price, credit, reach in stocks], min(prices.credit_by_size) * self.load),
        )
        for_cuts = ([0] * len(stocks), 0), ([cut * (sides - 1) for sides in trimmed_sides], cut * parts)
        self._credits, self._part_cuts = prices.credit_by_size, cut * parts
        self._pieces = list(map(Fraction.__add__, for_credit[1][0], for_cuts[1][0]))
        # Each is the least share of its price that any piece costs, and the cost of all the parts.
        self._shares: list[tuple[Fraction, Fraction]] = []
        for (after_credit, credit_lost), (piece_cuts, part_cuts) in product(for_credit, for_cuts):
            pieces = list(zip(map(Fraction.__add__, after_credit, piece_cuts), task.price_units, strict=True))
            if all(cost >= 0 for cost, _ in pieces):
                share = min((cost / price for cost, price in pieces if price), default=Fraction(1))
                self._shares.append((share, credit_lost + part_cuts))

    def least_total(self, stock: int, setups: int, together: int) -> Fraction:
        """From bounds on the stock, on the setups and on their sum."""
        best = Fraction(0)
        for share, of_parts in self._shares:
            from_sum = share * together if share < 1 else together + (share - 1) * stock
            best = max(best, share * stock + setups + of_parts, from_sum + of_parts)
        return best

    def least_on(self, pieces: tuple[int, ...]) -> Fraction:
        """Without setups, for a plan that cuts exactly so many pieces of each stock."""
        credit = min(credit for credit, count in zip(self._credits, pieces, strict=True) if count)
        return sum(map(Fraction.__mul__, self._pieces, pieces), credit * self.load + self._part_cuts)
