"""Sizes as they are read off a tape: inches in fractions, feet with their inches, and metric sizes in decimals."""

from collections.abc import Sequence
from decimal import Context, Decimal
from fractions import Fraction

from ..exact import decimal_places, plain
from .reading import INCHES_IN_A_FOOT

UNIT_NAMES = {"mm": "mm", "cm": "cm", "m": "metres", "in": "inches", "ft": "feet"}
ABOUT = "≈"
# An exact size may be in 128ths, but one that is rounded goes no finer than a rule is marked.
FINEST_FRACTION, FINEST_ROUNDED = 128, 64
# Someone typed 10.1 or 0.093 so, and it is exact. Longer decimals come from converting millimetres.
TYPED_PLACES = 3
# What is left of storing 4 inches as 0.3333334 feet.
STORAGE_ERROR = Fraction(1, 500_000)


def written(size: Decimal, unit: str) -> str:
    """Without its unit, though feet that are not whole have their signs: 2' 6 1/2". A rounded size starts with ≈."""
    if size > 0 and unit == "in":
        return _inches(size)
    if size > 0 and unit == "ft" and decimal_places(size):
        return _feet_and_inches(size)
    return plain(size)


def sides(sizes: Sequence[Decimal], unit: str) -> str:
    """Such as 23 5/8 × 12. If one size has the signs for feet and inches, all have."""
    if _has_signs(sizes, unit):
        return " × ".join(map(_feet_and_inches, sizes))
    return " × ".join(written(size, unit) for size in sizes)


def sides_with_unit(sizes: Sequence[Decimal], unit: str) -> str:
    return sides(sizes, unit) if _has_signs(sizes, unit) else f"{sides(sizes, unit)} {unit}"


def _has_signs(sizes: Sequence[Decimal], unit: str) -> bool:
    return unit == "ft" and min(sizes) >= 0 and any(map(decimal_places, sizes))


def _on_the_tape(inches: Decimal) -> tuple[str, Fraction | Decimal]:
    """The sign for a rounded size, if any, and the inches to show."""
    exact = Fraction(inches)
    finest = Fraction(round(exact * FINEST_FRACTION), FINEST_FRACTION)
    if abs(finest - exact) <= STORAGE_ERROR and (finest or not exact):
        return "", finest
    if decimal_places(inches) <= TYPED_PLACES:
        return "", inches
    nearest = Fraction(round(exact * FINEST_ROUNDED), FINEST_ROUNDED)
    return ABOUT, nearest or Context(prec=1).plus(inches)


def _figures(inches: Fraction | Decimal) -> str:
    if isinstance(inches, Decimal):
        return plain(inches)
    whole, rest = divmod(inches, 1)
    return f"{whole} {rest}" if whole and rest else str(inches)


def _inches(size: Decimal) -> str:
    sign, inches = _on_the_tape(size)
    return sign + _figures(inches)


def _feet_and_inches(size: Decimal) -> str:
    sign, total = _on_the_tape(size * INCHES_IN_A_FOOT)
    feet = int(total // INCHES_IN_A_FOOT)
    inches = total - feet * INCHES_IN_A_FOOT
    if not inches:
        return f"{sign}{feet}'"
    return f"{sign}{feet}' {_figures(inches)}\"" if feet else f'{sign}{_figures(inches)}"'
