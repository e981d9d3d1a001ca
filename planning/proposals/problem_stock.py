"""Stock items as the stock of a problem."""

from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import Any

from inventory.models import Material, StockItem
from inventory.money import scaled
from inventory.pools import pools_among
from planning.models import Machine
from planning.proposals.sizes import converted, sizes
from planning.supply.availability import Available


def problem_stock(
    stock: Sequence[StockItem],
    material: Material,
    unit: str,
    available: Mapping[str, Available],
    machine: Machine | None,
) -> list[dict[str, Any]]:
    """New stock is listed even when none is on hand, since it can be bought. Equal remnants are listed as one."""
    entries = []
    for pool in pools_among(item for item in stock if available[item.sku].pieces or not item.remnant).values():
        item = pool[0]
        pieces = sum(available[one.sku].pieces for one in pool)
        entry: dict[str, Any] = {"id": item.sku, **sizes(item.length, item.width, material.unit, unit)}
        entry["cost"] = item.cost
        if any(one.cost != item.cost for one in pool):
            total = sum((one.cost * available[one.sku].pieces for one in pool), Decimal(0))
            entry["cost"] = scaled(total, 1, pieces)
        if not item.buy_as_needed:
            entry["quantity"] = pieces
        if item.defects:
            entry["defects"] = _defects(item, material, unit)
        if machine and (spared := _trims_spared(item, machine)):
            entry["trims"] = dict.fromkeys(spared, 0)
        entries.append(entry)
    return entries


def was_remarked(item: StockItem, material: Material, problem: Mapping[str, Any]) -> bool:
    """Whether its defects are no longer those of the problem, or an edge that was taken as sawn is not."""
    then = next(entry for entry in problem["stock"] if entry["id"] == item.sku)
    still_sawn = set(then.get("trims", ())) <= set(item.sawn_edges)
    return not still_sawn or then.get("defects", []) != _defects(item, material, problem["unit"])


def _defects(item: StockItem, material: Material, unit: str) -> list[dict[str, Any]]:
    return [{name: converted(size, material.unit, unit) for name, size in defect.items()} for defect in item.defects]


def _trims_spared(item: StockItem, machine: Machine) -> list[str]:
    """The sawn edges that the machine would otherwise trim."""
    by_side = machine.trims or {}
    spared = [side for side in item.sawn_edges if by_side.get(side, machine.trim)]
    if item.width is None and "right" in by_side:
        # That is the saw's clamp, which needs as much of a remnant as of a new bar.
        return [side for side in spared if side != "right"]
    return spared
