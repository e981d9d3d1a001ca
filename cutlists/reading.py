"""The walk that every kind of list shares: file, tables, rows, and an account of all that was left out."""

from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Generic

from .cells import column_letter, folded, is_error, shown, text_of
from .columns import header_strength
from .contents import ROWS_JUDGED
from .dittos import remark_on_empty_material
from .doubts import Doubts
from .entries import Entry, Habits, SkipRow, yes_or_no
from .errors import CutListError, Fault
from .further_tables import choose_tables
from .measuring import Tape
from .options import ROLES_WITH_UNITS, ReadOptions
from .outline import Outline
from .outlining import Outliner
from .records import OrderRow, Reading, Record, Skipped
from .scale import question_of_scale
from .shapes import is_readable
from .sources import rows_of_file
from .tables import Table, find_tables
from .totals import Totals
from .vocabulary import EDGE_ROLES, FINISH_ROLES, NOT_CUT

HIDDEN_ROWS_NAMED = 20
# In the order in which they choose their columns.
COMMON_ROLES = (
    *("length", "width", "height", "depth", "thickness", "size", "quantity"),
    *("material", "profile", "grade", *FINISH_ROLES, "enabled", "unit"),
)


class Walk(Generic[Record]):
    """Collects one record for each entry, and every fault, so that the user can mend them all at once."""

    def __init__(self, content: bytes, file_name: str, options: ReadOptions, roles: Sequence[str]) -> None:
        self.options = options
        self.records: list[Record] = []
        self._roles = [role for role in roles if options.edges or role not in (*EDGE_ROLES, "with_bands")]
        stock = "sku" in roles
        strength = partial(header_strength, roles=self._roles, options=options)
        rows, conventions = rows_of_file(content, file_name, options, strength, stock=stock)
        tables, self._skipped = find_tables(rows, self._roles, options, stock=stock)
        self._tables, set_aside, self._faults = choose_tables(tables, options)
        self._skipped += set_aside
        self._conventions = dict.fromkeys(conventions)
        self._outliner = Outliner()
        # The faults that `skip_bad_rows` would pass over, and the questions that more than one row raises.
        self._bad_rows = 0
        self._asked: set[Fault] = set()

    def say(self, convention: str) -> None:
        self._conventions[convention] = None

    def column_name(self, role: str) -> str | None:
        return next((table.columns.name(role) for table in self._tables if role in table.columns.index), None)

    def column_key(self, role: str) -> str | None:
        """What the `column` option calls the role's column."""
        tables = [table for table in self._tables if role in table.columns.index]
        return tables[0].columns.key(tables[0].columns.index[role]) if tables else None

    def read(self, record_of: Callable[[Entry, Tape], Record]) -> None:
        for table in self._tables:
            self._conventions |= dict.fromkeys(table.columns.conventions)
            self._ask_about_columns(table)
            if is_readable(table.columns):
                self._read_table(table, record_of)
        self._name_hidden_rows()

    def _ask_about_columns(self, table: Table) -> None:
        questions = list(table.columns.questions)
        if is_readable(table.columns):
            known = bool(self.options.material or table.materials)
            doubts = Doubts(table.columns, table.rows, self._roles, table.materials, material_known=known)
            questions += doubts.questions()
        for question in questions:
            self.refuse(replace(question, row=table.header_row or None))

    def _read_table(self, table: Table, record_of: Callable[[Entry, Tape], Record]) -> None:
        habits = Habits(table, self.options, self._conventions)
        tape, totals = Tape(habits), Totals()
        for row in table.rows:
            entry = Entry(row, habits)
            try:
                _screen(entry, totals)
                record = record_of(entry, tape)
            except SkipRow as skip:
                self._skipped.append(Skipped(row.number, str(skip)))
            except CutListError as error:
                self.refuse(error.faults[0])
                self._note_unread(entry, tape)
            else:
                self.records.append(record)
                if piece := record.part if isinstance(record, OrderRow) else record:
                    self._outliner.note(entry, sheet=piece.width is not None, unit=tape.unit)
        unheaded = {record.row for record in self.records} - table.materials.keys()
        if empty := remark_on_empty_material(table.rows, table.columns, self.options, unheaded):
            self._conventions[empty] = None
        for role in habits.lacking:
            self.refuse(Fault(f"no column gives the {role}", option=role))
        cells = habits.column("name", "material", "profile", "thickness")
        texts = [text_of(cell) for cell in cells[: 4 * ROWS_JUDGED]]
        texts += set(table.materials.values())
        question = question_of_scale(tape.assumed_sizes, texts, sheets="width" in table.columns.index)
        if question and not self.options.any_scale:
            self.refuse(question)

    def _note_unread(self, entry: Entry, tape: Tape) -> None:
        """A row that waits for an answer has a material too, and all is to be asked at once."""
        if not self._skipped or self._skipped[-1].row != entry.number:
            with suppress(CutListError):
                self._outliner.note(entry, sheet=not entry.blank("width") or entry.has("size"), unit=tape.unit)

    def _name_hidden_rows(self) -> None:
        read = {record.row for record in self.records}
        hidden = [str(row.number) for table in self._tables for row in table.rows if row.hidden and row.number in read]
        if hidden:
            more = len(hidden) - HIDDEN_ROWS_NAMED
            named = ", ".join(hidden[:HIDDEN_ROWS_NAMED]) + (f" and {more:,} more" if more > 0 else "")
            self.say(f"Hidden rows were read too: {named}. To leave them out, set skip_hidden_rows.")

    def refuse(self, fault: Fault) -> None:
        """What is ambiguous is never skipped, for the row is not bad. A word that is not known makes a bad row."""
        bad_row = bool(fault.row) and fault.option in (None, "meaning") and not _asks_for_unit(fault)
        if bad_row and fault.row and self.options.skip_bad_rows:
            self._skipped.append(Skipped(fault.row, Fault(fault.message, column=fault.column).describe()))
            return
        if fault.option in ("column", "meaning", "square"):
            if replace(fault, row=None) in self._asked:
                return
            self._asked.add(replace(fault, row=None))
        self._bad_rows += bad_row
        self._faults.append(fault)

    def without(self, faults: Iterable[Fault]) -> list[Record]:
        """Refuses the faults that show only across rows, and gives the records of the other rows."""
        bad = set()
        for fault in faults:
            self.refuse(fault)
            bad.add(fault.row)
        return [record for record in self.records if record.row not in bad]

    def finish(self, rows: Sequence[Record], what: str) -> Reading[Record]:
        skipped = sorted(self._skipped, key=lambda skip: skip.row)
        if self._faults:
            error = CutListError(*sorted(dict.fromkeys(self._faults), key=lambda fault: fault.row or 0))
            error.outline, error.can_skip = self._outline(), bool(self._bad_rows and self.records)
            raise error
        if not rows:
            reasons = "".join(f"; row {skip.row}: {skip.reason}" for skip in skipped[-3:])
            error = CutListError(Fault(f"the file has a header but no {what}{reasons}"))
            error.outline = self._outline()
            raise error
        ignored = dict.fromkeys(name for table in self._tables for name in _ignored_columns(table))
        columns = {role: t.columns.name(role) for t in reversed(self._tables) for role in t.columns.index}
        return Reading(
            rows=tuple(rows),
            skipped=tuple(skipped),
            ignored_columns=tuple(ignored),
            conventions=tuple(self._conventions),
            columns=columns,
            outline=self._outline(),
        )

    def _outline(self) -> Outline:
        return self._outliner.outline(Habits(self._tables[0], self.options, {})) if self._tables else Outline()


