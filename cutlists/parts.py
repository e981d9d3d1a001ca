"""Cut lists: parts to cut."""

from collections.abc import Iterator, Sequence
from typing import Protocol

from optimizer.core.limits import MAX_QUANTITY

from .allowances import with_allowance
from .details import DETAIL_ROLES, details_of
from .entries import Entry, SkipRow
from .errors import Fault
from .grain import grain_of, may_turn
from .measuring import Tape
from .options import ReadOptions
from .reading import COMMON_ROLES, Walk
from .records import PartRow, Reading
from .vocabulary import ALLOWANCE_ROLES

PART_ROLES = (*COMMON_ROLES, "max_quantity", "name", "rotate", "grain", "kind", *DETAIL_ROLES, "sets", *ALLOWANCE_ROLES)


class Sized(Protocol):
    @property
    def row(self) -> int: ...
    @property
    def material(self) -> str | None: ...
    @property
    def width(self) -> object: ...


def read_parts(content: bytes, file_name: str = "", options: ReadOptions | None = None) -> Reading[PartRow]:
    """The parts of a CSV, TSV, XLSX, XLS or ODS file. Raises CutListError rather than guess."""
    walk: Walk[PartRow] = Walk(content, file_name, options or ReadOptions(), PART_ROLES)
    walk.read(part_of)
    if amount := walk.column_name("metres") or walk.column_name("kg"):
        message = "how many rolls that is depends on the material; give a column of rolls, or read the file as orders"
        walk.refuse(Fault(message, column=amount))
    return walk.finish(walk.without(missing_widths(walk.records, walk.column_name("width"))), "parts")


def part_of(entry: Entry, tape: Tape) -> PartRow:
    length, width, thickness = tape.measure(entry)
    length = with_allowance(entry, "length", length, tape.unit)
    if width:
        width = with_allowance(entry, "width", width, tape.unit)
    by_amount = entry.has("metres") or entry.has("kg")
    quantity, most = 0 if by_amount else quantity_of(entry), entry.count("max_quantity")
    if by_amount and entry.has("sets"):
        raise entry.error("sets", "sets multiply a quantity, not metres or kilograms")
    if most is not None:
        most = _in_all_sets(entry, most)
    if most is not None and most < quantity:
        raise entry.error("max_quantity", f"{most} is less than the quantity of {quantity}")
    grain, rotate = grain_of(entry), may_turn(entry)
    across = grain == "width" and width is not None
    if across and width:
        entry.habits.say("Where the grain runs across a part, its sizes were swapped: the length follows the grain.")
        length, width = width, length
    if grain and rotate is not False:
        rotate = grain == "free" if rotate is None else rotate
    return PartRow(
        row=entry.number,
        name=entry.text("name"),
        material=entry.material,
        length=length,
        width=width,
        thickness=thickness,
        quantity=quantity,
        max_quantity=most,
        rotate=rotate,
        **details_of(entry, sheet=width is not None, turned=across),
    )


def quantity_of(entry: Entry) -> int:
    return _in_all_sets(entry, _in_one_set(entry))


def _in_all_sets(entry: Entry, count: int) -> int:
    if not entry.has("sets"):
        return count
    sets = entry.count("sets")
    if sets is None:
        raise entry.error("sets", "the number of sets is missing")
    if not sets:
        raise SkipRow("the number of sets is 0")
    if count * sets > MAX_QUANTITY:
        raise entry.error("sets", f"{sets:,} sets of {count:,} are past the limit of {MAX_QUANTITY:,}")
    entry.habits.say("Each quantity was multiplied by its number of sets.")
    return count * sets


def _in_one_set(entry: Entry) -> int:
    if not entry.has("quantity"):
        entry.habits.say("There is no quantity column, so each row is one piece.")
        return 1
    quantity = entry.count("quantity")
    if quantity is None:
        raise entry.error("quantity", "the quantity is missing")
    if not quantity:
        raise SkipRow("the quantity is 0")
    return quantity


def missing_widths(records: Sequence[Sized], column: str | None) -> Iterator[Fault]:
    """A row without a width is a bar, unless its material is a sheet in other rows."""
    sheets = {record.material: record.row for record in reversed(records) if record.width}
    for record in records:
        if not record.width and record.material in sheets:
            other = sheets[record.material]
            yield Fault(f"the width is missing, though row {other} gives one for the same material", record.row, column)
