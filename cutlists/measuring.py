"""A row's length, width and thickness, each in the unit that the file or the user gives it."""

import re
from contextlib import suppress
from decimal import Decimal
from functools import cached_property
from statistics import median
from typing import NamedTuple

from optimizer.core.exact import decimal_places, plain
from optimizer.core.limits import MAX_SIZE
from optimizer.core.units import MILLIMETRES, to_mm

from .cells import Cell, FormattedNumber, shown, text_of
from .contents import is_nothing
from .entries import Entry, Habits, SkipRow
from .errors import CellError
from .headers import unit_in
from .sides import USUAL_ORDER, is_no_thickness, stated_order
from .sizes import PLACES, Size, millimetres, parse_size, split_sizes

PLANAR_ROLES = ("length", "width", "size")


class Measures(NamedTuple):
    length: Decimal
    width: Decimal | None
    thickness: str | None


def _split(cell: Cell) -> list[Cell]:
    """A Cyrillic keyboard has a letter of its own that looks like an x."""
    return split_sizes(re.sub("(?<=[\\d ])[хХ](?=[\\d ])", "x", cell) if isinstance(cell, str) else cell)


class Tape:
    """Measures the rows of one table."""

    def __init__(self, habits: Habits) -> None:
        self._habits = habits
        # Each size in mm and the unit it was written in, by its cell, the suffix of its format, and its bare unit.
        self._measured: dict[tuple[Cell, str, str | None], tuple[Decimal, str]] = {}
        self._order = stated_order(habits.table.columns.name("size"))
        self._units_named = False
        self._taken_for_mm: set[Decimal] = set()
        # The unit in which the last length was written.
        self.unit = "mm"

    @property
    def assumed_sizes(self) -> set[Decimal]:
        """The sizes, if all of them were taken for mm though neither the file nor the user says so."""
        return set() if self._units_named else self._taken_for_mm

    def measure(self, entry: Entry) -> Measures:
        thickness = entry.cell("thickness")
        if entry.has("size"):
            sizes = entry.read("size", _split) or []
            if len(sizes) > 3:
                raise entry.error("size", f"{shown(entry.cell('size'))} is not length × width × thickness")
            if self._order and len(self._order) == len(sizes):
                sizes = [sizes[self._order.index(role)] for role in USUAL_ORDER[: len(sizes)]]
            elif len(sizes) == 3:
                sizes = self._with_thickness_last(entry, sizes, "size")
            planar = entry.read("size", lambda _: [self._size(entry, "size", cell) for cell in sizes[:2]]) or []
            length, width = [*planar, None, None][:2]
            thickness = sizes[2] if len(sizes) == 3 else thickness
        else:
            sizes = [entry.cell("length"), entry.cell("width"), thickness]
            if thickness != "" and not entry.columns.thickness_named:
                sizes = self._with_thickness_last(entry, sizes, "length")
            length = entry.read("length", lambda _: self._size(entry, "length", sizes[0]))
            width = entry.read("width", lambda _: self._size(entry, "width", sizes[1]))
            thickness = sizes[2]
        if not length and not width:
            raise SkipRow("no size")
        if not length:
            raise entry.error("size" if entry.has("size") else "length", "the length is missing or 0")
        entry.sound("thickness")
        return Measures(length, width or None, self._thickness(entry, thickness))

    def _with_thickness_last(self, entry: Entry, cells: list[Cell], role: str) -> list[Cell]:
        """Lumber is written 18 x 315 x 840, and a CAD program gives the sizes as the part stands."""
        if len(set(entry.columns.units.values())) > 1:
            return cells
        # Beside centimetres or metres a bare thickness may be in mm, so such numbers are compared as they stand.
        unit = "in" if (self._stated_unit(entry, role) or self._material_unit(entry)) == "in" else "mm"
        try:
            sizes = [self._parsed(cell, unit) for cell in cells]
        except CellError:
            return cells
        length, width, third = (to_mm(size.amount, size.unit or unit) for size in sizes)
        if not is_no_thickness(third, length, width):
            return cells
        self._habits.say("Where the third of a part's sizes is too large for a thickness, the smallest is that.")
        return [cells[2], cells[1], cells[0]] if length <= width else [cells[0], cells[2], cells[1]]

    def _size(self, entry: Entry, role: str, cell: Cell) -> Decimal:
        stated = self._stated_unit(entry, role)
        unit = stated or self._material_unit(entry)
        key = cell, cell.suffix if isinstance(cell, FormattedNumber) else "", unit
        if key not in self._measured:
            size = self._parsed(cell, unit)
            final_unit = size.unit or unit or self._unstated_unit(cell, size)
            if not 0 <= to_mm(size.amount, final_unit) <= MAX_SIZE:
                cause = "is negative" if size.amount < 0 else f"is past the limit of {MAX_SIZE:,} mm"
                raise CellError(f"{shown(cell)} {cause}")
            if decimal_places(size.amount) > PLACES:
                self._habits.say(f"Sizes were rounded to {PLACES} decimal places.")
            if isinstance(cell, str) and "~" in cell:
                self._habits.say("A size marked ~ is taken as written.")
            if size.unit and isinstance(cell, FormattedNumber):
                self._habits.say("A size is in the unit that its cell's number format shows.")
            self._measured[key] = millimetres(size.amount, final_unit), final_unit
            if size.unit or stated or final_unit != "mm":
                self._units_named = True
            elif size.amount:
                self._taken_for_mm.add(size.amount)
        in_mm, written_in = self._measured[key]
        if role != "width":
            self.unit = written_in
        return in_mm

    def _parsed(self, cell: Cell, unit: str | None) -> Size:
        habits = self._habits
        return parse_size(cell, habits.decimal_mark, unit or "mm", mark_is_stated=bool(habits.options.decimal))

    def _stated_unit(self, entry: Entry, role: str) -> str | None:
        """The unit of a bare number: the column's, the row's, the title's, the user's, or the other size's."""
        habits, units = self._habits, entry.columns.units
        if unit := units.get(role) or (entry.has("unit") and unit_in(text_of(entry.sound("unit")))):
            return unit
        if unit := habits.table.unit:
            habits.say(f"Sizes are in {unit}, as a note in the file says.")
            return unit
        if habits.options.unit:
            return habits.options.unit
        # Not metres or feet: beside those, a width is often in mm or inches.
        if (unit := units.get("length") or units.get("width")) in ("mm", "cm", "in") and role in PLANAR_ROLES:
            habits.say(f"The {role} is in {unit}, like the size beside it.")
            return unit
        return None

    def _material_unit(self, entry: Entry) -> str | None:
        habits = self._habits
        if not habits.options.material_units:
            return None
        if unit := habits.options.material_units.get(entry.material or ""):
            habits.say("Sizes without a unit are in their material's unit.")
        return unit

    def _unstated_unit(self, cell: Cell, size: Size) -> str:
        """mm, unless the number looks more like the file's other sizes in the unit that those have."""
        other, typical_mm = self._other_unit or (None, None)
        if size.fraction and other in ("in", "ft"):
            self._habits.say("A fraction without a unit is in inches, like the other sizes.")
            return "in"
        if size.fraction:
            raise CellError(f"{shown(cell)} is a fraction, but nothing says that it is in inches", "unit", "in", "mm")
        if other and typical_mm and 0 < size.amount * to_mm(size.amount, other) < typical_mm**2:
            raise CellError(f"{shown(cell)} has no unit, while other sizes are in {other}", "unit", other, "mm")
        self._habits.say("Sizes without a unit are in mm.")
        return "mm"

    @cached_property
    def _other_unit(self) -> tuple[str, Decimal] | None:
        """The smallest unit other than mm that the table names, and its typical size in mm."""
        stated = []
        for role in PLANAR_ROLES:
            unit = self._habits.table.columns.units.get(role)
            for cell in set(self._habits.column(role)):
                if unit or isinstance(cell, FormattedNumber) or not text_of(cell)[-1:].isdigit():
                    with suppress(CellError):
                        size = self._parsed(split_sizes(cell)[0], unit)
                        stated += [(named, size.amount)] if (named := size.unit or unit) else []
        others = {unit for unit, _ in stated} - {"mm"}
        if not others:
            return None
        return min(others, key=MILLIMETRES.__getitem__), median(to_mm(amount, unit) for unit, amount in stated)

    def _thickness(self, entry: Entry, cell: Cell) -> str | None:
        """Only a label that keeps boards apart, so a gauge or a lumber size such as 4/4 stays as it is."""
        if not text_of(cell).strip("-–—0") or is_nothing(cell):
            return None
        try:
            size = parse_size(cell, "," if "," in text_of(cell) else ".", mark_is_stated=True)
        except CellError:
            return text_of(cell)[:40]
        unit = size.unit or entry.columns.units.get("thickness") or self._stated_unit(entry, "length")
        unit = unit or self._material_unit(entry)
        # Beside lengths in metres or centimetres, a bare thickness may still be in mm; it is shown as written.
        known = unit if size.unit or "thickness" in entry.columns.units or unit == "in" else None
        return f"{plain(millimetres(size.amount, 'mm'))} {known or ('mm' if unit in (None, 'mm') else '')}".strip()
