"""The canvas of every PDF: ReportLab's, with text that changes font for Chinese, Japanese and Korean."""

import zlib
from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from threading import Lock
from typing import Any

from reportlab import rl_config
from reportlab.pdfbase import pdfdoc, pdfmetrics
from reportlab.pdfbase.ttfonts import TTFont
from reportlab.pdfgen.canvas import Canvas

from .typeface import font_runs, text_width

# Compressed pages need no second encoding as ASCII, which is slow and makes the file a quarter larger.
rl_config.useA85 = 0

# Embedding reads the font through one file position that all documents share.
_embedding = Lock()


class _QuickDeflate:
    """A filter for ReportLab's streams. Its own takes a tenth of a large file's time, to save a fifth of its size."""

    pdfname, LEVEL = "FlateDecode", 2

    def encode(self, page: str) -> bytes:
        return zlib.compress(page.encode(), self.LEVEL)


class Pen(Canvas):
    """A plan repeats its words thousands of times, so each is encoded once and then only placed."""

    def __init__(self, *arguments: Any, **options: Any) -> None:
        super().__init__(*arguments, **options)
        self._encoded = cache(lambda text, name, size: " ".join(self._operators(text, name, size)))

    def drawString(self, x: float, y: float, text: str, **_: Any) -> None:
        self.write([(x, y, text, self._fontname, self._fontsize)])

    def drawRightString(self, x: float, y: float, text: str, **_: Any) -> None:
        self.drawString(x - self._width(text), y, text)

    def drawCentredString(self, x: float, y: float, text: str, **_: Any) -> None:
        self.drawString(x - self._width(text) / 2, y, text)

    def draw_upwards(self, x: float, y: float, text: str) -> None:
        """As drawCentredString, turned to read from bottom to top."""
        self.write([(x, y - self._width(text) / 2, text, self._fontname, self._fontsize)], upwards=True)

    def write(self, words: Iterable[tuple[float, float, str, str, float]], *, upwards: bool = False) -> None:
        """Many at once, each with the x and y at which it begins, its text, its font and its size."""
        encoded, turn = self._encoded, "0 1 -1 0" if upwards else "1 0 0 1"
        placed = [f"{turn} {x:.2f} {y:.2f} Tm {encoded(text, name, size)}" for x, y, text, name, size in words if text]
        if placed:
            self._code += ["BT", *placed, "ET"]

    def strokes(self, lines: Sequence[tuple[float, float, float, float]], line_width: float) -> None:
        """Straight lines, each from one point to another."""
        if lines:
            path = " ".join([f"{x:.2f} {y:.2f} m {to_x:.2f} {to_y:.2f} l" for x, y, to_x, to_y in lines])
            self.setLineWidth(line_width)
            self.addLiteral(f"{path} S")

    def showPage(self) -> None:
        super().showPage()
        page = self._doc.Pages.pages[-1]
        if page.compression:
            page.Contents = pdfdoc.PDFStream(content=page.stream, filters=[_QuickDeflate()])

    def save(self) -> None:
        with _embedding:
            super().save()

    def _width(self, text: str) -> float:
        return text_width(text, self._fontsize, self._fontname)

    def _operators(self, text: str, wanted_font: str, points: float) -> Iterator[str]:
        """Those that choose a font and show text. An embedded font is cut into subsets, each a font to the PDF."""
        size = f"{points:.3f}"
        for name, letters in font_runs(text, wanted_font):
            face = pdfmetrics.getFont(name)
            if isinstance(face, TTFont):
                for subset, codes in face.splitString(letters, self._doc):
                    yield f"{face.getSubsetInternalName(subset, self._doc)} {size} Tf <{codes.hex()}> Tj"
            else:
                yield f"{self._doc.getInternalFontName(name)} {size} Tf ({face.formatForPdf(letters)}) Tj"
