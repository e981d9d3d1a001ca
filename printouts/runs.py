"""A pattern as a machine's file needs it: runs of stock in which each placement is one kind of piece.

Lines of one cut size share a part, yet may differ in their bands or angles. A person sorts that out by the labels. A
machine takes one description for each place in a pattern, so the pattern is divided where the description changes.
"""

from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from .captions import Allocation
from .details import NO_DETAILS
from .plan import PartPurpose, PrintedPlan, shape_only
from .wording import one_line


class Stack(NamedTuple):
    """The pieces that one placement gives in one run. `lines` are their orders and lines; surplus has none."""

    purpose: PartPurpose
    lines: tuple[tuple[str, str], ...]

    @property
    def orders(self) -> str:
        return one_line(" ".join(f"{order}/{line}" for order, line in self.lines))


class StockRun(NamedTuple):
    """So many pieces of stock, with a stack for each of the pattern's placements."""

    pieces: int
    stacks: tuple[Stack, ...]


class _Share(NamedTuple):
    """An allocation gets a placement's pieces from `first` up to `end`. None is for no order."""

    first: int
    end: int
    allocation: Allocation | None


def runs_of(plan: PrintedPlan, index: int) -> Iterator[StockRun]:
    """Without books, every change of line starts a run. With them only a change of shape does, to keep them whole."""
    pattern = plan.solution.patterns[index]
    shares = _shares_by_placement(plan, index)
    breaks = {0, pattern.count}
    for placement, own in zip(pattern.placements, shares, strict=True):
        for share, following in pairwise(own):
            one, other = (_shape(plan.purpose_of(placement.part, each.allocation)) for each in (share, following))
            if plan.problem.book == 1 or one != other:
                breaks.add(following.first)
    for first, end in pairwise(sorted(breaks)):
        stacks = (
            _stack(plan, placement.part, [share.allocation for share in own if share.first < end and first < share.end])
            for placement, own in zip(pattern.placements, shares, strict=True)
        )
        yield StockRun(end - first, tuple(stacks))


def _shares_by_placement(plan: PrintedPlan, index: int) -> list[list[_Share]]:
    """Each line fills one placement's stack before it begins the next, so that few stacks are mixed."""
    pattern, places = plan.solution.patterns[index], defaultdict(list)
    for place, placement in enumerate(pattern.placements):
        places[placement.part].append(place)
    shares: list[list[_Share]] = [[] for _ in pattern.placements]
    for part, own in places.items():
        dealt, pieces = 0, len(own) * pattern.count
        for allocation in (*plan.allocations.get((index, part), ()), None):
            end = pieces if allocation is None else min(pieces, dealt + allocation.quantity)
            while dealt < end:
                stack, first = divmod(dealt, pattern.count)
                taken = min(end - dealt, pattern.count - first)
                shares[own[stack]].append(_Share(first, first + taken, allocation))
                dealt += taken
    return shares


def _shape(purpose: PartPurpose) -> PartPurpose:
    shape = shape_only(purpose.details)
    return PartPurpose("", shape, purpose.turned and shape != NO_DETAILS)


def _stack(plan: PrintedPlan, part: str, allocations: list[Allocation | None]) -> Stack:
    first, *others = dict.fromkeys(plan.purpose_of(part, allocation) for allocation in allocations)
    lines = tuple(dict.fromkeys((allocation.order, allocation.line) for allocation in allocations if allocation))
    return Stack(_shape(first)._replace(name=plan.parts[part].name) if others else first, lines)