def _asks_for_unit(fault: Fault) -> bool:
    return bool(fault.choices) and fault.choices[0].partition("=")[0] in ROLES_WITH_UNITS


def _screen(entry: Entry, totals: Totals) -> None:
    if totals.is_total(entry):
        raise SkipRow("a total")
    if len(entry.cells) - entry.cells.count("") == 1 < len(entry.columns.index) and not entry.has("product"):
        text = next(cell for cell in entry.cells if cell != "")
        is_heading = entry.habits.table.materials.get(entry.number + 1) == text
        if isinstance(text, str) and (is_heading or not text.lstrip("~ ")[:1].isdigit()) and not is_error(text):
            raise SkipRow(f"a heading or note: {shown(text)}")
    if any(cell != "" for cell in entry.cells[len(entry.columns.names) :]):
        counts = f"{len(entry.cells)} cells, but the header has {len(entry.columns.names)}"
        raise CutListError(
            Fault(f"the row has {counts}; put quotes round a cell that holds the separator", entry.number)
        )
    if entry.word("enabled", yes_or_no) == "no":
        raise SkipRow(f"switched off in the column {shown(entry.columns.name('enabled'))}")
    if folded(entry.cell("kind")).removeprefix("input ") in NOT_CUT:
        raise SkipRow(f"not cut from stock: {shown(entry.cell('kind'))}")


def _ignored_columns(table: Table) -> list[str]:
    """A column with neither heading nor content is only padding."""
    used = set(table.columns.index.values())
    return [
        name
        for at, name in enumerate(table.columns.names)
        if at not in used
        and (
            name != f"column {column_letter(at)}"
            or any(at < len(row.cells) and row.cells[at] != "" for row in table.rows)
        )
    ]
