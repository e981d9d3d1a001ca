"""Sticky labels for parts and remnants, on sheets of address labels or one a page for a roll printer."""

import io
from collections.abc import Iterable

from optimizer.core import Problem, Solution

from .captions import Captions, PrintoutError
from .label_face import Label, draw_label, draw_roll_label
from .label_run import count_labels, labels_of
from .label_stock import SHEETS, LabelSheet, roll_label
from .pdf_parts import page_size
from .pen import Pen
from .plan import PrintedPlan
from .typeface import REGULAR, font

MAX_LABELS = 100_000


def labels_pdf(
    problem: Problem,
    solution: Solution,
    captions: Captions | None = None,
    *,
    paper: str = "a4",
    patterns: Iterable[int] | None = None,
    label: str | None = None,
) -> bytes:
    """Labels for every pattern, or for those with the given indexes, in cutting order.

    A `label` size such as "100x50" takes the place of the paper. Raises PrintoutError past MAX_LABELS.
    """
    plan, size, file = PrintedPlan(problem, solution, captions), page_size(paper), io.BytesIO()
    sheet = SHEETS[paper]
    if label is not None:
        size = _roll_size(label)
        sheet = LabelSheet(1, 1, *size, 0)
    setups = plan.setups if patterns is None else [setup for index in patterns for setup in plan.setups_of(index)]
    count = sum(count_labels(plan, setup) for setup in setups)
    if count > MAX_LABELS:
        raise PrintoutError(f"the plan has {count:,} labels, past the limit of {MAX_LABELS:,} in one file")
    canvas = Pen(file, size, initialFontName=font(REGULAR), invariant=1)
    canvas.setTitle(f"Labels: {plan.title}")
    canvas.setCreator("Cutledger")
    draw = draw_label if label is None else draw_roll_label
    left = (size[0] - sheet.columns * (sheet.width + sheet.gap) + sheet.gap) / 2
    top = (size[1] + sheet.rows * sheet.height) / 2
    # Equal labels are drawn once and placed many times, which keeps a large file small.
    forms: dict[Label, str] = {}
    for number, face in enumerate(face for setup in setups for face in labels_of(plan, setup)):
        row, column = divmod(number % (sheet.columns * sheet.rows), sheet.columns)
        if number and not row and not column:
            canvas.showPage()
        if face not in forms:
            canvas.beginForm(forms.setdefault(face, f"label{len(forms)}"), 0, 0, sheet.width, sheet.height)
            draw(canvas, face, plan.material, plan.captions.draft, sheet.width, sheet.height)
            canvas.endForm()
        canvas.saveState()
        canvas.translate(left + column * (sheet.width + sheet.gap), top - (row + 1) * sheet.height)
        canvas.doForm(forms[face])
        canvas.restoreState()
    if not forms:
        canvas.setFont(REGULAR, 9)
        canvas.drawCentredString(size[0] / 2, size[1] / 2, "Nothing to label")
    canvas.showPage()
    canvas.save()
    return file.getvalue()


def _roll_size(label: str) -> tuple[float, float]:
    try:
        return roll_label(label)
    except PrintoutError as error:
        raise PrintoutError(f"the label's size {error}") from None
