"""One pattern laid out to scale, as plain shapes that the SVG and the PDF both draw.

Units are points, with y downwards. The stock's origin is at the bottom left, as in the DXF.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from decimal import Decimal
from typing import NamedTuple

from optimizer.core import Cut, Pattern

from .lettering import lettering
from .plan import PrintedPlan
from .typeface import LEADING, text_width

WIDTH, MOST_HEIGHT = 520.0, 400.0
MARGIN = 16.0
BAR_HEIGHT = 26.0
RULER_SIZE = 8.0
BADGE_SIZE, BADGE_HEIGHT = 6.0, 9.0
# Where along a cut its number is tried, after both ends.
BADGE_SHARES = (0.5, 0.25, 0.75, 0.125, 0.875, 0.375, 0.625)


class Box(NamedTuple):
    x: float
    y: float
    width: float
    height: float
    title: str = ""


class Text(NamedTuple):
    """One line, centred on x and y. Turned text reads upwards."""

    x: float
    y: float
    size: float
    text: str
    turned: bool = False


@dataclass
class Drawing:
    """`badges` are the cuts' numbers, each with its number as title. One that finds no free spot is left out."""

    width: float
    height: float
    scale: float
    stock: Box
    parts: list[Box] = field(default_factory=list)
    remnants: list[Box] = field(default_factory=list)
    cuts: list[tuple[float, float, float, float]] = field(default_factory=list)
    texts: list[Text] = field(default_factory=list)
    rulers: list[Text] = field(default_factory=list)
    badges: list[Box] = field(default_factory=list)


def draw(plan: PrintedPlan, pattern: Pattern, width: float = WIDTH, most_height: float = MOST_HEIGHT) -> Drawing:
    return _Draughtsman(plan, pattern, width, most_height).drawing


