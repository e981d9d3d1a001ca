"""Whose each copy of a part is, in the order of cutting. The labels and the guide must agree on it."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from .captions import Allocation, Setup


class Stretch(NamedTuple):
    """Copies that follow one another. With no `allocation` they are surplus, unless they are `spoiled`."""

    allocation: Allocation | None
    quantity: int
    spoiled: bool = False


def stretches(setup: Setup, part: str, per_piece: int, allocations: Sequence[Allocation]) -> Iterator[Stretch]:
    """A report does not place a spoiled part, so those count as the last of the pieces that are cut."""
    spoiled = setup.spoiled.get(part, 0)
    surplus = per_piece * setup.count - spoiled - sum(one.quantity for one in allocations)
    good = [*(Stretch(one, one.quantity) for one in allocations), Stretch(None, max(0, surplus))]
    ahead = per_piece * setup.count_done - spoiled
    for stretch in good:
        if spoiled and ahead <= stretch.quantity:
            yield stretch._replace(quantity=ahead)
            yield Stretch(None, spoiled, spoiled=True)
            yield stretch._replace(quantity=stretch.quantity - ahead)
            spoiled = 0
        else:
            yield stretch
            ahead -= stretch.quantity
