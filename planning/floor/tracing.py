"""Which lots the parts of a run were cut from."""

from collections import Counter, deque
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from planning.events.orders import Share


class Source(NamedTuple):
    sku: str
    lot: str


class RunLots(NamedTuple):
    """Parts by where they came from: each delivered share with its own, and the surplus by part."""

    delivered: list[tuple[Share, Counter[Source]]]
    surplus: dict[str, Counter[Source]]


def lots_of_parts(
    pieces: Counter[Source], delivered: Sequence[Share], surplus: Mapping[str, int], spoiled: Mapping[str, int]
) -> RunLots:
    """`pieces` are those that the run cut, oldest first.

    The first piece's parts go to the first order. A report does not place a spoiled part, so it counts as the last.
    """
    made = Counter(surplus) + Counter(spoiled)
    for share in delivered:
        made[share.part] += share.quantity
    piles = {
        part: deque((source, count * copies // pieces.total()) for source, count in pieces.items())
        for part, copies in made.items()
    }
    return RunLots(
        [(share, Counter(dict(_take(piles[share.part], share.quantity)))) for share in delivered],
        {part: Counter(dict(_take(piles[part], quantity))) for part, quantity in surplus.items()},
    )


def _take(pile: deque[tuple[Source, int]], parts: int) -> Iterator[tuple[Source, int]]:
    while parts:
        source, held = pile.popleft()
        yield source, min(parts, held)
        if held > parts:
            pile.appendleft((source, held - parts))
        parts = max(0, parts - held)
