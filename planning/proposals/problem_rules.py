"""A machine's rules and prices, as the fields of a problem."""

from collections.abc import Iterator, Mapping
from typing import Any

from eventlog import exactjson
from inventory.models import Material
from optimizer.core.declarations import Form, declarations_of
from optimizer.core.problem_format import RULES
from planning.models import Machine
from planning.proposals.sizes import converted


def machine_fields(machine: Machine, material: Material, unit: str) -> dict[str, Any]:
    """None stands for a field that the problem leaves out."""
    return {**cutting_rules(machine, material, unit), "setup_cost": machine.setup_cost}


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
