"""The read tables of the inventory."""

from inventory.models.books import Consumption, Layer, MaterialValue, ValueMark
from inventory.models.stock import (
    KINDS,
    LIVE_STOCK,
    NOTE_INDEXED,
    UNITS,
    Material,
    ScrapTotal,
    StockItem,
    StockMovement,
    size_of,
)
from inventory.models.supply import Commitment, Delivery

__all__ = [
    "KINDS",
    "LIVE_STOCK",
    "NOTE_INDEXED",
    "UNITS",
    "Commitment",
    "Consumption",
    "Delivery",
    "Layer",
    "Material",
    "MaterialValue",
    "ScrapTotal",
    "StockItem",
    "StockMovement",
    "ValueMark",
    "size_of",
]
