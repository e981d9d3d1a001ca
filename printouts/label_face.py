"""What one sticky label says, and where on it."""

from typing import NamedTuple

from reportlab.graphics.barcode.code128 import Code128
from reportlab.lib.units import mm

from .captions import PrintoutError
from .details import PartDetails
from .faces import banded_sides, mitre_lines
from .pen import Pen
from .remarks import angles
from .shapes import BAND_THICKNESS, Box, Line, grain_arrow
from .typeface import BOLD, REGULAR, font, shortened, text_width, wrapped

PADDING = 2.2 * mm
# One module of the barcode: what a 300 dpi printer and a hand scanner manage with ease, and the least they manage.
BAR_WIDTH, THINNEST_BAR = 0.34 * mm, 0.19 * mm
# On a roll: whole numbers of dots at 203 dpi, and nearly so at 300, so that a thermal head prints even bars.
ROLL_BAR_WIDTHS = (0.5 * mm, 0.375 * mm, 0.25 * mm)
# A roll's label is laid out at about the size of an address label, and then scaled to fill it.
USUAL_WIDTH, USUAL_HEIGHT, LEAST_HEIGHT = 63.5 * mm, 33.9 * mm, 25 * mm
TALLEST_BARCODE, LOWEST_BARCODE = 8 * mm, 3.5 * mm
QUIET_MODULES = 10
CODE_SIZE = 6.0
LEADING = 1.12
# A label of this height has room for larger writing.
ROOMY = 30 * mm
# The part's sketch: the room for its outline, the least that a side shrinks to, and the size of its numbers.
SKETCH_WIDTH, SKETCH_HEIGHT, SHORTEST_SIDE, SKETCH_TEXT = 30.0, 19.0, 9.0, 5.0
SKETCH_ROOM = SKETCH_WIDTH + SKETCH_TEXT + 5


class Sketch(NamedTuple):
    """A part with its length from left to right. `shape` is its width over its length; a bar has no `across`."""

    along: str
    across: str
    shape: float
    grain: bool
    details: PartDetails


class Label(NamedTuple):
    """`finish` says how the part is banded or mitred, `remark` what it is for, and `lot` where it is from."""

    name: str
    size: str
    destination: str
    code: str
    finish: str = ""
    edges: str = ""
    remark: str = ""
    lot: str = ""
    sketch: Sketch | None = None


class _Row(NamedTuple):
    text: str
    font: str
    size: float


def barcode_modules(code: str) -> float:
    return Code128(code, barWidth=1, quiet=False).width + 2 * QUIET_MODULES


def draw_roll_label(canvas: Pen, label: Label, material: str, draft: bool, width: float, height: float) -> None:
    """Of any size. The writing runs along the longer side."""
    if height > width:
        canvas.translate(width, 0)
        canvas.rotate(90)
        width, height = height, width
    widest = (width - PADDING) / barcode_modules(label.code)
    if widest < THINNEST_BAR:
        raise PrintoutError(f"the barcode {label.code} needs a label longer than {width / mm:.0f} mm")
    bar_width = next((one for one in ROLL_BAR_WIDTHS if one <= widest), widest)
    scale = min(max(1.0, min(width / USUAL_WIDTH, height / USUAL_HEIGHT)), height / LEAST_HEIGHT)
    canvas.scale(scale, scale)
    draw_label(canvas, label, material, draft, width / scale, height / scale, bar_width / scale)


