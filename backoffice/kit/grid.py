"""A declared list of objects as a spreadsheet. parts/grid.html shows it, and static/backoffice/grid/ makes it work.

The rows travel as JSON in one field of the form, each as the text of its cells under the names of their columns.
"""

import json
from collections.abc import Mapping, Sequence
from typing import Any

from django.conf import settings

from backoffice.kit.asking import CommandForm, sentence
from backoffice.kit.form_fields import Placed, words_for
from backoffice.kit.grid_rows import Cells, GridRow
from backoffice.kit.typed import CountField, LengthField, NumberField
from backoffice.links import url
from cutlists.vocabulary import TOTAL_WORDS
from eventlog.errors import Fault
from eventlog.fields import Flag
from eventlog.inputs import EitherShape, Objects

# An empty cell of this column means the same as the one above it.
CARRIED_DOWN = "material"
# Beside its cells, a row has its index among the stored entries, from which it keeps what no column shows.
PLACE = "place"
MOST_ROWS = 5000
# What the rest of the form may take of the largest request.
BYTES_FOR_THE_FORM = 50_000


class Grid:
    """Shows the `stored` entries, or what was `posted`. Its sizes may be in the unit of the form it lies `within`."""

    def __init__(
        self,
        name: str,
        declared: Objects,
        *,
        posted: Mapping[str, Any] | None = None,
        stored: Sequence[Mapping[str, Any]] = (),
        within: CommandForm | None = None,
        row_form: type[GridRow] = GridRow,
        fewest_rows: int = 3,
    ) -> None:
        self.name, self.declared, self._stored = name, declared, stored
        self.heading = declared.label or words_for(name)
        self._fewest_rows = fewest_rows
        self.errors: list[str] = []
        self._form = row_form(shape=declared.shape, within=within)
        self._is_bound = posted is not None
        # A row that fills this column, as a line does that names a product, has no material.
        self._mark = declared.shape.mark if isinstance(declared.shape, EitherShape) else None
        self._entries: list[dict[str, Any]] = []
        self._row_of_entry: list[int] = []
        self._faults: dict[int, dict[str, str]] = {}
        if posted is None:
            self.rows = [{**self._form.cells_of(entry), PLACE: place} for place, entry in enumerate(stored)]
        else:
            self.rows = self._rows_in(posted.get(name, ""))
            self._read()

    def is_valid(self) -> bool:
        return self._is_bound and not self.errors and not self._faults

    def entries(self) -> list[dict[str, Any]]:
        """The command's input, without the blank rows."""
        return self._entries

    def take(self, fault: Fault) -> bool:
        """Shows a command's fault in its cell, if it belongs to this grid."""
        if fault.path == (self.name,):
            self.errors.append(sentence(f"the {self.name} {fault.message}"))
            return True
        if fault.path[:1] != (self.name,) or fault.path[1] not in range(len(self._entries)):
            return False
        inside = fault.path[2:]
        columns = [name for name, placed in self._form.placed.items() if placed.path[: len(inside)] == inside]
        message = fault.message if columns else str(Fault(inside, fault.message))
        faults = self._faults.setdefault(self._row_of_entry[int(fault.path[1])], {})
        faults.setdefault((columns or list(self._form.placed))[0], sentence(message))
        return True

    def value(self) -> str:
        return json.dumps(self.rows, ensure_ascii=False)

    def terms(self) -> dict[str, Any]:
        """All that the script needs beside the rows."""
        return {
            "label": self.heading,
            "columns": [self._column(placed) for placed in self._form.placed.values()],
            "faults": self._faults,
            "carried": CARRIED_DOWN,
            "mark": self._mark,
            "readHeadings": url("read-headings"),
            "fewestRows": self._fewest_rows,
            "totalWords": TOTAL_WORDS,
            "mostRows": MOST_ROWS,
            "mostBytes": settings.DATA_UPLOAD_MAX_MEMORY_SIZE - BYTES_FOR_THE_FORM,
        }

    def _column(self, placed: Placed) -> dict[str, Any]:
        field = self._form.fields[placed.name]
        column = {
            "name": placed.name,
            "label": field.label,
            "help": placed.declared.help or placed.section_help,
            "section": placed.section,
            "kind": "number" if isinstance(field, CountField | NumberField) else "text",
            "offers": getattr(field, "offers", []),
        }
        if isinstance(placed.declared, Flag):
            column["kind"] = "flag"
        if isinstance(field, LengthField):
            asked = field.widget.attrs
            column |= {"kind": "size", "readSize": asked["data-read-size"]}
            column |= {"unitAs": asked.get("data-unit-as"), "unitFrom": asked.get("data-unit-from")}
            column["unitInRow"] = (menu := self._form.unit_menu()) is not None and menu.form is self._form
        return column

    def _rows_in(self, text: str) -> list[dict[str, Any]]:
        try:
            sent = json.loads(text)
            text_only = json.dumps(sent, ensure_ascii=False).encode()  # half a surrogate pair is no text
        except (ValueError, RecursionError):
            sent = text_only = None
        if not text_only or not isinstance(sent, list) or not all(isinstance(row, dict) for row in sent):
            self.errors.append(f"The {self.name} did not arrive whole. Open the form again.")
            return []
        if len(sent) > MOST_ROWS:
            self.errors.append(f"A form takes at most {MOST_ROWS:,} rows. Upload a longer list as a file.")
        return [{**self._cells_in(row), PLACE: row.get(PLACE)} for row in sent]

    def _cells_in(self, row: Mapping[str, Any]) -> Cells:
        texts = {name: str(row[name]) for name in self._form.placed if row.get(name) is not None}
        return {name: text for name, text in texts.items() if text.strip()}

    def _read(self) -> None:
        shown = {placed.path[0] for placed in self._form.placed.values()}
        above = None
        for number, row in enumerate(self.rows[:MOST_ROWS]):
            cells = self._cells_in(row)
            if not cells:
                continue
            is_carried = above is not None and CARRIED_DOWN not in cells and self._mark not in cells
            above = cells.get(CARRIED_DOWN, above)
            if is_carried:
                cells[CARRIED_DOWN] = str(above)
            place = row[PLACE]
            stored = self._stored[place] if type(place) is int and 0 <= place < len(self._stored) else {}
            self._form.read(cells, stored)
            if self._form.errors:
                # A material that is not known is at fault where it was typed, and not in each row below.
                faults = {name: " ".join(errors) for name, errors in self._form.errors.items()}
                if is_carried:
                    faults.pop(CARRIED_DOWN, None)
                self._faults[number] = faults
                continue
            self._row_of_entry.append(number)
            self._entries.append({name: kept for name, kept in stored.items() if name not in shown} | self._form.body())
