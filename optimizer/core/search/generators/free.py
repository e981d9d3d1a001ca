"""The pattern generator for routers, where parts may interlock."""

from math import log

from ...chance import below, uniform
from ...kernels import Ints, inner, kernel
from ...layout import FREE, Offer, X, Y, write_row

# Rows of the offer's scratch table. A set of boxes takes six: near x and y, far x and y, lot, turned.
KEPT, TRIAL, SPACES, LEFT = 0, 6, 12, 18
LOT, TURN = 4, 5

WORK_PER_EFFORT = 400


@kernel
def fill_free(
    offer: Offer, lots: int, length: int, width: int, knives: int, stages: int, effort: int, rows: Ints
) -> int:
    """Anneal one sheet: clear a patch, push the rest into a corner, and refill the maximal empty rectangles.

    The kept and the trial boxes never overlap or leave the sheet, and `rows` always holds the best set so far.
    """
    kept, trial, dice = offer.ints[KEPT:TRIAL], offer.ints[TRIAL:SPACES], offer.dice
    kept_count = written = work = 0
    kept_value = best_value = 0.0
    allowance = WORK_PER_EFFORT * effort
    while work <= allowance:
        count = _clear_patch(kept, kept_count, trial, length, width, dice)
        for axis in range(2):
            if uniform(dice) < 0.5:
                _mirror(trial, count, axis, width if axis else length)
        first = below(dice, 2)
        for push in range(below(dice, 4)):
            _push(trial, count, (first + push) % 2)
        count, value = _refill(offer, lots, length, width, knives, count)
        work += count * count + 2 * lots + 20
        temperature = 0.25 * best_value / max(1, written) * (1 - work / allowance)
        if value >= kept_value + temperature * log(uniform(dice)):
            kept_count, kept_value = count, value
            for box in range(count):
                _copy_box(trial, box, kept, box)
        if value > best_value:
            written, best_value = count, value
            for push in range(4):
                _push(trial, count, push % 2)
            for box in range(count):
                write_row(rows, box, trial[LOT, box], trial[TURN, box], FREE)
                rows[box, X], rows[box, Y] = trial[0, box], trial[1, box]
            if _all_placed(offer, lots):
                break
    return written


@inner
def _all_placed(offer: Offer, lots: int) -> bool:
    left = 0
    for lot in range(lots):
        left += offer.ints[LEFT, lot]
    return left == 0


@inner
def _copy_box(source: Ints, index: int, target: Ints, to: int) -> None:
    for row in range(6):
        target[row, to] = source[row, index]


@inner
def _clear_patch(kept: Ints, count: int, trial: Ints, length: int, width: int, dice: Ints) -> int:
    """Copy the kept boxes to the trial, less those that a random rectangle touches and about one more."""
    x, y = uniform(dice) * length, uniform(dice) * width
    reach_x, reach_y = 0.4 * uniform(dice) ** 2 * length, 0.4 * uniform(dice) ** 2 * width
    stay = 0
    for box in range(count):
        near_x = kept[0, box] < x + reach_x and kept[2, box] > x - reach_x
        if not (near_x and kept[1, box] < y + reach_y and kept[3, box] > y - reach_y) and uniform(dice) * count > 0.7:
            _copy_box(kept, box, trial, stay)
            stay += 1
    return stay


@inner
def _mirror(boxes: Ints, count: int, axis: int, room: int) -> None:
    """Flip the sheet, so that the pushes that follow gather the boxes in another corner."""
    for box in range(count):
        boxes[axis, box], boxes[axis + 2, box] = room - boxes[axis + 2, box], room - boxes[axis, box]


@inner
def _push(boxes: Ints, count: int, axis: int) -> None:
    """Slide each box towards the origin along the axis, nearest first, until it touches something."""
    other = 1 - axis
    for box in range(count):
        nearest = box
        for later in range(box + 1, count):
            if boxes[axis, later] < boxes[axis, nearest]:
                nearest = later
        for row in range(6):
            boxes[row, box], boxes[row, nearest] = boxes[row, nearest], boxes[row, box]
        stop = 0
        for earlier in range(box):
            if boxes[other, earlier] < boxes[other + 2, box] and boxes[other, box] < boxes[other + 2, earlier]:
                stop = max(stop, boxes[axis + 2, earlier])
        boxes[axis + 2, box] += stop - boxes[axis, box]
        boxes[axis, box] = stop


