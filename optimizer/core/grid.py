"""A problem's sizes as whole numbers, with kerf and trim folded in.

Every part grows by one kerf, and every piece of stock loses its trim and gains one kerf. Parts that touch on the
grid are then exactly a kerf apart, and a method needs to know of neither. Nothing is rounded.
"""

from collections.abc import Iterable
from decimal import Decimal
from typing import NamedTuple

from .cuts import make_pattern
from .exact import WIDE, exactly, whole_units
from .problem import Problem
from .solution import Pattern, Placement


class Spot(NamedTuple):
    """A part, by its index in the problem, at a grid position measured from the usable corner."""

    part: int
    x: int
    y: int = 0
    rotated: bool = False


class Grid:
    """`parts` and `stock` hold (length, width) in the problem's order. Bars have width 1."""

    @exactly
    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.sheets = problem.kind == "sheets"
        sides = [side + problem.kerf for part in problem.parts for side in (part.length, part.width) if side]
        # Parts pushed towards the corner lie only on multiples of this step, so stock can be rounded down to it.
        self.step, _ = whole_units(sides)
        self.parts = [self._steps(part.length, part.width, problem.kerf) for part in problem.parts]
        self.stock = [
            self._steps(stock.length, stock.width, problem.kerf - 2 * problem.trim_of(stock)) for stock in problem.stock
        ]

    def _steps(self, length: Decimal, width: Decimal | None, growth: Decimal) -> tuple[int, int]:
        along = max(0, int(WIDE.divide_int(length + growth, self.step)))
        return along, 1 if width is None else max(0, int(WIDE.divide_int(width + growth, self.step)))

    def shapes(self, part: int) -> list[tuple[int, int, bool]]:
        """The ways the part may lie: length, width and whether it is rotated."""
        length, width = self.parts[part]
        turns = self.sheets and self.problem.parts[part].rotate and length != width
        return [(length, width, False), (width, length, True)] if turns else [(length, width, False)]

    def fits(self, part: int, stock: int) -> bool:
        length, width = self.stock[stock]
        return any(along <= length and across <= width for along, across, _ in self.shapes(part))

    @exactly
    def pattern(self, stock: int, count: int, spots: Iterable[Spot]) -> Pattern:
        """The pattern in the problem's own units, with its cuts and leftovers."""
        problem, step = self.problem, self.step
        trim = problem.trim_of(problem.stock[stock])
        placements = tuple(
            Placement(
                part=problem.parts[part].id,
                x=trim + x * step,
                y=trim + y * step if self.sheets else None,
                rotated=rotated,
            )
            for part, x, y, rotated in spots
        )
        return make_pattern(problem, problem.stock[stock], count, placements)
