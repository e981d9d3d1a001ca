"""Decides whether a plan can be cut and tells the truth about itself.

It works in exact decimals from the problem and the placements, and shares no geometry with the methods it checks.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from decimal import Decimal
from itertools import pairwise
from typing import NamedTuple

from .costs import cut_count, cut_length, plan_costs
from .exact import ONE, ZERO, exactly, plain
from .problem import Problem, Stock
from .replay import sawing_fault
from .solution import COMPLETE, WITHOUT_PLAN, Pattern, Solution

X_AXIS, Y_AXIS = 0, 1


class _Footprint(NamedTuple):
    """A part with one kerf added on its far sides: two parts are far enough apart if these do not overlap."""

    x: Decimal
    y: Decimal
    far_x: Decimal
    far_y: Decimal


@exactly
def verify(problem: Problem, solution: Solution) -> list[str]:
    """Every fault of the solution, in words; none means that it is valid.

    It checks placements, quantities, limits and figures, and replays the cuts. A pattern may leave its cuts out unless
    a rule depends on them. Of the leftovers only those that earn a credit are looked at, and `front` is not.
    """
    if solution.status in WITHOUT_PLAN:
        return [f"a solution that is {solution.status} must have no patterns"] if solution.patterns else []
    if solution.status not in (*COMPLETE, "partial"):
        return [f"the status {solution.status!r} is not known"]
    faults = [
        f"pattern {index}: {fault}"
        for index, pattern in enumerate(solution.patterns)
        if (fault := pattern_fault(problem, pattern) or sawing_fault(problem, pattern))
    ]
    return faults or [*_quantity_faults(problem, solution), *_figure_faults(problem, solution)]


def _quantity_faults(problem: Problem, solution: Solution) -> Iterator[str]:
    cut = solution.parts_cut
    stated = {shortage.part: shortage.quantity for shortage in solution.shortages}
    if len(stated) < len(solution.shortages) or not stated.keys() <= problem.part_by_id.keys():
        yield "the shortages name a part twice, or one that the problem does not have"
    if not all(shortage.reason and shortage.quantity > 0 for shortage in solution.shortages):
        yield "a shortage lacks its reason or its quantity"
    if bool(stated) != (solution.status == "partial"):
        yield f"the status is {solution.status} with {len(stated)} shortages"
    for part in problem.parts:
        missing, most = max(0, part.quantity - cut[part.id]), problem.most_of(part)
        if missing != stated.get(part.id, 0):
            yield f"part {part.id} is short by {missing}, but the plan says {stated.get(part.id, 0)}"
        if most is not None and cut[part.id] > most:
            yield f"part {part.id} is cut {cut[part.id]} times, and {most} is the most allowed"
    for stock_id, used in solution.stock_used.items():
        available = problem.stock_by_id[stock_id].quantity
        if available is not None and used > available:
            yield f"stock {stock_id} is used {used} times, and only {available} are there"
    if problem.max_patterns is not None and len(solution.patterns) > problem.max_patterns:
        yield f"{len(solution.patterns)} patterns pass max_patterns of {problem.max_patterns}"
    if problem.max_open_stacks is not None and (stacks := open_stacks(solution.patterns)) > problem.max_open_stacks:
        yield f"{stacks} stacks are open at once, and max_open_stacks is {problem.max_open_stacks}"


def open_stacks(patterns: Sequence[Pattern]) -> int:
    """The most stacks that are open at once. A part's is open from its first pattern to its last."""
    last = {placement.part: index for index, pattern in enumerate(patterns) for placement in pattern.placements}
    begun: set[str] = set()
    most = 0
    for index, pattern in enumerate(patterns):
        parts = {placement.part for placement in pattern.placements}
        begun |= parts
        most = max(most, len(begun))
        begun -= {part for part in parts if last[part] == index}
    return most


def _figure_faults(problem: Problem, solution: Solution) -> Iterator[str]:
    for name, actual in (
        ("cut_count", cut_count(problem, solution.patterns)),
        ("cut_length", cut_length(problem, solution.patterns)),
    ):
        if getattr(solution, name) not in (None, actual):
            yield f"the {name} is {actual}, but the plan says {getattr(solution, name)}"
    objective = plan_costs(problem, solution.patterns).total
    if solution.cost != objective:
        yield f"the cost is {plain(objective)}, but the plan says {solution.cost}"
    maximising = problem.objective == "max_value"
    if maximising:
        objective = sum((problem.part_by_id[part].value * cut for part, cut in solution.parts_cut.items()), ZERO)
        if solution.value != objective:
            yield f"the value is {plain(objective)}, but the plan says {solution.value}"
    if solution.status == "optimal" and solution.bound != objective:
        yield f"the plan is called optimal, but its bound is {solution.bound}"
    if solution.bound is not None and (solution.bound < objective if maximising else solution.bound > objective):
        yield f"the plan itself, at {plain(objective)}, disproves its bound of {plain(solution.bound)}"


