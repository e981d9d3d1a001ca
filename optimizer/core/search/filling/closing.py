"""The last layout of a plan: one that finishes everything that is still wanted."""

from math import ceil
from typing import NamedTuple

from ...chance import below, uniform
from ...kernels import inner
from ...layout import PartOffer
from ..model.draft import GridDraft, copy_layout
from ..model.order import GridOrder
from .offering import Generator, generate, offer_item
from .wanted import Wanted


class ClosingTuning(NamedTuple):
    """The chance of saving a setup against the time that is lost when no layout can finish the plan."""

    stock_tried: int = 12
    run_lengths_tried: int = 40
    failures: int = 3  # of the generator, for one stock
    topping_up: float = 0.5  # the chance that a bar may pass max_waste here, in the hope that surplus will fill it


TUNING = ClosingTuning()


@inner
def close(
    fill: Generator,
    order: GridOrder,
    draft: GridDraft,
    offer: PartOffer,
    wanted: Wanted,
    listed: int,
    effort: int,
    load: float,
    one_of_each: float,
    limit: float,
) -> bool:
    """Look for the cheapest single layout that finishes every listed part, at a stock cost within the limit.

    A run length fixes the copies of each part, so only those lengths are tried at which some part needs one fewer.
    `load` is the size of all that is wanted. A layout that is found lies in the draft's first free place, and is not
    yet in the totals.
    """
    layout, found, kinds = draft.in_use[0], False, len(order.supply)
    if listed > min(order.rules.knives, len(offer.part)):
        return False
    for attempt in range(min(kinds, TUNING.stock_tried)):
        stock = attempt if kinds <= TUNING.stock_tried or attempt == 0 else below(offer.rng, kinds)
        if one_of_each > order.stock_size[stock] * (1 + 1e-12):
            continue
        run, failures = max(1, ceil(load / order.stock_size[stock] - 1e-9)), 0
        for _ in range(TUNING.run_lengths_tried):
            if run * order.price[stock] > limit or run > order.supply[stock] - draft.used[stock]:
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
                offer_item(order, offer, index, part, copies, order.size[part])
            if covered < order.least_fill[stock] and uniform(offer.rng) > TUNING.topping_up:
                allowed = False
            if allowed and pieces <= order.rules.knives and covered <= order.stock_size[stock] * (1 + 1e-12):
                if generate(fill, order, draft, layout + 1, stock, offer, listed, effort) == pieces:
                    draft.run[layout + 1], limit, found = run, run * order.price[stock] * (1 - 1e-9), True
                    copy_layout(draft, layout + 1, draft, layout)
                    break
                failures += 1
            if longer == 0 or failures == TUNING.failures:
                break
            run = longer
    return found
