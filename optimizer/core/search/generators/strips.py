"""The quick pattern generator for panel saws: strips, cut into stacks, cut into parts.

It never places more copies than are offered. "Along" is the direction a strip runs in, and "across" its height.
"""

from typing import NamedTuple

from ...chance import below, uniform
from ...kernels import Ints, inner, pointed_to
from ...knapsack import PACK_FLOATS, PACK_INTS, pack
from ...layout import LEVEL, GridRules, PartOffer, write_row

# Rows of the offer's scratch tables: by item, by kind of stack, and by strip height.
LEFT, ALONG, ACROSS = range(PACK_INTS, PACK_INTS + 3)
STACK_ITEM, STACK_TURNED, STACK_PARTS, STACK_ALONG, STACK_COPIES, STACK_TAKE = range(ACROSS + 1, ACROSS + 7)
HEIGHT, HEIGHT_COPIES, HEIGHT_TAKE = range(STACK_TAKE + 1, STACK_TAKE + 4)
STACK_VALUE, HEIGHT_VALUE = PACK_FLOATS, PACK_FLOATS + 1


class StripTuning(NamedTuple):
    """Fuller sheets against the time for each."""

    least_heights: int = 4  # strip heights tried, beyond one for each unit of effort
    most_heights: int = 120
    effort_across: int = 4  # choosing the heights gets this many times the effort of one strip
    still_as_good: float = 0.995  # a strip that keeps this share of its value is laid without choosing again
    stacked_height: float = 0.4  # the chance that a height is that of a stack, not of one part
    other_way: float = 0.4  # under first_cut, the chance that strips which would run the other way may do so
    snug: float = 0.94  # a stack that fills this share of a strip's height counts towards repeating the strip


TUNING = StripTuning()


@pointed_to
def fill_strips(
    offer: PartOffer, items: int, length: int, width: int, rules: GridRules, effort: int, rows: Ints
) -> int:
    """Value one strip of each likely height, choose heights that add up well, and lay the strips one at a time.

    Laying a strip uses up parts, so the next is worked out afresh, and the heights are chosen again if it got worse.
    """
    ints = offer.ints
    top, stages, least_height = 1 + below(offer.rng, 2), rules.stages, rules.min_strip
    if rules.first_level != 0 and top != rules.first_level:
        # Strips that run the other way spend a stage on it.
        if stages > 2 and uniform(offer.rng) < TUNING.other_way:
            top, stages, least_height = rules.first_level + 1, stages - 1, 0
        else:
            top = rules.first_level
    along_x = top == 2
    along, across = (length, width) if along_x else (width, length)
    least_height = min(least_height, across)
    for item in range(items):
        ints[LEFT, item] = offer.copies[item]
        ints[ALONG, item] = offer.length[item] if along_x else offer.width[item]
        ints[ACROSS, item] = offer.width[item] if along_x else offer.length[item]
    height, copies, take, value = ints[HEIGHT], ints[HEIGHT_COPIES], ints[HEIGHT_TAKE], offer.floats[HEIGHT_VALUE]
    written = heights = 0
    while written < rules.knives:
        pack(
            height,
            value,
            copies,
            heights,
            across,
            rules.knives,
            TUNING.effort_across * effort,
            take,
            ints,
            offer.floats,
        )
        chosen, density = -1, 0.0
        for index in range(heights):
            if take[index] > 0 and value[index] / height[index] > density:
                chosen, density = index, value[index] / height[index]
        if chosen < 0:
            wanted = min(TUNING.most_heights, TUNING.least_heights + effort)
            heights = _draw_heights(offer, items, along, across, least_height, stages, wanted)
            if heights == 0:
                break
            for index in range(heights):
                value[index], copies[index], _ = _plan_strip(offer, items, along, height[index], stages, effort)
            continue
        expected = value[chosen]
        value[chosen], copies[chosen], stacks = _plan_strip(offer, items, along, height[chosen], stages, effort)
        if value[chosen] >= TUNING.still_as_good * expected:
            written, used = _lay_strip(offer, items, stacks, top, stages, rules.knives, rows, written)
            across -= max(used, least_height)
    if rules.first_level != 0 and written > 0:
        rows[0, LEVEL] = rules.first_level
    return written


