"""An allowance in a column of its own, which the user has said to add to the sizes."""

from decimal import Decimal
from functools import partial

from optimizer.core.limits import MAX_SIZE

from .cells import Cell, shown
from .contents import is_nothing
from .entries import Entry
from .errors import CellError
from .sizes import millimetres, parse_size


def with_allowance(entry: Entry, side: str, size: Decimal, unit: str) -> Decimal:
    """`side` is "length" or "width", and `unit` is the one in which the row's length was written."""
    for role in ("allowance", f"{side}_allowance"):
        if entry.has(role) and not is_nothing(entry.cell(role)):
            size += entry.read(role, partial(_in_mm, entry, role, unit)) or 0
            if size > MAX_SIZE:
                raise entry.error(role, f"with its allowance, the {side} is past the limit of {MAX_SIZE:,} mm")
            entry.habits.say(f"The column {shown(entry.columns.name(role))} was added once to the {side}.")
    return size


def _in_mm(entry: Entry, role: str, length_unit: str, cell: Cell) -> Decimal:
    stated = entry.columns.units.get(role)
    written = cell.removeprefix("+").strip() if isinstance(cell, str) else cell
    size = parse_size(
        written, entry.habits.decimal_mark, stated or length_unit, mark_is_stated=bool(entry.options.decimal)
    )
    if size.amount < 0:
        raise CellError(f"{shown(cell)} is negative")
    unit = size.unit or stated
    # Beside metres, centimetres or feet, an allowance is often in a smaller unit.
    if size.amount and not unit and length_unit not in ("mm", "in"):
        smaller = "in" if length_unit == "ft" else "mm"
        message = f"the allowance names no unit, and the length is in {length_unit}"
        raise CellError(message, "meaning", f"{role}={smaller}", f"{role}={length_unit}")
    return millimetres(size.amount, unit or length_unit)
