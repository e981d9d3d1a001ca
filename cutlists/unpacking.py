"""A script that turns the workbook on standard input into JSON: `unpacking.py MEMORY_BYTES MOST_CELLS`.

It runs in a process of its own because a small workbook can ask for any amount of memory, by one cell in the far
corner or a row repeated a million times, and the library then aborts its process. It imports nothing of ours,
and loads `appearance.py` by its path.
"""

import io
import json
import re
import runpy
import sys
import zipfile
from contextlib import suppress
from pathlib import Path
from typing import Any

from python_calamine import CalamineSheet, CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

DAMAGED, LOCKED, TOO_LARGE = 3, 4, 5

# The library gives a failed formula as an empty cell, which would drop a part in silence. So such cells are first
# turned into text. These are the edits to the XML of XLSX and ODS: a sign that one is needed, its pattern, the result.
_ERRORS_AS_TEXT = (
    (b't="e"', rb'(<(?:\w+:)?c\s[^<>]*\bt=)"e"', rb'\1"str"'),
    (
        b"</f>",
        rb'<c (?![^<>]*\bt="str")(r="\w+")[^<>]*><f[^<>]*>[^<]*</f>(?:<v ?/>|<v></v>)?</c>',
        rb'<c \1 t="str"><v>#UNCALCULATED!</v></c>',
    ),
    (
        b"table:formula=",
        rb'<table:table-cell(?=[^<>]*\stable:formula=)(?=(?:[^<>]*(\stable:number-columns-repeated="\d+"))?)[^<>]*(?<!/)>'
        rb"(?=\s*<text:p>(?:#[^#]|Err:))",
        rb'<table:table-cell\1 office:value-type="string">',
    ),
)
# XLS cannot take text in place, so there an error becomes a boolean: in a BOOLERR record, and in a FORMULA's result.
_ERRORS_AS_BOOLEANS = (
    (rb"(?s)(\x05\x02\x08\x00.{6})[\x00-\x2b]\x01", b"\\1\0\0"),
    (rb"(?s)(\x06\x00.{8})\x02(.)[\x00-\x2b](...\xff\xff)", b"\\1\x01\\2\0\\3"),
)


def _cell(value: Any) -> Any:
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, float):
        # The 15 digits that a spreadsheet shows; the rest is binary noise.
        return float(f"{value:.15g}") if abs(value) < 1e30 else str(value)
    return value if isinstance(value, int) else str(value)


def _with_errors_as_text(content: bytes) -> bytes:
    copy, edited = io.BytesIO(), {}
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        for name in archive.namelist():
            if name == "content.xml" or "worksheets/" in name:
                text = before = archive.read(name)
                for sign, pattern, result in _ERRORS_AS_TEXT:
                    text = re.sub(pattern, result, text) if sign in text else text
                if text != before:
                    edited[name] = text
        if not edited:
            return content
        with zipfile.ZipFile(copy, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as new:
            for name in archive.namelist():
                new.writestr(name, edited.pop(name) if name in edited else archive.read(name))
    return copy.getvalue()


def _open(content: bytes) -> tuple[CalamineWorkbook, CalamineWorkbook | None]:
    """The workbook and, for an XLS file that may hold errors, a twin in which those cells are not empty."""
    if content.startswith(b"PK"):
        return CalamineWorkbook.from_filelike(io.BytesIO(_with_errors_as_text(content))), None
    workbook, edited = CalamineWorkbook.from_filelike(io.BytesIO(content)), content
    for pattern, result in _ERRORS_AS_BOOLEANS:
        edited = re.sub(pattern, result, edited)
    return workbook, None if edited == content else CalamineWorkbook.from_filelike(io.BytesIO(edited))


def _rows(sheet: CalamineSheet, twin: CalamineSheet | None, look: Any) -> list[tuple[int, list[Any], bool, list[int]]]:
    """Each filled row's number and cells, whether it is hidden, and which cells continue those above.

    A number whose format shows more becomes a list of the number, the digits shown and the text after them.
    """
    rows = sheet.to_python(skip_empty_area=False)
    for row, other in zip(rows, twin.to_python(skip_empty_area=False) if twin else (), strict=False):
        row[:] = ["#ERROR!" if cell == "" and mark is False else cell for cell, mark in zip(row, other, strict=True)]
    rows = [list(map(_cell, row)) if row.count("") < len(row) else row for row in rows]
    for down, across, text, suffix in look.texts(rows):
        rows[down][across] = [rows[down][across], text, suffix]
    # A cell merged downwards, such as a material beside its parts, holds for each of its rows.
    merged: dict[int, list[int]] = {}
    for (top, left), (bottom, _) in sheet.merged_cell_ranges or ():
        for down, row in enumerate(rows[top + 1 : bottom + 1], top + 1):
            if left < len(row):
                row[left] = rows[top][left]
                merged.setdefault(down, []).append(left)
    filled = [(down, row) for down, row in enumerate(rows) if row.count("") < len(row)]
    return [(down + 1, row, down in look.hidden, merged.get(down, [])) for down, row in filled]


def main(memory_bytes: int, most_cells: int) -> int:
    with suppress(ImportError, ValueError, OSError):
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_AS, (memory_bytes, memory_bytes))
    sheets = []
    try:
        content = sys.stdin.buffer.read()
        workbook, twin = _open(content)
        looks = runpy.run_path(str(Path(__file__).with_name("appearance.py")))["looks_of"](content)
        for about in workbook.sheets_metadata:
            if about.typ == SheetTypeEnum.WorkSheet:
                sheet = workbook.get_sheet_by_name(about.name)
                last_row, last_column = sheet.end or (0, 0)
                most_cells -= (last_row + 1) * (last_column + 1)
                if most_cells < 0:
                    return TOO_LARGE
                rows = _rows(sheet, twin.get_sheet_by_name(about.name) if twin else None, looks[about.name])
                sheets.append((about.name, about.visible == SheetVisibleEnum.Visible, rows))
        sys.stdout.write(json.dumps(sheets))
    except MemoryError:
        return TOO_LARGE
    except PasswordError:
        return LOCKED
    except BaseException as error:  # A panic in the library is not an Exception.
        return TOO_LARGE if "limit exceeded" in str(error) else DAMAGED
    return 0


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
