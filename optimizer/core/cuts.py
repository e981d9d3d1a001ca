"""From a pattern's placements to the operator's cuts and the leftovers."""

from dataclasses import dataclass, field
from decimal import Decimal

from .exact import ZERO, exactly
from .problem import Problem, Stock
from .solution import Cut, Direction, Leftover, Pattern, Placement

# Near x, near y, far x, far y. The far sides include one kerf, so neighbours touch.
Box = tuple[Decimal, Decimal, Decimal, Decimal]
Band = tuple[Decimal, Decimal, list[Box]]  # its start and end on one axis, and the parts in it
Sawn = tuple[tuple[Cut, ...], tuple[Leftover, ...]]
DIRECTIONS: tuple[Direction, Direction] = ("cross", "rip")


@exactly
def make_pattern(problem: Problem, stock: Stock, count: int, placements: tuple[Placement, ...]) -> Pattern:
    """The pattern with its cuts and leftovers worked out."""
    if stock.width is None:
        cuts, leftovers = _saw_bar(problem, stock, placements)
    else:
        cuts, leftovers = _saw_sheet(problem, stock, stock.width, placements)
    return Pattern(stock=stock.id, count=count, placements=placements, cuts=cuts, leftovers=leftovers)


def _saw_sheet(problem: Problem, stock: Stock, width: Decimal, placements: tuple[Placement, ...]) -> Sawn:
    """Try it with cross cuts first and with rips first, and keep the better way."""
    boxes = [_box(problem, placement) for placement in placements]
    sheet, max_stages = (stock.length, width), problem.max_stages or len(boxes) + 3
    sawings = [_Sawing(problem.kerf, problem.trim_of(stock), sheet, max_stages) for _ in DIRECTIONS]
    for axis, sawing in enumerate(sawings):
        sawing.saw_sheet(boxes, axis)
    best = min(sawings, key=_Sawing.rank)
    return tuple(best.cuts) if problem.cuts == "guillotine" else (), best.leftovers()


def _saw_bar(problem: Problem, stock: Stock, placements: tuple[Placement, ...]) -> Sawn:
    kerf, trim = problem.kerf, problem.trim_of(stock)
    cuts = [Cut(stage=0, direction="cross", position=trim - kerf, piece=0)] if trim else []
    gaps, edge = [], trim
    for placement in sorted(placements, key=lambda placement: placement.x):
        if placement.x > edge:
            gaps.append((edge, placement.x - kerf))
            cuts.append(Cut(stage=1, direction="cross", position=placement.x - kerf, piece=2 * len(cuts)))
        end = placement.x + problem.part_by_id[placement.part].length
        if end < stock.length:
            cuts.append(Cut(stage=1, direction="cross", position=end, piece=2 * len(cuts)))
        edge = end + kerf
    gaps.append((edge, stock.length - trim))
    leftovers = [Leftover(x=start, length=end - start) for start, end in gaps if end > start]
    return tuple(cuts), tuple(sorted(leftovers, key=lambda leftover: -leftover.length))


def _box(problem: Problem, placement: Placement) -> Box:
    part = problem.part_by_id[placement.part]
    along, across = part.length + problem.kerf, (part.width or ZERO) + problem.kerf
    if placement.rotated:
        along, across = across, along
    x, y = placement.x, placement.y or ZERO
    return x, y, x + along, y + across


