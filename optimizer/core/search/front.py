"""The trade between stock and setups: the least stock for each number of patterns."""

from collections.abc import Callable
from copy import copy
from typing import NamedTuple

import numpy as np

from ..budget import Budget
from . import strategy
from .model.task import TIE_BREAKING_SETUP
from .scoreboard import Scoreboard
from .thread import SearchThread


class FrontTuning(NamedTuple):
    """The two ends of the front against the plans between them. Shares are of the time still left."""

    least_stock_share: float = 0.25
    fewest_patterns_share: float = 0.3
    limits_tried: int = 12


TUNING = FrontTuning()


def explore_front(
    board: Scoreboard,
    threads: list[SearchThread],
    budget: Budget,
    improve: Callable[[list[SearchThread], Budget], None],
) -> None:
    """Search with free setups, then under one limit of patterns after another. The board keeps what is found."""
    if board.task.setup_units:
        leanest = _board_for(board, board.task.order.max_patterns)
        share = budget.share(TUNING.least_stock_share, leanest.is_done)
        strategy.search(threads[0].on(leanest), share)
        board.collect(leanest)
    # A limit at the bound is seldom kept, but the attempt shows how few patterns are within reach.
    tightest = _board_for(board, board.bounds.patterns)
    until_kept = budget.share(TUNING.fewest_patterns_share, lambda: not tightest.rank.excess_patterns)
    improve([thread.on(tightest) for thread in threads], until_kept)
    board.collect(tightest)
    known = board.efficient_plans()
    fewest, most = len(known[0]), len(known[-1]) - 1
    # Close together where patterns are few, since one more setup saves most there.
    steps = np.geomspace(1, max(1, most - fewest + 1), TUNING.limits_tried).round().astype(int)
    limits = range(fewest, most + 1) if most - fewest < TUNING.limits_tried else set((fewest - 1 + steps).tolist())
    for done, limit in enumerate(sorted(limits, reverse=True)):
        if budget.spent:
            return
        limited = _board_for(board, limit)
        improve([thread.on(limited) for thread in threads], budget.share(1 / (len(limits) - done), limited.is_done))
        board.collect(limited)


def _board_for(board: Scoreboard, max_patterns: int) -> Scoreboard:
    """The same order with free setups and this limit, starting from the known plans."""
    bounds = copy(board.bounds)
    bounds.forget_setups(
        board.task.varied(board.task.order._replace(setup=TIE_BREAKING_SETUP, max_patterns=max_patterns), 0)
    )
    limited = Scoreboard(bounds.task, bounds, lambda plan: None)
    limited.prices, limited.floor = board.prices, board.floor
    known = board.efficient_plans()
    within = [plan for plan in known if len(plan) <= max_patterns]
    if known:
        limited.offer(within[-1] if within else known[0])
    return limited
