"""The only writers of materials and stock. Each takes an `Origin` and input in the shape of its REST body."""

from inventory.commands.deliveries import cancel_delivery, save_deliveries, save_delivery
from inventory.commands.materials import retire_material, save_material, save_materials
from inventory.commands.movements import (
    count_many,
    count_stock,
    receive_many,
    receive_stock,
    scrap_stock,
    withdraw_stock,
)
from inventory.commands.stock import retire_stock_item, save_stock_item, save_stock_items

__all__ = [
    "cancel_delivery",
    "count_many",
    "count_stock",
    "receive_many",
    "receive_stock",
    "retire_material",
    "retire_stock_item",
    "save_deliveries",
    "save_delivery",
    "save_material",
    "save_materials",
    "save_stock_item",
    "save_stock_items",
    "scrap_stock",
    "withdraw_stock",
]
