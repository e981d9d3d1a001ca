"""The longest leftover that a small order of bars allows, in as many bars and then in the fewest patterns.

One bar is made shorter and shorter, for as long as some runs of the other bars can hold the rest.
"""

from typing import NamedTuple

import numpy as np

from ...budget import Budget
from ...kernels import Ints
from ..model.plan import GridPlan
from ..model.task import Task
from .bar_listing import bar_rows
from .contents import FILLED, STOCK_LENGTH, fill_runs, new_contents
from .few_patterns import WITHIN_64_BITS
from .mixes import StockShare, run_lengths


class LeftoverTuning(NamedTuple):
    """The size of an order that a person would check by hand. So many steps take about a millisecond."""

    most_bars: int = 25
    most_parts: int = 10
    most_patterns: int = 7
    steps: int = 100_000
    most_tries: int = 40  # for each number of patterns


TUNING = LeftoverTuning()


def is_a_small_bar_plan(task: Task, plan: GridPlan) -> bool:
    order, bars = task.order, int(plan.count.sum())
    if task.grid.sheets or len(order.supply) > 1 or order.rules.awkward or order.least_fill.any():
        return False
    small = 1 < bars <= TUNING.most_bars and len(order.need) <= TUNING.most_parts
    countable = bars * int(order.stock_length[0]) < WITHIN_64_BITS
    return small and countable and not order.tariff.priced and bool((plan.made(order) >= order.need).all())


def with_longest_leftover(task: Task, plan: GridPlan, most_patterns: int, budget: Budget) -> GridPlan:
    """The same plan, unless another has a longer leftover, or one as long in fewer patterns."""
    order, bars = task.order, int(plan.count.sum())
    for patterns in range(2, min(most_patterns, bars, TUNING.most_patterns) + 1):
        shares = StockShare(0, patterns - 1, bars - 1), StockShare(0, 1, 1)
        choices = np.concatenate(list(run_lengths(shares, bars)))
        contents, verdicts = new_contents(order, [0] * patterns), np.zeros(len(choices), np.int64)
        emptiest = int((plan.matrix(order) @ order.length).min())
        room = emptiest if patterns < len(plan) else emptiest - 1
        found: tuple[Ints, Ints] | None = None
        for _ in range(TUNING.most_tries):
            if budget.spent or room < order.length.min():
                break
            contents.by_pattern[STOCK_LENGTH, -1] = room
            last = fill_runs(contents, choices, verdicts, TUNING.steps, TUNING.steps) - 1
            if verdicts[last] != FILLED:
                break
            # The runs before these have failed, and would with less room too.
            choices, copies = choices[last:], contents.copies()
            found, room = (choices[0], copies), int(copies[-1] @ order.length) - 1
        if found is not None:
            runs = zip(*found, strict=True)
            plan = GridPlan.of([(0, run, bar_rows(copies)) for run, copies in runs if copies.any()]).merged()
    return plan
