"""The outlines of a plan of bars: how many patterns and pieces of each stock, and then the length of every run."""

from collections import Counter
from collections.abc import Callable, Iterator
from heapq import heapify, heappop, heappush
from itertools import combinations_with_replacement, islice, product
from math import comb, factorial, inf, prod
from typing import NamedTuple

import numpy as np

from ...kernels import Ints
from ..model.task import Task

MOST_MIXES = 5000
ROWS_AT_ONCE = 20_000


class StockShare(NamedTuple):
    """So many pieces of one stock, in so many patterns."""

    stock: int
    patterns: int
    pieces: int


class Mix(NamedTuple):
    cost: int  # of stock and setups, in the task's units
    shares: tuple[StockShare, ...]

    @property
    def stocks(self) -> list[int]:
        """By pattern."""
        return [share.stock for share in self.shares for _ in range(share.patterns)]

    @property
    def run_choices(self) -> int:
        """About how many rows `run_lengths` gives."""
        spread = [(share.pieces - 1 + comb(share.patterns, 2) // 2, share.patterns) for share in self.shares]
        return prod(max(1, comb(pieces, runs - 1) // factorial(runs)) for pieces, runs in spread)


class Mixes:
    """All mixes that are long enough for the order and cost less than `below`, the cheapest first.

    `least_stock` gives what the stock of a plan of so many patterns is proven to cost. Mixes are left out after so many
    `tries`, and `unlisted` is the least that one of those can cost.
    """

    def __init__(
        self, task: Task, patterns: range, least_stock: Callable[[int], int], below: float, tries: int
    ) -> None:
        self._task, self._below, self._longest = task, below, int(task.order.need.max())
        self._load = sum(map(int.__mul__, task.order.length.tolist(), task.order.need.tolist()))
        self._heap: list[Mix] = []
        self.unlisted, untried = inf, min(tries, MOST_MIXES)
        for count in patterns:
            least = least_stock(count)
            if least + task.setup_units * count >= below:
                continue
            tried = list(islice(self._leanest(count, least), untried))
            untried -= len(tried)
            if not untried:
                self.unlisted = min(self.unlisted, least + task.setup_units * count)
            self._heap += [mix for mix in tried if mix]
        heapify(self._heap)

    def __iter__(self) -> Iterator[Mix]:
        while self._heap:
            mix = heappop(self._heap)
            yield mix
            *others, last = mix.shares
            if following := self._mix([*others, last._replace(pieces=self._next_pieces(mix))]):
                heappush(self._heap, following)

    def _next_pieces(self, mix: Mix) -> int:
        pieces = mix.shares[-1].pieces + 1
        if len(mix.stocks) > 1:
            return pieces
        # A single run is worth lengthening only to where some part needs one copy less.
        need = self._task.order.need
        fewer = -(-need // (pieces - 1)) - 1
        return int((-(-need[fewer > 0] // fewer[fewer > 0])).min()) if fewer.any() else pieces

    def _most_pieces(self, stock: int, patterns: int) -> int:
        return min(int(self._task.order.supply[stock]), patterns * self._longest)

    def _mix(self, shares: list[StockShare]) -> Mix | None:
        task, last = self._task, shares[-1]
        cost = sum(task.price_units[share.stock] * share.pieces + task.setup_units * share.patterns for share in shares)
        if cost >= self._below or last.pieces > self._most_pieces(last.stock, last.patterns):
            return None
        return Mix(cost, tuple(shares))

    def _leanest(self, patterns: int, least: int) -> Iterator[Mix | None]:
        """For all amounts of the other stocks, the least of the last one. None stands for each try that fails."""
        prices, lengths = self._task.price_units, self._task.order.stock_length.tolist()
        for stocks in combinations_with_replacement(reversed(range(len(prices))), patterns):
            yield None
            *others, (last, runs) = Counter(stocks).items()
            amounts = []
            for stock, count in others:
                most = self._most_pieces(stock, count)
                if prices[stock] and self._below < inf:
                    most = min(most, int(self._below) // prices[stock])
                amounts.append(range(count, min(most, count + MOST_MIXES) + 1))
            for pieces in product(*amounts):
                shares = [
                    StockShare(stock, count, amount) for (stock, count), amount in zip(others, pieces, strict=True)
                ]
                uncut = self._load - sum(lengths[share.stock] * share.pieces for share in shares)
                unpaid = least - sum(prices[share.stock] * share.pieces for share in shares)
                amount = max(runs, -(-uncut // lengths[last]), -(-unpaid // prices[last]) if prices[last] else 0)
                yield self._mix([*shares, StockShare(last, runs, amount)])


def run_lengths(shares: tuple[StockShare, ...], longest: int) -> Iterator[Ints]:
    """Every way to share each share's pieces among its patterns, as rows of runs, some thousands at a time."""
    if not shares:
        yield np.zeros((1, 0), np.int64)
        return
    *others, last = shares
    for before in run_lengths(tuple(others), longest):
        yield from _shared(before, np.full(len(before), last.pieces), np.full(len(before), longest), last.patterns)


def _shared(runs: Ints, left: Ints, longest: Ints, patterns: int) -> Iterator[Ints]:
    """Add so many runs to each row, none longer than the one before, that use up what it has left."""
    if not patterns:
        yield runs
        return
    shortest = -(-left // patterns)
    choices = np.maximum(0, np.minimum(longest, left - patterns + 1) - shortest + 1)
    ends = choices.cumsum()
    for start in range(0, int(ends[-1]), ROWS_AT_ONCE):
        numbers = np.arange(start, min(int(ends[-1]), start + ROWS_AT_ONCE))
        row = ends.searchsorted(numbers, side="right")
        run = shortest[row] + ends[row] - 1 - numbers
        yield from _shared(np.column_stack((runs[row], run)), left[row] - run, run, patterns - 1)
