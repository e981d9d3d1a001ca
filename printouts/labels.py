"""Sticky labels for parts and remnants, pattern by pattern and piece by piece."""

import io
import re
from collections.abc import Iterable, Iterator
from itertools import chain, repeat
from typing import NamedTuple

from reportlab.lib.units import inch, mm

from optimizer.core import Problem, Solution

from .captions import Allocation, Captions, PrintoutError
from .label_face import PADDING, THINNEST_BAR, Label, Sketch, barcode_modules, draw_label
from .pdf_parts import page_size
from .pen import Pen
from .plan import PrintedPlan
from .remarks import angles, edges_in_words, finish_in_words, purpose_in_words
from .typeface import REGULAR, font
from .wording import one_line

MAX_LABELS = 100_000
LONGEST_REFERENCE = 8
# The width over the length of a bar in its sketch.
BAR_SHAPE = 0.3


class LabelSheet(NamedTuple):
    columns: int
    rows: int
    width: float
    height: float
    gap: float


# The commonest address labels of each paper, centred on the page.
SHEETS = {
    "a4": LabelSheet(3, 8, 63.5 * mm, 33.9 * mm, 2.5 * mm),
    "letter": LabelSheet(3, 10, 2.625 * inch, 1 * inch, 0.125 * inch),
}


def labels_pdf(
    problem: Problem,
    solution: Solution,
    captions: Captions | None = None,
    *,
    paper: str = "a4",
    patterns: Iterable[int] | None = None,
) -> bytes:
    """Labels for every pattern, or for those with the given indexes. Raises PrintoutError past MAX_LABELS."""
    plan, size, file = PrintedPlan(problem, solution, captions), page_size(paper), io.BytesIO()
    indexes = range(len(solution.patterns)) if patterns is None else list(patterns)
    chosen = [solution.patterns[index] for index in indexes]
    count = sum(p.count * (len(p.placements) + sum(map(plan.keeps, p.leftovers))) for p in chosen)
    if count > MAX_LABELS:
        raise PrintoutError(f"the plan has {count:,} labels, past the limit of {MAX_LABELS:,} in one file")
    canvas = Pen(file, size, initialFontName=font(REGULAR), invariant=1)
    canvas.setTitle(f"Labels: {plan.title}")
    canvas.setCreator("Cutledger")
    sheet = SHEETS[paper]
    left = (size[0] - sheet.columns * (sheet.width + sheet.gap) + sheet.gap) / 2
    top = (size[1] + sheet.rows * sheet.height) / 2
    # Equal labels are drawn once and placed many times, which keeps a large file small.
    forms: dict[Label, str] = {}
    for number, label in enumerate(chain.from_iterable(_labels(plan, index) for index in indexes)):
        row, column = divmod(number % (sheet.columns * sheet.rows), sheet.columns)
        if number and not row and not column:
            canvas.showPage()
        if label not in forms:
            canvas.beginForm(forms.setdefault(label, f"label{len(forms)}"), 0, 0, sheet.width, sheet.height)
            draw_label(canvas, label, plan.material, plan.captions.draft, sheet.width, sheet.height)
            canvas.endForm()
        canvas.saveState()
        canvas.translate(left + column * (sheet.width + sheet.gap), top - (row + 1) * sheet.height)
        canvas.doForm(forms[label])
        canvas.restoreState()
    canvas.showPage()
    canvas.save()
    return file.getvalue()


def _labels(plan: PrintedPlan, index: int) -> Iterator[Label]:
    pattern = plan.solution.patterns[index]
    reference = re.sub("[^A-Za-z0-9]", "", plan.captions.reference)[-LONGEST_REFERENCE:]
    prefix = f"{reference}-{index + 1}".lstrip("-")
    queues = {part: _part_labels(plan, index, part, prefix) for part in {p.part for p in pattern.placements}}
    numbered = [remnant for remnant in plan.captions.remnants if remnant.pattern == index]
    kept = [] if numbered else [leftover for leftover in pattern.leftovers if plan.keeps(leftover)]
    source = one_line(f"From {pattern.stock}")
    lots = iter(plan.captions.lots.get(index, ()))
    for _ in range(pattern.count):
        lot = _lot_in_words(next(lots, ""))
        yield from (next(queues[placement.part])._replace(lot=lot) for placement in pattern.placements)
        for number, leftover in enumerate(kept, 1):
            size = plan.size_with_unit(leftover.length, leftover.width)
            yield Label("Remnant", size, source, f"{prefix}-R{number}", lot=lot)
    for number, remnant in enumerate(numbered, 1):
        code = remnant.sku if _scannable(remnant.sku) else f"{prefix}-R{number}"
        size = plan.size_with_unit(remnant.length, remnant.width)
        label = Label(one_line(f"Remnant {remnant.sku}"), size, source, code, lot=_lot_in_words(remnant.lot))
        yield from repeat(label, remnant.quantity)


def _lot_in_words(lot: str) -> str:
    return one_line(f"Lot {lot}") if lot else ""


def _part_labels(plan: PrintedPlan, index: int, part: str, prefix: str) -> Iterator[Label]:
    """Without end: first those of each order line, then plain ones."""
    for allocation in plan.allocations.get((index, part), ()):
        yield from repeat(_part_label(plan, part, allocation, prefix), allocation.quantity)
    yield from repeat(_part_label(plan, part, None, prefix))


def _part_label(plan: PrintedPlan, part: str, allocation: Allocation | None, prefix: str) -> Label:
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
        code=f"{prefix}-{marked.mark}",
        finish=finish_in_words(plan.shown_details(details), plan.unit),
        edges=edges_in_words(details),
        remark=purpose_in_words(details),
        sketch=sketch,
    )


def _scannable(code: str) -> bool:
    narrowest = min(sheet.width for sheet in SHEETS.values())
    return code.isascii() and code.isprintable() and barcode_modules(code) * THINNEST_BAR <= narrowest - PADDING
