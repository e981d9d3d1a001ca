"""The checks between a problem's fields, each of which is well formed. Every fault is reported with its path."""

from collections.abc import Iterator
from typing import Any

from . import limits
from .declarations import SCOPE_WORDS, Fault, declarations_of
from .errors import ProblemError
from .exact import plain
from .problem_format import RULES, Defect, ProblemFields, Stock


def check_together(problem: ProblemFields) -> None:
    """Refuse fields that are each well formed but contradict one another."""
    faults = [*_misplaced_rules(problem), *_list_faults(problem), *_group_faults(problem)] or list(_crowding(problem))
    if faults:
        raise ProblemError(faults)


def _misplaced_rules(problem: ProblemFields) -> Iterator[Fault]:
    for name, rule in RULES.items():
        if rule.applies_to and not rule.applies(problem.kind, problem.cuts) and getattr(problem, name) != rule.default:
            yield name, f"applies to {SCOPE_WORDS[rule.applies_to]} only"
    if problem.kind == "bars":
        yield from _sheet_sizes("trims", problem.trims)
        yield from _sheet_sizes("remnants", problem.remnants)


def _sheet_sizes(path: str, record: Any) -> Iterator[Fault]:
    """The sizes in a bar's record that only a sheet can have. A size of 0 says nothing, and may stay."""
    if record is None:
        return
    record_type: type = type(record)
    for name, declaration in declarations_of(record_type).items():
        if declaration.applies_to == "sheets" and declaration.default is None and getattr(record, name):
            yield f"{path}.{name}", "applies to sheets only"


def _list_faults(problem: ProblemFields) -> Iterator[Fault]:
    sheets = problem.kind == "sheets"
    for name in ("stock", "parts"):
        seen = set()
        for index, entry in enumerate(getattr(problem, name)):
            if entry.id in seen:
                yield f"{name}[{index}].id", f"repeats the id {entry.id!r}"
            seen.add(entry.id)
            if sheets != (entry.width is not None):
                yield f"{name}[{index}].width", "is required for sheets" if sheets else "applies to sheets only"
    for index, part in enumerate(problem.parts):
        if part.max_quantity is not None and part.max_quantity < part.quantity:
            yield f"parts[{index}].max_quantity", f"is less than the quantity of {part.quantity}"
    for index, stock in enumerate(problem.stock):
        if problem.objective == "max_value" and stock.quantity is None:
            yield f"stock[{index}].quantity", "is required under max_value"
        if not sheets:
            yield from _sheet_sizes(f"stock[{index}].trims", stock.trims)
        for number, defect in enumerate(stock.defects):
            yield from _defect_faults(f"stock[{index}].defects[{number}]", defect, stock, sheets)


def _defect_faults(path: str, defect: Defect, stock: Stock, sheets: bool) -> Iterator[Fault]:
    """A defect may run past the edge, but one that misses the stock is a mistake."""
    if defect.x >= stock.length:
        yield f"{path}.x", f"lies outside the stock, which is {plain(stock.length)} long"
    if not sheets:
        yield from _sheet_sizes(path, defect)
        return
    if defect.y is None:
        yield f"{path}.y", "is required for sheets"
    elif stock.width is not None and defect.y >= stock.width:
        yield f"{path}.y", f"lies outside the stock, which is {plain(stock.width)} wide"
    if defect.width is None:
        yield f"{path}.width", "is required for sheets"


def _group_faults(problem: ProblemFields) -> Iterator[Fault]:
    if not problem.groups:
        return
    quantities = {part.id: part.quantity for part in problem.parts}
    group_of: dict[str, int] = {}
    for index, group in enumerate(problem.groups):
        if group.along == "width" and problem.kind == "bars":
            yield f"groups[{index}].along", "can be width for sheets only"
        first = group.parts[0]
        for number, part in enumerate(group.parts):
            path = f"groups[{index}].parts[{number}]"
            if part not in quantities:
                yield path, f"names {part!r}, which is not among the parts"
            elif part in group_of:
                yield path, f"names {part!r}, which is in groups[{group_of[part]}] already; give each its own id"
            elif first in quantities and quantities[part] != quantities[first]:
                counts = f"{part!r} has {quantities[part]:,} and {first!r} has {quantities[first]:,}"
                yield path, f"a group's parts need one quantity, but {counts}"
            group_of.setdefault(part, index)


def _crowding(problem: ProblemFields) -> Iterator[Fault]:
    """A solution lists every placement, so the parts on one piece of stock need a limit too."""
    limit = limits.MAX_PARTS_ON_ONE_PIECE
    if not problem.stock or (problem.max_parts_per_pattern or limit + 1) <= limit:
        return
    kerf = float(problem.kerf)

    def room(entry: Any) -> float:
        return (float(entry.length) + kerf) * (float(entry.width) + kerf if entry.width else 1)

    largest = max(problem.stock, key=room)
    left, fitting = room(largest), 0
    for size, index in sorted((room(part), index) for index, part in enumerate(problem.parts)):
        part = problem.parts[index]
        wanted = problem.most_of(part) if problem.objective == "max_value" else part.quantity
        copies = int(left // size) if wanted is None else min(wanted, int(left // size))
        left, fitting = left - copies * size, fitting + copies
    if fitting > limit:
        advice = "check the units, or set max_parts_per_pattern"
        yield "parts", f"{fitting:,} would fit on one {largest.id!r}, past the limit of {limit:,}; {advice}"
