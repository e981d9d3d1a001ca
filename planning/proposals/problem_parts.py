"""Open order parts as the parts of a problem. Those of one shape merge, whichever order they are for."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from decimal import Decimal
from itertools import groupby
from typing import Any, NamedTuple

from inventory.models import Material
from optimizer.core.mitres import mitre_allowance
from planning.demand.explosion import SQUARE, grain_group_of
from planning.events.plans import Want
from planning.models import Machine, OrderPart
from planning.proposals.freed import Freed
from planning.proposals.sizes import converted, sizes

MAX_NAME_LENGTH = 120
_GRAIN_DETAILS = ("grain_group", "grain_position", "grain_along")


class PartShape(NamedTuple):
    """All that tells two parts apart for the solver. Sizes are in the material's unit.

    A part of a grain group merges with no other, so its shape has its `order_part`.
    """

    length: Decimal
    width: Decimal | None
    rotate: bool
    angles: tuple[Decimal | None, Decimal | None] = (None, None)
    order_part: str | None = None

    @property
    def id(self) -> str:
        """Made from the shape alone, so that a pattern keeps its meaning from one night to the next."""
        name = f"{self.length:f}"
        if self.width is not None:
            name += f"x{self.width:f}" if self.rotate else f"x{self.width:f}-grain"
        if any(self.angles):
            name += "".join(f"/{angle or SQUARE}" for angle in self.angles)
        return name if self.order_part is None else f"{name} for {self.order_part}"


def mitred_ends(part_id: str) -> tuple[bool, bool]:
    """Whether the left and the right end of a bar's part are angled, by the id that `PartShape` gave it."""
    shape, _, _ = part_id.partition(" for ")
    _, *angles = shape.split("/")
    left, right = angles or (SQUARE, SQUARE)
    return Decimal(left) != SQUARE, Decimal(right) != SQUARE


class ProblemParts(NamedTuple):
    """`fields` are those of the problem, and `wants` say whom its parts are for."""

    fields: dict[str, Any]
    wants: list[Want]


def problem_parts(
    parts: Sequence[OrderPart], material: Material, unit: str, freed: Freed, machine: Machine | None
) -> ProblemParts:
    """`parts` are in order of due date, and each has its order's `due`."""
    parts = [part for part in parts if freed.open(part)]
    groups = _grain_groups(parts, freed)
    grouped = {part.id for group in groups for part in group}
    shapes = shapes_of(parts, material)
    for index, part in enumerate(parts):
        if part.id in grouped:
            shapes[index] = shapes[index]._replace(order_part=part.id)
    ids = {shape: shape.id for shape in shapes}
    wants = [
        Want(
            order_part=part.id,
            order=part.order_id,
            line=part.line,
            name=part.name,
            part=ids[shape],
            details=part.part_details,
            due=part.due,
            quantity=freed.open(part),
            max_quantity=freed.open(part) if part.id in grouped else freed.room(part),
        )
        for part, shape in zip(parts, shapes, strict=True)
    ]
    merged = by_part(wants)
    urgency = priorities(want.due for want in wants)
    entries = []
    for shape, key in ids.items():
        entry: dict[str, Any] = {
            "id": key,
            "name": _joined(want.name for want in merged[key]),
            **sizes(shape.length, shape.width, material.unit, unit),
            "quantity": sum(want.quantity for want in merged[key]),
            "max_quantity": sum(want.max_quantity for want in merged[key]),
            "priority": urgency[merged[key][0].due],
        }
        if shape.width is not None:
            entry["rotate"] = shape.rotate
        if machine and any(shape.angles):
            entry["length"] += mitre_allowance(converted(machine.kerf, machine.unit, unit), shape.angles, unit)
        entries.append(entry)
    id_of = {want.order_part: want.part for want in wants}
    return ProblemParts({"parts": entries, "groups": [_group(group, id_of) for group in groups] or None}, wants)


def _grain_groups(parts: Sequence[OrderPart], freed: Freed) -> list[list[OrderPart]]:
    """Each in its order. Once some of a group are cut, neighbours of which as many are open stay together."""
    members = defaultdict(list)
    for part in parts:
        if name := part.details.get("grain_group"):
            members[part.order_id, grain_group_of(part.line, part.product, name)].append(part)
    groups = []
    for group in members.values():
        group.sort(key=lambda part: part.details["grain_position"])
        # Between neighbours the position rises with the index, so their difference stays the same.
        stretch_of = {
            part.id: (part.details["grain_position"] - index, freed.open(part)) for index, part in enumerate(group)
        }
        groups += [list(stretch) for _, stretch in groupby(group, key=lambda part: stretch_of[part.id])]
    return [group for group in groups if len(group) > 1]


def _group(parts: Sequence[OrderPart], id_of: Mapping[str, str]) -> dict[str, Any]:
    return {"parts": [id_of[part.id] for part in parts], "along": parts[0].details.get("grain_along", "length")}


def was_regrouped(part: OrderPart, want: Mapping[str, Any]) -> bool:
    """Whether the part's place in a grain group is no longer the one that a stored want has."""
    then = want.get("details", {})
    return any(part.details.get(name) != then.get(name) for name in _GRAIN_DETAILS)


def may_rotate(part: OrderPart, material: Material) -> bool:
    if part.width is None:
        return True
    if "grain_group" in part.details:
        return False
    return not material.grain if part.rotate is None else part.rotate


def shapes_of(parts: Sequence[OrderPart], material: Material) -> list[PartShape]:
    """Parts that may turn merge with those that are the same, turned."""
    shapes = []
    for part in parts:
        angles = part.details.get("angle_left"), part.details.get("angle_right")
        shapes.append(PartShape(part.length, part.width, may_rotate(part, material), angles))
    known = set(shapes)
    for index, shape in enumerate(shapes):
        if shape.rotate and shape.width and shape.width > shape.length:
            turned = shape._replace(length=shape.width, width=shape.length)
            if turned in known:
                shapes[index] = turned
    return shapes


def by_part(wants: Iterable[Want]) -> dict[str, list[Want]]:
    merged = defaultdict(list)
    for want in wants:
        merged[want.part].append(want)
    return merged


def priorities(dues: Iterable[date]) -> dict[date, int]:
    return {due: rank for rank, due in enumerate(sorted(set(dues), reverse=True))}


def _joined(names: Iterable[str]) -> str:
    text = ", ".join(dict.fromkeys(names))
    return text if len(text) <= MAX_NAME_LENGTH else text[: MAX_NAME_LENGTH - 1] + "…"
