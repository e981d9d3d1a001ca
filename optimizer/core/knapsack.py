"""The bounded knapsack, which fills a bar, a strip of a sheet, or a sheet with strips."""

from .kernels import Floats, Ints, inner
from .layout import sort_descending

# The first rows of an offer's scratch tables belong to `pack`.
SORTED, SMALLEST, PATH, TAKEN, BEST_PATH, BEST_TAKEN, PACK_INTS = range(7)
DENSITY, DEAREST, VALUE_BEFORE, PACK_FLOATS = range(4)
TIE = 1 + 1e-12


@inner
def pack(
    size: Ints,
    value: Floats,
    copies: Ints,
    items: int,
    room: int,
    knives: int,
    effort: int,
    take: Ints,
    ints: Ints,
    floats: Floats,
) -> tuple[float, bool]:
    """Set `take` to the most valuable choice of at most `knives` pieces. Gives its value and whether that is proven.

    Depth-first branch and bound, densest item first, for at most `effort` backtracks. It compares whole numbers and
    builds no table, so neither decimals nor long stock cost anything.
    """
    order, smallest, path, taken = ints[SORTED], ints[SMALLEST], ints[PATH], ints[TAKEN]
    best_path, best_taken = ints[BEST_PATH], ints[BEST_TAKEN]
    density, dearest, value_before = floats[DENSITY], floats[DEAREST], floats[VALUE_BEFORE]
    count = 0
    for item in range(items):
        take[item] = 0
        if size[item] <= room and copies[item] > 0 and value[item] > 0:
            order[count], density[count] = item, value[item] / size[item]
            count += 1
    sort_descending(density, order, count)
    density[count], dearest[count], smallest[count] = 0.0, 0.0, room + 1
    for at in range(count - 1, -1, -1):
        smallest[at] = min(smallest[at + 1], size[order[at]])
        dearest[at] = max(dearest[at + 1], value[order[at]])

    at = depth = best_depth = 0
    total = best = 0.0
    while True:
        while knives > 0 and room >= smallest[at] and total + min(room * density[at], knives * dearest[at]) > best:
            item = order[at]
            if size[item] <= room:
                pieces = min(copies[item], knives, room // size[item])
                path[depth], taken[depth], value_before[depth] = at, pieces, total
                depth += 1
                room, knives, total = room - pieces * size[item], knives - pieces, total + pieces * value[item]
            at += 1
        if total > best:
            best, best_depth = total * TIE, depth
            for step in range(depth):
                best_path[step], best_taken[step] = path[step], taken[step]
        effort -= 1
        promising = False
        while depth > 0 and not promising:
            at, pieces = path[depth - 1] + 1, taken[depth - 1] - 1
            item = order[at - 1]
            total = value_before[depth - 1] + pieces * value[item]
            promising = total + (room + size[item]) * density[at] > best
            # If giving up one piece cannot pay, giving up more cannot either.
            returned = 1 if promising else pieces + 1
            room, knives = room + returned * size[item], knives + returned
            taken[depth - 1] -= returned
            if taken[depth - 1] == 0:
                depth -= 1
        if not promising or effort < 0:
            break
    for step in range(best_depth):
        take[order[best_path[step]]] = best_taken[step]
    return best, not promising
