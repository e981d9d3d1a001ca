"""What `refit` keeps between steps, and the edits that keep it true and can be taken back."""

from typing import NamedTuple

import numpy as np

from ...chance import below
from ...kernels import Floats, Ints, inner
from ...layout import PART
from ..model.draft import GridDraft, add_to_totals, copy_layout
from ..model.order import GridOrder
from .gaps import Gaps, new_gaps, remove_part
from .spans import Spans, new_spans

# The figures: the cost to stay under, the draft's cost and patterns, how many layouts the step has backed up, and the
# lowest penalty so far. `refine` adds what the draft costs more than the best plan, how much more clutter it has, the
# factor on its penalty, and the area of waste that placing a part would accept to save a cut.
GOAL, COST, PATTERNS, SAVED, LEAST_MISSING, DEARER, MORE_CLUTTER, URGENCY, CUT_AREA, FIGURES = range(10)
# Random draws for a layout, before all are tried in turn.
DRAWS = 8


class Refit(NamedTuple):
    """The search's memory between calls. A layout whose count is 0 is free."""

    best: GridDraft
    backup: GridDraft  # the layouts that this step has changed, as they were
    saved_at: Ints  # by backup, the layout it came from
    is_saved: Ints
    gaps: Gaps
    spans: Spans
    weight: Floats  # by part: the penalty of leaving out a required piece
    extra: Floats  # by part: the penalty of leaving out any piece, under max_value
    queue: Ints
    keys: Floats
    figures: Floats


def new_refit(order: GridOrder, best: GridDraft, backup: GridDraft, weight: Floats, extra: Floats) -> Refit:
    capacity, parts = len(best.run), len(order.need)
    saved_at, is_saved = np.zeros((2, capacity), np.int64)
    queue, keys = np.zeros(2 * parts, np.int64), np.zeros(2 * parts)
    return Refit(
        best,
        backup,
        saved_at,
        is_saved,
        new_gaps(order, capacity),
        new_spans(order, capacity),
        weight,
        extra,
        queue,
        keys,
        np.zeros(FIGURES),
    )


@inner
def penalty_of_missing(order: GridOrder, draft: GridDraft, memory: Refit) -> float:
    """The penalty of all the pieces that the draft leaves out, which is what the annealing lowers."""
    penalty = 0.0
    for part in range(len(order.need)):
        penalty += memory.weight[part] * max(0, order.required[part] - draft.made[part])
        penalty += memory.extra[part] * max(0, order.need[part] - draft.made[part])
    return penalty


@inner
def touch(draft: GridDraft, memory: Refit, layout: int) -> None:
    """Call before changing a layout."""
    memory.gaps.found[layout] = -1
    if not memory.is_saved[layout]:
        index = int(memory.figures[SAVED])
        copy_layout(draft, layout, memory.backup, index)
        memory.saved_at[index], memory.is_saved[layout] = layout, 1
        memory.figures[SAVED] += 1


@inner
def end_step(draft: GridDraft, memory: Refit, accept: bool) -> None:
    """Forget the backups, after putting them back if the step is refused. Cost and patterns are the caller's."""
    for index in range(int(memory.figures[SAVED])):
        layout = memory.saved_at[index]
        memory.is_saved[layout] = 0
        if not accept:
            add_to_totals(draft, layout, -draft.run[layout])
            copy_layout(memory.backup, index, draft, layout)
            add_to_totals(draft, layout, draft.run[layout])
            memory.gaps.found[layout] = -1
    memory.figures[SAVED] = 0


@inner
def recount(order: GridOrder, draft: GridDraft, memory: Refit, layout: int, change: int) -> None:
    """Cut the layout more or less often. Parts that would pass their limit come off it; at 0 the layout is free."""
    touch(draft, memory, layout)
    opened = int(draft.run[layout] + change > 0) - int(draft.run[layout] > 0)
    add_to_totals(draft, layout, change)
    draft.run[layout] += change
    memory.figures[COST] += change * order.price[draft.stock[layout]] + opened * order.setup
    memory.figures[PATTERNS] += opened
    for row in range(draft.parts_on[layout] - 1, -1, -1):
        part = draft.rows[layout, row, PART]
        useless = draft.made[part] - draft.run[layout] >= order.need[part]
        if useless or draft.run[layout] == 0 or draft.made[part] > order.most[part]:
            remove_part(draft, layout, row)


@inner
def any_layout(draft: GridDraft, in_use: bool, rng: Ints) -> int:
    """A random layout that is in use, or free; -1 if there is none."""
    capacity = draft.in_use[0]
    for attempt in range(capacity + DRAWS):
        layout = below(rng, capacity) if attempt < DRAWS else attempt - DRAWS
        if (draft.run[layout] > 0) == in_use:
            return layout
    return -1