class _Occupied:
    """Rectangles that hold writing, in a coarse grid so that a test need not look at them all."""

    CELL = 48

    def __init__(self) -> None:
        self._cells: dict[tuple[int, int], list[tuple[float, float, float, float]]] = defaultdict(list)

    def claim(self, x: float, y: float, width: float, height: float, *, only_if_free: bool = False) -> bool:
        """Takes the rectangle centred on x and y."""
        left, top, right, bottom = area = x - width / 2, y - height / 2, x + width / 2, y + height / 2
        cell, cells = self.CELL, []
        for column in range(int(left // cell), int(right // cell) + 1):
            for row in range(int(top // cell), int(bottom // cell) + 1):
                cells.append(others := self._cells[column, row])
                for other in others if only_if_free else ():
                    if other[0] < right and left < other[2] and other[1] < bottom and top < other[3]:
                        return False
        for others in cells:
            others.append(area)
        return True


class _Draughtsman:
    def __init__(self, plan: PrintedPlan, pattern: Pattern, width: float, most_height: float) -> None:
        stock = plan.problem.stock_by_id[pattern.stock]
        self._kerf, self._occupied = float(plan.problem.kerf), _Occupied()
        self._numbered = bool(stock.width and pattern.cuts)
        scale = (width - 2 * MARGIN) / float(stock.length)
        if stock.width:
            scale = min(scale, (most_height - 2 * MARGIN) / float(stock.width))
        outline = Box(MARGIN, MARGIN, float(stock.length) * scale, float(stock.width or 0) * scale or BAR_HEIGHT)
        self.drawing = drawing = Drawing(width, outline.height + 2 * MARGIN, scale, outline)
        self._ruler(MARGIN + outline.width / 2, MARGIN / 2, plan.size_with_unit(stock.length), turned=False)
        if stock.width:
            side = plan.size_with_unit(stock.width)
            side = side if text_width(side, RULER_SIZE) <= drawing.height else ""
            self._ruler(1.5 * MARGIN + outline.width, MARGIN + outline.height / 2, side, turned=True)
        for placement in pattern.placements:
            mark, name, size, grain = plan.parts[placement.part]
            title = f"{mark} · {name} · {plan.part_size_with_unit(placement.part)}"
            box = self._box(placement.x, placement.y, *plan.extents(placement), title)
            drawing.parts.append(box)
            self._write(box, mark, name, size, grain)
        for leftover in pattern.leftovers:
            size, kept = plan.size(leftover.length, leftover.width), plan.keeps(leftover)
            title = f"Keep: {plan.size_with_unit(leftover.length, leftover.width)}"
            box = self._box(leftover.x, leftover.y, leftover.length, leftover.width, title)
            if kept:
                drawing.remnants.append(box)
            # The size of a sliver would only crowd out the cuts' numbers.
            if kept or min(box.width, box.height) > 1.5 * BADGE_HEIGHT:
                self._write(box, "Keep" if kept else "", "", size, False)
        for number, cut in enumerate(pattern.cuts, 1):
            self._cut(cut, str(number))

    def _box(self, x: Decimal, y: Decimal | None, length: Decimal, width: Decimal | None, title: str) -> Box:
        scale, outline = self.drawing.scale, self.drawing.stock
        height = float(width) * scale if width else outline.height
        top = MARGIN + outline.height - float(y or 0) * scale - height
        return Box(MARGIN + float(x) * scale, top, float(length) * scale, height, title)

    def _ruler(self, x: float, y: float, text: str, turned: bool) -> None:
        length = text_width(text, RULER_SIZE)
        x = x if turned else max(x, length / 2)
        self.drawing.rulers.append(Text(x, y, RULER_SIZE, text, turned))
        self._occupied.claim(x, y, *((RULER_SIZE, length) if turned else (length, RULER_SIZE)))

    def _write(self, box: Box, mark: str, name: str, size: str, grain: bool) -> None:
        if not (block := lettering(mark, name, size, grain, box.width, box.height, self._numbered)):
            return
        x, y = box.x + box.width / 2, box.y + box.height / 2
        self._occupied.claim(x, y, block.width + 1, block.height)
        for index, line in enumerate(block.lines):
            shift = (index - (len(block.lines) - 1) / 2) * block.size * LEADING
            at = (x + shift, y) if block.turned else (x, y + shift)
            self.drawing.texts.append(Text(*at, block.size, line, block.turned))

    def _cut(self, cut: Cut, number: str) -> None:
        drawing = self.drawing
        scale, bottom = drawing.scale, MARGIN + drawing.stock.height
        middle = max(0.0, float(cut.position) + self._kerf / 2) * scale
        start, end = float(cut.start or 0) * scale, float(cut.end or 0) * scale or drawing.stock.height
        width = max(BADGE_HEIGHT, text_width(number, BADGE_SIZE) + 3.5)
        cross = cut.direction == "cross"
        if cross:
            drawing.cuts.append((MARGIN + middle, bottom - start, MARGIN + middle, bottom - end))
        else:
            drawing.cuts.append((MARGIN + start, bottom - middle, MARGIN + end, bottom - middle))
        outside = cut.stage <= 1 and start < MARGIN
        for along, aside in _spots(start, end, BADGE_HEIGHT if cross else width, outside):
            x, y = (MARGIN + middle + aside, bottom - along) if cross else (MARGIN + along, bottom - middle - aside)
            if self._occupied.claim(x, y, width + 0.6, BADGE_HEIGHT + 0.6, only_if_free=True):
                drawing.badges.append(Box(x - width / 2, y - BADGE_HEIGHT / 2, width, BADGE_HEIGHT, number))
                return


def _spots(start: float, end: float, size: float, outside: bool) -> Iterator[tuple[float, float]]:
    """Places for a cut's number, best first: how far along the cut, and how far to its side.

    A cut right through the stock is numbered beside it. Others keep off their ends, where two cuts meet.
    """
    if outside and size < MARGIN:
        yield -MARGIN / 2, 0
    for aside in (0, 0.4 * BADGE_HEIGHT, -0.4 * BADGE_HEIGHT):
        for inset in (1.1 * size, 0.6 * size) if end - start > 3 * size else ():
            yield start + inset, aside
            yield end - inset, aside
        for share in BADGE_SHARES:
            yield start + share * (end - start), aside
