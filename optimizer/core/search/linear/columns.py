"""Column generation: solve the master, find layouts that its prices favour, and repeat."""

from dataclasses import replace

import numpy as np

from ...budget import Budget
from ...kernels import Floats, Ints
from ...layout import MAX_LEVEL
from ..filling.pricing import price_layouts
from ..generators.bars import PROVEN
from ..generators.fillers import ROUTER, Filler
from ..generators.staged import best_layout
from ..lane import Lane
from ..model.draft import new_draft, plan_of
from ..model.order import Order
from ..model.plan import Plan
from ..model.surplus import within_need
from ..model.tiers import first_short_tier, tier_weights
from .master import Master, Relaxation

IMPROVES = 1 + 1e-7
MOST_STOCK_PRICED = 12
PROVING_EFFORT = 200_000
# On a grid this small, stages are added until they stop helping, which proves a bound for any number of stages.
SMALL_GRID = 10_000
USUAL_STAGES, MANY_STAGES = 3, 4
FINE = 1e4


def new_master(lane: Lane, order: Order, seeds: Plan) -> Master:
    board, fines = lane.board, (np.full(len(order.need), FINE), order.value)
    if board.rationed:
        weight, extra = tier_weights(order, first_short_tier(board.job.order, board.best.made(order)), 100.0)
        # Scaled so that even a piece of stock full of the tier below the first short one is worth cutting.
        scale = 200 / order.stock_size[0] / ((order.worth + order.value) / order.size).mean()
        fines = scale * weight, scale * extra
    master = Master(order, *fines)
    master.add(seeds.only(order.supply[seeds.stock] > 0))
    return master


def relax(lane: Lane, master: Master, budget: Budget, enough: float = 0.0, rounds: int = 10**9) -> Relaxation | None:
    """Stops early when the LP's cost is down to `enough`. On the whole order, exact pricing also raises the bound."""
    job, order, relaxation, earlier = lane.board.job, master.order, None, np.inf
    for done in range(rounds + 1):
        relaxation, before = master.solve(budget.seconds_left + 0.02), relaxation
        budget.tick()
        if relaxation is None:
            return before and replace(before, counts=np.pad(before.counts, (0, len(master.pool) - len(before.counts))))
        if relaxation.cost <= enough or done == rounds or budget.spent:
            break
        stocks = np.flatnonzero(order.supply > 0)
        if len(stocks) > MOST_STOCK_PRICED:
            stocks = np.concatenate((stocks[:3], lane.random.permutation(stocks[3:])[: MOST_STOCK_PRICED - 3]))
        added = master.add(_quick_layouts(lane, order, relaxation, stocks, lane.filler))
        crawling = job.grid.sheets and relaxation.cost > earlier * (1 - 2e-4) and done % 2
        if not added or crawling:
            added += master.add(_best_layouts(lane, order, relaxation, stocks, budget, USUAL_STAGES))
        # Dearer searches, for layouts that few saws or only routers can cut.
        if not added and order is job.order and order.stages > USUAL_STAGES:
            added = master.add(_best_layouts(lane, order, relaxation, stocks, budget, MANY_STAGES))
            if job.problem.cuts == "free":
                added += master.add(_quick_layouts(lane, order, relaxation, stocks, ROUTER))
        if not added:
            break
        earlier = relaxation.cost
    return relaxation


def _quick_layouts(lane: Lane, order: Order, relaxation: Relaxation, stocks: Ints, filler: Filler) -> Plan:
    wanted = int(np.count_nonzero(order.need))
    attempts = 2 + min(60, wanted // 2) * min(2, len(stocks)) // max(1, len(stocks))
    draft, damped = new_draft(order, Plan.of(), attempts * len(stocks) + 1), np.empty(len(order.need))
    offer = lane.offer_for(min(len(order.need), 2 * filler.window))
    for stock in stocks.tolist():
        threshold = relaxation.thresholds[stock] * IMPROVES
        arguments = relaxation.prices, damped, stock, threshold, attempts, filler.pricing_effort
        price_layouts(filler.fill, order, draft, offer, *arguments)
    return plan_of(draft)


def _best_layouts(lane: Lane, order: Order, relaxation: Relaxation, stocks: Ints, budget: Budget, stages: int) -> Plan:
    """The best layout of each stock, as near as can be found, and the bound that follows where that is proven."""
    prices, found = relaxation.prices, Plan.of()
    holds = order.stock_size * (prices / order.size).max()
    for stock in stocks.tolist():
        if budget.spent:
            break
        if lane.board.job.grid.sheets:
            layouts, most = _best_sheets(lane, order, prices, stock, stages)
        else:
            layouts, most = _best_bar(lane, order, prices, stock)
        holds[stock] = min(holds[stock], most)
        found += layouts.only(layouts.total(prices) > relaxation.thresholds[stock] * IMPROVES)
    if order is lane.board.job.order:
        lane.board.bounds.weigh(prices, holds * (1 + 1e-9))
    return found


def _best_bar(lane: Lane, order: Order, prices: Floats, stock: int) -> tuple[Plan, float]:
    draft, offer = new_draft(order, Plan.of(), 2), lane.offer_for(len(order.need))
    effort = PROVING_EFFORT if order is lane.board.job.order else PROVING_EFFORT // 20
    worth = price_layouts(lane.filler.fill, order, draft, offer, prices, np.empty(len(prices)), stock, 0.0, 1, effort)
    return plan_of(draft), worth if offer.ints[PROVEN, 0] else np.inf


def _best_sheets(lane: Lane, order: Order, prices: Floats, stock: int, stages: int) -> tuple[Plan, float]:
    problem = lane.board.job.problem
    length, width = int(order.stock_length[stock]), int(order.stock_width[stock])
    parts = np.flatnonzero(order.need > 0)
    turning = parts[order.turns[parts] == 1]
    shapes = np.vstack(
        (
            np.column_stack((parts, 0 * parts, order.length[parts], order.width[parts])),
            np.column_stack((turning, 0 * turning + 1, order.width[turning], order.length[turning])),
        )
    )
    stages = min(order.stages, MAX_LEVEL // 2 + 1 if length * width <= SMALL_GRID else stages)
    both = [best_layout(shapes, prices[shapes[:, 0]], length, width, stages, top) for top in (1, 2)]
    proven = problem.cuts == "guillotine" and all(
        staged.exact and (staged.settled or stages == problem.max_stages) for staged in both
    )
    layouts = Plan.of([(stock, 1, within_need(staged.rows, order.need.tolist(), order.knives)) for staged in both])
    return layouts, max(staged.value for staged in both) if proven else np.inf
