"""Sizes as they are typed: 412,5 mm, ~ 0.6m, 23 5/8", 2' 6 1/2", 1½."""

import re
import unicodedata
from collections.abc import Callable, Mapping
from decimal import ROUND_CEILING, ROUND_FLOOR, Decimal
from typing import NamedTuple

from ..exact import WIDE, decimal_places, plain
from ..units import from_mm, to_mm
from . import numerals
from .numerals import NUMBER, AmbiguousNumeralError, NotationError, quoted

# Enough for 1/128 inch, and within the solver's limit once converted to mm.
PLACES = 7
# No part is a few mm short, which tells that a numeral such as 1.200 may not be meant as a decimal.
SHORTEST_MM = 10
LONGEST_TEXT = 60
INCHES_IN_A_FOOT = 12
ENGLISH_UNITS = {
    **dict.fromkeys(("mm", "millimetre", "millimetres", "millimeter", "millimeters"), "mm"),
    **dict.fromkeys(("cm", "centimetre", "centimetres", "centimeter", "centimeters"), "cm"),
    **dict.fromkeys(("m", "metre", "metres", "meter", "meters"), "m"),
    **dict.fromkeys(("in", "ins", "inch", "inches"), "in"),
    **dict.fromkeys(("ft", "foot", "feet"), "ft"),
}
# A digit with a unit or a slash after it, a sign such as ½, or "about". The API's schemas use it too, and tools that
# make values from a pattern are very slow with a lookahead or a wide range of characters.
NOTATION = r"[0-9][.,]?\s*[^\s0-9.,eE+-]|[~\u2248\u00bc-\u00be\u2044\u2150-\u215e]"

_UNIT_SIGNS = {'"': "in", "'": "ft"}
_MARKS = str.maketrans({"″": '"', "”": '"', "“": '"', "′": "'", "’": "'", "‘": "'", "´": "'", "⁄": "/", "−": "-"})
_SMALL_FRACTION = re.compile("[¼-¾⅐-⅟]|[⁰¹²³⁴-⁹]+")
_INCHES = r"(?:(?P<whole>\d+)[ +-]+)?(?P<top>\d+) ?/ ?(?P<bottom>\d+)"
_SIZE = re.compile(rf"(?:{_INCHES}|(?P<number>{NUMBER})) ?(?P<unit>\"|'|[^\W\d]*)\.?")
_FEET_AND_INCHES = re.compile(r"(?P<feet>\d+) ?(?:'|ft\.?|feet|foot)[ -]*(?P<inches>\d.*)")
_BARE_NUMERAL = re.compile(rf"[+-]?{NUMBER}")
_SWISS_THOUSANDS = re.compile(r"\d{1,2}'\d{3}(?![\d/])")

# Given a numeral and the unit that is written with it, if any: its decimal mark, or None if that is not known.
ChooseMark = Callable[[str, str | None], str | None]


class Size(NamedTuple):
    """`unit` is None where the text names none."""

    amount: Decimal
    unit: str | None = None
    fraction: bool = False


def read_size(typed: str, choose_mark: ChooseMark, unit_words: Mapping[str, str] = ENGLISH_UNITS) -> Size:
    """Every character counts, or NotationError is raised."""
    text = _normalised(typed) if len(typed) <= LONGEST_TEXT else ""
    feet = None if _SWISS_THOUSANDS.match(text) else _FEET_AND_INCHES.fullmatch(text)
    found = _SIZE.fullmatch(feet["inches"] if feet else text.removeprefix("-"))
    unit = (_UNIT_SIGNS.get(found["unit"]) or unit_words.get(found["unit"])) if found else None
    if not found or (found["unit"] and not unit) or (feet and unit not in (None, "in")) or found["bottom"] == "0":
        raise NotationError(f"{quoted(typed)} is not a size")
    if feet:
        unit = "in"
    if found["number"]:
        amount = numerals.value(found["number"], choose_mark(found["number"], unit))
    elif int(found["top"]) >= int(found["bottom"]):
        raise NotationError(f"{quoted(typed)} is not a size; write a fraction as in 1 1/2")
    else:
        amount = int(found["whole"] or 0) + WIDE.divide(Decimal(found["top"]), Decimal(found["bottom"]))
    if feet:
        amount += INCHES_IN_A_FOOT * int(feet["feet"])
    return Size(-amount if text.startswith("-") else amount, unit, not found["number"])


def _normalised(typed: str) -> str:
    text = typed.translate(_MARKS)
    if not text.isascii():
        # Without the space, 1¹⁄₁₆ would become 11/16.
        text = _SMALL_FRACTION.sub(r" \g<0>", text)
        text = unicodedata.normalize("NFKC", text).translate(_MARKS)
    return " ".join(text.split()).lower().replace("''", '"').lstrip("~≈+' ")


def has_notation(text: str) -> bool:
    """Whether there is more than a numeral, such as a fraction or a unit.

    Programs write bare numerals in one way only, so REST and problem files leave those to their stricter readers.
    """
    return bool(re.search(NOTATION, text)) and not _BARE_NUMERAL.fullmatch(text.strip())


def size_in(
    typed: str,
    unit: str,
    *,
    round_up: bool = True,
    point_is_decimal: bool = True,
    may_be_tiny: bool = False,
    unit_words: Mapping[str, str] = ENGLISH_UNITS,
) -> Decimal:
    """One size that a person gave, in `unit`, which is also that of a bare number. What is ambiguous is refused.

    No other numbers tell what the comma in 1,200 means, so that is never guessed. The point in 1.200 is a decimal
    point if `point_is_decimal`, unless that gives a few mm for a size that cannot be tiny, as a kerf can.
    """

    def choose_mark(numeral: str, own_unit: str | None) -> str | None:
        as_decimal = numerals.readings(numeral).get(".")
        if as_decimal is None or "," in numeral or not point_is_decimal:
            return None
        return "." if may_be_tiny or to_mm(as_decimal, own_unit or unit) >= SHORTEST_MM else None

    try:
        size = read_size(typed, choose_mark, unit_words)
    except AmbiguousNumeralError as error:
        raise error.with_advice() from None
    if size.fraction and size.unit is None and unit != "in":
        # A kerf of 1/8 on a metric saw is hardly an eighth of a millimetre.
        raise NotationError(f"a fraction needs its unit here, as in {typed.strip()} in")
    if size.unit in (None, unit) and not size.fraction:
        return size.amount
    return in_unit(to_mm(size.amount, size.unit or unit), unit, round_up=round_up)


def in_unit(size_mm: Decimal, unit: str, *, round_up: bool = True) -> Decimal:
    """A size in its material's unit. Where that has no exact decimal, a part rounds up and stock should round down."""
    size = from_mm(size_mm, unit)
    if decimal_places(size) > PLACES + 1:
        size = size.quantize(Decimal(1).scaleb(-PLACES), ROUND_CEILING if round_up else ROUND_FLOOR, WIDE)
    return Decimal(plain(size))
