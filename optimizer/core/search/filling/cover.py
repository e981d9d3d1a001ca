"""Builds layouts one after another until the wanted parts are covered."""

from math import inf
from typing import NamedTuple

from ...chance import uniform
from ...kernels import inner, kernel
from ...layout import PART, PartOffer
from ..model.draft import GridDraft, add_to_totals, fullness
from ..model.order import GridOrder
from ..rules.sawing import surcharge, waste_over
from .closing import close
from .offering import Generator
from .opening import choose_stacks, within_open_stacks
from .runs import next_layout, stock_for
from .topping import top_up
from .wanted import Style, Wanted

WORKING_LAYOUTS = 3  # past the last layout: the best candidate, the trial, and a list of the trial's parts


class CoverTuning(NamedTuple):
    """Finishing with one layout saves setups, and may waste stock."""

    wary: float = 0.5  # the chance that finishing must compete with what further layouts would cost
    usual_waste: float = 1.03  # further layouts are taken to cost this many times the least


TUNING = CoverTuning()


@inner
def energy(order: GridOrder, draft: GridDraft, layout: int, spread: float) -> float:
    """The layout's cost, plus a little for being neither full nor nearly empty, which points the way to a saving."""
    share = fullness(order, draft, layout)
    stock_cost = draft.run[layout] * order.price[draft.stock[layout]]
    return order.setup + stock_cost * (1 + spread * share * (1 - share)) + surcharge(order, draft, layout)


@kernel
def cover(
    fill: Generator,
    order: GridOrder,
    draft: GridDraft,
    offer: PartOffer,
    wanted: Wanted,
    listed: int,
    style: Style,
    layouts_allowed: int,
    ceiling: float,
) -> float:
    """Append layouts for the listed parts. Gives their energy, or infinity once it cannot stay under the ceiling.

    Each round first tries to finish with one layout, and otherwise adds the most gainful. The draft's totals include
    every layout appended, whatever the result, and no part passes its most nor any stock its supply.
    """
    spent = 0.0
    while True:
        kept, least, load, one_of_each = 0, 0.0, 0.0, 0.0
        for index in range(listed):
            part = wanted.parts[index]
            need = order.need[part] - draft.made[part]
            if need > 0:
                wanted.parts[kept] = part
                kept, least = kept + 1, least + need * wanted.floor[part]
                load, one_of_each = load + need * order.size[part], one_of_each + order.size[part]
        listed, layout = kept, draft.in_use[0]
        if listed == 0:
            return spent
        if spent + least + order.setup > ceiling or (layouts_allowed <= 0 and ceiling < inf):
            return inf
        if layouts_allowed <= 0 or layout + WORKING_LAYOUTS > len(draft.run):
            return spent

        limit = ceiling - spent - order.setup
        if layouts_allowed > 1 and (ceiling == inf or uniform(offer.rng) < TUNING.wary):
            # Finishing now must compete with what further layouts would cost.
            limit = min(limit, TUNING.usual_waste * least + style.setup + order.price[0] * uniform(offer.rng))
        offered = within_open_stacks(order, wanted, listed)
        if offered < listed and ceiling == inf:
            choose_stacks(fill, order, draft, offer, wanted, listed, style)
            offered = within_open_stacks(order, wanted, listed)
        if offered < listed or not close(
            fill, order, draft, offer, wanted, listed, style.effort, load, one_of_each, limit
        ):
            if layouts_allowed == 1 and ceiling < inf:
                return inf
            if not next_layout(fill, order, draft, offer, wanted, offered, style, load, layouts_allowed):
                listed = _drop_homeless(order, draft, wanted, listed)
                continue
        add_to_totals(draft, layout, draft.run[layout])
        if waste_over(order, draft, layout) > 0:
            top_up(fill, order, draft, layout, offer, wanted, offered, style.effort)
        for row in range(draft.parts_on[layout]):
            wanted.begun[draft.rows[layout, row, PART]] = 1
        spent += energy(order, draft, layout, style.spread)
        draft.in_use[0], layouts_allowed = layout + 1, layouts_allowed - 1


@inner
def _drop_homeless(order: GridOrder, draft: GridDraft, wanted: Wanted, listed: int) -> int:
    """Take the parts off the list for which no stock is left. Gives how many stay."""
    kept = 0
    for index in range(listed):
        if stock_for(order, draft, wanted.parts[index], 0) >= 0:
            wanted.parts[kept] = wanted.parts[index]
            kept += 1
    return kept
