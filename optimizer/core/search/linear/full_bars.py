"""The layouts of a bar that keep max_waste: all of them if they are few, and otherwise a sample."""

from collections.abc import Iterator
from itertools import accumulate, islice
from typing import NamedTuple

import numpy as np

from ...budget import Budget
from ..model.order import MEMBERS, GridOrder


class ListingTuning(NamedTuple):
    """More layouts give the integer program more choice, and less time."""

    steps_to_list: int = 100_000
    steps_per_sample: int = 300
    samples_per_layout: int = 2


TUNING = ListingTuning()


def full_layouts(
    order: GridOrder, stock: int, most: int, random: np.random.Generator, budget: Budget
) -> tuple[list[tuple[int, ...]], bool]:
    """At most so many vectors of copies, and whether there are no others."""
    listing = _BarListing(order, stock, np.argsort(-order.length).tolist(), TUNING.steps_to_list)
    listed = list(islice(listing.layouts(), most))
    if len(listed) < most and listing.steps > 0:
        return listed, True
    sample: dict[tuple[int, ...], None] = {}
    for _ in range(TUNING.samples_per_layout * most):
        if len(sample) == most or budget.spent:
            break
        listing = _BarListing(order, stock, random.permutation(len(order.need)).tolist(), TUNING.steps_per_sample)
        sample.update(dict.fromkeys(islice(listing.layouts(random), 1)))
    return list(sample), False


class _BarListing:
    """Depth first over the parts in the given order, for so many steps."""

    def __init__(self, order: GridOrder, stock: int, parts: list[int], steps: int) -> None:
        self.steps, self._parts, self._copies = steps, parts, [0] * len(parts)
        self._lengths, self._most = order.length.tolist(), order.most.tolist()
        self._members, self._knives = order.blocks[:, MEMBERS].tolist(), order.rules.most_parts
        self._room = int(order.stock_length[stock])
        self._may_leave = self._room - int(order.least_fill[stock])
        lengths = [self._lengths[part] * self._most[part] for part in reversed(parts)]
        self._to_come = [*reversed(list(accumulate(lengths))), 0]

    def layouts(self, random: np.random.Generator | None = None) -> Iterator[tuple[int, ...]]:
        """With `random`, the copies of each part start from a number by chance instead of from the most."""
        return (copies for copies in self._from(0, self._room, self._knives, random) if any(copies))

    def _from(self, at: int, room: int, knives: int, random: np.random.Generator | None) -> Iterator[tuple[int, ...]]:
        self.steps -= 1
        if self.steps <= 0 or room - self._to_come[at] > self._may_leave:
            return
        if at == len(self._parts):
            yield tuple(self._copies)
            return
        part = self._parts[at]
        most = min(self._most[part], room // self._lengths[part], knives // self._members[part])
        start = most if random is None else int((most + 1) * random.random() ** 2)
        for step in range(most + 1):
            if self.steps <= 0:
                return
            copies = self._copies[part] = (start - step) % (most + 1)
            yield from self._from(
                at + 1, room - copies * self._lengths[part], knives - copies * self._members[part], random
            )
        self._copies[part] = 0
