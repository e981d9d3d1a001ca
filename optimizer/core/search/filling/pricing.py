"""Finds layouts that are worth more than their stock at the LP's prices."""

from typing import NamedTuple

from ...chance import uniform
from ...kernels import Floats, kernel
from ...layout import PART, PartOffer
from ..model.draft import GridDraft
from ..model.order import GridOrder
from .offering import Generator, generate, offer_item


class PricingTuning(NamedTuple):
    """Varied layouts, which let the LP take long steps, against the most valuable ones."""

    damping: float = 0.8  # a layout's parts keep this share of their price, so that the next layout complements it
    recovery: float = 0.1  # the share of the damping that wears off with each attempt
    noise: float = 0.02


TUNING = PricingTuning()


@kernel
def price_layouts(
    fill: Generator,
    order: GridOrder,
    draft: GridDraft,
    offer: PartOffer,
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
        items = 0
        for part in range(parts):
            damped[part] = damped[part] + TUNING.recovery * (prices[part] - damped[part]) if attempt else prices[part]
            chosen = uniform(offer.rng) * (parts - part) < len(offer.part) - items
            if chosen and prices[part] > 0:
                noise = TUNING.noise if attempt > 0 else 0.0
                value = damped[part] * (1 + noise * uniform(offer.rng))
                items = offer_item(order, offer, items, part, order.need[part], value)
        layout, worth = draft.in_use[0], 0.0
        for row in range(generate(fill, order, draft, layout, stock, offer, items, effort)):
            worth += prices[draft.rows[layout, row, PART]]
            damped[draft.rows[layout, row, PART]] *= TUNING.damping
        greatest = max(greatest, worth)
        if worth > threshold and layout + 1 < len(draft.run):
            draft.run[layout], draft.in_use[0] = 1, layout + 1
    return greatest
