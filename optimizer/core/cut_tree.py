"""Chooses, among the ways to saw a sheet's layout, the one that an operator would.

That is the cheapest by the rules, then the one with the largest leftover, then the one with the fewest cuts. No part
moves. The ways differ in the direction of the first cuts, in which neighbours lose their waste in one cut, and in
whether waste comes off at once or stays on its neighbour until the piece is turned.
"""

from collections.abc import Iterator
from decimal import Decimal
from typing import NamedTuple

from .exact import ZERO
from .leftovers import LeftoverFinder
from .problem import Problem, Stock
from .rectangles import Box, usable_box

X_AXIS, Y_AXIS = 0, 1

# A leftover below this share of the sheet is scrap, and not worth a cut more. Above it, one per cent counts.
SCRAP_PER_CENT = 5
# How many boxes the search may look at for one pattern before it tries only the obvious ways. A large problem gets
# none, since its first plan must not wait. Copies of a part beyond the first few only repeat patterns.
EFFORT = 2_000
MANY_PARTS = 1_500
COPIES_THAT_COUNT = 20
# With more bands than this, strips are at first made no wider than min_strip asks, since each choice is a search of
# its own. Wider ones are tried only if that finds no tree.
MANY_STRIPS = 30
# A piece with no more parts than this may also be turned with all of them still on it, whatever their reach.
FEW_PARTS = 6
# A router's layout can be a staircase of hundreds of stages, which is deeper than Python's stack.
DEEPEST_FOR_A_ROUTER = 100


class Slice(NamedTuple):
    """The stretch of a piece between two cuts. The slices of a piece are linked from the last to the first."""

    end: Decimal
    content: "Sawing"
    before: "Slice | None"


class Sawing(NamedTuple):
    """One way to take a piece apart. A piece that is not cut has no slices, and may have leftovers.

    `price` is that of the cuts less the credit, times the sheet's area so that it needs no division.
    """

    price: Decimal
    cuts: int
    largest: Decimal
    stages: int
    slices: Slice | None = None
    leftovers: tuple[Box, ...] = ()


class _Choice(NamedTuple):
    """Only one leftover of a sheet is its largest, so every piece but one is sawn the `quick` way."""

    quick: Sawing
    roomy: Sawing


class _Band(NamedTuple):
    """Parts that no cut across the axis can separate. `reach` is where they end on the other axis."""

    start: Decimal
    end: Decimal
    reach: Decimal
    boxes: list[Box]


NOTHING = Sawing(ZERO, 0, ZERO, 0)
A_PART = _Choice(NOTHING, NOTHING)


def best_sawing(problem: Problem, stock: Stock, count: int, region: Box, boxes: list[Box]) -> tuple[int, Sawing]:
    """The axis of stage 1, and the tree. A layout that breaks the rules gets one too, for the verifier to refuse."""
    attempts = [(problem.max_stages, problem.min_strip, MANY_STRIPS)]
    if problem.min_strip and len(boxes) > MANY_STRIPS:
        attempts.append((problem.max_stages, problem.min_strip, len(boxes)))
    attempts += [(problem.max_stages, None, 0), (None, None, 0)]
    for max_stages, min_strip, many_strips in attempts:
        search = _TreeSearch(problem, stock, count, region, max_stages, min_strip, many_strips)
        ways = []
        for axis in search.first_axes:
            if choice := search.saw(region, boxes, axis, 1):
                ways.append((axis, choice.roomy))
        if ways:
            return min(ways, key=lambda way: search.roomy_rank(way[1]))
    raise AssertionError("without limits, every layout can be taken apart")


def _has_many_patterns(problem: Problem) -> bool:
    if len(problem.parts) > MANY_PARTS:
        return True
    return sum(min(part.quantity, COPIES_THAT_COUNT) for part in problem.parts) > MANY_PARTS


