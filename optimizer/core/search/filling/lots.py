"""Puts wanted parts on offer to a generator, and takes the layout that it makes of them."""

from collections.abc import Callable

from ...chance import uniform
from ...kernels import inner
from ...layout import PART, Offer
from ..model.draft import Draft
from ..model.order import Order
from .wanted import Style, Wanted

Generator = Callable[..., int]

LOTS_PER_PART = 3


def lots_needed(order: Order, window: int) -> int:
    """The size of an offer that can hold a window of parts."""
    return LOTS_PER_PART * (min(window, len(order.need)) + 1)


@inner
def offer_lot(order: Order, offer: Offer, lots: int, part: int, copies: int, value: float) -> int:
    """Append a lot of the part, unless it has no copies. Gives the number of lots."""
    if copies <= 0:
        return lots
    offer.part[lots], offer.copies[lots], offer.value[lots] = part, copies, value
    offer.length[lots], offer.width[lots], offer.turns[lots] = order.length[part], order.width[part], order.turns[part]
    return lots + 1


@inner
def generate(
    fill: Generator, order: Order, draft: Draft, slot: int, stock: int, offer: Offer, lots: int, effort: int
) -> int:
    """Put a layout of the offered lots into the slot. Gives the number of its parts."""
    rows = draft.rows[slot]
    length, width = order.stock_length[stock], order.stock_width[stock]
    placed = fill(offer, lots, length, width, order.knives, order.stages, effort, rows)
    for row in range(placed):
        rows[row, PART] = offer.part[rows[row, PART]]
    draft.stock[slot], draft.parts_on[slot] = stock, placed
    return placed


@inner
def finishing_bonus(order: Order, style: Style, part: int, stock: int) -> float:
    """What finishing the part is worth: the share of a later setup that it would have taken up."""
    return style.bonus * style.setup * (0.15 + order.size[part] / order.stock_size[stock])


@inner
def offer_for_run(
    order: Order, draft: Draft, offer: Offer, wanted: Wanted, listed: int, style: Style, stock: int, run: int
) -> tuple[int, float]:
    """Offer the copies that a run can use in full, and one more at its lesser worth where surplus is allowed.

    Gives the number of lots and their total size.
    """
    lots, offered, index, head = 0, 0.0, 0, style.window // 4
    stride = max(1.0, (listed - head) / (style.window - head))
    while index < listed and lots + LOTS_PER_PART <= len(offer.part):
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
        lots = offer_lot(order, offer, lots, part, whole, base + run * wanted.guide[part])
        lots = offer_lot(order, offer, lots, part, partly, base + required % run * wanted.guide[part])
        lots = offer_lot(order, offer, lots, part, copies - whole - partly, base)
        index += 1 if index < head or stride == 1 else 1 + int(2 * (stride - 1) * uniform(offer.dice) + 0.5)
    return lots, offered
