"""The next layout of a plan, made for a chosen run length.

Run length comes first because it decides the setups: a layout that is cut 12 times may hold only a twelfth of what
is still wanted of each part, and earns a bonus for every part that it finishes.
"""

from math import ceil
from typing import NamedTuple

from ...chance import below, uniform
from ...kernels import Ints, inner
from ...layout import PART, PartOffer
from ..model.draft import GridDraft, copy_layout
from ..model.order import GridOrder, fits, some_stock
from ..rules.fitting import lay_alone
from ..rules.sawing import waste_over
from .offering import OFFERING, Generator, finishing_bonus, generate, offer_for_run
from .wanted import SAME_RUN, Style, Wanted

# The columns of the list of a layout's different parts.
HELD_PART, HELD_COPIES = range(2)


class RunTuning(NamedTuple):
    """Long runs save setups, and short ones leave more parts to fill the stock with."""

    thrifty: float = 0.7  # the chance that a single try takes the most economical stock
    long_without_setups: float = 0.4  # the chance that a later try is a long run although setups are free
    least_offered: float = 0.8  # a run is shortened until the parts on offer would fill this much of the stock,
    more_offered: float = 1.2  # and at random up to this much more,
    enough_of_load: float = 0.5  # or until it could cut this share of all that is wanted
    shortening: float = 0.8
    hinted: float = 0.15  # a roll below this takes a run length that served before,
    by_load: float = 0.35  # and one below this a share of the stock that is still needed; the others finish a part
    more_copies: int = 3  # of that part on the layout, beyond twice the fewest
    whole_books: float = 0.5  # where cuts have a price, the chance that a run is shortened to full books
    too_wasteful: float = 0.1  # the share of its merit that a layout keeps if it passes max_waste
    recount: float = 0.8  # with setups, the chance that other counts are tried for a finished layout
    parts_recounted: int = 12  # each gives two counts: just short of its need, and just enough


TUNING = RunTuning()


@inner
def stock_for(order: GridOrder, draft: GridDraft, part: int, first: int) -> int:
    """The next stock from `first` on that is still there and takes the part, or -1."""
    for step in range(len(order.supply)):
        stock = (first + step) % len(order.supply)
        if draft.used[stock] >= order.supply[stock] or not fits(order, part, stock):
            continue
        if not order.rules.awkward or lay_alone(order, draft, draft.in_use[0] + 2, part, stock, 0):
            return stock
    return -1