@exactly
def pattern_fault(problem: Problem, pattern: Pattern) -> str | None:
    """The first reason why the pattern's parts cannot lie where they do, if there is one."""
    stock = problem.stock_by_id.get(pattern.stock)
    if stock is None:
        return f"stock {pattern.stock} is not in the problem"
    if type(pattern.count) is not int or pattern.count < 1:
        return "its count must be a whole number of at least 1"
    if not pattern.placements:
        return "it cuts no part"
    if problem.max_parts_per_pattern is not None and len(pattern.placements) > problem.max_parts_per_pattern:
        return f"its {len(pattern.placements)} parts pass max_parts_per_pattern of {problem.max_parts_per_pattern}"

    margins, kerf, footprints = problem.margins_of(stock), problem.kerf, []
    for placement in pattern.placements:
        part = problem.part_by_id.get(placement.part)
        if part is None:
            return f"part {placement.part} is not in the problem"
        if placement.rotated and (part.width is None or not part.rotate):
            return f"part {part.id} must not be rotated"
        along, across = part.length, part.width or ONE
        if placement.rotated:
            along, across = across, along
        x, y = placement.x, placement.y
        if not margins.left <= x <= stock.length - margins.right - along:
            return f"part {part.id} lies outside the usable length"
        if stock.width is not None and (y is None or not margins.bottom <= y <= stock.width - margins.top - across):
            return f"part {part.id} lies outside the usable width"
        y = y if stock.width is not None and y is not None else ZERO
        footprints.append(_Footprint(x, y, x + along + kerf, y + across + kerf))
    return (
        _layout_fault(problem, footprints)
        or _defect_fault(problem, stock, pattern, footprints)
        or _waste_fault(problem, stock, footprints)
        or _group_fault(problem, pattern, footprints)
    )


def _defect_fault(problem: Problem, stock: Stock, pattern: Pattern, footprints: list[_Footprint]) -> str | None:
    for defect in stock.defects:
        x, y = defect.x, defect.y or ZERO
        far_x, far_y = x + defect.length, y + (defect.width or ONE)
        for placement, at in zip(pattern.placements, footprints, strict=True):
            # The blade may pass through a defect, so the kerf does not count.
            if at.x < far_x and x < at.far_x - problem.kerf and at.y < far_y and y < at.far_y - problem.kerf:
                return f"part {placement.part} covers a defect"
    return None


def _waste_fault(problem: Problem, stock: Stock, footprints: list[_Footprint]) -> str | None:
    if problem.max_waste is None:
        return None
    margins = problem.margins_of(stock)
    taken = sum(footprint.far_x - footprint.x for footprint in footprints) - problem.kerf
    waste = stock.length - margins.left - margins.right - taken
    if waste > problem.max_waste:
        return f"it leaves {plain(waste)}, and max_waste is {plain(problem.max_waste)}"
    return None


def _group_fault(problem: Problem, pattern: Pattern, footprints: list[_Footprint]) -> str | None:
    """Wherever a part of a group lies, the next one begins a kerf further on, and the other way round."""
    if not problem.groups:
        return None
    lying = defaultdict(list)
    for placement, footprint in zip(pattern.placements, footprints, strict=True):
        if placement.part in problem.group_by_part:
            if placement.rotated:
                return f"part {placement.part} is in a group, and so must not be rotated"
            lying[placement.part].append(footprint)
    for group in dict.fromkeys(problem.group_by_part[part] for part in list(lying)):
        for part, following in pairwise(group.parts):
            ends = {(at.far_x, at.y) if group.along == "length" else (at.x, at.far_y) for at in lying[part]}
            if ends != {(at.x, at.y) for at in lying[following]}:
                return f"part {following} does not follow part {part} as their group asks"
    return None


def _layout_fault(problem: Problem, footprints: list[_Footprint]) -> str | None:
    # Parts that edge-to-edge cuts can separate do not overlap, so the slower test runs only on the others.
    rounds = _rounds_of_cuts(footprints, Y_AXIS if problem.first_cut == "rip" else X_AXIS)
    allowed = problem.max_stages or len(footprints) + 1
    if rounds is not None:
        if rounds > allowed and problem.first_cut is None:
            rounds = min(rounds, _rounds_of_cuts(footprints, Y_AXIS) or rounds)
        return None if rounds <= allowed else f"it takes {rounds} stages, and max_stages is {allowed}"
    if _any_overlap(footprints):
        return "two parts overlap or leave no room for the kerf"
    return None if problem.cuts == "free" else "edge-to-edge cuts cannot separate its parts"


def _rounds_of_cuts(footprints: list[_Footprint], axis: int) -> int | None:
    """Cut every piece wherever possible, turn, and repeat until each holds one part. None if that stalls."""
    pieces, rounds = [footprints], 0
    while pieces := [piece for piece in pieces if len(piece) > 1]:
        following = []
        for piece in pieces:
            slices = _slices(piece, axis)
            if len(slices) == 1 and rounds > 0:
                return None
            following += slices
        pieces, rounds, axis = following, rounds + 1, 1 - axis
    return rounds


def _slices(piece: list[_Footprint], axis: int) -> list[list[_Footprint]]:
    slices: list[list[_Footprint]] = []
    reach = -ONE
    for footprint in sorted(piece, key=lambda footprint: footprint[axis]):
        if footprint[axis] >= reach:
            slices.append([footprint])
        else:
            slices[-1].append(footprint)
        reach = max(reach, footprint[axis + 2])
    return slices


def _any_overlap(footprints: list[_Footprint]) -> bool:
    ordered = sorted(footprints)
    for index, one in enumerate(ordered):
        for later in range(index + 1, len(ordered)):
            other = ordered[later]
            if other.x >= one.far_x:
                break
            if other.y < one.far_y and one.y < other.far_y:
                return True
    return False
