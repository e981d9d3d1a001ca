"""The plain shapes of a drawing, which the SVG, the PDF and the DXF all draw. Units are points, with y downwards."""

from collections import defaultdict
from dataclasses import dataclass, field
from typing import NamedTuple

ARROW_HEAD = 2.2
BAND_THICKNESS = 2.0

# Left, top, right and bottom.
Edges = tuple[float, float, float, float]


class Box(NamedTuple):
    x: float
    y: float
    width: float
    height: float
    title: str = ""

    @property
    def right(self) -> float:
        return self.x + self.width

    @property
    def bottom(self) -> float:
        return self.y + self.height

    @property
    def edges(self) -> Edges:
        return self.x, self.y, self.right, self.bottom

    @property
    def centre(self) -> tuple[float, float]:
        return self.x + self.width / 2, self.y + self.height / 2

    def inset(self, left: float = 0, top: float = 0, right: float = 0, bottom: float = 0) -> "Box":
        return Box(self.x + left, self.y + top, self.width - left - right, self.height - top - bottom)


class Line(NamedTuple):
    x: float
    y: float
    to_x: float
    to_y: float


class Text(NamedTuple):
    """One line, centred on x and y. Turned text reads upwards."""

    x: float
    y: float
    size: float
    text: str
    turned: bool = False


@dataclass
class Drawing:
    """`badges` are the cuts' numbers, each with its number as title. One that finds no free spot is left out.

    `grain` holds the strokes of the arrows, `bands` the banded edges, and `mitres` the angled ends of bars.
    """

    width: float
    height: float
    scale: float
    stock: Box
    parts: list[Box] = field(default_factory=list)
    remnants: list[Box] = field(default_factory=list)
    defects: list[Box] = field(default_factory=list)
    cuts: list[Line] = field(default_factory=list)
    grain: list[Line] = field(default_factory=list)
    bands: list[Line] = field(default_factory=list)
    mitres: list[Line] = field(default_factory=list)
    texts: list[Text] = field(default_factory=list)
    rulers: list[Text] = field(default_factory=list)
    badges: list[Box] = field(default_factory=list)


class Occupied:
    """Rectangles that nothing may be written over, in a coarse grid so that a test need not look at them all.

    Each is given by its edges, since a large plan has too many to make a Box of each.
    """

    CELL = 48

    def __init__(self) -> None:
        self._cells: dict[tuple[float, float], list[Edges]] = defaultdict(list)

    def claim(self, area: Edges) -> None:
        for cell in self._cells_under(area):
            cell.append(area)

    def is_free(self, area: Edges) -> bool:
        left, top, right, bottom = area
        for cell in self._cells_under(area):
            # What is in the way was most likely claimed last.
            for other_left, other_top, other_right, other_bottom in reversed(cell):
                if left < other_right and other_left < right and top < other_bottom and other_top < bottom:
                    return False
        return True

    def _cells_under(self, area: Edges) -> list[list[Edges]]:
        cells, size = self._cells, self.CELL
        left, top, right, bottom = area[0] // size, area[1] // size, area[2] // size, area[3] // size
        if left == right and top == bottom:
            return [cells[left, top]]
        if right - left + bottom - top == 1:
            return [cells[left, top], cells[right, bottom]]
        rows = range(int(top), int(bottom) + 1)
        return [cells[column, row] for column in range(int(left), int(right) + 1) for row in rows]


def edges_around(x: float, y: float, width: float, height: float) -> Edges:
    """Those of the rectangle with this centre."""
    return x - width / 2, y - height / 2, x + width / 2, y + height / 2


def around(x: float, y: float, width: float, height: float, title: str = "") -> Box:
    """The box with this centre."""
    return Box(x - width / 2, y - height / 2, width, height, title)


def grain_arrow(x: float, y: float, length: float) -> list[Line]:
    """A level arrow with two heads, centred on x and y."""
    left, right, spread = x - length / 2, x + length / 2, 0.7 * ARROW_HEAD
    strokes = [Line(left, y, right, y)]
    for tip, back in ((left, left + ARROW_HEAD), (right, right - ARROW_HEAD)):
        strokes += [Line(tip, y, back, y - spread), Line(tip, y, back, y + spread)]
    return strokes


def sides_of(box: Box) -> tuple[Line, Line, Line, Line]:
    """Bottom, right, top and left."""
    return (
        Line(box.x, box.bottom, box.right, box.bottom),
        Line(box.right, box.y, box.right, box.bottom),
        Line(box.x, box.y, box.right, box.y),
        Line(box.x, box.y, box.x, box.bottom),
    )


def crossed_out(box: Box) -> tuple[Line, Line]:
    return Line(box.x, box.y, box.right, box.bottom), Line(box.x, box.bottom, box.right, box.y)
