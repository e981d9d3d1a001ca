"""Sets up and runs the two local searches. Each cools as its budget is spent, and calls `found` with better plans.

With `polish`, whole layouts accept nothing worse, and look among plans of the same cost for fewer patterns.
"""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from ...budget import Budget
from ...layout import FREE, LEVEL
from ..filling.cover import WORKING_LAYOUTS
from ..filling.offering import items_needed
from ..filling.wanted import Style, new_wanted
from ..generators.fillers import Filler
from ..model.arrange import as_guillotine
from ..model.draft import GridDraft, layouts_that_fit, new_draft, plan_of
from ..model.order import PLENTY, GridOrder, setup_with_cuts, setups_matter, surplus_is_free
from ..model.plan import GridPlan
from ..model.precedence import first_short_precedence, precedence_weights
from ..rules.review import mended
from ..thread import Found, SearchThread, slices
from .recut import new_recut, recut
from .refit import refit
from .refit_memory import COST, GOAL, LEAST_MISSING, PATTERNS, new_refit

LocalSearch = Callable[[SearchThread, GridOrder, GridPlan, Budget, Found], None]

MOST_LAYOUTS_AT_ONCE = 400
# Each layout of a larger plan is sampled about this often.
PASSES = 4
REFIT_STEPS_PER_ITERATION = 100


class LayoutHeat(NamedTuple):
    """For `recut`. More heat escapes more dead ends, and takes longer to settle."""

    of_stock: float = 0.01  # at first a step may lose this share of a piece of stock,
    of_setup: float = 0.08  # this share of a setup,
    of_layout: float = 0.01  # and at max_patterns this share of an average layout's stock
    cooled: float = 0.2  # the share of the heat that is left at the end
    spread: float = 0.2  # the weight of waste that is spread thinly
    polishing_setup: float = 0.05  # what a free setup is taken to cost while polishing
    least_price: float = 0.02  # of a part that the LP gives away, as a share of its price by size
    spare_layouts: int = 12  # room for the plan to grow, besides half its size
    spare_when_scarce: int = 32


LAYOUTS = LayoutHeat()


class PartHeat(NamedTuple):
    """For `refit`. More heat escapes more dead ends, and leaves more parts to put back."""

    of_part: float = 0.1  # at first a step may leave out this share of a typical part,
    run_power: float = 0.5  # times this power of the mean run, since exact quantities are hard to restore,
    run_power_with_surplus: float = 0.9  # or this one where they need not be exact
    cooled: float = 0.1  # the share of the heat that is left at the end
    gather: float = 0.5  # in typical parts, the reward for waste that lies together
    least_saving: float = 1e-3  # a new goal lies this share of the dearest stock lower, or one unit of money,
    saving_share: float = 0.9  # less a margin for rounding
    precedence_factor: float = 300.0  # how much more each precedence counts than the next
    spare_layouts: int = 4  # room for the plan to grow
    spare_for_splits: int = 20  # besides half its size
    spare_when_scarce: int = 40


PARTS = PartHeat()


def improve_best(thread: SearchThread, search: LocalSearch, budget: Budget) -> None:
    board = thread.board
    improve_plan(thread, search, board.task.order, lambda: board.best, board.offer, budget)


def improve_plan(
    thread: SearchThread,
    search: LocalSearch,
    order: GridOrder,
    best: Callable[[], GridPlan],
    found: Found,
    budget: Budget,
) -> None:
    """Run the search on the best plan. Of a large plan it takes one sample after another, mostly wasteful layouts."""
    at_once = layouts_that_fit(order)
    if order.rules.open_stacks == PLENTY:  # a sample would lose the order of cutting
        at_once = min(MOST_LAYOUTS_AT_ONCE, at_once)
    samples = 1 if len(best()) <= at_once else PASSES * len(best()) // at_once
    for done in range(samples):
        if budget.spent:
            return
        plan = best()
        fixed = np.zeros(len(plan), bool)
        if len(plan) > at_once:
            waste = 1.001 - plan.total(order.size) / order.stock_size[plan.stock]
            fixed[np.argsort(thread.random.exponential(size=len(plan)) / waste)[at_once:]] = True
        _beside(fixed, search, thread, order, plan, budget.share(1 / (samples - done)), found)


def _beside(
    fixed: np.ndarray,
    search: LocalSearch,
    thread: SearchThread,
    order: GridOrder,
    plan: GridPlan,
    budget: Budget,
    found: Found,
) -> None:
    """Search among the other layouts while the marked ones stay as they are."""
    if not fixed.any():
        search(thread, order, plan, budget, found)
        return
    kept = plan.only(fixed)
    search(thread, kept.leaves(order), plan.only(~fixed), budget, lambda better: found(kept + better))


def anneal_layouts(
    thread: SearchThread,
    order: GridOrder,
    plan: GridPlan,
    budget: Budget,
    found: Found,
    polish: bool = False,
    filler: Filler | None = None,
) -> None:
    filler, board = filler or thread.filler, thread.board
    scarce = bool((plan.made(order) < order.need).any())
    spare = WORKING_LAYOUTS + len(plan) // 2 + (LAYOUTS.spare_when_scarce if scarce else LAYOUTS.spare_layouts)
    draft, best = new_draft(order, plan, spare), new_draft(order, plan, spare)
    offer, wanted = thread.offer_for(items_needed(order, filler.window)), new_wanted(order, board.floor)
    memory = new_recut(order, best, np.maximum(board.prices, LAYOUTS.least_price * board.task.prices_by_size))
    setup = setup_with_cuts(order)
    if setup <= 1e-6:
        setup = LAYOUTS.polishing_setup if polish else 0.0
    # Where surplus is free it fills every gap, and fullness says nothing.
    spread = 0.0 if polish or order.tariff.priced or (setup and surplus_is_free(order)) else LAYOUTS.spread
    style = Style(setup, 1.0, spread, filler.tries, filler.effort, filler.window, scarce)
    hottest = LAYOUTS.of_stock * order.price[0] + LAYOUTS.of_setup * setup_with_cuts(order)
    if len(plan) + 2 >= order.max_patterns:
        hottest += LAYOUTS.of_layout * float(plan.count @ order.price[plan.stock]) / max(1, len(plan))
    for steps in slices(budget, filler.steps_per_iteration):
        temperature = 0.0 if polish else hottest * LAYOUTS.cooled**budget.progress
        if recut(filler.fill, order, draft, offer, wanted, memory, style, steps, temperature):
            found(plan := plan_of(best))
            if scarce and (plan.made(order) >= order.need).all():
                return


