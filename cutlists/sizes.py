"""The sizes in a file's cells, where the file's other numbers help to tell what a mark means."""

import re
from decimal import Decimal

from optimizer.core.exact import WIDE, decimal_places, plain
from optimizer.core.notation import NotationError
from optimizer.core.notation.reading import LONGEST_TEXT, PLACES, SHORTEST_MM, Size, in_unit, read_size
from optimizer.core.units import to_mm

from . import numerals
from .cells import Cell, FormattedNumber
from .headers import unit_in
from .vocabulary import UNIT_WORDS

__all__ = ["PLACES", "Size", "in_unit", "millimetres", "parse_size", "split_sizes"]

# No part is 100 m long, which tells how some numerals such as 23.625 are meant.
LONGEST_MM = 100_000

# Most cells, and nothing about them is ambiguous.
_EVERYDAY = re.compile(r"[0-9]{1,8}(?:[.,][0-9]{1,2})?")
_TIMES = re.compile(r"\s*[x×*]\s*", re.IGNORECASE)


def parse_size(cell: Cell, mark: str | None, unit: str = "mm", *, mark_is_stated: bool = False) -> Size:
    """`unit` is the one that would apply to a bare number; it helps to tell a decimal mark from a thousands mark."""
    if isinstance(cell, FormattedNumber):
        return Size(Decimal(cell), unit_in(cell.suffix), fraction=cell.suffix == "/" and cell % 1 != 0)
    if isinstance(cell, Decimal):
        return Size(cell)
    if _EVERYDAY.fullmatch(cell):
        return Size(Decimal(cell.replace(",", ".")))

    def choose_mark(numeral: str, own_unit: str | None) -> str | None:
        return mark if mark_is_stated else _likely_mark(numeral, mark, own_unit or unit)

    try:
        return read_size(cell, choose_mark, UNIT_WORDS)
    except NotationError as error:
        raise numerals.cell_error(error) from None


def _likely_mark(numeral: str, mark: str | None, unit: str) -> str | None:
    found = numerals.readings(numeral)
    if len(found) < 2:
        return mark
    as_decimal = "." if "." in numeral else ","
    if mark is None and (to_mm(max(found.values()), unit) > LONGEST_MM or (unit == "in" and as_decimal == ".")):
        return as_decimal
    # Beside 562.5, a 1.200 is more likely a slip than a part of 1.2 mm.
    return None if mark and to_mm(found[mark], unit) < SHORTEST_MM and unit == "mm" else mark


def split_sizes(cell: Cell) -> list[Cell]:
    """The sizes of "720 x 560 x 18 mm". A unit after the last holds for all."""
    if isinstance(cell, Decimal):
        return [cell]
    texts = _TIMES.split(cell[: 4 * LONGEST_TEXT])
    unit = re.search(r"(?:\"|[^\W\d]+)$", texts[-1])
    if unit and all(text[-1:].isdigit() for text in texts[:-1]):
        return [*(text + unit[0] for text in texts[:-1]), texts[-1]]
    return list(texts)


def millimetres(amount: Decimal, unit: str) -> Decimal:
    """Without trailing zeros, and rounded where a formula left endless digits."""
    if decimal_places(amount) > PLACES:
        amount = amount.quantize(Decimal(1).scaleb(-PLACES), context=WIDE)
    return Decimal(plain(to_mm(amount, unit)))
