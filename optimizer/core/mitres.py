"""The room that angled cuts take on a bar. The solver knows one kerf, so a mitred part is planned longer by this."""

import math
from collections.abc import Iterable
from decimal import ROUND_CEILING, Decimal

from .exact import ZERO, plain

# About a hundredth of a millimetre. A finer step would only slow the search.
STEPS = {"mm": "0.01", "cm": "0.001", "m": "0.00001", "in": "0.001", "ft": "0.0001"}
# A sine such as that of 30 degrees is exact but for the float's last places, which must not round up a step.
SINE_PLACES = 12


def mitre_allowance(kerf: Decimal, angles: Iterable[Decimal | None], unit: str) -> Decimal:
    """An angled cut takes kerf ÷ sin(angle) along the bar. This is what that adds at the part's ends, rounded up."""
    allowance = ZERO
    for angle in angles:
        if angle is not None:
            sine = Decimal(str(round(math.sin(math.radians(angle)), SINE_PLACES)))
            allowance += (kerf / sine - kerf).quantize(Decimal(STEPS[unit]), ROUND_CEILING)
    return Decimal(plain(allowance))