def draw_label(
    canvas: Pen, label: Label, material: str, draft: bool, width: float, height: float, bar_width: float | None = None
) -> None:
    top, foot = height - PADDING + 2, PADDING + CODE_SIZE
    room = width - 2 * PADDING
    beside_sketch = room - SKETCH_ROOM if label.sketch else room
    rows = _rows(label, material, beside_sketch, roomy=height > ROOMY)
    shrink = min(1.0, (top - foot - LOWEST_BARCODE - 2) / sum(row.size * LEADING for row in rows))
    y = top
    for text, name, size in rows:
        row_room = beside_sketch if top - y < SKETCH_HEIGHT + SKETCH_TEXT + 2 else room
        y -= size * shrink * LEADING
        # Smaller writing is better than a size or a band that is cut short.
        size = max(SKETCH_TEXT, min(size * shrink, 0.99 * row_room / text_width(text, 1, name)))
        canvas.setFont(font(name), size)
        canvas.drawString(PADDING, y, shortened(text, row_room, size, name))
    if label.sketch:
        y = min(y, _draw_sketch(canvas, label.sketch, width - PADDING, top))
    canvas.setFont(REGULAR, CODE_SIZE)
    canvas.drawCentredString(width / 2, PADDING - 1, label.code)
    if draft:
        canvas.setFont(font(BOLD), 7)
        canvas.drawRightString(width - PADDING, PADDING - 1, "DRAFT")
    bar_width = bar_width or min(BAR_WIDTH, (width - PADDING) / barcode_modules(label.code))
    barcode = Code128(label.code, barWidth=bar_width, barHeight=min(TALLEST_BARCODE, y - foot - 2), quiet=False)
    barcode.drawOn(canvas, (width - barcode.width) / 2, foot)


def _rows(label: Label, material: str, name_room: float, roomy: bool) -> list[_Row]:
    details = [_Row(label.finish, REGULAR, 7), _Row(label.edges, REGULAR, 7), _Row(label.remark, BOLD, 7)]
    details.append(_Row(label.lot, REGULAR, 7))
    details = [row for row in details if row.text]
    name_size = 9 if text_width(label.name, 9, BOLD) <= name_room else 7
    name_lines = wrapped(label.name, name_room, name_size, BOLD, 2 if roomy and len(details) < 2 else 1)
    whose = [material, label.destination]
    if len(details) > (1 if roomy else 0):
        whose = [" · ".join(filter(None, (label.destination, material)))]
    return [
        *(_Row(line, BOLD, name_size) for line in name_lines),
        _Row(label.size, REGULAR, 10 if roomy else 9),
        *details,
        *(_Row(text, REGULAR, 7) for text in whose if text),
    ]


def _draw_sketch(canvas: Pen, sketch: Sketch, right: float, top: float) -> float:
    """Each size stands along its side, and banded edges are thick. Gives the height at which the sketch ends."""
    width = max(SHORTEST_SIDE, min(SKETCH_WIDTH, SKETCH_HEIGHT / sketch.shape))
    height = max(SHORTEST_SIDE, min(SKETCH_HEIGHT, SKETCH_WIDTH * sketch.shape))
    # Shapes count y downwards, here from the top of the writing.
    box = Box(right - (SKETCH_WIDTH + width) / 2, SKETCH_TEXT + 2.5, width, height)
    x, y = box.centre

    def stroke(lines: list[Line], thickness: float) -> None:
        canvas.setLineWidth(thickness)
        canvas.lines([(line.x, top - line.y, line.to_x, top - line.to_y) for line in lines])

    canvas.setLineWidth(0.4)
    canvas.rect(box.x, top - box.bottom, width, height)
    if sketch.grain:
        stroke(grain_arrow(x, y, max(5.5, width / 2)), 0.4)
    if ends := angles(sketch.details):
        stroke(mitre_lines(box, ends), 0.7)
    # On the outline, since a small sketch has no room inside it.
    grown = box.inset(-BAND_THICKNESS, -BAND_THICKNESS, -BAND_THICKNESS, -BAND_THICKNESS)
    stroke(banded_sides(grown, sketch.details, turned=False), BAND_THICKNESS)
    canvas.setFont(REGULAR, SKETCH_TEXT)
    if text_width(sketch.along, SKETCH_TEXT) <= SKETCH_WIDTH + PADDING:
        canvas.drawCentredString(x, top - SKETCH_TEXT, sketch.along)
    if sketch.across and text_width(sketch.across, SKETCH_TEXT) <= height + 2 * SKETCH_TEXT:
        canvas.draw_upwards(box.x - 2, top - y, sketch.across)
    return top - box.bottom - 2
