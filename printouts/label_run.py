"""The labels of one setup, in the order in which its parts and remnants come off the saw."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain, islice, repeat

from optimizer.core import Leftover, Placement

from .captions import Allocation, Setup
from .codes import SURPLUS, code_prefix, part_code, remnant_code
from .label_face import PADDING, THINNEST_BAR, Label, Sketch, barcode_modules
from .label_stock import SHEETS
from .plan import PrintedPlan
from .remarks import angles, edges_in_words, finish_in_words, purpose_in_words
from .sharing import stretches
from .steps import cutting_order
from .wording import one_line

# The width over the length of a bar in its sketch.
BAR_SHAPE = 0.3


def count_labels(plan: PrintedPlan, setup: Setup) -> int:
    pattern = plan.solution.patterns[setup.pattern]
    return setup.count * (len(pattern.placements) + sum(map(plan.keeps, pattern.leftovers)))


def labels_of(plan: PrintedPlan, setup: Setup) -> Iterator[Label]:
    """A cut through a book frees one part of each piece, so their labels stand together.

    A remnant of a piece that is still to be cut has its early code. The numbered ones come last.
    """
    pattern = plan.solution.patterns[setup.pattern]
    prefix = code_prefix(plan.captions.reference, setup.pattern, setup.number)
    copies = Counter(one.part for one in pattern.placements)
    queues = {part: _part_labels(plan, setup, part, per_piece, prefix) for part, per_piece in copies.items()}
    source = one_line(f"From {pattern.stock}")
    remnants: dict[Placement | Leftover, Label | None] = {
        one: Label("Remnant", plan.size_with_unit(one.length, one.width), source, remnant_code(prefix, number))
        for number, one in enumerate(filter(plan.keeps, pattern.leftovers), 1)
    }
    in_order, lots = cutting_order(plan, pattern), chain(map(_lot_in_words, setup.lots), repeat(""))
    for count, early in ((setup.count_done, {}), (setup.count - setup.count_done, remnants)):
        for first in range(0, count, setup.book):
            book = [
                (early | {one: next(queues[one.part]) for one in pattern.placements}, lot)
                for lot in islice(lots, min(setup.book, count - first))
            ]
            yield from (
                label._replace(lot=lot) for one in in_order for labels, lot in book if (label := labels.get(one))
            )
    for number, remnant in enumerate(setup.remnants, 1):
        code = remnant.sku if _scannable(remnant.sku) else remnant_code(prefix, number)
        size = plan.size_with_unit(remnant.length, remnant.width)
        label = Label(one_line(f"Remnant {remnant.sku}"), size, source, code, lot=_lot_in_words(remnant.lot))
        yield from repeat(label, remnant.quantity)


def _lot_in_words(lot: str) -> str:
    return one_line(f"Lot {lot}") if lot else ""


def _part_labels(plan: PrintedPlan, setup: Setup, part: str, per_piece: int, prefix: str) -> Iterator[Label | None]:
    """One for each copy: first those of each order line, then plain ones. A spoiled copy has None."""
    mark, own = plan.parts[part].mark, [plan.named(one) for one in setup.allocations if one.part == part]
    if len(own) > 1:  # without the plan's own numbers, the lines that share a part are still told apart
        own = [replace(one, number=one.number or place) for place, one in enumerate(own, 1)]
    surplus = SURPLUS if any(one.number for one in plan.captions.allocations[:1]) else None
    for allocation, quantity, spoiled in stretches(setup, part, per_piece, own):
        if quantity:
            code = part_code(prefix, mark, allocation.number if allocation else surplus)
            yield from repeat(None if spoiled else _part_label(plan, part, allocation, code), quantity)


def _part_label(plan: PrintedPlan, part: str, allocation: Allocation | None, code: str) -> Label:
    marked, purpose = plan.parts[part], plan.purpose_of(part, allocation)
    details, (length, width) = purpose.details, plan.cut_size(part, purpose)
    size, sketch = plan.size_with_unit(length, width), None
    if width:
        sketch = Sketch(plan.size(length, None), plan.size(width, None), float(width / length), marked.grain, details)
    elif angles(details):
        sketch = Sketch(plan.size(length, None), "", BAR_SHAPE, False, details)
    if plan.is_slit:
        size += " wide"
    elif details.finished_width:
        size = f"Cut {size}"
    if allocation is not None:
        destination = one_line(f"Order {allocation.order}, line {allocation.line}")
    else:
        destination = "Surplus" if plan.captions.allocations else plan.title
    return Label(
        name=f"{marked.mark} · {purpose.name}",
        size=size,
        destination=destination,
        code=code,
        finish=finish_in_words(plan.shown_details(details), plan.unit),
        edges=edges_in_words(details),
        remark=purpose_in_words(details),
        sketch=sketch,
    )


def _scannable(code: str) -> bool:
    narrowest = min(sheet.width for sheet in SHEETS.values())
    return code.isascii() and code.isprintable() and barcode_modules(code) * THINNEST_BAR <= narrowest - PADDING
