"""The input types for sizes and their units."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any

from cutlists.vocabulary import UNIT_WORDS
from eventlog.fields import Choice, Number, is_number
from eventlog.inputs import Fields, Schema
from optimizer.core.notation import NOTATION, UNIT_NAMES, has_notation, size_in

MAX_SIZE = 10**7


@dataclass(frozen=True, kw_only=True)
class Unit(Choice):
    """The unit of the object's lengths. Declare it before them."""

    options: Mapping[str, str] = field(default_factory=UNIT_NAMES.copy)

    def read(self, value: Any, fields: Fields, name: str) -> str:
        fields.unit = self.convert(value)
        return fields.unit


@dataclass(frozen=True, kw_only=True)
class Length(Number):
    """Any size: a length, a width, a kerf. It is kept in the unit of its object, unless it has a `unit` of its own.

    As text it may have a fraction, or another unit. What then has no exact decimal is rounded in its seventh place:
    up, so that a part is never short, or for stock down.
    """

    most: int = MAX_SIZE
    unit: str | None = None
    round_up: bool = True

    def read(self, value: Any, fields: Fields, name: str) -> Decimal:
        if isinstance(value, str) and not is_number(value) and has_notation(value):
            unit = self.unit or fields.unit
            if unit is None and not fields.faults:
                raise ValueError("must be a plain number, since its unit is not known")
            # Where the unit itself is at fault, this only has to look like a size.
            value = self.from_text(value, unit or "in")
        return self.convert(value)

    def from_text(self, text: str, unit: str, *, point_is_decimal: bool = True) -> Decimal:
        return size_in(
            text,
            unit,
            round_up=self.round_up,
            point_is_decimal=point_is_decimal,
            may_be_tiny=not self.positive,
            unit_words=UNIT_WORDS,
        )

    def schema(self) -> Schema:
        schema = super().schema()
        return {
            **schema,
            "pattern": f"{schema['pattern']}|{NOTATION}",
            "description": "As text it may have a fraction or a unit: `23 5/8 in`, `2' 6\"`, `600 mm`.",
        }
