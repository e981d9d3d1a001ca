"""Open order parts as the parts of a problem. Those of one shape merge, whichever order they are for."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from datetime import date
from decimal import Decimal
from typing import Any, NamedTuple

from inventory.models import Material
from planning.events.plans import Want
from planning.models import OrderPart
from planning.proposals.freed import Freed
from planning.proposals.sizes import sizes

MAX_NAME_LENGTH = 120


class PartShape(NamedTuple):
    """All that tells two parts apart for the solver. Sizes are in the material's unit."""

    length: Decimal
    width: Decimal | None
    rotate: bool

    @property
    def id(self) -> str:
        """Made from the size alone, so that a pattern keeps its meaning from one night to the next."""
        if self.width is None:
            return f"{self.length:f}"
        return f"{self.length:f}x{self.width:f}{'' if self.rotate else '-grain'}"


class ProblemParts(NamedTuple):
    """`fields` are those of the problem, and `wants` say whom its parts are for."""

    fields: dict[str, Any]
    wants: list[Want]


def problem_parts(parts: Sequence[OrderPart], material: Material, unit: str, freed: Freed) -> ProblemParts:
    """`parts` are in order of due date, and each has its order's `due`."""
    parts = [part for part in parts if freed.open(part)]
    shapes = shapes_of(parts, material)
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
            max_quantity=freed.room(part),
        )
        for part, shape in zip(parts, shapes, strict=True)
    ]
    merged = by_part(wants)
    urgency = priorities(want.due for want in wants)
    entries = []
    for shape, key in ids.items():
        entry = {
            "id": key,
            "name": _joined(want.name for want in merged[key]),
            **sizes(shape.length, shape.width, material.unit, unit),
            "quantity": sum(want.quantity for want in merged[key]),
            "max_quantity": sum(want.max_quantity for want in merged[key]),
            "priority": urgency[merged[key][0].due],
        }
        if shape.width is not None:
            entry["rotate"] = shape.rotate
        entries.append(entry)
    return ProblemParts({"parts": entries}, wants)


def may_rotate(part: OrderPart, material: Material) -> bool:
    return part.width is None or (not material.grain if part.rotate is None else part.rotate)


def shapes_of(parts: Sequence[OrderPart], material: Material) -> list[PartShape]:
    """Parts that may turn merge with those that are the same, turned."""
    shapes = [PartShape(part.length, part.width, may_rotate(part, material)) for part in parts]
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
