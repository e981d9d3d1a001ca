"""Why a planner's own patterns cannot be cut: in a planner's words, and with the path of the part at fault.

The verifier has the last word here too. This module only finds the common faults first, to say more about them.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from decimal import Decimal
from typing import NamedTuple

from eventlog.errors import Fault, Invalid, Path
from optimizer.core import Pattern, Placement, Problem, Stock
from optimizer.core.cuts import make_pattern
from optimizer.core.exact import ONE, ZERO, exactly, plain
from optimizer.core.replay import sawing_fault
from optimizer.core.verifier import open_stacks, pattern_fault

# The verifier's words for a layout that no panel saw can cut, and what a planner can do about it.
ADVICE = {
    "edge-to-edge": "every cut of this saw runs from edge to edge, so line the parts up in strips",
    "max_stages": "a stage is one round of parallel cuts, so line the parts up in fewer, plainer strips",
    "min_strip": "the saw's clamps cannot hold it, so leave more room beside its parts",
}


class _Outline(NamedTuple):
    """Where a part lies, and the index of its placement. A bar is one unit wide."""

    x: Decimal
    y: Decimal
    far_x: Decimal
    far_y: Decimal
    place: int


@exactly
def sawn_patterns(problem: Problem, patterns: Sequence[Pattern], known: Sequence[Pattern], field: str) -> list[Pattern]:
    """The patterns with their cuts and leftovers, or Invalid with every fault. The `known` ones have their cuts."""
    faults, sawn = list(_count_faults(problem, patterns, field)), []
    with_cuts = {(one.stock, one.count, one.placements): one for one in known}
    for index, pattern in enumerate(patterns):
        found = list(_placing_faults(problem, pattern))
        cause = None if found else pattern_fault(problem, pattern)
        if not found and not cause:
            pattern = with_cuts.get((pattern.stock, pattern.count, pattern.placements)) or _sawn(problem, pattern)
            cause = sawing_fault(problem, pattern)
            sawn.append(pattern)
        if cause:
            found.append(Fault((), _with_advice(cause)))
        faults += [Fault(_path(field, index, *fault.path), fault.message) for fault in found]
    if faults:
        raise Invalid(dict.fromkeys(faults))
    return sawn


def _path(field: str, *steps: str | int) -> Path:
    """`keep` has nothing inside its entries to point at."""
    return (field, *steps) if field == "patterns" else (field,)


def _with_advice(cause: str) -> str:
    advice = next((f": {advice}" for sign, advice in ADVICE.items() if sign in cause), "")
    return f"the pattern cannot be cut, because {cause}{advice}"


def _sawn(problem: Problem, pattern: Pattern) -> Pattern:
    placements = pattern.placements
    if problem.kind == "bars":  # labels and feeders take a bar's parts as they come off
        placements = tuple(sorted((replace(one, y=None) for one in placements), key=lambda one: one.x))
    return make_pattern(problem, problem.stock_by_id[pattern.stock], pattern.count, placements)


def _count_faults(problem: Problem, patterns: Sequence[Pattern], field: str) -> Iterator[Fault]:
    """Each is laid at the door of the pattern that passes the limit."""
    used: Counter[str] = Counter()
    cut: Counter[str] = Counter()
    over: dict[tuple[str, str], Path] = {}
    for index, pattern in enumerate(patterns):
        used[pattern.stock] += pattern.count
        stock = problem.stock_by_id.get(pattern.stock)
        if stock and stock.quantity is not None and used[stock.id] > stock.quantity:
            over.setdefault(("stock", stock.id), _path(field, index, "count"))
        for place, placement in enumerate(pattern.placements):
            cut[placement.part] += pattern.count
            part = problem.part_by_id.get(placement.part)
            if part and (most := problem.most_of(part)) is not None and cut[part.id] > most:
                over.setdefault(("part", part.id), _path(field, index, "placements", place))
    for (kind, key), path in over.items():
        if kind == "stock":
            there = problem.stock_by_id[key].quantity
            yield Fault(path, f"the patterns take {used[key]:,} of stock {key}, and the plan can have {there:,}")
        else:
            most = problem.most_of(problem.part_by_id[key])
            name = _name(problem, key)
            yield Fault(path, f"the patterns cut {cut[key]:,} of {name}, and the orders allow at most {most:,}")
    if problem.max_patterns is not None and len(patterns) > problem.max_patterns:
        yield Fault((field,), f"there are {len(patterns)} patterns, and max_patterns is {problem.max_patterns}")
    if problem.max_open_stacks is not None and (stacks := open_stacks(patterns)) > problem.max_open_stacks:
        most = problem.max_open_stacks
        yield Fault((field,), f"in this order {stacks} stacks are open at once, and max_open_stacks is {most}")


def _placing_faults(problem: Problem, pattern: Pattern) -> Iterator[Fault]:
    """Their paths begin inside the pattern."""
    stock = problem.stock_by_id.get(pattern.stock)
    if stock is None:
        yield Fault(("stock",), f"the plan has no stock {pattern.stock!r} to cut from")
        return
    outlines = []
    for place, placement in enumerate(pattern.placements):
        if fault := _misnamed(problem, placement):
            yield Fault(("placements", place, *fault.path), fault.message)
            continue
        outline = _outline(problem, placement, place)
        if fault := _misplaced(problem, stock, outline):
            yield Fault(("placements", place, *fault.path), f"{_name(problem, placement.part)} {fault.message}")
        outlines.append(outline)
    for one, other, gap in _too_close(outlines, problem.kerf):
        first, second = (_name(problem, pattern.placements[at.place].part) for at in (one, other))
        if gap < 0:
            message = f"{first} overlaps {second}"
        else:
            message = (
                f"{first} is {_size(problem, gap)} from {second}, and the kerf takes {_size(problem, problem.kerf)}"
            )
        yield Fault(("placements", one.place), message)


def _misnamed(problem: Problem, placement: Placement) -> Fault | None:
    part = problem.part_by_id.get(placement.part)
    if part is None:
        return Fault(("part",), f"the plan has no part {placement.part!r} to cut")
    if part.width is None:
        if placement.rotated:
            return Fault(("rotated",), "a part of a bar cannot be turned")
        return Fault(("y",), "applies to sheets only") if placement.y else None
    if placement.rotated and not part.rotate:
        return Fault(("rotated",), f"{_name(problem, part.id)} must follow the grain, so it cannot be turned")
    return Fault(("y",), "is required for sheets") if placement.y is None else None


def _outline(problem: Problem, placement: Placement, place: int) -> _Outline:
    part = problem.part_by_id[placement.part]
    along, across = part.length, part.width or ONE
    if placement.rotated:
        along, across = across, along
    x, y = placement.x, placement.y or ZERO
    return _Outline(x, y, x + along, y + across, place)


def _misplaced(problem: Problem, stock: Stock, at: _Outline) -> Fault | None:
    margins = problem.margins_of(stock)
    # For each edge: the coordinate to change, the room that the part leaves there, and the trim.
    edges = [("x", at.x, margins.left), ("x", stock.length - at.far_x, margins.right)]
    if stock.width is not None:
        edges += [("y", at.y, margins.bottom), ("y", stock.width - at.far_y, margins.top)]
    for axis, room, trim in edges:
        if room < 0:
            return Fault((axis,), f"reaches {_size(problem, -room)} outside stock {stock.id}")
        if room < trim:
            return Fault((axis,), f"reaches {_size(problem, trim - room)} into the trim of {_size(problem, trim)}")
    for defect in stock.defects:
        y = defect.y or ZERO
        flaw = _Outline(defect.x, y, defect.x + defect.length, y + (defect.width or ONE), 0)
        if _gap(at, flaw) < 0:
            return Fault((), f"covers a defect of stock {stock.id}")
    return None


def _gap(one: _Outline, other: _Outline) -> Decimal:
    """The room for a blade between the two. It is below zero if they overlap."""
    return max(one.x - other.far_x, other.x - one.far_x, one.y - other.far_y, other.y - one.far_y)


def _too_close(outlines: Sequence[_Outline], kerf: Decimal) -> Iterator[tuple[_Outline, _Outline, Decimal]]:
    """For each part, the first that it leaves no kerf to. The one that is listed later comes first."""
    ordered = sorted(outlines)
    for index, one in enumerate(ordered):
        for later in range(index + 1, len(ordered)):
            other = ordered[later]
            if other.x >= one.far_x + kerf:
                break
            if (gap := _gap(one, other)) < kerf:
                yield (one, other, gap) if one.place > other.place else (other, one, gap)
                break


def _name(problem: Problem, part_id: str) -> str:
    """A part that has no name of its own is named by its size, which its id says already."""
    name = problem.part_by_id[part_id].name or ""
    return f"part {part_id} ({name})" if any(map(str.isalpha, name)) else f"part {part_id}"


def _size(problem: Problem, size: Decimal) -> str:
    """Never rounded to a fraction, since the smallest miss is still one."""
    return f"{plain(size)} {problem.unit}"
