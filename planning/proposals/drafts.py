"""Turns open demand, stock and a machine into a problem for the solver."""

import hashlib
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from functools import cached_property
from typing import Any

from django.db.models import F, Q, QuerySet
from django.db.models.functions import Length

from eventlog import exactjson
from inventory.models import Material, StockItem
from optimizer.core.units import to_mm
from planning.events.plans import Want
from planning.models import Allocation, Machine, OrderPart, Setup

MAX_NAME_LENGTH = 120

Shape = tuple[Decimal, Decimal | None, bool]


@dataclass
class Freed:
    """The stock (by SKU) and the order parts that cancelling some setups would give back."""

    setups: list[Setup] = field(default_factory=list)
    stock: Counter[str] = field(default_factory=Counter)
    parts: Counter[str] = field(default_factory=Counter)

    @classmethod
    def by(cls, setups: Sequence[Setup], allocations: Iterable[Allocation] | None = None) -> "Freed":
        freed = cls(list(setups))
        for setup in setups:
            freed.stock[setup.stock_id] += setup.count_left
        for allocation in Allocation.objects.filter(setup__in=setups) if allocations is None else allocations:
            freed.parts[allocation.order_part_id] += allocation.planned
        return freed

    def on_hand(self, item: StockItem) -> int:
        return max(0, item.on_hand - item.missing + self.stock[item.sku])

    def missing(self, item: StockItem) -> int:
        return max(0, item.missing - self.stock[item.sku])

    def open(self, part: OrderPart) -> int:
        return max(0, part.uncut - part.planned + self.parts[part.id])

    def room(self, part: OrderPart) -> int:
        return part.room + self.parts[part.id]


@dataclass(frozen=True)
class Draft:
    """All that a plan is made from. With an `obstacle`, there is no point in solving it.

    `purchasable` gives each SKU that can be bought, with the missing pieces that a delivery must first make good.
    """

    material: str
    machine: str | None
    problem: dict[str, Any]
    wants: list[Want]
    purchasable: dict[str, int]
    replaces: list[int]
    obstacle: str = ""

    @cached_property
    def fingerprint(self) -> str:
        return hashlib.sha256(exactjson.dumps(self).encode()).hexdigest()


def order_parts() -> QuerySet:
    """Order parts with their order's `due`, in the sequence in which they are served."""
    return OrderPart.objects.annotate(due=F("order__due")).order_by("due", "order_id", Length("id"), "id")


def offered_stock(materials: Collection[str], also: Collection[str] = ()) -> dict[str, list[StockItem]]:
    """By material. New stock is listed even when none is on hand, since it can be bought."""
    usable = Q(remnant=False) | Q(on_hand__gt=0) | Q(pk__in=also)
    stock = defaultdict(list)
    for item in StockItem.objects.filter(usable, material__in=materials, retired=False).order_by("pk"):
        stock[item.material_id].append(item)
    return stock


def may_rotate(part: OrderPart, material: Material) -> bool:
    return part.width is None or (not material.grain if part.rotate is None else part.rotate)


def problem_unit(material: Material, machine: Machine | None) -> str:
    return material.unit if machine is None or machine.unit == material.unit else "mm"


def converted(size: Decimal, unit: str, into: str) -> Decimal:
    """`into` is the same unit or mm, so this is exact."""
    return size if unit == into else exactjson.trimmed(to_mm(size, unit))


def sizes(length: Decimal, width: Decimal | None, unit: str, into: str) -> dict[str, Decimal]:
    return {name: converted(size, unit, into) for name, size in (("length", length), ("width", width)) if size}


def was_resized(item: StockItem, material: Material, problem: Mapping[str, Any]) -> bool:
    """Whether the item's size is no longer the one that the problem was made from."""
    then = next(entry for entry in problem["stock"] if entry["id"] == item.sku)
    return any(
        then[side] != now for side, now in sizes(item.length, item.width, material.unit, problem["unit"]).items()
    )


