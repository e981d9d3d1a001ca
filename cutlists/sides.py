"""Which of a part's three sizes is which, where no column of its own says so."""

import re
from decimal import Decimal

from .cells import folded
from .vocabulary import SIZE_LETTERS, SIZE_WORDS

USUAL_ORDER = ("length", "width", "thickness")
# In mm.
THICKEST_USUAL_BOARD, THICKEST_BOARD = 40, 100
# A strip may be a little thicker than it is wide, but not this many times.
FAR_THICKER = 3

_JOINED_LETTERS = re.compile(r"\b[lwbt](?:x[lwbt]){1,2}\b")


def stated_order(heading: str) -> tuple[str, ...] | None:
    """The order that a heading such as "Size (T x W x L)" spells out."""
    words = _JOINED_LETTERS.sub(lambda found: found[0].replace("x", " "), folded(heading)).split()
    roles = [SIZE_WORDS.get(word) or SIZE_LETTERS.get(word) for word in words]
    order = tuple(role for role in roles if role in USUAL_ORDER)
    if sorted(order) in (["length", "width"], sorted(USUAL_ORDER)):
        return order
    return None


def is_no_thickness(third: Decimal, length: Decimal, width: Decimal) -> bool:
    """Whether the third of three sizes in mm is one of the part's sides."""
    thinnest = min(length, width)
    if not thinnest or third <= THICKEST_USUAL_BOARD:
        return False
    return third > max(length, width) or (third > THICKEST_BOARD and third >= FAR_THICKER * thinnest)
