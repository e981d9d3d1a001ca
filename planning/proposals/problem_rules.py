"""A machine's rules and prices, as the fields of a problem."""

from collections.abc import Iterator, Mapping
from dataclasses import Field, fields
from typing import Any

from inventory.models import Material
from planning.events.rules import CuttingRules
from planning.models import Machine
from planning.proposals.sizes import converted


def machine_fields(machine: Machine, material: Material, unit: str) -> dict[str, Any]:
    """None stands for a field that the problem leaves out."""
    return {**cutting_rules(machine, material, unit), "setup_cost": machine.setup_cost}


def cutting_rules(machine: Machine, material: Material, unit: str) -> dict[str, Any]:
    """Every rule by its name, with None for one that is not set or does not hold for this material."""
    rules = machine.rules
    cut_here = {None, material.kind}
    if material.kind == "sheets" and rules.cuts == "guillotine":
        cut_here.add("sawn sheets")
    stated = {}
    for rule in fields(CuttingRules):
        value = getattr(rules, rule.name) if rule.metadata.get("only") in cut_here else None
        stated[rule.name] = _in_unit(rule, value, machine.unit, unit)
    return stated


def changed_rules(machine: Machine, material: Material, problem: Mapping[str, Any]) -> Iterator[str]:
    """The names of the rules that are no longer those of the problem. Another unit alone changes none."""
    now = cutting_rules(machine, material, "mm")
    for rule in fields(CuttingRules):
        if _in_unit(rule, problem.get(rule.name), problem["unit"], "mm") != now[rule.name]:
            yield rule.name


def _in_unit(rule: Field[Any], value: Any, unit: str, into: str) -> Any:
    if value is None or not rule.metadata.get("size"):
        return value
    return converted(value, unit, into)
