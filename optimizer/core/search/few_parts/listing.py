"""The cheapest ways to saw some parts from one piece of stock, by dynamic programming over single cuts.

A cut falls where parts end, counted from an edge or from a defect, or where a strip or a remnant is just large enough.
"""

from collections.abc import Callable, Iterator
from decimal import Decimal
from itertools import islice, product
from math import inf
from typing import NamedTuple

from ...cut_tree import X_AXIS, Y_AXIS
from ...exact import ONE, ZERO
from ...leftovers import LeftoverFinder
from ...problem import Part, Problem, Stock
from ...rectangles import Box, defect_boxes, meet, usable_box
from ...solution import Placement

Copies = tuple[int, ...]  # of each part, in the problem's order


class Dissection(NamedTuple):
    """One way to saw a piece. It measures from the piece's own corner, and so serves any piece of that size."""

    cuts: int
    kept: Decimal  # the size of the remnants that earn a credit
    pieces: tuple[tuple["Dissection", Decimal, Decimal], ...] = ()  # what its first cut makes, each with its x and y
    part: Part | None = None  # if the piece is one, and is not cut
    rotated: bool = False

    def placements(self, x: Decimal = ZERO, y: Decimal = ZERO) -> Iterator[Placement]:
        if self.part is not None:
            yield Placement(part=self.part.id, x=x, y=None if self.part.width is None else y, rotated=self.rotated)
        for piece, further_x, further_y in self.pieces:
            yield from piece.placements(x + further_x, y + further_y)


class _Turn(NamedTuple):
    """The next cuts on a piece."""

    axis: int
    stage: int


