"""A stored plan's patterns, ready for a page: the drawing, the parts with their orders, and the remnants."""

from collections import Counter
from collections.abc import Iterable
from html import escape
from typing import Any

import msgspec
from django.utils.safestring import mark_safe

from planning.models import Setup
from printouts.colours import colour_of
from printouts.guide import guide
from printouts.knives import knife_settings
from printouts.plan import PrintedPlan
from printouts.steps import remnants_to_free, sawn_edges
from printouts.svg import inline_svgs
from printouts.wording import counted

ORDERS_NAMED = 4
REMARKS_SHOWN = 4


def pattern_cards(plan: PrintedPlan, indexes: Iterable[int]) -> list[dict[str, Any]]:
    indexes = list(indexes)
    drawings = inline_svgs(plan.problem, plan.solution, plan.captions, patterns=indexes)
    cards = [_card(plan, index, drawing) for index, drawing in zip(indexes, drawings, strict=True)]
    if plan.is_slit:
        settings = knife_settings(plan.solution)
        for index, card in zip(indexes, cards, strict=True):
            positions, moved = settings[index]
            card["knives"] = [(plan.measure(position), position in moved) for position in positions]
            card["knives_moved"] = len(moved)
    return cards


def setup_card(plan: PrintedPlan, setup: Setup) -> dict[str, Any]:
    """With its guided cutting. `plan` is the `printed_setup`."""
    stock = plan.problem.stock_by_id[plan.solution.patterns[setup.pattern].stock]
    return pattern_cards(plan, [setup.pattern])[0] | {
        "guide": msgspec.to_builtins(guide(plan, setup.pattern)),
        "book_noun": plan.book_noun,
        "stacks": plan.stacks(setup.count_left, setup.book),
        "defects": bool(stock.defects),
        "sawn_edges": sawn_edges(stock),
    }


def _card(plan: PrintedPlan, index: int, drawing: str) -> dict[str, Any]:
    problem, pattern = plan.problem, plan.solution.patterns[index]
    copies = Counter(placement.part for placement in pattern.placements)
    parts = sorted(copies, key=lambda part: (len(plan.parts[part].mark), plan.parts[part].mark))
    kept = Counter(plan.size(piece.length, piece.width) for piece in pattern.leftovers if plan.keeps(piece))
    used = sum(problem.part_by_id[part].size * each for part, each in copies.items())
    return {
        "number": index + 1,
        "pieces": counted(pattern.count, plan.noun),
        "stock": plan.stock_name(pattern),
        "pool": plan.captions.pools.get(pattern.stock, ()),
        "noun": plan.noun,
        "unit": plan.unit,
        "size_word": "Width" if plan.is_slit else "Size",
        "yield": used / problem.stock_by_id[pattern.stock].size,
        "drawing": mark_safe(drawing),  # printouts escapes the text in it
        "parts": {part: plan.parts[part] for part in parts},
        "part_rows": mark_safe("".join(_part_row(plan, index, part, copies[part]) for part in parts)),
        "remnants": [f"{count} of {size}" for size, count in kept.items()],
        "remnants_to_free": remnants_to_free(plan, pattern),
    }


def _part_row(plan: PrintedPlan, index: int, part: str, each: int) -> str:
    """Not a template, because a large plan has thousands of these rows."""
    mark, name, size, grain = plan.parts[part]
    total = each * plan.solution.patterns[index].count
    orders = escape(_orders(plan, index, part, total))
    said = "".join(f'<div class="quiet">{escape(line)}</div>' for line in _remarks(plan, index, part))
    note = '<div class="quiet">with the grain</div>' if grain else ""
    return (
        f'<tr><th><span class="chip" style="--part:{colour_of(mark)}">{mark}</span></th>'
        f'<td class="text">{escape(name)}<div class="quiet">{orders}</div>{said}</td>'
        f'<td class="tight">{size}{note}</td>'
        f'<td class="num">{each:,}</td><td class="num">{total:,}</td></tr>'
    )


def _remarks(plan: PrintedPlan, index: int, part: str) -> list[str]:
    """What the orders say of the part. Its labels have all of it."""
    details = dict.fromkeys(allocation.details for allocation in plan.allocations.get((index, part), ()))
    lines = list(dict.fromkeys(line for one in details for line in plan.remarks(one)))
    return lines if len(lines) <= REMARKS_SHOWN else [*lines[:REMARKS_SHOWN], "…"]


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
