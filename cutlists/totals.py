"""Tells a subtotal from an entry."""

import re
from contextlib import suppress
from dataclasses import dataclass, field
from decimal import Decimal
from functools import lru_cache
from itertools import filterfalse

from .cells import folded
from .entries import Entry
from .errors import CellError, CutListError
from .sizes import parse_size
from .vocabulary import TOTAL_WORDS

DESCRIBING_ROLES = frozenset(("name", "sku", "product", "material", "profile", "grade"))
SIZED_ROLES = frozenset(("length", "size", "product"))
WATCHED_ROLES = DESCRIBING_ROLES | SIZED_ROLES | {"width", "quantity"}

_TOTALS = frozenset(TOTAL_WORDS)
# Few rows hold such a word anywhere, and the others are spared the closer look.
_HINT = re.compile("|".join({word.split()[0] for word in TOTAL_WORDS if word.isascii()}))


@dataclass
class _Sums:
    """Added up only when a row may be their total."""

    waiting: list[Entry] = field(default_factory=list)
    rows: int = 0
    quantity: int = 0
    length: Decimal = Decimal(0)
    running_length: Decimal = Decimal(0)

    def match(self, entry: Entry) -> bool:
        while self.waiting:
            quantity, length = _figures(self.waiting.pop())
            self.rows += 1
            self.quantity += quantity or 0
            self.length += length or 0
            self.running_length += (quantity or 0) * (length or 0)
        quantity, length = _figures(entry)
        adds_up = quantity in (None, self.quantity) and length in (None, self.length, self.running_length)
        return adds_up and bool(self.rows) and (quantity, length) != (None, None)


class Totals:
    """A word is not enough, since a part may be called "Total height rail": the row must also lack something that
    entries have, or add up. Without a word it must do both."""

    def __init__(self) -> None:
        self._group, self._all = _Sums(), _Sums()
        self._usual: frozenset[str] = frozenset()

    def is_total(self, entry: Entry) -> bool:
        """Call it for each row in turn."""
        watched = WATCHED_ROLES.intersection(entry.columns.index)
        filled = frozenset(filterfalse(entry.blank, watched))
        total = self._looks_like_total(entry, filled)
        if total:
            self._group = _Sums()
        elif filled & SIZED_ROLES:
            self._usual = self._usual & filled or filled
            self._group.waiting.append(entry)
            self._all.waiting.append(entry)
        return total

    def _looks_like_total(self, entry: Entry, filled: frozenset[str]) -> bool:
        texts = [cell for cell in entry.cells if isinstance(cell, str)]
        joined = " ".join(texts)
        labels = list(map(folded, texts)) if not joined.isascii() or _HINT.search(joined.lower()) else []
        described, lacking = filled & DESCRIBING_ROLES, bool(self._usual - filled or not filled & SIZED_ROLES)
        if not _TOTALS.isdisjoint(labels):
            return lacking or len(described) < 2 or self._adds_up(entry, 1)
        if any(map(_speaks_of_a_total, labels)):
            return lacking or self._adds_up(entry, 2 if "width" in filled else 1)
        return not described and bool(self._usual & DESCRIBING_ROLES) and self._adds_up(entry, 2)

    def _adds_up(self, entry: Entry, fewest_rows: int) -> bool:
        return any(sums.match(entry) and sums.rows >= fewest_rows for sums in (self._group, self._all))


@lru_cache(maxsize=4096)
def _speaks_of_a_total(label: str) -> bool:
    """Whether it begins or ends with such a word or pair of words."""
    tokens = label.split()
    return any(" ".join(end) in _TOTALS for end in (tokens[:1], tokens[:2], tokens[-1:], tokens[-2:]))


def _figures(entry: Entry) -> tuple[int | None, Decimal | None]:
    quantity = length = None
    with suppress(CutListError):
        quantity = entry.count("quantity")
    with suppress(CellError):
        length = parse_size(entry.cell("length"), entry.habits.decimal_mark).amount
    return quantity, length
