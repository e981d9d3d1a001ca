"""The method of Slimi and Abbas (2022): the plans that are efficient in waste and in setups.

A plan is a set of rows of the pattern matrix that together hold every part. Sets of one row are tried, then of two,
and so on, until more setups save no more stock.
"""

from collections.abc import Iterator
from math import inf

import numpy as np

from .. import fields
from ..budget import Budget
from ..kernels import Ints
from ..methods import Request
from ..problem import Problem
from ..solution import Solution
from .catalogue import PartSet, PatternCatalogue, StoppedError
from .order import LayoutRun, PaperOrder
from .scope import read_options, require_min_cost
from .shortlist import NO_PLAN_YET, Shortlist, solution_from

NAME = "two-objective"
PLANS_EXTENDED = 100  # of those that tie for the best with one setup fewer
SIZES_WITHOUT_GAIN = 2  # the paper stops after one, which would end its own second example too soon
CELLS_AT_ONCE = 1_000_000

Rows = tuple[int, ...]


def prepare(kind: str) -> None:
    """It has no kernels."""


def run(problem: Problem, request: Request) -> Solution:
    options = read_options(
        NAME,
        request.options,
        pattern_limit=(fields.whole(1, 1_000_000), 20_000),
        subset_limit=(fields.whole(1), 20_000),
        run_lengths=(fields.one_of("formula", "shortened"), "formula"),
    )
    require_min_cost(NAME, problem)
    order = PaperOrder(NAME, problem)
    if not order.parts:
        return solution_from(order, [])
    stock = order.one_size()
    try:
        catalogue = PatternCatalogue(order, [stock], options["pattern_limit"], request.budget)
    except StoppedError:
        return NO_PLAN_YET
    entries = pattern_matrix(catalogue.entries, len(order.parts) - 1)
    search = _SubsetSearch(order, stock, entries, shorten=options["run_lengths"] == "shortened")
    shortlist = Shortlist(order, request, order.cost_bound(order.fewest_pieces(stock)))
    fullest = max(sum(entry.counts.values()) for entry in entries)
    placements = min(sum(order.demand), 2 * len(order.parts) * fullest) * (3 if request.front else 1)
    for plan in search.plans(options["subset_limit"], order.search_budget(request.budget, placements)):
        shortlist.add([LayoutRun(stock, count, catalogue.spots(entries[row])) for row, count in plan])
    if search.none_covers and catalogue.complete and len(order.stock) == 1:
        return Solution(status="infeasible", reason=f"no plan keeps max_patterns of {problem.max_patterns}")
    return shortlist.solution()


def pattern_matrix(entries: list[PartSet], smallest: int) -> list[PartSet]:
    """The paper's rows: every choice of the other parts, filled up with the smallest."""
    fullest = {}
    for entry in entries:  # which come with fewest parts first
        fullest[tuple((part, copies) for part, copies in entry.counts.items() if part != smallest)] = entry
    return list(fullest.values())


