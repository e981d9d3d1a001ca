"""A pasted list or a file, as the parts of a quick job."""

import re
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
from planning.quick.content import MAX_PARTS, Entry, material_of, name_key
from printouts.wording import IMPERIAL


class ListOfParts(NamedTuple):
    """`parts` have the shape of a quick job's, and their sizes are in `unit`."""

    parts: list[Entry]
    unit: str
    reading: Reading[PartRow]


def read_list(content: bytes, file_name: str, options: ReadOptions, unit: str, *, keep_unit: bool) -> ListOfParts:
    """`unit` is the job's, and gives way to the list's unless `keep_unit`. Raises CutListError rather than guess."""
    # As in the grid, an empty material is the one above it.
    reading = read_parts(content, file_name, replace(options, meaning=("empty:material=above", *options.meaning)))
    if len(reading.rows) > MAX_PARTS:
        raise CutListError(Fault(f"a quick job has at most {MAX_PARTS:,} rows; upload a longer list as an order"))
    if not keep_unit:
        unit = "in" if reading.outline.unit in IMPERIAL else "cm" if reading.outline.unit == "cm" else "mm"
    names = _material_names(reading.rows)
    return ListOfParts([_part(row, name, unit) for row, name in zip(reading.rows, names, strict=True)], unit, reading)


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
