"""Column generation: solve the master, find layouts that its prices favour, and repeat."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...budget import Budget
from ...kernels import Floats, Ints
from ...layout import MAX_LEVEL, PART
from ..filling.pricing import price_layouts
from ..generators.bars import PROVEN
from ..generators.fillers import ROUTER, Filler
from ..generators.staged import best_layout
from ..model.arrange import first_levels
from ..model.draft import new_draft, plan_of
from ..model.order import GridOrder
from ..model.plan import GridPlan
from ..model.precedence import first_short_precedence, precedence_weights
from ..model.surplus import within_need
from ..rules.review import mended
from ..thread import SearchThread
from .master import Master, Relaxation

IMPROVES = 1 + 1e-7
MOST_STOCK_PRICED = 12
# On a grid this small, stages are added until they stop helping, which proves a bound for any number of stages.
SMALL_GRID = 10_000
USUAL_STAGES, MANY_STAGES = 3, 4
FINE = 1e4


class ColumnTuning(NamedTuple):
    """More and better layouts in each round against more rounds."""

    always_priced: int = 3  # the most economical sizes of stock; the others take turns
    least_attempts: int = 2  # for each stock,
    most_attempts: int = 60  # and one more for every two parts up to this, shared between the sizes
    crawl: float = 2e-4  # a round that saves less than this share calls for the dynamic program
    proving_effort: int = 200_000  # backtracks for the best bar
    diving_effort: int = 10_000  # the same where it proves nothing
    overrun_seconds: float = 0.02  # so that the last solve can finish
    precedence_factor: float = 100.0  # how much more each precedence counts than the next


TUNING = ColumnTuning()


def new_master(thread: SearchThread, order: GridOrder, seeds: GridPlan) -> Master:
    board, fines = thread.board, (np.full(len(order.need), FINE), order.value)
    if board.scarce:
        weight, extra = precedence_weights(
            order, first_short_precedence(board.task.order, board.best.made(order)), TUNING.precedence_factor
        )
        # Scaled so that even a piece of stock full of the precedence below the first short one is worth cutting.
        scale = 2 * TUNING.precedence_factor / order.stock_size[0] / ((order.worth + order.value) / order.size).mean()
        fines = scale * weight, scale * extra
    master = Master(order, *fines)
    master.add(seeds.only(order.supply[seeds.stock] > 0))
    return master


def relax(
    thread: SearchThread, master: Master, budget: Budget, enough: float = 0.0, rounds: int = 10**9
) -> Relaxation | None:
    """Stops early when the LP's cost is down to `enough`. On the whole order, exact pricing also raises the bound."""
    task, order, relaxation, earlier = thread.board.task, master.order, None, np.inf
    for done in range(rounds + 1):
        relaxation, before = master.solve(budget.seconds_left + TUNING.overrun_seconds), relaxation
        budget.tick()
        if relaxation is None:
            return before and replace(before, counts=np.pad(before.counts, (0, len(master.pool) - len(before.counts))))
        if relaxation.cost <= enough or done == rounds or budget.spent:
            break
        stocks = np.flatnonzero(order.supply > 0)
        if len(stocks) > MOST_STOCK_PRICED:
            always, others = np.split(stocks, [TUNING.always_priced])
            stocks = np.concatenate((always, thread.random.permutation(others)))[:MOST_STOCK_PRICED]
        added = master.add(_quick_layouts(thread, order, relaxation, stocks, thread.filler))
        crawling = task.grid.sheets and relaxation.cost > earlier * (1 - TUNING.crawl) and done % 2
        if not added or crawling:
            added += master.add(_best_layouts(thread, order, relaxation, stocks, budget, USUAL_STAGES))
        # Dearer searches, for layouts that few saws or only routers can cut.
        if not added and order is task.order and order.rules.stages > USUAL_STAGES:
            added = master.add(_best_layouts(thread, order, relaxation, stocks, budget, MANY_STAGES))
            if task.problem.cuts == "free":
                added += master.add(_quick_layouts(thread, order, relaxation, stocks, ROUTER))
        if not added:
            break
        earlier = relaxation.cost
    return relaxation


