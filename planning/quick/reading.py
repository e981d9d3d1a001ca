"""A pasted list or a file, as the parts of a quick job."""

import re
from codecs import BOM_UTF8
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal
from typing import NamedTuple

from cutlists import CutListError, Fault, PartRow, Reading, ReadOptions, in_unit, read_parts
from cutlists.details import given_details
from inventory.models import Material
from optimizer.core.exact import plain
from optimizer.core.units import to_mm
from planning.imports.names import codes_in_use
from planning.quick.content import MAX_PARTS, Entry, is_outsize, material_of, name_key
from printouts.wording import IMPERIAL, unit_name

# One huge part among many is a slip, and is named once the job is laid out. More say that the unit is wrong.
OUTSIZE_ONE_IN = 4
_NUMBER, _TIMES = rb"\d+(?:[.,]\d+)?", " *(?:[xX*]|×) *".encode()
_TYPED_ROW = re.compile(rb"%s(?:(?: +%s)+|(?:%s%s){2})" % (_NUMBER, _NUMBER, _TIMES, _NUMBER))
_THOUSANDS = re.compile(rb"\d{1,2} \d{3}(?:[.,]\d+)?")


class ListOfParts(NamedTuple):
    """`parts` have the shape of a quick job's, and their sizes are in `unit`."""

    parts: list[Entry]
    unit: str
    reading: Reading[PartRow]


def read_list(content: bytes, file_name: str, options: ReadOptions, unit: str, *, keep_unit: bool) -> ListOfParts:
    """`unit` is the job's, and gives way to the list's unless `keep_unit`. Raises CutListError rather than guess."""
    # As in the grid, an empty material is the one above it.
    options = replace(options, meaning=("empty:material=above", *options.meaning))
    # Without a unit the reader takes mm, and itself asks if the sizes are unlikely in it.
    is_assumed = not options.unit and unit != "mm"
    reading = read_parts(_with_tabs(content), file_name, replace(options, unit=unit) if is_assumed else options)
    if is_assumed and reading.outline.unit == unit:
        _check_scale(reading, unit)
    if len(reading.rows) > MAX_PARTS:
        raise CutListError(Fault(f"a quick job has at most {MAX_PARTS:,} rows; upload a longer list as an order"))
    if not keep_unit:
        unit = "in" if reading.outline.unit in IMPERIAL else "cm" if reading.outline.unit == "cm" else "mm"
    names = _material_names(reading.rows)
    return ListOfParts([_part(row, name, unit) for row, name in zip(reading.rows, names, strict=True)], unit, reading)


def _with_tabs(content: bytes) -> bytes:
    """Rows typed as “600 400 2” or “2 x 600 x 400” become columns, so that the user is asked what each number is.

    The reader would take that 2 for a thickness. “1 200” may be one number, and stays.
    """
    lines = [line.strip() for line in content.removeprefix(BOM_UTF8).splitlines() if line.strip()]
    if not all(map(_TYPED_ROW.fullmatch, lines)) or all(map(_THOUSANDS.fullmatch, lines)):
        return content
    rows = [re.findall(_NUMBER, line) for line in lines]
    return b"\n".join(map(b"\t".join, rows)) if len(set(map(len, rows))) == 1 else content


def _check_scale(reading: Reading[PartRow], unit: str) -> None:
    """A new job starts in the unit of the last one, which need not be this list's."""
    outsize = sum(is_outsize(row.length, row.width, "mm") for row in reading.rows)
    if outsize * OUTSIZE_ONE_IN > len(reading.rows):
        message = f"this job is in {unit_name(unit)}, but the sizes are unlikely in that unit"
        error = CutListError(Fault(message, option="unit", choices=("mm", unit)))
        error.outline = reading.outline
        raise error


def _part(row: PartRow, material: str, unit: str) -> Entry:
    part = {
        "name": row.name,
        "length": _size(row.length, unit),
        "width": row.width and _size(row.width, unit),
        "quantity": row.quantity,
        "material": material or None,
        "rotate": row.rotate if row.width else None,
        **given_details(row),
    }
    return {name: value for name, value in part.items() if value is not None}


def _size(millimetres: Decimal, unit: str) -> Decimal | str:
    """A size that has no exact figure in the job's unit keeps its own."""
    size = in_unit(millimetres, unit)
    return size if to_mm(size, unit) == millimetres else f"{plain(millimetres)} mm"


def _material_names(rows: Sequence[PartRow]) -> list[str]:
    """A thickness joins its material's name, or boards of 8 and of 18 would be laid out on one sheet."""
    thicknesses = defaultdict(set)
    for row in rows:
        thicknesses[name_key(row.material or "")].add(row.thickness)
    known = set(map(name_key, codes_in_use(Material)))
    names = []
    for row in rows:
        name = row.material or ""
        is_clear = len(thicknesses[name_key(name)]) == 1
        if row.thickness and not (is_clear and (name_key(name) in known or _names_thickness(name, row.thickness))):
            name = f"{material_of(vars(row))} {row.thickness}"
        names.append(name)
    return names


def _names_thickness(name: str, thickness: str) -> bool:
    return thickness.split()[0] in re.findall(r"\d+(?:[./]\d+)?", name.replace(",", "."))
