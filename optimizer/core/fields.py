"""Readers for single values of a problem. Each returns the clean value or raises ValueError with the cause."""

from collections.abc import Callable
from decimal import Decimal, InvalidOperation
from typing import Any

from . import limits
from .exact import ZERO, decimal_places
from .notation import has_notation, size_in

Reader = Callable[[Any], Any]


def number(value: Any) -> Decimal:
    if isinstance(value, bool) or not isinstance(value, int | float | str | Decimal):
        raise ValueError(f"must be a number, not {_shown(value)}")
    try:
        parsed = Decimal(str(value)) if isinstance(value, float) else Decimal(value)
    except InvalidOperation:
        raise ValueError(f"must be a number, not {_shown(value)}") from None
    if not parsed.is_finite():
        raise ValueError("must be a finite number")
    return parsed or ZERO


def _bounded(value: Any, most: int, places: int) -> Decimal:
    parsed = number(value)
    if parsed < 0:
        raise ValueError("must not be negative")
    if parsed > most:
        raise ValueError(f"is past the limit of {most:,}")
    if decimal_places(parsed) > places:
        raise ValueError(f"has more than the limit of {places} decimal places; round it")
    return parsed


def margin(value: Any) -> Decimal:
    return _bounded(value, limits.MAX_SIZE, limits.MAX_SIZE_DECIMALS)


def size(value: Any) -> Decimal:
    if number(value) <= 0:
        raise ValueError("must be more than 0")
    return margin(value)


def in_unit(value: Any, unit: str, *, round_up: bool = True, may_be_tiny: bool = False) -> Any:
    """A size with a fraction or a unit, as a number in `unit`. Anything else is left for `size` or `margin`."""
    if not isinstance(value, str) or not has_notation(value):
        return value
    try:
        return Decimal(value)  # such as 1_000, which Python takes
    except InvalidOperation:
        return size_in(value, unit, round_up=round_up, may_be_tiny=may_be_tiny)


def money(value: Any) -> Decimal:
    return _bounded(value, limits.MAX_MONEY, limits.MAX_MONEY_DECIMALS)


def seconds(value: Any) -> float:
    parsed = float(number(value))
    if not 0 < parsed <= limits.MAX_TIME_LIMIT_SECONDS:
        raise ValueError(f"must be more than 0 and at most {limits.MAX_TIME_LIMIT_SECONDS:,} seconds")
    return parsed


def whole(least: int, most: int = limits.MAX_QUANTITY) -> Reader:
    def read(value: Any) -> int:
        parsed = value if type(value) is int else number(value)
        if parsed < least:
            raise ValueError(f"must be at least {least:,}")
        if parsed > most:
            raise ValueError(f"is past the limit of {most:,}")
        if parsed != int(parsed):
            raise ValueError(f"must be a whole number, not {_shown(value)}")
        return int(parsed)

    return read


def flag(value: Any) -> bool:
    if not isinstance(value, bool):
        raise ValueError(f"must be true or false, not {_shown(value)}")
    return value


def text(value: Any) -> str:
    if not isinstance(value, str) or not value:
        raise ValueError(f"must be text that is not empty, not {_shown(value)}")
    if len(value) > limits.MAX_ID_LENGTH:
        raise ValueError(f"is past the limit of {limits.MAX_ID_LENGTH} characters")
    if not value.isascii() and any("\ud800" <= character <= "\udfff" for character in value):
        raise ValueError("holds half of a surrogate pair, which is no character")
    return value


def one_of(*choices: str) -> Reader:
    def read(value: Any) -> str:
        if not isinstance(value, str) or value not in choices:
            raise ValueError(f"must be one of {', '.join(choices)}, not {_shown(value)}")
        return value

    return read


def _shown(value: Any) -> str:
    return (str(value) if isinstance(value, Decimal) else repr(value))[:40]
