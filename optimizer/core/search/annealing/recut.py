"""Ruin and recreate whole layouts: take a few out, cover their parts anew, and keep the result by annealing."""

from math import exp, inf, log
from typing import NamedTuple

import numpy as np

from ...chance import below, uniform
from ...kernels import Floats, Ints, inner, kernel
from ...layout import PART, Offer
from ..filling.cover import cover, energy
from ..filling.lots import Generator
from ..filling.wanted import Style, Wanted
from ..model.draft import Draft, book, copy_layout, fullness
from ..model.order import Order

MOST_RUINED = 8
MOST_SHORT_PARTS_OFFERED = 60
NEIGHBOURS_SCANNED = 60
# Each tier counts this much more than the next while a layout is filled.
TIER_FACTOR = 1e4
# What a pattern beyond max_patterns costs: more than any stock it could save.
FINE = 1e12


class Recut(NamedTuple):
    """The search's memory between calls."""

    best: Draft
    prices: Floats  # by part, from the LP or from size
    ruined: Ints
    short_change: Floats  # by tier
    above_best: Floats  # one number: what the draft costs more than the best


def new_recut(order: Order, best: Draft, prices: Floats) -> Recut:
    return Recut(best, prices, np.zeros(MOST_RUINED, np.int64), np.zeros(order.tier.max() + 2), np.zeros(1))


@kernel
def recut(
    fill: Generator,
    order: Order,
    draft: Draft,
    offer: Offer,
    wanted: Wanted,
    memory: Recut,
    style: Style,
    listed: int,
    steps: int,
    temperature: float,
) -> bool:
    """Take this many steps, and say whether `memory.best` improved.

    A step unbooks a few layouts and appends new ones, and then drops one set or the other. It is never accepted if it
    cuts less of what is wanted, so a complete plan stays complete.

    With `listed` parts in `wanted` it ruins nothing, and fills the draft's free slots, planning for at most `steps`
    more layouts. That is how a first plan is built; a kernel of its own would compile `cover` a second time.
    """
    dice, above_best, improved = offer.dice, memory.above_best, False
    for _ in range(1 if listed else steps):
        before, ruined, parts, old_cost, old_energy = draft.layouts[0], 0, listed, 0.0, 0.0
        allowed, ceiling, variant = steps, inf, style
        if not listed:
            ruined = _choose_ruined(order, draft, wanted, memory.ruined, dice)
            memory.short_change[:] = 0.0
            _add_shortage(order, draft, memory.short_change, -1.0 if style.rationed else 0.0)
            for index in range(ruined):
                slot = memory.ruined[index]
                book(draft, slot, -draft.run[slot])
                old_cost += _cost(order, draft, slot)
                old_energy += energy(order, draft, slot, style.spread)
            parts = _list_wanted(order, draft, wanted, memory, ruined, style.rationed, dice)
            allowed = min(max(ruined, order.max_patterns - before + ruined), ruined + 3 + 5 * style.rationed)
            if not style.rationed:
                ceiling = old_energy - temperature * log(uniform(dice)) + FINE * (before > order.max_patterns)
            variant = _vary(order, style, old_cost / max(1, ruined), before, dice)
        new_energy = cover(fill, order, draft, offer, wanted, parts, variant, allowed, ceiling)
        if listed:
            return True

        added, new_cost = draft.layouts[0] - before, 0.0
        new_energy -= _shorten_runs(order, draft, before)
        for slot in range(before, before + added):
            new_cost += _cost(order, draft, slot)
        excess = max(0, before - ruined + added - order.max_patterns) - max(0, before - order.max_patterns)
        gained = _gain_in_parts(order, draft, memory, ruined, style.rationed) if new_energy < inf else -1
        accept = gained > 0 or (gained == 0 and excess < 0)
        accept |= gained == 0 and new_energy <= (ceiling if ceiling < FINE else old_energy)
        if not accept:
            _undo(draft, before, memory.ruined, ruined)
            continue
        _commit(draft, memory.ruined, ruined)
        above_best[0] += new_cost - old_cost
        noise = 1e-11 * old_cost
        if gained > 0 or excess < 0 or above_best[0] < -noise:
            above_best[0], improved = 0.0, True
            memory.best.layouts[0] = draft.layouts[0]
            for slot in range(draft.layouts[0]):
                copy_layout(draft, slot, memory.best, slot)
    return improved


