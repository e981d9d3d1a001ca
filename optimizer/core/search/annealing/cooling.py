"""Sets up and runs the two local searches. Each cools as its budget is spent, and calls `found` with better plans.

With `polish` they accept nothing worse, and look among plans of the same cost for fewer patterns or gathered waste.
"""

from collections.abc import Callable
from functools import partial

import numpy as np

from ...budget import Budget
from ...layout import FREE, LEVEL
from ..filling.cover import WORKING_SLOTS
from ..filling.lots import lots_needed
from ..filling.wanted import Style, new_wanted
from ..generators.fillers import Filler
from ..lane import Found, Lane, slices
from ..model.arrange import as_guillotine
from ..model.draft import new_draft, plan_of, slots_that_fit
from ..model.order import Order, setups_matter, surplus_is_free
from ..model.plan import Plan
from ..model.tiers import first_short_tier, tier_weights
from .recut import new_recut, recut
from .refit import refit
from .refit_memory import COST, GOAL, LEAST_MISSING, PATTERNS, new_refit

LocalSearch = Callable[[Lane, Order, Plan, Budget, Found], None]

MOST_LAYOUTS_AT_ONCE = 400
REFIT_STEPS_PER_ITERATION = 100


def improve_best(lane: Lane, search: LocalSearch, budget: Budget) -> None:
    """Run the search on the best plan. Of a large plan it takes one sample after another, mostly wasteful layouts."""
    board, order = lane.board, lane.board.job.order
    at_once = min(MOST_LAYOUTS_AT_ONCE, slots_that_fit(order))
    samples = 1 if len(board.best) <= at_once else 4 * len(board.best) // at_once
    for done in range(samples):
        if budget.spent:
            return
        plan = board.best
        fixed = np.zeros(len(plan), bool)
        if len(plan) > at_once:
            waste = 1.001 - plan.total(order.size) / order.stock_size[plan.stock]
            fixed[np.argsort(lane.random.exponential(size=len(plan)) / waste)[at_once:]] = True
        _beside(fixed, search, lane, order, plan, budget.share(1 / (samples - done)), board.offer)


def _beside(
    fixed: np.ndarray, search: LocalSearch, lane: Lane, order: Order, plan: Plan, budget: Budget, found: Found
) -> None:
    """Search among the other layouts while the marked ones stay as they are."""
    if not fixed.any():
        search(lane, order, plan, budget, found)
        return
    kept = plan.only(fixed)
    search(lane, kept.leaves(order), plan.only(~fixed), budget, lambda better: found(kept + better))


def anneal_layouts(
    lane: Lane,
    order: Order,
    plan: Plan,
    budget: Budget,
    found: Found,
    polish: bool = False,
    filler: Filler | None = None,
) -> None:
    filler, board = filler or lane.filler, lane.board
    rationed = bool((plan.made(order) < order.need).any())
    spare = WORKING_SLOTS + 12 + len(plan) // 2 + 20 * rationed
    draft, best = new_draft(order, plan, spare), new_draft(order, plan, spare)
    offer, wanted = lane.offer_for(lots_needed(order, filler.window)), new_wanted(order, board.floor)
    memory = new_recut(order, best, np.maximum(board.prices, 0.02 * board.job.prices_by_size))
    setup = order.setup if order.setup > 1e-6 else 0.05 * polish
    # Where surplus is free it fills every gap, and fullness says nothing.
    spread = 0.0 if polish or (setup and surplus_is_free(order)) else 0.2
    style = Style(setup, 1.0, spread, filler.tries, filler.effort, filler.window, rationed)
    hottest = 0.01 * order.price[0] + 0.08 * order.setup
    if len(plan) + 2 >= order.max_patterns:
        hottest += 0.01 * float(plan.count @ order.price[plan.stock]) / max(1, len(plan))
    for steps in slices(budget, filler.steps_per_iteration):
        temperature = 0.0 if polish else hottest * 0.2**budget.progress
        if recut(filler.fill, order, draft, offer, wanted, memory, style, 0, steps, temperature):
            found(plan := plan_of(best))
            if rationed and (plan.made(order) >= order.need).all():
                return


def anneal_parts(lane: Lane, order: Order, plan: Plan, budget: Budget, found: Found, polish: bool = False) -> None:
    """It edits cut trees, so layouts whose parts interlock are left alone."""
    if len(plan) > order.max_patterns:
        return
    if lane.board.job.problem.cuts == "free":
        plan = Plan.of([(stock, count, as_guillotine(rows, lane.board.job.sizes)) for stock, count, rows in plan])
    _beside(plan.rows[plan.start, LEVEL] == FREE, partial(_refit, polish=polish), lane, order, plan, budget, found)


def _refit(lane: Lane, order: Order, plan: Plan, budget: Budget, found: Found, polish: bool) -> None:
    made = plan.made(order)
    rationed = bool((made < order.need).any())
    if rationed:
        tier = first_short_tier(order, made)
        weight, extra = tier_weights(order, tier, 300.0)
        typical = float(weight[order.tier == tier].mean() if tier <= order.tier[-1] else extra.mean())
    else:
        weight = (lane.board.prices + lane.board.job.prices_by_size) / (2 * order.price[0])
        extra, typical = order.value, float(np.average(weight, weights=order.need + 1e-9))
    spare = 4 + min(int(plan.count.sum()) - len(plan), 20 + len(plan) // 2) + 40 * rationed
    draft, best, backup = (new_draft(order, plan, min(spare, slots_that_fit(order))) for _ in range(3))
    draft.layouts[0] = best.layouts[0] = len(draft.run)
    # One part more or less on a layout changes what is missing by that layout's count. Exact quantities are
    # hard to restore once they are lost, so they get less heat.
    run = float(plan.count.mean()) if len(plan) and setups_matter(order) else 1.0
    hottest = 0.0 if polish else 0.1 * typical * run ** (0.9 if surplus_is_free(order) else 0.5)
    gather = 0.0 if rationed else 0.5 * (weight.min() if polish else typical)
    saving = 0.0 if polish else 0.9 * max(1e-3, 1 / lane.board.job.money_scale)

    memory = new_refit(order, best, backup, weight, extra)
    cost = float(plan.count @ order.price[plan.stock]) + order.setup * len(plan)
    missing = weight @ np.maximum(0, order.required - made) + extra @ np.maximum(0, order.need - made)
    goal = np.inf if rationed else cost - saving + 1e-9
    memory.figures[[GOAL, COST, PATTERNS, LEAST_MISSING]] = goal, cost, len(plan), missing
    if polish:
        order = order._replace(max_patterns=len(plan))
    for steps in slices(budget, REFIT_STEPS_PER_ITERATION):
        if refit(order, draft, memory, lane.dice, steps, hottest * 0.1**budget.progress, gather, saving):
            found(plan_of(best))
