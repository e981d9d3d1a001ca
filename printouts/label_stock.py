"""What labels are printed on: a sheet of address labels, or a roll with one label a page."""

import re
from typing import NamedTuple

from .captions import PrintoutError

MM, INCH = 72 / 25.4, 72.0
# In millimetres. Below these, neither the barcode nor the writing can be read.
LEAST_LONG_SIDE, LEAST_SHORT_SIDE, LONGEST_SIDE = 50, 20, 300
_SIDE, _UNIT = r"([0-9]{1,6}(?:[.,][0-9]{1,4})?)", r'\s*(mm|in|")?\s*'
_SIZE = re.compile(rf"\s*{_SIDE}{_UNIT}[x×*]\s*{_SIDE}{_UNIT}", re.IGNORECASE)


class LabelSheet(NamedTuple):
    """In points."""

    columns: int
    rows: int
    width: float
    height: float
    gap: float


# The commonest address labels of each paper, centred on the page.
SHEETS = {
    "a4": LabelSheet(3, 8, 63.5 * MM, 33.9 * MM, 2.5 * MM),
    "letter": LabelSheet(3, 10, 2.625 * INCH, 1 * INCH, 0.125 * INCH),
}


def roll_label(text: str) -> tuple[float, float]:
    """The width and height, in points, of a size such as 100x50 or 4x2in. The error says what the size must be."""
    found = _SIZE.fullmatch(text)
    if found is None:
        raise PrintoutError("must be a width and a height in millimetres, such as 100x50, or in inches, such as 4x2in")
    width, height = _millimetres(found[1], found[2] or found[4]), _millimetres(found[3], found[4] or found[2])
    if max(width, height) < LEAST_LONG_SIDE or min(width, height) < LEAST_SHORT_SIDE:
        hint = "" if found[2] or found[4] else "; for inches, write 4x2in"
        raise PrintoutError(f"must be at least {LEAST_LONG_SIDE}x{LEAST_SHORT_SIDE} mm, to hold a barcode{hint}")
    if max(width, height) > LONGEST_SIDE:
        raise PrintoutError(f"must have no side longer than {LONGEST_SIDE} mm")
    return width * MM, height * MM


def _millimetres(number: str, unit: str | None) -> float:
    return float(number.replace(",", ".")) * (1.0 if (unit or "mm").lower() == "mm" else INCH / MM)
