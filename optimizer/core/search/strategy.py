"""Which search gets the time, by the shape of the problem. Each share is a fraction of the time still left."""

from functools import partial
from typing import NamedTuple

import numpy as np

from ..budget import Budget
from .annealing.cooling import MOST_LAYOUTS_AT_ONCE, anneal_layouts, anneal_parts, improve_best
from .annealing.refining import lower_saw_cost
from .bounds import SUM_MARGIN
from .building import correct_prices, sweep_setup_costs
from .exhaustive.backtracking import may_save_a_bar
from .exhaustive.kits import plan_kits
from .exhaustive.offcut_bound import bound_offcuts, offcuts_weigh
from .exhaustive.pallet import load_pallets
from .exhaustive.steps import any_step_suits, search_briefly, search_exhaustively
from .generators.fillers import ROUTER
from .linear.columns import MOST_STOCK_PRICED, new_master, relax
from .linear.every_layout import solve_exactly
from .linear.master import Master, Relaxation
from .linear.rounding import choose_among, dive, dive_and_anneal, round_down
from .mixing.nesting import can_nest
from .mixing.repacking import is_small, repack
from .mixing.steps import has_a_mix, may_repack, pool_layouts, suits_a_pool, suits_nesting
from .model.order import PLENTY, GridOrder, setups_matter, surplus_is_free
from .model.plan import GridPlan
from .scoreboard import FLOOR_MARGIN, Scoreboard
from .thread import Found, SearchThread


class Shares(NamedTuple):
    """What each step may take of the time still left. Whatever one takes, the annealing at the end loses."""

    saw_before_router: float = 0.9
    saw_on_few_sheets: float = 0.3  # interlocking parts matter most there
    prices_before_lp: float = 0.3
    prices_without_lp: float = 0.6
    prices_for_setups: float = 0.3
    prices_with_surplus: float = 0.1  # on sheets, where annealing does better
    lp: float = 0.4
    lp_with_setups: float = 0.15  # the LP knows nothing of them
    lp_for_one_offs: float = 0.1  # its fractions round badly
    lp_under_limits: float = 0.25  # for all its steps, since its plans seldom keep max_waste or max_open_stacks
    lp_before_branching: float = 0.15  # for all its steps, where branch and price goes on from them
    dive: float = 0.4
    dive_with_setups: float = 0.15
    short_dives: float = 0.75  # on a few sheets of one-offs, while the LP says that one of them can be saved
    integer_master: float = 0.2
    integer_master_with_setups: float = 0.1
    integer_master_for_sizes: float = 0.6  # only it finds the best mix of several sizes of stock
    exact_program: float = 0.4
    pallets: float = 0.3
    kits: float = 0.4
    before_repacking: float = 0.1  # of annealing, since a good plan leaves fewer mixes to try
    nesting: float = 0.9  # on a router, where the whole plan can be repacked,
    nesting_some: float = 0.4  # and where only some of its sheets can
    pool: float = 0.95
    repacking: float = 0.6  # on a saw, likewise
    repacking_some: float = 0.15
    before_exhaustive: float = 0.1  # of annealing, since a good plan leaves those searches less to try
    shedding_patterns: float = 0.2
    sheet_layouts: float = 0.1  # annealing whole layouts; the rest goes to single parts
    sheet_layouts_with_setups: float = 0.3
    bar_layouts: float = 0.7
    bar_layouts_with_setups: float = 1.0
    layouts_under_stacks: float = 0.15  # whole layouts move without regard to the order of cutting
    keeping_max_patterns: float = 0.6  # while no plan keeps it
    sweeping_setups: float = 0.4  # of that
    building_for_stacks: float = 0.15  # under max_open_stacks, plan after plan with the parts begun in another order
    offcut_bound: float = 0.25
    priced_sheet_layouts: float = 0.05  # where cuts or remnants are priced; the rest goes to single parts
    priced_sheet_runs: float = 0.4  # the same where layouts are cut many times
    priced_bar_layouts: float = 0.6


SHARES = Shares()


class Thresholds(NamedTuple):
    """Where a step stops being worth its time."""

    many_parts: int = 150  # the LP slows down with the number of parts, and correcting prices helps it,
    most_lp_parts: int = 500  # and then takes over
    few_sheets: int = 3
    one_off_quantity: int = 2  # the median quantity of an order of one-offs
    heavy_setups: float = 0.05  # the LP's plan is no start if its setups cost this share of its stock,
    too_few_patterns: float = 0.75  # or if max_patterns allows only this share of its layouts
    most_shed: float = 1.5  # a plan of this many times max_patterns can still be worked down to it
    polishing_iterations: int = 40  # of whole layouts, and one more for each
    long_runs: float = 2.0  # the mean run from which whole layouts matter to the cost of sawing
    refining_rounds: int = 3  # each starts from the best plan of all threads; fewer and longer ones cool more slowly
    few_pieces: int = 8  # up to here, short dives can still be tried many times


