"""Haessler's sequential heuristic procedure, as modified by Salles Neto and Moretti (2010).

Pattern by pattern, it looks for one that wastes little and can be repeated often, and cuts it as often as it can.
"""

from collections.abc import Iterator
from functools import cache
from math import ceil
from typing import NamedTuple

import numpy as np

from ..budget import Budget
from ..kernels import Ints, compiling, kernel
from ..methods import Request
from ..problem import Problem
from ..solution import Solution
from .order import LayoutRun, PaperOrder
from .scope import read_options, require_bars, require_min_cost
from .shortlist import Shortlist, solution_from

NAME = "shp"


class Aspiration(NamedTuple):
    """A level at the first pattern, its rise with each pattern, and its ceiling."""

    first: float
    rise: float
    ceiling: float

    def after(self, patterns: int) -> float:
        return min(self.first + self.rise * patterns, self.ceiling)


TRIM_LOSS = Aspiration(first=0.01, rise=0.0025, ceiling=0.03)  # MAXTL, as a share of the bar
REPEATS = Aspiration(first=0.5, rise=0.05, ceiling=0.9)  # MINU, as a share of the bars still needed

REPEATS_LOWERED_TO = 0.9
PATTERNS_TRIED = 5_000  # at one aspiration level
GRACE_SECONDS = 0.1  # to complete the plan once the budget is spent

# The rows of the kernel's scratch table.
PATH, COPIES, SHORTEST = range(3)
SCRATCH_ROWS = 3


@cache
def prepare(kind: str) -> None:
    if kind == "bars":
        with compiling(NAME):
            one = np.ones(1, np.int64)
            _first_pattern(one, one, 1, 1, 0, 1, 1, 1, np.zeros((SCRATCH_ROWS, 2), np.int64), one.copy())


def run(problem: Problem, request: Request) -> Solution:
    read_options(NAME, request.options)
    require_bars(NAME, problem)
    require_min_cost(NAME, problem)
    order = PaperOrder(NAME, problem)
    if not order.parts:
        return solution_from(order, [])
    shortlist = Shortlist(order, request)
    shortlist.add(sequential_plan(order, order.one_size(), request.budget))
    return shortlist.solution()


def sequential_plan(order: PaperOrder, stock: int, budget: Budget) -> list[LayoutRun]:
    """Runs that meet the demand exactly. Once the budget is spent, each takes the first pattern that it sees."""
    bar = order.room(stock)
    lengths, left = np.array(order.areas, np.int64), np.array(order.demand, np.int64)
    scratch = np.zeros((SCRATCH_ROWS, len(left) + 1), np.int64)
    runs: list[LayoutRun] = []
    placements = 0
    grace: Budget | None = None
    while len(parts := np.flatnonzero(left)):
        finishing = order.finishing_seconds(placements)
        if grace is None and (budget.spent or budget.seconds_left < 2 * finishing):
            grace = Budget(budget.seconds_left + GRACE_SECONDS)
        if grace is not None and grace.seconds_left <= finishing and budget.seconds_left > 0:
            raise order.refusal("time_limit", "cannot lay out an order of this size in that time", "a longer limit")
        if grace is not None and grace.spent:
            break
        parts = parts[np.argsort(-left[parts], kind="stable")]
        sizes, wanted, take = lengths[parts], left[parts], np.zeros(len(parts), np.int64)
        bars_needed = float(sizes @ wanted.astype(float)) / bar
        trim_loss = int(TRIM_LOSS.after(len(runs)) * bar)
        # MINR: one part fewer than the average bar will hold, so that short parts are not all left for last.
        fewest_parts = min(order.knives, int(wanted.sum() / max(1.0, bars_needed)) - 1)
        first = min(ceil(REPEATS.after(len(runs)) * bars_needed), int(wanted[0]))
        tries = 1 if grace else PATTERNS_TRIED
        for repeats in _lowered(1 if grace else first):
            if _first_pattern(sizes, wanted, repeats, bar, trim_loss, fewest_parts, order.knives, tries, scratch, take):
                break
        taken = np.flatnonzero(take)
        count = int((wanted[taken] // take[taken]).min())
        left[parts[taken]] -= count * take[taken]
        runs.append(LayoutRun(stock, count, order.end_to_end(np.repeat(parts[taken], take[taken]).tolist())))
        placements += len(runs[-1].spots)
        budget.tick()
    return runs


def _lowered(repeats: int) -> Iterator[int]:
    while repeats >= 1:
        yield repeats
        repeats = int(repeats * REPEATS_LOWERED_TO)


@kernel
def _first_pattern(
    size: Ints,
    wanted: Ints,
    repeats: int,
    bar: int,
    trim_loss: int,
    fewest_parts: int,
    knives: int,
    tries: int,
    scratch: Ints,
    take: Ints,
) -> bool:
    """Walk the patterns that can be cut `repeats` times, in falling lexicographic order, until one is good enough.

    `take` is that pattern, or the one with the least trim loss if none was good enough. `wanted` must be falling.
    """
    path, copies, shortest = scratch[PATH], scratch[COPIES], scratch[SHORTEST]
    types = 0
    while types < len(size) and wanted[types] >= repeats:
        types += 1
    shortest[types] = bar + 1
    for part in range(types - 1, -1, -1):
        shortest[part] = min(shortest[part + 1], size[part])

    room, least_room = bar, bar + 1
    part = depth = pieces = 0
    for _ in range(tries):
        while room >= shortest[part] and pieces < knives:
            if size[part] <= room:
                path[depth], copies[depth] = part, min(wanted[part] // repeats, room // size[part], knives - pieces)
                room, pieces = room - copies[depth] * size[part], pieces + copies[depth]
                depth += 1
            part += 1
        if depth == 0:
            break
        # A bar on which every knife is used is as full as it can be.
        good = (room <= trim_loss or pieces == knives) and pieces >= fewest_parts
        if good or room < least_room:
            least_room = room
            take[:] = 0
            for step in range(depth):
                take[path[step]] = copies[step]
        if good:
            return True
        part = path[depth - 1] + 1
        room, pieces = room + size[part - 1], pieces - 1
        copies[depth - 1] -= 1
        if copies[depth - 1] == 0:
            depth -= 1
    return False
