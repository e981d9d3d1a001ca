"""From a file to the rows of its one list."""

from collections.abc import Callable
from pathlib import PurePath

from . import limits, ptx
from .cells import Cell, Row, folded, shown
from .decoding import decode
from .delimited import rows_of_text
from .errors import CutListError, Fault, TooLargeError
from .options import ReadOptions
from .vocabulary import STOCK_TITLES

Strength = Callable[[list[Cell]], int]

WORKBOOK_STARTS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
OTHER_FORMATS = {b"%PDF": "a PDF", b"\x89PNG": "a picture", b"\xff\xd8\xff": "a picture", b"{\\rtf": "an RTF document"}
ADVICE = "save the list as CSV, XLSX, XLS or ODS"


def rows_of_file(
    content: bytes, file_name: str, options: ReadOptions, header_strength: Strength, *, stock: bool
) -> tuple[list[Row], list[str]]:
    """The filled rows, and the conventions applied. The content decides the format, since names often lie."""
    if len(content) > limits.MAX_FILE_BYTES:
        raise TooLargeError(Fault(f"the file is past the limit of {limits.MAX_FILE_BYTES // limits.MEGABYTE} MB"))
    if content.startswith(WORKBOOK_STARTS):
        return _rows_of_workbook(content, options, header_strength, stock)
    for start, what in OTHER_FORMATS.items():
        if content.startswith(start):
            raise CutListError(Fault(f"the file is {what}; {ADVICE}"))
    if content[:1000].count(b"\0\0\0\0") > 10 and not options.encoding and b"\n" not in content[:1000]:
        raise CutListError(Fault(f"the file is neither text nor a workbook; {ADVICE}"))
    text, convention = decode(content, options.encoding)
    if text.lstrip()[:9].lower().startswith(("<?xml", "<html", "<!doctype", "<table")):
        named = f", though named {suffix}" if (suffix := PurePath(file_name).suffix) in (".xls", ".csv") else ""
        raise CutListError(Fault(f"the file is HTML or XML{named}; open it in a spreadsheet and {ADVICE}"))
    conventions = [convention] if convention else []
    if ptx.is_ptx(text):
        return ptx.rows_of_ptx(text, stock=stock), [
            *conventions,
            "The file is a PTX file, whose sizes are those as cut.",
        ]
    return rows_of_text(text, header_strength), conventions


def _rows_of_workbook(
    content: bytes, options: ReadOptions, header_strength: Strength, stock: bool
) -> tuple[list[Row], list[str]]:
    # Imported late: reading a CSV should not wait for it.
    from .workbooks import worksheets

    sheets = worksheets(content)
    filled = [sheet for sheet in sheets if sheet.rows]
    if options.sheet:
        lists = [sheet for sheet in sheets if sheet.name.casefold() == options.sheet.strip().casefold()]
        if not lists:
            names = tuple(sheet.name for sheet in filled)
            raise CutListError(Fault(f"no sheet is called {shown(options.sheet)}", option="sheet", choices=names))
    else:
        visible = [sheet for sheet in filled if sheet.visible]
        lists = [s for s in visible if any(header_strength(row.cells) for row in s.rows[: limits.HEADER_ROWS])]
        lists = [sheet for sheet in lists if (folded(sheet.name) in STOCK_TITLES) == stock] or lists or visible[:1]
    if len(lists) > 1:
        names = tuple(sheet.name for sheet in lists)
        raise CutListError(Fault("more than one sheet holds a list", option="sheet", choices=names))
    if not lists:
        return [], []
    others = ", ".join(shown(sheet.name) for sheet in filled if sheet is not lists[0])
    return lists[0].rows, [f"The sheet {shown(lists[0].name)} was read, and not {others}."] if others else []