def anneal_parts(
    thread: SearchThread, order: GridOrder, plan: GridPlan, budget: Budget, found: Found, met: Found | None = None
) -> None:
    """It knows nothing of max_waste, which only `recut` and the integer program keep.

    `met` gets the layouts in hand every so many steps, whether they make a plan or not.
    """
    if not order.least_fill.any():
        on_cut_trees(partial(_refit, met=met), thread, order, plan, budget, found)


def complete_plan(
    thread: SearchThread,
    order: GridOrder,
    plan: GridPlan,
    budget: Budget,
    found: Found,
    spare_money: float,
    met: Found | None = None,
) -> None:
    """Anneal the parts that a plan lacks into it, for at most so much more. Only complete plans are found."""

    def if_complete(better: GridPlan) -> None:
        if (better.made(order) >= order.need).all():
            found(better)

    if_complete(plan)
    if len(plan):
        on_cut_trees(partial(_refit, met=met, spare_money=spare_money), thread, order, plan, budget, if_complete)


def on_cut_trees(
    search: LocalSearch, thread: SearchThread, order: GridOrder, plan: GridPlan, budget: Budget, found: Found
) -> None:
    """Run a search that edits cut trees. Layouts whose parts interlock are left alone."""
    if len(plan) > order.max_patterns:
        return
    if thread.board.task.problem.cuts == "free":
        sizes = thread.board.task.sizes
        trees = GridPlan.of([(stock, count, as_guillotine(rows, sizes)) for stock, count, rows in plan])
        trees = mended(order, trees)
        plan = trees if len(trees.rows) == len(plan.rows) else plan
    _beside(plan.rows[plan.start, LEVEL] == FREE, search, thread, order, plan, budget, found)


def drafts_for_parts(order: GridOrder, plan: GridPlan, spare: int) -> tuple[GridDraft, GridDraft, GridDraft]:
    """One to work on, one for the best plan and one for backups, with room for runs to split besides the spare."""
    spare += min(int(plan.count.sum()) - len(plan), PARTS.spare_for_splits + len(plan) // 2)
    places = None
    if order.rules.open_stacks < PLENTY:
        # A new layout may be needed anywhere in the order of cutting.
        spare = min(max(spare, len(plan) + 1), layouts_that_fit(order))
        places = (2 * np.arange(len(plan)) + 1) * (len(plan) + spare) // max(1, 2 * len(plan))
    draft, best, backup = (new_draft(order, plan, min(spare, layouts_that_fit(order)), places) for _ in range(3))
    draft.in_use[0] = best.in_use[0] = len(draft.run)
    return draft, best, backup


def _refit(
    thread: SearchThread,
    order: GridOrder,
    plan: GridPlan,
    budget: Budget,
    found: Found,
    met: Found | None,
    spare_money: float | None = None,
) -> None:
    made = plan.made(order)
    scarce = spare_money is None and bool((made < order.need).any())
    if scarce:
        precedence = first_short_precedence(order, made)
        weight, extra = precedence_weights(order, precedence, PARTS.precedence_factor)
        typical = float(
            weight[order.precedence == precedence].mean() if precedence <= order.precedence[-1] else extra.mean()
        )
    else:
        weight = (thread.board.prices + thread.board.task.prices_by_size) / (2 * order.price[0])
        extra, typical = order.value, float(np.average(weight, weights=order.need + 1e-9))
    draft, best, backup = drafts_for_parts(
        order, plan, PARTS.spare_layouts + (PARTS.spare_when_scarce if scarce else 0)
    )
    # One part more or less on a layout changes what is missing by that layout's count.
    run = float(plan.count.mean()) if len(plan) and setups_matter(order) else 1.0
    power = PARTS.run_power_with_surplus if surplus_is_free(order) else PARTS.run_power
    hottest = PARTS.of_part * typical * run**power
    gather = 0.0 if scarce else PARTS.gather * typical
    saving = PARTS.saving_share * max(PARTS.least_saving, 1 / thread.board.task.money_scale)

    memory = new_refit(order, best, backup, weight, extra)
    cost = float(plan.count @ order.price[plan.stock]) + order.setup * len(plan)
    missing = weight @ np.maximum(0, order.required - made) + extra @ np.maximum(0, order.need - made)
    goal = np.inf if scarce else cost - saving + 1e-9
    if spare_money is not None and missing > 0:
        goal = cost + spare_money + 1e-9
    memory.figures[[GOAL, COST, PATTERNS, LEAST_MISSING]] = goal, cost, len(plan), missing
    for steps in slices(budget, REFIT_STEPS_PER_ITERATION, short=met is not None):
        if met is not None:
            met(plan_of(draft))
        if refit(order, draft, memory, thread.rng, steps, hottest * PARTS.cooled**budget.progress, gather, saving):
            found(plan_of(best))