@inner
def next_layout(
    fill: Generator,
    order: GridOrder,
    draft: GridDraft,
    offer: PartOffer,
    wanted: Wanted,
    listed: int,
    style: Style,
    load: float,
    layouts_allowed: int,
) -> bool:
    """Try a few stock sizes and run lengths, and keep the layout that gains most for its cost.

    It lies in the draft's first free place, not yet in the totals. False if a part that was drawn has no stock left.
    """
    layout, rng, best = draft.in_use[0], offer.rng, 0.0
    for attempt in range(style.tries):
        lead = wanted.parts[below(rng, min(listed, style.window // OFFERING.head_one_in))]
        thrifty = attempt == 0 and (style.tries > 1 or uniform(rng) < TUNING.thrifty)
        stock = stock_for(order, draft, lead, 0 if thrifty else some_stock(order, rng))
        if stock < 0:
            return best > 0
        run = 1
        if style.setup > 0 or (attempt > 0 and uniform(rng) < TUNING.long_without_setups):
            run = _run_length(order, draft, wanted, lead, stock, load, layouts_allowed, rng)
        enough = order.stock_size[stock] * (TUNING.least_offered + TUNING.more_offered * uniform(rng))
        while True:
            # A long run can use few parts, perhaps too few to fill the stock.
            items, offered = offer_for_run(order, draft, offer, wanted, listed, style, stock, run)
            if run == 1 or offered >= enough or offered * run >= TUNING.enough_of_load * load:
                break
            need = order.need[lead] - draft.made[lead]
            run = max(1, min(int(run * TUNING.shortening), need // (need // run + 1)))
        placed = generate(fill, order, draft, layout + 1, stock, offer, items, style.effort) > 0
        if placed or (order.rules.awkward and lay_alone(order, draft, layout + 1, lead, stock, 0)):
            merit = _settle_count(order, draft, layout + 1, wanted, style, run, rng)
            if waste_over(order, draft, layout + 1) > 0:
                merit *= TUNING.too_wasteful
            if merit > best:
                best = merit
                copy_layout(draft, layout + 1, draft, layout)
    return best > 0


@inner
def _run_length(
    order: GridOrder,
    draft: GridDraft,
    wanted: Wanted,
    lead: int,
    stock: int,
    load: float,
    layouts_allowed: int,
    rng: Ints,
) -> int:
    """A run length at which the lead part can still be cut: mostly one that finishes it."""
    need, room = order.need[lead] - draft.made[lead], order.most[lead] - draft.made[lead]
    pieces_left = load / order.stock_size[stock]
    roll = uniform(rng)
    if roll < TUNING.hinted and wanted.hints[SAME_RUN] > 0:
        run = wanted.hints[below(rng, len(wanted.hints))]
    elif roll < TUNING.by_load:
        least_share = 1 / layouts_allowed
        run = ceil(pieces_left * (least_share + (1 - least_share) * uniform(rng) ** 2))
    else:
        fewest = max(1, int(need / (pieces_left + 1)))
        most = max(fewest, min(need, order.rules.knives, int(order.stock_size[stock] / order.size[lead])))
        copies = fewest + int((min(most - fewest, TUNING.more_copies + fewest) + 1) * uniform(rng) ** 2)
        run = (need + copies - 1) // copies
        if run * copies > room:
            run = need // copies
    book = order.tariff.book
    if order.tariff.priced and 1 < book < run and uniform(rng) < TUNING.whole_books:
        run -= run % book
    return max(1, min(run, room, order.supply[stock] - draft.used[stock]))


@inner
def _settle_count(
    order: GridOrder, draft: GridDraft, layout: int, wanted: Wanted, style: Style, run: int, rng: Ints
) -> float:
    """Give the layout the count, among those that use up one of its parts, that gains most for its cost."""
    rows, tally, stock = draft.rows[layout], wanted.tally, draft.stock[layout]
    # The next layout's rows are free to hold each different part and its copies.
    contents = draft.rows[layout + 1]
    distinct, longest = 0, order.supply[stock] - draft.used[stock]
    for row in range(draft.parts_on[layout]):
        tally[rows[row, PART]] += 1
    for row in range(draft.parts_on[layout]):
        part = rows[row, PART]
        if tally[part]:
            contents[distinct, HELD_PART], contents[distinct, HELD_COPIES] = part, tally[part]
            longest = min(longest, (order.most[part] - draft.made[part]) // tally[part])
            distinct, tally[part] = distinct + 1, 0
    best, price = 0.0, order.stock_size[stock] if style.scarce else order.price[stock]
    candidates = 1
    if style.setup == 0 or uniform(rng) < TUNING.recount:
        candidates = 2 * min(distinct, TUNING.parts_recounted)
    for candidate in range(candidates):
        need, copies = order.need[contents[candidate // 2, HELD_PART]], contents[candidate // 2, HELD_COPIES]
        need -= draft.made[contents[candidate // 2, HELD_PART]]
        count = max(1, min(longest, (need + (copies - 1) * (candidate % 2)) // copies if candidate else run))
        gain = 0.0
        for index in range(distinct):
            part = contents[index, HELD_PART]
            need, cut = order.need[part] - draft.made[part], count * contents[index, HELD_COPIES]
            gain += min(need, cut) * wanted.extra[part]
            gain += max(0, min(order.required[part] - draft.made[part], cut)) * wanted.guide[part]
            gain += finishing_bonus(order, style, part, stock) if cut >= need else 0.0
        merit = gain / (count * price + style.setup + 1e-9 * price)
        if merit > best:
            best, draft.run[layout] = merit, count
    return best
