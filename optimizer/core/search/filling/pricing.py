"""Finds layouts that are worth more than their stock at the LP's prices."""

from ...chance import uniform
from ...kernels import Floats, kernel
from ...layout import PART, Offer
from ..model.draft import Draft
from ..model.order import Order
from .lots import Generator, generate, offer_lot

# After a layout is found its parts are made less attractive, so that the next one complements it.
DAMPING = 0.8


@kernel
def price_layouts(
    fill: Generator,
    order: Order,
    draft: Draft,
    offer: Offer,
    prices: Floats,
    damped: Floats,
    stock: int,
    threshold: float,
    attempts: int,
    effort: int,
) -> float:
    """Append to the draft the layouts of one stock that pass the threshold. Gives the greatest worth seen.

    The first attempt uses the prices as they are, and offers every part if the offer has room for all.
    """
    greatest, parts = 0.0, len(prices)
    for attempt in range(attempts):
        lots = 0
        for part in range(parts):
            damped[part] = damped[part] + 0.1 * (prices[part] - damped[part]) if attempt else prices[part]
            chosen = uniform(offer.dice) * (parts - part) < len(offer.part) - lots
            if chosen and prices[part] > 0:
                value = damped[part] * (1 + 0.02 * uniform(offer.dice) * (attempt > 0))
                lots = offer_lot(order, offer, lots, part, order.need[part], value)
        slot, worth = draft.layouts[0], 0.0
        for row in range(generate(fill, order, draft, slot, stock, offer, lots, effort)):
            worth += prices[draft.rows[slot, row, PART]]
            damped[draft.rows[slot, row, PART]] *= DAMPING
        greatest = max(greatest, worth)
        if worth > threshold and slot + 1 < len(draft.run):
            draft.run[slot], draft.layouts[0] = 1, slot + 1
    return greatest