class DissectionLister:
    """`step` is called for each cut that is tried, and may raise to end the work."""

    def __init__(self, problem: Problem, stock: Stock, step: Callable[[], None]) -> None:
        self._problem, self._step, self._kerf = problem, step, problem.kerf
        self._finder, self._usable = LeftoverFinder(problem, stock), usable_box(problem, stock)
        self._defects, self._sheets = defect_boxes(problem, stock), stock.width is not None
        self._blank: Box = (ZERO, ZERO, stock.length + problem.kerf, (stock.width or ONE) + problem.kerf)
        self._min_strip = problem.min_strip + problem.kerf if problem.min_strip else ZERO
        self._shapes = [self._shapes_of(index) for index in range(len(problem.parts))]
        self._remnant_sides: set[Decimal] = set()
        if problem.remnants and problem.remnants.credit:
            sides = problem.remnants.min_length, problem.remnants.min_width or problem.remnants.min_length
            self._remnant_sides = {side + problem.kerf for side in sides}
        self._known: dict[object, list[Dissection]] = {}
        self._known_flaws: dict[Box, tuple[bool, object]] = {}
        self._known_spans: dict[tuple[Copies, int], set[Decimal]] = {}

    def _shapes_of(self, index: int) -> list[tuple[Decimal, Decimal]]:
        """As it is, and then turned if it may be."""
        part = self._problem.parts[index]
        length, width = part.length + self._kerf, (part.width or ONE) + self._kerf
        turns = self._sheets and part.rotate and length != width
        return [(length, width), (width, length)] if turns else [(length, width)]

    def dissections(self, copies: Copies) -> list[Dissection]:
        """Those with exactly these parts that no other beats on both cuts and remnants."""
        found = []
        for x, y in product(self._near_edges(X_AXIS), self._near_edges(Y_AXIS)):
            trims = (x > 0) + (y > 0)
            for way in self._saw((x, y, *self._blank[2:]), copies, self._first_turns()):
                found.append(Dissection(way.cuts + trims, way.kept, ((way, x, y),)))
        return _unbeaten(found)

    def _near_edges(self, axis: int) -> list[Decimal]:
        """The trimmed edge; and the raw one, if that may save a cut because the parts lie elsewhere anyway."""
        trim, trimmed_far = self._usable[axis], self._usable[axis + 2] < self._blank[axis + 2]
        if trim and self._problem.cut_cost and (self._defects or not trimmed_far):
            return [trim, ZERO]
        return [trim]

    def _first_turns(self) -> tuple[_Turn, ...]:
        if not self._sheets:
            return (_Turn(X_AXIS, 1),)
        first_cut = self._problem.first_cut
        return _Turn(Y_AXIS, 2 if first_cut == "cross" else 1), _Turn(X_AXIS, 2 if first_cut == "rip" else 1)

    def _turns_after(self, turn: _Turn) -> tuple[_Turn, ...]:
        """For a slice that is parted from its neighbours. A strip that was left wide may be recut the same way."""
        if not self._sheets:
            return ()
        # Stages past the limit are all alike, and without a limit so are all but the first.
        last = (self._problem.max_stages or 1) + 1
        turned = _Turn(1 - turn.axis, min(turn.stage + 1, last))
        if turn.stage == 1 and self._min_strip:
            return turned, _Turn(turn.axis, min(3, last))
        return (turned,)

    def _saw(self, box: Box, copies: Copies, turns: tuple[_Turn, ...]) -> list[Dissection]:
        if not any(copies):
            return [Dissection(0, self._kept_of(box))]
        if sum(copies) == 1 and (part := self._as_part(box, copies.index(1))):
            return [part]
        return [way for turn in turns for way in self._cut(box, copies, turn)]

    def _cut(self, box: Box, copies: Copies, turn: _Turn) -> list[Dissection]:
        """The ways that begin with a cut. Its near side is one slice, and its far side may be cut like this again."""
        if turn.stage > (self._problem.max_stages or inf) and sum(copies) > 1:
            return []
        if box not in self._known_flaws:
            flawed = self._is_flawed(box)
            self._known_flaws[box] = flawed, box if flawed else self._outline(box)
        flawed, shape = self._known_flaws[box]
        key = shape, copies, turn
        if key not in self._known:
            ways = self._every_cut(box, copies, turn, flawed) if self._may_hold(box, copies) else ()
            # Where neither cuts nor remnants have a price, one way is as good as another.
            priced = self._problem.cut_cost or self._remnant_sides
            self._known[key] = _unbeaten(list(ways if priced else islice(ways, 1)))
        return self._known[key]

    def _every_cut(self, box: Box, copies: Copies, turn: _Turn, flawed: bool) -> Iterator[Dissection]:
        axis, after = turn.axis, self._turns_after(turn)
        start, end = box[axis], box[axis + 2]
        least = self._min_strip if turn.stage == 1 else ZERO
        for these in product(*(range(count, -1, -1) for count in copies)):
            # Waste may as well come last, unless it is there to take a defect or a trim away.
            if not (flawed or any(these)):
                continue
            those = tuple(count - taken for count, taken in zip(copies, these, strict=True))
            for at in self._places(box, these, those, turn, flawed):
                self._step()
                if (any(these) and at - start < least) or (any(those) and end - at < least):
                    continue
                near, far = _halves(box, axis, at)
                if not (near_ways := self._saw(near, these, after)):
                    continue
                shift = (at - start, ZERO) if axis == X_AXIS else (ZERO, at - start)
                for one, other in product(near_ways, self._saw(far, those, (turn, *after))):
                    pieces = (one, ZERO, ZERO), (other, *shift)
                    yield Dissection(one.cuts + other.cuts + 1, one.kept + other.kept, pieces)

    def _places(self, box: Box, these: Copies, those: Copies, turn: _Turn, flawed: bool) -> list[Decimal]:
        """Where the far side may begin, if `these` parts lie before the cut and `those` behind it."""
        axis = turn.axis
        start, end = box[axis], box[axis + 2]
        just_enough = self._remnant_sides | ({self._min_strip} if turn.stage == 1 else set())
        near_spans = self._spans(these, axis)
        places = {start + span for span in near_spans | just_enough} if any(these) else set()
        if flawed:
            defects = [defect for defect in self._defects if meet(defect, box)]
            starts = [self._usable[axis], *(defect[axis + 2] for defect in defects)]
            ends = [end, self._usable[axis + 2], *(defect[axis] for defect in defects)]
            places |= {edge + span for edge in starts for span in near_spans}
            places |= {edge - span for edge in ends for span in self._spans(those, axis) if span}
            if turn.stage == 1:
                places.add(end - self._min_strip)
        # A cut at the near trim itself belongs to no stage, and `dissections` makes it.
        first = max(start, self._usable[axis])
        lowest = first + self._widest(these, axis)
        highest = min(end, self._usable[axis + 2]) - self._widest(those, axis)
        return sorted(at for at in places if lowest <= at <= highest and first < at < end)

    def _spans(self, copies: Copies, axis: int) -> set[Decimal]:
        """How far any of these parts reach when they lie in line."""
        if (copies, axis) not in self._known_spans:
            spans = {ZERO}
            for shapes, count in zip(self._shapes, copies, strict=True):
                for _ in range(count):
                    spans |= {span + shape[axis] for span in spans for shape in shapes}
            self._known_spans[copies, axis] = spans
        return self._known_spans[copies, axis]

    def _widest(self, copies: Copies, axis: int) -> Decimal:
        """The least room along the axis in which each of these parts can lie."""
        present = [shapes for shapes, count in zip(self._shapes, copies, strict=True) if count]
        return max((min(shape[axis] for shape in shapes) for shapes in present), default=ZERO)

    def _may_hold(self, box: Box, copies: Copies) -> bool:
        length, width = (min(box[axis + 2], self._usable[axis + 2]) - box[axis] for axis in (X_AXIS, Y_AXIS))
        room = length * width
        for shapes, count in zip(self._shapes, copies, strict=True):
            if count and not any(along <= length and across <= width for along, across in shapes):
                return False
            room -= count * shapes[0][0] * shapes[0][1]
        return room >= 0

    def _is_flawed(self, box: Box) -> bool:
        """Whether it holds a defect or some of a near trim."""
        in_trim = box[0] < self._usable[0] or box[1] < self._usable[1]
        return in_trim or any(meet(defect, box) for defect in self._defects)

    def _outline(self, box: Box) -> tuple[tuple[Decimal, Decimal], ...]:
        """All that matters of a piece without a flaw: by axis, its side and how much of that is the far trim."""
        return tuple((box[far] - box[far - 2], max(ZERO, box[far] - self._usable[far])) for far in (2, 3))

    def _as_part(self, box: Box, index: int) -> Dissection | None:
        left, bottom, right, top = box
        _, _, usable_right, usable_top = self._usable
        shape = right - left, top - bottom
        in_far_trim = right > usable_right or top > usable_top
        if shape not in self._shapes[index] or in_far_trim or self._is_flawed(box):
            return None
        return Dissection(0, ZERO, part=self._problem.parts[index], rotated=shape != self._shapes[index][0])

    def _kept_of(self, waste: Box) -> Decimal:
        if not self._remnant_sides:
            return ZERO
        return sum((size for kept, size in map(self._finder.worth, self._finder.within(waste)) if kept), ZERO)


def _halves(box: Box, axis: int, at: Decimal) -> tuple[Box, Box]:
    x, y, far_x, far_y = box
    if axis == X_AXIS:
        return (x, y, at, far_y), (at, y, far_x, far_y)
    return (x, y, far_x, at), (x, at, far_x, far_y)


def _unbeaten(ways: list[Dissection]) -> list[Dissection]:
    best: list[Dissection] = []
    for way in sorted(ways, key=lambda way: (way.cuts, -way.kept)):
        if not best or way.kept > best[-1].kept:
            best.append(way)
    return best
