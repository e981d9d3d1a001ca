"""A plan as every printout sees it, so that they all agree on marks, names and what to keep."""

from collections import defaultdict
from dataclasses import replace
from decimal import Decimal
from functools import cached_property
from typing import NamedTuple

from msgspec import structs

from optimizer.core import Leftover, Part, Pattern, Placement, Problem, Solution
from optimizer.core.units import from_mm, to_mm

from .captions import Allocation, Captions, Setup
from .details import NO_DETAILS, PartDetails
from .remarks import remarks
from .wording import counted, dimensions, dimensions_with_unit, extent, measure, one_line, part_name, stock_noun

# Without I and O, which read as digits.
MARK_LETTERS = "ABCDEFGHJKLMNPQRSTUVWXYZ"
DRAFT = "DRAFT: not approved"
SHAPE_DETAILS = ("edges", "finished_length", "finished_width", "angle_left", "angle_right")


class Marked(NamedTuple):
    """A part with its mark: letters that fit the smallest drawing, and that cannot be taken for a cut's number."""

    mark: str
    name: str
    size: str
    grain: bool

    @property
    def grain_sign(self) -> str:
        """What follows its size."""
        return " ↔" if self.grain else ""


class PartPurpose(NamedTuple):
    """What some pieces of a part are cut as. Lines of one cut size share a part, and may differ in all of this.

    It is `turned` where the length that the order speaks of is the part's width.
    """

    name: str
    details: PartDetails = NO_DETAILS
    turned: bool = False


