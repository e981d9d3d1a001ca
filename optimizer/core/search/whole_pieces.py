"""The cheapest whole pieces of several stocks that hold a load. Half a sheet cannot be bought."""

from math import ceil, inf
from typing import NamedTuple

MOST_SIZES = 8
MOST_STEPS = 400
# Covers the rounding of floats, always towards a lower bound.
MARGIN = 1e-11


class Holder(NamedTuple):
    price: int
    holds: float
    supply: int


def cheapest_pieces(load: float, holders: list[Holder]) -> int:
    """Holders come cheapest first, by what they hold. Gives 0 if they do not suffice, or the mixes are too many."""
    if not holders:
        return 0
    least, steps, spare = inf, MOST_STEPS, load * MARGIN

    def add_pieces(at: int, left: float, cost: int) -> None:
        nonlocal least, steps
        price, holds, supply = holders[at]
        for pieces in range(min(supply, ceil(left / holds)), -1, -1):
            rest, paid, steps = left - pieces * holds, cost + pieces * price, steps - 1
            if rest <= spare:
                least = min(least, paid)
                continue
            if steps < 0 or at + 1 == len(holders):
                return
            following = holders[at + 1]
            # With fewer of these pieces, still more would go to dearer stock.
            if (paid + (rest - spare) * following.price / following.holds) * (1 - MARGIN) >= least:
                return
            add_pieces(at + 1, rest, paid)

    add_pieces(0, load, 0)
    return int(least) if steps >= 0 and least < inf else 0
