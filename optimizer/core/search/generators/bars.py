"""The pattern generator for bars."""

from ...kernels import Ints, pointed_to
from ...knapsack import PACK_INTS, pack
from ...layout import GridRules, PartOffer, write_row

# After a call, offer.ints[PROVEN, 0] says whether no layout is worth more.
TAKE, PROVEN = PACK_INTS, PACK_INTS + 1


@pointed_to
def fill_bar(offer: PartOffer, items: int, length: int, width: int, rules: GridRules, effort: int, rows: Ints) -> int:
    """A knapsack over the items' lengths, written as one row for each piece. Width and stages play no part."""
    take = offer.ints[TAKE]
    _, proven = pack(
        offer.length, offer.value, offer.copies, items, length, rules.knives, effort, take, offer.ints, offer.floats
    )
    offer.ints[PROVEN, 0] = proven
    written = 0
    for item in range(items):
        for _ in range(take[item]):
            write_row(rows, written, item, 0, 1)
            written += 1
    return written
