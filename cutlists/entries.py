"""One row of a table, read by role."""

import re
import unicodedata
from collections.abc import Callable
from datetime import date
from decimal import Decimal
from functools import cached_property
from typing import TypeVar

from optimizer.core import limits as solver_limits
from optimizer.core.exact import decimal_places

from . import dates, limits, numerals
from .cells import Cell, Row, folded, is_error, label_of, shown, text_of
from .contents import TICKS, is_blank, is_nothing, is_plain_number
from .dittos import is_ditto
from .errors import CellError, CutListError, Fault
from .options import MEANINGS, ReadOptions, chosen_meanings
from .shapes import ANGLE
from .tables import Table
from .vocabulary import (
    EDGE_ROLES,
    FINISH_ROLES,
    GRAIN_WORDS,
    HEADER_WORDS,
    MATERIAL_ROLES,
    NO,
    NOTHING,
    PIECE_WORDS,
    YES,
)

Value = TypeVar("Value")

NUMERIC_ROLES = ("length", "width", "thickness", "size", "quantity", "max_quantity", "cost", "metres", "kg")
SIZES = ("length", "width", "size")
MONEY_PLACES = 6
_COUNT = re.compile(rf"(?:[x×] ?)?(-?)({numerals.NUMBER}) ?(?:×|(?P<word>[^\W\d]+))?\.?")
_COUNT_WORDS = frozenset(("x", *PIECE_WORDS, *HEADER_WORDS["rolls"]))
_AMOUNT = re.compile(rf"[-+±]?()({numerals.NUMBER}) ?(?:%|m|kg|м|кг)?")
_MONEY = re.compile(rf"(?:[$€£¥]|[a-z]{{3}}|fr\.)? ?(-?)({numerals.NUMBER})(?:[.,]?-+)? ?(?:[$€£¥]|[a-z]{{3}})?")


class SkipRow(Exception):
    """The row is not wrong, but it is nothing to import. The argument says why."""


class Habits:
    """How one table writes things, as its own cells prove or the user says."""

    def __init__(self, table: Table, options: ReadOptions, conventions: dict[str, None]) -> None:
        self.table, self.options, self._conventions = table, options, conventions
        self.meanings = chosen_meanings(options)
        self.edge_roles = [role for role in EDGE_ROLES if role in table.columns.index]
        # The roles that a row needed and that no column plays.
        self.lacking: dict[str, None] = {}

    def say(self, convention: str) -> None:
        self._conventions[convention] = None

    def column(self, *roles: str) -> list[Cell]:
        places = [at for role, at in self.table.columns.index.items() if role in roles]
        return [row.cells[at] for row in self.table.rows for at in places if at < len(row.cells)]

    @cached_property
    def decimal_mark(self) -> str | None:
        if self.options.decimal:
            return numerals.MARKS[self.options.decimal]
        mark = numerals.decimal_mark({cell for cell in self.column(*NUMERIC_ROLES) if isinstance(cell, str)})
        if mark == ",":
            self.say("Numbers have a decimal comma.")
        return mark

    @cached_property
    def date_order(self) -> str | None:
        if self.options.date_order:
            return self.options.date_order
        if order := dates.date_order(self.column("due")):
            self.say(f"Dates have the {'day' if order == 'dmy' else 'month'} first, as some of them show.")
        return order

    @cached_property
    def angles(self) -> set[Decimal]:
        found = (ANGLE.fullmatch(text_of(cell)) for cell in set(self.column("angle_left", "angle_right")))
        return {Decimal(angle[1].replace(",", ".")) for angle in found if angle}

    @cached_property
    def grain_directions(self) -> set[str | None]:
        return {GRAIN_WORDS.get(folded(cell)) for cell in self.column("grain")}


