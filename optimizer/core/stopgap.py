"""A plan in plain Python, for someone to look at while the search is still being compiled.

It lays the largest parts first, in strips, and repeats each layout as often as it can. It needs neither NumPy nor
Numba. Where that is not enough to keep the problem's rules, it gives no plan.
"""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from decimal import Decimal
from time import perf_counter
from typing import NamedTuple

from .budget import Budget
from .cuts import make_pattern
from .exact import ONE, ZERO, exactly
from .outcome import solution_of
from .problem import Part, Problem, Stock
from .replay import sawing_fault
from .solution import Pattern, Placement, Solution
from .verifier import pattern_fault, verify

NAME = "stopgap"
# For each pattern, the cheapest sizes of stock that hold a part.
STOCK_TRIED = 6


class _Block(NamedTuple):
    """A part, or a group that lies as one. Its members are placed as if its corner were at the origin."""

    members: tuple[Placement, ...]
    length: Decimal
    width: Decimal

    @property
    def key(self) -> str:
        return self.members[0].part


class _Style(NamedTuple):
    """Strips run along the stock's length unless they are `crosswise`. Fewer blocks take fewer stages."""

    crosswise: bool
    one_in_a_strip: bool = False
    one_strip: bool = False


@exactly
def stopgap_plan(problem: Problem, seconds: float) -> Solution | None:
    """A verified plan, or None if this method has none within the time."""
    if problem.objective != "min_cost":
        return None
    budget, planner, patterns = Budget(seconds), _Planner(problem), []
    while planner.waiting and (layouts := planner.layouts()):
        pattern = next(filter(None, (planner.pattern_of(*layout) for layout in layouts)), None)
        pattern = pattern or planner.simpler_pattern(layouts[0][0])
        if pattern is None or budget.spent:
            return None
        planner.book(pattern)
        patterns.append(pattern)
    solution = solution_of(problem, patterns)
    if not patterns or verify(problem, solution):
        return None
    return replace(solution, algorithm=NAME, seconds=perf_counter() - budget.started)


