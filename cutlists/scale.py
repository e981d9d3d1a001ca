"""Notices a list whose bare sizes were taken for millimetres, but make sense only in another unit."""

import re
from collections.abc import Collection, Iterable
from decimal import Decimal

from optimizer.core.exact import plain

from .contents import mentions
from .errors import Fault
from .vocabulary import FURNITURE_PARTS, LARGE_PARTS, WOODS

# Lumber comes up to 20 feet long.
LONGEST_IN_INCHES = 240
# No shop cuts a list of furniture, or of panels, in which nothing is longer than this many mm.
SMALL = 120
LONGEST_IN_METRES = 13
# A wardrobe's side is up to this many cm long.
LONGEST_IN_CM = 280
# The widths of planed lumber, from a 2x2 to a 2x12.
LUMBER_WIDTHS = frozenset(map(Decimal, ("1.5", "2.5", "3.5", "5.5", "7.25", "9.25", "11.25")))

# Such as 2x4, 3/4 ply and 1/2".
_IMPERIAL = re.compile(
    r"(?<![\d.,x])[1246] ?[x×] ?(?:[23468]|1[02])(?![\d.,])|\b[1-8]/(?:2|4|8|16)(?!\d)|\d(?:\"|in\b)"
)


def question_of_scale(sizes: Collection[Decimal], texts: Iterable[str], *, sheets: bool) -> Fault | None:
    """`sizes` are all the lengths and widths that differ, and `texts` the names, materials and thicknesses."""
    longest = max(sizes, default=0)
    if not 0 < longest <= LONGEST_IN_CM:
        return None
    texts = set(texts)
    sixteenths = any(size * 16 % 1 == 0 and size * 2 % 1 for size in sizes)
    inch_boards = any(re.fullmatch(r"0?[.,](?:25|375|625|75)0*", text) for text in texts)
    furniture = any(mentions(text, WOODS | FURNITURE_PARTS) for text in texts)
    large_parts = any(mentions(text, LARGE_PARTS) for text in texts) and len(sizes) > 2
    lumber = any(map(_IMPERIAL.search, texts)) or (sheets and not LUMBER_WIDTHS.isdisjoint(sizes))
    units: tuple[str, ...]
    if longest > LONGEST_IN_INCHES:
        units = ("cm",) if large_parts else ()
    elif lumber or (longest <= SMALL and inch_boards):
        units = ("in", "ft") if longest <= 20 and not sheets else ("in",)
    elif longest <= LONGEST_IN_METRES and any(size % 1 for size in sizes):
        units = ("m", "in")
    elif longest <= SMALL and sixteenths:
        units = ("in",)
    elif longest <= SMALL and ((sheets and len(sizes) > 2) or (furniture and len(sizes) > 1)):
        units = ("in", "cm")
    elif large_parts:
        units = ("cm", "in") if sheets else ("in", "cm")
    else:
        units = ()
    if not units:
        return None
    message = f"no unit is named, and the largest size is only {plain(Decimal(longest))}, which is unlikely in mm"
    return Fault(message, option="unit", choices=(*units, "mm"))