class PrintedPlan:
    def __init__(self, problem: Problem, solution: Solution, captions: Captions | None = None) -> None:
        self.problem, self.solution = problem, solution
        self.captions = captions = captions or Captions()
        # People read sizes in this unit. Every size that a method takes is in the problem's.
        self.unit = captions.shown_unit or problem.unit
        self.title = one_line(captions.title)
        self.material, self.machine = one_line(captions.material or ""), one_line(captions.machine or "")
        self.is_slit = captions.form == "roll" and problem.kind == "bars"
        self.noun = "roll" if self.is_slit else stock_noun(problem)
        self.book_noun = "book" if problem.kind == "sheets" else "bundle"
        # A roll's size in the problem is its `length`.
        self.size_word, self.size_heading = ("width", "Width") if self.is_slit else ("length", "Size")
        self._indexes = {id(pattern): index for index, pattern in enumerate(solution.patterns)}
        self.allocations: dict[tuple[int, str], list[Allocation]] = defaultdict(list)
        details_of = defaultdict(list, {part: [details] for part, details in captions.part_details.items()})
        for allocation in captions.allocations:
            self.allocations[allocation.pattern, allocation.part].append(self.named(allocation))
            details_of[allocation.part].append(allocation.details)
        self.parts = {
            part.id: Marked(
                mark_of(index),
                self._name(part.id, captions.part_names.get(part.id) or part.name or part.id),
                self._sizes(part, details_of.get(part.id, [])),
                part.width is not None and (not part.rotate or part.id in problem.group_by_part),
            )
            for index, part in enumerate(problem.parts)
        }

    def named(self, allocation: Allocation) -> Allocation:
        """With its name as it is printed."""
        if allocation.name and allocation.part in self.problem.part_by_id:
            return replace(allocation, name=self._name(allocation.part, allocation.name))
        return allocation

    @cached_property
    def setups(self) -> list[Setup]:
        """In cutting order."""
        captions = self.captions
        if captions.setups is not None:
            return list(captions.setups)
        allocations, remnants = defaultdict(list), defaultdict(list)
        for allocation in captions.allocations:
            allocations[allocation.pattern].append(allocation)
        for remnant in captions.remnants:
            remnants[remnant.pattern].append(remnant)
        return [
            Setup(
                pattern=index,
                count=pattern.count,
                book=self.problem.book,
                count_done=pattern.count if remnants[index] else 0,
                allocations=allocations[index],
                remnants=remnants[index],
                lots=captions.lots.get(index, ()),
            )
            for index, pattern in enumerate(self.solution.patterns)
        ]

    @cached_property
    def is_shared(self) -> bool:
        """Whether several machines cut it."""
        return len({share.machine for share in self.captions.machine_shares}) > 1

    def stacks(self, count: int, book: int) -> str:
        """How so many pieces are stacked. Empty where they are cut one by one."""
        if book == 1 or count <= 1:
            return ""
        full, rest = divmod(count, book)
        stacks = [f"{counted(full, self.book_noun)} of {book}"] if full else []
        if rest:
            stacks.append(f"1 {self.book_noun} of {rest}")
        return " and ".join(stacks)

    def setups_of(self, index: int) -> list[Setup]:
        return [setup for setup in self.setups if setup.pattern == index]

    def _sizes(self, part: Part, details: list[PartDetails]) -> str:
        """The problem's length of a mitred bar holds the wider kerf of its cuts, and must not be cut to."""
        if part.width is not None or not details:
            return self.size(part.length, part.width)
        lengths = sorted({one.finished_length or part.length for one in details})
        return " or ".join(self.size(length, None) for length in lengths)

    def _name(self, part_id: str, name: str) -> str:
        part = self.problem.part_by_id[part_id]
        return part_name(one_line(name), *self._shown_sides(part.length, part.width), self.unit)

    def shown(self, size: Decimal) -> Decimal:
        return size if self.unit == self.problem.unit else from_mm(to_mm(size, self.problem.unit), self.unit)

    def _shown_sides(self, length: Decimal, width: Decimal | None) -> tuple[Decimal, Decimal | None]:
        return self.shown(length), None if width is None else self.shown(width)

    def shown_details(self, details: PartDetails) -> PartDetails:
        """For `remarks`, with `unit`."""
        if details.finished_length is None or self.unit == self.problem.unit:
            return details
        length, width = self._shown_sides(details.finished_length, details.finished_width)
        return structs.replace(details, finished_length=length, finished_width=width)

    def remarks(self, details: PartDetails) -> list[str]:
        return remarks(self.shown_details(details), self.unit)

    def measure(self, size: Decimal) -> str:
        return measure(self.shown(size), self.unit)

    def extent(self, total: Decimal) -> str:
        """A total length of bars, or area of sheets."""
        total = self.shown(total)
        return extent(self.problem, self.shown(total) if self.problem.kind == "sheets" else total, self.unit)

    def size(self, length: Decimal, width: Decimal | None) -> str:
        return dimensions(*self._shown_sides(length, width), self.unit)

    def part_size_with_unit(self, part_id: str) -> str:
        return self.size_with_unit(*self.cut_size(part_id, self.plain_purpose(part_id)))

    def cut_size(self, part_id: str, purpose: PartPurpose) -> tuple[Decimal, Decimal | None]:
        """The length and width to cut to, the way round that the order gives them."""
        part = self.problem.part_by_id[part_id]
        if part.width is None:
            return purpose.details.finished_length or part.length, None
        return (part.width, part.length) if purpose.turned else (part.length, part.width)

    def plain_purpose(self, part_id: str) -> PartPurpose:
        """That of a piece which no order line takes."""
        return PartPurpose(self.parts[part_id].name, self.captions.part_details.get(part_id, NO_DETAILS))

    def purpose_of(self, part_id: str, allocation: Allocation | None) -> PartPurpose:
        if allocation is None:
            return self.plain_purpose(part_id)
        return PartPurpose(allocation.name or self.parts[part_id].name, allocation.details, allocation.turned)

    def purposes_by_placement(self, pattern: Pattern) -> list[PartPurpose | None]:
        """What each placement is cut as, on every piece of stock. None where that changes from piece to piece."""
        index, places = self._indexes.get(id(pattern), -1), defaultdict(list)
        for place, placement in enumerate(pattern.placements):
            places[placement.part].append(place)
        found: list[set[PartPurpose]] = [set() for _ in pattern.placements]
        for part, own in places.items():
            first = 0
            for allocation in self.allocations.get((index, part), ()):
                for piece in range(first, first + min(allocation.quantity, len(own))):
                    found[own[piece % len(own)]].add(self.purpose_of(part, allocation))
                first += allocation.quantity
        return [self._common(one.part, purposes) for one, purposes in zip(pattern.placements, found, strict=True)]

    def _common(self, part_id: str, purposes: set[PartPurpose]) -> PartPurpose | None:
        if not purposes:
            return self.plain_purpose(part_id)
        if len(purposes) > 1:
            # They may still agree in how they are banded or mitred.
            name = self.parts[part_id].name
            purposes = {PartPurpose(name, shape_only(purpose.details), purpose.turned) for purpose in purposes}
        return purposes.pop() if len(purposes) == 1 else None

    def size_with_unit(self, length: Decimal, width: Decimal | None = None) -> str:
        return dimensions_with_unit(*self._shown_sides(length, width), self.unit)

    def extents(self, placement: Placement) -> tuple[Decimal, Decimal | None]:
        """The part's size along x and along y."""
        part = self.problem.part_by_id[placement.part]
        return (part.width, part.length) if placement.rotated and part.width else (part.length, part.width)

    def heading(self, index: int) -> str:
        pattern = self.solution.patterns[index]
        return f"Pattern {index + 1}: {counted(pattern.count, self.noun)} of {self.stock_name(pattern)}"

    def stock_name(self, pattern: Pattern) -> str:
        stock = self.problem.stock_by_id[pattern.stock]
        return f"{one_line(stock.id)} ({self.size_with_unit(stock.length, stock.width)})"

    def orders(self, index: int, part: str) -> str:
        return ", ".join(
            one_line(f"{allocation.quantity:,} for {allocation.order}/{allocation.line}")
            for allocation in self.allocations.get((index, part), ())
        )

    def keeps(self, leftover: Leftover) -> bool:
        keeps = self.captions.keeps or self.problem.keeps
        return keeps(leftover.length, leftover.width)


def shape_only(details: PartDetails) -> PartDetails:
    return PartDetails(**{name: getattr(details, name) for name in SHAPE_DETAILS})


def mark_of(index: int) -> str:
    before, last = divmod(index, len(MARK_LETTERS))
    return (mark_of(before - 1) if before else "") + MARK_LETTERS[last]
