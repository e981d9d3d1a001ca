"""The walk that every kind of list shares: file, tables, rows, and an account of all that was left out."""

from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import Generic

from .cells import column_letter, folded, is_error, shown
from .columns import header_strength
from .entries import Entry, Habits, SkipRow, yes_or_no
from .errors import CutListError, Fault
from .measuring import Tape
from .options import ReadOptions
from .records import Reading, Record, Skipped
from .sources import rows_of_file
from .tables import Table, find_tables
from .totals import Totals
from .vocabulary import NOT_CUT

# In the order in which they choose their columns.
COMMON_ROLES = (
    *("length", "width", "height", "depth", "thickness", "size", "quantity"),
    *("material", "profile", "grade", "enabled", "unit"),
)


class Walk(Generic[Record]):
    """Collects one record for each entry, and every fault, so that the user can mend them all at once."""

    def __init__(self, content: bytes, file_name: str, options: ReadOptions, roles: Sequence[str]) -> None:
        self.options = options
        self.records: list[Record] = []
        self._faults: list[Fault] = []
        stock = "sku" in roles
        strength = partial(header_strength, roles=roles, options=options)
        rows, conventions = rows_of_file(content, file_name, options, strength, stock=stock)
        self._tables, self._skipped = find_tables(rows, roles, options, stock=stock)
        self._conventions = dict.fromkeys(conventions)

    def say(self, convention: str) -> None:
        self._conventions[convention] = None

    def column_name(self, role: str) -> str | None:
        return next((table.columns.name(role) for table in self._tables if role in table.columns.index), None)

    def read(self, record_of: Callable[[Entry, Tape], Record]) -> None:
        for table in self._tables:
            self._conventions |= dict.fromkeys(table.columns.conventions)
            habits = Habits(table, self.options, self._conventions)
            tape, totals = Tape(habits), Totals()
            for row in table.rows:
                entry = Entry(row, habits)
                try:
                    _screen(entry, totals)
                    self.records.append(record_of(entry, tape))
                except SkipRow as skip:
                    self._skipped.append(Skipped(row.number, str(skip)))
                except CutListError as error:
                    self.refuse(error.faults[0])

    def refuse(self, fault: Fault) -> None:
        """What an option can settle is never skipped, for the row is not bad."""
        if self.options.skip_bad_rows and fault.row and not fault.option:
            self._skipped.append(Skipped(fault.row, Fault(fault.message, column=fault.column).describe()))
        else:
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
            raise CutListError(*sorted(dict.fromkeys(self._faults), key=lambda fault: fault.row or 0))
        if not rows:
            reasons = "".join(f"; row {skip.row}: {skip.reason}" for skip in skipped[-3:])
            raise CutListError(Fault(f"the file has a header but no {what}{reasons}"))
        ignored = dict.fromkeys(name for table in self._tables for name in _ignored_columns(table))
        columns = {role: t.columns.name(role) for t in reversed(self._tables) for role in t.columns.index}
        return Reading(
            rows=tuple(rows),
            skipped=tuple(skipped),
            ignored_columns=tuple(ignored),
            conventions=tuple(self._conventions),
            columns=columns,
        )


def _screen(entry: Entry, totals: Totals) -> None:
    if totals.is_total(entry):
        raise SkipRow("a total")
    if len(entry.cells) - entry.cells.count("") == 1 < len(entry.columns.index) and not entry.has("product"):
        text = next(cell for cell in entry.cells if cell != "")
        if isinstance(text, str) and not text.lstrip("~ ")[:1].isdigit() and not is_error(text):
            raise SkipRow(f"a heading or note: {shown(text)}")
    if any(cell != "" for cell in entry.cells[len(entry.columns.names) :]):
        counts = f"{len(entry.cells)} cells, but the header has {len(entry.columns.names)}"
        raise CutListError(
            Fault(f"the row has {counts}; put quotes round a cell that holds the separator", entry.number)
        )
    if entry.read("enabled", yes_or_no) is False:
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
