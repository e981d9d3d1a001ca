"""A stored plan's patterns, ready for a page: the drawing, the parts with their orders, and the remnants."""

from collections import Counter
from collections.abc import Iterable
from html import escape
from typing import Any

from django.utils.safestring import mark_safe

from printouts.plan import PrintedPlan
from printouts.svg import inline_svgs
from printouts.wording import counted, stock_noun

ORDERS_NAMED = 4


def pattern_cards(plan: PrintedPlan, indexes: Iterable[int]) -> list[dict[str, Any]]:
    indexes = list(indexes)
    drawings = inline_svgs(plan.problem, plan.solution, plan.captions, patterns=indexes)
    return [_card(plan, index, drawing) for index, drawing in zip(indexes, drawings, strict=True)]


def _card(plan: PrintedPlan, index: int, drawing: str) -> dict[str, Any]:
    problem, pattern = plan.problem, plan.solution.patterns[index]
    copies = Counter(placement.part for placement in pattern.placements)
    parts = sorted(copies, key=lambda part: (len(plan.parts[part].mark), plan.parts[part].mark))
    kept = Counter(plan.size(piece.length, piece.width) for piece in pattern.leftovers if plan.keeps(piece))
    used = sum(problem.part_by_id[part].size * each for part, each in copies.items())
    return {
        "number": index + 1,
        "pieces": counted(pattern.count, stock_noun(problem)),
        "stock": plan.stock_name(pattern),
        "noun": stock_noun(problem),
        "unit": problem.unit,
        "yield": used / problem.stock_by_id[pattern.stock].size,
        "drawing": mark_safe(drawing),  # printouts escapes the text in it
        "parts": {part: plan.parts[part] for part in parts},
        "part_rows": mark_safe("".join(_part_row(plan, index, part, copies[part]) for part in parts)),
        "remnants": [f"{count} of {size}" for size, count in kept.items()],
    }


def _part_row(plan: PrintedPlan, index: int, part: str, each: int) -> str:
    """Not a template, because a large plan has thousands of these rows."""
    mark, name, size, grain = plan.parts[part]
    total = each * plan.solution.patterns[index].count
    orders = escape(_orders(plan, index, part, total))
    note = '<div class="quiet">with the grain</div>' if grain else ""
    return (
        f'<tr><th>{mark}</th><td class="text">{escape(name)}<div class="quiet">{orders}</div></td>'
        f'<td class="tight">{size}{note}</td>'
        f'<td class="num">{each:,}</td><td class="num">{total:,}</td></tr>'
    )


def _orders(plan: PrintedPlan, index: int, part: str, total: int) -> str:
    served: Counter[str] = Counter()
    for allocation in plan.allocations.get((index, part), ()):
        served[allocation.order] += allocation.quantity
    names = list(served)[:ORDERS_NAMED]
    if len(served) > ORDERS_NAMED:
        names.append(f"{len(served) - ORDERS_NAMED} more")
    if total > served.total():
        names.append(f"{total - served.total():,} surplus")
    return ", ".join(names)
