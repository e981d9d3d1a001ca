"""Small problems, solved exactly by an integer program over every possible layout.

For sheets the catalogue holds every set of parts that no bound rules out. Its optimum is then a true bound, and it
is also a plan whenever a generator finds a layout for each of its sets.
"""

import numpy as np

from ...budget import Budget
from ...kernels import Ints
from ...layout import COLUMNS, LEVEL, PART
from ..filling.pricing import price_layouts
from ..generators.fillers import ROUTER
from ..model.draft import new_draft, plan_of
from ..model.order import FAR_TRIM, NEAR_TRIMS
from ..model.plan import GridPlan
from ..rules.review import saw_figures
from ..scoreboard import Scoreboard
from ..thread import SearchThread
from .catalogue import catalogue_of
from .integer_master import UNDER_ONE_UNIT, IntegerMaster
from .objective import WholeObjective

ATTEMPTS_TO_LAY_OUT = 20
# Where cuts are priced, money is scaled so that the best plan costs about this, far above HiGHS's tolerances.
PRICED_OBJECTIVE = 1e6
MOST_ANSWERS_TRIED = 5


def solve_exactly(thread: SearchThread, budget: Budget) -> None:
    """Does nothing unless the problem is small."""
    board, task = thread.board, thread.board.task
    order, priced = task.order, task.order.tariff.priced
    if priced and task.grid.sheets:
        return  # the parts on a piece do not settle what it costs to saw
    if (catalogue := catalogue_of(thread, order, budget)) is None:
        return
    stock, copies, whole = catalogue
    short = board.short or task.maximising
    if not short and not copies.any(axis=0).all():
        _prove_infeasible(board, whole)
        return
    if not len(stock):
        return
    pieces = int(order.need.sum())
    money, values = WholeObjective(_relevant_cost(board), pieces), WholeObjective(task.value_of_everything, pieces)
    amounts, sawing = [*task.price_units, task.setup_units], None
    if priced:
        scale = PRICED_OBJECTIVE / (task.stock_units(board.best) + task.setup_units or task.money_scale)
        costs = np.array(amounts, float) * scale
        sawing = saw_figures(order, _as_bars(stock, copies)) * task.money_scale * scale
    else:
        costs = money.coefficients(amounts)
    program = IntegerMaster(order._replace(price=costs[:-1], setup=costs[-1]), stock, copies, short, sawing)
    proven = whole and values.unit == 1
    goals = []
    if short:
        goals += [
            ("required", np.where(order.precedence == precedence, order.worth, 0.0))
            for precedence in range(order.precedence[-1] + 1)
        ]
    if task.maximising:
        goals.append(("wanted", values.coefficients(task.value_units)))
    for of, weights in goals:
        answer = program.least_short(of, weights, budget)
        if not answer.found:
            return
        proven &= answer.optimal
        if of == "wanted" and whole and np.isfinite(answer.bound):
            board.bounds.prove_value(task.value_of_everything - values.proven(answer.bound))
    gap = 0.0 if priced else UNDER_ONE_UNIT
    answer = program.cheapest(budget, gap=gap)
    if answer.infeasible and not short:
        _prove_infeasible(board, whole)
    if not answer.found:
        return
    if whole and not short and not priced and np.isfinite(answer.bound):
        board.bounds.prove_cost(money.proven(answer.bound))
    for _ in range(MOST_ANSWERS_TRIED):
        counts = program.counts
        layouts = {k: _lay_out(thread, int(stock[k]), copies[k]) for k in np.flatnonzero(counts).tolist()}
        missed = [k for k, rows in layouts.items() if not len(rows)]
        if not missed:
            break
        # Those sets may still have a layout that was not found, so the next answers prove nothing.
        proven = False
        for k in missed:
            program.forbid(k)
        if not program.cheapest(budget, gap=gap).found:
            return
    else:
        return
    plan = GridPlan.of([(int(stock[k]), int(counts[k]), rows) for k, rows in layouts.items()])
    board.offer(plan)
    if not (proven and answer.optimal and board.rank.no_worse_than(task.rank(plan))):
        return
    board.settled = short and board.short
    # With a trim at the left end only, parts that lie at the right end would save a cut.
    one_trim = (order.blanks[:, NEAR_TRIMS] > order.blanks[:, FAR_TRIM]).any()
    if priced and not short and not (one_trim and order.tariff.cut) and not len(order.defects):
        board.bounds.prove_total(task.rank(plan).cost / task.money_scale)


def _relevant_cost(board: Scoreboard) -> int:
    """No plan that the program should give costs more."""
    task = board.task
    if board.rank.breaks_limits or board.scarce:
        return (max(task.price_units) + task.setup_units) * int(task.order.need.sum())
    return int(board.rank.cost)


def _prove_infeasible(board: Scoreboard, whole_catalogue: bool) -> None:
    """A complete plan is known, so only max_waste or max_patterns can be the cause."""
    order = board.task.order
    if whole_catalogue and order.least_fill.any():
        board.bounds.too_much_waste = True
    elif whole_catalogue:
        board.bounds.prove_patterns(order.max_patterns + 1)


def _as_bars(stock: Ints, copies: Ints) -> GridPlan:
    rows = np.zeros((copies.sum(), COLUMNS), np.int64)
    rows[:, PART], rows[:, LEVEL] = np.tile(np.arange(copies.shape[1]), len(copies)).repeat(copies.ravel()), 1
    return GridPlan(stock, np.ones_like(stock), copies.sum(axis=1), rows)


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
