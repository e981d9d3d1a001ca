"""One thread of the search, with its own random numbers and scratch space."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from copy import copy
from time import perf_counter

import numpy as np

from ..budget import Budget
from ..chance import new_dice
from ..layout import Offer, new_offer
from .board import Board
from .generators.fillers import BARS, STRIPS
from .model.plan import Plan

Found = Callable[[Plan], None]

SLICE_SECONDS = 0.01


class Lane:
    def __init__(self, board: Board, seed: int, number: int) -> None:
        self.board, self.number = board, number
        self.filler = STRIPS if board.job.grid.sheets else BARS
        self.dice = new_dice(seed, number)
        self.random = np.random.default_rng([seed, number])
        self._offers: dict[int, Offer] = {}

    def on(self, board: Board) -> Lane:
        """The same thread working on another board."""
        lane = copy(self)
        lane.board = board
        return lane

    def offer_for(self, lots: int) -> Offer:
        """Scratch space for a generator, kept from call to call."""
        if lots not in self._offers:
            self._offers[lots] = new_offer(lots, self.board.job.order.knives, self.dice)
        return self._offers[lots]


def slices(budget: Budget, steps_per_iteration: int) -> Iterator[int]:
    """How many steps a kernel takes before the search may stop or report: a fixed number if iterations are counted."""
    steps = steps_per_iteration if budget.counted else max(1, steps_per_iteration // 10)
    while not budget.spent:
        began = perf_counter()
        yield steps
        budget.tick()
        if not budget.counted:
            wanted = min(SLICE_SECONDS, budget.seconds_left)
            steps = max(1, min(3 * steps, int(steps * wanted / (perf_counter() - began))))