WHEN = Thresholds()


def search(thread: SearchThread, budget: Budget) -> None:
    """Everything after the first plan. A router gets a saw's search first, so its plan can only be better."""
    board, task = thread.board, thread.board.task
    parts, free = len(task.order.need), task.problem.cuts == "free"
    sawing, pallets, lp = budget, GridPlan.of(), None
    if free:
        pallets = load_pallets(thread, budget.share(SHARES.pallets))
        few = board.best.count.sum() <= WHEN.few_sheets or suits_nesting(board, budget)
        sawing = budget.share(SHARES.saw_on_few_sheets if few else SHARES.saw_before_router)
    many = parts > WHEN.many_parts or len(task.order.supply) > 2 * MOST_STOCK_PRICED
    if task.problem.max_open_stacks:
        correct_prices(thread, sawing.share(SHARES.building_for_stacks))
    elif many and not may_save_a_bar(board):
        with_lp = parts <= WHEN.most_lp_parts
        correct_prices(thread, sawing.share(SHARES.prices_before_lp if with_lp else SHARES.prices_without_lp))
    if parts <= WHEN.most_lp_parts and not sawing.spent:
        lp = _use_lp(thread, _budget_for_lp(board, sawing), pallets)
    if thread.number == 0:
        search_briefly(thread, sawing)
    if not many and setups_matter(task.order):
        with_surplus = task.grid.sheets and surplus_is_free(task.order)
        correct_prices(thread, sawing.share(SHARES.prices_with_surplus if with_surplus else SHARES.prices_for_setups))
    if thread.number == 0 and not sawing.spent:
        _search_exactly(thread, sawing)
    _search_mixes(thread, lp, sawing)
    improve(thread, sawing)
    if can_nest(task) and may_repack(board):
        repack(thread, budget.share(SHARES.nesting if is_small(board.best) else SHARES.nesting_some))
    if free:
        improve_best(thread, partial(anneal_layouts, filler=ROUTER), budget)


def _search_exactly(thread: SearchThread, budget: Budget) -> None:
    """Each of these does nothing unless the problem is small in its own way."""
    plan_kits(thread, budget.share(SHARES.kits), search)
    if not budget.spent:
        solve_exactly(thread, budget.share(SHARES.exact_program))
    if any_step_suits(thread.board, budget):
        improve(thread, budget.share(SHARES.before_exhaustive))
        search_exhaustively(thread, budget)


def _search_mixes(thread: SearchThread, lp: tuple[Master, Relaxation] | None, budget: Budget) -> None:
    """For several sizes of sheet. A router's plan is repacked later, when its parts may interlock."""
    board = thread.board
    if lp is not None:
        pool_layouts(thread, *lp, budget.share(SHARES.pool))
    elif has_a_mix(board) and not can_nest(board.task):
        improve(thread, budget.share(SHARES.before_repacking))
        repack(thread, budget.share(SHARES.repacking if is_small(board.best) else SHARES.repacking_some))


def improve(thread: SearchThread, budget: Budget) -> None:
    """Local search from the best plan. Bars gain most from whole layouts, and sheets from single parts."""
    board, task = thread.board, thread.board.task
    if task.grid.sheets:
        for_layouts = SHARES.sheet_layouts_with_setups if setups_matter(task.order) else SHARES.sheet_layouts
    else:
        for_layouts = SHARES.bar_layouts_with_setups if setups_matter(task.order) else SHARES.bar_layouts
    if task.order.rules.open_stacks < len(task.order.need):
        for_layouts = min(for_layouts, SHARES.layouts_under_stacks)
    _shed_patterns(thread, budget.share(SHARES.shedding_patterns))
    while not budget.spent:
        improve_best(thread, anneal_layouts, budget.share(for_layouts))
        if board.rank.excess_patterns:
            until_kept = budget.share(SHARES.keeping_max_patterns, lambda: not board.rank.excess_patterns)
            sweep_setup_costs(thread, until_kept.share(SHARES.sweeping_setups))
            improve_best(thread, _fewest_patterns, until_kept)
        else:
            improve_best(thread, anneal_parts, budget)
        budget.tick()