@dataclass
class _Sawing:
    """One way to take a sheet apart: all the parallel cuts of a piece, then each resulting piece in turn."""

    kerf: Decimal
    trim: Decimal
    sheet: tuple[Decimal, Decimal]
    max_stages: int
    cuts: list[Cut] = field(default_factory=list)
    empty: list[Box] = field(default_factory=list)
    stages: int = 0

    def saw_sheet(self, boxes: list[Box], axis: int) -> None:
        region: Box = (ZERO, ZERO, self.sheet[0] + self.kerf, self.sheet[1] + self.kerf)
        piece = 0
        if self.trim:
            # Only the two edges that parts are measured from. The far trim falls away with the waste.
            for edge in (axis, 1 - axis):
                _, region, piece = self._cut(region, piece, edge, self.trim, stage=0)
        waiting = [(region, piece, boxes, axis, 1)]
        while waiting:
            waiting += reversed(self._saw_piece(*waiting.pop()))

    def _saw_piece(
        self, region: Box, piece: int, boxes: list[Box], axis: int, stage: int
    ) -> list[tuple[Box, int, list[Box], int, int]]:
        bands = _bands(boxes, axis)
        if len(boxes) > 1:
            self.stages = max(self.stages, stage)
            if len(bands) == 1 and len(_bands(boxes, 1 - axis)) == 1:
                self.empty += _empty_rectangles(self._usable(region), boxes)
                return []
        pieces = []
        for start, end, inside in self._grouped(bands, region, axis, stage):
            if start > region[axis]:
                gap, region, piece = self._cut(region, piece, axis, start, stage)
                self.empty.append(gap)
            band, number = region, piece
            if end < region[axis + 2]:
                band, region, piece = self._cut(region, piece, axis, end, stage)
                number = piece - 1
            if inside != [band]:
                pieces.append((band, number, inside, 1 - axis, stage + 1))
        if region[axis] == bands[-1][1]:
            self.empty.append(region)
        return pieces

    def _grouped(self, bands: list[Band], region: Box, axis: int, stage: int) -> list[Band]:
        """Join neighbours that each need the same waste cut, so that it is made once and leaves one leftover.

        Dividing the group afterwards takes two more stages, which the saw may not have.
        """
        if len(bands) == 1 or stage + 2 > self.max_stages:
            return bands
        other, grouped, last_edges = 1 - axis, list[Band](), None
        for start, end, inside in bands:
            edges = inside[0][other], inside[0][other + 2]
            alike = all((box[other], box[other + 2]) == edges for box in inside)
            if alike and edges == last_edges and start == grouped[-1][1]:
                grouped[-1] = grouped[-1][0], end, grouped[-1][2] + inside
            else:
                grouped.append((start, end, inside))
            last_edges = edges if alike and edges != (region[other], region[other + 2]) else None
        return grouped

    def _cut(self, region: Box, piece: int, axis: int, at: Decimal, stage: int) -> tuple[Box, Box, int]:
        """Cut so that the far piece begins `at`. Gives the near piece, the far piece and the far piece's number."""
        x, y, far_x, far_y = region
        start, end = (y, far_y - self.kerf) if axis == 0 else (x, far_x - self.kerf)
        direction, position = DIRECTIONS[axis], at - self.kerf
        self.cuts.append(Cut(stage=stage, direction=direction, position=position, piece=piece, start=start, end=end))
        if axis == 0:
            return (x, y, at, far_y), (at, y, far_x, far_y), 2 * len(self.cuts)
        return (x, y, far_x, at), (x, at, far_x, far_y), 2 * len(self.cuts)

    def _usable(self, box: Box) -> Box:
        reach = self.kerf - self.trim
        return box[0], box[1], min(box[2], self.sheet[0] + reach), min(box[3], self.sheet[1] + reach)

    def _sized(self) -> list[tuple[Decimal, Decimal, Decimal, Decimal, Decimal]]:
        """Area, x, length, y and width of each empty box that is more than kerf."""
        sized = []
        for x, y, far_x, far_y in map(self._usable, self.empty):
            length, width = far_x - x - self.kerf, far_y - y - self.kerf
            if length > 0 and width > 0:
                sized.append((length * width, x, length, y, width))
        return sized

    def leftovers(self) -> tuple[Leftover, ...]:
        largest_first = sorted(self._sized(), reverse=True)
        return tuple(Leftover(x=x, y=y, length=length, width=width) for _, x, length, y, width in largest_first)

    def rank(self) -> tuple[bool, int, int, int]:
        """Lower is better: within the stages, the largest remnant in tenths of a sheet, fewest cuts and stages."""
        largest = max(self._sized(), default=(ZERO,))[0]
        tenths = int(10 * largest / (self.sheet[0] * self.sheet[1]))
        return self.stages > self.max_stages, -tenths, len(self.cuts), self.stages


def _bands(boxes: list[Box], axis: int) -> list[Band]:
    """The groups that cuts at right angles to the axis can separate."""
    bands: list[Band] = []
    for box in sorted(boxes, key=lambda box: box[axis]):
        if bands and box[axis] < bands[-1][1]:
            start, end, inside = bands[-1]
            inside.append(box)
            bands[-1] = start, max(end, box[axis + 2]), inside
        else:
            bands.append((box[axis], box[axis + 2], [box]))
    return bands


def _empty_rectangles(region: Box, boxes: list[Box]) -> list[Box]:
    """What interlocking parts leave of a region, as rectangles that do not overlap, the largest taken first."""
    spaces = [region]
    for box in boxes:
        spaces = _without(spaces, box)
    taken = []
    while spaces:
        taken.append(max(spaces, key=lambda box: (box[2] - box[0]) * (box[3] - box[1])))
        spaces = _without(spaces, taken[-1])
    return taken


def _without(spaces: list[Box], box: Box) -> list[Box]:
    """The maximal empty rectangles that remain once the box is occupied."""
    kept, split = [], set()
    for space in spaces:
        x, y, far_x, far_y = space
        if box[0] >= far_x or box[2] <= x or box[1] >= far_y or box[3] <= y:
            kept.append(space)
            continue
        sides = (x, y, box[0], far_y), (box[2], y, far_x, far_y), (x, y, far_x, box[1]), (x, box[3], far_x, far_y)
        split |= {side for side in sides if side[0] < side[2] and side[1] < side[3]}
    every = [*kept, *split]
    return kept + [side for side in sorted(split) if not any(_holds(other, side) for other in every if other != side)]


def _holds(outer: Box, inner: Box) -> bool:
    return outer[0] <= inner[0] and outer[1] <= inner[1] and outer[2] >= inner[2] and outer[3] >= inner[3]
