"""The search's parts. A group is one of them: a block that holds its members in line, and is never turned."""

from collections.abc import Iterator
from decimal import Decimal
from typing import NamedTuple

from ...exact import ZERO, exactly
from ...grid import Grid, Spot
from .order import PLENTY


class PartBlock(NamedTuple):
    """`members` are indices of the problem's parts; a part outside any group is its own only member."""

    members: tuple[int, ...]
    sides: tuple[tuple[int, int], ...]  # of each member, on the grid
    axis: int  # 0 if the members follow one another along x
    turns: bool
    quantity: int
    most: int
    priority: int
    value: Decimal
    size: Decimal

    def extents(self, narrowest: bool = False) -> tuple[int, int]:
        """The rectangle around the members, or else the largest one that they cover."""
        if len(self.sides) == 1:
            return self.sides[0]
        along = sum(side[self.axis] for side in self.sides)
        widths = [side[1 - self.axis] for side in self.sides]
        across = min(widths) if narrowest else max(widths)
        return (across, along) if self.axis else (along, across)

    @property
    def inner_cuts(self) -> int:
        """One between neighbours, and one for each member that is narrower than the block."""
        across = self.extents()[1 - self.axis]
        return len(self.sides) - 1 + sum(side[1 - self.axis] < across for side in self.sides)

    def fits(self, length: int, width: int) -> bool:
        along, across = self.extents()
        return (along <= length and across <= width) or (self.turns and across <= length and along <= width)

    def spots(self, x: int, y: int, turned: bool) -> Iterator[Spot]:
        """Where the members lie if the block lies here."""
        for member, (length, width) in zip(self.members, self.sides, strict=True):
            yield Spot(member, x, y, turned)
            x, y = (x, y + width) if self.axis else (x + length, y)


@exactly
def blocks_of(grid: Grid) -> list[PartBlock]:
    """In the order of the problem's parts. A group stands where its first member does."""
    problem, blocks = grid.problem, []
    index_of = {part.id: index for index, part in enumerate(problem.parts)}
    for index, part in enumerate(problem.parts):
        group = problem.group_by_part.get(part.id)
        if group is not None and part.id != group.parts[0]:
            continue
        members = (index,) if group is None else tuple(index_of[member] for member in group.parts)
        parts = [problem.parts[member] for member in members]
        limits = [limit for limit in map(problem.most_of, parts) if limit is not None]
        block = PartBlock(
            members=members,
            sides=tuple(grid.parts[member] for member in members),
            axis=int(group is not None and group.along == "width"),
            turns=group is None and len(grid.shapes(index)) > 1,
            quantity=part.quantity,
            most=min(limits, default=PLENTY),
            priority=max(member.priority for member in parts),
            value=sum((member.value for member in parts), ZERO),
            size=sum((member.size for member in parts), ZERO),
        )
        blocks.append(block)
    return blocks
