"""Builds the outline of a file as its rows are read."""

from collections import Counter
from collections.abc import Callable
from contextlib import suppress
from itertools import islice

from .cells import Row, folded, label_of, text_of
from .details import written_band
from .entries import Entry, Habits, yes_or_no
from .errors import CutListError
from .grain import grain_of, may_turn
from .options import NO_BAND
from .outline import ColumnOutline, MaterialMention, Mention, Outline
from .suggestions import MOST_COLUMNS_JUDGED

SAMPLES = 3
MOST_WORDS = 12

_MEANING_OF: dict[str, Callable[[Entry], str]] = {
    "grain": lambda entry: grain_of(entry) or "material",
    "rotate": lambda entry: {True: "yes", False: "no", None: "material"}[may_turn(entry)],
    "enabled": lambda entry: entry.word("enabled", yes_or_no) or "yes",
}


class Outliner:
    def __init__(self) -> None:
        self._materials: dict[str, MaterialMention] = {}
        self._bands: dict[str, Mention] = {}
        self._units: Counter[str] = Counter()

    def note(self, entry: Entry, *, sheet: bool, unit: str) -> None:
        """For each row that names something to cut."""
        self._units[unit] += 1
        written, name = entry.written_material, entry.material
        if written and name and written not in self._materials:
            role = next((role for role in ("material", "profile", "grade") if entry.has(role)), None)
            column = role and entry.columns.name(role)
            self._materials[written] = MaterialMention(written, name, entry.number, column, sheet, unit)
        for role in entry.habits.edge_roles if sheet else ():
            if (band := written_band(entry.cell(role))) and band not in self._bands:
                name = entry.habits.meanings.get(("band", band), band)
                self._bands[band] = Mention(band, name or NO_BAND, entry.number, entry.columns.name(role))

    def outline(self, habits: Habits) -> Outline:
        """`habits` are those of the first table."""
        columns, rows = habits.table.columns, habits.table.rows
        roles = {at: role for role, at in reversed(columns.index.items())}
        outlines = []
        for at, name in enumerate(columns.names[:MOST_COLUMNS_JUDGED]):
            filled = (label_of(row.cell(at)) for row in rows if row.cell(at) != "")
            samples = tuple(dict.fromkeys(islice(filled, 10 * SAMPLES)))[:SAMPLES]
            role = roles.get(at)
            if samples or columns.headings[at]:
                meanings = _meanings(habits, role, at) if role in _MEANING_OF else {}
                outlines.append(
                    ColumnOutline(columns.key(at), name, role, samples, columns.units.get(role or ""), meanings)
                )
        header = tuple(map(folded, columns.headings)) if any(columns.headings) else ()
        unit = max(self._units, key=self._units.__getitem__, default="mm")
        return Outline(header, tuple(outlines), tuple(self._materials.values()), tuple(self._bands.values()), unit)


def _meanings(habits: Habits, role: str | None, at: int) -> dict[str, str | None]:
    first_rows: dict[str, Row] = {}
    for row in habits.table.rows:
        if len(first_rows) < MOST_WORDS and row.cell(habits.table.columns.index.get("length", at)) != "":
            first_rows.setdefault(text_of(row.cell(at)), row)
    meanings: dict[str, str | None] = dict.fromkeys(first_rows)
    for text, row in first_rows.items():
        with suppress(CutListError):
            meanings[text] = _MEANING_OF[role or ""](Entry(row, habits))
    return meanings
