"""Which of a file's tables are the list. A report may go on with placements, boards or hardware."""

from dataclasses import replace

from .cells import Cell, folded, shown
from .contents import Contents
from .errors import CutListError, Fault
from .options import ReadOptions
from .records import Skipped
from .shapes import is_readable
from .tables import Table
from .vocabulary import NOT_CUT, STOCK_TITLES

# What a list of bars lacks beside a list of panels.
_PANEL_ROLES = {"width", "thickness", "grain", "rotate", "profile", "grade", "note"}


def choose_tables(tables: list[Table], options: ReadOptions) -> tuple[list[Table], list[Skipped], list[Fault]]:
    """The tables to read, the rows of the others, and a question if another could be the list too.

    Tables with the same headings count as one.
    """
    kinds: dict[frozenset[str], list[Table]] = {}
    for table in tables:
        kinds.setdefault(frozenset(map(folded, table.columns.headings)) - {""}, []).append(table)
    groups = list(kinds.values())
    questions = []
    if options.table == "all" or not groups:
        chosen = tables
    elif options.table:
        if int(options.table) > len(groups):
            choices = tuple(str(number) for number in range(1, len(groups) + 1))
            raise CutListError(Fault(f"the file has no table {options.table}", option="table", choices=choices))
        chosen = groups[int(options.table) - 1]
    else:
        chosen = list(groups[0])
        for number, group in enumerate(groups[1:], 2):
            if _is_more_parts(groups[0], group):
                chosen += group
            elif _could_be_parts(groups[0], group):
                questions.append(_question(groups[0][0], group[0], number))
    chosen_rows = {table.header_row for table in chosen}
    skipped = []
    for table in tables:
        if table.header_row in chosen_rows:
            skipped += table.set_aside
            if table.header_row != min(chosen_rows):
                skipped.append(Skipped(table.header_row, "another header"))
        else:
            reason = "in another table, with other headers"
            skipped += [Skipped(table.header_row, reason), *(replace(skip, reason=reason) for skip in table.set_aside)]
            skipped += [Skipped(row.number, reason) for row in table.rows]
    return [table for table in tables if table.header_row in chosen_rows], skipped, questions[:1]


def _values(group: list[Table], role: str) -> set[Cell]:
    found = {
        row.cell(table.columns.index[role]) for table in group if role in table.columns.index for row in table.rows
    }
    return found - {""}


def _could_be_parts(first: list[Table], other: list[Table]) -> bool:
    """Whether it names new things to cut as the first table does, or as the first does not."""
    table, index = other[0], other[0].columns.index
    if not is_readable(table.columns) or table.title in (*NOT_CUT, *STOCK_TITLES):
        return False
    if "name" not in index or ("quantity" not in index and "quantity" in first[0].columns.index):
        return False
    if "name" not in first[0].columns.index:
        return _values(other, "length").isdisjoint(_values(first, "length"))
    if _values(other, "name") <= _values(first, "name"):
        return False
    panels = "width" in index and "width" in first[0].columns.index
    return _same_name_heading(first[0], table) or (panels and not _is_stock_for(table, first[0]))


def _same_name_heading(first: Table, other: Table) -> bool:
    return folded(other.columns.name("name")) == folded(first.columns.name("name"))


def _is_stock_for(table: Table, other: Table) -> bool:
    """Whether all of its lengths exceed all of the other's."""
    ours, theirs = (Contents(one.rows, one.columns.index.get("length", 0)).sizes for one in (table, other))
    return bool(ours and theirs) and min(ours) > max(theirs)


def _is_more_parts(first: list[Table], other: list[Table]) -> bool:
    """Such as solid wood under the panels: new parts with a material, and no column that the first could not have."""
    ours, theirs = first[0].columns, other[0].columns
    if not _could_be_parts(first, other) or not _same_name_heading(first[0], other[0]):
        return False
    shared = set(map(folded, ours.headings))
    if any(at not in theirs.index.values() and folded(text) not in shared for at, text in enumerate(theirs.headings)):
        return False
    differing = ours.index.keys() ^ theirs.index.keys()
    return not differing or (differing <= _PANEL_ROLES and "material" in theirs.index)


def _question(first: Table, other: Table, number: int) -> Fault:
    headings = shown(", ".join(filter(None, other.columns.headings)))
    message = f"a table with other headers begins here ({headings}), and it could hold parts too"
    instead = "name" not in first.columns.index or (
        _is_stock_for(first, other) and not _same_name_heading(first, other)
    )
    choices = (str(number), "1", "all") if instead else ("1", "all")
    return Fault(message, other.header_row, option="table", choices=choices)
