"""One piece of stock with its defects, as numbers for an SVG whose y runs downwards."""

from collections.abc import Iterable, Mapping
from decimal import Decimal
from typing import Any

from inventory.models import StockItem

# A bar has no width, so it is drawn this many times as long as it is high.
BAR_PROPORTION = 14
# What a drag on the drawing is rounded to, outwards.
DRAG_STEPS = {"mm": "5", "cm": "0.5", "m": "0.01", "in": "0.25", "ft": "0.05"}


def piece_drawing(item: StockItem, unit: str, defects: Iterable[Mapping[str, Any]]) -> dict[str, Any]:
    """A defect that is not filled in yet gets no box. The others keep their `row`, which counts from 0."""
    height = item.width or round(item.length / BAR_PROPORTION, 6)
    boxes = []
    for row, defect in enumerate(defects):
        y, width = (defect.get("y"), defect.get("width")) if item.width else (0, height)
        x, length = defect.get("x"), defect.get("length")
        if x is not None and y is not None and length and width:
            sides = {"x": x, "y": height - y - width, "length": length, "width": width}
            boxes.append({"row": row, **{name: f"{Decimal(size):f}" for name, size in sides.items()}})
    return {"length": f"{item.length:f}", "height": f"{height:f}", "step": DRAG_STEPS[unit], "boxes": boxes}
