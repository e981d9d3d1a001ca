"""A cutting problem. One that exists is valid: its constructor cleans every field or raises ProblemError."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property
from typing import Any, Literal

from . import jsontext, validation
from .errors import ProblemError
from .exact import ONE, WIDE, ZERO

Kind = Literal["bars", "sheets"]


@dataclass(frozen=True, kw_only=True)
class Stock:
    """One size of bar, roll or sheet. Only sheets have a `width`.

    Without a `cost` a piece counts for its size, without a `quantity` there is no limit, and without a `trim` the
    problem's holds. The Problem that takes it checks it.
    """

    id: str
    length: Decimal
    width: Decimal | None = None
    cost: Decimal | None = None
    quantity: int | None = None
    trim: Decimal | None = None

    @property
    def size(self) -> Decimal:
        """Length of a bar, area of a sheet."""
        return WIDE.multiply(self.length, self.width or ONE)

    @property
    def price(self) -> Decimal:
        """What one piece counts for in a plan's cost."""
        return self.size if self.cost is None else self.cost


@dataclass(frozen=True, kw_only=True)
class Part:
    """One size to cut, at least `quantity` times and at most `max_quantity`. Only sheet parts have a `width`.

    `rotate` is false where the grain must run along the stock. `value` counts under max_value, and a higher `priority`
    is served first when stock runs out. `name` is a label for people. The Problem that takes it checks it.
    """

    id: str
    length: Decimal
    width: Decimal | None = None
    quantity: int
    max_quantity: int | None = None
    rotate: bool = True
    value: Decimal = ZERO
    priority: int = 0
    name: str | None = None

    @property
    def size(self) -> Decimal:
        """Length of a bar part, area of a sheet part."""
        return WIDE.multiply(self.length, self.width or ONE)


@dataclass(frozen=True, kw_only=True)
class Problem:
    """What to cut, from what, under which rules. docs/solver.md describes each field.

    Making one, by `dataclasses.replace` too, checks every field and raises ProblemError with all the faults.
    """

    kind: Kind
    unit: Literal["mm", "cm", "m", "in", "ft"] = "mm"
    objective: Literal["min_cost", "max_value"] = "min_cost"
    kerf: Decimal = ZERO
    trim: Decimal = ZERO
    cuts: Literal["guillotine", "free"] = "guillotine"
    max_stages: int | None = None
    setup_cost: Decimal = ZERO
    max_patterns: int | None = None
    max_parts_per_pattern: int | None = None
    allow_surplus: bool = False
    stock: tuple[Stock, ...]
    parts: tuple[Part, ...]

    def __post_init__(self) -> None:
        for name, value in validation.cleaned(vars(self), Stock, Part).items():
            object.__setattr__(self, name, value)
        validation.check_together(self)

    @classmethod
    def from_dict(cls, data: Mapping[str, Any]) -> Problem:
        """Read the JSON form, in which a number may be text and a null is the default. Raises ProblemError."""
        arguments, faults = validation.arguments(data)
        try:
            problem = cls(**arguments)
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
        sheets_only = () if self.kind == "sheets" else ("cuts", "rotate")

        def stated(record: object, names: Mapping[str, Any]) -> dict[str, Any]:
            values = ((name, getattr(record, name)) for name in names if name not in sheets_only)
            return {name: value for name, value in values if value is not None}

        return {
            **stated(self, validation.PROBLEM_FIELDS),
            "stock": [stated(stock, validation.STOCK_FIELDS) for stock in self.stock],
            "parts": [stated(part, validation.PART_FIELDS) for part in self.parts],
        }

    @cached_property
    def stock_by_id(self) -> Mapping[str, Stock]:
        """The stock under its ids, which patterns refer to."""
        return {stock.id: stock for stock in self.stock}

    @cached_property
    def part_by_id(self) -> Mapping[str, Part]:
        """The parts under their ids, which placements and shortages refer to."""
        return {part.id: part for part in self.parts}

    def trim_of(self, stock: Stock) -> Decimal:
        """The stock's own trim, or else the problem's."""
        return self.trim if stock.trim is None else stock.trim

    def most_of(self, part: Part) -> int | None:
        """The most that may be cut of the part; None when there is no limit."""
        if part.max_quantity is not None:
            return part.max_quantity
        return None if self.allow_surplus else part.quantity
