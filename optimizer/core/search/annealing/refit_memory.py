"""What `refit` keeps between steps, and the edits that keep it true and can be taken back."""

from typing import NamedTuple

import numpy as np

from ...chance import below
from ...kernels import Floats, Ints, inner
from ...layout import PART
from ..model.draft import Draft, book, copy_layout
from ..model.order import Order
from .gaps import Gaps, new_gaps, remove_part

GOAL, COST, PATTERNS, SAVED, LEAST_MISSING = range(5)


class Refit(NamedTuple):
    """The search's memory between calls. A slot whose count is 0 is free."""

    best: Draft
    backup: Draft  # the layouts that this step has changed, as they were
    saved_at: Ints  # by backup slot, the slot it came from
    is_saved: Ints
    gaps: Gaps
    weight: Floats  # by part: the harm of leaving out a required piece
    extra: Floats  # by part: the harm of leaving out any piece, under max_value
    queue: Ints
    keys: Floats
    figures: Floats


def new_refit(order: Order, best: Draft, backup: Draft, weight: Floats, extra: Floats) -> Refit:
    slots, parts = len(best.run), len(order.need)
    saved_at, is_saved = np.zeros((2, slots), np.int64)
    queue, keys = np.zeros(2 * parts, np.int64), np.zeros(2 * parts)
    return Refit(best, backup, saved_at, is_saved, new_gaps(order, slots), weight, extra, queue, keys, np.zeros(5))


@inner
def harm_of_missing(order: Order, draft: Draft, memory: Refit) -> float:
    """The harm of all the pieces that the draft leaves out, which is what the annealing lowers."""
    harm = 0.0
    for part in range(len(order.need)):
        harm += memory.weight[part] * max(0, order.required[part] - draft.made[part])
        harm += memory.extra[part] * max(0, order.need[part] - draft.made[part])
    return harm


@inner
def touch(draft: Draft, memory: Refit, slot: int) -> None:
    """Call before changing a layout."""
    memory.gaps.found[slot] = -1
    if not memory.is_saved[slot]:
        index = int(memory.figures[SAVED])
        copy_layout(draft, slot, memory.backup, index)
        memory.saved_at[index], memory.is_saved[slot] = slot, 1
        memory.figures[SAVED] += 1


@inner
def end_step(draft: Draft, memory: Refit, accept: bool) -> None:
    """Forget the backups, after putting them back if the step is refused. Cost and patterns are the caller's."""
    for index in range(int(memory.figures[SAVED])):
        slot = memory.saved_at[index]
        memory.is_saved[slot] = 0
        if not accept:
            book(draft, slot, -draft.run[slot])
            copy_layout(memory.backup, index, draft, slot)
            book(draft, slot, draft.run[slot])
            memory.gaps.found[slot] = -1
    memory.figures[SAVED] = 0


@inner
def recount(order: Order, draft: Draft, memory: Refit, slot: int, change: int) -> None:
    """Cut the layout more or less often. Parts that would pass their limit come off it; at 0 the slot is free."""
    touch(draft, memory, slot)
    opened = int(draft.run[slot] + change > 0) - int(draft.run[slot] > 0)
    book(draft, slot, change)
    draft.run[slot] += change
    memory.figures[COST] += change * order.price[draft.stock[slot]] + opened * order.setup
    memory.figures[PATTERNS] += opened
    for row in range(draft.parts_on[slot] - 1, -1, -1):
        part = draft.rows[slot, row, PART]
        useless = draft.made[part] - draft.run[slot] >= order.need[part]
        if useless or draft.run[slot] == 0 or draft.made[part] > order.most[part]:
            remove_part(draft, slot, row)


@inner
def any_slot(draft: Draft, in_use: bool, dice: Ints) -> int:
    """A random slot that is in use, or free; -1 if there is none."""
    slots = draft.layouts[0]
    for attempt in range(slots + 8):
        slot = below(dice, slots) if attempt < 8 else attempt - 8
        if (draft.run[slot] > 0) == in_use:
            return slot
    return -1
