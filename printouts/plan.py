"""A plan as every printout sees it, so that they all agree on marks, names and what to keep."""

from collections import defaultdict
from dataclasses import replace
from decimal import Decimal
from typing import NamedTuple

from optimizer.core import Leftover, Pattern, Placement, Problem, Solution

from .captions import Allocation, Captions
from .wording import counted, dimensions, dimensions_with_unit, one_line, part_name, stock_noun

# Without I and O, which read as digits.
MARK_LETTERS = "ABCDEFGHJKLMNPQRSTUVWXYZ"
DRAFT = "DRAFT: not approved"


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


class PrintedPlan:
    def __init__(self, problem: Problem, solution: Solution, captions: Captions | None = None) -> None:
        self.problem, self.solution = problem, solution
        self.captions = captions = captions or Captions()
        self.title = one_line(captions.title)
        self.material, self.machine = one_line(captions.material or ""), one_line(captions.machine or "")
        self.parts = {
            part.id: Marked(
                _mark(index),
                self._name(part.id, captions.part_names.get(part.id) or part.name or part.id),
                self.size(part.length, part.width),
                part.width is not None and not part.rotate,
            )
            for index, part in enumerate(problem.parts)
        }
        self.allocations: dict[tuple[int, str], list[Allocation]] = defaultdict(list)
        for allocation in captions.allocations:
            if allocation.name and allocation.part in self.parts:
                allocation = replace(allocation, name=self._name(allocation.part, allocation.name))
            self.allocations[allocation.pattern, allocation.part].append(allocation)

    def _name(self, part_id: str, name: str) -> str:
        part = self.problem.part_by_id[part_id]
        return part_name(one_line(name), part.length, part.width, self.problem.unit)

    def size(self, length: Decimal, width: Decimal | None) -> str:
        return dimensions(length, width, self.problem.unit)

    def part_size_with_unit(self, part_id: str) -> str:
        part = self.problem.part_by_id[part_id]
        return self.size_with_unit(part.length, part.width)

    def size_with_unit(self, length: Decimal, width: Decimal | None = None) -> str:
        return dimensions_with_unit(length, width, self.problem.unit)

    def extents(self, placement: Placement) -> tuple[Decimal, Decimal | None]:
        """The part's size along x and along y."""
        part = self.problem.part_by_id[placement.part]
        return (part.width, part.length) if placement.rotated and part.width else (part.length, part.width)

    def heading(self, index: int) -> str:
        pattern = self.solution.patterns[index]
        return f"Pattern {index + 1}: {counted(pattern.count, stock_noun(self.problem))} of {self.stock_name(pattern)}"

    def stock_name(self, pattern: Pattern) -> str:
        stock = self.problem.stock_by_id[pattern.stock]
        return f"{one_line(stock.id)} ({self.size_with_unit(stock.length, stock.width)})"

    def orders(self, index: int, part: str) -> str:
        return ", ".join(
            one_line(f"{allocation.quantity:,} for {allocation.order}/{allocation.line}")
            for allocation in self.allocations.get((index, part), ())
        )

    def keeps(self, leftover: Leftover) -> bool:
        return self.captions.keeps is not None and self.captions.keeps(leftover.length, leftover.width)


def _mark(index: int) -> str:
    before, last = divmod(index, len(MARK_LETTERS))
    return (_mark(before - 1) if before else "") + MARK_LETTERS[last]
