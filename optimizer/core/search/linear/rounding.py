"""From the LP's fractions to whole pieces of stock."""

import numpy as np

from ...budget import Budget
from ..annealing.cooling import anneal_layouts
from ..building import build
from ..lane import Lane
from ..model.order import PLENTY
from ..model.plan import Plan
from ..model.surplus import within_limits
from .columns import new_master, relax
from .integer_master import MOST_QUANTITY, IntegerMaster
from .master import Master, Relaxation

WHOLE = 1e-6
ROUNDS_PER_DIVE_STEP = 12
MOST_INTEGER_LAYOUTS = 500


def round_down(lane: Lane, master: Master, relaxation: Relaxation, budget: Budget) -> None:
    """Keep the whole part of every count, and cover the rest by a short search."""
    board = lane.board
    fixed = within_limits(master.order, master.pool.cut(np.floor(relaxation.counts + WHOLE).astype(np.int64)))
    rest = fixed.leaves(master.order)._replace(max_patterns=PLENTY)
    tail = build(lane, rest, np.maximum(relaxation.prices, 0.1 * board.job.prices_by_size), budget)
    if tail is None:
        return
    board.offer(fixed + tail)
    if len(tail) and not board.is_done():
        anneal_layouts(lane, rest, tail, budget.at_most(4), lambda better: board.offer(fixed + better))


def dive(lane: Lane, master: Master, relaxation: Relaxation, budget: Budget) -> Plan:
    """Fix the largest counts, solve the LP of what is left with new layouts, and repeat. Gives the layouts it met."""
    board, order, fixed, met = lane.board, master.order._replace(max_patterns=PLENTY), Plan.of(), Plan.of()
    while True:
        counts = np.floor(relaxation.counts + WHOLE).astype(np.int64)
        if not counts.any():
            keenest = np.argsort(-relaxation.counts * lane.random.uniform(0.8, 1, len(counts)))
            rest = master.order
            for layout in keenest[: 1 + np.count_nonzero(relaxation.counts > WHOLE) // 12].tolist():
                counts[layout] = relaxation.counts[layout] > WHOLE
                chosen = master.pool.cut(counts)
                clashes = (chosen.made(rest) > rest.need).any() and counts.sum() > 1
                counts[layout] *= not (clashes or (chosen.used(rest) > rest.supply).any())
        fixed += master.pool.cut(counts)
        rest = fixed.leaves(order)
        if not counts.any() or not rest.need.any() or budget.spent:
            break
        master = new_master(lane, rest, _promising(master, relaxation, 3 * len(order.need)))
        following = relax(lane, master, budget, rounds=ROUNDS_PER_DIVE_STEP)
        if following is None:
            break
        relaxation = following
        met += master.pool.only(relaxation.counts > WHOLE)
    tail = build(lane, rest, board.job.prices_by_size, Budget(budget.seconds_left + 0.05))
    if tail is not None:
        board.offer(fixed + tail)
    return met


def choose_among(lane: Lane, master: Master, relaxation: Relaxation, extra: Plan, budget: Budget) -> None:
    """The integer master over the best plan's layouts and those that the LP nearly uses."""
    board, order = lane.board, master.order
    if order.need.max() > MOST_QUANTITY:
        return
    others = _promising(master, relaxation, MOST_INTEGER_LAYOUTS // 2) + extra
    others = others.only(np.arange(len(others)) < MOST_INTEGER_LAYOUTS)
    best = board.best
    others = others.only(~np.isin(others.fingerprints(), best.fingerprints())).merged()
    pool, start = best + others, np.concatenate((best.count, 0 * others.count))
    program = IntegerMaster(order, pool.stock, pool.matrix(order))
    if program.cheapest(budget, start, gap=0.99 / board.job.money_scale).found:
        board.offer(pool.cut(program.counts))


def _promising(master: Master, relaxation: Relaxation, most: int) -> Plan:
    """The layouts in use, then those whose cost the prices come nearest to."""
    pool = master.pool
    loss = (
        relaxation.thresholds[pool.stock] - np.minimum(pool.matrix(master.order), master.order.need) @ relaxation.prices
    )
    keep = relaxation.counts > WHOLE
    keep[loss.argsort()[:most]] = True
    return pool.only(keep)
