"""Under max_open_stacks, which parts the next layout may hold: those that are begun, and a few that suit them."""

from typing import NamedTuple

from ...kernels import inner
from ...layout import PART, PartOffer
from ..model.draft import GridDraft
from ..model.order import MEMBERS, PLENTY, GridOrder
from .offering import Generator, offer_for_run
from .wanted import Style, Wanted


class OpeningTuning(NamedTuple):
    """Finishing the parts that are begun frees their stacks, and leaves fewer ways to fill the stock."""

    begun_first: float = 1.3  # how much more such a part is worth


TUNING = OpeningTuning()


@inner
def within_open_stacks(order: GridOrder, wanted: Wanted, listed: int) -> int:
    """How many of the list's first parts may be open at once."""
    if order.rules.open_stacks == PLENTY:
        return listed
    stacks = 0
    for index in range(listed):
        stacks += order.blocks[wanted.parts[index], MEMBERS]
        if stacks > order.rules.open_stacks:
            return max(1, index)
    return listed


@inner
def choose_stacks(
    fill: Generator, order: GridOrder, draft: GridDraft, offer: PartOffer, wanted: Wanted, listed: int, style: Style
) -> None:
    """Put the begun parts first in the list, and then those that cover most of a trial layout of any parts."""
    chosen = stacks = 0
    for index in range(listed):
        if wanted.begun[wanted.parts[index]]:
            stacks += order.blocks[wanted.parts[index], MEMBERS]
            _move_up(wanted, index, chosen)
            chosen += 1
    if stacks >= order.rules.open_stacks:
        return
    items, _ = offer_for_run(order, draft, offer, wanted, listed, style, 0, 1)
    for item in range(items):
        if wanted.begun[offer.part[item]]:
            offer.value[item] *= TUNING.begun_first
    trial = draft.rows[draft.in_use[0] + 1]
    placed = fill(offer, items, order.stock_length[0], order.stock_width[0], order.rules, style.effort, trial)
    for row in range(placed):
        wanted.tally[offer.part[trial[row, PART]]] += 1
    while chosen < listed:
        best, most = -1, 0.0
        for index in range(chosen, listed):
            part = wanted.parts[index]
            covered = wanted.tally[part] * order.size[part]
            if covered > most and stacks + order.blocks[part, MEMBERS] <= order.rules.open_stacks:
                best, most = index, covered
        if best < 0:
            break
        stacks += order.blocks[wanted.parts[best], MEMBERS]
        _move_up(wanted, best, chosen)
        chosen += 1
    for row in range(placed):
        wanted.tally[offer.part[trial[row, PART]]] = 0


@inner
def _move_up(wanted: Wanted, index: int, to: int) -> None:
    part = wanted.parts[index]
    for place in range(index, to, -1):
        wanted.parts[place] = wanted.parts[place - 1]
    wanted.parts[to] = part
