"""A problem's sizes as whole numbers, with kerf and trim folded in.

Every part grows by one kerf, and every piece of stock loses its trim and gains one kerf. Parts that touch on the
grid are then exactly a kerf apart, and a method needs to know of neither. Nothing is rounded.
"""

from collections.abc import Iterable
from decimal import Decimal
from typing import NamedTuple

from .cuts import make_pattern
from .exact import WIDE, ZERO, exactly, whole_units
from .problem import Problem, Stock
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
        if problem.min_strip:
            sides.append(problem.min_strip + problem.kerf)
        for stock in problem.stock:
            sides += self._defect_ends(stock)
        # Parts pushed towards the corner lie only on multiples of this step, so stock can be rounded down to it.
        self.step, _ = whole_units(sides)
        self.parts = [self._steps(part.length, part.width) for part in problem.parts]
        self.stock = [self._usable_steps(stock) for stock in problem.stock]

    def _defect_ends(self, stock: Stock) -> list[Decimal]:
        """A part may also be pushed against the far side of a defect."""
        margins = self.problem.margins_of(stock)
        ends = [defect.x + defect.length - margins.left for defect in stock.defects]
        ends += [(defect.y or ZERO) + defect.width - margins.bottom for defect in stock.defects if defect.width]
        return [end for end in ends if end > 0]

    def _usable_steps(self, stock: Stock) -> tuple[int, int]:
        left, right, bottom, top = self.problem.margins_of(stock)
        return self._steps(stock.length - left - right, None if stock.width is None else stock.width - bottom - top)

    def _steps(self, length: Decimal, width: Decimal | None) -> tuple[int, int]:
        growth = self.problem.kerf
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
        margins = problem.margins_of(problem.stock[stock])
        placements = tuple(
            Placement(
                part=problem.parts[part].id,
                x=margins.left + x * step,
                y=margins.bottom + y * step if self.sheets else None,
                rotated=rotated,
            )
            for part, x, y, rotated in spots
        )
        return make_pattern(problem, problem.stock[stock], count, placements)
