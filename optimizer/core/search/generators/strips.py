"""The quick pattern generator for panel saws: strips, cut into stacks, cut into parts.

It never places more copies than are offered. "Along" is the direction a strip runs in, and "across" its height.
"""

from ...chance import below, uniform
from ...kernels import Ints, inner, kernel
from ...knapsack import PACK_FLOATS, PACK_INTS, pack
from ...layout import Offer, write_row

# Rows of the offer's scratch tables: by lot, by kind of stack, and by strip height.
LEFT, ALONG, ACROSS = range(PACK_INTS, PACK_INTS + 3)
STACK_LOT, STACK_TURNED, STACK_PARTS, STACK_ALONG, STACK_COPIES, STACK_TAKE = range(ACROSS + 1, ACROSS + 7)
HEIGHT, HEIGHT_COPIES, HEIGHT_TAKE = range(STACK_TAKE + 1, STACK_TAKE + 4)
STACK_VALUE, HEIGHT_VALUE = PACK_FLOATS, PACK_FLOATS + 1

MOST_HEIGHTS = 120
SNUG = 0.94


@kernel
def fill_strips(
    offer: Offer, lots: int, length: int, width: int, knives: int, stages: int, effort: int, rows: Ints
) -> int:
    """Value one strip of each likely height, choose heights that add up well, and lay the strips one at a time.

    Laying a strip uses up parts, so the next is worked out afresh, and the heights are chosen again if it got worse.
    """
    ints = offer.ints
    top = 1 + below(offer.dice, 2)
    along, across = (length, width) if top == 2 else (width, length)
    for lot in range(lots):
        ints[LEFT, lot] = offer.copies[lot]
        ints[ALONG, lot] = offer.length[lot] if top == 2 else offer.width[lot]
        ints[ACROSS, lot] = offer.width[lot] if top == 2 else offer.length[lot]
    height, copies, take, value = ints[HEIGHT], ints[HEIGHT_COPIES], ints[HEIGHT_TAKE], offer.floats[HEIGHT_VALUE]
    written = heights = 0
    while written < knives:
        pack(height, value, copies, heights, across, knives, 4 * effort, take, ints, offer.floats)
        chosen, density = -1, 0.0
        for index in range(heights):
            if take[index] > 0 and value[index] / height[index] > density:
                chosen, density = index, value[index] / height[index]
        if chosen < 0:
            heights = _draw_heights(offer, lots, along, across, stages, min(MOST_HEIGHTS, 4 + effort))
            if heights == 0:
                break
            for index in range(heights):
                value[index], copies[index], _ = _plan_strip(offer, lots, along, height[index], stages, effort)
            continue
        expected = value[chosen]
        value[chosen], copies[chosen], stacks = _plan_strip(offer, lots, along, height[chosen], stages, effort)
        if value[chosen] >= 0.995 * expected:
            written, used = _lay_strip(offer, lots, stacks, top, stages, knives, rows, written)
            across -= used
    return written


@inner
def _draw_heights(offer: Offer, lots: int, along: int, across: int, stages: int, wanted: int) -> int:
    """Up to `wanted` different heights, each that of a part or of a stack of like parts."""
    ints, found = offer.ints, 0
    first = below(offer.dice, lots)
    for step in range(3 * lots):
        # Random lots first, then all in turn, so that a height is found whenever any part fits.
        lot = below(offer.dice, lots) if step < lots else (first + step) % lots
        if ints[LEFT, lot] == 0:
            continue
        turn = uniform(offer.dice) < 0.5 if step < lots else step >= 2 * lots
        long, high = ints[ALONG, lot], ints[ACROSS, lot]
        if turn and offer.turns[lot]:
            long, high = high, long
        if long > along or high > across:
            continue
        if stages > 2 and step < lots and uniform(offer.dice) < 0.4:
            high *= 1 + below(offer.dice, min(ints[LEFT, lot], across // high))
        index = 0
        while index < found and ints[HEIGHT, index] != high:
            index += 1
        if index == found:
            ints[HEIGHT, found] = high
            found += 1
            if found == wanted:
                break
    return found


@inner
def _plan_strip(offer: Offer, lots: int, along: int, height: int, stages: int, effort: int) -> tuple[float, int, int]:
    """The best strip of stacks of like parts: its value, how many such strips the parts allow, the kinds of stack."""
    ints, value = offer.ints, offer.floats[STACK_VALUE]
    stacks, snug_length = 0, 0.0
    for lot in range(lots):
        left = ints[LEFT, lot]
        parts = turned = best_long = best_high = 0
        for turn in range(1 + offer.turns[lot] if left else 0):
            long, high = ints[ALONG + turn, lot], ints[ACROSS - turn, lot]
            if long <= along and high <= height:
                fitting = min(left, height // high) if stages > 2 and 2 * high <= height else 1
                if fitting * high > parts * best_high:
                    parts, turned, best_long, best_high = fitting, turn, long, high
        if parts * best_high >= SNUG * height:
            snug_length += left / parts * best_long
        while parts > 0 and left > 0:
            parts = min(parts, left)
            ints[STACK_LOT, stacks], ints[STACK_TURNED, stacks], ints[STACK_PARTS, stacks] = lot, turned, parts
            ints[STACK_ALONG, stacks], ints[STACK_COPIES, stacks] = best_long, left // parts
            value[stacks] = parts * offer.value[lot]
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
    offer: Offer, lots: int, stacks: int, top: int, stages: int, knives: int, rows: Ints, written: int
) -> tuple[int, int]:
    """Write the planned strip, topping up its lower stacks. Gives the rows written and the strip's real height."""
    ints, height = offer.ints, 0
    for stack in range(stacks):
        if ints[STACK_TAKE, stack]:
            lot, parts = ints[STACK_LOT, stack], ints[STACK_PARTS, stack]
            ints[LEFT, lot] -= ints[STACK_TAKE, stack] * parts
            height = max(height, parts * ints[ACROSS - ints[STACK_TURNED, stack], lot])
    level = top
    for stack in range(stacks):
        for _ in range(ints[STACK_TAKE, stack]):
            lot, turned, parts = ints[STACK_LOT, stack], ints[STACK_TURNED, stack], ints[STACK_PARTS, stack]
            headroom = height
            while lot >= 0 and written < knives:
                write_row(rows, written, lot, turned, level)
                written, level, parts = written + 1, top + 2, parts - 1
                headroom -= ints[ACROSS - turned, lot]
                if parts <= 0:
                    lot, turned = _topping(offer, lots if stages > 2 else 0, ints[STACK_ALONG, stack], headroom)
            level = top + 1
    return written, height


@inner
def _topping(offer: Offer, lots: int, along: int, headroom: int) -> tuple[int, int]:
    """Take the most valuable part that fits on top of a stack. The lot is -1 if none does."""
    ints, best, best_turn, worth = offer.ints, -1, 0, 0.0
    for lot in range(lots if headroom else 0):
        if ints[LEFT, lot] > 0 and offer.value[lot] > worth:
            for turn in range(1 + offer.turns[lot]):
                if ints[ALONG + turn, lot] <= along and ints[ACROSS - turn, lot] <= headroom:
                    best, best_turn, worth = lot, turn, offer.value[lot]
    if best >= 0:
        ints[LEFT, best] -= 1
    return best, best_turn
