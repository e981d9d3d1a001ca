"""What a person sees in a workbook and python-calamine does not tell: hidden rows, and what a number's format adds.

It runs in the process of `unpacking.py`, and imports nothing of ours. Rows and columns are counted from 0.
"""

import io
import re
import zipfile
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from decimal import Decimal
from functools import cache
from typing import Any
from xml.etree import ElementTree

# Zeros with fixed text between them, such as 000000, 0.00, 000-000 and "A"000.
_DIGIT_FORMAT = re.compile(r'(?:0|-| |"[^"0.]*"|\\[^0.])+(?:\.0+)?')
# A number or a fraction with fixed text after it, such as 0.0" cm" and # ?/?\". A comma at its end would divide it.
_SUFFIXED = re.compile(r'(?:General|[#0?][#0?,./ \d]*(?<![, ])|[#0?])((?: |"[^"]*"|\\.|\[\$[^\]]*\]|[^\W\d_]|\')*)')
_COLOURS_AND_PADDING = re.compile(r"\[[^$\]][^\]]*\]|_.")
_BUILT_IN_FORMATS = {"2": "0.00", "12": "# ?/?", "13": "# ??/??"}
_ODS = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_ODS_VALUE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}value"
_MOST_REPEATS = 200_000


@dataclass
class SheetLook:
    """`formats` holds the format of each cell in which that shows more digits, a unit or a fraction."""

    hidden: set[int] = field(default_factory=set)
    formats: dict[tuple[int, int], str] = field(default_factory=dict)

    def texts(self, rows: list[list[Any]]) -> Iterator[tuple[int, int, str, str]]:
        """The place of each such number, its digits if its format shows them without loss, and its suffix."""
        for (down, across), form in self.formats.items():
            value = rows[down][across] if down < len(rows) and across < len(rows[down]) else None
            if isinstance(value, int | float) and value >= 0:
                text = _formatted(Decimal(repr(value)), form) if _shows_digits(form) else None
                if text or _suffix(form):
                    yield down, across, text or "", _suffix(form)


def _formatted(number: Decimal, form: str) -> str | None:
    mask, _, decimals = re.sub(r'["\\]', "", form).partition(".")
    text = f"{number:.{len(decimals)}f}"
    if Decimal(text) != number:
        return None
    whole, point, fraction = text.partition(".")
    places = mask.count("0")
    digits = list(whole.zfill(places))
    # Digits that the format has no place for go in at its first zero.
    digits[: len(digits) - places + 1] = ["".join(digits[: len(digits) - places + 1])]
    return "".join(digits.pop(0) if letter == "0" else letter for letter in mask) + point + fraction


def _shows_digits(form: str) -> bool:
    return form.count("0") > 1 and _DIGIT_FORMAT.fullmatch(form) is not None


@cache
def _suffix(form: str) -> str:
    """The text after a positive number, or "/" for a fraction that has none."""
    positive = _COLOURS_AND_PADDING.sub("", form.partition(";")[0]).replace("\\ ", " ").strip()
    found = _SUFFIXED.fullmatch(positive)
    if not found:
        return ""
    text = re.sub(r'"([^"]*)"|\\(.)|\[\$([^\]-]*)[^\]]*\]', lambda one: one[1] or one[2] or one[3] or "", found[1])
    return text.strip() or ("/" if "/" in positive else "")


def _shows_more(form: str) -> bool:
    return _shows_digits(form) or bool(_suffix(form))


def looks_of(content: bytes) -> dict[str, SheetLook]:
    """By the sheet's name. Any other name gives an empty look."""
    looks: dict[str, SheetLook] = defaultdict(SheetLook)
    if not content.startswith(b"PK"):
        _look_at_xls(content, looks)
        return looks
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if "content.xml" in archive.namelist():
            _look_at_ods(archive.read("content.xml"), looks)
        elif {"xl/workbook.xml", "xl/_rels/workbook.xml.rels"} <= set(archive.namelist()):
            _look_at_xlsx(archive, looks)
    return looks


