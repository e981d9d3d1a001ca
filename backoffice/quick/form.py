"""A quick job's form: its settings, and a grid each for its parts, its stock and its bands."""

from collections.abc import Mapping, Sequence
from typing import Any

from django.http import QueryDict

from backoffice.kit.asking import CommandForm
from backoffice.kit.grid import PLACE, Grid
from eventlog.errors import Invalid
from eventlog.inputs import Objects
from planning.quick.content import QUICK_JOB, Entry
from planning.quick.usual import missing_bands, missing_stock

LISTS = {name: declared for name, declared in QUICK_JOB.fields.items() if isinstance(declared, Objects)}
FEWEST_ROWS = {"parts": 5, "stock": 1, "bands": 1}


class QuickJobForm:
    def __init__(self, posted: QueryDict | None, stored: Mapping[str, Any]) -> None:
        self.settings = CommandForm(posted, shape=QUICK_JOB, initial=dict(stored))
        self.grids = {
            name: Grid(
                name,
                declared,
                posted=posted,
                stored=stored.get(name, ()),
                within=self.settings,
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
    grid = Grid(name, LISTS[name], stored=entries, within=CommandForm(shape=QUICK_JOB, initial={"unit": unit}))
    return [{column: str(text) for column, text in row.items() if column != PLACE} for row in grid.rows]
