"""Stock items as the stock of a problem."""

from collections.abc import Mapping, Sequence
from typing import Any

from inventory.models import Material, StockItem
from planning.proposals.sizes import sizes
from planning.supply.availability import Available


def problem_stock(
    stock: Sequence[StockItem], material: Material, unit: str, available: Mapping[str, Available]
) -> list[dict[str, Any]]:
    """New stock is listed even when none is on hand, since it can be bought."""
    entries = []
    for item in stock:
        if item.remnant and not available[item.sku].pieces:
            continue
        entry = {"id": item.sku, **sizes(item.length, item.width, material.unit, unit), "cost": item.cost}
        if not item.buy_as_needed:
            entry["quantity"] = available[item.sku].pieces
        entries.append(entry)
    return entries