def _look_at_xlsx(archive: zipfile.ZipFile, looks: dict[str, SheetLook]) -> None:
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    paths = {link.get("Id"): "xl/" + link.get("Target", "").lstrip("/").removeprefix("xl/") for link in links}
    styles = _digit_styles(archive)
    for sheet in ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet"):
        path = next((paths.get(value) for name, value in sheet.items() if name.endswith("}id")), None)
        if path is None or path not in archive.namelist():
            continue
        # Patterns rather than a parser, which would take longer than all the rest of the reading.
        text, look = archive.read(path), looks[sheet.get("name", "")]
        for number in re.findall(rb'<(?:\w+:)?row(?=[^<>]*\shidden="(?:1|true)")[^<>]*\sr="(\d+)"', text):
            look.hidden.add(int(number) - 1)
        if styles:
            cell = rb'<(?:\w+:)?c(?=\s)(?=[^<>]*\ss="(%b)")[^<>]*\sr="([A-Z]+)(\d+)"' % b"|".join(styles)
            for style, letters, number in re.findall(cell, text):
                look.formats[int(number) - 1, _column_index(letters)] = styles[style]


def _digit_styles(archive: zipfile.ZipFile) -> dict[bytes, str]:
    if "xl/styles.xml" not in archive.namelist():
        return {}
    root = ElementTree.fromstring(archive.read("xl/styles.xml"))
    own = {one.get("numFmtId", ""): one.get("formatCode", "") for one in root.iterfind("{*}numFmts/{*}numFmt")}
    known = _BUILT_IN_FORMATS | own
    forms = [known.get(style.get("numFmtId", ""), "") for style in root.iterfind("{*}cellXfs/{*}xf")]
    return {str(at).encode(): form for at, form in enumerate(forms) if _shows_more(form)}


def _column_index(letters: bytes) -> int:
    number = 0
    for letter in letters:
        number = number * 26 + letter - ord("A") + 1
    return number - 1


def _look_at_xls(content: bytes, looks: dict[str, SheetLook]) -> None:
    import xlrd

    try:
        book = xlrd.open_workbook(file_contents=content, formatting_info=True, logfile=io.StringIO())
    except MemoryError:
        raise
    except Exception:  # It is stricter than python-calamine, which has read the values already.
        return
    forms = [book.format_map[style.format_key].format_str or "" for style in book.xf_list]
    styles = {at: form for at, form in enumerate(forms) if _shows_more(form)}
    for sheet in book.sheets():
        look = looks[sheet.name]
        look.hidden = {down for down, row in sheet.rowinfo_map.items() if row.hidden}
        for down in range(sheet.nrows if styles else 0):
            for across, cell in enumerate(sheet.row(down)):
                if cell.xf_index in styles:
                    look.formats[down, across] = styles[cell.xf_index]


def _look_at_ods(text: bytes, looks: dict[str, SheetLook]) -> None:
    look, down = SheetLook(), 0
    for event, element in ElementTree.iterparse(io.BytesIO(text), ("start", "end")):
        if event == "start" and element.tag == f"{_ODS}table":
            look, down = looks[element.get(f"{_ODS}name", "")], 0
        elif event == "end" and element.tag == f"{_ODS}table-row":
            repeats = int(element.get(f"{_ODS}number-rows-repeated", 1))
            rows = range(down, down + min(repeats, _MOST_REPEATS))
            if element.get(f"{_ODS}visibility") in ("collapse", "filter"):
                look.hidden.update(rows)
            for across, form in _ods_formats(element):
                look.formats.update(dict.fromkeys(((row, across) for row in rows), form))
            down += repeats
            element.clear()


def _ods_formats(row: ElementTree.Element) -> Iterator[tuple[int, str]]:
    """ODS stores each number's text beside it, and the text's shape is the format."""
    across = 0
    for cell in row:
        repeats = int(cell.get(f"{_ODS}number-columns-repeated", 1))
        text = "".join(cell.itertext()).strip() if cell.get(_ODS_VALUE) else ""
        if form := _format_showing(text):
            yield from ((at, form) for at in range(across, across + min(repeats, _MOST_REPEATS)))
        across += repeats


def _format_showing(text: str) -> str | None:
    # Not 1,200 or 1.200, whose mark may be one for thousands.
    if re.fullmatch(r"0\d[\d-]*|\d+-[\d-]+|\d+[.,](?:\d?|\d{3,})0", text):
        return re.sub(r"\d", "0", text).replace(",", ".")
    if found := re.fullmatch(r"[\d.,/\s]*\d\s*([^\d\s]+)", text):
        return "0" + "".join(f"\\{letter}" for letter in found[1])
    return "# ?/?" if re.fullmatch(r"[\d ]+/\d+", text) else None
