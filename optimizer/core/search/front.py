"""The trade between stock and setups: the least stock for each number of patterns."""

from collections.abc import Callable
from copy import copy

import numpy as np

from ..budget import Budget
from . import strategy
from .board import Board
from .lane import Lane
from .model.job import TIE_BREAKING_SETUP

MOST_LIMITS_TRIED = 12


def explore_front(
    board: Board, lanes: list[Lane], budget: Budget, improve: Callable[[list[Lane], Budget], None]
) -> None:
    """Search with free setups, then under one limit of patterns after another. The board keeps what is found."""
    if board.job.setup_units:
        leanest = _board_for(board, board.job.order.max_patterns)
        share = budget.share(0.25, leanest.is_done)
        strategy.search(lanes[0].on(leanest), share)
        _collect(board, leanest)
    # A limit at the bound is seldom kept, but the attempt shows how few patterns are within reach.
    tightest = _board_for(board, board.bounds.patterns)
    improve([lane.on(tightest) for lane in lanes], budget.share(0.3, lambda: not tightest.rank.excess_patterns))
    _collect(board, tightest)
    known = board.efficient_plans()
    fewest, most = len(known[0]), len(known[-1]) - 1
    # Close together where patterns are few, since one more setup saves most there.
    steps = np.geomspace(1, max(1, most - fewest + 1), MOST_LIMITS_TRIED).round().astype(int)
    limits = range(fewest, most + 1) if most - fewest < MOST_LIMITS_TRIED else set((fewest - 1 + steps).tolist())
    for done, limit in enumerate(sorted(limits, reverse=True)):
        if budget.spent:
            return
        limited = _board_for(board, limit)
        improve([lane.on(limited) for lane in lanes], budget.share(1 / (len(limits) - done), limited.is_done))
        _collect(board, limited)


def _board_for(board: Board, max_patterns: int) -> Board:
    """The same order with free setups and this limit, starting from the known plans."""
    bounds = copy(board.bounds)
    bounds.forget_setups(
        board.job.varied(board.job.order._replace(setup=TIE_BREAKING_SETUP, max_patterns=max_patterns), 0)
    )
    limited = Board(bounds.job, bounds, lambda plan: None)
    limited.prices, limited.floor = board.prices, board.floor
    known = board.efficient_plans()
    for plan in [plan for plan in known if len(plan) <= max_patterns][-1:] or known[:1]:
        limited.offer(plan)
    return limited


def _collect(board: Board, other: Board) -> None:
    for _, plan in other.by_patterns.values():
        board.offer(plan)
