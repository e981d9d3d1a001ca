"""Sticky labels for parts and remnants, pattern by pattern and piece by piece."""

import io
import re
from collections.abc import Iterable, Iterator
from itertools import chain, repeat
from typing import NamedTuple

from reportlab.graphics.barcode.code128 import Code128
from reportlab.lib.units import inch, mm

from optimizer.core import Problem, Solution

from .captions import Captions, PrintoutError
from .pdf_parts import page_size
from .pen import Pen
from .plan import PrintedPlan
from .typeface import BOLD, LEADING, REGULAR, font, shortened, text_width, wrapped
from .wording import one_line

MAX_LABELS = 100_000
PADDING = 2.2 * mm
# One module of the barcode: what a 300 dpi printer and a hand scanner manage with ease, and the least they manage.
BAR_WIDTH, THINNEST_BAR = 0.34 * mm, 0.19 * mm
QUIET_MODULES = 10
LONGEST_REFERENCE = 8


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


class Label(NamedTuple):
    name: str
    size: str
    destination: str
    code: str
    remark: str = ""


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
            _draw(canvas, plan, label, sheet)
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
    for _ in range(pattern.count):
        yield from (next(queues[placement.part]) for placement in pattern.placements)
        for number, leftover in enumerate(kept, 1):
            yield Label("Remnant", plan.size_with_unit(leftover.length, leftover.width), source, f"{prefix}-R{number}")
    for number, remnant in enumerate(numbered, 1):
        code = remnant.sku if _scannable(remnant.sku) else f"{prefix}-R{number}"
        size = plan.size_with_unit(remnant.length, remnant.width)
        yield from repeat(Label(one_line(f"Remnant {remnant.sku}"), size, source, code), remnant.quantity)


def _part_labels(plan: PrintedPlan, index: int, part: str, prefix: str) -> Iterator[Label]:
    """Without end: first those of each order line, then plain ones."""
    marked = plan.parts[part]
    mark, name = marked.mark, marked.name
    plain = Label(f"{mark} · {name}", plan.part_size_with_unit(part) + marked.grain_sign, "", f"{prefix}-{mark}")
    for allocation in plan.allocations.get((index, part), ()):
        own_name = f"{mark} · {one_line(allocation.name or name)}"
        destination = one_line(f"Order {allocation.order}, line {allocation.line}")
        remark = one_line(" · ".join(filter(None, [allocation.details.assembly, allocation.details.note])))
        yield from repeat(plain._replace(name=own_name, destination=destination, remark=remark), allocation.quantity)
    yield from repeat(plain._replace(destination="Surplus" if plan.captions.allocations else plan.title))


def _modules(code: str) -> float:
    return Code128(code, barWidth=1, quiet=False).width + 2 * QUIET_MODULES


def _scannable(code: str) -> bool:
    narrowest = min(sheet.width for sheet in SHEETS.values())
    return code.isascii() and code.isprintable() and _modules(code) * THINNEST_BAR <= narrowest - PADDING


def _draw(canvas: Pen, plan: PrintedPlan, label: Label, sheet: LabelSheet) -> None:
    room, roomy = sheet.width - 2 * PADDING, sheet.height > 30 * mm
    # A remark takes the room of the name's second line, or of some of the barcode's height.
    name_lines = 2 if roomy and not label.remark else 1
    name_size = 9 if text_width(label.name, 9, BOLD) <= room else 7
    lines = [(line, BOLD, name_size) for line in wrapped(label.name, room, name_size, BOLD, name_lines)]
    lines += [(label.size, REGULAR, 10 if roomy else 9), (plan.material, REGULAR, 7), (label.destination, REGULAR, 7)]
    lines.append((label.remark, BOLD, 7))
    y = sheet.height - PADDING + 2
    for text, name, size in lines:
        if text:
            y -= size * (LEADING if roomy else 1.1)
            canvas.setFont(font(name), size)
            canvas.drawString(PADDING, y, shortened(text, room, size, name))
    canvas.setFont(REGULAR, 6)
    canvas.drawCentredString(sheet.width / 2, PADDING - 1, label.code)
    if plan.captions.draft:
        canvas.setFont(font(BOLD), 7)
        canvas.drawRightString(sheet.width - PADDING, PADDING - 1, "DRAFT")
    bar_width = min(BAR_WIDTH, (sheet.width - PADDING) / _modules(label.code))
    bar_height = min((8 if roomy else 5.5) * mm, y - PADDING - 8)
    barcode = Code128(label.code, barWidth=bar_width, barHeight=bar_height, quiet=False)
    barcode.drawOn(canvas, (sheet.width - barcode.width) / 2, PADDING + 6)
