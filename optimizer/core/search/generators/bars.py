"""The pattern generator for bars."""

from ...kernels import Ints, kernel
from ...knapsack import PACK_INTS, pack
from ...layout import Offer, write_row

# After a call, offer.ints[PROVEN, 0] says whether no layout is worth more.
TAKE, PROVEN = PACK_INTS, PACK_INTS + 1


@kernel
def fill_bar(
    offer: Offer, lots: int, length: int, width: int, knives: int, stages: int, effort: int, rows: Ints
) -> int:
    """A knapsack over the lots' lengths, written as one row for each piece. Width and stages play no part."""
    take = offer.ints[TAKE]
    _, proven = pack(
        offer.length, offer.value, offer.copies, lots, length, knives, effort, take, offer.ints, offer.floats
    )
    offer.ints[PROVEN, 0] = proven
    written = 0
    for lot in range(lots):
        for _ in range(take[lot]):
            write_row(rows, written, lot, 0, 1)
            written += 1
    return written
