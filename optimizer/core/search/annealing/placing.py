"""The second half of a step of `refit`: missing parts go into gaps, or onto new stock."""

from math import inf
from typing import NamedTuple

from ...chance import below, uniform
from ...kernels import Ints, inner
from ...layout import sort_descending
from ..model.draft import GridDraft, add_to_totals
from ..model.order import PLENTY, GridOrder, fits, some_stock
from ..rules.fitting import NO_FAULT, first_fault, lay_alone, mend
from .gaps import AT, GAP_LEVEL, LINE_ACROSS, LINE_ALONG, ROOM_ACROSS, ROOM_ALONG, find_gaps, insert_part, remove_part
from .refit_memory import COST, CUT_AREA, GOAL, PATTERNS, SAVED, Refit, any_layout, penalty_of_missing, recount, touch
from .spans import NOWHERE, find_spans, may_stack, widen_span


class PlacingTuning(NamedTuple):
    """The best place for each part against quick and varied steps."""

    layouts_scanned: int = 32  # besides those that the step has changed
    parts_tried: int = 80  # of more missing parts than this, a sample
    stock_tried: int = 20  # for a new layout, before the most economical
    blur: int = 8  # how far chance may move a part up the queue
    skip_part: float = 0.02  # the chance that a part is left out, so that others get its place
    skip_gap: float = 0.03  # the chance that a better gap is overlooked
    raised_room: float = 0.3  # raising a line is taken to waste this share of what it gains beyond the part
    count_mismatch: int = 2  # in sizes of the part, for a layout whose count is far from what is missing
    longest_run: float = 0.5  # the chance that a new layout gets the longest run that can be paid for


TUNING = PlacingTuning()


@inner
def recreate(order: GridOrder, draft: GridDraft, memory: Refit, rng: Ints, allowance: float) -> float:
    """Place the missing parts, weightiest first. Gives the penalty of those left out, or stops past the allowance."""
    if order.rules.open_stacks < PLENTY and find_spans(order, draft, memory.spans) > order.rules.open_stacks:
        return inf
    queued, blur, parts = 0, TUNING.blur * uniform(rng) ** 3, len(order.need)
    for part in range(parts):
        # A part queues once for its required pieces, and once more, as `parts + part`, for its value.
        if draft.made[part] < order.required[part]:
            memory.queue[queued], memory.keys[queued] = part, memory.weight[part] * (1 + blur * uniform(rng))
            queued += 1
        if draft.made[part] < order.need[part] and memory.extra[part] > 0:
            memory.queue[queued], memory.keys[queued] = parts + part, memory.extra[part] * (1 + blur * uniform(rng))
            queued += 1
    sort_descending(memory.keys, memory.queue, queued)
    penalty, slack_weight, first = 0.0, uniform(rng) ** 2, below(rng, draft.in_use[0])
    for index in range(queued):
        part, for_value = memory.queue[index] % parts, memory.queue[index] >= parts
        wanted = order.need[part] if for_value else order.required[part]
        skipped = uniform(rng) < TUNING.skip_part or uniform(rng) * queued > TUNING.parts_tried
        while draft.made[part] < wanted and not skipped:
            if not _place(order, draft, memory, part, first, slack_weight, rng):
                skipped = not _open_layout(order, draft, memory, part, rng)
        penalty += (memory.extra[part] if for_value else memory.weight[part]) * max(0, wanted - draft.made[part])
        if penalty > allowance:
            return inf
    for index in range(int(memory.figures[SAVED])):
        layout = memory.saved_at[index]
        if order.rules.awkward:
            # Taking a part off moves its neighbours, perhaps onto a defect.
            add_to_totals(draft, layout, -draft.run[layout])
            penalty += mend(order, draft, layout)
            add_to_totals(draft, layout, draft.run[layout])
        if draft.parts_on[layout] == 0:
            recount(order, draft, memory, layout, -draft.run[layout])
    return penalty_of_missing(order, draft, memory) if penalty > 0 else 0.0


