"""A cell is text, or a number that a workbook stored as a number and that is therefore never ambiguous."""

import re
import unicodedata
from decimal import Decimal
from functools import lru_cache
from typing import NamedTuple

from optimizer.core.exact import plain

Cell = str | Decimal

_COLOUR_CODES = re.compile(r"\x1b\[[0-9;]*m")
_INVISIBLE = re.compile(r"[\x00-\x08\x0e-\x1f\x7f\xad\u200b\u200e\u200f\u202a-\u202e\u2060\ufeff\ud800-\udfff]")
# Such as #REF!, #BEZUG!, #¿NOMBRE?, #DIV/0!, #N/A and LibreOffice's Err:502.
_ERROR = re.compile(r"#[¡¿]?[^\W\d][\w/]{2,}[!?]|#N/?[ADV]|Err:\d{3}")
_WORD = re.compile(r"[^\W_]+|#")
# Where words meet without a space: in CutLength, and between Chinese and Latin letters.
_JOINT = re.compile(r"(?<=[a-z]{2})(?=[A-Z])|(?<=[\u4e00-\u9fff])(?=[A-Za-z])")
# Letters whose mark Unicode does not count as an accent.
_PLAIN_LETTERS = str.maketrans("ıłđ", "ild")


class Row(NamedTuple):
    """`merged` holds the places of the cells that only continue a cell of the row above."""

    number: int
    cells: list[Cell]
    hidden: bool = False
    merged: frozenset[int] = frozenset()

    def cell(self, at: int) -> Cell:
        return self.cells[at] if at < len(self.cells) else ""


class FormattedNumber(Decimal):
    """A workbook's number with the digits that its format shows, such as 000123 or 1.10.

    `suffix` is what the format writes after the number, such as cm. A "/" says that it shows a fraction and no more.
    """

    text: str
    suffix: str = ""


def cleaned(text: str) -> str:
    """One line without invisible characters, its accents composed so that equal names compare equal."""
    if not (text.isascii() and text.isprintable()):
        text = unicodedata.normalize("NFC", _INVISIBLE.sub("", _COLOUR_CODES.sub("", text)))
    return " ".join(text.split())


def text_of(cell: Cell) -> str:
    return cell if isinstance(cell, str) else plain(cell)


def label_of(cell: Cell) -> str:
    """The cell as a name or a code, in which every digit counts."""
    return cell.text if isinstance(cell, FormattedNumber) else text_of(cell)


def is_error(cell: Cell) -> bool:
    """Whether the cell is what a spreadsheet shows for a formula that failed."""
    return isinstance(cell, str) and cell.startswith(("#", "Err:")) and _ERROR.fullmatch(cell) is not None


def shown(cell: Cell) -> str:
    """The cell as a message quotes it."""
    text = text_of(cell)
    return f"“{text[:40]}{'…' * (len(text) > 40)}”"


@lru_cache(maxsize=4096)
def _folded(text: str) -> str:
    letters = unicodedata.normalize("NFKD", _JOINT.sub(" ", text).replace("º", "°")).casefold()
    if not letters.isascii():
        letters = "".join(letter for letter in letters if not unicodedata.combining(letter)).translate(_PLAIN_LETTERS)
    return " ".join(_WORD.findall(letters))


def folded(cell: Cell) -> str:
    """The words alone, in lower case and without accents: the form in which the vocabulary is written."""
    return _folded(text_of(cell)[:200])


def column_letter(index: int) -> str:
    before, last = divmod(index, 26)
    return (column_letter(before - 1) if before else "") + chr(ord("A") + last)
