"""A machine's rules and prices, as the fields of a problem."""

from collections.abc import Iterator, Mapping
from decimal import Decimal
from typing import Any

from eventlog import exactjson
from inventory.models import Material
from optimizer.core.declarations import Form, declarations_of
from optimizer.core.problem_format import RULES
from planning.models import Machine, Policy
from planning.proposals.sizes import converted

# At full price a remnant would make cutting into new stock free.
MOST_CREDIT = Decimal("0.99")


def machine_fields(machine: Machine, material: Material, unit: str) -> dict[str, Any]:
    """None stands for a field that the problem leaves out."""
    book = machine.book_of(material)
    return {
        **cutting_rules(machine, material, unit),
        "setup_cost": machine.setup_cost,
        "cut_cost": machine.cut_cost or None,
        "book": book if book > 1 else None,
        "remnants": _remnant_rule(material, unit) if machine.credit_remnants else None,
    }


def _remnant_rule(material: Material, unit: str) -> dict[str, Any] | None:
    """The leftovers that `Material.keeps`, at the share of their price at which later plans are offered them."""
    least_length, least_width = material.min_remnant_length, material.min_remnant_width
    if least_length is None:
        least_length = least_width
    if least_length is None:
        return None
    rule: dict[str, Any] = {
        "min_length": converted(least_length, material.unit, unit),
        "credit": min(Policy.current().remnant_price_share, MOST_CREDIT),
    }
    if material.kind == "sheets":
        rule["rotate"] = not material.grain
        if least_width is not None:
            rule["min_width"] = converted(least_width, material.unit, unit)
    return rule


def cutting_rules(machine: Machine, material: Material, unit: str) -> dict[str, Any]:
    """Every rule by its name, with None for one that is not set or does not hold for this material."""
    stated = {}
    for name, value in exactjson.plain(machine.rules).items():
        applies = RULES[name].applies(material.kind, machine.cuts)
        stated[name] = _stated(RULES[name].form, value, machine.unit, unit, material.kind) if applies else None
    return stated


def changed_rules(machine: Machine, material: Material, problem: Mapping[str, Any]) -> Iterator[str]:
    """The names of the rules that are no longer those of the problem. Another unit alone changes none."""
    for name, now in cutting_rules(machine, material, "mm").items():
        if _stated(RULES[name].form, problem.get(name), problem["unit"], "mm", material.kind) != now:
            yield name


def _stated(form: Form, value: Any, unit: str, into: str, kind: str) -> Any:
    """With its sizes converted. A record loses what it does not set, and what means nothing for this kind of stock."""
    if value is None:
        return None
    if form.record is None:
        return converted(value, unit, into) if form.name in ("size", "margin") else value
    inside = {
        name: _stated(declaration.form, value[name], unit, into, kind)
        for name, declaration in declarations_of(form.record).items()
        if value.get(name) is not None and declaration.applies(kind)
    }
    return inside or None
