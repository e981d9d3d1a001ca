"""What a column holds, going by its values alone."""

import re
from collections.abc import Sequence
from decimal import Decimal
from functools import cached_property
from itertools import pairwise
from statistics import median

from .cells import Cell, Row, folded, text_of
from .errors import CellError
from .sizes import Size, parse_size
from .vocabulary import GRAIN_WORDS, NO, NOTHING, PIECE_WORDS, SHAPE_WORDS, SUBSTANCES, YES

ROWS_JUDGED = 500
# A column is what this share of its cells is, for a few may be totals or slips.
MOST = 0.75
LARGEST_USUAL_COUNT = 500
TICKS = ("✓", "✔", "☑", "✅")

_COUNT = re.compile(r"(?:x )?x?(\d{1,6})(?: 0+)? ?(\D*)")
# Such as 40x5, IPE 200, Ø12 and DB16.
_SECTION = re.compile(
    r"\d ?[x×*х] ?\d|[ø⌀φ] ?\d|^#\d\d?$|^(?-i:[1-5][05]M)$|^(?:[ytrnhd]|ha)(?:6|8|10|12|14|16|20|25|28|32|40)$"
    r"|\b(?:ipe|ipn|he[abm]|up[ne]|unp|ub|uc|pfc|[src]hs|hss|db|rb|dn|fb|ea|ua|flat|round|pipe|tube) ?-?\d",
    re.IGNORECASE,
)
_SHAPE = re.compile(rf"(?:{'|'.join(SHAPE_WORDS)})(?![a-zа-я])")
# More than the one digit of "Tube 1".
_MEASURE = re.compile(r"\d[.,/]?\d")
# Such as "3/4 Baltic" and "Egger 18mm".
_BOARD = re.compile(r"^\d/\d\d?\W* ?[^\W\d]{3}|^\d\d? ?mm [^\W\d]|[^\W\d] \d\d? ?mm$", re.IGNORECASE)
_FRACTION = re.compile(r'\d\d?/\d\d?"?')
LONGEST_MATERIAL = 40


def is_blank(cell: Cell) -> bool:
    return isinstance(cell, str) and not cell.strip("-–—/")


def is_nothing(cell: Cell) -> bool:
    """Whether the cell is empty, or says so with a dash or with "n/a"."""
    if not isinstance(cell, str) or cell[:1].isdigit():
        return False
    return is_blank(cell) or (folded(cell) in NOTHING and not cell.startswith("#"))


def is_plain_number(cell: Cell) -> bool:
    """Most cells are, and they need none of the other checks."""
    return not isinstance(cell, str) or cell.isdigit()


def has_numbers(row: Row) -> bool:
    for cell in row.cells:  # noqa: SIM110 (this runs three times for each row, and any() takes twice as long)
        if not isinstance(cell, str) or cell.lstrip("~ ")[:1].isdigit():
            return True
    return False


def size_in(cell: Cell) -> Size | None:
    """Good enough to judge by. Whether 1.200 is 1200 is left to the reading itself."""
    for mark in (None, "," if "." in text_of(cell) else "."):
        try:
            return parse_size(cell, mark)
        except CellError:
            continue
    return None


def is_section(text: str) -> bool:
    return bool(_SECTION.search(text) or (_MEASURE.search(text) and _SHAPE.search(folded(text))))


def sounds_like_material(text: str) -> bool:
    return len(text) <= LONGEST_MATERIAL and bool(is_section(text) or mentions(text, SUBSTANCES) or _BOARD.search(text))


def mentions(text: str, known: frozenset[str]) -> bool:
    """Whether the text holds one of the words. Chinese has no spaces between them."""
    words = folded(text)
    if not known.isdisjoint(words.split()):
        return True
    return not words.isascii() and any(word in words for word in known if word >= "\u4e00")


