"""The rules that make a problem acceptable. Every fault is reported with its path."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from difflib import get_close_matches
from typing import TYPE_CHECKING, Any

from . import fields, limits
from .errors import ProblemError
from .units import UNITS

if TYPE_CHECKING:
    from .problem import Problem

Fault = tuple[str, str]

PROBLEM_FIELDS: dict[str, fields.Reader] = {
    "kind": fields.one_of("bars", "sheets"),
    "unit": fields.one_of(*UNITS),
    "objective": fields.one_of("min_cost", "max_value"),
    "kerf": fields.margin,
    "trim": fields.margin,
    "cuts": fields.one_of("guillotine", "free"),
    "max_stages": fields.whole(1),
    "setup_cost": fields.money,
    "max_patterns": fields.whole(1),
    "max_parts_per_pattern": fields.whole(1),
    "allow_surplus": fields.flag,
}
STOCK_FIELDS: dict[str, fields.Reader] = {
    "id": fields.text,
    "length": fields.size,
    "width": fields.size,
    "cost": fields.money,
    "quantity": fields.whole(0),
    "trim": fields.margin,
}
PART_FIELDS: dict[str, fields.Reader] = {
    "id": fields.text,
    "name": fields.text,
    "length": fields.size,
    "width": fields.size,
    "quantity": fields.whole(0),
    "max_quantity": fields.whole(0),
    "rotate": fields.flag,
    "value": fields.money,
    "priority": fields.whole(-limits.MAX_QUANTITY),
}
# For each list: its entries' readers, their required fields, and the most entries.
LISTS = {
    "stock": (STOCK_FIELDS, ("id", "length"), limits.MAX_STOCK_TYPES),
    "parts": (PART_FIELDS, ("id", "length", "quantity"), limits.MAX_PART_TYPES),
}
OPTIONAL = ("max_stages", "max_patterns", "max_parts_per_pattern")


def arguments(data: Any) -> tuple[dict[str, Any], list[Fault]]:
    """The JSON form as arguments for Problem, which checks their values, and a fault for each unknown field."""
    if not isinstance(data, Mapping):
        raise ProblemError([("", "a problem must be a JSON object with kind, stock and parts")])
    known = [*PROBLEM_FIELDS, *LISTS]
    given = {name: data[name] for name in known if data.get(name) is not None}
    return dict.fromkeys(("kind", *LISTS)) | given, [_unknown("", name, known) for name in data if name not in known]


def cleaned(given: Mapping[str, Any], stock_type: type, part_type: type) -> dict[str, Any]:
    """Every field of a problem in its proper type. Stock and parts may be given as records or as mappings."""
    faults: list[Fault] = []
    required = tuple(name for name in PROBLEM_FIELDS if name not in OPTIONAL)
    clean = _record("", {name: given[name] for name in PROBLEM_FIELDS}, PROBLEM_FIELDS, required, faults)
    for name, record_type in (("stock", stock_type), ("parts", part_type)):
        clean[name] = _entries(name, given[name], record_type, faults)
    if faults:
        raise ProblemError(faults)
    return clean


def _entries(name: str, entries: Any, record_type: type, faults: list[Fault]) -> tuple[Any, ...]:
    readers, required, most = LISTS[name]
    if not isinstance(entries, list | tuple):
        faults.append((name, "is required" if entries is None else "must be a list"))
        return ()
    if len(entries) > most:
        faults.append((name, f"has {len(entries):,} entries, past the limit of {most:,}"))
        return ()
    records = []
    for index, entry in enumerate(entries):
        values = vars(entry) if isinstance(entry, record_type) else entry
        if not isinstance(values, Mapping):
            faults.append((f"{name}[{index}]", "must be a JSON object"))
            continue
        clean = _record(f"{name}[{index}].", values, readers, required, faults)
        if not faults:
            records.append(record_type(**clean))
    return tuple(records)


def _record(
    prefix: str,
    values: Mapping[str, Any],
    readers: Mapping[str, fields.Reader],
    required: tuple[str, ...],
    faults: list[Fault],
) -> dict[str, Any]:
    clean = {}
    for name, value in values.items():
        if name not in readers:
            faults.append(_unknown(prefix, name, list(readers)))
        elif value is not None:
            try:
                clean[name] = readers[name](value)
            except ValueError as error:
                faults.append((prefix + name, str(error)))
    faults += [(prefix + name, "is required") for name in required if values.get(name) is None]
    return clean


def _unknown(prefix: str, name: Any, known: list[str]) -> Fault:
    shown = str(name)[:60]
    near = get_close_matches(shown, known, n=1)
    return prefix + shown, "is not a known field" + (f"; did you mean {near[0]}?" if near else "")


def check_together(problem: Problem) -> None:
    """Refuse fields that are each well formed but contradict one another."""
    faults = list(_contradictions(problem)) or list(_crowding(problem))
    if faults:
        raise ProblemError(faults)


def _contradictions(problem: Problem) -> Iterator[Fault]:
    sheets = problem.kind == "sheets"
    if not sheets and problem.cuts == "free":
        yield "cuts", "applies to sheets only"
    if problem.max_stages is not None and (not sheets or problem.cuts == "free"):
        yield "max_stages", "applies to guillotine cuts of sheets only"
    for name in LISTS:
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
    if problem.objective == "max_value":
        for index, stock in enumerate(problem.stock):
            if stock.quantity is None:
                yield f"stock[{index}].quantity", "is required under max_value"


def _crowding(problem: Problem) -> Iterator[Fault]:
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
