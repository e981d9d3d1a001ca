"""The clean rectangles in a piece that is not cut any further.

The trim at a far edge and any defect stay on the piece, at no cut. A leftover is only what can be used of it.
"""

from collections.abc import Iterable, Sequence
from decimal import Decimal

from .problem import Problem, Stock
from .rectangles import Box, defect_boxes, empty_rectangles, has_material, meet, sides_of, usable_box
from .solution import Leftover

# The work of finding the best rectangles grows with the cube of the defects, so a piece with more is halved first.
DEFECTS_AT_ONCE = 8


class LeftoverFinder:
    def __init__(self, problem: Problem, stock: Stock) -> None:
        self._problem, self._kerf, self._sheets = problem, problem.kerf, stock.width is not None
        self._usable, self._defects = usable_box(problem, stock), defect_boxes(problem, stock)

    def within(self, piece: Box, parts: Sequence[Box] = ()) -> tuple[Box, ...]:
        """The leftovers of a piece. Only a router leaves parts in one."""
        space = _common(piece, self._usable)
        if not has_material(space, self._kerf):
            return ()
        defects = [defect for defect in self._defects if meet(defect, space)]
        if not defects and not parts:
            return (space,)
        if parts or len(defects) <= DEFECTS_AT_ONCE:
            return tuple(empty_rectangles(space, [*parts, *defects], self._kerf, self.worth))
        middle = sorted(defects)[len(defects) // 2]
        left, right, _, _ = sides_of(space, middle)
        # Two leftovers are a kerf apart, even where the defect between them is narrower than that.
        right = _common(space, (max(left[2], right[0]), *right[1:]))
        _, _, below, above = sides_of((left[2], space[1], right[0], space[3]), middle)
        above = (above[0], max(below[3], above[1]), *above[2:])
        return tuple(box for side in (left, right, below, above) for box in self.within(_common(side, space)))

    def worth(self, box: Box) -> tuple[bool, Decimal]:
        """Whether the box is kept as a remnant, and its area."""
        length, width = box[2] - box[0] - self._kerf, box[3] - box[1] - self._kerf
        return self._problem.keeps(length, width if self._sheets else None), length * width

    def listed(self, boxes: Iterable[Box]) -> tuple[Leftover, ...]:
        """The boxes at their true sizes, largest first."""
        leftovers = []
        for x, y, far_x, far_y in sorted(boxes, key=lambda box: (-self.worth(box)[1], box)):
            if self._sheets:
                leftovers.append(Leftover(x=x, y=y, length=far_x - x - self._kerf, width=far_y - y - self._kerf))
            else:
                leftovers.append(Leftover(x=x, length=far_x - x - self._kerf))
        return tuple(leftovers)


def _common(one: Box, other: Box) -> Box:
    return max(one[0], other[0]), max(one[1], other[1]), min(one[2], other[2]), min(one[3], other[3])
