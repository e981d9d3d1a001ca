"""Fills a bar that would pass max_waste with further parts, as far as their tolerances allow."""

from ...kernels import inner
from ...layout import PART, PartOffer, write_row
from ..model.draft import GridDraft, add_to_totals
from ..model.order import PLENTY, GridOrder
from ..rules.fitting import mend
from .offering import Generator, offer_item
from .wanted import Wanted


@inner
def top_up(
    fill: Generator,
    order: GridOrder,
    draft: GridDraft,
    layout: int,
    offer: PartOffer,
    wanted: Wanted,
    listed: int,
    effort: int,
) -> None:
    """The layout is in the totals, and the one after it is free. Under max_open_stacks only listed parts are added."""
    run, rows, added = draft.run[layout], draft.rows[layout], draft.rows[layout + 1]
    room, items, any_part = order.stock_length[draft.stock[layout]], 0, order.rules.open_stacks == PLENTY
    for row in range(draft.parts_on[layout]):
        room -= order.length[rows[row, PART]]
    for index in range(len(order.need) if any_part else listed):
        part = index if any_part else wanted.parts[index]
        if items < len(offer.part) and order.length[part] <= room:
            copies = min((order.most[part] - draft.made[part]) // run, order.rules.knives)
            items = offer_item(order, offer, items, part, copies, order.size[part])
    placed = fill(offer, items, room, 1, order.rules, effort, added)
    add_to_totals(draft, layout, -run)
    for row in range(min(placed, order.rules.knives - draft.parts_on[layout])):
        write_row(rows, draft.parts_on[layout], offer.part[added[row, PART]], 0, 1)
        draft.parts_on[layout] += 1
    if order.rules.awkward:
        mend(order, draft, layout)
    add_to_totals(draft, layout, run)
