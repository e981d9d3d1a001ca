"""A table of plain text for a PDF page. It breaks between rows, and repeats its header.

ReportLab's own table keeps a style for every cell, which was most of the time that a large cut sheet took.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import accumulate, chain, starmap
from typing import NamedTuple

from reportlab.platypus import Flowable

from .shapes import Line
from .typeface import BOLD, LEADING, REGULAR, text_width, wrapped
from .wording import one_line

TABLE_SIZE = 8.0
CELL_PADDING = 3.0
# Above and below a row's text, as a share of the font size.
ROW_PADDING = 1 / 8
# Between a column of numbers and the text that follows it.
GUTTER = 7.0
SPACE_AFTER = 6
# A row cannot break across pages.
MOST_CELL_LINES = 40
RULE_GREY, THIN_RULE, HEAVY_RULE = 0.6, 0.25, 0.7
ROUND_CAP = 1


class _Column(NamedTuple):
    """Where its text may stand."""

    left: float
    right: float
    to_the_right: bool


class _Word(NamedTuple):
    """One line of one cell. It begins at `x`, and its baseline lies `depth` under the row's top."""

    x: float
    depth: float
    text: str
    font: str


class _Row(NamedTuple):
    height: float
    words: list[_Word]


@dataclass(frozen=True)
class _Look:
    width: float
    size: float
    header: bool
    divider: float | None


def table(
    rows: Sequence[Sequence[str]],
    widths: Sequence[float],
    align: str,
    *,
    header: bool = True,
    size: float = TABLE_SIZE,
    divided_before: int | None = None,
) -> Flowable:
    """`align` holds < or > for each column. The header is the first row, or without `header` the first column.

    A line runs down the left of the column `divided_before`. The table needs a Pen.
    """
    edges = [0.0, *accumulate(widths)]
    columns = []
    for across, side in enumerate(align):
        gutter = GUTTER if across and align[across - 1] + side == "><" else 0
        columns.append(_Column(edges[across] + CELL_PADDING + gutter, edges[across + 1] - CELL_PADDING, side == ">"))
    bold_in_first, bold_in_others = (len(columns), 0) if header else (1, 1)
    laid_out = [
        _row(cells, columns, size, bold_in_others if down else bold_in_first) for down, cells in enumerate(rows)
    ]
    return _Table(laid_out, _Look(edges[-1], size, header, None if divided_before is None else edges[divided_before]))


def _row(cells: Sequence[str], columns: Sequence[_Column], size: float, bold_cells: int) -> _Row:
    fonts = [BOLD] * bold_cells + [REGULAR] * (len(columns) - bold_cells)
    lines = list(starmap(_cell, zip(cells, columns, [size] * len(columns), fonts, strict=True)))
    return _Row((max(map(len, lines)) * LEADING + 2 * ROW_PADDING) * size, list(chain.from_iterable(lines)))


@lru_cache(maxsize=20_000)
def _cell(text: str, column: _Column, size: float, name: str) -> tuple[_Word, ...]:
    words = []
    for down, line in enumerate(wrapped(one_line(text), column.right - column.left, size, name, MOST_CELL_LINES)):
        x = column.right - text_width(line, size, name) if column.to_the_right else column.left
        words.append(_Word(x, (ROW_PADDING + 1 + down * LEADING) * size, line, name))
    return tuple(words)


class _Table(Flowable):
    def __init__(self, rows: Sequence[_Row], look: _Look) -> None:
        super().__init__()
        self._rows, self._look = rows, look
        self._depths = [0.0, *accumulate(row.height for row in rows)]
        self.width, self.height, self.spaceAfter = look.width, self._depths[-1], SPACE_AFTER

    def split(self, _: float, room: float) -> list[Flowable]:
        header = self._rows[: int(self._look.header)]
        fitting = sum(depth <= room for depth in self._depths[1:])
        if fitting <= len(header):
            return []
        if fitting == len(self._rows):
            return [self]
        return [_Table(self._rows[:fitting], self._look), _Table([*header, *self._rows[fitting:]], self._look)]

    def draw(self) -> None:
        canvas, look = self.canv, self._look
        tops = [self.height - depth for depth in self._depths]
        canvas.setFillGray(0)
        canvas.write(
            (x, top - depth, text, name, look.size)
            for top, row in zip(tops[:-1], self._rows, strict=True)
            for x, depth, text, name in row.words
        )
        canvas.setLineCap(ROUND_CAP)
        heavy = [] if look.divider is None else [Line(look.divider, 0, look.divider, self.height)]
        if look.header:
            under_rows = [Line(0, y, look.width, y) for y in tops[1:]]
            canvas.setStrokeGray(RULE_GREY)
            canvas.strokes(under_rows, THIN_RULE)
            heavy += under_rows[:1]
        canvas.setStrokeGray(0)
        canvas.strokes(heavy, HEAVY_RULE)
