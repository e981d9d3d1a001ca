"""Sets up and runs `refine`: for the price of cuts and remnants, or for the order of ties."""

from functools import partial
from typing import NamedTuple

import numpy as np

from ...budget import Budget
from ..model.draft import plan_of
from ..model.order import TRUE_PRICE, GridOrder
from ..model.plan import GridPlan
from ..thread import Found, SearchThread, slices
from .cooling import PARTS, REFIT_STEPS_PER_ITERATION, drafts_for_parts, on_cut_trees
from .refine import Taste, refine
from .refit_memory import COST, CUT_AREA, PATTERNS, URGENCY, new_refit

# Free stock cannot cost exactly nothing, since the search divides by prices.
NEXT_TO_NOTHING = 1e-13


class RefiningTuning(NamedTuple):
    """Money is in shares of the main stock. More heat reaches further, and takes longer to settle."""

    cut: float = 0.004  # where nothing is priced, a cut weighs as much as this growth of a squared leftover,
    shaving: float = 0.004  # a shaving this much more,
    pattern: float = 0.005  # a pattern this much,
    paid_stock: float = 3.0  # and a piece's worth of parts on paid stock this much, which outweighs any gathering
    beside_prices: float = 0.03  # the share of those weights that is left where cuts or remnants have a price
    heat: float = 0.5  # in cuts, at first
    heat_for_ties: float = 0.25
    heat_for_credit: float = 0.006  # as a share of the credit for a whole piece, where that is more
    cooled: float = 0.2  # the share of the heat that is left at the end
    missing_part: float = 1.3  # a missing part weighs this many times its share of the stock,
    missing_cuts: float = 2.0  # and this many cuts
    impatience: float = 1.002
    leeway: float = 3.0  # in cuts
    overspend: float = 0.05
    split: float = 0.1
    head_cut: float = 0.03
    cut_area: float = 2.0  # the most that placing a part counts a cut for, against the waste of the same price


TUNING = RefiningTuning()


def lower_saw_cost(thread: SearchThread, order: GridOrder, plan: GridPlan, budget: Budget, found: Found) -> None:
    """Any plan may follow that is cheaper in all."""
    on_cut_trees(partial(_refine, heat=TUNING.heat, overspend=TUNING.overspend), thread, order, plan, budget, found)


def lower_clutter(thread: SearchThread, order: GridOrder, plan: GridPlan, budget: Budget, found: Found) -> None:
    """Only plans follow that cost no more."""
    on_cut_trees(partial(_refine, heat=TUNING.heat_for_ties, overspend=0.0), thread, order, plan, budget, found)


def _refine(
    thread: SearchThread, order: GridOrder, plan: GridPlan, budget: Budget, found: Found, heat: float, overspend: float
) -> None:
    if not len(plan):
        return
    task, tariff = thread.board.task, order.tariff
    kept = np.minimum(plan.made(order), order.need)
    price = np.maximum(order.blanks[:, TRUE_PRICE], NEXT_TO_NOTHING)
    order = order._replace(required=kept, need=kept, price=price, setup=task.setup_units / task.money_scale)
    cost = float(plan.count @ price[plan.stock]) + order.setup * len(plan)

    main_price = float(plan.count @ price[plan.stock] / plan.count.sum()) if price[0] == NEXT_TO_NOTHING else price[0]
    main_price = max(main_price, tariff.cut) if max(main_price, tariff.cut) > 2 * NEXT_TO_NOTHING else 1.0
    weight = main_price * (TUNING.beside_prices if tariff.priced else 1.0)
    cut = tariff.cut + weight * TUNING.cut
    taste = Taste(
        cut=weight * TUNING.cut,
        shaving=weight * TUNING.shaving,
        pattern=weight * TUNING.pattern,
        gathering=weight,
        paid_stock=weight * TUNING.paid_stock if price.min() == NEXT_TO_NOTHING else 0.0,
        budget=cost,
        overspend=overspend,
        leeway=TUNING.leeway * cut,
        calm=1.0,
        impatience=TUNING.impatience,
        split=TUNING.split,
        head_cut=TUNING.head_cut if task.grid.sheets else 0.0,
    )
    share = order.size / order.stock_size[0]
    penalty = (TUNING.missing_part * main_price + taste.paid_stock) * share + TUNING.missing_cuts * cut
    draft, best, backup = drafts_for_parts(order, plan, PARTS.spare_layouts)
    memory = new_refit(order, best, backup, penalty, np.zeros(len(kept)))
    cut_area = TUNING.cut_area * cut / main_price * order.stock_size[0] if task.grid.sheets else 0.0
    memory.figures[[COST, PATTERNS, URGENCY, CUT_AREA]] = cost, len(plan), taste.calm, cut_area
    hottest = heat * max(cut, TUNING.heat_for_credit * tariff.credit * main_price)
    for steps in slices(budget, REFIT_STEPS_PER_ITERATION):
        if refine(order, draft, memory, taste, thread.rng, steps, hottest * TUNING.cooled**budget.progress):
            found(plan_of(best))
