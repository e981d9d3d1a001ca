"""An order line for a slitter may ask for metres or kg. Its quantity is then the rolls that give them."""

from decimal import Decimal
from fractions import Fraction
from math import ceil, floor
from typing import Any

from eventlog.fields import Number
from eventlog.inputs import Field, Fields
from eventlog.limits import MAX_COUNT
from inventory.models import Material
from optimizer.core.units import to_mm

_SECTION = "Rolls by length or weight"
AMOUNTS = ("metres", "kg")
TOLERANCES = ("under", "over")

ROLL_AMOUNT: dict[str, Field] = {
    "metres": Number(default=None, positive=True, section=_SECTION, help="In place of a quantity of rolls."),
    "kg": Number(default=None, positive=True, label="kg", section=_SECTION, help="In place of a quantity of rolls."),
    "under": Number(default=None, most=100, label="% under", section=_SECTION, help="How much less will do."),
    "over": Number(default=None, most=100, label="% over", section=_SECTION, help="How much more is taken."),
}


def gives_amount(entry: Fields) -> bool:
    return any(entry.has(name) for name in AMOUNTS)


def read_roll_amount(entry: Fields, material: Material | None, width: Decimal | None) -> dict[str, Any]:
    """The line's fields of ROLL_AMOUNT, with the `quantity` and `max_quantity` that follow from them."""
    faults_before = len(entry.faults)
    given = {name: entry.get(name) for name in (*ROLL_AMOUNT, "quantity", "max_quantity")}
    name = "metres" if entry.has("metres") else "kg"
    if name == "metres":
        entry.forbid("kg", "must be left out of a line that gives metres")
    if material is None or width is None or len(entry.faults) > faults_before:
        return given
    try:
        fewest, most = _rolls(Fraction(given[name]) / _one_roll(name, material, width), given["under"], given["over"])
    except ValueError as error:
        entry.fault(name, str(error))
        return given
    # A line that was read back has both its amount and what was derived from it.
    for derived, rolls in (("quantity", fewest), ("max_quantity", most)):
        if given[derived] not in (None, rolls):
            entry.fault(derived, f"must be left out: the line's {name} make it {rolls}")
    return {**given, "quantity": fewest, "max_quantity": most if most > fewest else None}


def _one_roll(amount: str, material: Material, width: Decimal) -> Fraction:
    """The metres or the kg of one slit roll."""
    if not material.is_roll:
        raise ValueError(f"applies only to rolls, and {material.code!r} does not have the form roll")
    if material.roll_length is None:
        raise ValueError(f"needs the roll_length of material {material.code!r}")
    metres = Fraction(material.roll_length)
    if amount == "metres":
        return metres
    if material.grammage is None:
        raise ValueError(f"needs the grammage of material {material.code!r}")
    square_metres = metres * Fraction(to_mm(width, material.unit)) / 1000
    return square_metres * Fraction(material.grammage) / 1000


def _rolls(exact: Fraction, under: Decimal | None, over: Decimal | None) -> tuple[int, int]:
    """The fewest and the most whole rolls within the tolerances. Without one for `over`, it rounds up."""
    fewest = max(1, ceil(exact * (100 - Fraction(under or 0)) / 100))
    most = floor(exact * (100 + Fraction(over or 0)) / 100)
    if over is None:
        most = max(most, fewest)
    if most < fewest:
        raise ValueError(f"is {float(exact):.2f} rolls, and no whole number of rolls lies within the tolerance")
    if most > MAX_COUNT:
        raise ValueError(f"is more than {MAX_COUNT} rolls")
    return fewest, most
