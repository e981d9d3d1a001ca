"""One pattern laid out to scale, as the plain shapes of `shapes.py`.

The stock's origin is at the bottom left, as in the DXF.
"""

from collections.abc import Iterator
from decimal import Decimal

from optimizer.core import Cut, Defect, Leftover, Pattern, Placement

from .details import NO_DETAILS
from .faces import Face, FacePainter
from .plan import PartPurpose, PrintedPlan
from .shapes import Box, Drawing, Line, Occupied, Text, around, edges_around
from .typeface import text_width

WIDTH, MOST_HEIGHT = 520.0, 400.0
MARGIN = 16.0
BAR_HEIGHT = 26.0
RULER_SIZE = 8.0
BADGE_SIZE, BADGE_HEIGHT = 6.0, 9.0
# Where along a cut its number is tried, after both ends.
BADGE_SHARES = (0.5, 0.25, 0.75, 0.125, 0.875, 0.375, 0.625)
# No number stands on a part that is smaller than this both ways, since it would hide most of it.
SMALL_PART = 2 * BADGE_HEIGHT
# A pinhole is drawn larger than it is, so that it is seen.
SMALLEST_DEFECT = 3.0


def draw(plan: PrintedPlan, pattern: Pattern, width: float = WIDTH, most_height: float = MOST_HEIGHT) -> Drawing:
    return _Draughtsman(plan, pattern, width, most_height).drawing


