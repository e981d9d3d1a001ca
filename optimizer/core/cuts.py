"""From a pattern's placements to the operator's cuts and the leftovers."""

from dataclasses import dataclass, field
from decimal import Decimal

from .cut_tree import X_AXIS, Sawing, Slice, best_sawing
from .exact import ONE, ZERO, exactly
from .leftovers import LeftoverFinder
from .problem import Problem, Stock
from .rectangles import Box
from .solution import Cut, Direction, Leftover, Pattern, Placement

Sawn = tuple[tuple[Cut, ...], tuple[Leftover, ...]]
DIRECTIONS: tuple[Direction, Direction] = ("cross", "rip")

# A router needs no cut from edge to edge, but finding what lies between its parts is slow when they are many.
MOST_PARTS_TO_ROUT_AROUND = 60


@exactly
def make_pattern(problem: Problem, stock: Stock, count: int, placements: tuple[Placement, ...]) -> Pattern:
    """The pattern with its cuts and leftovers worked out."""
    if stock.width is None:
        cuts, leftovers = _saw_bar(problem, stock, placements)
    else:
        cuts, leftovers = _saw_sheet(problem, stock, stock.width, count, placements)
    return Pattern(stock=stock.id, count=count, placements=placements, cuts=cuts, leftovers=leftovers)


def _saw_bar(problem: Problem, stock: Stock, placements: tuple[Placement, ...]) -> Sawn:
    kerf, edge, finder = problem.kerf, ZERO, LeftoverFinder(problem, stock)
    trim = problem.margins_of(stock).left
    cuts: list[Cut] = []
    leftovers: list[Box] = []
    for placement in sorted(placements, key=lambda placement: placement.x):
        if placement.x > edge:
            leftovers += finder.within((edge, ZERO, placement.x, ONE + kerf))
            stage = 0 if placement.x == trim else 1
            cuts.append(Cut(stage=stage, direction="cross", position=placement.x - kerf, piece=2 * len(cuts)))
        end = placement.x + problem.part_by_id[placement.part].length
        if end < stock.length:
            cuts.append(Cut(stage=1, direction="cross", position=end, piece=2 * len(cuts)))
        edge = end + kerf
    leftovers += finder.within((edge, ZERO, stock.length + kerf, ONE + kerf))
    return tuple(cuts), finder.listed(leftovers)


def _saw_sheet(problem: Problem, stock: Stock, width: Decimal, count: int, placements: tuple[Placement, ...]) -> Sawn:
    boxes = [_box(problem, placement) for placement in placements]
    blank: Box = (ZERO, ZERO, stock.length + problem.kerf, width + problem.kerf)
    # Only the two edges that parts are measured from are trimmed, and only if a part lies there. Any other trim falls
    # away with the waste.
    margins = problem.margins_of(stock)
    x = margins.left if any(box[0] == margins.left for box in boxes) else ZERO
    y = margins.bottom if any(box[1] == margins.bottom for box in boxes) else ZERO
    trimmed: Box = (x, y, blank[2], blank[3])
    axis, sawing = best_sawing(problem, stock, count, trimmed, boxes)

    saw, region, piece = _Saw(problem.kerf), blank, 0
    for edge in (axis, 1 - axis):
        if trimmed[edge]:
            _, region, piece = saw.cut(region, piece, edge, trimmed[edge], stage=0)
    saw.take_apart(sawing, region, piece, axis)
    finder = LeftoverFinder(problem, stock)
    if problem.cuts == "guillotine":
        return tuple(saw.cuts), finder.listed(saw.leftovers)
    ways = [tuple(saw.leftovers)]
    if problem.remnants and len(boxes) <= MOST_PARTS_TO_ROUT_AROUND:
        ways.append(finder.within(blank, boxes))
    return (), finder.listed(max(ways, key=lambda way: sum(area for kept, area in map(finder.worth, way) if kept)))


def _box(problem: Problem, placement: Placement) -> Box:
    part = problem.part_by_id[placement.part]
    along, across = part.length + problem.kerf, (part.width or ZERO) + problem.kerf
    if placement.rotated:
        along, across = across, along
    x, y = placement.x, placement.y or ZERO
    return x, y, x + along, y + across


@dataclass
class _Saw:
    """Writes a tree down in the operator's order: all the parallel cuts of a piece, then each slice in turn."""

    kerf: Decimal
    cuts: list[Cut] = field(default_factory=list)
    leftovers: list[Box] = field(default_factory=list)

    def take_apart(self, sawing: Sawing, region: Box, piece: int, axis: int, stage: int = 1) -> None:
        self.leftovers += sawing.leftovers
        pieces = []
        for one in _in_order(sawing.slices):
            if one.end < region[axis + 2]:
                near, region, piece = self.cut(region, piece, axis, one.end, stage)
                pieces.append((one.content, near, piece - 1))
            else:
                pieces.append((one.content, region, piece))
        for content, box, number in pieces:
            self.take_apart(content, box, number, 1 - axis, stage + 1)

    def cut(self, region: Box, piece: int, axis: int, at: Decimal, stage: int) -> tuple[Box, Box, int]:
        """Cut so that the far piece begins `at`. Gives the near piece, the far piece and the far piece's number."""
        x, y, far_x, far_y = region
        start, end = (y, far_y - self.kerf) if axis == X_AXIS else (x, far_x - self.kerf)
        direction, position = DIRECTIONS[axis], at - self.kerf
        self.cuts.append(Cut(stage=stage, direction=direction, position=position, piece=piece, start=start, end=end))
        if axis == X_AXIS:
            return (x, y, at, far_y), (at, y, far_x, far_y), 2 * len(self.cuts)
        return (x, y, far_x, at), (x, at, far_x, far_y), 2 * len(self.cuts)


def _in_order(last: Slice | None) -> list[Slice]:
    slices = []
    while last is not None:
        slices.append(last)
        last = last.before
    return slices[::-1]
