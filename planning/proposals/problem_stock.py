"""Stock items as the stock of a problem."""

from collections.abc import Sequence
from typing import Any

from inventory.models import Material, StockItem
from planning.proposals.freed import Freed
from planning.proposals.sizes import sizes


def problem_stock(stock: Sequence[StockItem], material: Material, unit: str, freed: Freed) -> list[dict[str, Any]]:
    """New stock is listed even when none is on hand, since it can be bought."""
    return [
        {
            "id": item.sku,
            **sizes(item.length, item.width, material.unit, unit),
            "cost": item.cost,
            "quantity": freed.on_hand(item),
        }
        for item in stock
        if freed.on_hand(item) or not item.remnant
    ]