class Contents:
    """One column's cells in the first rows of a table."""

    def __init__(self, rows: Sequence[Row], at: int) -> None:
        self.cells = [row.cell(at) for row in rows[:ROWS_JUDGED]]
        self.filled = [cell for cell in self.cells if not is_blank(cell)]

    def _most(self, count: int) -> bool:
        return bool(count) and count >= MOST * len(self.filled)

    @cached_property
    def texts(self) -> list[str]:
        return [text_of(cell) for cell in self.filled]

    @property
    def full(self) -> bool:
        return bool(self.filled) and len(self.filled) >= MOST * len(self.cells)

    @property
    def half_full(self) -> bool:
        return bool(self.filled) and 2 * len(self.filled) >= len(self.cells)

    @property
    def fractions(self) -> bool:
        """Whether it holds only fractions below 1, such as 5/8, and zeros."""
        found = set(self.texts) - {"0"}
        return bool(found) and all(map(_FRACTION.fullmatch, found))

    @property
    def varies(self) -> bool:
        return len(set(self.texts)) > 1

    @cached_property
    def counts(self) -> list[int]:
        """The whole numbers, if that is what it holds."""
        found = [_COUNT.fullmatch(folded(text)) for text in self.texts if not text.startswith(("-", "#"))]
        counts = [int(one[1]) for one in found if one and (one[2] in ("", "x") or one[2] in PIECE_WORDS)]
        return counts if self._most(len(counts)) else []

    @cached_property
    def sizes(self) -> list[Decimal]:
        """The amounts, if it holds sizes or any other numbers above 0."""
        sizes = [size.amount for size in map(size_in, self.filled) if size and size.amount > 0]
        return sizes if self._most(len(sizes)) else []

    @property
    def typical(self) -> Decimal:
        return median(self.sizes) if self.sizes else Decimal(0)

    def numbers_the_rows(self, *, first_column: bool) -> bool:
        """Such as 1, 2, 3 or 10, 20, 30. In the first column, rows may have been deleted."""
        steps = {later - earlier for earlier, later in pairwise(self.counts)}
        if first_column:
            return bool(steps) and min(steps) > 0 and (self.counts[0] in (0, 1, 10) and min(steps) in (1, 10))
        return len(self.counts) > 3 and steps in ({1}, {10})

    @property
    def counts_up(self) -> bool:
        """Whether it rises, and nearly always by 1 or by 10."""
        steps = [later - earlier for earlier, later in pairwise(self.counts)]
        even = max(steps.count(1), steps.count(10))
        return bool(steps) and min(steps) > 0 and 3 * even >= 2 * len(steps)

    @property
    def numbers_batches(self) -> bool:
        """Such as 1, 1, 2, 3 and 41, 42, 42."""
        steps = {later - earlier for earlier, later in pairwise(self.counts)}
        return steps == {0, 1} or (steps == {1} and len(self.counts) > 2)

    @property
    def with_digits(self) -> bool:
        return all(any(map(str.isdigit, text)) for text in self.texts)

    @property
    def numbered_names(self) -> bool:
        """Such as Pipe 1, Pipe 2 and Pipe 3."""
        found = [re.fullmatch(r"\D+(\d{1,6})", text) for text in self.texts]
        numbers = [int(one[1]) for one in found if one]
        return len(numbers) == len(found) and {later - earlier for earlier, later in pairwise(numbers)} == {1}

    @property
    def could_be_quantities(self) -> bool:
        return self.half_full and bool(self.counts) and 1 <= median(self.counts) <= LARGEST_USUAL_COUNT

    @cached_property
    def wordy(self) -> bool:
        return (
            self._most(sum(any(map(str.isalpha, text)) or is_section(text) for text in self.texts)) and not self.sizes
        )

    @cached_property
    def answers(self) -> bool:
        """Whether it holds only yes and no."""
        return bool(self.filled) and all(text in TICKS or folded(text) in (*YES, *NO) for text in self.texts)

    @property
    def yes_and_another_word(self) -> bool:
        """Such as ja and nej, of which only one is known."""
        words = set(map(folded, self.texts))
        return len(words) == 2 and all(map(str.isalpha, words)) and any(len(w) > 1 and w in (*YES, *NO) for w in words)

    @property
    def directions(self) -> bool:
        """Whether it holds only words for a grain."""
        known = all(folded(text) in GRAIN_WORDS or folded(text) in (*NO, *NOTHING) for text in self.texts)
        return known and any(GRAIN_WORDS.get(folded(text), "free") != "free" for text in self.texts) and self.wordy

    @property
    def sections(self) -> bool:
        return self._most(sum(map(is_section, self.texts)))

    @property
    def materials(self) -> bool:
        """Whether it holds short texts that sound like materials or sections."""
        return 2 * sum(map(sounds_like_material, self.texts)) > len(self.filled)

    @property
    def repeats(self) -> bool:
        """Whether it holds a few texts, some of them more than once."""
        distinct = len(set(self.texts))
        return 1 < distinct < len(self.texts) and distinct <= max(3, len(self.texts) // 2)
