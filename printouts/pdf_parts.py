"""The building blocks of a PDF page. Text goes in as plain strings, never as ReportLab's markup."""

from collections.abc import Sequence

from reportlab.lib.pagesizes import A4, LETTER
from reportlab.platypus import Flowable

from .captions import PAPERS, PrintoutError
from .drawing import BADGE_HEIGHT, BADGE_SIZE
from .pdf_table import ROUND_CAP, table
from .shapes import BAND_THICKNESS, Box, Drawing, Line, Text, crossed_out
from .typeface import BASELINE, BOLD, LEADING, REGULAR, font, text_width, wrapped
from .wording import one_line

__all__ = ["TICK_BOX", "Figure", "Lines", "page_size", "table"]

WASTE_GREY, DEFECT_GREY = 0.84, 0.45
TICK_BOX = "☐"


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
        self._texts([*drawing.rulers, *drawing.texts, *numbers])

    def _boxes(self, boxes: Sequence[Box], grey: float, line_width: float) -> None:
        self.canv.setFillGray(grey)
        self.canv.setLineWidth(line_width)
        if boxes:
            # Each is filled and stroked by itself, since a later one may cover an earlier one's edge.
            outlines = [
                f"{x:.3f} {self.height - y - high:.3f} {wide:.3f} {high:.3f} re B" for x, y, wide, high, _ in boxes
            ]
            self.canv.addLiteral(" ".join(outlines))

    def _lines(self, lines: Sequence[Line], line_width: float) -> None:
        self.canv.strokes([(x, self.height - y, to_x, self.height - to_y) for x, y, to_x, to_y in lines], line_width)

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

    def _texts(self, texts: Sequence[Text]) -> None:
        level, upwards = [], []
        for x, y, size, text, turned in texts:
            half, to_baseline = text_width(text, size) / 2, BASELINE * size
            if turned:
                upwards.append((x + to_baseline, self.height - y - half, text, REGULAR, size))
            else:
                level.append((x - half, self.height - y - to_baseline, text, REGULAR, size))
        self.canv.write(level)
        self.canv.write(upwards, upwards=True)
