"""An exhaustive search for a layout that no guillotine can cut.

The parts of any layout can be pushed towards the origin and ordered so that each sits in an inner corner of the
staircase over those before it (Martello, Pisinger and Vigo). So only those corners need to be tried.
"""

from collections.abc import Mapping, Sequence

from ...grid import Spot

Shapes = Sequence[tuple[int, int, bool]]
Stairs = tuple[tuple[int, int], ...]  # the outer corners, with x rising and y falling

MOST_PARTS = 100


class UndecidedError(Exception):
    """The search ran out of steps."""


class Interlock:
    def __init__(self, sheet: tuple[int, int], shapes: Mapping[int, Shapes], steps: int) -> None:
        self._length, self._width = sheet
        self._shapes, self.steps_left = shapes, steps
        self._failed: set[tuple[Stairs, tuple[int, ...]]] = set()

    def layout(self, parts: tuple[int, ...]) -> tuple[Spot, ...] | None:
        """None proves that the parts do not fit together."""
        if len(parts) > MOST_PARTS:
            raise UndecidedError
        return self._place((), parts, sum(self._area(part) for part in parts))

    def _area(self, part: int) -> int:
        length, width, _ = self._shapes[part][0]
        return length * width

    def _place(self, stairs: Stairs, parts: tuple[int, ...], area: int) -> tuple[Spot, ...] | None:
        if not parts:
            return ()
        if (stairs, parts) in self._failed:
            return None
        self.steps_left -= 1
        if self.steps_left < 0:
            raise UndecidedError
        corners = list(zip((0, *(x for x, _ in stairs)), (*(y for _, y in stairs), 0), strict=True))
        moves = [
            (part, x, y, x + length, y + width, turned)
            for part in dict.fromkeys(parts)
            for length, width, turned in self._shapes[part]
            for x, y in corners
            if x + length <= self._length and y + width <= self._width
        ]
        all_fit = {part for part, *_ in moves} == set(parts)
        if all_fit and area <= self._room({(x, y) for _, x, y, *_ in moves}):
            for part, x, y, far_x, far_y, turned in moves:
                higher = [(step_x, step_y) for step_x, step_y in stairs if step_x > far_x or step_y > far_y]
                at = parts.index(part)
                rest = parts[:at] + parts[at + 1 :]
                spots = self._place(tuple(sorted([*higher, (far_x, far_y)])), rest, area - self._area(part))
                if spots is not None:
                    return Spot(part, x, y, turned), *spots
        self._failed.add((stairs, parts))
        return None

    def _room(self, corners: set[tuple[int, int]]) -> int:
        """The area beyond the corners at which some part still fits."""
        room, top = 0, self._width
        for x, y in sorted(corners):
            room, top = room + (self._length - x) * (top - y), y
        return room