@inner
def _cost(order: Order, draft: Draft, slot: int) -> float:
    """Ties go to the plan whose waste lies in fewer pieces."""
    gathered = 1e-3 * min(order.setup, 1e-6) * fullness(order, draft, slot) ** 2
    return order.setup + draft.run[slot] * order.price[draft.stock[slot]] - gathered


@inner
def _vary(order: Order, style: Style, mean_cost: float, layouts: int, dice: Ints) -> Style:
    """The style for one step, with its bonus, tries and effort drawn at random."""
    setup = style.setup
    if layouts + 2 >= order.max_patterns:
        # The limit is a setup cost of unknown size, so each step guesses one.
        setup += mean_cost * exp(-4.5 * uniform(dice))
    tries, effort = 1 + below(dice, style.tries), 1 + int(style.effort * (0.2 + uniform(dice)))
    return Style(setup, 2 * style.bonus * uniform(dice), style.spread, tries, effort, style.window, style.rationed)


@inner
def _choose_ruined(order: Order, draft: Draft, wanted: Wanted, ruined: Ints, dice: Ints) -> int:
    """Pick layouts that belong together: by a shared part, by a like count, or by being wasteful."""
    layouts = draft.layouts[0]
    count = min(layouts, 1 + int(len(ruined) * (0.1 + 0.9 * uniform(dice) * uniform(dice))))
    for index in range(count):
        kind, first, best = uniform(dice), below(dice, layouts), -inf
        for step in range(min(layouts, NEIGHBOURS_SCANNED if index and kind < 0.5 else index + 1 + below(dice, 4))):
            slot = (first + step) % layouts
            merit = 0.0
            if index and kind < 0.5:
                for row in range(draft.parts_on[slot]):
                    merit = max(merit, wanted.tally[draft.rows[slot, row, PART]])
            elif index and kind < 0.75:
                merit = -abs(log(draft.run[slot] / draft.run[ruined[index - 1]]))
            elif kind > 0.75:
                merit = -fullness(order, draft, slot)
            for earlier in range(index):
                merit = -inf if ruined[earlier] == slot else merit
            if merit > best:
                best, ruined[index] = merit, slot
            if best >= 1:
                break
        _mark(draft, ruined[index], wanted.tally, 1)
    for index in range(count):
        _mark(draft, ruined[index], wanted.tally, 0)
    for index in range(len(wanted.hints) if count else 0):
        wanted.hints[index] = max(1, draft.run[ruined[below(dice, count)]] + (index == 3) * (below(dice, 5) - 2))
    wanted.hints[2] += wanted.hints[1] * below(dice, 2)
    return count


@inner
def _mark(draft: Draft, slot: int, marks: Ints, mark: int) -> None:
    """Set the mark of every part on the layout."""
    for row in range(draft.parts_on[slot]):
        marks[draft.rows[slot, row, PART]] = mark


@inner
def _list_wanted(
    order: Order, draft: Draft, wanted: Wanted, memory: Recut, ruined: int, rationed: bool, dice: Ints
) -> int:
    """List the parts that are now missing, in random order, each with a price that is a little off."""
    listed, parts = 0, len(order.need)
    for index in range(ruined):
        slot = memory.ruined[index]
        for row in range(draft.parts_on[slot]):
            listed = _add_wanted(order, draft, wanted, listed, draft.rows[slot, row, PART], dice)
    most_listed, first = listed + MOST_SHORT_PARTS_OFFERED, below(dice, parts) * below(dice, 2)
    for step in range(parts if rationed else 0):
        if listed < most_listed:
            listed = _add_wanted(order, draft, wanted, listed, (first + step) % parts, dice)
    top_tier = last_tier = len(memory.short_change) - 1
    for index in range(listed):
        part = wanted.parts[index]
        top_tier = min(top_tier, order.tier[part] if draft.made[part] < order.required[part] else last_tier)
    noise, by_size, tilt = 0.3 * uniform(dice) ** 3, uniform(dice) ** 2, 0.3 * uniform(dice) ** 2
    for index in range(listed):
        part = wanted.parts[index]
        share = order.size[part] / order.stock_size[0]
        price = (1 - by_size) * memory.prices[part] + by_size * order.price[0] * share * (1 + tilt * share)
        if rationed:
            price = order.worth[part] / TIER_FACTOR ** max(0, min(2, order.tier[part] - top_tier))
        off = 1 + noise * (2 * uniform(dice) - 1)
        wanted.guide[part], wanted.tally[part] = price * off, 0
        wanted.extra[part] = order.value[part] * off / TIER_FACTOR ** min(3, last_tier - top_tier)
    return listed


