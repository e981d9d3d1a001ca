"""Whole plans from nothing, one layout after another."""

import numpy as np

from ..budget import Budget
from ..kernels import Floats
from ..layout import PART
from .annealing.recut import TIER_FACTOR, new_recut, recut
from .filling.cover import WORKING_SLOTS
from .filling.lots import lots_needed
from .filling.wanted import Style, new_wanted
from .lane import Lane
from .model.draft import new_draft, plan_of, slots_that_fit
from .model.order import PLENTY, Order, setups_matter
from .model.plan import Plan
from .model.tiers import first_short_tier, tier_weights

LAYOUTS_PER_SLICE = 24
# With setups the run length has to be found as well, by trying more layouts.
MORE_TRIES_FOR_SETUPS = 4


def first_plan(lane: Lane, budget: Budget, kept: Plan) -> None:
    """Quickly cover whatever `kept` leaves."""
    board, order = lane.board, lane.board.job.order
    rest, setup = kept.leaves(order), order.setup * setups_matter(order)
    # Large parts are a little dearer than their size, so that they go first and small ones fill in.
    prices = board.job.prices_by_size * (1 + 0.1 * order.size / order.stock_size[0])
    plan = build(lane, rest._replace(max_patterns=PLENTY), prices, budget, setup, care=0.5)
    if plan is None:
        return
    board.offer(kept + plan)
    if board.short:
        # Stock runs out: go by priority, and keep max_patterns from the start by making runs long.
        setup = float(plan.count @ order.stock_size[plan.stock]) if len(plan) > rest.max_patterns else 0.0
        if (plan := build(lane, rest, prices, budget, setup)) is not None:
            board.offer(kept + plan)


def build(lane: Lane, order: Order, prices: Floats, budget: Budget, setup: float = 0, care: float = 1) -> Plan | None:
    """Urgent and dear parts go first. None if the budget ends before the plan does."""
    filler, rationed = lane.filler, lane.board.rationed
    tries = filler.tries * care**0.5 * (MORE_TRIES_FOR_SETUPS if setup else 1) + min(3, len(order.supply) - 1)
    style = Style(float(setup), 1.0, 0.0, max(1, int(tries)), int(filler.effort * care), filler.window, rationed)
    offer, wanted = lane.offer_for(lots_needed(order, filler.window)), new_wanted(order, lane.board.floor)
    wanted.guide[:] = prices
    plan, rest = Plan.of(), order
    while rest.need.any() and rest.max_patterns > 0:
        if rationed:
            wanted.guide[:], wanted.extra[:] = tier_weights(rest, first_short_tier(rest, 0 * rest.need), TIER_FACTOR)
        worth = np.where(rest.required > 0, wanted.guide, wanted.extra)
        listed = np.lexsort((-worth / order.size**0.9, order.tier * rationed, rest.required == 0))
        listed = listed[rest.need[listed] > 0]
        wanted.parts[: len(listed)] = listed
        layouts = min(LAYOUTS_PER_SLICE + len(listed) // 50, slots_that_fit(order))
        draft = new_draft(rest, Plan.of(), layouts + WORKING_SLOTS)
        memory = new_recut(rest, draft, prices)
        recut(filler.fill, rest, draft, offer, wanted, memory, style, len(listed), rest.max_patterns, 0.0)
        if not len(added := plan_of(draft)):
            break
        plan, rest = plan + added, added.leaves(rest)
        budget.tick()
        if rest.need.any() and budget.spent:
            return None
    return plan


def correct_prices(lane: Lane, budget: Budget) -> None:
    """Build plan after plan, each time raising the price of the parts that ended up in poor layouts."""
    board, order, sheets = lane.board, lane.board.job.order, lane.board.job.grid.sheets
    setup = order.setup * setups_matter(order)
    # A bar's long runs waste stock whatever the prices are, so there the correction is gentle.
    pace, care = (0.5, 3.0) if sheets else (0.1 if setup else 0.5, 8.0)
    prices = (board.prices + board.job.prices_by_size) / 2 if sheets else board.job.prices_by_size
    while not board.short and not budget.spent:
        plan = build(lane, order._replace(max_patterns=PLENTY), prices, budget, setup, care)
        if plan is None or ((made := plan.made(order)) < order.need).any():
            return
        board.offer(plan)
        dearness = np.log(order.price[plan.stock] / plan.total(prices))
        mean = np.bincount(plan.rows[:, PART], (plan.count * dearness)[plan.owner], len(prices)) / made
        prices = prices * np.exp(pace * np.clip(mean, -0.1, 0.1))


def sweep_setup_costs(lane: Lane, budget: Budget) -> None:
    """Build plans as if a setup cost anything from a hundredth of the whole order's stock to all of it."""
    board, order = lane.board, lane.board.job.order._replace(max_patterns=PLENTY)
    stock_cost = float(order.need @ board.job.prices_by_size)
    while not budget.spent:
        setup = stock_cost * 0.01 ** lane.random.random()
        if (plan := build(lane, order, board.job.prices_by_size, budget, setup, care=4.0)) is not None:
            board.offer(plan)
