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
from ..lane import Lane
from ..model.draft import new_draft, plan_of
from ..model.order import PLENTY, Order
from ..model.plan import Plan
from ..scales import all_weights
from .integer_master import MOST_QUANTITY, IntegerMaster

MOST_PARTS = 16
MOST_SETS_LISTED = 3000
MOST_SETS = 500


def solve_exactly(lane: Lane, budget: Budget) -> None:
    """Does nothing unless the problem is small."""
    board, job = lane.board, lane.board.job
    true_prices = np.array([units / job.money_scale for units in job.price_units])
    order = job.order._replace(price=true_prices, setup=job.setup_units / job.money_scale)
    if (catalogue := _catalogue(order)) is None:
        return
    stock, copies = catalogue
    short = board.short or job.maximising
    program, proven = IntegerMaster(order, stock, copies, allow_short=short), True
    goals = [("required", order.worth * (order.tier == tier)) for tier in range(order.tier[-1] + 1)] * short
    for of, weights in goals + [("wanted", order.value)] * job.maximising:
        answer = program.least_short(of, weights, budget)
        if not answer.found:
            return
        proven &= answer.optimal
        if of == "wanted" and np.isfinite(answer.bound):
            board.bounds.prove_value(job.value_of_everything - (answer.bound - 1e-6) * max(job.value_units))
    answer = program.cheapest(budget, gap=0.9 / job.money_scale)
    if answer.infeasible and not short:
        board.bounds.prove_patterns(order.max_patterns + 1)
    if not answer.found:
        return
    if not short and np.isfinite(answer.bound):
        board.bounds.prove_cost(answer.bound)
    counts = program.counts
    layouts = [
        (int(stock[k]), int(counts[k]), _lay_out(lane, int(stock[k]), copies[k])) for k in np.flatnonzero(counts)
    ]
    if all(len(rows) for _, _, rows in layouts):
        board.offer(Plan.of(layouts))
        board.settled = short and board.short and proven and answer.optimal


def _catalogue(order: Order) -> tuple[Ints, Ints] | None:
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


def _sets(order: Order, weights: Floats, load: Floats, chosen: tuple[int, ...]) -> Iterator[tuple[int, ...]]:
    """Every vector of copies that stays within all the weights."""
    part = len(chosen)
    if part == len(order.need):
        yield chosen
        return
    for copies in range(min(order.need[part], order.knives - sum(chosen)) + 1):
        if copies and (load := load + weights[part]).max() > 1 + 1e-12:
            return
        yield from _sets(order, weights, load, (*chosen, copies))


def _lay_out(lane: Lane, stock: int, copies: Ints) -> Ints:
    """Rows that hold exactly these parts; none if no layout is found."""
    job = lane.board.job
    order, prices = job.order._replace(need=copies), job.order.size / job.order.stock_size[stock]
    draft, offer = new_draft(order, Plan.of(), 2), lane.offer_for(len(copies))
    all_of_them = float(prices @ copies) - 0.5 * prices.min()
    for filler in (lane.filler, ROUTER) if job.problem.cuts == "free" else (lane.filler,):
        arguments = prices, np.empty(len(prices)), stock, all_of_them, 20, filler.pricing_effort
        price_layouts(filler.fill, order, draft, offer, *arguments)
    return plan_of(draft).rows
