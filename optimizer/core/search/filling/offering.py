"""Puts wanted parts on offer to a generator, and takes the layout that it makes of them."""

from collections.abc import Callable
from typing import NamedTuple

from ...chance import below, uniform
from ...kernels import inner
from ...layout import FREE, LEVEL, PART, TURNED, PartOffer
from ..model.draft import GridDraft
from ..model.order import GridOrder
from ..rules.fitting import mend
from .wanted import Style, Wanted

Generator = Callable[..., int]

# The copies that a run needs in full, the one that it needs in part, and the optional ones.
ITEMS_PER_PART = 3


class OfferTuning(NamedTuple):
    """What a generator is shown, and what it is paid for."""

    least_bonus: float = 0.15  # in setups, for finishing even the smallest part; more saves setups and costs stock
    head_one_in: int = 4  # this part of the window takes the first parts of the list, and the rest a sample


OFFERING = OfferTuning()


def items_needed(order: GridOrder, window: int) -> int:
    """The size of an offer that can hold a window of parts."""
    return ITEMS_PER_PART * (min(window, len(order.need)) + 1)


@inner
def offer_item(order: GridOrder, offer: PartOffer, items: int, part: int, copies: int, value: float) -> int:
    """Append an item of the part, unless it has no copies. Gives the number of items."""
    if copies <= 0:
        return items
    offer.part[items], offer.copies[items], offer.value[items] = part, copies, value
    offer.length[items], offer.width[items], offer.turns[items] = (
        order.length[part],
        order.width[part],
        order.turns[part],
    )
    return items + 1


@inner
def generate(
    fill: Generator,
    order: GridOrder,
    draft: GridDraft,
    layout: int,
    stock: int,
    offer: PartOffer,
    items: int,
    effort: int,
) -> int:
    """Put a layout of the offered items into the draft. Gives the number of its parts."""
    rows = draft.rows[layout]
    length, width = order.stock_length[stock], order.stock_width[stock]
    placed = fill(offer, items, length, width, order.rules, effort, rows)
    for row in range(placed):
        rows[row, PART] = offer.part[rows[row, PART]]
    draft.stock[layout], draft.parts_on[layout] = stock, placed
    if order.rules.awkward:
        if width == 1 and rows[0, LEVEL] != FREE and order.first_defect[stock + 1] > order.first_defect[stock]:
            # On a bar the order of the parts decides whether they find room between its defects.
            for row in range(1, placed):
                other = below(offer.rng, row + 1)
                for column in (PART, TURNED):
                    rows[row, column], rows[other, column] = rows[other, column], rows[row, column]
        mend(order, draft, layout)
    return draft.parts_on[layout]


@inner
def finishing_bonus(order: GridOrder, style: Style, part: int, stock: int) -> float:
    """What finishing the part is worth: the share of a later setup that it would have taken up."""
    return style.bonus * style.setup * (OFFERING.least_bonus + order.size[part] / order.stock_size[stock])


@inner
def offer_for_run(
    order: GridOrder,
    draft: GridDraft,
    offer: PartOffer,
    wanted: Wanted,
    listed: int,
    style: Style,
    stock: int,
    run: int,
) -> tuple[int, float]:
    """Offer the copies that a run can use in full, and one more at its lesser worth where surplus is allowed.

    Gives the number of items and their total size.
    """
    items, offered, index, head = 0, 0.0, 0, style.window // OFFERING.head_one_in
    stride = max(1.0, (listed - head) / (style.window - head))
    while index < listed and items + ITEMS_PER_PART <= len(offer.part):
        part = wanted.parts[index]
        need, required = order.need[part] - draft.made[part], max(0, order.required[part] - draft.made[part])
        copies = (need + run - 1) // run
        bonus = finishing_bonus(order, style, part, stock) / copies
        if copies * order.size[part] > order.stock_size[stock]:
            bonus = 0.0
        if copies * run > order.most[part] - draft.made[part]:
            copies, bonus = need // run, 0.0
        offered += copies * order.size[part]
        base, whole = bonus + min(run, need) * wanted.extra[part], min(copies, required // run)
        partly = int(copies > whole and required % run > 0)
        items = offer_item(order, offer, items, part, whole, base + run * wanted.guide[part])
        items = offer_item(order, offer, items, part, partly, base + required % run * wanted.guide[part])
        items = offer_item(order, offer, items, part, copies - whole - partly, base)
        index += 1 if index < head or stride == 1 else 1 + int(2 * (stride - 1) * uniform(offer.rng) + 0.5)
    return items, offered
