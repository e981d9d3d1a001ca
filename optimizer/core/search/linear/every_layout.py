"""Small problems, solved exactly by an integer program over every possible layout.

For sheets the catalogue holds every set of parts that no bound rules out. Its optimum is then a true bound, and it
is also a plan whenever a generator finds a layout for each of its sets.
"""

from collections.abc import Iterator
from itertools import islice

import numpy as np

from ...budget import Budget
from ...kernels import Floats, Ints
from ...layout import COLUMNS, LEVEL, PART
from ..filling.pricing import price_layouts
from ..generators.fillers import ROUTER
from ..model.draft import new_draft, plan_of
from ..model.order import FAR_TRIM, MEMBERS, NEAR_TRIMS, PLENTY, GridOrder
from ..model.plan import GridPlan
from ..rules.review import saw_figures
from ..scales import all_weights
from ..scoreboard import Scoreboard
from ..thread import SearchThread
from .full_bars import full_layouts
from .integer_master import MOST_QUANTITY, UNDER_ONE_UNIT, IntegerMaster

MOST_PARTS = 16
MOST_SETS_LISTED = 3000
MOST_SETS = 500
MOST_PARTS_OF_FULL_BARS = 100
MOST_FULL_BARS, FULL_BARS_PER_SECOND = 3000, 1500
ATTEMPTS_TO_LAY_OUT = 20


def solve_exactly(thread: SearchThread, budget: Budget) -> None:
    """Does nothing unless the problem is small."""
    board, task = thread.board, thread.board.task
    true_prices = np.array([units / task.money_scale for units in task.price_units])
    order = task.order._replace(price=true_prices, setup=task.setup_units / task.money_scale)
    priced = order.tariff.priced
    if priced and (task.grid.sheets or len(order.defects)):
        return  # the parts on a piece do not settle what it costs to saw
    catalogue = _full_bars(thread, order, budget) if order.least_fill.any() else _catalogue(order)
    if catalogue is None:
        return
    stock, copies, whole = catalogue
    cuttable = _within_member_limits(order, copies)
    stock, copies, whole = stock[cuttable], copies[cuttable], whole and not task.uneven_groups
    short = board.short or task.maximising
    if not short and not copies.any(axis=0).all():
        _prove_infeasible(board, whole)
        return
    if not len(stock):
        return
    sawing = saw_figures(order, _as_bars(stock, copies)) if priced else None
    program, proven = IntegerMaster(order, stock, copies, short, sawing), whole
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
        if of == "wanted" and whole and np.isfinite(answer.bound):
            board.bounds.prove_value(task.value_of_everything - (answer.bound - 1e-6) * max(task.value_units))
    answer = program.cheapest(budget, gap=0.0 if priced else UNDER_ONE_UNIT / task.money_scale)
    if answer.infeasible and not short:
        _prove_infeasible(board, whole)
    if not answer.found:
        return
    if whole and not short and not priced and np.isfinite(answer.bound):
        board.bounds.prove_cost(answer.bound)
    counts = program.counts
    layouts = [
        (int(stock[k]), int(counts[k]), _lay_out(thread, int(stock[k]), copies[k])) for k in np.flatnonzero(counts)
    ]
    if not all(len(rows) for _, _, rows in layouts):
        return
    plan = GridPlan.of(layouts)
    board.offer(plan)
    if not (proven and answer.optimal and board.rank.no_worse_than(task.rank(plan))):
        return
    board.settled = short and board.short
    # With a trim at the left end only, parts that lie at the right end would save a cut.
    one_trim = (order.blanks[:, NEAR_TRIMS] > order.blanks[:, FAR_TRIM]).any()
    if priced and not short and not (one_trim and order.tariff.cut):
        board.bounds.prove_total(task.rank(plan).cost / task.money_scale)


def _prove_infeasible(board: Scoreboard, whole_catalogue: bool) -> None:
    """A complete plan is known, so only max_waste or max_patterns can be the cause."""
    order = board.task.order
    if whole_catalogue and order.least_fill.any():
        board.bounds.too_much_waste = True
    elif whole_catalogue:
        board.bounds.prove_patterns(order.max_patterns + 1)


def _within_member_limits(order: GridOrder, copies: Ints) -> np.ndarray:
    members = order.blocks[:, MEMBERS]
    return (copies @ members <= order.rules.most_parts) & ((copies > 0) @ members <= order.rules.open_stacks)


def _as_bars(stock: Ints, copies: Ints) -> GridPlan:
    rows = np.zeros((copies.sum(), COLUMNS), np.int64)
    rows[:, PART], rows[:, LEVEL] = np.tile(np.arange(copies.shape[1]), len(copies)).repeat(copies.ravel()), 1
    return GridPlan(stock, np.ones_like(stock), copies.sum(axis=1), rows)


def _full_bars(thread: SearchThread, order: GridOrder, budget: Budget) -> tuple[Ints, Ints, bool] | None:
    """As `_catalogue`, under max_waste. Few layouts keep that, so larger problems are within reach."""
    if len(order.need) > MOST_PARTS_OF_FULL_BARS or order.need.max() > MOST_QUANTITY:
        return None
    most = MOST_FULL_BARS
    if not budget.counted:
        most = min(most, int(FULL_BARS_PER_SECOND * budget.seconds_left))
    stock: list[int] = []
    sets: list[tuple[int, ...]] = []
    whole = True
    for kind in range(len(order.supply)):
        if budget.spent:
            return None
        share = max(1, (most - len(sets)) // (len(order.supply) - kind))
        listed, all_listed = full_layouts(order, kind, share, thread.random, budget)
        stock, sets, whole = stock + [kind] * len(listed), sets + listed, whole and all_listed
    return np.array(stock, np.int64), np.array(sets, np.int64).reshape(-1, len(order.need)), whole


def _catalogue(order: GridOrder) -> tuple[Ints, Ints, bool] | None:
    """Each layout's stock and copies, and whether no others exist. None if the problem is too large."""
    if len(order.need) > MOST_PARTS or order.need.max() > MOST_QUANTITY:
        return None
    # A part may be added to a layout at no loss unless its surplus would then cost a setup to remove.
    harmless = (order.most == PLENTY) | (order.setup == 0 and order.max_patterns == PLENTY)
    if order.rules.awkward or order.tariff.priced:
        harmless[:] = False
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
    return np.array(stock, np.int64), np.array(sets, np.int64).reshape(-1, len(order.need)), True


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
