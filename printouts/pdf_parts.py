"""The building blocks of a PDF page. Text goes in as plain strings, never as ReportLab's markup."""

from collections.abc import Sequence
from typing import Any

from reportlab.lib.pagesizes import A4, LETTER
from reportlab.platypus import Flowable, Table

from .captions import PAPERS, PrintoutError
from .drawing import BADGE_HEIGHT, BADGE_SIZE
from .shapes import BAND_THICKNESS, Box, Drawing, Line, Text, crossed_out
from .typeface import BASELINE, BOLD, LEADING, REGULAR, font, wrapped
from .wording import one_line

TABLE_SIZE = 8.0
CELL_PADDING = 3.0
# Between a column of numbers and the text that follows it.
GUTTER = 7.0
# A table's row cannot break across pages.
MOST_CELL_LINES = 40
WASTE_GREY, RULE_GREY, DEFECT_GREY = 0.84, 0.6, 0.45
TICK_BOX = "☐"
ROUND_CAP = 1


def page_size(paper: str) -> tuple[float, float]:
    if paper not in PAPERS:
        raise PrintoutError(f"the paper must be {' or '.join(PAPERS)}, not {paper!r}")
    return A4 if paper == "a4" else LETTER


class Lines(Flowable):
    """A heading or a remark, wrapped to the page."""

    def __init__(self, text: str, size: float, *, bold: bool = False, before: float = 0, after: float = 2) -> None:
        super().__init__()
        self.text, self.size, self.font = one_line(text), size, font(BOLD if bold else REGULAR)
        self.spaceBefore, self.spaceAfter, self.keepWithNext = before, after, False

    def wrap(self, width: float, _: float) -> tuple[float, float]:
        self.lines = wrapped(self.text, width, self.size, self.font, most_lines=4)
        self.height = len(self.lines) * self.size * LEADING
        return width, self.height

    def draw(self) -> None:
        self.canv.setFont(self.font, self.size)
        for index, line in enumerate(self.lines):
            self.canv.drawString(0, self.height - (index * LEADING + 0.95) * self.size, line)


def table(
    rows: Sequence[Sequence[str]], widths: Sequence[float], align: str, *, header: bool = True, size: float = TABLE_SIZE
) -> Table:
    """`align` holds < or > for each column. The header is the first row, or without `header` the first column."""

    after_numbers = [across for across in range(1, len(align)) if align[across - 1 : across + 1] == "><"]

    def fitted(text: str, across: int, bold: bool) -> str:
        room = widths[across] - 2 * CELL_PADDING
        if across in after_numbers:
            room -= GUTTER
        return "\n".join(wrapped(one_line(text), room, size, BOLD if bold else REGULAR, MOST_CELL_LINES))

    cells = [
        [fitted(text, across, (down if header else across) == 0) for across, text in enumerate(row)]
        for down, row in enumerate(rows)
    ]
    everywhere = (0, 0), (-1, -1)
    style: list[tuple[Any, ...]] = [
        ("FONT", *everywhere, font(REGULAR), size, size * LEADING),
        ("FONT", (0, 0), (-1, 0) if header else (0, -1), font(BOLD), size, size * LEADING),
        ("VALIGN", *everywhere, "TOP"),
        *((f"{side}PADDING", *everywhere, CELL_PADDING) for side in ("LEFT", "RIGHT")),
        *((f"{side}PADDING", *everywhere, size / 8) for side in ("TOP", "BOTTOM")),
        *(("LEFTPADDING", (across, 0), (across, -1), CELL_PADDING + GUTTER) for across in after_numbers),
        *(("ALIGN", (across, 0), (across, -1), "RIGHT") for across, side in enumerate(align) if side == ">"),
    ]
    if header:
        style += [("LINEBELOW", *everywhere, 0.25, (RULE_GREY,) * 3), ("LINEBELOW", (0, 0), (-1, 0), 0.7, (0, 0, 0))]
    return Table(cells, list(widths), style=style, repeatRows=int(header), hAlign="LEFT", spaceAfter=6)


class Figure(Flowable):
    """A drawing for a black and white printer: parts are white, and all else is grey. It needs a Pen."""

    def __init__(self, drawing: Drawing) -> None:
        super().__init__()
        self.drawing, self.width, self.height = drawing, drawing.width, drawing.height

    def draw(self) -> None:
        canvas, drawing = self.canv, self.drawing
        self._boxes([drawing.stock], WASTE_GREY, 1)
        self._boxes(drawing.parts, 1, 0.5)
        self._lines([*drawing.cuts, *drawing.grain, *drawing.mitres], 0.5)
        self._lines(drawing.bands, BAND_THICKNESS)
        canvas.setDash(3, 2)
        self._boxes(drawing.remnants, WASTE_GREY, 1.2)
        canvas.setDash()
        self._boxes(drawing.defects, DEFECT_GREY, 0.5)
        self._lines([line for defect in drawing.defects for line in crossed_out(defect)], 0.5)
        self._badges(drawing.badges)
        canvas.setFillGray(0)
        numbers = [Text(x + width / 2, y + height / 2, BADGE_SIZE, n) for x, y, width, height, n in drawing.badges]
        for text in (*drawing.rulers, *drawing.texts, *numbers):
            self._text(text)

    def _boxes(self, boxes: Sequence[Box], grey: float, line_width: float) -> None:
        self.canv.setFillGray(grey)
        self.canv.setLineWidth(line_width)
        for box in boxes:
            self.canv.rect(box.x, self.height - box.y - box.height, box.width, box.height, fill=1)

    def _lines(self, lines: Sequence[Line], line_width: float) -> None:
        if lines:
            strokes = [
                f"{x:.2f} {self.height - y:.2f} m {to_x:.2f} {self.height - to_y:.2f} l" for x, y, to_x, to_y in lines
            ]
            self.canv.setLineWidth(line_width)
            self.canv.addLiteral(f"{' '.join(strokes)} S")

    def _badges(self, badges: Sequence[Box]) -> None:
        """A short, thick line with round ends is a capsule. A white one on a black one gives it an edge."""
        canvas = self.canv
        middles = [
            (x + height / 2, x + width - height / 2, self.height - y - height / 2) for x, y, width, height, _ in badges
        ]
        # A line of no length is not drawn by every printer.
        strokes = " ".join([f"{left:.2f} {y:.2f} m {right + 0.01:.2f} {y:.2f} l" for left, right, y in middles])
        canvas.saveState()
        canvas.setLineCap(ROUND_CAP)
        for grey, thickness in ((0, BADGE_HEIGHT + 0.5), (1, BADGE_HEIGHT - 0.5)) if badges else ():
            canvas.setStrokeGray(grey)
            canvas.setLineWidth(thickness)
            canvas.addLiteral(f"{strokes} S")
        canvas.restoreState()

    def _text(self, text: Text) -> None:
        self.canv.setFont(font(REGULAR), text.size)
        if text.turned:
            self.canv.draw_upwards(text.x + BASELINE * text.size, self.height - text.y, text.text)
        else:
            self.canv.drawCentredString(text.x, self.height - text.y - BASELINE * text.size, text.text)