class _TreeSearch:
    """Dynamic programming over the pieces that cuts can make."""

    def __init__(
        self,
        problem: Problem,
        stock: Stock,
        count: int,
        sheet: Box,
        max_stages: int | None,
        min_strip: Decimal | None,
        many_strips: int,
    ) -> None:
        self._finder, self._sheet = LeftoverFinder(problem, stock), sheet
        self._area, self._kerf, self._router = stock.size, problem.kerf, problem.cuts == "free"
        self._cut_price = ZERO if self._router else problem.cut_cost * problem.books(count) * stock.size
        self._credit = problem.remnants.credit * stock.price * count if problem.remnants else ZERO
        self._max_stages, self._many_strips = max_stages, many_strips
        self._min_strip = min_strip + problem.kerf if min_strip else ZERO
        # The stages past the limit that may take waste off a single part. A strip that was left wide needs one more.
        self._recuts = 2 if self._min_strip else 1
        self.first_axes = {"cross": [X_AXIS], "rip": [Y_AXIS], None: [Y_AXIS, X_AXIS]}[problem.first_cut]
        self._usable = usable_box(problem, stock)
        self._remnant_sides: list[Decimal] = []
        if problem.remnants and self._credit and self._min_strip:
            sides = problem.remnants.min_length, problem.remnants.min_width or problem.remnants.min_length
            self._remnant_sides = [side + problem.kerf for side in sides]
        self._effort = 0 if _has_many_patterns(problem) else EFFORT
        self._known: dict[tuple[Box, int, int], _Choice | None] = {}

    def roomy_rank(self, sawing: Sawing) -> tuple[Decimal, Decimal, int, int, Decimal]:
        per_cent = 100 * sawing.largest // self._area
        worth_keeping = per_cent if per_cent >= SCRAP_PER_CENT else ZERO
        return sawing.price, -worth_keeping, sawing.cuts, sawing.stages, -sawing.largest

    def saw(self, region: Box, boxes: list[Box], axis: int, stage: int) -> _Choice | None:
        """The best ways to saw a piece whose next cuts are across this axis. None if the rules allow none."""
        if len(boxes) == 1 and boxes[0] == region:
            return A_PART
        if self._max_stages and stage > self._max_stages + (self._recuts if len(boxes) == 1 else 0):
            return None
        # Without a limit, the stages after the second are all alike.
        key = region, axis, stage if self._max_stages else min(stage, 3)
        if key not in self._known:
            self._effort -= len(boxes)
            self._known[key] = self._saw(region, boxes, axis, stage) if boxes else self._uncut(region, boxes)
        return self._known[key]

    def _uncut(self, region: Box, boxes: list[Box]) -> _Choice:
        leftovers = self._finder.within(region, boxes)
        price, largest = ZERO, ZERO
        for leftover in leftovers:
            kept, area = self._finder.worth(leftover)
            largest = max(largest, area)
            if kept:
                price -= self._credit * area
        sawing = Sawing(price, 0, largest, 0, None, leftovers)
        return _Choice(sawing, sawing)

    def _saw(self, region: Box, boxes: list[Box], axis: int, stage: int) -> _Choice | None:
        """Go along the piece, and keep for each place where a cut can fall the best ways to get there."""
        bands = _bands(boxes, axis)
        interlocked = len(boxes) > 1 and len(bands) == 1 and len(_bands(boxes, 1 - axis)) == 1
        if interlocked or (self._router and stage > DEEPEST_FOR_A_ROUTER):
            return self._uncut(region, boxes)
        start, end = region[axis], region[axis + 2]
        # ways[n] are those that have dealt with the first n bands, under the place where the rest begins.
        ways: list[dict[Decimal, _Choice]] = [{start: A_PART}, *({} for _ in bands)]
        runs = self._runs(bands, region[3 - axis], stage)
        for first, band in enumerate(bands):
            self._cut_off_waste(ways[first], region, axis, band.start)
            for near, so_far in ways[first].items():
                for last, far in self._slices(bands, first, runs, near, end, axis, stage):
                    if (near, far) == (start, end):
                        continue
                    inside = band.boxes
                    if last > first:
                        inside = [box for member in bands[first : last + 1] for box in member.boxes]
                    if content := self.saw(_between(region, axis, near, far), inside, 1 - axis, stage + 1):
                        self._offer(ways[last + 1], so_far, content, far, is_cut=far < end)
        self._cut_off_waste(ways[-1], region, axis, end)
        if self._may_skip(region, stage) and (content := self.saw(region, boxes, 1 - axis, stage + 1)):
            self._offer(ways[-1], A_PART, content, end, is_cut=False)
        return ways[-1].get(end)

    def _may_skip(self, region: Box, stage: int) -> bool:
        """A stage without a cut gains nothing, unless it is how the saw gets round `first_cut` or `min_strip`."""
        if stage == 1:
            return len(self.first_axes) == 1
        return stage == 2 and bool(self._min_strip) and region != self._sheet

    def _runs(self, bands: list[_Band], limit: Decimal, stage: int) -> dict[int, set[int]]:
        """Neighbours whose waste can come off in one cut: the last band of each such run, under its first.

        Dividing them afterwards takes two more stages, which the saw may not have.
        """
        runs: dict[int, set[int]] = {}
        if len(bands) == 1 or (self._max_stages and stage + 2 > self._max_stages):
            return runs
        if self._effort > 0 and sum(len(band.boxes) for band in bands) <= FEW_PARTS:
            runs[0] = {len(bands) - 1}
        first = 0
        for index, band in enumerate(bands):
            if band.reach != bands[first].reach:
                first = index
            is_last = index + 1 == len(bands) or bands[index + 1].reach != band.reach
            if not is_last or band.reach == limit:
                continue
            runs.setdefault(first, set()).add(index)
            if self._effort > 0:
                wide_first, wide_last = first, index
                while wide_first > 0 and bands[wide_first - 1].reach <= band.reach:
                    wide_first -= 1
                while wide_last + 1 < len(bands) and bands[wide_last + 1].reach <= band.reach:
                    wide_last += 1
                runs.setdefault(wide_first, set()).add(wide_last)
        return runs

    def _slices(
        self,
        bands: list[_Band],
        first: int,
        runs: dict[int, set[int]],
        near: Decimal,
        end: Decimal,
        axis: int,
        stage: int,
    ) -> Iterator[tuple[int, Decimal]]:
        """Each slice worth trying that begins at `near` with this band: its last band, and where it ends."""
        least_far = near + self._min_strip if stage == 1 else near
        lasts = {first, *runs.get(first, ())}
        if stage == 1 and self._min_strip:
            lasts.update(self._strip_mates(bands, first, least_far))
        for last in sorted(lasts):
            following = bands[last + 1].start if last + 1 < len(bands) else end
            far = max(bands[last].end, least_far)
            if far <= following:
                yield last, far
            if far < following and (self._effort > 0 or self._min_strip):
                yield last, following
            # Where min_strip forbids freeing a remnant in stage 1, a wider slice keeps it whole for a later stage.
            if self._remnant_sides and stage <= 2 and sum(len(band.boxes) for band in bands) <= FEW_PARTS:
                for wider in sorted({self._usable[axis + 2], *(near + side for side in self._remnant_sides)}):
                    if far < wider < following:
                        yield last, wider

    def _strip_mates(self, bands: list[_Band], first: int, least_far: Decimal) -> Iterator[int]:
        """The bands up to which a strip may have to reach: to be wide enough, or to take narrow ones in."""
        last = first
        while last + 1 < len(bands) and bands[last + 1].start < least_far:
            last += 1
        yield last
        for further in range(last + 1, len(bands)):
            if bands[further].end - bands[last].end >= self._min_strip:
                return
            if len(bands) <= self._many_strips or further == len(bands) - 1:
                yield further

    def _cut_off_waste(self, ways: dict[Decimal, _Choice], region: Box, axis: int, far: Decimal) -> None:
        for near, so_far in list(ways.items()):
            if near < far and (waste := self.saw(_between(region, axis, near, far), [], X_AXIS, 0)):
                self._offer(ways, so_far, waste, far, is_cut=far < region[axis + 2])

    def _offer(
        self, ways: dict[Decimal, _Choice], so_far: _Choice, content: _Choice, far: Decimal, is_cut: bool
    ) -> None:
        quick = self._joined(so_far.quick, content.quick, far, is_cut)
        roomy = [quick]
        if so_far.roomy is not so_far.quick:
            roomy.append(self._joined(so_far.roomy, content.quick, far, is_cut))
        if content.roomy is not content.quick:
            roomy.append(self._joined(so_far.quick, content.roomy, far, is_cut))
        if far in ways:
            quick = min(ways[far].quick, quick, key=_quick_rank)
            roomy.insert(0, ways[far].roomy)
        ways[far] = _Choice(quick, roomy[0] if len(roomy) == 1 else min(roomy, key=self.roomy_rank))

    def _joined(self, so_far: Sawing, content: Sawing, far: Decimal, is_cut: bool) -> Sawing:
        price, cuts = so_far.price + content.price, so_far.cuts + content.cuts
        if is_cut:
            price, cuts = price + self._cut_price, cuts + 1
        largest, stages = max(so_far.largest, content.largest), max(so_far.stages, content.stages + 1)
        return Sawing(price, cuts, largest, stages, Slice(far, content, so_far.slices))


def _quick_rank(sawing: Sawing) -> tuple[Decimal, int, int, Decimal]:
    return sawing.price, sawing.cuts, sawing.stages, -sawing.largest


def _between(region: Box, axis: int, near: Decimal, far: Decimal) -> Box:
    return (near, region[1], far, region[3]) if axis == X_AXIS else (region[0], near, region[2], far)


def _bands(boxes: list[Box], axis: int) -> list[_Band]:
    bands: list[_Band] = []
    for box in sorted(boxes, key=lambda box: box[axis]):
        if bands and box[axis] < bands[-1].end:
            start, end, reach, inside = bands[-1]
            inside.append(box)
            bands[-1] = _Band(start, max(end, box[axis + 2]), max(reach, box[3 - axis]), inside)
        else:
            bands.append(_Band(box[axis], box[axis + 2], box[3 - axis], [box]))
    return bands
