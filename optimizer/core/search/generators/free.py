"""The pattern generator for routers, where parts may interlock."""

from math import log
from typing import NamedTuple

from ...chance import below, uniform
from ...kernels import Ints, inner, pointed_to
from ...layout import FREE, GridRules, PartOffer, X, Y, write_row

# The rows of a set of boxes. For an axis, 0 or 1, its sides are NEAR + axis and FAR + axis.
NEAR_X, NEAR_Y, FAR_X, FAR_Y, ITEM, TURN, BOX_ROWS = range(7)
NEAR, FAR = NEAR_X, FAR_X
# Where each set begins in the offer's scratch table.
KEPT, TRIAL, SPACES, LEFT = range(0, 4 * BOX_ROWS, BOX_ROWS)


class RouterTuning(NamedTuple):
    """Fuller sheets against the time for each."""

    work_per_effort: int = 400  # in comparisons of two boxes
    work_per_step: int = 20  # what a step costs besides those
    heat: float = 0.25  # at first a step may lose this share of an average part's value
    patch: float = 0.4  # the furthest that a cleared patch reaches, as a share of the sheet's side
    strays: float = 0.7  # boxes outside the patch that go too, on average


TUNING = RouterTuning()


@pointed_to
def fill_free(offer: PartOffer, items: int, length: int, width: int, rules: GridRules, effort: int, rows: Ints) -> int:
    """Anneal one sheet: clear a patch, push the rest into a corner, and refill the maximal empty rectangles.

    The kept and the trial boxes never overlap or leave the sheet, and `rows` always holds the best set so far.
    """
    kept, trial, rng = offer.ints[KEPT:TRIAL], offer.ints[TRIAL:SPACES], offer.rng
    kept_count = written = work = 0
    kept_value = best_value = 0.0
    allowance = TUNING.work_per_effort * effort
    while work <= allowance:
        count = _clear_patch(kept, kept_count, trial, length, width, rng)
        for axis in range(2):
            if uniform(rng) < 0.5:
                _mirror(trial, count, axis, width if axis else length)
        first = below(rng, 2)
        for push in range(below(rng, 4)):
            _push(trial, count, (first + push) % 2)
        count, value = _refill(offer, items, length, width, rules.knives, count)
        work += count * count + 2 * items + TUNING.work_per_step
        temperature = TUNING.heat * best_value / max(1, written) * (1 - work / allowance)
        if value >= kept_value + temperature * log(uniform(rng)):
            kept_count, kept_value = count, value
            for box in range(count):
                _copy_box(trial, box, kept, box)
        if value > best_value:
            written, best_value = count, value
            for push in range(4):
                _push(trial, count, push % 2)
            for box in range(count):
                write_row(rows, box, trial[ITEM, box], trial[TURN, box], FREE)
                rows[box, X], rows[box, Y] = trial[NEAR_X, box], trial[NEAR_Y, box]
            if _all_placed(offer, items):
                break
    return written


@inner
def _all_placed(offer: PartOffer, items: int) -> bool:
    left = 0
    for item in range(items):
        left += offer.ints[LEFT, item]
    return left == 0


@inner
def _copy_box(source: Ints, index: int, target: Ints, to: int) -> None:
    for row in range(BOX_ROWS):
        target[row, to] = source[row, index]


@inner
def _clear_patch(kept: Ints, count: int, trial: Ints, length: int, width: int, rng: Ints) -> int:
    """Copy the kept boxes to the trial, less those that a random rectangle touches and about one more."""
    x, y = uniform(rng) * length, uniform(rng) * width
    reach_x, reach_y = TUNING.patch * uniform(rng) ** 2 * length, TUNING.patch * uniform(rng) ** 2 * width
    stay = 0
    for box in range(count):
        near_x = kept[NEAR_X, box] < x + reach_x and kept[FAR_X, box] > x - reach_x
        near_y = kept[NEAR_Y, box] < y + reach_y and kept[FAR_Y, box] > y - reach_y
        if not (near_x and near_y) and uniform(rng) * count > TUNING.strays:
            _copy_box(kept, box, trial, stay)
            stay += 1
    return stay


@inner
def _mirror(boxes: Ints, count: int, axis: int, room: int) -> None:
    """Flip the sheet, so that the pushes that follow gather the boxes in another corner."""
    for box in range(count):
        boxes[NEAR + axis, box], boxes[FAR + axis, box] = room - boxes[FAR + axis, box], room - boxes[NEAR + axis, box]


