"""What is drawn and written on one part: its sizes along their sides, its grain, bands, mitres and name."""

from decimal import Decimal
from functools import lru_cache
from math import radians, tan
from typing import NamedTuple

from .details import NO_DETAILS, PartDetails
from .lettering import lettering
from .remarks import EDGES_AROUND, angles, bands, degrees
from .shapes import BAND_THICKNESS, Box, Drawing, Edges, Line, Occupied, Text, edges_around, grain_arrow, sides_of
from .typeface import LEADING, shortened, text_width

SIDE_SIZE, REMARK_SIZE = 6.5, 6.0
# The room that a size along a side takes, and the least part that has such sizes.
SIDE_ROOM = 9.5
LEAST_WIDTH, LEAST_HEIGHT = 30.0, 24.0
ARROW_ROOM, SHORTEST_ARROW, LONGEST_ARROW = 6.0, 7.0, 22.0
# With less than this between its edges, a part has its arrow beside the writing and not under it.
ONE_LINE_AND_ARROW = 22.0
# Mitres are sketched: a bar is not drawn at its true height.
MOST_MITRE = 9.0
LEAST_BAR_WITH_ANGLES = 90.0
STENCILS_REMEMBERED = 4000


class Face(NamedTuple):
    """`along` and `across` are the sizes as the part lies; a bar has no `across`.

    It is `turned` where the length that its details speak of runs up the page.
    """

    mark: str
    name: str
    along: str
    across: str = ""
    grain: bool = False
    details: PartDetails = NO_DETAILS
    turned: bool = False
    remarks: tuple[str, ...] = ()


def banded_sides(box: Box, details: PartDetails, turned: bool) -> list[Line]:
    """Just inside the box. A turned part has gone a quarter turn against the clock, with the same face up."""
    banded = bands(details)
    if not banded:
        return []
    inset = min(BAND_THICKNESS, box.width / 4, box.height / 4)
    bottom, right, top, left = sides_of(box.inset(inset, inset, inset, inset))
    sides = (right, top, left, bottom) if turned else (bottom, right, top, left)
    return [side for edge, side in zip(EDGES_AROUND, sides, strict=True) if edge in banded]


def _clear_of(box: Box, banded: list[Line]) -> Box:
    """What the bands leave of a part."""
    (x, y), half = box.centre, BAND_THICKNESS / 2
    left = max([box.x, *(side.x + half for side in banded if side.x == side.to_x < x)])
    right = min([box.right, *(side.x - half for side in banded if side.x == side.to_x > x)])
    top = max([box.y, *(side.y + half for side in banded if side.y == side.to_y < y)])
    bottom = min([box.bottom, *(side.y - half for side in banded if side.y == side.to_y > y)])
    return Box(left, top, right - left, bottom - top)


def _fitted(remark: str, room: float) -> list[str]:
    """A remark may be cut short, but never a size in it."""
    if " × " not in remark or text_width(remark, REMARK_SIZE) <= room:
        return [shortened(remark, room, REMARK_SIZE)]
    word, _, size = remark.partition(" ")
    return [word, size] if max(text_width(word, REMARK_SIZE), text_width(size, REMARK_SIZE)) <= room else []


def mitre_lines(box: Box, ends: tuple[Decimal, Decimal]) -> list[Line]:
    """An end below 90 degrees has its long point at the bottom, and one above has it at the top."""
    lines = []
    for angle, edge, inwards in zip(ends, (box.x, box.right), (1, -1), strict=True):
        if angle != 90:
            lean = min(MOST_MITRE, box.width / 3) * min(1.0, abs(tan(radians(90 - float(angle)))))
            long_point, short_point = (box.bottom, box.y) if angle < 90 else (box.y, box.bottom)
            lines.append(Line(edge, long_point, edge + inwards * lean, short_point))
    return lines


class FacePainter:
    """`numbered` says that the cuts' numbers will stand on the parts' edges."""

    def __init__(self, drawing: Drawing, occupied: Occupied, numbered: bool) -> None:
        self._drawing, self._occupied, self._numbered = drawing, occupied, numbered

    def paint(self, box: Box, face: Face) -> None:
        drawing, (left, top, width, height, _) = self._drawing, box
        stencil = _stencil(face, width, height, self._numbered)
        drawing.texts += [Text(left + x, top + y, size, text, turned) for x, y, size, text, turned in stencil.texts]
        for drawn, lines in (
            (drawing.grain, stencil.grain),
            (drawing.bands, stencil.bands),
            (drawing.mitres, stencil.mitres),
        ):
            for x, y, to_x, to_y in lines:
                drawn.append(Line(left + x, top + y, left + to_x, top + to_y))
        for x, y, far_x, far_y in stencil.taken:
            self._occupied.claim((left + x, top + y, left + far_x, top + far_y))


@lru_cache(maxsize=STENCILS_REMEMBERED)
def _stencil(face: Face, width: float, height: float, numbered: bool) -> "_Stencil":
    return _Stencil(face, Box(0, 0, width, height), numbered)


