"""A quick job's form: its settings, and a grid each for its parts, its stock and its bands."""

from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import Any

from django.http import QueryDict

from backoffice.kit.asking import CommandForm, value_at
from backoffice.kit.grid import PLACE, Grid
from backoffice.kit.grid_rows import Cells, GridRow
from backoffice.kit.typed import LengthField
from eventlog.errors import Invalid
from eventlog.inputs import Objects
from optimizer.core.exact import plain
from optimizer.core.notation import written
from optimizer.core.units import to_mm
from planning.quick.content import QUICK_JOB, SAME_MM, Entry
from planning.quick.usual import missing_bands, missing_stock

LISTS = {name: declared for name, declared in QUICK_JOB.fields.items() if isinstance(declared, Objects)}
FEWEST_ROWS = {"parts": 5, "stock": 1, "bands": 1}


def written_exactly(size: Decimal, unit: str) -> str:
    """Never rounded to a fraction of an inch, since the page sends this text back. 23.622047 in is 600 mm."""
    text = written(size, unit)
    if not text.startswith("≈"):
        return text
    millimetres = to_mm(size, unit)
    rounded = round(millimetres, 1)
    return f"{plain(rounded)} mm" if rounded and abs(rounded - millimetres) < SAME_MM else plain(size)


class ExactRow(GridRow):
    """The page's scripts move rows about as text, so a row cannot fall back on what was stored."""

    def cells_of(self, entry: Mapping[str, Any]) -> Cells:
        cells = super().cells_of(entry)
        for name in cells:
            field, size = self.fields[name], value_at(entry, self.placed[name].path)
            if isinstance(field, LengthField) and field.unit and isinstance(size, Decimal):
                cells[name] = written_exactly(size, field.unit)
        return cells


class QuickJobForm:
    def __init__(self, posted: QueryDict | None, stored: Mapping[str, Any]) -> None:
        # A band's zeros are its defaults, and would open the columns that few shops need.
        bands = [{name: value for name, value in band.items() if value} for band in stored.get("bands", ())]
        stored = {**stored, "bands": bands}
        self.settings = CommandForm(posted, shape=QUICK_JOB, initial=dict(stored))
        self.grids = {
            name: Grid(
                name,
                declared,
                posted=posted,
                stored=stored.get(name, ()),
                within=self.settings,
                row_form=ExactRow,
                fewest_rows=FEWEST_ROWS[name],
            )
            for name, declared in LISTS.items()
        }

    def is_valid(self) -> bool:
        return self.settings.is_valid() and all(grid.is_valid() for grid in self.grids.values())

    def missing(self) -> dict[str, list[Entry]]:
        """The usual stock and bands for the parts that the job's own do not cover."""
        parts, unit = self.grids["parts"].entries(), self.settings.unit_of_sizes() or "mm"
        materials = [str(row.get("material", "")) for row in self.grids["stock"].rows]
        codes = [str(row.get("code", "")) for row in self.grids["bands"].rows]
        return {"stock": missing_stock(parts, materials, unit), "bands": missing_bands(parts, codes, unit)}

    def body(self) -> Entry:
        missing = self.missing()
        lists = {name: [*grid.entries(), *missing.get(name, ())] for name, grid in self.grids.items()}
        return self.settings.body() | lists

    def refuse(self, invalid: Invalid) -> None:
        for fault in invalid.faults:
            if not any(grid.take(fault) for grid in self.grids.values()):
                self.settings.add_fault(fault)


def as_cells(name: str, entries: Sequence[Entry], unit: str) -> list[dict[str, str]]:
    """The entries of one of the job's lists, as its grid writes them."""
    settings = CommandForm(shape=QUICK_JOB, initial={"unit": unit})
    grid = Grid(name, LISTS[name], stored=entries, within=settings, row_form=ExactRow)
    return [{column: str(text) for column, text in row.items() if column != PLACE} for row in grid.rows]
