"""A cutting problem. One that exists is valid: its constructor cleans every field or raises ProblemError."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property
from typing import Any, NamedTuple

from . import jsontext
from .declarations import Fault, declarations_of, read_fields, stated, unknown_field
from .errors import ProblemError
from .exact import ZERO
from .problem_format import RULES, Group, Kind, Part, ProblemFields, Stock, Trims
from .units import UNITS
from .validation import check_together

__all__ = ["Kind", "Margins", "Part", "Problem", "Stock"]

SIDES = ("left", "right", "bottom", "top")
# The rules that every method knows. Any other, such as one that is added tomorrow, is a shop rule. A book changes
# nothing unless cuts have a price.
BASIC_RULES = ("kerf", "trim", "cuts", "max_stages", "setup_cost", "max_patterns", "max_parts_per_pattern", "book")


class Margins(NamedTuple):
    """What a piece of stock loses at each side. A bar's bottom and top are 0."""

    left: Decimal
    right: Decimal
    bottom: Decimal
    top: Decimal


@dataclass(frozen=True, kw_only=True)
class Problem(ProblemFields):
    """What to cut, from what, under which rules. `problem_format.py` declares each field.

    Making one, by `dataclasses.replace` too, checks every field and raises ProblemError with all the faults.
    """

    def __post_init__(self) -> None:
        faults: list[Fault] = []
        # A unit that is not known is a fault of its own.
        unit = self.unit if self.unit in UNITS else ProblemFields.unit
        clean = read_fields(ProblemFields, vars(self), "", faults, unit)
        if faults:
            raise ProblemError(faults)
        for name, declaration in declarations_of(ProblemFields).items():
            object.__setattr__(self, name, clean.get(name, declaration.default))
        check_together(self)

    @classmethod
    def from_dict(cls, data: Mapping[str, Any]) -> Problem:
        """Read the JSON form, in which a number may be text and a null is the default. Raises ProblemError."""
        if not isinstance(data, Mapping):
            raise ProblemError([("", "a problem must be a JSON object with kind, stock and parts")])
        known = list(declarations_of(ProblemFields))
        faults = [unknown_field("", name, known) for name in data if name not in known]
        given: dict[str, Any] = {name: data.get(name) for name in known}
        try:
            problem = cls(**given)
        except ProblemError as error:
            faults += error.faults
        if faults:
            raise ProblemError(faults)
        return problem

    @classmethod
    def from_json(cls, text: str | bytes) -> Problem:
        """As `from_dict`, from JSON text. No size passes through a float."""
        try:
            data = jsontext.loads(text)
        except ValueError as error:
            raise ProblemError([("", f"not valid JSON: {error}")]) from None
        return cls.from_dict(data)

    def to_json(self) -> str:
        """One line of JSON, with every number exact."""
        return jsontext.dumps(self.to_dict())

    def to_dict(self) -> dict[str, Any]:
        """The JSON form, with Decimals."""
        return stated(self, self.kind)

    @cached_property
    def stock_by_id(self) -> Mapping[str, Stock]:
        """The stock under its ids, which patterns refer to."""
        return {stock.id: stock for stock in self.stock}

    @cached_property
    def part_by_id(self) -> Mapping[str, Part]:
        """The parts under their ids, which placements and shortages refer to."""
        return {part.id: part for part in self.parts}

    @cached_property
    def group_by_part(self) -> Mapping[str, Group]:
        """The groups under the id of each of their parts."""
        return {part: group for group in self.groups for part in group.parts}

    def trim_of(self, stock: Stock) -> Decimal:
        """The stock's own `trim`, or else the problem's. `margins_of` also knows the trims of single sides."""
        return self.trim if stock.trim is None else stock.trim

    def margins_of(self, stock: Stock) -> Margins:
        """For each side the first that is given: the stock's `trims`, its `trim`, the problem's `trims`, its `trim`."""
        left, right, bottom, top = (self._margin(stock, side) for side in SIDES)
        return Margins(left, right, ZERO, ZERO) if stock.width is None else Margins(left, right, bottom, top)

    def _margin(self, stock: Stock, side: str) -> Decimal:
        for trim in (_side_of(stock.trims, side), stock.trim, _side_of(self.trims, side)):
            if trim is not None:
                return trim
        return self.trim

    def books(self, count: int) -> int:
        """How many times the saw goes through a pattern's cuts to cut this many pieces."""
        return -(-count // self.book)

    def keeps(self, length: Decimal, width: Decimal | None) -> bool:
        """Whether a leftover of this size is a remnant under `remnants`. A bar's has no width."""
        rule = self.remnants
        if rule is None:
            return False
        if width is None:
            return length >= rule.min_length
        min_width = rule.min_length if rule.min_width is None else rule.min_width
        if length >= rule.min_length and width >= min_width:
            return True
        return rule.rotate and width >= rule.min_length and length >= min_width

    def shop_rules(self) -> list[str]:
        """The paths of the shop rules that are in force, such as `cut_cost` or `stock[2].defects`."""
        paths = [
            name for name, rule in RULES.items() if name not in BASIC_RULES and getattr(self, name) != rule.default
        ]
        if self.min_strip == 0:
            paths.remove("min_strip")
        if self.groups:
            paths.append("groups")
        for index, stock in enumerate(self.stock):
            paths += [f"stock[{index}].{name}" for name in ("trims", "defects") if getattr(stock, name)]
        return paths


def _side_of(trims: Trims | None, side: str) -> Decimal | None:
    return None if trims is None else getattr(trims, side)