def cutting_rules(machine: Machine, material: Material) -> dict[str, Any]:
    """The fields of a problem that say what the machine can cut."""
    unit, sheets = problem_unit(material, machine), material.kind == "sheets"
    return {
        "unit": unit,
        "kerf": converted(machine.kerf, machine.unit, unit),
        "trim": converted(machine.trim, machine.unit, unit),
        "cuts": machine.cuts if sheets else None,
        "max_stages": machine.max_stages if sheets and machine.cuts == "guillotine" else None,
        "max_parts_per_pattern": machine.max_parts_per_pattern,
    }


def why_not(machine: Machine | None, material: Material) -> str:
    if machine is None:
        return f"No machine cuts {material.code}"
    if machine.retired:
        return f"Machine {machine.code} is retired"
    return "" if material.code in machine.materials else f"Machine {machine.code} does not cut {material.code}"


def draft(
    material: Material,
    machine: Machine | None,
    parts: Sequence[OrderPart],
    stock: Sequence[StockItem],
    *,
    freed: Freed | None = None,
    max_patterns: int | None = None,
) -> Draft:
    """`parts` come from `order_parts`, and so in order of due date."""
    freed = freed or Freed()
    unit = problem_unit(material, machine)
    parts = [part for part in parts if freed.open(part)]
    shapes = shapes_of(parts, material)
    ids = {shape: _part_id(shape) for shape in shapes}
    wants = [
        Want(part.id, part.order_id, part.line, part.name, ids[shape], part.due, freed.open(part), freed.room(part))
        for part, shape in zip(parts, shapes, strict=True)
    ]
    merged = by_part(wants)
    urgency = priorities(want.due for want in wants)
    problem = {
        "kind": material.kind,
        "unit": unit,
        **({**cutting_rules(machine, material), "setup_cost": machine.setup_cost} if machine else {}),
        "max_patterns": max_patterns,
        "stock": [
            {
                "id": item.sku,
                **sizes(item.length, item.width, material.unit, unit),
                "cost": item.cost,
                "quantity": freed.on_hand(item),
            }
            for item in stock
            if freed.on_hand(item) or not item.remnant
        ],
        "parts": [
            {
                "id": key,
                "name": _joined(want.name for want in merged[key]),
                **sizes(length, width, material.unit, unit),
                "quantity": sum(want.quantity for want in merged[key]),
                "max_quantity": sum(want.max_quantity for want in merged[key]),
                **({} if width is None else {"rotate": rotate}),
                "priority": urgency[merged[key][0].due],
            }
            for (length, width, rotate), key in ids.items()
        ],
    }
    return Draft(
        material=material.code,
        machine=machine.code if machine else None,
        problem={name: value for name, value in problem.items() if value is not None},
        wants=wants,
        purchasable={item.sku: freed.missing(item) for item in stock if not item.remnant},
        replaces=sorted(setup.id for setup in freed.setups),
        obstacle=why_not(machine, material) or ("" if problem["stock"] else f"{material.code} has no stock items"),
    )


def by_part(wants: Iterable[Want]) -> dict[str, list[Want]]:
    merged = defaultdict(list)
    for want in wants:
        merged[want.part].append(want)
    return merged


def priorities(dues: Iterable[date]) -> dict[date, int]:
    return {due: rank for rank, due in enumerate(sorted(set(dues), reverse=True))}


def shapes_of(parts: Sequence[OrderPart], material: Material) -> list[Shape]:
    """Parts that may turn merge with those that are the same, turned."""
    shapes = [(part.length, part.width, may_rotate(part, material)) for part in parts]
    known = set(shapes)
    return [
        (width, length, True) if width and width > length and rotate and (width, length, True) in known else shape
        for shape in shapes
        for length, width, rotate in [shape]
    ]


def _part_id(shape: Shape) -> str:
    """Made from the size alone, so that a pattern keeps its meaning from one night to the next."""
    length, width, rotate = shape
    return f"{length:f}" if width is None else f"{length:f}x{width:f}{'' if rotate else '-grain'}"


def _joined(names: Iterable[str]) -> str:
    text = ", ".join(dict.fromkeys(names))
    return text if len(text) <= MAX_NAME_LENGTH else text[: MAX_NAME_LENGTH - 1] + "…"
