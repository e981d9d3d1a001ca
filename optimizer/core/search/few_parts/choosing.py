"""The cheapest plan of exact quantities that the listed layouts allow. It proves nothing, since surplus is left out."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from decimal import Decimal
from itertools import product
from math import prod
from typing import NamedTuple

from ...budget import Budget
from ...costs import pattern_cost
from ...cuts import make_pattern
from ...exact import ZERO, exactly
from ...methods import Request
from ...outcome import solution_of
from ...problem import Problem
from ...replay import sawing_fault
from ...solution import Pattern, Solution
from ...verifier import pattern_fault
from ..warm_start import as_it_stands
from .listing import Copies, DissectionLister

# The work grows with the sets of parts that an order has: 7 different parts make 128, and 4 + 4 + 4 make 125.
MOST_SETS = 128
MOST_STOCK = 6
MOST_PARTS_ON_SHEETS = 6
# Cuts and runs that are tried before the listing gives up, and after how many it looks at the clock.
EFFORT = 40_000
STEPS_BETWEEN_LOOKS = 200
# The share of the time limit that the search may take before the listing.
SEARCH_SHARE = 0.6


class _OutOfEffortError(Exception):
    """The order has too many layouts after all."""


class _Run(NamedTuple):
    """A pattern with its count. `stock` is an index, and `copies` are those on one piece."""

    pattern: Pattern
    stock: int
    copies: Copies
    cost: Decimal


class _Sequence(NamedTuple):
    cost: Decimal
    patterns: tuple[Pattern, ...]


def search_and_list(problem: Problem, request: Request, search: Callable[[Problem, Request], Solution]) -> Solution:
    """The search's plan, or the cheapest listed one where that is better."""
    if not is_worth_listing(problem):
        return search(problem, request)
    budget = request.budget
    found = search(problem, replace(request, budget=budget.share(1.0 if budget.counted else SEARCH_SHARE)))
    if found.status in ("optimal", "infeasible"):
        return found
    # The listing counts its own steps, so it goes on when the search has used up the iterations.
    listed = cheapest_listed(problem, Budget(budget.seconds_left) if budget.counted else budget)
    return found if listed is None else as_it_stands(problem, listed, found)


def is_worth_listing(problem: Problem) -> bool:
    """Whether the order is small, and under a rule that allows layouts which the search does not try."""
    if problem.objective == "max_value" or problem.cuts == "free" or problem.groups or len(problem.stock) > MOST_STOCK:
        return False
    if len(problem.parts) > MOST_SETS or prod(part.quantity + 1 for part in problem.parts) > MOST_SETS:
        return False
    if problem.kind == "sheets" and sum(part.quantity for part in problem.parts) > MOST_PARTS_ON_SHEETS:
        return False
    if problem.min_strip or any(stock.defects for stock in problem.stock):
        return True
    if problem.kind == "sheets":
        # The search prices one cut tree for each layout, which need not be the cheapest.
        return bool(problem.cut_cost or (problem.remnants and problem.remnants.credit))
    # Parts at an end that needs no trim save a cut, and the search lays them at the left one.
    margins = [problem.margins_of(stock) for stock in problem.stock]
    return problem.cut_cost > 0 and any(margin.left and not margin.right for margin in margins)


@exactly
def cheapest_listed(problem: Problem, budget: Budget) -> Solution | None:
    """None if no complete plan is found within the effort and the time."""
    try:
        best = _Chooser(problem, budget).cheapest()
    except _OutOfEffortError:
        return None
    return None if best is None else solution_of(problem, best.patterns)


class _Chooser:
    """Dynamic programming over what is still to cut. It goes in cutting order, so that it can count open stacks."""

    def __init__(self, problem: Problem, budget: Budget) -> None:
        self._problem, self._budget, self._steps = problem, budget, 0
        self._ordered = tuple(part.quantity for part in problem.parts)
        self._runs: list[_Run] = []
        self._known: dict[tuple[Copies, tuple[int | None, ...], int | None], _Sequence | None] = {}

    def cheapest(self) -> _Sequence | None:
        problem = self._problem
        self._runs = [run for stock in range(len(problem.stock)) for run in self._runs_on(stock)]
        return self._rest(self._ordered, tuple(stock.quantity for stock in problem.stock), problem.max_patterns)

    def _step(self) -> None:
        if self._steps > EFFORT or (self._steps % STEPS_BETWEEN_LOOKS == 0 and self._budget.spent):
            raise _OutOfEffortError
        self._steps += 1

    def _runs_on(self, index: int) -> Iterator[_Run]:
        """For each set of parts and each count, the cheapest pattern, at the cost of the cuts that it really gets."""
        problem, stock = self._problem, self._problem.stock[index]
        if stock.quantity == 0:
            return
        lister = DissectionLister(problem, stock, self._step)
        for copies in product(*(range(quantity + 1) for quantity in self._ordered)):
            if not 0 < sum(copies) <= (problem.max_parts_per_pattern or sum(copies)):
                continue
            longest = min(wanted // count for wanted, count in zip(self._ordered, copies, strict=True) if count)
            made = [make_pattern(problem, stock, 1, tuple(way.placements())) for way in lister.dissections(copies)]
            valid = [one for one in made if not (pattern_fault(problem, one) or sawing_fault(problem, one))]
            if not valid:
                continue
            for count in range(1, min(longest, stock.quantity or longest) + 1):
                self._step()
                pattern = min((replace(one, count=count) for one in valid), key=lambda one: pattern_cost(problem, one))
                yield _Run(pattern, index, copies, pattern_cost(problem, pattern))

    def _rest(self, wanted: Copies, supply: tuple[int | None, ...], setups: int | None) -> _Sequence | None:
        """`supply` and `setups` are what is left of their limits, or None where there is none."""
        if not any(wanted):
            return _Sequence(ZERO, ())
        if setups == 0:
            return None
        if (wanted, supply, setups) not in self._known:
            plans = self._beginnings(wanted, supply, setups)
            best = min(plans, key=lambda plan: (plan.cost, len(plan.patterns)), default=None)
            self._known[wanted, supply, setups] = best
        return self._known[wanted, supply, setups]

    def _beginnings(self, wanted: Copies, supply: tuple[int | None, ...], setups: int | None) -> Iterator[_Sequence]:
        for run in self._runs:
            count, pieces = run.pattern.count, supply[run.stock]
            left = tuple(before - count * copies for before, copies in zip(wanted, run.copies, strict=True))
            if min(left) < 0 or (pieces is not None and pieces < count) or self._opens_too_many(wanted, run.copies):
                continue
            self._step()
            stock_left = (*supply[: run.stock], None if pieces is None else pieces - count, *supply[run.stock + 1 :])
            if rest := self._rest(left, stock_left, None if setups is None else setups - 1):
                yield _Sequence(run.cost + rest.cost, (run.pattern, *rest.patterns))

    def _opens_too_many(self, wanted: Copies, copies: Copies) -> bool:
        if self._problem.max_open_stacks is None:
            return False
        stacks = zip(wanted, self._ordered, copies, strict=True)
        return sum(0 < left < ordered or count > 0 for left, ordered, count in stacks) > self._problem.max_open_stacks
