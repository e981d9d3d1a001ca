"""The optimum under the shop rules, by trying every cut at every whole position. For tiny problems only.

It takes exact quantities and no groups, and credits a remnant only where a whole piece is clear of defects.
"""

from fractions import Fraction
from functools import cache
from itertools import product
from math import inf


def _every_sawing(problem, stock):
    """(copies of each part, cuts, kept size) for every way to saw one piece that is worth knowing."""
    kerf, sheets = int(problem.kerf), problem.kind == "sheets"
    left, right, bottom, top = map(int, problem.margins_of(stock))
    length, width = int(stock.length), int(stock.width or 1)
    usable = (left, bottom, length - right, width - top)
    defects = [(d.x, d.y or 0, d.x + d.length, (d.y or 0) + (d.width or 1)) for d in stock.defects]
    first_axis = {"cross": 0, "rip": 1}.get(problem.first_cut)
    most = [part.quantity for part in problem.parts]
    nothing = (0,) * len(most)

    def uncut(box):
        x, y, far_x, far_y = max(box[0], usable[0]), max(box[1], usable[1]), *map(min, box[2:], usable[2:])
        sides = far_x - x, far_y - y
        if min(sides) <= 0 or any(a < far_x and x < c and b < far_y and y < d for a, b, c, d in defects):
            return {(nothing, 0): 0}
        kept = sides[0] * sides[1] if problem.keeps(sides[0], sides[1] if sheets else None) else 0
        found = {(nothing, 0): kept}
        for index, part in enumerate(problem.parts):
            size = part.length, part.width or 1
            if (x, y, far_x, far_y) == box and (sides == size or (sheets and part.rotate and sides == size[::-1])):
                found[(*nothing[:index], 1, *nothing[index + 1 :]), 0] = 0
        return found

    def cut(box, axis, stage, last_axis):
        for at in range(box[axis] + 1 - kerf, box[axis + 2]):
            if stage:
                now = stage + (axis != last_axis)
            else:
                now = 0 if at + kerf <= usable[axis] else 1 if first_axis in (None, axis) else 2
            near, far = list(box), list(box)
            near[axis + 2], far[axis] = at, at + kerf
            halves = sawings(tuple(near), now, axis).items(), sawings(tuple(far), now, axis).items()
            for ((these, cuts), kept), ((those, more_cuts), more_kept) in product(*halves):
                copies = tuple(map(sum, zip(these, those, strict=True)))
                if all(map(int.__le__, copies, most)) and (sum(copies) < 2 or now <= (problem.max_stages or now)):
                    yield (copies, cuts + more_cuts + 1), kept + more_kept

    @cache
    def sawings(box, stage, last_axis):
        if box[0] >= box[2] or box[1] >= box[3]:
            return {(nothing, 0): 0}
        if stage == 1 and box[last_axis + 2] - box[last_axis] < (problem.min_strip or 0):
            return {(nothing, 0): uncut(box)[nothing, 0]}
        ways = [*uncut(box).items(), *cut(box, 0, stage, last_axis), *(cut(box, 1, stage, last_axis) if sheets else ())]
        best, most_kept = {}, {}
        for (copies, cuts), kept in sorted(ways, key=lambda way: (way[0], -way[1])):
            if kept > most_kept.get(copies, -1):
                best[copies, cuts] = most_kept[copies] = kept
        return best

    for (copies, cuts), kept in sawings((0, 0, length, width), 0, 0).items():
        taken = sum((part.length + kerf) * count for part, count in zip(problem.parts, copies, strict=True)) - kerf
        too_wasteful = problem.max_waste is not None and usable[2] - left - taken > problem.max_waste
        if 0 < sum(copies) <= (problem.max_parts_per_pattern or inf) and not too_wasteful:
            yield copies, cuts, kept


def least_cost(problem):
    """A Fraction, or infinity if no plan cuts every part."""
    ordered = tuple(part.quantity for part in problem.parts)
    credit = Fraction(problem.remnants.credit) if problem.remnants else 0
    layouts = [(kind, *way) for kind, stock in enumerate(problem.stock) for way in _every_sawing(problem, stock)]

    @cache
    def rest(wanted, supply):
        if not any(wanted):
            return 0
        best = inf
        for kind, copies, cuts, kept in layouts:
            stacks = sum(
                0 < left < all_ or count > 0 for left, all_, count in zip(wanted, ordered, copies, strict=True)
            )
            if stacks > (problem.max_open_stacks or stacks):
                continue
            stock = problem.stock[kind]
            piece = Fraction(stock.price) * (1 - credit * kept / Fraction(stock.size))
            for run in range(1, min(supply[kind], *(w // c for w, c in zip(wanted, copies, strict=True) if c)) + 1):
                cost = run * piece + Fraction(problem.setup_cost + problem.cut_cost * cuts * problem.books(run))
                left = tuple(before - run * count for before, count in zip(wanted, copies, strict=True))
                best = min(best, cost + rest(left, (*supply[:kind], supply[kind] - run, *supply[kind + 1 :])))
        return best

    return rest(ordered, tuple(sum(ordered) if stock.quantity is None else stock.quantity for stock in problem.stock))
