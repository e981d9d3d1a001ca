"""A bound on the whole cost of a few sheets with priced cuts, from every mix of stock and every length of the runs.

A long run needs a full layout of few copies of each part, and such a layout seldom comes apart without offcuts.
"""

from collections.abc import Iterator
from fractions import Fraction
from functools import cache
from heapq import heappop, heappush
from typing import NamedTuple

from ...budget import Budget
from ..model.order import setups_matter
from ..saw_bound import SawBound
from ..saw_prices import SawPrices
from ..scoreboard import Scoreboard
from ..thread import SearchThread
from .offcuts import Offcuts


class OffcutBoundTuning(NamedTuple):
    """Beyond these, the lists are too long or the bound gains nothing."""

    most_parts: int = 16
    most_sheets: int = 20
    most_steps: int = 3000  # mixes, and ways to divide them into runs
    steps_per_iteration: int = 200


TUNING = OffcutBoundTuning()


def offcuts_weigh(board: Scoreboard) -> bool:
    task, order = board.task, board.task.order
    if not (task.grid.sheets and order.tariff.cut and setups_matter(order)) or board.scarce or task.problem.groups:
        return False
    return bool(len(order.need) <= TUNING.most_parts and board.best.count.sum() <= TUNING.most_sheets)


def bound_offcuts(thread: SearchThread, budget: Budget) -> None:
    """The mixes come cheapest first, so the plain bound of the one where this stops holds for all that follow."""
    task, bounds = thread.board.task, thread.board.bounds
    plain, prices = SawBound(task), SawPrices(task)
    offcuts = cache(lambda stock: Offcuts(task, prices, stock))
    offcut_cost = cache(lambda stock, run, spare: run * offcuts(stock).least_cost(run, spare, budget))
    # Any start is sound, since the result is never above the least that was found. A low one saves work.
    least = Fraction(thread.board.rank.cost) + 1
    setups = task.setup_units * bounds.patterns
    steps = 0

    def gives_up() -> bool:
        nonlocal steps
        steps += 1
        if steps % TUNING.steps_per_iteration == 0:
            budget.tick()
        return steps > TUNING.most_steps or budget.spent

    def least_of(price: int, pieces: tuple[int, ...], least: Fraction) -> Fraction | None:
        """The lower of `least` and what a plan on these pieces can cost. None if there was no time to tell."""
        spare = sum(map(Fraction.__mul__, prices.reach, pieces), Fraction(-plain.load))
        if spare < 0 or price < bounds.stock:
            return least
        without_setups = plain.least_on(pieces)
        for patterns in range(bounds.patterns, min(sum(pieces), task.order.max_patterns) + 1):
            before_offcuts = without_setups + task.setup_units * patterns
            if price < bounds.stock_in(patterns):
                continue
            for runs in _runs(pieces, patterns):
                if before_offcuts >= least:
                    return least
                if gives_up():
                    return None
                least = min(least, before_offcuts + sum(offcut_cost(stock, run, spare) for stock, run in runs))
        return least

    for price, pieces in _mixes(task.price_units, task.order.supply.tolist()):
        from_here_on = plain.least_total(price, setups, price + setups)
        if from_here_on >= least:
            break
        if gives_up() or (lower := least_of(price, pieces, least)) is None:
            least = from_here_on
            break
        least = lower
    bounds.prove_total(least)


def _mixes(prices: list[int], supply: list[int]) -> Iterator[tuple[int, tuple[int, ...]]]:
    """Each mix's price and its pieces by stock, the cheapest first."""
    waiting = [(0, (0,) * len(prices), 0)]
    while waiting:
        price, pieces, last = heappop(waiting)
        yield price, pieces
        for stock in range(last, len(prices)):
            if pieces[stock] < supply[stock]:
                more = (*pieces[:stock], pieces[stock] + 1, *pieces[stock + 1 :])
                heappush(waiting, (price + prices[stock], more, stock))


def _runs(
    pieces: tuple[int, ...], patterns: int, before: tuple[int, int] = (-1, 0)
) -> Iterator[tuple[tuple[int, int], ...]]:
    """Each way to divide the pieces among so many patterns, as the stock and the run of each, longer runs first."""
    if not patterns or patterns > sum(pieces):
        if not patterns and not any(pieces):
            yield ()
        return
    stock = next(stock for stock, left in enumerate(pieces) if left)
    longest = min(pieces[stock], before[1]) if stock == before[0] else pieces[stock]
    for run in range(longest, (pieces[stock] - 1) // patterns, -1):
        left = (*pieces[:stock], pieces[stock] - run, *pieces[stock + 1 :])
        for others in _runs(left, patterns - 1, (stock, run)):
            yield (stock, run), *others
