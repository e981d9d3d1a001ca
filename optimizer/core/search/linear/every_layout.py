"""Small problems, solved exactly by an integer program over every possible layout.

For sheets the catalogue holds every set of parts that no bound rules out. Its optimum is then a true bound, and it
is also a plan whenever a generator finds a layout for each of its sets.
"""

from collections.abc import Iterator
from itertools import islice

import numpy as np

from ...budget import Budget
from ...kernels import Floats, Ints
from ..filling.pricing import price_layouts
from ..generators.fillers import ROUTER
from ..model.draft import new_draft, plan_of
from ..model.order import PLENTY, GridOrder
from ..model.plan import GridPlan
from ..scales import all_weights
from ..thread import SearchThread
from .integer_master import MOST_QUANTITY, UNDER_ONE_UNIT, IntegerMaster

MOST_PARTS = 16
MOST_SETS_LISTED = 3000
MOST_SETS = 500
ATTEMPTS_TO_LAY_OUT = 20


def solve_exactly(thread: SearchThread, budget: Budget) -> None:
    """Does nothing unless the problem is small."""
    board, task = thread.board, thread.board.task
    true_prices = np.array([units / task.money_scale for units in task.price_units])
    order = task.order._replace(price=true_prices, setup=task.setup_units / task.money_scale)
    if (catalogue := _catalogue(order)) is None:
        return
    stock, copies = catalogue
    short = board.short or task.maximising
    program, proven = IntegerMaster(order, stock, copies, allow_short=short), True
    goals = []
    if short:
        goals += [
            ("required", np.where(order.precedence == precedence, order.worth, 0.0))
            for precedence in range(order.precedence[-1] + 1)
        ]
    if task.maximising:
        goals.append(("wanted", order.value))
    for of, weights in goals:
        answer = program.least_short(of, weights, budget)
        if not answer.found:
            return
        proven &= answer.optimal
        if of == "wanted" and np.isfinite(answer.bound):
            board.bounds.prove_value(task.value_of_everything - (answer.bound - 1e-6) * max(task.value_units))
    answer = program.cheapest(budget, gap=UNDER_ONE_UNIT / task.money_scale)
    if answer.infeasible and not short:
        board.bounds.prove_patterns(order.max_patterns + 1)
    if not answer.found:
        return
    if not short and np.isfinite(answer.bound):
        board.bounds.prove_cost(answer.bound)
    counts = program.counts
    layouts = [
        (int(stock[k]), int(counts[k]), _lay_out(thread, int(stock[k]), copies[k])) for k in np.flatnonzero(counts)
    ]
    if all(len(rows) for _, _, rows in layouts):
        board.offer(GridPlan.of(layouts))
        board.settled = short and board.short and proven and answer.optimal


def _catalogue(order: GridOrder) -> tuple[Ints, Ints] | None:
    if len(order.need) > MOST_PARTS or order.need.max() > MOST_QUANTITY:
        return None
    # A part may be added to a layout at no loss unless its surplus would then cost a setup to remove.
    harmless = (order.most == PLENTY) | (order.setup == 0 and order.max_patterns == PLENTY)
    stock: list[int] = []
    sets: list[tuple[int, ...]] = []
    for kind, (length, width) in enumerate(zip(order.stock_length.tolist(), order.stock_width.tolist(), strict=True)):
        weights = np.unique(all_weights(order, length, width), axis=0).T
        listed = list(islice(_sets(order, weights, np.zeros(weights.shape[1]), ()), MOST_SETS_LISTED))
        known, parts = set(listed), np.flatnonzero(harmless).tolist()
        if width == 1:
            listed = [s for s in listed if not any((*s[:p], s[p] + 1, *s[p + 1 :]) in known for p in parts)]
        sets += [copies for copies in listed if any(copies)]
        stock += [kind] * (len(sets) - len(stock))
        if len(known) == MOST_SETS_LISTED or len(sets) > MOST_SETS:
            return None
    return np.array(stock, np.int64), np.array(sets, np.int64)


def _sets(order: GridOrder, weights: Floats, load: Floats, chosen: tuple[int, ...]) -> Iterator[tuple[int, ...]]:
    """Every vector of copies that stays within all the weights."""
    part = len(chosen)
    if part == len(order.need):
        yield chosen
        return
    for copies in range(min(order.need[part], order.rules.knives - sum(chosen)) + 1):
        if copies and (load := load + weights[part]).max() > 1 + 1e-12:
            return
        yield from _sets(order, weights, load, (*chosen, copies))


def _lay_out(thread: SearchThread, stock: int, copies: Ints) -> Ints:
    """Rows that hold exactly these parts; none if no layout is found."""
    task = thread.board.task
    order, prices = task.order._replace(need=copies), task.order.size / task.order.stock_size[stock]
    draft, offer = new_draft(order, GridPlan.of(), 2), thread.offer_for(len(copies))
    all_of_them = float(prices @ copies) - 0.5 * prices.min()
    for filler in (thread.filler, ROUTER) if task.problem.cuts == "free" else (thread.filler,):
        arguments = prices, np.empty(len(prices)), stock, all_of_them, ATTEMPTS_TO_LAY_OUT, filler.pricing_effort
        price_layouts(filler.fill, order, draft, offer, *arguments)
    return plan_of(draft).rows