def lower_saw_costs(thread: SearchThread, budget: Budget) -> None:
    """From a plan that uses little stock, on to the least cost with cuts and remnants."""
    board, task = thread.board, thread.board.task
    if thread.number == 0:
        solve_exactly(thread, budget.share(SHARES.exact_program))
        if offcuts_weigh(board):
            bound_offcuts(thread, budget.share(SHARES.offcut_bound))
    for_layouts = SHARES.priced_bar_layouts
    if task.grid.sheets:
        long_runs = board.best.count.sum() >= WHEN.long_runs * len(board.best) or task.order.tariff.book > 1
        for_layouts = SHARES.priced_sheet_runs if long_runs else SHARES.priced_sheet_layouts
    for done in range(WHEN.refining_rounds):
        one_round = budget.share(1 / (WHEN.refining_rounds - done))
        improve_best(thread, anneal_layouts, one_round.share(for_layouts))
        improve_best(thread, lower_saw_cost, one_round)


def polish(thread: SearchThread, budget: Budget) -> None:
    """A cheap pass among plans of the same cost, for fewer patterns."""
    board = thread.board
    # A plan of bars at its bound takes milliseconds, and this pass must not multiply that.
    iterations = 1 if board.is_done() and not board.task.grid.sheets else WHEN.polishing_iterations + len(board.best)
    improve_best(thread, partial(anneal_layouts, polish=True), budget.at_most(iterations))


def _budget_for_lp(board: Scoreboard, budget: Budget) -> Budget:
    order = board.task.order
    if order.least_fill.any() or order.rules.open_stacks < len(order.need):
        return budget.share(SHARES.lp_under_limits)
    return budget.share(SHARES.lp_before_branching) if may_save_a_bar(board) else budget


def _use_lp(thread: SearchThread, budget: Budget, seeds: GridPlan) -> tuple[Master, Relaxation] | None:
    """Gives the LP if a pool of layouts is to go on from it, in place of the dives."""
    board, order = thread.board, thread.board.task.order
    setups = setups_matter(order)
    one_off = board.task.grid.sheets and np.median(order.need) <= WHEN.one_off_quantity
    master = new_master(thread, order, board.best + seeds)
    enough = 0.0 if board.short else board.bounds.stock / board.task.money_scale * (1 + SUM_MARGIN)
    share = SHARES.lp_with_setups if setups else SHARES.lp
    relaxation = relax(thread, master, budget.share(SHARES.lp_for_one_offs if one_off else share), enough)
    if relaxation is None:
        return None
    if not relaxation.short:
        board.prices = relaxation.prices
        if relaxation.cost > enough and order.supply.min() == PLENTY:
            board.floor = FLOOR_MARGIN * relaxation.prices
    # The LP uses about one layout for each part. It is no start where that many setups weigh heavily.
    layouts = np.count_nonzero(relaxation.counts)
    if order.setup * layouts > WHEN.heavy_setups * relaxation.cost:
        return None
    round_down(thread, master, relaxation, budget)
    if suits_a_pool(board, budget):
        return master, relaxation
    if budget.spent or order.max_patterns < WHEN.too_few_patterns * layouts:
        return None
    met = dive(thread, master, relaxation, budget.share(SHARES.dive_with_setups if setups else SHARES.dive))
    if one_off and not (setups or board.short) and board.best.count.sum() <= WHEN.few_pieces:
        within_reach = (relaxation.cost + order.price.min()) * board.task.money_scale
        diving = budget.share(SHARES.short_dives, lambda: board.rank.cost < within_reach)
        while not diving.spent:
            dive_and_anneal(thread, master, relaxation, diving)
            diving.tick()
    if not (budget.spent or board.short or one_off or len(order.need) > WHEN.many_parts or may_save_a_bar(board)):
        share = SHARES.integer_master_for_sizes if len(order.price) > 1 else SHARES.integer_master
        choose_among(
            thread, master, relaxation, met, budget.share(SHARES.integer_master_with_setups if setups else share)
        )
    return None


def _fewest_patterns(thread: SearchThread, order: GridOrder, plan: GridPlan, budget: Budget, found: Found) -> None:
    """When max_patterns is hard to keep at all, a setup is made to cost as much as all the stock."""
    setup = float(plan.count @ order.price[plan.stock])
    anneal_layouts(thread, order._replace(setup=setup, max_patterns=PLENTY), plan, budget, found)


def _shed_patterns(thread: SearchThread, budget: Budget) -> None:
    """Start from the leanest plan that has a few patterns too many, such as the LP's, and work down to the limit."""
    board, order = thread.board, thread.board.task.order
    most = WHEN.most_shed * order.max_patterns
    known = [entry for patterns, entry in list(board.by_patterns.items()) if patterns <= most]
    if not known:
        return
    _, plan = min(known, key=lambda entry: entry[0])
    if order.max_patterns < len(plan) <= MOST_LAYOUTS_AT_ONCE:
        anneal_layouts(thread, order, plan, budget, board.offer)
