"""Whole plans from nothing, one layout after another."""

from typing import NamedTuple

import numpy as np

from ..budget import Budget
from ..kernels import Floats
from ..layout import PART
from .annealing.recut import PRECEDENCE_FACTOR
from .filling.cover import WORKING_LAYOUTS, cover
from .filling.offering import items_needed
from .filling.wanted import Style, new_wanted
from .model.draft import layouts_that_fit, new_draft, plan_of
from .model.order import PLENTY, GridOrder, setup_with_cuts, setups_matter
from .model.plan import GridPlan
from .model.precedence import first_short_precedence, precedence_weights
from .thread import SearchThread


class BuildingTuning(NamedTuple):
    """Better plans against more of them. Care multiplies a generator's effort, and its root the tries."""

    layouts_per_call: int = 24  # between two looks at the clock,
    parts_per_further_layout: int = 50  # and more in a long list, which takes time to sort
    tries_for_setups: int = 4  # times as many, since the run length has to be found as well
    tries_for_stock: int = 3  # at most this many more for other sizes of stock
    # How much dearer than its size a part that fills the stock is, so that small ones fill in.
    large_first: float = 0.1
    size_power: float = 0.9  # parts are listed by worth over this power of their size, which favours large ones
    first_care: float = 0.5
    sheet_care: float = 3.0
    bar_care: float = 8.0
    sweep_care: float = 4.0
    pace: float = 0.5  # the share of a price's error that one plan corrects
    pace_for_bar_runs: float = 0.1  # a bar's long runs waste stock whatever the prices are
    largest_correction: float = 0.1
    cheapest_swept_setup: float = 0.01  # as a share of the whole order's stock


TUNING = BuildingTuning()


def first_plan(thread: SearchThread, budget: Budget, kept: GridPlan) -> None:
    """Quickly cover whatever `kept` leaves."""
    board, order = thread.board, thread.board.task.order
    rest, setup = kept.leaves(order), _steering_setup(order)
    prices = board.task.prices_by_size * (1 + TUNING.large_first * order.size / order.stock_size[0])
    plan = build(thread, rest._replace(max_patterns=PLENTY), prices, budget, setup, TUNING.first_care)
    if plan is None:
        return
    board.offer(kept + plan)
    if board.short:
        # Stock runs out: go by priority, and keep max_patterns from the start by making runs long.
        setup = float(plan.count @ order.stock_size[plan.stock]) if len(plan) > rest.max_patterns else 0.0
        if (plan := build(thread, rest, prices, budget, setup)) is not None:
            board.offer(kept + plan)


def _steering_setup(order: GridOrder) -> float:
    return setup_with_cuts(order) if setups_matter(order) else 0.0


def build(
    thread: SearchThread, order: GridOrder, prices: Floats, budget: Budget, setup: float = 0, care: float = 1
) -> GridPlan | None:
    """Urgent and dear parts go first. None if the budget ends before the plan does."""
    filler, scarce = thread.filler, thread.board.scarce
    tries = filler.tries * care**0.5 * (TUNING.tries_for_setups if setup else 1)
    tries += min(TUNING.tries_for_stock, len(order.supply) - 1)
    style = Style(float(setup), 1.0, 0.0, max(1, int(tries)), int(filler.effort * care), filler.window, scarce)
    offer, wanted = thread.offer_for(items_needed(order, filler.window)), new_wanted(order, thread.board.floor)
    wanted.guide[:] = prices
    plan, rest = GridPlan.of(), order
    while rest.need.any() and rest.max_patterns > 0:
        if scarce:
            wanted.guide[:], wanted.extra[:] = precedence_weights(
                rest, first_short_precedence(rest, np.zeros_like(rest.need)), PRECEDENCE_FACTOR
            )
        worth = np.where(rest.required > 0, wanted.guide, wanted.extra)
        urgency = order.precedence if scarce else np.zeros_like(order.precedence)
        listed = np.lexsort((-worth / order.size**TUNING.size_power, urgency, rest.required == 0))
        listed = listed[rest.need[listed] > 0]
        wanted.parts[: len(listed)] = listed
        layouts = min(TUNING.layouts_per_call + len(listed) // TUNING.parts_per_further_layout, layouts_that_fit(order))
        draft = new_draft(rest, GridPlan.of(), layouts + WORKING_LAYOUTS)
        cover(filler.fill, rest, draft, offer, wanted, len(listed), style, rest.max_patterns, np.inf)
        if not len(added := plan_of(draft)):
            break
        plan, rest = plan + added, added.leaves(rest)
        budget.tick()
        if rest.need.any() and budget.spent:
            return None
    return plan


def correct_prices(thread: SearchThread, budget: Budget) -> None:
    """Build plan after plan, each time raising the price of the parts that ended up in poor layouts."""
    board, order, sheets = thread.board, thread.board.task.order, thread.board.task.grid.sheets
    setup = _steering_setup(order)
    pace = TUNING.pace_for_bar_runs if setup and not sheets else TUNING.pace
    care = TUNING.sheet_care if sheets else TUNING.bar_care
    prices = (board.prices + board.task.prices_by_size) / 2 if sheets else board.task.prices_by_size
    while not board.short and not budget.spent:
        plan = build(thread, order._replace(max_patterns=PLENTY), prices, budget, setup, care)
        if plan is None or ((made := plan.made(order)) < order.need).any():
            return
        board.offer(plan)
        dearness = np.log(order.price[plan.stock] / plan.total(prices))
        mean = np.bincount(plan.rows[:, PART], (plan.count * dearness)[plan.owner], len(prices)) / made
        prices = prices * np.exp(pace * np.clip(mean, -TUNING.largest_correction, TUNING.largest_correction))


def sweep_setup_costs(thread: SearchThread, budget: Budget) -> None:
    """Build plans as if a setup cost anything from a hundredth of the whole order's stock to all of it."""
    board, order = thread.board, thread.board.task.order._replace(max_patterns=PLENTY)
    stock_cost = float(order.need @ board.task.prices_by_size)
    while not budget.spent:
        setup = stock_cost * TUNING.cheapest_swept_setup ** thread.random.random()
        if (plan := build(thread, order, board.task.prices_by_size, budget, setup, TUNING.sweep_care)) is not None:
            board.offer(plan)
