"""Which search gets the time, by the shape of the problem. Each share is a fraction of the time still left."""

from functools import partial

import numpy as np

from ..budget import Budget
from .annealing.cooling import MOST_LAYOUTS_AT_ONCE, anneal_layouts, anneal_parts, improve_best
from .building import correct_prices, sweep_setup_costs
from .generators.fillers import ROUTER
from .lane import Found, Lane
from .linear.columns import MOST_STOCK_PRICED, new_master, relax
from .linear.every_layout import solve_exactly
from .linear.rounding import choose_among, dive, round_down
from .model.order import PLENTY, Order, setups_matter, surplus_is_free
from .model.plan import Plan

# The LP slows down with the number of parts and of remnants, and correcting prices takes over from it.
MANY_PARTS, MOST_LP_PARTS = 150, 500


def search(lane: Lane, budget: Budget) -> None:
    """Everything after the first plan. A router gets a saw's search first, so its plan can only be better."""
    board, job = lane.board, lane.board.job
    parts, free = len(job.order.need), job.problem.cuts == "free"
    sawing = budget.share(0.3 if board.best.count.sum() <= 3 else 0.9) if free else budget
    many = parts > MANY_PARTS or len(job.order.supply) > 2 * MOST_STOCK_PRICED
    if many:
        correct_prices(lane, sawing.share(0.3 if parts <= MOST_LP_PARTS else 0.6))
    if parts <= MOST_LP_PARTS and not sawing.spent:
        _use_lp(lane, sawing)
    if not many and setups_matter(job.order):
        correct_prices(lane, sawing.share(0.1 if job.grid.sheets and surplus_is_free(job.order) else 0.3))
    if lane.number == 0 and not sawing.spent:
        solve_exactly(lane, sawing.share(0.4))
    improve(lane, sawing)
    if free:
        improve_best(lane, partial(anneal_layouts, filler=ROUTER), budget)


def improve(lane: Lane, budget: Budget) -> None:
    """Local search from the best plan. Bars gain most from whole layouts, and sheets from single parts."""
    board, job = lane.board, lane.board.job
    with_setups, without = (0.3, 0.1) if job.grid.sheets else (1.0, 0.7)
    _shed_patterns(lane, budget.share(0.2))
    while not budget.spent:
        improve_best(lane, anneal_layouts, budget.share(with_setups if setups_matter(job.order) else without))
        if board.rank.excess_patterns:
            until_kept = budget.share(0.6, lambda: not board.rank.excess_patterns)
            sweep_setup_costs(lane, until_kept.share(0.4))
            improve_best(lane, _fewest_patterns, until_kept)
        else:
            improve_best(lane, anneal_parts, budget)
        budget.tick()


def polish(lane: Lane, budget: Budget) -> None:
    """A cheap last pass among plans of the same cost: fewer patterns, then waste that lies together."""
    job, layouts = lane.board.job, len(lane.board.best)
    # A plan of bars at its bound takes milliseconds, and this pass must not multiply that.
    iterations = 1 if lane.board.is_done() and not job.grid.sheets else 40 + layouts
    improve_best(lane, partial(anneal_layouts, polish=True), budget.share(0.6).at_most(iterations))
    if job.grid.sheets:
        improve_best(lane, partial(anneal_parts, polish=True), budget.at_most(10 + 5 * layouts))


def _use_lp(lane: Lane, budget: Budget) -> None:
    board, order = lane.board, lane.board.job.order
    setups = setups_matter(order)
    one_off = board.job.grid.sheets and np.median(order.need) <= 2
    master = new_master(lane, order, board.best)
    enough = 0.0 if board.short else board.bounds.stock / board.job.money_scale * (1 + 1e-9)
    relaxation = relax(lane, master, budget.share(0.1 if one_off else 0.15 if setups else 0.4), enough)
    if relaxation is None:
        return
    if not relaxation.short:
        board.prices = relaxation.prices
        if relaxation.cost > enough and order.supply.min() == PLENTY:
            board.floor = 0.999 * relaxation.prices
    # The LP uses about one layout for each part. It is no start where that many setups weigh heavily.
    layouts = np.count_nonzero(relaxation.counts)
    if order.setup * layouts > 0.05 * relaxation.cost:
        return
    round_down(lane, master, relaxation, budget)
    if budget.spent or order.max_patterns < 0.75 * layouts:
        return
    met = dive(lane, master, relaxation, budget.share(0.15 if setups else 0.4))
    if not (budget.spent or board.short or one_off or len(order.need) > MANY_PARTS):
        choose_among(
            lane, master, relaxation, met, budget.share(0.1 if setups else 0.6 if len(order.price) > 1 else 0.2)
        )


def _fewest_patterns(lane: Lane, order: Order, plan: Plan, budget: Budget, found: Found) -> None:
    """When max_patterns is hard to keep at all, a setup is made to cost as much as all the stock."""
    setup = float(plan.count @ order.price[plan.stock])
    anneal_layouts(lane, order._replace(setup=setup, max_patterns=PLENTY), plan, budget, found)


def _shed_patterns(lane: Lane, budget: Budget) -> None:
    """Start from the leanest plan that has a few patterns too many, such as the LP's, and work down to the limit."""
    board, order = lane.board, lane.board.job.order
    known = [entry for patterns, entry in list(board.by_patterns.items()) if patterns <= 1.5 * order.max_patterns]
    if known and order.max_patterns < len(plan := min(known, key=lambda entry: entry[0])[1]) <= MOST_LAYOUTS_AT_ONCE:
        anneal_layouts(lane, order, plan, budget, board.offer)
