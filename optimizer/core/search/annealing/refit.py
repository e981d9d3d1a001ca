"""Ruin and recreate single parts, on stock that costs less than the best plan's.

The layouts and their counts are kept within a cost goal, so some parts are left out. Each step takes a few parts
off, may move a piece of stock from one layout to another, and puts the missing parts where they fit best. When none
is left out the plan is a new best, and the goal drops.
"""

from math import inf, log
from typing import NamedTuple

from ...chance import below, uniform
from ...kernels import Ints, inner, kernel
from ...layout import PART
from ..model.draft import GridDraft, copy_layout, fullness
from ..model.order import PLENTY, SLIGHT_SETUP, GridOrder
from .gaps import remove_part
from .placing import recreate
from .refit_memory import (
    COST,
    GOAL,
    LEAST_MISSING,
    PATTERNS,
    SAVED,
    Refit,
    any_layout,
    end_step,
    penalty_of_missing,
    recount,
    touch,
)

# Less than this share of the dearest stock is no money worth steering by.
TRIFLE = 1e-4


class RuinTuning(NamedTuple):
    """Larger steps reach further, and fewer of them succeed."""

    layouts: int = 3  # the most that lose parts in one step
    stretch: int = 6  # the most parts that each loses,
    any_stretch: float = 0.15  # except with this chance
    drop_layout: float = 0.03  # a roll below this takes a layout out whole,
    move_pieces: float = 0.2  # one below this gives it pieces of another's stock,
    split_run: float = 0.7  # and where setups are free, one below this gives a piece a layout of its own
    moved_share: float = 0.3  # the most pieces that move, as a share of the run
    only_move: float = 0.5  # the chance that the step ends with that move


TUNING = RuinTuning()


@kernel
def refit(
    order: GridOrder,
    draft: GridDraft,
    memory: Refit,
    rng: Ints,
    steps: int,
    temperature: float,
    gather: float,
    saving: float,
) -> bool:
    """Take this many steps, and say whether `memory.best` improved.

    `gather` rewards waste that lies together. `saving` is how far the goal drops below each new best.

    Between steps every layout can be cut, no limit is passed, and the figures and the draft's totals are true.
    """
    figures, improved = memory.figures, False
    missing = penalty_of_missing(order, draft, memory)
    for _ in range(steps):
        cost, patterns, forced = figures[COST], figures[PATTERNS], figures[COST] > figures[GOAL]
        if not forced:
            ruin(order, draft, memory, rng)
        while figures[COST] > figures[GOAL] and figures[PATTERNS] > 0:
            recount(order, draft, memory, _least_useful(order, draft, memory, rng), -1)
        allowance = missing - temperature * log(uniform(rng)) + gather
        now = recreate(order, draft, memory, rng, inf if forced else allowance)
        gathered = _gathering(order, draft, memory)
        cheaper = now == 0 and figures[COST] < cost - TRIFLE
        accept = forced or cheaper or now - gather * gathered <= allowance - gather
        end_step(draft, memory, accept)
        if not accept:
            figures[COST], figures[PATTERNS] = cost, patterns
            continue
        missing = now
        if missing == 0 or missing < figures[LEAST_MISSING] * (1 - 1e-12):
            figures[LEAST_MISSING], improved = missing, True
            for layout in range(draft.in_use[0]):
                copy_layout(draft, layout, memory.best, layout)
            if missing == 0:
                figures[GOAL] = figures[COST] - saving + 1e-9
    return improved


@inner
def _gathering(order: GridOrder, draft: GridDraft, memory: Refit) -> float:
    """By how much the step raised the sum of squared waste, which grows as waste collects on few pieces."""
    change = 0.0
    for index in range(int(memory.figures[SAVED])):
        layout = memory.saved_at[index]
        change += draft.run[layout] * (1 - fullness(order, draft, layout)) ** 2
        change -= memory.backup.run[index] * (1 - fullness(order, memory.backup, index)) ** 2
    return min(1.0, change)


@inner
def _least_useful(order: GridOrder, draft: GridDraft, memory: Refit, rng: Ints) -> int:
    """Among a few layouts, the one whose last piece of stock would be missed least for its price."""
    chosen, least = -1, inf
    for _ in range(1 + below(rng, int(memory.figures[PATTERNS]) + 1)):
        layout, loss = any_layout(draft, True, rng), 0.0
        for row in range(draft.parts_on[layout]):
            part = draft.rows[layout, row, PART]
            loss += memory.weight[part] if draft.made[part] <= order.need[part] else 0.0
        loss /= order.price[draft.stock[layout]] + order.setup * (draft.run[layout] == 1)
        if loss < least:
            chosen, least = layout, loss
    return chosen


@inner
def ruin(order: GridOrder, draft: GridDraft, memory: Refit, rng: Ints) -> None:
    """Take a stretch of neighbouring parts off each of a few layouts.

    Now and then a layout goes whole, gives up one piece to a layout of its own, or takes pieces from another.
    """
    figures = memory.figures
    if figures[PATTERNS] == 0:
        return
    for _ in range(1 + below(rng, TUNING.layouts)):
        layout, roll = any_layout(draft, True, rng), uniform(rng)
        if layout < 0:
            return
        count, stock = draft.run[layout], draft.stock[layout]
        spare = order.supply[stock] - draft.used[stock]
        change = 1 + int(TUNING.moved_share * count * uniform(rng) ** 3)
        may_split = count > 1 and order.setup < TRIFLE and figures[PATTERNS] < order.max_patterns - 1
        if roll < TUNING.drop_layout:
            recount(order, draft, memory, layout, -count)
        elif may_split and roll < TUNING.split_run:
            layout = split_one_off(order, draft, memory, layout, rng)
        elif (count > 1 or order.setup > SLIGHT_SETUP) and roll < TUNING.move_pieces:
            other = any_layout(draft, True, rng)
            if other != layout and (draft.stock[other] == stock or spare >= change):
                change = min(change, draft.run[other])
                if figures[COST] + change * order.price[stock] > figures[GOAL] or spare < change:
                    recount(order, draft, memory, other, -change)
                recount(order, draft, memory, layout, change)
                if uniform(rng) < TUNING.only_move:
                    return
        parts = draft.parts_on[layout]
        if parts:
            touch(draft, memory, layout)
            taken = 1 + below(rng, parts if uniform(rng) < TUNING.any_stretch else min(parts, TUNING.stretch))
            first = below(rng, parts + taken - 1) - taken + 1
            for row in range(min(parts, first + taken) - 1, max(0, first) - 1, -1):
                remove_part(draft, layout, row)


@inner
def split_one_off(order: GridOrder, draft: GridDraft, memory: Refit, layout: int, rng: Ints) -> int:
    """Give one piece of stock a layout of its own. Gives the layout to work on."""
    free = any_layout(draft, False, rng)
    if order.rules.open_stacks < PLENTY:
        # Only next to the layout does its copy open no stack.
        free = layout + 2 * below(rng, 2) - 1
    if not 0 <= free < draft.in_use[0] or draft.run[free] > 0:
        return layout
    touch(draft, memory, layout)
    touch(draft, memory, free)
    copy_layout(draft, layout, draft, free)
    draft.run[layout], draft.run[free] = draft.run[layout] - 1, 1
    memory.figures[COST] += order.setup
    memory.figures[PATTERNS] += 1
    return free