@inner
def _add_wanted(order: Order, draft: Draft, wanted: Wanted, listed: int, part: int, dice: Ints) -> int:
    """Put the part at a random place in the list if it is missing. `tally` marks those that are listed."""
    if wanted.tally[part] or draft.made[part] >= order.need[part]:
        return listed
    place = below(dice, listed + 1)
    wanted.parts[listed] = wanted.parts[place]
    wanted.parts[place], wanted.tally[part] = part, 1
    return listed + 1


@inner
def _add_shortage(order: Order, draft: Draft, by_tier: Floats, sign: float) -> None:
    """Add the worth of what is missing to its tier, and the value to the last. A sign of 0 skips the work."""
    for part in range(len(order.need) if sign else 0):
        by_tier[order.tier[part]] += sign * order.worth[part] * max(0, order.required[part] - draft.made[part])
        by_tier[-1] += sign * order.value[part] * max(0, order.need[part] - draft.made[part])


@inner
def _gain_in_parts(order: Order, draft: Draft, memory: Recut, ruined: int, rationed: bool) -> int:
    """1 if the step cuts more of the first tier that changed, -1 if less, else 0."""
    if not rationed:
        for index in range(ruined):
            slot = memory.ruined[index]
            for row in range(draft.parts_on[slot]):
                if draft.made[draft.rows[slot, row, PART]] < order.need[draft.rows[slot, row, PART]]:
                    return -1
        return 0
    _add_shortage(order, draft, memory.short_change, 1.0)
    for change in memory.short_change:
        if abs(change) > 1e-9:
            return 1 if change < 0 else -1
    return 0


@inner
def _shorten_runs(order: Order, draft: Draft, first: int) -> float:
    """Later layouts may have cut extra of an earlier one's parts. Gives the stock cost that this saves."""
    saved = 0.0
    for slot in range(first, draft.layouts[0]):
        spare = draft.run[slot] - 1
        for row in range(draft.parts_on[slot]):
            part = draft.rows[slot, row, PART]
            spare = min(spare, draft.made[part] - order.need[part])
        while spare > 0:
            book(draft, slot, -spare)
            enough = True
            for row in range(draft.parts_on[slot]):
                enough &= draft.made[draft.rows[slot, row, PART]] >= order.need[draft.rows[slot, row, PART]]
            if enough:
                draft.run[slot] -= spare
                saved += spare * order.price[draft.stock[slot]]
                break
            book(draft, slot, spare)
            spare //= 2
    return saved


@inner
def _undo(draft: Draft, before: int, ruined: Ints, count: int) -> None:
    """Drop the layouts from slot `before` on, and book the ruined ones again."""
    for slot in range(before, draft.layouts[0]):
        book(draft, slot, -draft.run[slot])
    for index in range(count):
        book(draft, ruined[index], draft.run[ruined[index]])
    draft.layouts[0] = before


@inner
def _commit(draft: Draft, ruined: Ints, count: int) -> None:
    """Close the holes that the ruined layouts leave with the last ones."""
    for index in range(count):
        draft.run[ruined[index]] = 0
    for index in range(count):
        while draft.layouts[0] > 0 and draft.run[draft.layouts[0] - 1] == 0:
            draft.layouts[0] -= 1
        if ruined[index] < draft.layouts[0]:
            draft.layouts[0] -= 1
            copy_layout(draft, draft.layouts[0], draft, ruined[index])