class _Stencil:
    """A face laid out once, at the origin, for all the parts that look alike. `taken` is what its signs cover."""

    def __init__(self, face: Face, box: Box, numbered: bool) -> None:
        self._numbered = numbered
        self.texts: list[Text] = []
        self.grain: list[Line] = []
        self.bands: list[Line] = []
        self.mitres: list[Line] = []
        self.taken: list[Edges] = []
        self._lay_out(box, face)

    def _lay_out(self, box: Box, face: Face) -> None:
        """Each step takes what it needs of the room, and leaves the rest to the next."""
        room = box
        if sides := banded_sides(box, face.details, face.turned):
            self.bands += sides
            room = _clear_of(box, sides)
        if ends := angles(face.details):
            room, face = self._mitres(box, face, ends)
        sized_on_sides = bool(face.across) and self._has_room_for_sides(room, face)
        if sized_on_sides:
            room = self._sides(room, face)
        if face.grain:
            room = self._grain(room)
        self._write(room, face, with_size=not sized_on_sides)

    def _mitres(self, box: Box, face: Face, ends: tuple[Decimal, Decimal]) -> tuple[Box, Face]:
        self.mitres += mitre_lines(box, ends)
        lean = min(MOST_MITRE, box.width / 3)
        if box.width < LEAST_BAR_WITH_ANGLES:
            return box.inset(left=lean / 2, right=lean / 2), face
        left, right = map(degrees, ends)
        taken = lean + max(text_width(left, REMARK_SIZE), text_width(right, REMARK_SIZE))
        _, y = box.centre
        self._text(Text(box.x + (lean + taken) / 2, y, REMARK_SIZE, left))
        self._text(Text(box.right - (lean + taken) / 2, y, REMARK_SIZE, right))
        # The first remark gives the angles, which now stand at their ends.
        return box.inset(left=taken, right=taken), face._replace(remarks=face.remarks[1:])

    def _has_room_for_sides(self, room: Box, face: Face) -> bool:
        wide = room.width >= max(LEAST_WIDTH, text_width(face.along, SIDE_SIZE) + SIDE_ROOM + 2)
        return wide and room.height >= max(LEAST_HEIGHT, text_width(face.across, SIDE_SIZE) + 4)

    def _sides(self, room: Box, face: Face) -> Box:
        x, y = room.centre
        x = max(x, room.x + SIDE_ROOM + text_width(face.along, SIDE_SIZE) / 2)
        self._text(Text(x, room.y + SIDE_ROOM / 2 + 0.5, SIDE_SIZE, face.along))
        self._text(Text(room.x + SIDE_ROOM / 2 + 0.5, y, SIDE_SIZE, face.across, turned=True))
        return room.inset(left=SIDE_ROOM, top=SIDE_ROOM)

    def _grain(self, room: Box) -> Box:
        """The grain always runs along the stock's length, however the text is turned."""
        x, y = room.centre
        if room.height >= ONE_LINE_AND_ARROW and room.width >= SHORTEST_ARROW + 1:
            length = max(SHORTEST_ARROW, min(LONGEST_ARROW, room.width / 2))
            self._arrow(x, room.bottom - ARROW_ROOM / 2 - 1.5, length)
            return room.inset(bottom=ARROW_ROOM + 1)
        if room.width >= 2 * SHORTEST_ARROW + 4 and room.height >= 4:
            length = max(SHORTEST_ARROW, min(LONGEST_ARROW, room.width / 8))
            self._arrow(room.right - 2 - length / 2, y, length)
            return room.inset(right=length + 2)
        return room

    def _arrow(self, x: float, y: float, length: float) -> None:
        self.grain += grain_arrow(x, y, length)
        self.taken.append(edges_around(x, y, length, ARROW_ROOM))

    def _write(self, room: Box, face: Face, with_size: bool) -> None:
        """Where both sizes stand in the text, the first is the one that the text runs along."""
        level = " × ".join(filter(None, (face.along, face.across))) if with_size else ""
        upright = " × ".join(filter(None, (face.across, face.along))) if with_size else ""
        # Sizes along the sides already keep the text off the edges.
        block = lettering(face.mark, face.name, level, upright, room.width, room.height, self._numbered and with_size)
        if block is None:
            return
        along, across = (room.height, room.width) if block.turned else (room.width, room.height)
        lines = [(line, block.size) for line in block.lines]
        depth = len(lines) * block.size * LEADING
        for remark in face.remarks:
            more = _fitted(remark, along - 5) if along >= LEAST_WIDTH else []
            if depth + len(more) * REMARK_SIZE * LEADING <= across - 1:
                lines += [(line, REMARK_SIZE) for line in more]
                depth += len(more) * REMARK_SIZE * LEADING
        (x, y), shift = room.centre, -depth / 2
        for line, size in lines:
            middle = shift + size * LEADING / 2
            self._text(Text(x + middle, y, size, line, True) if block.turned else Text(x, y + middle, size, line))
            shift += size * LEADING

    def _text(self, text: Text) -> None:
        self.texts.append(text)
        length, depth = text_width(text.text, text.size) + 1, text.size * LEADING
        self.taken.append(edges_around(text.x, text.y, *((depth, length) if text.turned else (length, depth))))