@inner
def _push(boxes: Ints, count: int, axis: int) -> None:
    """Slide each box towards the origin along the axis, nearest first, until it touches something."""
    other = 1 - axis
    for box in range(count):
        nearest = box
        for later in range(box + 1, count):
            if boxes[NEAR + axis, later] < boxes[NEAR + axis, nearest]:
                nearest = later
        for row in range(BOX_ROWS):
            boxes[row, box], boxes[row, nearest] = boxes[row, nearest], boxes[row, box]
        stop = 0
        for earlier in range(box):
            if (
                boxes[NEAR + other, earlier] < boxes[FAR + other, box]
                and boxes[NEAR + other, box] < boxes[FAR + other, earlier]
            ):
                stop = max(stop, boxes[FAR + axis, earlier])
        boxes[FAR + axis, box] += stop - boxes[NEAR + axis, box]
        boxes[NEAR + axis, box] = stop


@inner
def _refill(offer: PartOffer, items: int, length: int, width: int, knives: int, count: int) -> tuple[int, float]:
    """Add to the first `count` trial boxes, a random space at a time, until none fits. Gives their count and value.

    The first `free` spaces are empty, and none lies inside another. A space that takes no item is dropped.
    """
    boxes, spaces, left, rng = offer.ints[TRIAL:SPACES], offer.ints[SPACES:LEFT], offer.ints[LEFT], offer.rng
    thinnest = length + width
    for item in range(items):
        left[item], thinnest = offer.copies[item], min(thinnest, offer.length[item], offer.width[item])
    spaces[NEAR_X, 0], spaces[NEAR_Y, 0], spaces[FAR_X, 0], spaces[FAR_Y, 0] = 0, 0, length, width
    free, value, settled = 1, 0.0, 0
    by_density, noise = uniform(rng) < 0.5, uniform(rng)
    while True:
        while settled < count:
            left[boxes[ITEM, settled]] -= 1
            value += offer.value[boxes[ITEM, settled]]
            free = _occupy(spaces, free, boxes, settled, thinnest)
            settled += 1
        if free == 0 or count == knives:
            return count, value
        space = below(rng, free)
        long, wide = spaces[FAR_X, space] - spaces[NEAR_X, space], spaces[FAR_Y, space] - spaces[NEAR_Y, space]
        best = 0.0
        for item in range(items):
            if left[item] == 0:
                continue
            for turn in range(1 + offer.turns[item]):
                along, across = offer.length[item], offer.width[item]
                if turn:
                    along, across = across, along
                if along <= long and across <= wide:
                    merit = offer.value[item] / along / across if by_density else offer.value[item]
                    merit *= (1 - noise * uniform(rng)) * (1 + max(along / long, across / wide))
                    if merit > best:
                        best, boxes[ITEM, count], boxes[TURN, count] = merit, item, turn
                        boxes[FAR_X, count], boxes[FAR_Y, count] = along, across
        if best == 0:
            free -= 1
            _copy_box(spaces, free, spaces, space)
            continue
        for axis in range(2):
            # Against the side of the space that is nearer the sheet's edge, which keeps the emptiness together.
            extent, near, far = boxes[FAR + axis, count], spaces[NEAR + axis, space], spaces[FAR + axis, space]
            boxes[NEAR + axis, count] = near if near <= (width if axis else length) - far else far - extent
            boxes[FAR + axis, count] = boxes[NEAR + axis, count] + extent
        count += 1


@inner
def _occupy(spaces: Ints, free: int, boxes: Ints, box: int, thinnest: int) -> int:
    """Replace each space that the box overlaps by what is left on its four sides. Gives the number of spaces."""
    end, untouched = free, 0
    for space in range(free):
        apart = False
        for axis in range(2):
            apart |= (
                boxes[NEAR + axis, box] >= spaces[FAR + axis, space]
                or boxes[FAR + axis, box] <= spaces[NEAR + axis, space]
            )
        if apart:
            _copy_box(spaces, space, spaces, untouched)
            untouched += 1
            continue
        for side in range(4):
            if end < spaces.shape[1]:
                _copy_box(spaces, space, spaces, end)
                spaces[side, end] = boxes[(side + 2) % 4, box]
                end += spaces[FAR + side % 2, end] - spaces[NEAR + side % 2, end] >= thinnest
    for space in range(free, end):
        inside = False
        for other in range(untouched + end - space - 1):
            outer = other if other < untouched else other - untouched + space + 1
            starts_within = (
                spaces[NEAR_X, outer] <= spaces[NEAR_X, space] and spaces[NEAR_Y, outer] <= spaces[NEAR_Y, space]
            )
            ends_within = spaces[FAR_X, outer] >= spaces[FAR_X, space] and spaces[FAR_Y, outer] >= spaces[FAR_Y, space]
            inside |= starts_within and ends_within
        if not inside:
            _copy_box(spaces, space, spaces, untouched)
            untouched += 1
    return untouched
