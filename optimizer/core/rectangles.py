"""Boxes on a piece of stock, and the empty rectangles between them.

A box is near x, near y, far x, far y. Its far sides include one kerf, so neighbours touch. A bar is one unit wide.
"""

from collections.abc import Callable, Iterable
from decimal import Decimal
from functools import lru_cache
from typing import Any

from .exact import ONE, ZERO
from .problem import Problem, Stock

Box = tuple[Decimal, Decimal, Decimal, Decimal]


def usable_box(problem: Problem, stock: Stock) -> Box:
    left, right, bottom, top = problem.margins_of(stock)
    return left, bottom, stock.length - right + problem.kerf, (stock.width or ONE) - top + problem.kerf


def defect_boxes(problem: Problem, stock: Stock) -> tuple[Box, ...]:
    """What a box must keep clear of. Each begins a kerf late, because the blade may pass through a defect."""
    boxes = []
    for defect in stock.defects:
        x, y = defect.x, defect.y or ZERO
        boxes.append((x + problem.kerf, y + problem.kerf, x + defect.length, y + (defect.width or ONE)))
    return tuple(boxes)


def clear_of_defects(problem: Problem, stock: Stock) -> tuple[Box, ...]:
    """The largest boxes of usable material that cover no defect. They may overlap one another."""
    return _spaces_between(usable_box(problem, stock), defect_boxes(problem, stock), problem.kerf)


def meet(one: Box, other: Box) -> bool:
    return one[0] < other[2] and other[0] < one[2] and one[1] < other[3] and other[1] < one[3]


def empty_rectangles(region: Box, boxes: Iterable[Box], kerf: Decimal, worth: Callable[[Box], Any]) -> list[Box]:
    """What the boxes leave of a region, as rectangles that do not overlap. The most worthwhile is taken first."""
    spaces = list(_spaces_between(region, tuple(boxes), kerf))
    taken = []
    while spaces:
        taken.append(max(spaces, key=worth))
        spaces = _without(spaces, taken[-1], kerf)
    return taken


@lru_cache(maxsize=256)
def _spaces_between(region: Box, boxes: tuple[Box, ...], kerf: Decimal) -> tuple[Box, ...]:
    spaces = [region] if has_material(region, kerf) else []
    for box in boxes:
        spaces = _without(spaces, box, kerf)
    return tuple(spaces)


def has_material(box: Box, kerf: Decimal) -> bool:
    return box[2] - box[0] > kerf and box[3] - box[1] > kerf


def sides_of(space: Box, box: Box) -> tuple[Box, Box, Box, Box]:
    """What lies left of, right of, below and above the box, each across the whole space."""
    x, y, far_x, far_y = space
    return (x, y, box[0], far_y), (box[2], y, far_x, far_y), (x, y, far_x, box[1]), (x, box[3], far_x, far_y)


def _without(spaces: list[Box], box: Box, kerf: Decimal) -> list[Box]:
    """The maximal empty rectangles that remain once the box is occupied."""
    kept, split = [], set()
    for space in spaces:
        if meet(space, box):
            split |= {side for side in sides_of(space, box) if has_material(side, kerf)}
        else:
            kept.append(space)
    every = [*kept, *split]
    return kept + [side for side in sorted(split) if not any(_holds(other, side) for other in every if other != side)]


def _holds(outer: Box, inner: Box) -> bool:
    return outer[0] <= inner[0] and outer[1] <= inner[1] and outer[2] >= inner[2] and outer[3] >= inner[3]
