"""What the layout editor's scripts know of a problem.

Sizes are floats here, which the scripts round back to their decimals. A bar is drawn as a sheet that is one unit wide.
"""

from decimal import Decimal
from typing import Any

from optimizer.core import Group, Part, Pattern, Stock
from optimizer.core.exact import ZERO
from printouts.colours import colour_of
from printouts.plan import PrintedPlan

# What Shift and an arrow key move a part by, and what a part is rounded to where it snaps to nothing.
STEPS = {"mm": 1, "cm": 0.1, "m": 0.001, "in": 0.0625, "ft": 0.005}


def shop_of(plan: PrintedPlan) -> dict[str, Any]:
    """The stock of the plan's patterns comes first, since a new piece is most likely one of those."""
    problem, used = plan.problem, plan.solution.stock_used
    stock = [one for one in problem.stock if one.quantity != 0 or one.id in used] or list(problem.stock)
    stock.sort(key=lambda one: -used[one.id])
    return {
        "bars": problem.kind == "bars",
        "noun": plan.noun,
        "unit": problem.unit,
        "kerf": float(problem.kerf),
        "step": STEPS[problem.unit],
        "longest": float(max(one.length for one in stock)),
        "stock": [_stock(plan, one) for one in stock],
        "parts": [
            *(_part(plan, part) for part in problem.parts if part.id not in problem.group_by_part),
            *(_group(plan, group) for group in problem.groups),
        ],
    }


def _box(x: Decimal, y: Decimal | None, length: Decimal, width: Decimal | None) -> dict[str, float]:
    return {"x": float(x), "y": float(y or 0), "length": float(length), "width": float(width or 1)}


def _stock(plan: PrintedPlan, stock: Stock) -> dict[str, Any]:
    left, right, bottom, top = plan.problem.margins_of(stock)
    return {
        "id": stock.id,
        "name": plan.stock_name(Pattern(stock=stock.id, count=1, placements=())),
        "length": float(stock.length),
        "width": float(stock.width or 1),
        "quantity": stock.quantity,
        "usable": _box(left, bottom, stock.length - left - right, stock.width and stock.width - bottom - top),
        "defects": [_box(one.x, one.y, one.length, one.width) for one in stock.defects],
    }


def _part(plan: PrintedPlan, part: Part) -> dict[str, Any]:
    marked = plan.parts[part.id]
    name = "" if marked.name == marked.size else marked.name
    return {
        "id": part.id,
        "mark": marked.mark,
        "name": name,
        "size": marked.size + marked.grain_sign,
        "label": f"{marked.mark} ({', '.join(filter(None, [name, marked.size]))})",
        "colour": colour_of(marked.mark),
        "length": float(part.length),
        "width": float(part.width or 1),
        "turns": part.width is not None and not marked.grain,
        "quantity": part.quantity,
        "most": plan.problem.most_of(part),
    }


def _group(plan: PrintedPlan, group: Group) -> dict[str, Any]:
    """A grain group moves as one part, under the id of its first. Its `members` lie where they are put here."""
    members: list[dict[str, Any]] = []
    offset = ZERO
    for part in (plan.problem.part_by_id[key] for key in group.parts):
        x, y = (offset, ZERO) if group.along == "length" else (ZERO, offset)
        members.append(_part(plan, part) | _box(x, y, part.length, part.width))
        offset += (part.length if group.along == "length" else part.width or ZERO) + plan.problem.kerf
    marks = "+".join(member["mark"] for member in members)
    return members[0] | {
        "mark": marks,
        "name": "",
        "size": "grain group",
        "label": f"Grain group {marks}",
        "length": max(member["x"] + member["length"] for member in members),
        "width": max(member["y"] + member["width"] for member in members),
        "turns": False,
        "members": members,
    }
