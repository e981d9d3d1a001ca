"""One thread of the search, with its own random numbers and scratch space."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from copy import copy
from time import perf_counter

import numpy as np

from ..budget import Budget
from ..chance import new_rng
from ..layout import PartOffer, new_offer
from .generators.fillers import BARS, STRIPS
from .model.plan import GridPlan
from .scoreboard import Scoreboard

Found = Callable[[GridPlan], None]

SLICE_SECONDS = 0.01
# Where iterations are counted.
ITERATIONS_PER_SECOND = 1000
# The first slice is this part of an iteration, and each further one at most so many times the one before.
FIRST_SLICE_ONE_IN, SLICE_GROWTH = 10, 3


class SearchThread:
    def __init__(self, board: Scoreboard, seed: int, number: int) -> None:
        self.board, self.number = board, number
        self.filler = STRIPS if board.task.grid.sheets else BARS
        self.rng = new_rng(seed, number)
        self.random = np.random.default_rng([seed, number])
        self._offers: dict[int, PartOffer] = {}

    def on(self, board: Scoreboard) -> SearchThread:
        """The same thread working on another board."""
        thread = copy(self)
        thread.board = board
        return thread

    def offer_for(self, items: int) -> PartOffer:
        """Scratch space for a generator, kept from call to call."""
        if items not in self._offers:
            self._offers[items] = new_offer(items, self.board.task.order.rules.knives, self.rng)
        return self._offers[items]


def slices(budget: Budget, steps_per_iteration: int, short: bool = False) -> Iterator[int]:
    """How many steps a kernel takes before the search may stop or report.

    That is one iteration if iterations are counted, or if the slices are to be `short`.
    """
    fixed = budget.counted or short
    steps = steps_per_iteration if fixed else max(1, steps_per_iteration // FIRST_SLICE_ONE_IN)
    while not budget.spent:
        began = perf_counter()
        yield steps
        budget.tick()
        if not fixed:
            wanted = min(SLICE_SECONDS, budget.seconds_left)
            steps = max(1, min(SLICE_GROWTH * steps, int(steps * wanted / (perf_counter() - began))))


def seconds_in(budget: Budget) -> float:
    """The time left, or what its counted iterations would take."""
    if budget.counted:
        return (budget.iterations - budget.iterations_done) / ITERATIONS_PER_SECOND
    return budget.seconds_left


def worth(budget: Budget, seconds: float) -> Budget:
    """For a step that has no bound to meet, and gains little after so long."""
    return budget.share(min(1.0, seconds / max(1e-9, seconds_in(budget))))
