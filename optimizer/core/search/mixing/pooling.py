"""Collects the layouts that the searches meet, and lets an integer program choose the cheapest plan among them.

The program leaves out the small parts, for which it would seldom have just the right layouts. They go into the gaps
afterwards, and one that finds no gap counts in the next program.
"""

from typing import NamedTuple

import numpy as np

from ...budget import Budget
from ...kernels import Floats
from ..annealing.cooling import anneal_parts, complete_plan
from ..filling.pricing import price_layouts
from ..generators.fillers import ROUTER
from ..linear.integer_master import IntegerMaster
from ..linear.master import Master, Relaxation
from ..model.draft import new_draft, plan_of
from ..model.plan import GridPlan
from ..model.surplus import within_limits
from ..thread import SearchThread
from .nesting import can_nest
from .repacking import nest_missing_parts

# A layout helps the LP if it is worth this share of the dearest stock more than it costs.
HELPS = 1e-7


class PoolTuning(NamedTuple):
    """More layouts to choose from against the time to choose."""

    small_part: float = 0.04  # as a share of the largest stock,
    cheap_part: float = 0.03  # if the LP also prices it below this share of the dearest
    most_held: int = 400  # sets of layouts, before they are sifted
    most_kept: int = 10_000
    first_offered: int = 400  # to the program,
    offered_growth: float = 1.4  # and so many times more whenever it proves that those hold no cheaper plan
    most_offered: int = 2500
    layouts_per_iteration: int = 2  # what the program takes before it branches
    own_mix: float = 0.6  # the share of the time for the small parts in which no sheet may grow
    most_priced: int = 200  # new layouts for the LP at once
    fuller_first: float = 1e-3  # among layouts that lose the same
    most_stock: int = 6  # that get new layouts in one turn
    attempts: int = 3  # of a generator at one set of prices
    effort: int = 8  # of each attempt
    least_price: float = 0.03  # is added to the LP's, as a share of the price by size
    noise: float = 0.15
    least_shown: float = 0.3  # the share of the parts that a generator may use
    gap: float = 0.99  # in units of money


TUNING = PoolTuning()


class LayoutPool:
    """For one thread, whose LP it keeps up to date."""

    def __init__(self, thread: SearchThread, master: Master, relaxation: Relaxation) -> None:
        self._thread, self._board, self._order = thread, thread.board, master.order
        self._master, self._relaxation = master, relaxation
        self._held, self._offered = [master.pool], TUNING.first_offered
        self._counted = self._order.size > TUNING.small_part * self._order.stock_size.max()
        self._counted |= relaxation.prices > TUNING.cheap_part

    def anneal(self, budget: Budget) -> None:
        anneal_parts(self._thread, self._order, self._board.best, budget, self._board.offer, met=self._add)

    def generate(self, budget: Budget) -> None:
        """Layouts that are good at prices near the LP's."""
        thread, order = self._thread, self._order
        fillers = [thread.filler, ROUTER] if self._board.task.problem.cuts == "free" else [thread.filler]
        offer, damped = thread.offer_for(len(order.need)), np.empty(len(order.need))
        prices = self._relaxation.prices + TUNING.least_price * self._board.task.prices_by_size
        while not budget.spent:
            stocks = thread.random.permutation(len(order.supply))[: TUNING.most_stock].tolist()
            draft = new_draft(order, GridPlan.of(), len(stocks) * len(fillers) * TUNING.attempts + 1)
            for stock in stocks:
                for filler in fillers:
                    near = prices * thread.random.uniform(1 - TUNING.noise, 1, len(prices))
                    near *= thread.random.random(len(prices)) < thread.random.uniform(TUNING.least_shown, 1)
                    price_layouts(
                        filler.fill, order, draft, offer, near, damped, stock, 0.0, TUNING.attempts, TUNING.effort
                    )
                budget.tick()
            self._add(plan_of(draft))

    def choose(self, budget: Budget) -> GridPlan | None:
        """A plan that is cheaper than the best, but may lack small parts."""
        if budget.spent:
            return None
        order, task, best = self._order, self._board.task, self._board.best
        self._add(best)
        self._update_prices(budget)
        pool, need = best + self._promising(), order.need * self._counted
        program = IntegerMaster(order._replace(need=need), pool.stock, np.minimum(pool.matrix(order), need))
        start = np.concatenate((best.count, np.zeros(len(pool) - len(best), np.int64)))
        answer = program.cheapest(budget, start, TUNING.gap / task.money_scale)
        budget.tick(len(pool) // TUNING.layouts_per_iteration)
        if not answer.found:
            return None
        plan = within_limits(order, pool.cut(program.counts))
        if len(plan) and task.cost_units(plan) < self._board.rank.cost:
            return plan
        if answer.optimal:
            self._offered = min(TUNING.most_offered, int(self._offered * TUNING.offered_growth))
        return None

    def complete(self, plan: GridPlan, budget: Budget) -> None:
        """Offer the plan once its small parts are in: at no cost if possible, and else for less than it saves."""
        thread, board, order, cost = self._thread, self._board, self._order, self._board.task.cost_units(plan)
        at_no_cost = budget.share(TUNING.own_mix, lambda: board.rank.cost <= cost)
        if can_nest(board.task):
            plan = nest_missing_parts(thread, order, plan, at_no_cost)
            self._add(plan)
            board.offer(plan)
        else:
            complete_plan(thread, order, plan, at_no_cost, board.offer, 0.0, self._add)
        if board.rank.cost > cost:
            self._counted |= plan.made(order) < order.need
            spare_money = (board.rank.cost - cost - 1) / board.task.money_scale
            complete_plan(thread, order, plan, budget, board.offer, spare_money, self._add)

    def _add(self, layouts: GridPlan) -> None:
        self._held.append(layouts)
        if len(self._held) > TUNING.most_held:
            self._sifted()

    def _sifted(self) -> GridPlan:
        """All the layouts, each once, less the worst of too many."""
        pool = GridPlan.joined(self._held).merged()
        self._held = [_least(pool, self._loss(pool), TUNING.most_kept)]
        return self._held[0]

    def _update_prices(self, budget: Budget) -> None:
        pool = self._sifted()
        while not budget.spent:
            loss = self._loss(pool)
            if not self._master.add(_least(pool, np.where(loss < -HELPS, loss, np.inf), TUNING.most_priced)):
                return
            if (relaxation := self._master.solve(budget.seconds_left)) is None:
                return
            self._board.prices, self._relaxation = relaxation.prices, relaxation

    def _promising(self) -> GridPlan:
        """The layouts that lose least at the LP's prices, and only one of those that differ in small parts alone."""
        pool = self._sifted()
        loss = self._loss(pool) - TUNING.fuller_first * pool.total(self._board.task.prices_by_size)
        # Whole numbers that are small enough for exact sums, so that equal contents get equal totals.
        marks = self._thread.random.integers(1 << 40, size=len(self._counted)) * self._counted
        by_loss = loss.argsort()
        distinct = by_loss[np.unique((pool.total(marks.astype(float)) + pool.stock)[by_loss], return_index=True)[1]]
        return _least(pool, np.where(np.isin(np.arange(len(pool)), distinct), loss, np.inf), self._offered)

    def _loss(self, layouts: GridPlan) -> Floats:
        return self._relaxation.thresholds[layouts.stock] - layouts.total(self._relaxation.prices)


def _least(layouts: GridPlan, loss: Floats, most: int) -> GridPlan:
    """Up to so many of the layouts whose loss is finite."""
    keep = np.zeros(len(layouts), bool)
    keep[loss.argsort()[:most]] = True
    return layouts.only(keep & (loss < np.inf))