class _Planner:
    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._need = {part.id: part.quantity for part in problem.parts}
        self._used: Counter[str] = Counter()
        self._open_stacks: set[str] = set()
        self._stock = sorted(problem.stock, key=lambda stock: stock.price / stock.size)
        self._directions = [problem.first_cut == "cross"]
        if problem.kind == "sheets" and problem.first_cut is None:
            self._directions.append(True)
        # Each entry holds the ways in which one block may lie.
        self.waiting = [ways for part in problem.parts if part.quantity and (ways := _ways_to_lay(problem, part))]
        self.waiting.sort(key=self._precedence, reverse=True)

    def _precedence(self, ways: list[_Block]) -> tuple[int, Decimal, Decimal]:
        return self._problem.part_by_id[ways[0].key].priority, ways[0].width, ways[0].length

    def layouts(self) -> list[tuple[Stock, list[Placement]]]:
        """The one that pays least for what it cuts comes first."""
        found, sizes = [], 0
        for stock in self._stock:
            if sizes < STOCK_TRIED and self._used[stock.id] != stock.quantity:
                laid = [layout for way in self._directions if (layout := self._lay_out(stock, _Style(way)))]
                found += [(stock, layout) for layout in laid]
                sizes += bool(laid)
        parts = self._problem.part_by_id
        return sorted(found, key=lambda one: one[0].price / sum(parts[placement.part].size for placement in one[1]))

    def simpler_pattern(self, stock: Stock) -> Pattern | None:
        for one_in_a_strip, one_strip in ((False, True), (True, False), (True, True)):
            for crosswise in self._directions:
                layout = self._lay_out(stock, _Style(crosswise, one_in_a_strip, one_strip))
                if layout and (pattern := self.pattern_of(stock, layout)):
                    return pattern
        return None

    def pattern_of(self, stock: Stock, layout: list[Placement]) -> Pattern | None:
        """With as many pieces as the order and the stock allow. None if it breaks a rule."""
        problem, copies = self._problem, Counter(placement.part for placement in layout)
        count = min(self._need[part] // times for part, times in copies.items())
        if stock.quantity is not None:
            count = min(count, stock.quantity - self._used[stock.id])
        if pattern_fault(problem, Pattern(stock=stock.id, count=count, placements=tuple(layout))):
            return None
        pattern = make_pattern(problem, stock, count, tuple(layout))
        return None if sawing_fault(problem, pattern) else pattern

    def book(self, pattern: Pattern) -> None:
        self._used[pattern.stock] += pattern.count
        for placement in pattern.placements:
            self._need[placement.part] -= pattern.count
            self._open_stacks.add(placement.part)
        self._open_stacks = {part for part in self._open_stacks if self._need[part]}
        self.waiting = [ways for ways in self.waiting if self._need[ways[0].key]]

    def _lay_out(self, stock: Stock, style: _Style) -> list[Placement]:
        problem, piece = self._problem, _Piece(self._problem, stock, style.crosswise)
        copies: Counter[str] = Counter()
        while True:
            for ways in self.waiting:
                key = ways[0].key
                while piece.may_hold(ways) and copies[key] < self._need[key] and self._allows(piece.layout, ways[0]):
                    if (style.one_in_a_strip and piece.strip_is_begun) or not piece.add(ways):
                        break
                    copies[key] += 1
            if problem.kind == "bars" or style.one_strip or not piece.next_strip():
                return piece.layout

    def _allows(self, layout: list[Placement], block: _Block) -> bool:
        most_parts, most_stacks = self._problem.max_parts_per_pattern, self._problem.max_open_stacks
        if most_parts and len(layout) + len(block.members) > most_parts:
            return False
        return (
            not most_stacks or len(self._open_stacks | {one.part for one in (*layout, *block.members)}) <= most_stacks
        )


class _Piece:
    """One piece of stock as it is filled. `along` runs with the strips, and `across` from one to the next."""

    def __init__(self, problem: Problem, stock: Stock, crosswise: bool) -> None:
        self._problem, self._crosswise = problem, crosswise
        left, right, bottom, top = problem.margins_of(stock)
        self._start, self._across = self._turned(left, bottom)
        self._end, self._top = self._turned(stock.length - right, (stock.width or ONE) - top)
        self._defects = [
            (
                *self._turned(one.x, one.y or ZERO),
                *self._turned(one.x + one.length, (one.y or ZERO) + (one.width or ONE)),
            )
            for one in stock.defects
        ]
        self._along, self._strip = self._start, ZERO
        self.layout: list[Placement] = []

    @property
    def strip_is_begun(self) -> bool:
        return bool(self._strip)

    def may_hold(self, ways: list[_Block]) -> bool:
        """A quick look that spares most blocks the full one."""
        return self._end - self._along >= (
            ways[0].length if self._problem.kind == "bars" else min(ways[0].length, ways[0].width)
        )

    def add(self, ways: list[_Block]) -> bool:
        """In the first way that fits. A strip is as wide as its first block."""
        for block in ways:
            length, width = self._turned(block.length, block.width)
            if width > (self._strip or self._top - self._across):
                continue
            along = self._clear_of_defects(length, width)
            if along + length <= self._end:
                self.layout += self._members(block, *self._turned(along, self._across))
                self._along, self._strip = along + length + self._problem.kerf, self._strip or width
                return True
        return False

    def next_strip(self) -> bool:
        """Beyond this one, or if nothing fitted there, beyond a defect. False if there is no other place."""
        if self._strip:
            self._across += max(self._strip, self._problem.min_strip or ZERO) + self._problem.kerf
        elif beyond := [far for *_, far in self._defects if far > self._across]:
            self._across = min(beyond)
        else:
            return False
        self._along, self._strip = self._start, ZERO
        return self._across < self._top

    def _clear_of_defects(self, length: Decimal, width: Decimal) -> Decimal:
        along = self._along
        for start, near, end, far in sorted(self._defects):
            if near < self._across + width and self._across < far and start < along + length and along < end:
                along = end
        return along

    def _members(self, block: _Block, x: Decimal, y: Decimal) -> Iterator[Placement]:
        for member in block.members:
            yield replace(member, x=x + member.x, y=None if self._problem.kind == "bars" else y + (member.y or ZERO))

    def _turned(self, x: Decimal, y: Decimal) -> tuple[Decimal, Decimal]:
        """From the stock's axes to the strips', and back."""
        return (y, x) if self._crosswise else (x, y)


def _ways_to_lay(problem: Problem, part: Part) -> list[_Block]:
    """The flatter way first. A group goes by its first member, and the others have none."""
    group = problem.group_by_part.get(part.id)
    if group is None:
        ways = [_Block((Placement(part=part.id, x=ZERO),), part.length, part.width or ONE)]
        if part.width is not None and part.rotate and part.width != part.length:
            ways.append(_Block((Placement(part=part.id, x=ZERO, rotated=True),), part.width, part.length))
        return sorted(ways, key=lambda way: way.width)
    if part.id != group.parts[0]:
        return []
    members, x, y, length, width = [], ZERO, ZERO, ZERO, ZERO
    for member in (problem.part_by_id[name] for name in group.parts):
        members.append(Placement(part=member.id, x=x, y=y))
        length, width = max(length, x + member.length), max(width, y + (member.width or ONE))
        if group.along == "length":
            x = length + problem.kerf
        else:
            y = width + problem.kerf
    return [_Block(tuple(members), length, width)]