class _Draughtsman:
    def __init__(self, plan: PrintedPlan, pattern: Pattern, width: float, most_height: float) -> None:
        self._plan, self._occupied = plan, Occupied()
        self._faces: dict[tuple[str, bool, PartPurpose | None], tuple[Face, str]] = {}
        self._stock = stock = plan.problem.stock_by_id[pattern.stock]
        scale = (width - 2 * MARGIN) / float(stock.length)
        if stock.width:
            scale = min(scale, (most_height - 2 * MARGIN) / float(stock.width))
        outline = Box(MARGIN, MARGIN, float(stock.length) * scale, float(stock.width or 0) * scale or BAR_HEIGHT)
        self.drawing = Drawing(width, outline.height + 2 * MARGIN, scale, outline)
        self._painter = FacePainter(self.drawing, self._occupied, numbered=bool(stock.width and pattern.cuts))
        self._rulers()
        for placement, purpose in zip(pattern.placements, plan.purposes_by_placement(pattern), strict=True):
            self._part(placement, purpose)
        for leftover in pattern.leftovers:
            self._leftover(leftover)
        for defect in stock.defects:
            self._defect(defect)
        for number, cut in enumerate(pattern.cuts, 1):
            self._cut(cut, str(number))

    def _box(self, x: Decimal, y: Decimal | None, length: Decimal, width: Decimal | None, title: str) -> Box:
        scale, outline = self.drawing.scale, self.drawing.stock
        height = float(width) * scale if width else outline.height
        top = outline.bottom - float(y or 0) * scale - height
        return Box(MARGIN + float(x) * scale, top, float(length) * scale, height, title)

    def _rulers(self) -> None:
        outline, (x, y) = self.drawing.stock, self.drawing.stock.centre
        text = self._plan.size_with_unit(self._stock.length)
        length = text_width(text, RULER_SIZE)
        self.drawing.rulers.append(Text(max(x, length / 2), MARGIN / 2, RULER_SIZE, text))
        self._occupied.claim(edges_around(max(x, length / 2), MARGIN / 2, length, RULER_SIZE))
        if self._stock.width:
            text = self._plan.size_with_unit(self._stock.width)
            length = text_width(text, RULER_SIZE)
            if length <= self.drawing.height:
                self.drawing.rulers.append(Text(outline.right + MARGIN / 2, y, RULER_SIZE, text, turned=True))
                self._occupied.claim(edges_around(outline.right + MARGIN / 2, y, RULER_SIZE, length))

    def _part(self, placement: Placement, purpose: PartPurpose | None) -> None:
        alike = placement.part, placement.rotated, purpose
        if alike not in self._faces:
            self._faces[alike] = self._face_and_title(placement, purpose)
        face, title = self._faces[alike]
        box = self._box(placement.x, placement.y, *self._plan.extents(placement), title)
        self.drawing.parts.append(box)
        self._painter.paint(box, face)
        if max(box.width, box.height) < SMALL_PART:
            self._occupied.claim(box.edges)

    def _face_and_title(self, placement: Placement, purpose: PartPurpose | None) -> tuple[Face, str]:
        """Without a `purpose`, the pieces of a stack go to lines that differ, and only the labels can say more."""
        plan, marked = self._plan, self._plan.parts[placement.part]
        along, across = plan.extents(placement)
        face = Face(marked.mark, marked.name, plan.size(along, None) if across else marked.size, grain=marked.grain)
        size = plan.part_size_with_unit(placement.part)
        if purpose is not None:
            size = plan.size_with_unit(*plan.cut_size(placement.part, purpose))
            face = face._replace(
                name=marked.name if purpose.details == NO_DETAILS else purpose.name,
                details=purpose.details,
                turned=placement.rotated != purpose.turned,
                remarks=tuple(plan.remarks(purpose.details)),
            )
        if across:
            face = face._replace(across=plan.size(across, None))
        elif purpose is not None:
            face = face._replace(along=plan.size(*plan.cut_size(placement.part, purpose)))
        return face, " · ".join([face.mark, face.name, size, *face.remarks])

    def _leftover(self, leftover: Leftover) -> None:
        plan, kept = self._plan, self._plan.keeps(leftover)
        title = f"Keep: {plan.size_with_unit(leftover.length, leftover.width)}"
        box = self._box(leftover.x, leftover.y, leftover.length, leftover.width, title)
        if kept:
            self.drawing.remnants.append(box)
        # The size of a sliver would only crowd out the cuts' numbers.
        if kept or min(box.width, box.height) > 1.5 * BADGE_HEIGHT:
            across = plan.size(leftover.width, None) if leftover.width else ""
            self._painter.paint(box, Face("Keep" if kept else "", "", plan.size(leftover.length, None), across))

    def _defect(self, defect: Defect) -> None:
        stock = self._stock
        length = min(defect.length, stock.length - defect.x)
        width = min(defect.width, stock.width - (defect.y or 0)) if stock.width and defect.width else None
        title = f"Defect: {self._plan.size_with_unit(length, width)}"
        true = self._box(defect.x, defect.y, length, width, title)
        box = around(*true.centre, max(true.width, SMALLEST_DEFECT), max(true.height, SMALLEST_DEFECT), title)
        self.drawing.defects.append(box)
        self._occupied.claim(box.edges)

    def _cut(self, cut: Cut, number: str) -> None:
        drawing = self.drawing
        scale, bottom = drawing.scale, drawing.stock.bottom
        middle = max(0.0, float(cut.position + self._plan.problem.kerf / 2)) * scale
        start, end = float(cut.start or 0) * scale, float(cut.end or 0) * scale or drawing.stock.height
        width = max(BADGE_HEIGHT, text_width(number, BADGE_SIZE) + 3.5)
        cross = cut.direction == "cross"
        if cross:
            drawing.cuts.append(Line(MARGIN + middle, bottom - start, MARGIN + middle, bottom - end))
        else:
            drawing.cuts.append(Line(MARGIN + start, bottom - middle, MARGIN + end, bottom - middle))
        if self._stock.width is None:
            # Under the bar or over it, and never on it, where it would cover a short part.
            spots: Iterator[tuple[float, float]] = iter([(-MARGIN / 2, 0), (end + MARGIN / 2, 0)])
        else:
            spots = _spots(start, end, BADGE_HEIGHT if cross else width, outside=cut.stage <= 1 and start < MARGIN)
        for along, aside in spots:
            x, y = (MARGIN + middle + aside, bottom - along) if cross else (MARGIN + along, bottom - middle - aside)
            with_gap = edges_around(x, y, width + 0.6, BADGE_HEIGHT + 0.6)
            if self._occupied.is_free(with_gap):
                self._occupied.claim(with_gap)
                drawing.badges.append(around(x, y, width, BADGE_HEIGHT, number))
                return


def _spots(start: float, end: float, size: float, outside: bool) -> Iterator[tuple[float, float]]:
    """Places for a cut's number, best first: how far along the cut, and how far to its side.

    A cut right through the stock is numbered beside it. Others keep off their ends, where two cuts meet.
    """
    if outside and size < MARGIN:
        yield -MARGIN / 2, 0
    for aside in (0, 0.4 * BADGE_HEIGHT, -0.4 * BADGE_HEIGHT):
        if end - start > 3 * size:
            for inset in (1.1 * size, 0.6 * size):
                yield start + inset, aside
                yield end - inset, aside
        for share in BADGE_SHARES:
            yield start + share * (end - start), aside
