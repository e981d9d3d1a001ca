"""Takes the parts off a few sheets, chooses a cheaper mix of sheets for them, and tries to fit them in.

Annealing seldom changes the mix, since a plan must first get much worse. With the mix given, only the fit is left.
"""

from collections.abc import Callable
from math import inf
from typing import NamedTuple

import numpy as np

from ...budget import Budget
from ...kernels import Ints
from ..annealing.cooling import complete_plan
from ..building import build
from ..model.order import PLENTY, GridOrder, setups_matter
from ..model.plan import GridPlan
from ..thread import SearchThread, worth
from .cheaper_mixes import cheaper_mixes
from .nesting import can_nest, nest

# Fits all that an order needs onto its supply, given the layouts that those parts had and a factor on the effort.
Fit = Callable[[SearchThread, GridOrder, GridPlan, float, Budget], GridPlan | None]


class RepackingTuning(NamedTuple):
    """Many quick attempts against a few thorough ones."""

    most_sheets: int = 6
    most_pieces: int = 120
    whole_plan: float = 0.7  # the chance that a plan within those limits is taken whole
    least_waste: float = 0.01  # gives a full sheet a chance to be taken
    roomiest: float = 0.4  # the chance of the roomiest mix, and then of each next one
    most_misses: int = 30  # choices of sheets in a row that cannot lower the cost
    first_width: int = 30  # of the beam
    first_seconds: float = 2e-5  # of annealing, times the square of the pieces
    growth: float = 1.1  # of both, with each failure on the whole plan
    most_growth: float = 300.0
    most_sheets_for_a_gap: int = 4
    giving_way: float = 0.4  # the chance that a smaller part makes room for a missing one


TUNING = RepackingTuning()


def is_small(plan: GridPlan) -> bool:
    """Whether it can be repacked whole."""
    return bool(plan.count.sum() <= TUNING.most_sheets and plan.count @ plan.parts_on <= TUNING.most_pieces)


def repack(thread: SearchThread, budget: Budget) -> None:
    """While parts are short, they join those that are taken off, and any mix will do."""
    board, task = thread.board, thread.board.task
    fit: Fit = _by_nesting if can_nest(task) else _by_annealing
    prices = [price + task.setup_units for price in task.price_units]
    effort, misses = 1.0, 0
    while not budget.spent and misses < TUNING.most_misses:
        budget.tick()
        plan = board.best
        taken = _some_sheets(task.order, plan, thread.random)
        kept, freed = plan.cut(plan.count - taken), plan.cut(taken)
        rest = kept.leaves(task.order)._replace(max_patterns=PLENTY)
        ceiling = task.stock_units(freed) + task.setup_units * int(taken.sum())
        mixes = []
        if 0 < rest.need.sum() <= TUNING.most_pieces:
            mixes = cheaper_mixes(rest, prices, None if board.short else ceiling, thread.random)
        if not mixes:
            misses += 1
            continue
        mix = mixes[(thread.random.geometric(TUNING.roomiest) - 1) % len(mixes)]
        if (fitted := fit(thread, rest._replace(supply=mix), freed, effort, budget)) is not None:
            board.offer(kept + fitted)
            # Sheets of one run share a setup, so a cheaper mix is not always a cheaper plan.
            misses = misses + 1 if board.best is plan else 0
            continue
        misses = 0
        if not len(kept):
            effort = min(TUNING.most_growth, effort * TUNING.growth)


def nest_missing_parts(thread: SearchThread, order: GridOrder, plan: GridPlan, budget: Budget) -> GridPlan:
    """Add what the plan lacks, a piece at a time, by nesting a few of its roomier sheets anew.

    A smaller part may give up its place for that, since it finds another more easily.
    """
    random = thread.random
    while not budget.spent and len(missing := np.flatnonzero(plan.made(order) < order.need)):
        budget.tick()
        sheets = 1 + int(random.integers(TUNING.most_sheets_for_a_gap))
        taken = _wasteful_sheets(order, plan, plan.count, sheets, random)
        freed, part = plan.cut(taken), random.choice(missing)
        need = freed.made(order)
        smaller = np.flatnonzero((need > 0) & (order.size < order.size[part]))
        if len(smaller) and random.random() < TUNING.giving_way:
            need[random.choice(smaller)] -= 1
        need[part] += 1
        fitted = _by_nesting(thread, order._replace(need=need, supply=freed.used(order)), freed, 1.0, budget)
        if fitted is not None:
            plan = plan.cut(plan.count - taken) + fitted
    return plan


def _some_sheets(order: GridOrder, plan: GridPlan, random: np.random.Generator) -> Ints:
    """By layout, how many of its sheets to take."""
    if is_small(plan) and random.random() < TUNING.whole_plan:
        return plan.count
    # A sheet that leaves its run would need a setup of its own.
    available = np.where(plan.count == 1, 1, 0) if setups_matter(order) else plan.count
    return _wasteful_sheets(order, plan, available, 1 + int(random.integers(1, TUNING.most_sheets)), random)


def _wasteful_sheets(order: GridOrder, plan: GridPlan, available: Ints, most: int, random: np.random.Generator) -> Ints:
    sheets = np.arange(len(plan)).repeat(np.minimum(available, most))
    waste = 1 + TUNING.least_waste - plan.total(order.size)[sheets] / order.stock_size[plan.stock[sheets]]
    sheets = sheets[np.argsort(random.exponential(size=len(sheets)) / waste)][:most]
    return np.bincount(sheets[plan.parts_on[sheets].cumsum() <= TUNING.most_pieces], minlength=len(plan))


def _by_nesting(thread: SearchThread, order: GridOrder, _: GridPlan, effort: float, budget: Budget) -> GridPlan | None:
    stocks = thread.random.permutation(np.arange(len(order.supply)).repeat(order.supply))
    return nest(order, stocks, int(TUNING.first_width * effort), thread.random, budget)


def _by_annealing(
    thread: SearchThread, order: GridOrder, old: GridPlan, effort: float, budget: Budget
) -> GridPlan | None:
    """From the old layouts of the sheets that are still in the mix."""
    count, supply = np.zeros_like(old.count), order.supply.copy()
    for layout in thread.random.permutation(len(old)):
        count[layout] = min(old.count[layout], supply[old.stock[layout]])
        supply[old.stock[layout]] -= count[layout]
    start = old.cut(count)
    start += build(thread, start.leaves(order), thread.board.task.prices_by_size, budget) or GridPlan.of()
    found: list[GridPlan] = []
    attempt = worth(budget, TUNING.first_seconds * effort * float(order.need.sum()) ** 2)
    complete_plan(thread, order, start, attempt.share(1.0, lambda: bool(found)), found.append, spare_money=inf)
    return found[-1] if found else None
