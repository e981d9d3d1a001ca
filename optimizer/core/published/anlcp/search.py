"""The outer loop of ANLCP: minimise from several starts, add a pattern, and go round again."""

from collections.abc import Iterator
from functools import cache

import numpy as np

from ... import fields
from ...budget import Budget
from ...kernels import Floats, Ints, compiling
from ...methods import Request
from ...problem import Problem
from ...solution import Solution
from .. import shp
from ..order import LayoutRun, PaperOrder
from ..scope import read_options, require_bars, require_min_cost
from ..shortlist import Shortlist, solution_from
from .columns import best_pattern, next_pattern
from .lagrangian import minimise, new_model
from .rounding import brured, meeting_demand

NAME = "anlcp"
MOST_PART_TYPES = 500
HEAVIEST_SETUP = 1e6  # in bars; it also stands in when bars cost nothing


@cache
def prepare(kind: str) -> None:
    if kind == "bars":
        shp.prepare(kind)
        with compiling(NAME):
            one = np.ones(1, np.int64)
            minimise(new_model(one.reshape(1, 1), one, 1.0), np.ones(1))
            best_pattern(one, np.ones(1), one, 1, 1)


def run(problem: Problem, request: Request) -> Solution:
    options = read_options(
        NAME, request.options, starts=(fields.whole(1, 10_000), 20), setup_weight=(fields.money, None)
    )
    require_bars(NAME, problem)
    require_min_cost(NAME, problem)
    order = PaperOrder(NAME, problem, MOST_PART_TYPES)
    if not order.parts:
        return solution_from(order, [])
    stock = order.one_size()
    weight = options["setup_weight"]
    if weight is None:
        weight = float(problem.setup_cost) / (float(problem.stock[stock].price) or 1e-300)

    shortlist = Shortlist(order, request)
    # The start is no step of the search, so it counts no iterations.
    budget = request.budget
    runs = shp.sequential_plan(order, stock, Budget(budget.seconds_left, should_stop=lambda: budget.spent))
    shortlist.add(runs)
    placements = sum(len(run.spots) for run in runs) * (6 if request.front else 2)
    if not budget.spent and order.finishing_seconds(placements) < budget.seconds_left:
        search = _Restarts(order, stock, runs, min(float(weight), HEAVIEST_SETUP), request.seed)
        for better in search.plans(options["starts"], order.search_budget(budget, placements)):
            shortlist.add(better)
    return shortlist.solution()


class _Restarts:
    """`patterns` has a row for each pattern found so far, and `best` says how often to cut each, in fractions."""

    def __init__(self, order: PaperOrder, stock: int, start: list[LayoutRun], weight: float, seed: int) -> None:
        self.order, self.stock, self.weight = order, stock, weight
        self.random = np.random.default_rng(seed)
        self.demand = np.array(order.demand, np.int64)
        types = len(order.parts)
        self.patterns = np.array([np.bincount([spot.part for spot in run.spots], minlength=types) for run in start])
        self.best: Floats = np.array([run.count for run in start], float)

    def plans(self, starts: int, budget: Budget) -> Iterator[list[LayoutRun]]:
        """The rounding of each better solution. One iteration is one start."""
        order = self.order
        lengths = np.array(order.areas, np.int64)
        most = np.array([order.copies(part, self.stock) for part in range(len(lengths))], np.int64)
        while True:
            model = new_model(self.patterns, self.demand, self.weight)
            for x in self._starts(starts):
                if budget.spent:
                    return
                budget.tick()
                minimise(model, x)
                x = meeting_demand(self.patterns, self.demand, x)
                if self._cost(x) < self._cost(self.best) - 1e-6:
                    self.best = x
                    yield self._runs(brured(self.patterns, self.demand, x))
            bar = order.room(self.stock)
            pattern = next_pattern(self.patterns, self.best, lengths, self.demand, most, bar, order.knives, budget)
            if pattern is None:
                return
            self.patterns, self.best = np.vstack([self.patterns, pattern]), np.append(self.best, 0.0)

    def _starts(self, starts: int) -> Iterator[Floats]:
        """The best solution, no cutting at all, and random points up to where a pattern has met its first demand."""
        yield self.best.copy()
        if starts > 1:
            yield np.zeros(len(self.best))
        reach = 1 / (self.patterns / self.demand).max(axis=1)
        for _ in range(starts - 2):
            yield reach * self.random.random(len(reach))

    def _cost(self, x: Floats) -> float:
        return float(x.sum() + self.weight * np.count_nonzero(x))

    def _runs(self, counts: Ints) -> list[LayoutRun]:
        parts = np.arange(len(self.demand))
        return [
            LayoutRun(self.stock, int(count), self.order.end_to_end(np.repeat(parts, pattern).tolist()))
            for pattern, count in zip(self.patterns, counts, strict=True)
            if count
        ]