@inner
def _draw_heights(
    offer: PartOffer, items: int, along: int, across: int, least_height: int, stages: int, wanted: int
) -> int:
    """Up to `wanted` different heights, each that of a part or of a stack of like parts."""
    ints, found = offer.ints, 0
    first = below(offer.rng, items)
    for step in range(3 * items):
        # Random items first, then all in turn, so that a height is found whenever any part fits.
        item = below(offer.rng, items) if step < items else (first + step) % items
        if ints[LEFT, item] == 0:
            continue
        turn = uniform(offer.rng) < 0.5 if step < items else step >= 2 * items
        long, high = ints[ALONG, item], ints[ACROSS, item]
        if turn and offer.turns[item]:
            long, high = high, long
        if long > along or max(high, least_height) > across:
            continue
        if stages > 2 and step < items and uniform(offer.rng) < TUNING.stacked_height:
            high *= 1 + below(offer.rng, min(ints[LEFT, item], across // high))
        high, index = max(high, least_height), 0
        while index < found and ints[HEIGHT, index] != high:
            index += 1
        if index == found:
            ints[HEIGHT, found] = high
            found += 1
            if found == wanted:
                break
    return found


@inner
def _plan_strip(
    offer: PartOffer, items: int, along: int, height: int, stages: int, effort: int
) -> tuple[float, int, int]:
    """The best strip of stacks of like parts: its value, how many such strips the parts allow, the kinds of stack."""
    ints, value = offer.ints, offer.floats[STACK_VALUE]
    stacks, snug_length = 0, 0.0
    for item in range(items):
        left = ints[LEFT, item]
        if left == 0:
            continue
        parts = turned = best_long = best_high = 0
        for turn in range(1 + offer.turns[item]):
            long, high = ints[ALONG + turn, item], ints[ACROSS - turn, item]
            if long <= along and high <= height:
                fitting = min(left, height // high) if stages > 2 and 2 * high <= height else 1
                if fitting * high > parts * best_high:
                    parts, turned, best_long, best_high = fitting, turn, long, high
        if parts * best_high >= TUNING.snug * height:
            snug_length += left / parts * best_long
        while parts > 0 and left > 0:
            parts = min(parts, left)
            ints[STACK_ITEM, stacks], ints[STACK_TURNED, stacks], ints[STACK_PARTS, stacks] = item, turned, parts
            ints[STACK_ALONG, stacks], ints[STACK_COPIES, stacks] = best_long, left // parts
            value[stacks] = parts * offer.value[item]
            left -= parts * ints[STACK_COPIES, stacks]
            stacks += 1
    most = along if stages > 1 else 1
    worth, _ = pack(
        ints[STACK_ALONG], value, ints[STACK_COPIES], stacks, along, most, effort, ints[STACK_TAKE], ints, offer.floats
    )
    repeats = 1 << 30
    for stack in range(stacks):
        if ints[STACK_TAKE, stack]:
            repeats = min(repeats, ints[STACK_COPIES, stack] // ints[STACK_TAKE, stack])
    return worth, max(repeats, int(snug_length / along)), stacks


@inner
def _lay_strip(
    offer: PartOffer, items: int, stacks: int, top: int, stages: int, knives: int, rows: Ints, written: int
) -> tuple[int, int]:
    """Write the planned strip, topping up its lower stacks. Gives the rows written and the strip's real height."""
    ints, height = offer.ints, 0
    for stack in range(stacks):
        if ints[STACK_TAKE, stack]:
            item, parts = ints[STACK_ITEM, stack], ints[STACK_PARTS, stack]
            ints[LEFT, item] -= ints[STACK_TAKE, stack] * parts
            height = max(height, parts * ints[ACROSS - ints[STACK_TURNED, stack], item])
    level = top
    for stack in range(stacks):
        for _ in range(ints[STACK_TAKE, stack]):
            item, turned, parts = ints[STACK_ITEM, stack], ints[STACK_TURNED, stack], ints[STACK_PARTS, stack]
            headroom = height
            while item >= 0 and written < knives:
                write_row(rows, written, item, turned, level)
                written, level, parts = written + 1, top + 2, parts - 1
                headroom -= ints[ACROSS - turned, item]
                if parts <= 0:
                    if stages <= 2 or headroom == 0:
                        break
                    item, turned = _topping(offer, items, ints[STACK_ALONG, stack], headroom)
            level = top + 1
    return written, height


@inner
def _topping(offer: PartOffer, items: int, along: int, headroom: int) -> tuple[int, int]:
    """Take the most valuable part that fits on top of a stack. The item is -1 if none does."""
    ints, best, best_turn, worth = offer.ints, -1, 0, 0.0
    for item in range(items):
        if ints[LEFT, item] > 0 and offer.value[item] > worth:
            for turn in range(1 + offer.turns[item]):
                if ints[ALONG + turn, item] <= along and ints[ACROSS - turn, item] <= headroom:
                    best, best_turn, worth = item, turn, offer.value[item]
    if best >= 0:
        ints[LEFT, best] -= 1
    return best, best_turn