@inner
def _refill(offer: Offer, lots: int, length: int, width: int, knives: int, count: int) -> tuple[int, float]:
    """Add to the first `count` trial boxes, a random space at a time, until none fits. Gives their count and value.

    The first `free` spaces are empty, and none lies inside another. A space that takes no lot is dropped.
    """
    boxes, spaces, left, dice = offer.ints[TRIAL:SPACES], offer.ints[SPACES:LEFT], offer.ints[LEFT], offer.dice
    thinnest = length + width
    for lot in range(lots):
        left[lot], thinnest = offer.copies[lot], min(thinnest, offer.length[lot], offer.width[lot])
    spaces[0, 0], spaces[1, 0], spaces[2, 0], spaces[3, 0] = 0, 0, length, width
    free, value, settled = 1, 0.0, 0
    by_density, noise = uniform(dice) < 0.5, uniform(dice)
    while True:
        while settled < count:
            left[boxes[LOT, settled]] -= 1
            value += offer.value[boxes[LOT, settled]]
            free = _occupy(spaces, free, boxes, settled, thinnest)
            settled += 1
        if free == 0 or count == knives:
            return count, value
        space = below(dice, free)
        long, wide = spaces[2, space] - spaces[0, space], spaces[3, space] - spaces[1, space]
        best = 0.0
        for lot in range(lots):
            for turn in range(1 + offer.turns[lot] if left[lot] else 0):
                along, across = offer.length[lot], offer.width[lot]
                if turn:
                    along, across = across, along
                if along <= long and across <= wide:
                    merit = offer.value[lot] / along / across if by_density else offer.value[lot]
                    merit *= (1 - noise * uniform(dice)) * (1 + max(along / long, across / wide))
                    if merit > best:
                        best, boxes[LOT, count], boxes[TURN, count] = merit, lot, turn
                        boxes[2, count], boxes[3, count] = along, across
        if best == 0:
            free -= 1
            _copy_box(spaces, free, spaces, space)
            continue
        for axis in range(2):
            # Against the side of the space that is nearer the sheet's edge, which keeps the emptiness together.
            extent, near, far = boxes[axis + 2, count], spaces[axis, space], spaces[axis + 2, space]
            boxes[axis, count] = near if near <= (width if axis else length) - far else far - extent
            boxes[axis + 2, count] = boxes[axis, count] + extent
        count += 1


@inner
def _occupy(spaces: Ints, free: int, boxes: Ints, box: int, thinnest: int) -> int:
    """Replace each space that the box overlaps by what is left on its four sides. Gives the number of spaces."""
    end, untouched = free, 0
    for space in range(free):
        apart = False
        for axis in range(2):
            apart |= boxes[axis, box] >= spaces[axis + 2, space] or boxes[axis + 2, box] <= spaces[axis, space]
        if apart:
            _copy_box(spaces, space, spaces, untouched)
            untouched += 1
            continue
        for side in range(4):
            if end < spaces.shape[1]:
                _copy_box(spaces, space, spaces, end)
                spaces[side, end] = boxes[(side + 2) % 4, box]
                end += spaces[side % 2 + 2, end] - spaces[side % 2, end] >= thinnest
    for space in range(free, end):
        inside = False
        for other in range(untouched + end - space - 1):
            outer = other if other < untouched else other - untouched + space + 1
            starts_within = spaces[0, outer] <= spaces[0, space] and spaces[1, outer] <= spaces[1, space]
            inside |= starts_within and spaces[2, outer] >= spaces[2, space] and spaces[3, outer] >= spaces[3, space]
        if not inside:
            _copy_box(spaces, space, spaces, untouched)
            untouched += 1
    return untouched
