"""A problem has one unit, into which the sizes of its material and its machine are converted exactly."""

from decimal import Decimal

from eventlog import exactjson
from inventory.models import Material
from optimizer.core.units import from_mm, to_mm
from planning.models import Machine


def problem_unit(material: Material, machine: Machine | None) -> str:
    return material.unit if machine is None or machine.unit == material.unit else "mm"


def converted(size: Decimal, unit: str, into: str) -> Decimal:
    """`into` is the same unit or mm, so this is exact."""
    return size if unit == into else exactjson.trimmed(from_mm(to_mm(Decimal(size), unit), into))


def sizes(length: Decimal, width: Decimal | None, unit: str, into: str) -> dict[str, Decimal]:
    return {name: converted(size, unit, into) for name, size in (("length", length), ("width", width)) if size}
