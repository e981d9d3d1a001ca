"""A quick job as one problem for each material. Its parts go the way of order lines, and so get the same cut sizes."""

from collections import defaultdict
from collections.abc import Sequence
from decimal import Decimal
from typing import Any

from eventlog.errors import Fault, Invalid
from inventory.models import Material
from optimizer.core import Problem, ProblemError
from optimizer.core.mitres import mitre_allowance
from optimizer.core.problem_format import RULES
from planning.demand.explosion import explode
from planning.events.orders import LinePart
from planning.quick.content import SAW_PRICES, SAW_RULES, Content, Entry


def cut_parts(content: Content) -> dict[str, list[LinePart]]:
    """By material, at the sizes at which they are cut. A part's `line` is its row."""
    parts = defaultdict(list)
    for part in explode(content.values.get("name", ""), content.lines(), [], content.masters()):
        parts[part.material].append(part)
    return parts


def problems_of(content: Content) -> dict[str, Problem]:
    parts, problems = cut_parts(content), {}
    for name, material in content.materials().items():
        try:
            problems[name] = Problem.from_dict(_problem(content, material, parts[name]))
        except ProblemError as error:
            raise Invalid([Fault((), f"{name} cannot be laid out: {error}")]) from None
    return problems


def stock_id(item: Entry) -> str:
    sides = (item["length"], item.get("width"))
    return f"{item['material']} {'x'.join(f'{Decimal(side):f}' for side in sides if side)}"


def _problem(content: Content, material: Material, parts: Sequence[LinePart]) -> dict[str, Any]:
    values, stock = content.values, content.stock_of(material.code)
    # Against stock that costs nothing, the solver would spend any number of sheets to save a cut.
    priced = any(item.get("cost") for item in stock)
    rules = {name: values.get(name) for name in SAW_RULES if RULES[name].applies(material.kind, values["cuts"])}
    groups = defaultdict(list)
    for part in parts:
        if part.details.grain_group:
            groups[part.details.grain_group].append(part)
    return {
        "kind": material.kind,
        "unit": content.unit,
        **rules,
        **{name: values[name] for name in SAW_PRICES if priced},
        "stock": [
            {
                "id": stock_id(item),
                **{name: item.get(name) for name in ("length", "width", "quantity")},
                "cost": item["cost"] if priced else None,
            }
            for item in stock
        ],
        "parts": [_part(part, material, Decimal(values["kerf"])) for part in parts],
        "groups": [
            {"parts": [part.line for part in group], "along": group[0].details.grain_along or "length"}
            for group in groups.values()
            if len(group) > 1
        ],
    }


def _part(part: LinePart, material: Material, kerf: Decimal) -> dict[str, Any]:
    entry = {"id": part.line, "name": part.name, "length": part.length, "quantity": part.quantity}
    if material.kind == "bars":
        angles = part.details.angle_left, part.details.angle_right
        return entry | {"length": part.length + mitre_allowance(kerf, angles, material.unit)}
    rotate = not material.grain if part.rotate is None else part.rotate
    return entry | {"width": part.width, "rotate": rotate and not part.details.grain_group}
