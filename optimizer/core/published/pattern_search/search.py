"""Runs the local search for one number of patterns, or for several to draw the trade-off curve."""

from functools import cache

import numpy as np

from ... import fields
from ...budget import Budget
from ...kernels import compiling
from ...methods import Request
from ...problem import Problem
from ...solution import Solution
from ..guillotine import stages_allowed
from ..order import PaperOrder
from ..scope import read_options, require_min_cost
from ..shortlist import Shortlist, solution_from
from .bounds import l1, l2
from .descent import Descent
from .moves import new_ledger, reduce_redundancy, settle, slots_needed, try_basic, try_replacement
from .sequence_pair import KernelOrder, add_part, new_patterns, new_workspace
from .simplex import new_tableau

NAME = "pattern-search"
MOST_PART_TYPES = 200
MOST_PARTS_IN_A_PATTERN = 200


@cache
def prepare(kind: str) -> None:
    with compiling(NAME):
        one = np.ones(1, np.int64)
        kernel_order, ledger = KernelOrder(1, 1, 0, one, one, 0 * one, one, one, np.ones(1)), new_ledger(1, 1)
        patterns, work = new_patterns(slots_needed(1), 1, 1), new_workspace(1, one.copy())
        current, trial = new_tableau(1, 1), new_tableau(1, 1)
        add_part(kernel_order, patterns, 0, 0, work)
        settle(kernel_order, patterns, current, ledger)
        reduce_redundancy(patterns, current, work.rng, 0, True)
        try_basic(kernel_order, patterns, work, current, trial, ledger, 0, one[:0], one[:0], True)
        try_replacement(kernel_order, patterns, current, trial, ledger, 0, 0)


def run(problem: Problem, request: Request) -> Solution:
    options = read_options(
        NAME,
        request.options,
        neighbourhood=(fields.one_of("basic", "enhanced"), "enhanced"),
        points=(fields.whole(2, MOST_PART_TYPES), 8),
    )
    require_min_cost(NAME, problem)
    order = PaperOrder(NAME, problem, MOST_PART_TYPES)
    if not order.parts:
        return solution_from(order, [])
    stock = order.one_size()
    kernel_order, rows = _kernel_order(order, stock)
    fewest_sheets = max(l1(order, stock), l2(order, stock))
    per_sheet = min(order.knives, -(-sum(order.demand) // fewest_sheets))
    if per_sheet > MOST_PARTS_IN_A_PATTERN:
        cause = f"puts at most {MOST_PARTS_IN_A_PATTERN} parts in a pattern, and about {per_sheet:,} of these would fit"
        raise order.refusal("parts", cause)

    counts = _pattern_counts(order, stock, options["points"], request.front)
    written = sum(counts) if request.front else counts[-1]
    if any(most is not None for most in order.most):
        written += len(order.parts) * (len(counts) if request.front else 1)
    budget = order.search_budget(request.budget, per_sheet * min(written, 2 * fewest_sheets * len(counts)))
    shortlist = Shortlist(order, request, order.cost_bound(fewest_sheets))
    for done, count in enumerate(counts):
        last = done == len(counts) - 1
        if budget.spent and not last:
            continue
        share = budget.share(1 / (len(counts) - done))
        descent = Descent(kernel_order, rows, count, request.seed)
        if descent.start(share):
            _descend(descent, shortlist, stock, fewest_sheets, options["neighbourhood"] == "enhanced", share)
    return shortlist.solution()


def _descend(
    descent: Descent, shortlist: Shortlist, stock: int, fewest_sheets: int, enhanced: bool, budget: Budget
) -> None:
    shortlist.add(descent.best_runs(stock))
    if descent.best_sheets > fewest_sheets and not budget.spent:
        for _ in descent.improve(enhanced, budget):
            shortlist.add(descent.best_runs(stock))
            if descent.best_sheets == fewest_sheets:
                break


def _kernel_order(order: PaperOrder, stock: int) -> tuple[KernelOrder, int]:
    """The order as the kernels read it, and the most parts that a pattern can have."""
    room = order.room(stock)
    most = [min(room // area, limit or order.knives) for area, limit in zip(order.areas, order.most, strict=True)]
    rows = 0
    for area, copies in reversed(list(zip(order.areas, most, strict=True))):
        taken = min(copies, room // area)
        rows, room = rows + taken, room - taken * area
    lengths, widths = np.array(order.sizes, np.int64).T.copy()
    kernel_order = KernelOrder(
        *order.grid.stock[stock],
        stages_allowed(order.problem),
        lengths,
        widths,
        np.array([len(order.grid.shapes(index)) - 1 for index in order.parts], np.int64),
        np.array(order.demand, np.int64),
        np.array(most, np.int64),
        np.array(order.areas, float) / order.room(stock),
    )
    return kernel_order, min(rows, order.knives, MOST_PARTS_IN_A_PATTERN)


def _pattern_counts(order: PaperOrder, stock: int, points: int, front: bool) -> list[int]:
    """The paper's n: max_patterns, or else one for each part type. Several where the best n is not known."""
    problem = order.problem
    most = min(problem.max_patterns or len(order.parts), len(order.parts))
    # Taking surplus out splits patterns, so a search with fewer may be the one that keeps max_patterns.
    splits = problem.max_patterns is not None and any(limit is not None for limit in order.most)
    if not (front or problem.setup_cost or splits):
        return [most]
    fewest = min(most, max(-(-sum(order.areas) // order.room(stock)), -(-len(order.parts) // order.knives)))
    return sorted({round(count) for count in np.geomspace(fewest, most, points).tolist()})
