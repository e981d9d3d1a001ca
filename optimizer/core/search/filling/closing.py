"""The last layout of a plan: one that finishes everything that is still wanted."""

from math import ceil

from ...chance import below
from ...kernels import inner
from ...layout import Offer
from ..model.draft import Draft, copy_layout
from ..model.order import Order
from .lots import Generator, generate, offer_lot
from .wanted import Wanted

STOCK_TRIED_TO_CLOSE = 12
RUN_LENGTHS_TRIED_TO_CLOSE = 40


@inner
def close(
    fill: Generator,
    order: Order,
    draft: Draft,
    offer: Offer,
    wanted: Wanted,
    listed: int,
    effort: int,
    load: float,
    one_of_each: float,
    limit: float,
) -> bool:
    """Look for the cheapest single layout that finishes every listed part, at a stock cost within the limit.

    A run length fixes the copies of each part, so only those lengths are tried at which some part needs one fewer.
    `load` is the size of all that is wanted. A layout that is found lies in the draft's first free slot, not booked.
    """
    slot, found, kinds = draft.layouts[0], False, len(order.supply)
    for attempt in range(min(kinds, STOCK_TRIED_TO_CLOSE) if listed <= min(order.knives, len(offer.part)) else 0):
        stock = attempt if kinds <= STOCK_TRIED_TO_CLOSE or attempt == 0 else below(offer.dice, kinds)
        run, failures = max(1, ceil(load / order.stock_size[stock] - 1e-9)), 0
        for _ in range(RUN_LENGTHS_TRIED_TO_CLOSE if one_of_each <= order.stock_size[stock] * (1 + 1e-12) else 0):
            if run * order.price[stock] > limit or run > order.supply[stock] - draft.used[stock] or failures == 3:
                break
            covered, pieces, allowed, longer = 0.0, 0, True, 0
            for index in range(listed):
                part = wanted.parts[index]
                need = order.need[part] - draft.made[part]
                copies = (need + run - 1) // run
                covered, pieces = covered + copies * order.size[part], pieces + copies
                allowed &= copies * run <= order.most[part] - draft.made[part]
                if copies > 1:
                    saves_a_copy = (need + copies - 2) // (copies - 1)
                    longer = saves_a_copy if longer == 0 else min(longer, saves_a_copy)
                offer_lot(order, offer, index, part, copies, order.size[part])
            if allowed and pieces <= order.knives and covered <= order.stock_size[stock] * (1 + 1e-12):
                if generate(fill, order, draft, slot + 1, stock, offer, listed, effort) == pieces:
                    draft.run[slot + 1], limit, found = run, run * order.price[stock] * (1 - 1e-9), True
                    copy_layout(draft, slot + 1, draft, slot)
                    break
                failures += 1
            if longer == 0:
                break
            run = longer
    return found
