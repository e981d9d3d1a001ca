"""Rows from CSV and its relatives."""

import csv
import io
import re
from collections.abc import Callable, Iterator
from itertools import islice

from . import limits
from .cells import Cell, Row, cleaned
from .errors import CutListError, Fault, TooLargeError

SEPARATORS = "\t;,|"
# Excel's own way to name the separator. Saved again by Excel, the line gains quotes or padding.
_SEPARATOR_LINE = re.compile(r'"?sep=([^\r\n])"?[,;\t]*(?=[\r\n])', re.IGNORECASE)


def comma_separated(text: str) -> list[Row]:
    _check_widths(text)
    return list(_rows(text.rstrip("\x1a"), ","))


def rows_of_text(text: str, header_strength: Callable[[list[Cell]], int]) -> list[Row]:
    """The rows that hold anything. The separator is the one that gives the best header."""
    text = text.rstrip("\x1a")
    _check_widths(text)
    if named := _SEPARATOR_LINE.match(text):
        return list(_rows(text[named.end() :], named[1]))

    def merit(separator: str) -> tuple[int, int]:
        try:
            start = list(islice(_rows(text[:200_000], separator, checked=False), limits.HEADER_ROWS))
        except CutListError:
            return 0, 0
        # Decimal commas may outnumber the real separator, but they do not appear in every row.
        widths = sorted(len(row.cells) for row in start) or [0]
        return max((header_strength(row.cells) for row in start), default=0), min(2, widths[len(widths) // 4])

    return list(_rows(text, max(SEPARATORS, key=merit)))


def _check_widths(text: str) -> None:
    """Before any cell is made, for a line may hold millions."""
    for number, line in enumerate(io.StringIO(text, newline=None), 1):
        if len(line) >= limits.MAX_COLUMNS and max(map(line.count, SEPARATORS)) >= limits.MAX_COLUMNS:
            raise TooLargeError(Fault(f"the row is past the limit of {limits.MAX_COLUMNS:,} columns", number))
        if number > limits.MAX_CELLS:
            return


def _rows(text: str, separator: str, *, checked: bool = True) -> Iterator[Row]:
    number = filled = cells_read = 0
    reader = csv.reader(io.StringIO(text, newline=None), delimiter=separator, skipinitialspace=separator != " ")
    try:
        for number, cells in enumerate(reader, 1):
            cells_read += len(cells) or 1
            if filled > limits.MAX_ROWS or cells_read > limits.MAX_CELLS:
                raise TooLargeError(Fault(f"the limit is {limits.MAX_ROWS:,} rows and {limits.MAX_CELLS:,} cells"))
            if len(cells) > limits.MAX_COLUMNS:
                raise TooLargeError(Fault(f"the row is past the limit of {limits.MAX_COLUMNS:,} columns", number))
            if checked and any(_swallowed_rows(cell, separator) for cell in cells if "\n" in cell):
                raise CutListError(Fault('a quote (") opens a cell and is not closed in this row', number))
            row = Row(number, [cleaned(cell) for cell in cells])
            if any(row.cells):
                filled += 1
                yield row
    except csv.Error:
        raise CutListError(Fault('a cell is too long; is a quote (") not closed?', number + 1)) from None


def _swallowed_rows(cell: str, separator: str) -> bool:
    """Whether a cell of several lines holds what look like other rows' numbers, and not a note."""
    # Two bare quotes that were meant as ditto marks enclose the end of one row and the start of the next.
    if cell.lstrip(" ").startswith(separator) and cell.rstrip(" ").endswith((separator, "\n")):
        return True
    mark = re.escape(separator)
    return (
        re.search(rf"\n(?:[^\n]*{mark})?\d[^\n{mark}]*{mark}\d|\n[^\n]*{mark}\d+(?:{mark}|\n|$)", cell[:2000])
        is not None
    )
