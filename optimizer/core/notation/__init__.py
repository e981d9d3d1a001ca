"""Sizes as people write them. Cut lists, problem files, flags, REST and the admin all read and show them with this."""

from .numerals import AmbiguousNumeralError, NotationError
from .reading import NOTATION, has_notation, size_in
from .writing import UNIT_NAMES, sides, sides_with_unit, written

__all__ = [
    "NOTATION",
    "UNIT_NAMES",
    "AmbiguousNumeralError",
    "NotationError",
    "has_notation",
    "sides",
    "sides_with_unit",
    "size_in",
    "written",
]
