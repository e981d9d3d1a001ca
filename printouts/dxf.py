"""The patterns as DXF, full size and in the problem's unit, one under the other."""

from decimal import Decimal

import ezdxf
from ezdxf import units, zoom

from optimizer.core import Problem, Solution

from .captions import Captions
from .drawing import MARGIN, draw
from .dxf_entities import Entities
from .plan import DRAFT, PrintedPlan
from .typeface import REGULAR

UNITS = {"mm": units.MM, "cm": units.CM, "m": units.M, "in": units.IN, "ft": units.FT}
# Each with its AutoCAD colour number.
LAYERS = {
    "STOCK": 7,
    "PARTS": 150,
    "CUTS": 1,
    "REMNANTS": 3,
    "LEFTOVERS": 8,
    "LABELS": 7,
    "CUT_NUMBERS": 1,
    "GRAIN": 8,
    "BANDS": 30,
    "MITRES": 6,
    "DEFECTS": 10,
}
APPLICATION = "CUTLEDGER"
MOST_XDATA_BYTES = 250
# A DXF text's height is that of its capitals.
CAPITAL_HEIGHT = 0.7
# Of the longest stock's length.
HEADING_HEIGHT, GAP = 0.016, 0.06


def patterns_dxf(problem: Problem, solution: Solution, captions: Captions | None = None) -> bytes:
    """The first pattern's corner is at the origin. Each part's outline carries its pattern, mark and name as XDATA."""
    plan = PrintedPlan(problem, solution, captions)
    document = ezdxf.new("R2010", units=UNITS[problem.unit])
    document.appids.add(APPLICATION)
    document.styles.get("Standard").dxf.font = f"{REGULAR}.ttf"
    for name, colour in LAYERS.items():
        document.layers.add(name, color=colour)
    entities = Entities(document)
    longest = max((float(problem.stock_by_id[stock].length) for stock in solution.stock_used), default=1.0)
    bottom, tops = 0.0, []
    for index in range(len(solution.patterns)):
        sketch = _Sketch(entities, plan, index)
        if index:
            bottom -= sketch.height + GAP * longest
        sketch.add(bottom)
        tops.append(bottom + sketch.height + HEADING_HEIGHT * longest / 2)
        draft = DRAFT if plan.captions.draft else ""
        heading = " · ".join(filter(None, (draft, plan.heading(index), plan.material)))
        entities.text("LABELS", (0.0, tops[-1]), HEADING_HEIGHT * longest, heading, centred=False)
    zoom.window(document.modelspace(), (0, bottom), (longest, max(tops, default=0) + GAP * longest))
    return entities.file()


class _Sketch:
    """Outlines come from the exact sizes, and only writing and signs from the drawing. A bar gets a nominal width."""

    def __init__(self, entities: Entities, plan: PrintedPlan, index: int) -> None:
        self._entities, self._plan, self._index = entities, plan, index
        self._pattern = plan.solution.patterns[index]
        self._stock = plan.problem.stock_by_id[self._pattern.stock]
        self._drawing = draw(plan, self._pattern, 1000, 1000)
        self._bottom = 0.0
        self.height = float(self._stock.width or 0) or self._drawing.stock.height / self._drawing.scale

    def add(self, bottom: float) -> None:
        plan, pattern, drawing, self._bottom = self._plan, self._pattern, self._drawing, bottom
        self._outline("STOCK", Decimal(0), None, self._stock.length, self._stock.width)
        for placement in pattern.placements:
            mark, name, _, _ = plan.parts[placement.part]
            name = name.encode()[:MOST_XDATA_BYTES].decode(errors="ignore")
            about = (1001, APPLICATION), (1071, self._index + 1), (1000, mark), (1000, name)
            self._outline("PARTS", placement.x, placement.y, *plan.extents(placement), *about)
        for leftover in pattern.leftovers:
            layer = "REMNANTS" if plan.keeps(leftover) else "LEFTOVERS"
            self._outline(layer, leftover.x, leftover.y, leftover.length, leftover.width)
        for defect in self._stock.defects:
            self._outline("DEFECTS", defect.x, defect.y, defect.length, defect.width)
        for layer, lines in (("GRAIN", drawing.grain), ("BANDS", drawing.bands), ("MITRES", drawing.mitres)):
            for x, y, to_x, to_y in lines:
                self._entities.line(layer, self._point(x, y), self._point(to_x, to_y))
        for cut in pattern.cuts:
            middle = float(cut.position + plan.problem.kerf / 2)
            ends = (float(cut.start or 0), float(cut.end or self.height))
            points = [(middle, bottom + end) if cut.direction == "cross" else (end, bottom + middle) for end in ends]
            self._entities.line("CUTS", *points)
        for x, y, size, text, turned in drawing.texts:
            self._text("LABELS", x, y, size, text, turned)
        for x, y, width, height, number in drawing.badges:
            self._text("CUT_NUMBERS", x + width / 2, y + height / 2, height, number, False)

    def _outline(
        self,
        layer: str,
        x: Decimal,
        y: Decimal | None,
        length: Decimal,
        width: Decimal | None,
        *xdata: tuple[int, int | str],
    ) -> None:
        left, right = float(x), float(x + length)
        low, high = self._bottom + float(y or 0), self._bottom + (float((y or 0) + width) if width else self.height)
        self._entities.outline(layer, [(left, low), (right, low), (right, high), (left, high)], xdata)

    def _point(self, x: float, y: float) -> tuple[float, float]:
        """Where a point of the drawing lies at full size."""
        scale = self._drawing.scale
        return (x - MARGIN) / scale, self._bottom + self.height - (y - MARGIN) / scale

    def _text(self, layer: str, x: float, y: float, size: float, text: str, turned: bool) -> None:
        height = CAPITAL_HEIGHT * size / self._drawing.scale
        self._entities.text(layer, self._point(x, y), height, text, centred=True, turned=turned)
