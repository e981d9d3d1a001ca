"""max_open_stacks for whole plans: an order of cutting in which few parts are begun and not finished."""

from itertools import accumulate
from operator import or_

import numpy as np

from ...layout import PART
from ..model.order import MEMBERS, PLENTY, GridOrder
from ..model.plan import GridPlan

# Looking for an order takes time by the square of the layouts. A larger plan must come in order.
MOST_LAYOUTS_ORDERED = 300
# Layouts looked at, besides two passes without a wrong turn. It is enough to try every order of eight layouts.
PATIENCE = 2500


def in_cutting_order(order: GridOrder, plan: GridPlan) -> GridPlan | None:
    """The plan in an order that keeps the limit, or None if none is found."""
    limit = order.rules.open_stacks
    if limit == PLENTY:
        return plan
    stacks = _stacks_of(order, plan)
    begun, to_come = accumulate(stacks, or_), reversed(list(accumulate(reversed(stacks), or_)))
    if all((before & after).bit_count() <= limit for before, after in zip(begun, to_come, strict=True)):
        return plan
    sequence = sequence_within(stacks, limit)
    if sequence is None:
        return None
    layouts = list(plan)
    return GridPlan.of([layouts[layout] for layout in sequence])


def sequence_within(stacks: list[int], limit: int) -> list[int] | None:
    """The indexes of layouts, each given by a bit for each of its stacks, in an order that keeps the limit."""
    if len(stacks) > MOST_LAYOUTS_ORDERED:
        return None
    return _Sequencing(stacks, limit).rest(tuple(range(len(stacks))), 0)


def _stacks_of(order: GridOrder, plan: GridPlan) -> list[int]:
    """For each layout, a bit for each stack that it adds to. Every member of a group has its own."""
    members = order.blocks[:, MEMBERS]
    first_bit, widths = (np.cumsum(members) - members).tolist(), members.tolist()
    return [
        sum(((1 << widths[part]) - 1) << first_bit[part] for part in set(rows[:, PART].tolist())) for _, _, rows in plan
    ]


class _Sequencing:
    """Depth first, and always to the layout that opens the fewest stacks."""

    def __init__(self, stacks: list[int], limit: int) -> None:
        self._stacks, self._limit = stacks, limit
        self._patience = PATIENCE + len(stacks) ** 2
        self._dead_ends: set[tuple[int, ...]] = set()

    def rest(self, waiting: tuple[int, ...], begun: int) -> list[int] | None:
        if not waiting:
            return []
        if waiting in self._dead_ends:
            return None
        self._patience -= len(waiting)
        still_open = 0
        for layout in waiting:
            still_open |= begun & self._stacks[layout]
        for stacks, layout in sorted(((still_open | self._stacks[layout]).bit_count(), layout) for layout in waiting):
            if stacks > self._limit or self._patience < 0:
                break
            following = self.rest(tuple(other for other in waiting if other != layout), begun | self._stacks[layout])
            if following is not None:
                return [layout, *following]
            if stacks == still_open.bit_count():
                # It opened nothing, so no other choice can do better.
                break
        self._dead_ends.add(waiting)
        return None
