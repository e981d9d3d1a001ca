"""The ways to read an order's quantities as a few kits, each ordered many times."""

from collections import Counter
from collections.abc import Iterator
from itertools import combinations, islice, product
from math import gcd
from typing import NamedTuple

import numpy as np

from ...kernels import Floats, Ints


class SplitTuning(NamedTuple):
    """How large a kit, and how many, are worth a search of their own."""

    most_pieces: int = 60
    most_kits: int = 6
    most_sharing: int = 3  # kits that have parts in common
    most_runs: int = 8  # that such kits may have: the most frequent quantities
    most_copies: int = 8  # of one part in one of them
    most_readings: int = 100  # for one set of runs


TUNING = SplitTuning()


class Kit(NamedTuple):
    copies: Ints  # by part
    times: int


def separate_kits(need: Ints) -> Iterator[list[Kit]]:
    """The whole order by each common divisor, and then each part with the least quantity that divides its own."""
    common = gcd(*need.tolist())
    for kits_in_one in range(1, min(common, TUNING.most_pieces * common // int(need.sum()) + 1)):
        if common % kits_in_one == 0:
            yield [Kit(need // common * kits_in_one, common // kits_in_one)]
    kits, left = [], need
    while (left > 1).any():
        times = int(left[left > 1].min())
        kits.append(Kit(np.where(left % times == 0, left // times, 0), times))
        left = left - kits[-1].copies * times
    if left.any():
        kits.append(Kit(left, 1))
    small = all(kit.copies.sum() <= TUNING.most_pieces for kit in kits)
    if small and 1 < len(kits) <= min(TUNING.most_kits, len(need) // 2):
        yield kits


def sharing_kits(need: Ints, size: Floats, room: float) -> list[list[Kit]]:
    """Kits that each fit the room by size, where a quantity may be a sum of several runs. The fewest pieces come first.

    Each kit is taken to have a part of its own, once, so that its run is one of the quantities.
    """
    quantities = [quantity for quantity, _ in Counter(need.tolist()).most_common(TUNING.most_runs) if quantity > 1]
    splits: list[list[Kit]] = []
    for kits in range(2, TUNING.most_sharing + 1):
        for runs in combinations(quantities, kits):
            if sum(runs) * room >= size @ need:
                splits += _readings(need, size, room, runs)
    return sorted(splits, key=lambda split: sum(kit.times for kit in split))


def _readings(need: Ints, size: Floats, room: float, runs: tuple[int, ...]) -> Iterator[list[Kit]]:
    copies = np.indices([TUNING.most_copies + 1] * len(runs)).reshape(len(runs), -1).T
    copies = copies[copies.sum(axis=1).argsort(kind="stable")]
    made = copies @ runs
    for reading in islice(product(*(copies[made == quantity] for quantity in need)), TUNING.most_readings):
        by_kit = np.array(reading).T
        if (by_kit @ size).max() <= room and by_kit.sum(axis=1).max() <= TUNING.most_pieces:
            yield [Kit(contents, times) for contents, times in zip(by_kit, runs, strict=True) if contents.any()]