def run_lengths(plans: Ints, demand: Ints) -> Ints:
    """How often to cut each pattern, for plans indexed by plan, pattern and part.

    The paper's rule: a part needs its demand over its copies in the whole plan, rounded up, and a pattern is cut as
    often as its neediest part asks.
    """
    need = -(-demand // plans.sum(axis=1))
    return np.where(plans > 0, need[:, None, :], 0).max(axis=2)


def shortened(plans: Ints, demand: Ints, counts: Ints) -> Ints:
    """The counts less every piece that the demand does not need, the last pattern's first. Not in the paper."""
    counts = counts.copy()
    spare = (plans * counts[:, :, None]).sum(axis=1) - demand
    for pattern in reversed(range(plans.shape[1])):
        copies, count = plans[:, pattern], counts[:, pattern]
        needless = np.where(copies > 0, spare // np.maximum(copies, 1), count[:, None]).min(axis=1)
        needless = np.minimum(needless, count)
        count -= needless
        spare -= needless[:, None] * copies
    return counts


class _SubsetSearch:
    def __init__(self, order: PaperOrder, stock: int, entries: list[PartSet], shorten: bool) -> None:
        self._order, self._stock, self._shorten = order, stock, shorten
        self._matrix = np.zeros((len(entries), len(order.parts)), np.int64)
        for row, entry in enumerate(entries):
            self._matrix[row, list(entry.counts)] = list(entry.counts.values())
        self._holds = self._matrix > 0
        self._share = np.array(order.areas, float) / order.room(stock)
        self._demand = np.array(order.demand, np.int64)
        self.none_covers = True  # until a set covers, or one is left untried

    def plans(self, subset_limit: int, budget: Budget) -> Iterator[list[tuple[int, int]]]:
        """Each plan that takes less stock than all before it, as (row, count). One iteration is one partial set."""
        record, record_setups, best = inf, inf, list[Rows]()
        for setups in range(1, (self._order.problem.max_patterns or len(self._matrix)) + 1):
            fewest, extended, best = inf, best, []
            step = budget.share(1 / 3)
            for tried, (rows, lasts) in enumerate(self._subsets(setups, extended), 1):
                if len(lasts):
                    self.none_covers = False
                    counts = self._run_lengths(rows, lasts)
                    totals = counts.sum(axis=1)
                    last = totals.argmin()
                    plan = (*rows, int(lasts[last]))
                    if totals[last] < fewest:
                        fewest, best = int(totals[last]), []
                    if totals[last] == fewest and len(best) < PLANS_EXTENDED:
                        best.append(plan)
                    if fewest < record:
                        record, record_setups = fewest, setups
                        yield list(zip(plan, counts[last].tolist(), strict=True))
                    if record == self._order.fewest_pieces(self._stock):
                        return
                step.tick()
                # However little time this size gets, it makes one descent to a full set.
                if budget.spent or tried >= subset_limit or (tried > setups + len(extended) and step.spent):
                    self.none_covers = False
                    break
            if budget.spent or setups >= record_setups + SIZES_WITHOUT_GAIN:
                return

    def _subsets(self, setups: int, extended: list[Rows]) -> Iterator[tuple[Rows, Ints]]:
        """Sets with one row to go, each with the rows that would complete it."""
        everything = np.arange(len(self._matrix))
        at_once = max(1, CELLS_AT_ONCE // (setups * len(self._demand)))
        for rows in extended:
            others = np.delete(everything, rows)
            for first in range(0, len(others), at_once):
                yield rows, others[first : first + at_once]
        for rows, lasts in self._covers((), np.ones(len(self._demand), bool), setups):
            for first in range(0, max(1, len(lasts)), at_once):
                yield rows, lasts[first : first + at_once]

    def _covers(self, rows: Rows, missing: np.ndarray, setups: int) -> Iterator[tuple[Rows, Ints]]:
        """Some row must hold the largest part that is still missing. Those that bring most are tried first."""
        candidates = np.flatnonzero(self._holds[:, missing.argmax()])
        left = ~self._holds[candidates] & missing
        if setups == 1:
            yield rows, candidates[~left.any(axis=1)]
            return
        yield rows, candidates[:0]
        share_left = left @ self._share
        for at in np.argsort(share_left, kind="stable"):
            if share_left[at] > setups - 1 + 1e-9:
                return
            if share_left[at] > 0:  # a set that covers already belongs to a smaller size
                yield from self._covers((*rows, int(candidates[at])), left[at], setups - 1)

    def _run_lengths(self, rows: Rows, lasts: Ints) -> Ints:
        subsets = np.empty((len(lasts), len(rows) + 1), np.int64)
        subsets[:, :-1], subsets[:, -1] = rows, lasts
        plans = self._matrix[subsets]
        counts = run_lengths(plans, self._demand)
        return shortened(plans, self._demand, counts) if self._shorten else counts
