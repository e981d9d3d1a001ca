"""Decimal arithmetic that never rounds."""

from collections.abc import Callable
from decimal import Context, Decimal, localcontext
from functools import wraps
from math import gcd
from typing import ParamSpec, TypeVar

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")

ZERO = Decimal(0)
ONE = Decimal(1)

# Python's default of 28 digits would round the area of two long sizes. This holds any product within the limits.
WIDE = Context(prec=120)


def exactly(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """Run the function with enough digits, whatever decimal context its caller has."""

    @wraps(function)
    def wrapper(*args: Arguments.args, **kwargs: Arguments.kwargs) -> Result:
        with localcontext(WIDE):
            return function(*args, **kwargs)

    return wrapper


def decimal_places(number: Decimal) -> int:
    """Digits after the point, without trailing zeros."""
    if number == number.to_integral_value():
        return 0
    _, digits, exponent = number.as_tuple()
    zeros = next(index for index, digit in enumerate(reversed(digits)) if digit)
    return -int(exponent) - zeros


def whole_units(amounts: list[Decimal]) -> tuple[Decimal, list[int]]:
    """The largest unit in which all the amounts are whole numbers, and those numbers."""
    places = max(map(decimal_places, amounts), default=0)
    scaled = [int(amount.scaleb(places, WIDE)) for amount in amounts]
    unit = gcd(*scaled) or 1
    return Decimal(unit).scaleb(-places, WIDE), [amount // unit for amount in scaled]


def plain(number: Decimal) -> str:
    """The number as a person writes it: no exponent and no trailing zeros."""
    text = format(number, "f")
    return text.rstrip("0").rstrip(".") if "." in text else text
