"""Ruin and recreate single parts for what the saw makes of them: fewer cuts, and larger remnants.

`refit` asks whether the parts fit on less stock. This takes the same steps and judges each by the whole cost. Among
plans of one cost it prefers the least clutter, which is how the order of ties is searched for.
"""

from math import inf, log
from typing import NamedTuple

from ...chance import uniform
from ...kernels import Ints, inner, kernel
from ...layout import LEVEL
from ..model.draft import GridDraft, copy_layout, fullness
from ..model.lines import deepest_level
from ..model.order import TRUE_PRICE, GridOrder
from ..rules.sawing import appraise, saw_cost, waste_fine
from .placing import recreate
from .refit import ruin, split_one_off
from .refit_memory import (
    COST,
    DEARER,
    GOAL,
    MORE_CLUTTER,
    PATTERNS,
    SAVED,
    URGENCY,
    Refit,
    any_layout,
    end_step,
    penalty_of_missing,
    touch,
)

# Sums of changes drift by less than this share of the dearest stock.
SAME = 1e-9


class Taste(NamedTuple):
    """What clutter is made of, as shares of the dearest stock, and how the search may move."""

    cut: float
    shaving: float  # on top of its cut
    pattern: float
    gathering: float  # a reward, times the square of each piece's largest leftover
    paid_stock: float  # for each piece's worth of parts that is cut from stock with a price
    budget: float  # what stock and setups may cost,
    overspend: float  # except with this chance
    leeway: float  # a step is given up early once it leaves out this much more than before
    calm: float  # the urgency of missing parts falls back to this whenever none is missing,
    impatience: float  # and grows by this factor with each step while some are
    split: float  # the chance that a step first gives one piece of a run a layout of its own
    head_cut: float  # the chance that it first adds or drops a head cut


@kernel
def refine(
    order: GridOrder, draft: GridDraft, memory: Refit, taste: Taste, rng: Ints, steps: int, temperature: float
) -> bool:
    """Take this many steps, and say whether `memory.best` improved. The best plan leaves out nothing."""
    figures, improved = memory.figures, False
    missing = penalty_of_missing(order, draft, memory)
    for _ in range(steps):
        cost, patterns = figures[COST], figures[PATTERNS]
        figures[GOAL] = inf if uniform(rng) < taste.overspend else max(cost, taste.budget) + SAME
        figures[URGENCY] = taste.calm if missing == 0 else min(figures[URGENCY] * taste.impatience, 1 / SAME)
        layout, roll = any_layout(draft, True, rng), uniform(rng)
        if layout >= 0 and roll < taste.head_cut:
            _turn_first_cuts(order, draft, memory, layout)
        elif layout >= 0 and roll < taste.head_cut + taste.split and draft.run[layout] > 1:
            split_one_off(order, draft, memory, layout, rng)
        if figures[SAVED] == 0 or roll >= taste.head_cut or uniform(rng) < 0.5:
            ruin(order, draft, memory, rng)
        heat = -temperature * log(uniform(rng))
        now = inf
        if figures[COST] <= figures[GOAL] and figures[PATTERNS] <= order.max_patterns:
            now = recreate(order, draft, memory, rng, missing + (heat + taste.leeway) / figures[URGENCY])
        dearer, clutter = figures[COST] - cost, 0.0
        if now < inf:
            for index in range(int(figures[SAVED])):
                new_cost, new_clutter = _judge(order, draft, memory.saved_at[index], taste)
                old_cost, old_clutter = _judge(order, memory.backup, index, taste)
                dearer, clutter = dearer + new_cost - old_cost, clutter + new_clutter - old_clutter
        accept = figures[URGENCY] * (now - missing) + dearer + clutter <= heat
        end_step(draft, memory, accept)
        if not accept:
            figures[COST], figures[PATTERNS] = cost, patterns
            continue
        missing = now
        figures[DEARER] += dearer
        figures[MORE_CLUTTER] += clutter
        if missing == 0 and (figures[DEARER] < -SAME or (figures[DEARER] < SAME and figures[MORE_CLUTTER] < -SAME)):
            figures[DEARER], figures[MORE_CLUTTER], improved = 0.0, 0.0, True
            for layout in range(draft.in_use[0]):
                copy_layout(draft, layout, memory.best, layout)
    return improved


@inner
def _judge(order: GridOrder, draft: GridDraft, layout: int, taste: Taste) -> tuple[float, float]:
    """What the layout costs beyond its stock and setup, and its clutter."""
    run, stock = draft.run[layout], draft.stock[layout]
    if run == 0 or draft.parts_on[layout] == 0:
        return 0.0, 0.0
    cuts, shavings, kept, largest = appraise(order, draft, layout)
    books, scale = (run + order.tariff.book - 1) // order.tariff.book, order.stock_size[stock] / order.stock_size[0]
    clutter = taste.pattern + books * (taste.cut * cuts + taste.shaving * shavings)
    clutter -= taste.gathering * run * (largest * scale) ** 2
    if order.blanks[stock, TRUE_PRICE] > 0:
        clutter += taste.paid_stock * run * fullness(order, draft, layout) * scale
    return saw_cost(order, stock, run, cuts, kept) + waste_fine(order, draft, layout), clutter


@inner
def _turn_first_cuts(order: GridOrder, draft: GridDraft, memory: Refit, layout: int) -> None:
    """Take off the waste beyond all strips in one piece first, or stop doing so. No part moves."""
    rows, parts = draft.rows[layout], draft.parts_on[layout]
    if order.rules.first_level != 0 or parts == 0:
        return
    top, strips = rows[0, LEVEL], 0
    for row in range(parts):
        strips += rows[row, LEVEL] == top
    if strips > 1 and deepest_level(draft, layout) + 1 - top >= order.rules.stages:
        return
    touch(draft, memory, layout)
    # The outermost level is 1 or 2, so the others move by two where it would pass those.
    outermost = top - 1 if strips > 1 else top + 1
    rows[0, LEVEL] = 3 - top
    for row in range(1, parts):
        rows[row, LEVEL] += 3 - top - outermost
