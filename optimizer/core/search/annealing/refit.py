"""Ruin and recreate single parts, on stock that costs less than the best plan's.

The layouts and their counts are kept within a cost goal, so some parts are left out. Each step takes a few parts
off, may move a piece of stock from one layout to another, and puts the missing parts where they fit best. When none
is left out the plan is a new best, and the goal drops.
"""

from math import inf, log

from ...chance import below, uniform
from ...kernels import Ints, inner, kernel
from ...layout import PART
from ..model.draft import Draft, copy_layout, fullness
from ..model.order import Order
from .gaps import remove_part
from .placing import recreate
from .refit_memory import (
    COST,
    GOAL,
    LEAST_MISSING,
    PATTERNS,
    SAVED,
    Refit,
    any_slot,
    end_step,
    harm_of_missing,
    recount,
    touch,
)


@kernel
def refit(
    order: Order, draft: Draft, memory: Refit, dice: Ints, steps: int, temperature: float, gather: float, saving: float
) -> bool:
    """Take this many steps, and say whether `memory.best` improved.

    `gather` rewards waste that lies together. `saving` is how far the goal drops below each new best. When it is 0
    the cost stays, and the best plan is the one whose waste is most gathered.

    Between steps every layout can be cut, no limit is passed, and the figures and the draft's totals are true.
    """
    figures, improved = memory.figures, False
    missing = harm_of_missing(order, draft, memory)
    for _ in range(steps):
        cost, patterns, forced = figures[COST], figures[PATTERNS], figures[COST] > figures[GOAL]
        if not forced:
            _ruin(order, draft, memory, dice)
        while figures[COST] > figures[GOAL] and figures[PATTERNS] > 0:
            recount(order, draft, memory, _least_useful(order, draft, memory, dice), -1)
        allowance = missing - temperature * log(uniform(dice)) + gather
        now = recreate(order, draft, memory, dice, inf if forced else allowance)
        gathered = _gathering(order, draft, memory)
        cheaper = now == 0 and figures[COST] < cost - 1e-4
        accept = forced or cheaper or now - gather * gathered <= allowance - gather
        end_step(draft, memory, accept)
        if not accept:
            figures[COST], figures[PATTERNS] = cost, patterns
            continue
        missing = now
        if missing == 0 or missing < figures[LEAST_MISSING] * (1 - 1e-12):
            figures[LEAST_MISSING], improved = missing, True
            for slot in range(draft.layouts[0]):
                copy_layout(draft, slot, memory.best, slot)
            if missing == 0:
                figures[GOAL] = figures[COST] - saving + 1e-9
    return improved


@inner
def _gathering(order: Order, draft: Draft, memory: Refit) -> float:
    """By how much the step raised the sum of squared waste, which grows as waste collects on few pieces."""
    change = 0.0
    for index in range(int(memory.figures[SAVED])):
        slot = memory.saved_at[index]
        change += draft.run[slot] * (1 - fullness(order, draft, slot)) ** 2
        change -= memory.backup.run[index] * (1 - fullness(order, memory.backup, index)) ** 2
    return min(1.0, change)


@inner
def _least_useful(order: Order, draft: Draft, memory: Refit, dice: Ints) -> int:
    """Among a few layouts, the one whose last piece of stock would be missed least for its price."""
    chosen, least = -1, inf
    for _ in range(1 + below(dice, int(memory.figures[PATTERNS]) + 1)):
        slot, loss = any_slot(draft, True, dice), 0.0
        for row in range(draft.parts_on[slot]):
            part = draft.rows[slot, row, PART]
            loss += memory.weight[part] if draft.made[part] <= order.need[part] else 0.0
        loss /= order.price[draft.stock[slot]] + order.setup * (draft.run[slot] == 1)
        if loss < least:
            chosen, least = slot, loss
    return chosen


@inner
def _ruin(order: Order, draft: Draft, memory: Refit, dice: Ints) -> None:
    """Take a stretch of neighbouring parts off each of up to three layouts.

    Now and then a layout goes whole, gives up one piece to a layout of its own, or takes pieces from another.
    """
    figures = memory.figures
    for _ in range(1 + below(dice, 3) if figures[PATTERNS] else 0):
        slot, roll = any_slot(draft, True, dice), uniform(dice)
        if slot < 0:
            return
        count, stock = draft.run[slot], draft.stock[slot]
        spare = order.supply[stock] - draft.used[stock]
        change = 1 + int(0.3 * count * uniform(dice) ** 3)
        if roll < 0.03:
            recount(order, draft, memory, slot, -count)
        elif count > 1 and order.setup < 1e-4 and figures[PATTERNS] < order.max_patterns - 1 and roll < 0.7:
            slot = _split_one_off(order, draft, memory, slot, dice)
        elif count + order.setup > 1.001 and roll < 0.2:
            other = any_slot(draft, True, dice)
            if other != slot and (draft.stock[other] == stock or spare >= change):
                change = min(change, draft.run[other])
                if figures[COST] + change * order.price[stock] > figures[GOAL] or spare < change:
                    recount(order, draft, memory, other, -change)
                recount(order, draft, memory, slot, change)
                if uniform(dice) < 0.5:
                    return
        parts = draft.parts_on[slot]
        if parts:
            touch(draft, memory, slot)
            taken = 1 + below(dice, parts if uniform(dice) < 0.15 else min(parts, 6))
            first = below(dice, parts + taken - 1) - taken + 1
            for row in range(min(parts, first + taken) - 1, max(0, first) - 1, -1):
                remove_part(draft, slot, row)


@inner
def _split_one_off(order: Order, draft: Draft, memory: Refit, slot: int, dice: Ints) -> int:
    """Where setups are free, give one piece of stock a layout of its own. Gives the slot to work on."""
    free = any_slot(draft, False, dice)
    if free < 0:
        return slot
    touch(draft, memory, slot)
    touch(draft, memory, free)
    copy_layout(draft, slot, draft, free)
    draft.run[slot], draft.run[free] = draft.run[slot] - 1, 1
    memory.figures[COST] += order.setup
    memory.figures[PATTERNS] += 1
    return free
