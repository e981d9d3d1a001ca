"""Small problems, solved exactly by an integer program over every possible layout.

For sheets the catalogue holds every set of parts that no bound rules out. Its optimum is then a true bound, and it
is also a plan whenever a generator finds a layout for each of its sets.
"""

from collections.abc import Sequence
from fractions import Fraction
from math import ceil

import numpy as np

from ...budget import Budget
from ...kernels import Floats, Ints
from ..filling.pricing import price_layouts
from ..generators.fillers import ROUTER
from ..model.draft import new_draft, plan_of
from ..model.order import FAR_TRIM, NEAR_TRIMS
from ..model.plan import GridPlan
from ..rules.review import BOOK_COST, PIECE_CREDIT, SAW_FIGURES
from ..saw_prices import SawPrices, common_step
from ..scoreboard import Scoreboard
from ..thread import SearchThread
from .catalogue import catalogue_of
from .integer_master import UNDER_ONE_UNIT, IntegerMaster
from .objective import WholeObjective

ATTEMPTS_TO_LAY_OUT = 20
MOST_ANSWERS_TRIED = 5


def solve_exactly(thread: SearchThread, budget: Budget) -> None:
    """Does nothing unless the problem is small."""
    board, task = thread.board, thread.board.task
    order = task.order
    if order.tariff.priced and task.grid.sheets:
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
    money = _Money(board, stock, copies)
    values = WholeObjective(task.value_of_everything, int(order.need.sum()))
    program = IntegerMaster(order._replace(price=money.prices, setup=money.setup), stock, copies, short, money.sawing)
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
    answer = program.cheapest(budget, gap=UNDER_ONE_UNIT)
    if answer.infeasible and not short:
        _prove_infeasible(board, whole)
    if not answer.found:
        return
    if whole and not short and np.isfinite(answer.bound):
        money.prove(answer.bound)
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
        if not program.cheapest(budget, gap=UNDER_ONE_UNIT).found:
            return
    else:
        return
    plan = GridPlan.of([(int(stock[k]), int(counts[k]), rows) for k, rows in layouts.items()])
    board.offer(plan)
    if proven and answer.optimal and board.rank.no_worse_than(task.rank(plan)):
        board.settled = short and board.short


class _Money:
    """The program's costs, in whole steps. What a layout costs in all is only ever rounded down."""

    def __init__(self, board: Scoreboard, stock: Ints, copies: Ints) -> None:
        self._board, task = board, board.task
        cuts: list[Fraction] = []
        credits: list[Fraction] = []
        if task.order.tariff.priced:
            cuts, credits = SawPrices(task).of_bars(stock, copies)
        self._step = common_step([*task.price_units, task.setup_units, *cuts, *credits])
        relevant = _relevant_cost(board, max(cuts, default=Fraction(0)))
        self._objective = WholeObjective(ceil(relevant / self._step), int(task.order.need.sum()))
        self.prices, self.setup = self._whole(task.price_units), self._whole([task.setup_units])[0]
        self.sawing: Floats | None = None
        if task.order.tariff.priced:
            after_credit = [task.price_units[kind] - credit for kind, credit in zip(stock, credits, strict=True)]
            self.sawing = np.zeros((len(stock), SAW_FIGURES))
            self.sawing[:, BOOK_COST] = self._whole(cuts)
            self.sawing[:, PIECE_CREDIT] = self.prices[stock] - self._whole(after_credit)

    def _whole(self, amounts: Sequence[Fraction | int]) -> Floats:
        return self._objective.coefficients([amount // self._step for amount in amounts])

    def prove(self, bound: float) -> None:
        """From HiGHS's bound over every layout."""
        order, bounds = self._board.task.order, self._board.bounds
        least = self._objective.proven(bound) * self._step
        # With a trim at the left end only, parts that lie at the right end would save a cut.
        one_trim = (order.blanks[:, NEAR_TRIMS] > order.blanks[:, FAR_TRIM]).any()
        if not order.tariff.priced:
            bounds.prove_cost(ceil(least))
        elif not (one_trim and order.tariff.cut) and not len(order.defects):
            bounds.prove_total(least)


def _relevant_cost(board: Scoreboard, dearest_cuts: Fraction) -> Fraction:
    """No plan that the program should give costs more."""
    task = board.task
    if board.rank.breaks_limits or board.scarce:
        return (max(task.price_units) + task.setup_units + dearest_cuts) * int(task.order.need.sum())
    return Fraction(board.rank.cost)


def _prove_infeasible(board: Scoreboard, whole_catalogue: bool) -> None:
    """A complete plan is known, so only max_waste or max_patterns can be the cause."""
    order = board.task.order
    if whole_catalogue and order.least_fill.any():
        board.bounds.too_much_waste = True
    elif whole_catalogue:
        board.bounds.prove_patterns(order.max_patterns + 1)


def _lay_out(thread: SearchThread, stock: int, copies: Ints) -> Ints:
    """Rows that hold exactly these parts; none if no layout is found."""
    task = thread.board.task
    order, prices = task.order._replace(need=copies), task.order.size / task.order.stock_size[stock]
    draft, offer = new_draft(order, GridPlan.of(), 2), thread.offer_for(len(copies))
    all_of_them = float(prices @ copies) - prices.min() / 2
    for filler in (thread.filler, ROUTER) if task.problem.cuts == "free" else (thread.filler,):
        arguments = prices, np.empty(len(prices)), stock, all_of_them, ATTEMPTS_TO_LAY_OUT, filler.pricing_effort
        price_layouts(filler.fill, order, draft, offer, *arguments)
    return plan_of(draft).rows
