"""From the LP's fractions to whole pieces of stock."""

from math import ceil
from typing import NamedTuple

import numpy as np

from ...budget import Budget
from ..annealing.cooling import anneal_layouts, anneal_parts
from ..building import build
from ..model.order import PLENTY
from ..model.plan import GridPlan
from ..model.surplus import within_limits
from ..thread import SearchThread, worth
from .columns import new_master, relax
from .integer_master import MOST_QUANTITY, IntegerMaster
from .master import Master, Relaxation

WHOLE = 1e-6


class RoundingTuning(NamedTuple):
    """A plan nearer to the LP's cost against the time that it takes."""

    least_price: float = 0.1  # of a part that the LP gives away, as a share of its price by size
    tail_iterations: int = 4  # of annealing, for what rounding down leaves
    # A dive rounds up the largest fractions, each taken at between this share and all of it.
    least_keenness: float = 0.8
    rounded_one_in: int = 12  # of the fractions, in one step of a dive
    rounds_per_step: int = 12  # of column generation
    layouts_per_part: int = 3  # carried over to the next step
    overrun_seconds: float = 0.05  # so that a dive that is cut short still gives a plan
    parts_annealed: int = 40  # a short dive leaves the pieces of about this many parts to annealing,
    least_annealed: int = 2  # but no fewer pieces than this
    most_annealed: int = 3  # and no more
    annealing_seconds: float = 0.15  # annealing succeeds early or not at all, so many short dives beat a few long ones
    least_pick: float = 0.3  # it takes each fraction at between this share and all of it, so that its picks vary
    integer_layouts: int = 500
    integer_gap: float = 0.99  # in units of money


TUNING = RoundingTuning()


def round_down(thread: SearchThread, master: Master, relaxation: Relaxation, budget: Budget) -> None:
    """Keep the whole part of every count, and cover the rest by a short search."""
    board = thread.board
    fixed = within_limits(master.order, master.pool.cut(np.floor(relaxation.counts + WHOLE).astype(np.int64)))
    rest = fixed.leaves(master.order)._replace(max_patterns=PLENTY)
    tail = build(thread, rest, np.maximum(relaxation.prices, TUNING.least_price * board.task.prices_by_size), budget)
    if tail is None:
        return
    board.offer(fixed + tail)
    if len(tail) and not board.is_done():
        anneal_layouts(
            thread, rest, tail, budget.at_most(TUNING.tail_iterations), lambda better: board.offer(fixed + better)
        )


def dive(thread: SearchThread, master: Master, relaxation: Relaxation, budget: Budget) -> GridPlan:
    """Fix the largest counts, solve the LP of what is left with new layouts, and repeat. Gives the layouts it met."""
    board, order, fixed, met = thread.board, master.order._replace(max_patterns=PLENTY), GridPlan.of(), GridPlan.of()
    while True:
        counts = np.floor(relaxation.counts + WHOLE).astype(np.int64)
        if not counts.any():
            keenest = np.argsort(-relaxation.counts * thread.random.uniform(TUNING.least_keenness, 1, len(counts)))
            rest = master.order
            for layout in keenest[: 1 + np.count_nonzero(relaxation.counts > WHOLE) // TUNING.rounded_one_in].tolist():
                counts[layout] = relaxation.counts[layout] > WHOLE
                chosen = master.pool.cut(counts)
                clashes = (chosen.made(rest) > rest.need).any() and counts.sum() > 1
                if clashes or (chosen.used(rest) > rest.supply).any():
                    counts[layout] = 0
        fixed += master.pool.cut(counts)
        rest = fixed.leaves(order)
        if not counts.any() or not rest.need.any() or budget.spent:
            break
        master = new_master(thread, rest, _promising(master, relaxation, TUNING.layouts_per_part * len(order.need)))
        following = relax(thread, master, budget, rounds=TUNING.rounds_per_step)
        if following is None:
            break
        relaxation = following
        met += master.pool.only(relaxation.counts > WHOLE)
    tail = build(thread, rest, board.task.prices_by_size, Budget(budget.seconds_left + TUNING.overrun_seconds))
    if tail is not None:
        board.offer(fixed + tail)
    return met


def dive_and_anneal(thread: SearchThread, master: Master, relaxation: Relaxation, budget: Budget) -> None:
    """Fix some of the LP's fullest pieces, and anneal the parts of the few others.

    The LP finds sheets that annealing seldom does, and annealing fills the last ones, where a dive fails.
    """
    board, order, fixed = thread.board, master.order, GridPlan.of()
    rest = order
    pieces = ceil(relaxation.counts.sum())
    annealed = round(TUNING.parts_annealed * pieces / int(order.need.sum()))
    for _ in range(pieces - min(max(annealed, TUNING.least_annealed), TUNING.most_annealed)):
        keenness = relaxation.counts * thread.random.uniform(TUNING.least_pick, 1, len(relaxation.counts))
        fixed += master.pool.cut((np.arange(len(keenness)) == keenness.argmax()).astype(np.int64))
        rest = fixed.leaves(order)
        master = new_master(thread, rest, _promising(master, relaxation, TUNING.layouts_per_part * len(order.need)))
        following = relax(thread, master, budget, rounds=TUNING.rounds_per_step)
        if following is None or not following.counts.any():
            return
        relaxation = following
    tail = build(thread, rest, board.task.prices_by_size, budget)
    if tail is not None:
        board.offer(fixed + tail)
        anneal_parts(
            thread, rest, tail, worth(budget, TUNING.annealing_seconds), lambda better: board.offer(fixed + better)
        )


def choose_among(thread: SearchThread, master: Master, relaxation: Relaxation, extra: GridPlan, budget: Budget) -> None:
    """The integer master over the best plan's layouts and those that the LP nearly uses."""
    board, order = thread.board, master.order
    if order.need.max() > MOST_QUANTITY:
        return
    others = _promising(master, relaxation, TUNING.integer_layouts // 2) + extra
    others = others.only(np.arange(len(others)) < TUNING.integer_layouts)
    best = board.best
    others = others.only(~np.isin(others.fingerprints(), best.fingerprints())).merged()
    pool, start = best + others, np.concatenate((best.count, np.zeros_like(others.count)))
    program = IntegerMaster(order, pool.stock, pool.matrix(order))
    if program.cheapest(budget, start, gap=TUNING.integer_gap / board.task.money_scale).found:
        board.offer(pool.cut(program.counts))


def _promising(master: Master, relaxation: Relaxation, most: int) -> GridPlan:
    """The layouts in use, then those whose cost the prices come nearest to."""
    pool = master.pool
    loss = (
        relaxation.thresholds[pool.stock] - np.minimum(pool.matrix(master.order), master.order.need) @ relaxation.prices
    )
    keep = relaxation.counts > WHOLE
    keep[loss.argsort()[:most]] = True
    return pool.only(keep)