class Entry:
    """Each method gives None for an empty cell, and raises CutListError, with row and column, for a bad one."""

    def __init__(self, row: Row, habits: Habits) -> None:
        self.number, self.cells, self.habits = row.number, row.cells, habits
        self.options, self.columns = habits.options, habits.table.columns
        self._index = self.columns.index
        self._named_material: str | None = None

    def has(self, role: str) -> bool:
        """Whether the table has such a column."""
        return role in self._index

    def cell(self, role: str) -> Cell:
        at = self._index.get(role)
        return "" if at is None or at >= len(self.cells) else self.cells[at]

    def blank(self, role: str) -> bool:
        return is_nothing(self.cell(role)) if role in SIZES else is_blank(self.cell(role))

    def error(self, role: str, message: str, option: str | None = None, *choices: str) -> CutListError:
        column = self.columns.name(role) if self.has(role) else None
        return CutListError(Fault(message, self.number, column, option, choices))

    def sound(self, role: str) -> Cell:
        """The cell, unless it is a failed formula."""
        if is_error(cell := self.cell(role)):
            raise self.error(role, f"{shown(cell)} is a formula with no result; mend it in a spreadsheet, and save")
        return cell

    def read(self, role: str, parse: Callable[[Cell], Value]) -> Value | None:
        if role not in self._index:
            return None
        cell = self.cell(role)
        if not is_plain_number(cell):
            if self.blank(role):
                return None
            self.sound(role)
        try:
            return parse(cell)
        except CellError as error:
            raise self.error(role, str(error), error.option, *error.choices) from None

    def word(self, role: str, understand: Callable[[Cell], str | None]) -> str | None:
        """What the cell means, as one of the role's MEANINGS: by the user's word, or else by `understand`."""
        if role not in self._index:
            return None
        text = text_of(self.cell(role))
        if meaning := self.habits.meanings.get((role, text)):
            return meaning
        if self.blank(role):
            return None
        try:
            return understand(self.sound(role))
        except CellError as error:
            if error.option:
                raise self.error(role, str(error), error.option, *error.choices) from None
            choices = [f"{role}:{text}={meaning}" for meaning in MEANINGS[role]]
            raise self.error(role, str(error), "meaning", *choices) from None

    def text(self, role: str) -> str | None:
        text = label_of(self.sound(role))
        if len(text) > limits.MAX_TEXT_LENGTH:
            raise self.error(role, f"the text is past the limit of {limits.MAX_TEXT_LENGTH} characters")
        return text or None

    @property
    def material(self) -> str | None:
        written = self.written_material
        return self.habits.meanings.get(("material", written or ""), written)

    @property
    def written_material(self) -> str | None:
        finishes = [self._naming(role) for role in FINISH_ROLES if self.has(role) and not is_nothing(self.cell(role))]
        return " ".join(filter(None, [self._bare_material, *finishes])) or None

    def _naming(self, role: str) -> str | None:
        if is_ditto(self.cell(role)):
            raise self.error(role, f"{shown(self.cell(role))} repeats the row above, which names none; write it out")
        return self.text(role)

    @property
    def _bare_material(self) -> str | None:
        if self._named_material is None:
            texts = [self._naming(role) for role in MATERIAL_ROLES if role in self._index]
            self._named_material = " ".join(filter(None, texts))
        named = self._named_material
        if not named and (heading := self.habits.table.materials.get(self.number)):
            self.habits.say("A heading that names a material holds for the rows under it.")
            return heading
        return named or self.options.material or None

    def count(self, role: str) -> int | None:
        return self.read(role, self._count)

    def money(self, role: str) -> Decimal | None:
        return self.read(role, self._money)

    def amount(self, role: str) -> Decimal | None:
        """Metres, kilograms or per cent."""
        return self.read(role, lambda cell: self._number(cell, _AMOUNT, "a number", solver_limits.MAX_MONEY))

    def day(self, role: str) -> date | None:
        return self.read(role, lambda cell: dates.parse_date(cell, self.habits.date_order))

    def _number(self, cell: Cell, form: re.Pattern[str], what: str, most: int) -> Decimal:
        if isinstance(cell, Decimal):
            number = cell
        elif (found := form.fullmatch(unicodedata.normalize("NFKC", cell[:60]).lower())) and _is_counted(found):
            number = numerals.value(found[2], self.habits.decimal_mark) * (-1 if found[1] else 1)
        else:
            raise CellError(f"{shown(cell)} is not {what}")
        if not 0 <= number <= most:
            raise CellError(f"{shown(cell)} " + ("is negative" if number < 0 else f"is past the limit of {most:,}"))
        return number

    def _count(self, cell: Cell) -> int:
        if isinstance(cell, str) and len(cell) < 7 and cell.isdecimal():
            return int(cell)
        number = self._number(cell, _COUNT, "a quantity", solver_limits.MAX_QUANTITY)
        if number != int(number):
            raise CellError(f"{shown(cell)} is not a whole number")
        return int(number)

    def _money(self, cell: Cell) -> Decimal:
        number = self._number(cell, _MONEY, "a price", solver_limits.MAX_MONEY)
        return round(number, MONEY_PLACES) if decimal_places(number) > MONEY_PLACES else number


def _is_counted(found: re.Match[str]) -> bool:
    """Whether a word after the number, if there is one, means pieces."""
    word = found.groupdict().get("word")
    return not word or folded(word) in _COUNT_WORDS


def yes_or_no(cell: Cell) -> str | None:
    word = re.sub(r"^([01]) 0+$", r"\1", folded(cell))
    if word in YES or cell in TICKS:
        return "yes"
    if word in NO:
        return "no"
    if word in NOTHING:
        return None
    raise CellError(f"{shown(cell)} is neither yes nor no")
