"""Rows from XLSX, XLS and ODS."""

import io
import json
import subprocess
import sys
import zipfile
from decimal import Decimal
from typing import Any, NamedTuple

from optimizer.core.exact import plain

from . import limits, unpacking
from .cells import Cell, FormattedNumber, Row, cleaned
from .errors import CutListError, Fault, TooLargeError

DAMAGED = Fault("the workbook is damaged, or it is no XLSX, XLS or ODS file; open it and save it again")


class Worksheet(NamedTuple):
    name: str
    visible: bool
    rows: list[Row]


def worksheets(content: bytes) -> list[Worksheet]:
    if content.startswith(b"PK"):
        _check_unpacked_size(content)
    sheets = json.loads(_unpacked(content), parse_float=Decimal, parse_int=Decimal)
    if any(len(rows) > limits.MAX_ROWS + 1 for _, _, rows in sheets):
        raise TooLargeError(Fault(f"a sheet is past the limit of {limits.MAX_ROWS:,} rows"))
    return [Worksheet(cleaned(name), visible, _cleaned_rows(rows)) for name, visible, rows in sheets]


def _cleaned_rows(stored: list[tuple[Decimal, list[Any], bool, list[Decimal]]]) -> list[Row]:
    rows = [
        Row(int(number), list(map(_cleaned_cell, cells)), hidden, frozenset(map(int, merged)))
        for number, cells, hidden, merged in stored
    ]
    return [row for row in rows if row.cells.count("") < len(row.cells)]


def _cleaned_cell(stored: Any) -> Cell:
    if isinstance(stored, list):
        number = FormattedNumber(stored[0])
        number.text, number.suffix = cleaned(stored[1]) or plain(number), cleaned(stored[2])
        return number
    return cleaned(stored) if isinstance(stored, str) else stored


def _check_unpacked_size(content: bytes) -> None:
    """Goes by the stated sizes. An archive that lies about them meets the memory limit instead."""
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            size = sum(entry.file_size for entry in archive.infolist())
    except (zipfile.BadZipFile, NotImplementedError, ValueError):
        raise CutListError(DAMAGED) from None
    if size > limits.MAX_UNPACKED_BYTES:
        sizes = f"{size // limits.MEGABYTE:,} MB, past the limit of {limits.MAX_UNPACKED_BYTES // limits.MEGABYTE} MB"
        raise TooLargeError(Fault(f"the workbook unpacks to {sizes}"))


def _unpacked(content: bytes) -> bytes:
    command = [sys.executable, "-P", unpacking.__file__, str(limits.MAX_WORKBOOK_MEMORY_BYTES), str(limits.MAX_CELLS)]
    try:
        done = subprocess.run(command, input=content, capture_output=True, timeout=limits.MAX_WORKBOOK_SECONDS)
    except subprocess.TimeoutExpired:
        raise TooLargeError(Fault(f"reading it is past the limit of {limits.MAX_WORKBOOK_SECONDS} seconds")) from None
    if done.returncode == unpacking.LOCKED:
        raise CutListError(Fault("the workbook has a password; save a copy without it"))
    if done.returncode == unpacking.TOO_LARGE or b"memory allocation" in done.stderr:
        size = f"{limits.MAX_CELLS:,} cells or {limits.MAX_WORKBOOK_MEMORY_BYTES // limits.MEGABYTE} MB of memory"
        raise TooLargeError(Fault(f"the workbook is past the limit of {size}; copy the list into a new one"))
    if done.returncode:
        raise CutListError(DAMAGED)
    return done.stdout
