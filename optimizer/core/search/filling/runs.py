"""The next layout of a plan, made for a chosen run length.

Run length comes first because it decides the setups: a layout that is cut 12 times may hold only a twelfth of what
is still wanted of each part, and earns a bonus for every part that it finishes.
"""

from math import ceil

from ...chance import below, uniform
from ...kernels import Ints, inner
from ...layout import PART, Offer
from ..model.draft import Draft, copy_layout
from ..model.order import Order, fits, some_stock
from .lots import Generator, finishing_bonus, generate, offer_for_run
from .wanted import Style, Wanted


@inner
def stock_for(order: Order, draft: Draft, part: int, first: int) -> int:
    """The next stock from `first` on that is still there and takes the part, or -1."""
    for step in range(len(order.supply)):
        stock = (first + step) % len(order.supply)
        if draft.used[stock] < order.supply[stock] and fits(order, part, stock):
            return stock
    return -1


@inner
def next_layout(
    fill: Generator,
    order: Order,
    draft: Draft,
    offer: Offer,
    wanted: Wanted,
    listed: int,
    style: Style,
    load: float,
    layouts_allowed: int,
) -> bool:
    """Try a few stock sizes and run lengths, and keep the layout that gains most for its cost.

    It lies in the draft's first free slot, not booked. False if a part that was drawn has no stock left.
    """
    slot, dice, best = draft.layouts[0], offer.dice, 0.0
    for attempt in range(style.tries):
        lead = wanted.parts[below(dice, min(listed, style.window // 4))]
        thrifty = attempt == 0 and (style.tries > 1 or uniform(dice) < 0.7)
        stock = stock_for(order, draft, lead, 0 if thrifty else some_stock(order, dice))
        if stock < 0:
            return best > 0
        run = 1
        if style.setup > 0 or (attempt > 0 and uniform(dice) < 0.4):
            run = _run_length(order, draft, wanted, lead, stock, load, layouts_allowed, dice)
        enough = order.stock_size[stock] * (0.8 + 1.2 * uniform(dice))
        while True:
            # A long run can use few parts, perhaps too few to fill the stock.
            lots, offered = offer_for_run(order, draft, offer, wanted, listed, style, stock, run)
            if run == 1 or offered >= enough or offered * run >= 0.5 * load:
                break
            need = order.need[lead] - draft.made[lead]
            run = max(1, min(int(run * 0.8), need // (need // run + 1)))
        if generate(fill, order, draft, slot + 1, stock, offer, lots, style.effort) > 0:
            merit = _settle_count(order, draft, slot + 1, wanted, style, run, dice)
            if merit > best:
                best = merit
                copy_layout(draft, slot + 1, draft, slot)
    return best > 0


@inner
def _run_length(
    order: Order,
    draft: Draft,
    wanted: Wanted,
    lead: int,
    stock: int,
    load: float,
    layouts_allowed: int,
    dice: Ints,
) -> int:
    """A run length at which the lead part can still be cut: mostly one that finishes it."""
    need, room = order.need[lead] - draft.made[lead], order.most[lead] - draft.made[lead]
    pieces_left = load / order.stock_size[stock]
    roll = uniform(dice)
    if roll < 0.15 and wanted.hints[0] > 0:
        run = wanted.hints[below(dice, len(wanted.hints))]
    elif roll < 0.35:
        least_share = 1 / layouts_allowed
        run = ceil(pieces_left * (least_share + (1 - least_share) * uniform(dice) ** 2))
    else:
        fewest = max(1, int(need / (pieces_left + 1)))
        most = max(fewest, min(need, order.knives, int(order.stock_size[stock] / order.size[lead])))
        copies = fewest + int((min(most - fewest, 3 + fewest) + 1) * uniform(dice) ** 2)
        run = (need + copies - 1) // copies
        if run * copies > room:
            run = need // copies
    return max(1, min(run, room, order.supply[stock] - draft.used[stock]))


@inner
def _settle_count(order: Order, draft: Draft, slot: int, wanted: Wanted, style: Style, run: int, dice: Ints) -> float:
    """Give the layout the count, among those that use up one of its parts, that gains most for its cost."""
    rows, tally, stock = draft.rows[slot], wanted.tally, draft.stock[slot]
    # The next slot's rows are free to hold each different part and its copies.
    contents = draft.rows[slot + 1]
    distinct, longest = 0, order.supply[stock] - draft.used[stock]
    for row in range(draft.parts_on[slot]):
        tally[rows[row, PART]] += 1
    for row in range(draft.parts_on[slot]):
        part = rows[row, PART]
        if tally[part]:
            contents[distinct, 0], contents[distinct, 1] = part, tally[part]
            longest = min(longest, (order.most[part] - draft.made[part]) // tally[part])
            distinct, tally[part] = distinct + 1, 0
    best, price = 0.0, order.stock_size[stock] if style.rationed else order.price[stock]
    for candidate in range(2 * min(distinct, 12) if style.setup == 0 or uniform(dice) < 0.8 else 1):
        need, copies = order.need[contents[candidate // 2, 0]], contents[candidate // 2, 1]
        need -= draft.made[contents[candidate // 2, 0]]
        count = max(1, min(longest, (need + (copies - 1) * (candidate % 2)) // copies if candidate else run))
        gain = 0.0
        for index in range(distinct):
            part = contents[index, 0]
            need, cut = order.need[part] - draft.made[part], count * contents[index, 1]
            gain += min(need, cut) * wanted.extra[part]
            gain += max(0, min(order.required[part] - draft.made[part], cut)) * wanted.guide[part]
            gain += finishing_bonus(order, style, part, stock) if cut >= need else 0.0
        merit = gain / (count * price + style.setup + 1e-9 * price)
        if merit > best:
            best, draft.run[slot] = merit, count
    return best