def _quick_layouts(
    thread: SearchThread, order: GridOrder, relaxation: Relaxation, stocks: Ints, filler: Filler
) -> GridPlan:
    wanted = int(np.count_nonzero(order.need))
    attempts = TUNING.least_attempts + min(TUNING.most_attempts, wanted // 2) * min(2, len(stocks)) // max(
        1, len(stocks)
    )
    draft, damped = new_draft(order, GridPlan.of(), attempts * len(stocks) + 1), np.empty(len(order.need))
    offer = thread.offer_for(min(len(order.need), 2 * filler.window))
    for stock in stocks.tolist():
        threshold = relaxation.thresholds[stock] * IMPROVES
        arguments = relaxation.prices, damped, stock, threshold, attempts, filler.pricing_effort
        price_layouts(filler.fill, order, draft, offer, *arguments)
    return plan_of(draft)


def _best_layouts(
    thread: SearchThread, order: GridOrder, relaxation: Relaxation, stocks: Ints, budget: Budget, stages: int
) -> GridPlan:
    """The best layout of each stock, as near as can be found, and the bound that follows where that is proven."""
    prices, found = relaxation.prices, GridPlan.of()
    holds = order.stock_size * (prices / order.size).max()
    for stock in stocks.tolist():
        if budget.spent:
            break
        if thread.board.task.grid.sheets:
            layouts, most = _best_sheets(thread, order, prices, stock, stages)
        else:
            layouts, most = _best_bar(thread, order, prices, stock)
        holds[stock] = min(holds[stock], most)
        layouts = mended(order, layouts)
        found += layouts.only(layouts.total(prices) > relaxation.thresholds[stock] * IMPROVES)
    if order is thread.board.task.order and not thread.board.task.uneven_groups:
        thread.board.bounds.weigh(prices, holds * (1 + 1e-9))
    return found


def _best_bar(thread: SearchThread, order: GridOrder, prices: Floats, stock: int) -> tuple[GridPlan, float]:
    draft, offer = new_draft(order, GridPlan.of(), 2), thread.offer_for(len(order.need))
    effort = TUNING.proving_effort if order is thread.board.task.order else TUNING.diving_effort
    # The best layout is a proof only as the knapsack finds it, before any rule takes parts off.
    order = order._replace(rules=order.rules._replace(awkward=False))
    worth = price_layouts(thread.filler.fill, order, draft, offer, prices, np.empty(len(prices)), stock, 0.0, 1, effort)
    return plan_of(draft), worth if offer.ints[PROVEN, 0] else np.inf


def _best_sheets(
    thread: SearchThread, order: GridOrder, prices: Floats, stock: int, stages: int
) -> tuple[GridPlan, float]:
    problem = thread.board.task.problem
    length, width = int(order.stock_length[stock]), int(order.stock_width[stock])
    parts = np.flatnonzero(order.need > 0)
    turning = parts[order.turns[parts] == 1]
    shapes = np.vstack(
        (
            np.column_stack((parts, np.zeros_like(parts), order.length[parts], order.width[parts])),
            np.column_stack((turning, np.ones_like(turning), order.width[turning], order.length[turning])),
        )
    )
    stages = min(order.rules.stages, MAX_LEVEL // 2 + 1 if length * width <= SMALL_GRID else stages)
    both = [
        best_layout(shapes, prices[shapes[:, PART]], length, width, stages, top)
        for top in first_levels(order.rules.first_level)
    ]
    # Cuts between the members of a group can also part other pieces, which whole blocks do not show.
    proven = (
        problem.cuts == "guillotine"
        and not problem.groups
        and all(staged.exact and (staged.settled or stages == problem.max_stages) for staged in both)
    )
    layouts = GridPlan.of(
        [(stock, 1, within_need(staged.rows, order.need.tolist(), order.rules.knives)) for staged in both]
    )
    return layouts, max(staged.value for staged in both) if proven else np.inf
