"""The input types for sizes and their units."""

from dataclasses import dataclass
from typing import Any

from eventlog.fields import Choice, Number
from eventlog.inputs import Fields
from inventory.models import UNITS

MAX_SIZE = 10**7


@dataclass(frozen=True, kw_only=True)
class Unit(Choice):
    """The unit of the object's lengths. Declare it before them."""

    options: tuple[str, ...] = UNITS

    def read(self, value: Any, fields: Fields, name: str) -> str:
        fields.unit = self.convert(value)
        return fields.unit


@dataclass(frozen=True, kw_only=True)
class Length(Number):
    """Any size: a length, a width, a kerf. It is kept in the unit of its object, unless it has a `unit` of its own."""

    most: int = MAX_SIZE
    unit: str | None = None
