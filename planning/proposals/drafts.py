"""Turns open demand, stock and a machine into a problem for the solver."""

import hashlib
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from django.db.models import F, Q, QuerySet
from django.db.models.functions import Length

from eventlog import exactjson
from inventory.models import Material, StockItem
from inventory.pools import likeness
from inventory.supply import Arrival, factory_day
from planning.events.plans import Want
from planning.models import Machine, OrderPart
from planning.proposals.freed import Freed
from planning.proposals.problem_parts import problem_parts
from planning.proposals.problem_rules import machine_fields
from planning.proposals.problem_stock import problem_stock
from planning.proposals.sizes import problem_unit, sizes
from planning.supply.availability import Supply


@dataclass(frozen=True)
class RuleSet:
    """Machines that have the same rules and prices for a material, and so the same problem."""

    machines: list[str]
    problem: dict[str, Any]


@dataclass(frozen=True)
class Draft:
    """All that a plan is made from. With an `obstacle`, there is no point in solving it.

    `purchasable` gives each SKU that can be bought, with the pieces that a purchase must first make good.
    `arrivals` are those of a stock's pieces that are still on order. For stock that is bought as needed, and so has no
    quantity, `within_reach` gives the pieces on hand and on order.

    The problem is that of `machine` and of those that are `alike`. The search may also choose from the `other_rules`.
    """

    material: str
    machine: str | None
    problem: dict[str, Any]
    wants: list[Want]
    purchasable: dict[str, int]
    replaces: list[int]
    obstacle: str = ""
    arrivals: dict[str, list[Arrival]] = field(default_factory=dict)
    within_reach: dict[str, int] = field(default_factory=dict)
    alike: list[str] = field(default_factory=list)
    other_rules: list[RuleSet] = field(default_factory=list)

    @property
    def rule_sets(self) -> list[RuleSet]:
        assert self.machine is not None
        return [RuleSet([self.machine, *self.alike], self.problem), *self.other_rules]

    @cached_property
    def fingerprint(self) -> str:
        """Which of several machines would cut it is for the search to say, and makes it no other question."""
        question = replace(self, machine=None, alike=[], other_rules=[])
        return hashlib.sha256(exactjson.dumps(question).encode()).hexdigest()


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


def leaving_out(stock: Sequence[StockItem], skus: Collection[str]) -> list[StockItem]:
    """A remnant takes its equals along, since an approval may give a plan any one of them."""
    unwanted = {likeness(item) for item in stock if item.sku in skus}
    return [item for item in stock if likeness(item) not in unwanted]


def was_resized(item: StockItem, material: Material, problem: Mapping[str, Any]) -> bool:
    """Whether the item's size is no longer the one that the problem was made from."""
    then = next(entry for entry in problem["stock"] if entry["id"] == item.sku)
    return any(
        then[side] != now for side, now in sizes(item.length, item.width, material.unit, problem["unit"]).items()
    )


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
    demand = problem_parts(parts, material, unit, freed, machine)
    supply = Supply(stock, factory_day())
    available = {item.sku: supply.of(item, freed) for item in stock}
    problem = {
        "kind": material.kind,
        "unit": unit,
        **(machine_fields(machine, material, unit) if machine else {}),
        "max_patterns": max_patterns,
        "stock": problem_stock(stock, material, unit, available, machine),
        **demand.fields,
    }
    return Draft(
        material=material.code,
        machine=machine.code if machine else None,
        problem={name: value for name, value in problem.items() if value is not None},
        wants=demand.wants,
        purchasable={item.sku: available[item.sku].owed for item in stock if not item.remnant},
        replaces=sorted(setup.id for setup in freed.setups),
        obstacle=why_not(machine, material) or ("" if problem["stock"] else f"{material.code} has no stock items"),
        arrivals={sku: own.arrivals for sku, own in available.items() if own.arrivals},
        within_reach={item.sku: available[item.sku].pieces for item in stock if item.buy_as_needed},
    )


def draft_for_any(
    material: Material,
    machines: Iterable[Machine],
    parts: Sequence[OrderPart],
    stock: Sequence[StockItem],
    *,
    freed: Freed | None = None,
    max_patterns: int | None = None,
    first: str | None = None,
) -> Draft:
    """A draft that leaves the choice among those of the machines that cut the material to the search.

    Its own problem is that of the `first` machine, or else of the one with the lowest code.
    """
    by_rules = defaultdict(list)
    for machine in sorted(machines, key=lambda machine: (machine.code != first, machine.code)):
        if not why_not(machine, material):
            unit = problem_unit(material, machine)
            by_rules[exactjson.dumps([unit, machine_fields(machine, material, unit)])].append(machine)
    if not by_rules:
        return draft(material, None, parts, stock, freed=freed, max_patterns=max_patterns)
    drafted = [
        (draft(material, alike[0], parts, stock, freed=freed, max_patterns=max_patterns), [one.code for one in alike])
        for alike in by_rules.values()
    ]
    (own, codes), *others = drafted
    # A plan's wants name its parts, so rules under which the parts are others cannot take over.
    other_rules = [RuleSet(alike, other.problem) for other, alike in others if other.wants == own.wants]
    return replace(own, alike=codes[1:], other_rules=other_rules)
