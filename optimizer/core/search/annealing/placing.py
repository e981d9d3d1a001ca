"""The second half of a step of `refit`: missing parts go into gaps, or onto new stock."""

from math import inf

from ...chance import below, uniform
from ...kernels import Ints, inner
from ...layout import sort_descending
from ..model.draft import Draft
from ..model.order import Order, fits, some_stock
from .gaps import AT, GAP_LEVEL, LINE_ACROSS, LINE_ALONG, ROOM_ACROSS, ROOM_ALONG, find_gaps, insert_part
from .refit_memory import COST, GOAL, PATTERNS, SAVED, Refit, any_slot, harm_of_missing, recount, touch

LAYOUTS_SCANNED = 32
MOST_PARTS_TRIED = 80


@inner
def recreate(order: Order, draft: Draft, memory: Refit, dice: Ints, allowance: float) -> float:
    """Place the missing parts, weightiest first. Gives the harm of those left out, or stops past the allowance."""
    queued, blur, parts = 0, 8 * uniform(dice) ** 3, len(order.need)
    for part in range(parts):
        # A part queues once for its required pieces, and once more, as `parts + part`, for its value.
        if draft.made[part] < order.required[part]:
            memory.queue[queued], memory.keys[queued] = part, memory.weight[part] * (1 + blur * uniform(dice))
            queued += 1
        if draft.made[part] < order.need[part] and memory.extra[part] > 0:
            memory.queue[queued], memory.keys[queued] = parts + part, memory.extra[part] * (1 + blur * uniform(dice))
            queued += 1
    sort_descending(memory.keys, memory.queue, queued)
    harm, slack_weight, first = 0.0, uniform(dice) ** 2, below(dice, draft.layouts[0])
    for index in range(queued):
        part, for_value = memory.queue[index] % parts, memory.queue[index] >= parts
        wanted = order.need[part] if for_value else order.required[part]
        skipped = uniform(dice) < 0.02 or uniform(dice) * queued > MOST_PARTS_TRIED
        while draft.made[part] < wanted and not skipped:
            if not _place(order, draft, memory, part, first, slack_weight, dice):
                skipped = not _open_layout(order, draft, memory, part, dice)
        harm += (memory.extra[part] if for_value else memory.weight[part]) * max(0, wanted - draft.made[part])
        if harm > allowance:
            return inf
    for index in range(int(memory.figures[SAVED])):
        slot = memory.saved_at[index]
        if draft.parts_on[slot] == 0:
            recount(order, draft, memory, slot, -draft.run[slot])
    return harm_of_missing(order, draft, memory) if harm > 0 else 0.0


@inner
def _place(order: Order, draft: Draft, memory: Refit, part: int, first: int, slack_weight: float, dice: Ints) -> bool:
    """Put one copy where it matches its line's height, leaves little slack, and its count suits what is missing."""
    gaps, slots, saved = memory.gaps, draft.layouts[0], int(memory.figures[SAVED])
    short, room = order.need[part] - draft.made[part], order.most[part] - draft.made[part]
    least, best_slot, best_gap, best_turn = inf, -1, 0, 0
    for index in range(saved + min(slots, LAYOUTS_SCANNED)):
        slot = memory.saved_at[index] if index < saved else first + index - saved
        slot -= slots if slot >= slots else 0
        count = draft.run[slot]
        if count == 0 or count > room or (index >= saved and memory.is_saved[slot]):
            continue
        if gaps.found[slot] < 0:
            find_gaps(order, draft, slot, gaps)
        for number in range(gaps.found[slot]):
            gap = gaps.table[slot, number]
            for turn in range(1 + order.turns[part]):
                long, high = order.length[part], order.width[part]
                if turn == gap[GAP_LEVEL] % 2:
                    long, high = high, long
                if long > gap[ROOM_ALONG] or high > gap[ROOM_ACROSS]:
                    continue
                rise = float(high - gap[LINE_ACROSS])
                loss = -rise * long if rise <= 0 else rise * (gap[LINE_ALONG] + 0.3 * (gap[ROOM_ALONG] - long))
                loss += slack_weight * (gap[ROOM_ALONG] - long) * max(high, gap[LINE_ACROSS])
                loss += 2 * order.size[part] * abs(count - short) / max(count, short) * uniform(dice)
                if loss < least and uniform(dice) > 0.03:
                    least, best_slot, best_gap, best_turn = loss, slot, number, turn
    if best_slot < 0:
        return False
    touch(draft, memory, best_slot)
    gap = gaps.table[best_slot, best_gap]
    insert_part(draft, best_slot, gap[AT], gap[GAP_LEVEL], part, best_turn)
    return True


@inner
def _open_layout(order: Order, draft: Draft, memory: Refit, part: int, dice: Ints) -> bool:
    """Start an empty layout for the part, if the goal leaves money for one."""
    money, kinds = memory.figures[GOAL] - memory.figures[COST] - order.setup, len(order.supply)
    if memory.figures[PATTERNS] >= order.max_patterns:
        return False
    first = some_stock(order, dice)
    for step in range(min(kinds, 20) + 1):
        stock = (first + step) % kinds if step < 20 else 0
        affordable = min(order.supply[stock] - draft.used[stock], int(min(1e15, money / order.price[stock])))
        if affordable > 0 and fits(order, part, stock):
            slot = any_slot(draft, False, dice)
            if slot < 0:
                return False
            touch(draft, memory, slot)
            draft.stock[slot] = stock
            count = min(affordable, order.most[part] - draft.made[part], 2 * order.need[part])
            recount(order, draft, memory, slot, count if uniform(dice) < 0.5 else 1 + below(dice, count))
            return True
    return False
