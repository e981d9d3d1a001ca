"""The canvas of every PDF: ReportLab's, with text that changes font for Chinese, Japanese and Korean."""

from collections.abc import Iterator, Sequence
from threading import Lock
from typing import Any

from reportlab import rl_config
from reportlab.pdfbase import pdfmetrics
from reportlab.pdfbase.ttfonts import TTFont
from reportlab.pdfgen.canvas import Canvas

from .typeface import font_runs, text_width

# Compressed pages need no second encoding as ASCII, which is slow and makes the file a quarter larger.
rl_config.useA85 = 0

# Embedding reads the font through one file position that all documents share.
_embedding = Lock()


class Pen(Canvas):
    """A plan repeats its words thousands of times, so each is encoded once and then only placed."""

    def __init__(self, *arguments: Any, **options: Any) -> None:
        super().__init__(*arguments, **options)
        self._encoded: dict[tuple[str, str, float], str] = {}

    def drawString(self, x: float, y: float, text: str, **_: Any) -> None:
        self._place(f"1 0 0 1 {x:.2f} {y:.2f}", text)

    def drawRightString(self, x: float, y: float, text: str, **_: Any) -> None:
        self.drawString(x - self._width(text), y, text)

    def drawCentredString(self, x: float, y: float, text: str, **_: Any) -> None:
        self.drawString(x - self._width(text) / 2, y, text)

    def draw_upwards(self, x: float, y: float, text: str) -> None:
        """As drawCentredString, turned to read from bottom to top."""
        self._place(f"0 1 -1 0 {x:.2f} {y - self._width(text) / 2:.2f}", text)

    def strokes(self, lines: Sequence[tuple[float, float, float, float]], line_width: float) -> None:
        """Straight lines, each from one point to another."""
        if lines:
            path = " ".join([f"{x:.2f} {y:.2f} m {to_x:.2f} {to_y:.2f} l" for x, y, to_x, to_y in lines])
            self.setLineWidth(line_width)
            self.addLiteral(f"{path} S")

    def save(self) -> None:
        with _embedding:
            super().save()

    def _width(self, text: str) -> float:
        return text_width(text, self._fontsize, self._fontname)

    def _place(self, matrix: str, text: str) -> None:
        if not text:
            return
        key = text, self._fontname, self._fontsize
        if key not in self._encoded:
            self._encoded[key] = " ".join(self._operators(text))
        self._code.append(f"BT {matrix} Tm {self._encoded[key]} ET")

    def _operators(self, text: str) -> Iterator[str]:
        """Those that choose a font and show text. An embedded font is cut into subsets, each a font to the PDF."""
        size = f"{self._fontsize:.3f}"
        for name, letters in font_runs(text, self._fontname):
            face = pdfmetrics.getFont(name)
            if isinstance(face, TTFont):
                for subset, codes in face.splitString(letters, self._doc):
                    yield f"{face.getSubsetInternalName(subset, self._doc)} {size} Tf <{codes.hex()}> Tj"
            else:
                yield f"{self._doc.getInternalFontName(name)} {size} Tf ({face.formatForPdf(letters)}) Tj"