@inner
def _place(
    order: GridOrder, draft: GridDraft, memory: Refit, part: int, first: int, slack_weight: float, rng: Ints
) -> bool:
    """Put one copy where it matches its line's height, leaves little slack, and its count suits what is missing.

    False if there is no gap to try. A gap in which the part would break a rule is narrowed instead.
    """
    gaps, layouts, saved = memory.gaps, draft.in_use[0], int(memory.figures[SAVED])
    short, room = order.need[part] - draft.made[part], order.most[part] - draft.made[part]
    least, best_layout, best_gap, best_turn = inf, -1, 0, 0
    stacks_limited, cut_area = order.rules.open_stacks < PLENTY, memory.figures[CUT_AREA]
    if cut_area > 0:
        cut_area *= uniform(rng)
    if stacks_limited and memory.spans.first[part] != NOWHERE:
        first = max(0, memory.spans.first[part] - TUNING.layouts_scanned // 2)
    for index in range(saved + min(layouts, TUNING.layouts_scanned)):
        layout = memory.saved_at[index] if index < saved else first + index - saved
        layout -= layouts if layout >= layouts else 0
        count = draft.run[layout]
        if count == 0 or count > room or (index >= saved and memory.is_saved[layout]):
            continue
        if stacks_limited and not may_stack(order, memory.spans, part, layout):
            continue
        if gaps.found[layout] < 0:
            find_gaps(order, draft, layout, gaps)
        for number in range(gaps.found[layout]):
            gap = gaps.table[layout, number]
            for turn in range(1 + order.turns[part]):
                long, high = order.length[part], order.width[part]
                if turn == gap[GAP_LEVEL] % 2:
                    long, high = high, long
                if long > gap[ROOM_ALONG] or high > gap[ROOM_ACROSS]:
                    continue
                rise = float(high - gap[LINE_ACROSS])
                if rise <= 0:
                    loss = -rise * long
                else:
                    loss = rise * (gap[LINE_ALONG] + TUNING.raised_room * (gap[ROOM_ALONG] - long))
                # A part of another height takes a cut more, and one that fills the line a cut less.
                loss += cut_area * (int(rise != 0) - int(long == gap[ROOM_ALONG]))
                loss += slack_weight * (gap[ROOM_ALONG] - long) * max(high, gap[LINE_ACROSS])
                loss += TUNING.count_mismatch * order.size[part] * abs(count - short) / max(count, short) * uniform(rng)
                if loss < least and uniform(rng) > TUNING.skip_gap:
                    least, best_layout, best_gap, best_turn = loss, layout, number, turn
    if best_layout < 0:
        return False
    found, gap = gaps.found[best_layout], gaps.table[best_layout, best_gap]
    touch(draft, memory, best_layout)
    insert_part(draft, best_layout, gap[AT], gap[GAP_LEVEL], part, best_turn)
    if order.rules.awkward and first_fault(order, draft, best_layout) != NO_FAULT:
        remove_part(draft, best_layout, gap[AT])
        gaps.found[best_layout] = found
        gap[ROOM_ALONG] = (order.width[part] if best_turn == gap[GAP_LEVEL] % 2 else order.length[part]) - 1
    elif stacks_limited:
        widen_span(order, memory.spans, part, best_layout)
    return True


@inner
def _free_place(order: GridOrder, draft: GridDraft, memory: Refit, part: int, rng: Ints) -> int:
    """A free layout at which the part's stack may be open, or -1."""
    if order.rules.open_stacks == PLENTY:
        return any_layout(draft, False, rng)
    first = below(rng, draft.in_use[0])
    for step in range(draft.in_use[0]):
        layout = (first + step) % draft.in_use[0]
        if draft.run[layout] == 0 and may_stack(order, memory.spans, part, layout):
            return layout
    return -1


@inner
def _open_layout(order: GridOrder, draft: GridDraft, memory: Refit, part: int, rng: Ints) -> bool:
    """Start a layout for the part, if the goal leaves money for one."""
    money, kinds = memory.figures[GOAL] - memory.figures[COST] - order.setup, len(order.supply)
    if memory.figures[PATTERNS] >= order.max_patterns:
        return False
    first = some_stock(order, rng)
    for step in range(min(kinds, TUNING.stock_tried) + 1):
        stock = (first + step) % kinds if step < TUNING.stock_tried else 0
        affordable = min(order.supply[stock] - draft.used[stock], int(min(1e15, money / order.price[stock])))
        if affordable > 0 and fits(order, part, stock):
            layout = _free_place(order, draft, memory, part, rng)
            if layout < 0:
                return False
            touch(draft, memory, layout)
            draft.stock[layout] = stock
            if order.rules.awkward:
                # The part goes on at once, since an empty layout's gaps do not tell where the rules let it lie.
                if not lay_alone(order, draft, layout, part, stock, below(rng, 4)):
                    continue
                if order.rules.open_stacks < PLENTY:
                    widen_span(order, memory.spans, part, layout)
            count = min(affordable, order.most[part] - draft.made[part], 2 * order.need[part])
            recount(order, draft, memory, layout, count if uniform(rng) < TUNING.longest_run else 1 + below(rng, count))
            return True
    return False
