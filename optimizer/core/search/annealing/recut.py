"""Ruin and recreate whole layouts: take a few out, cover their parts anew, and keep the result by annealing."""

from math import exp, inf, log
from typing import NamedTuple

import numpy as np

from ...chance import below, uniform
from ...kernels import Floats, Ints, inner, kernel
from ...layout import PART, PartOffer
from ..filling.cover import cover, energy
from ..filling.offering import Generator
from ..filling.wanted import HINTS, JOINED_RUN, NEARBY_RUN, OTHER_RUN, Style, Wanted
from ..model.draft import GridDraft, add_to_totals, copy_layout, fullness
from ..model.order import GridOrder
from ..model.precedence import STEPS_BELOW, STEPS_TO_VALUE
from ..rules.sawing import surcharge

# Each precedence counts this much more than the next while a layout is filled.
PRECEDENCE_FACTOR = 1e4
# What a pattern beyond max_patterns costs: more than any stock it could save.
FINE = 1e12


class RecutTuning(NamedTuple):
    """Larger and wilder steps reach further, and fewer of them succeed."""

    most_ruined: int = 8  # layouts taken out in one step
    least_ruined: float = 0.1  # as a share of those
    more_layouts: int = 3  # a step may put back this many more than it took out,
    more_when_scarce: int = 8  # or this many while parts are short
    short_parts_offered: int = 60
    by_shared_part: float = 0.5  # a roll below this picks a layout that shares a part with those picked,
    by_like_count: float = 0.75  # and one below this a layout of a like count; the others pick a wasteful one
    neighbours_scanned: int = 60  # for a shared part
    others_scanned: int = 4
    nearby_run: int = 2  # how far a hinted run length may be off
    price_noise: float = 0.3
    large_first: float = 0.3  # how much dearer than its size a part that fills the stock may be
    least_effort: float = 0.2  # as a share of the generator's usual effort
    guessed_setups: float = 4.5  # at max_patterns a setup costs from one layout down to e to the minus this of it


TUNING = RecutTuning()


class Recut(NamedTuple):
    """The search's memory between calls."""

    best: GridDraft
    prices: Floats  # by part, from the LP or from size
    ruined: Ints
    short_change: Floats  # by precedence
    above_best: Floats  # one number: what the draft costs more than the best


def new_recut(order: GridOrder, best: GridDraft, prices: Floats) -> Recut:
    return Recut(
        best, prices, np.zeros(TUNING.most_ruined, np.int64), np.zeros(order.precedence.max() + 2), np.zeros(1)
    )


@kernel
def recut(
    fill: Generator,
    order: GridOrder,
    draft: GridDraft,
    offer: PartOffer,
    wanted: Wanted,
    memory: Recut,
    style: Style,
    steps: int,
    temperature: float,
) -> bool:
    """Take this many steps, and say whether `memory.best` improved.

    A step takes out a few layouts and appends new ones, and then drops one set or the other. It is never accepted if it
    cuts less of what is wanted, so a complete plan stays complete.
    """
    rng, above_best, improved = offer.rng, memory.above_best, False
    for _ in range(steps):
        before, old_cost, old_energy = draft.in_use[0], 0.0, 0.0
        ruined = _choose_ruined(order, draft, wanted, memory.ruined, rng)
        if style.scarce:
            for precedence in range(len(memory.short_change)):
                memory.short_change[precedence] = 0.0
            _add_shortage(order, draft, memory.short_change, -1.0)
        for index in range(ruined):
            layout = memory.ruined[index]
            add_to_totals(draft, layout, -draft.run[layout])
            old_cost += _cost(order, draft, layout)
            old_energy += energy(order, draft, layout, style.spread)
        parts = _list_wanted(order, draft, wanted, memory, ruined, style.scarce, rng)
        more = TUNING.more_when_scarce if style.scarce else TUNING.more_layouts
        allowed, ceiling = ruined + min(max(0, order.max_patterns - before), more), inf
        if not style.scarce:
            ceiling = old_energy - temperature * log(uniform(rng)) + (FINE if before > order.max_patterns else 0.0)
        variant = _vary(order, style, old_cost / max(1, ruined), before, rng)
        new_energy = cover(fill, order, draft, offer, wanted, parts, variant, allowed, ceiling)

        added, new_cost = draft.in_use[0] - before, 0.0
        new_energy -= _shorten_runs(order, draft, before)
        for layout in range(before, before + added):
            new_cost += _cost(order, draft, layout)
        excess = max(0, before - ruined + added - order.max_patterns) - max(0, before - order.max_patterns)
        gained = _gain_in_parts(order, draft, memory, ruined, style.scarce) if new_energy < inf else -1
        accept = gained > 0 or (gained == 0 and excess < 0)
        accept |= gained == 0 and new_energy <= (ceiling if ceiling < FINE else old_energy)
        if not accept:
            _undo(draft, before, memory.ruined, ruined)
            continue
        _commit(draft, memory.ruined, ruined)
        above_best[0] += new_cost - old_cost
        noise = 1e-11 * abs(old_cost)
        if gained > 0 or excess < 0 or above_best[0] < -noise:
            above_best[0], improved = 0.0, True
            memory.best.in_use[0] = draft.in_use[0]
            for layout in range(draft.in_use[0]):
                copy_layout(draft, layout, memory.best, layout)
    return improved


@inner
def _cost(order: GridOrder, draft: GridDraft, layout: int) -> float:
    """Ties go to the plan whose waste lies in fewer pieces."""
    gathered = 1e-3 * min(order.setup, 1e-6) * fullness(order, draft, layout) ** 2
    return (
        order.setup + draft.run[layout] * order.price[draft.stock[layout]] - gathered + surcharge(order, draft, layout)
    )


@inner
def _vary(order: GridOrder, style: Style, mean_cost: float, layouts: int, rng: Ints) -> Style:
    """The style for one step, with its bonus, tries and effort drawn at random."""
    setup = style.setup
    if layouts + 2 >= order.max_patterns:
        # The limit is a setup cost of unknown size, so each step guesses one.
        setup += mean_cost * exp(-TUNING.guessed_setups * uniform(rng))
    tries, effort = 1 + below(rng, style.tries), 1 + int(style.effort * (TUNING.least_effort + uniform(rng)))
    return Style(setup, 2 * style.bonus * uniform(rng), style.spread, tries, effort, style.window, style.scarce)


@inner
def _choose_ruined(order: GridOrder, draft: GridDraft, wanted: Wanted, ruined: Ints, rng: Ints) -> int:
    """Pick layouts that belong together: by a shared part, by a like count, or by being wasteful."""
    layouts = draft.in_use[0]
    share = TUNING.least_ruined + (1 - TUNING.least_ruined) * uniform(rng) * uniform(rng)
    count = min(layouts, 1 + int(len(ruined) * share))
    for index in range(count):
        kind, first, best = uniform(rng), below(rng, layouts), -inf
        by_part = index > 0 and kind < TUNING.by_shared_part
        scanned = TUNING.neighbours_scanned if by_part else index + 1 + below(rng, TUNING.others_scanned)
        for step in range(min(layouts, scanned)):
            layout = (first + step) % layouts
            merit = 0.0
            if by_part:
                for row in range(draft.parts_on[layout]):
                    merit = max(merit, wanted.tally[draft.rows[layout, row, PART]])
            elif index and kind < TUNING.by_like_count:
                merit = -abs(log(draft.run[layout] / draft.run[ruined[index - 1]]))
            elif kind > TUNING.by_like_count:
                merit = -fullness(order, draft, layout)
            for earlier in range(index):
                merit = -inf if ruined[earlier] == layout else merit
            if merit > best:
                best, ruined[index] = merit, layout
            if best >= 1:
                break
        _mark(draft, ruined[index], wanted.tally, 1)
    for index in range(count):
        _mark(draft, ruined[index], wanted.tally, 0)
    if count > 0:
        for hint in range(HINTS):
            run, off = draft.run[ruined[below(rng, count)]], below(rng, 2 * TUNING.nearby_run + 1) - TUNING.nearby_run
            wanted.hints[hint] = max(1, run + off) if hint == NEARBY_RUN else max(1, run)
    if below(rng, 2):
        wanted.hints[JOINED_RUN] += wanted.hints[OTHER_RUN]
    return count


@inner
def _mark(draft: GridDraft, layout: int, marks: Ints, mark: int) -> None:
    """Set the mark of every part on the layout."""
    for row in range(draft.parts_on[layout]):
        marks[draft.rows[layout, row, PART]] = mark


@inner
def _list_wanted(
    order: GridOrder, draft: GridDraft, wanted: Wanted, memory: Recut, ruined: int, scarce: bool, rng: Ints
) -> int:
    """List the parts that are now missing, in random order, each with a price that is a little off."""
    listed, parts = 0, len(order.need)
    for index in range(ruined):
        layout = memory.ruined[index]
        for row in range(draft.parts_on[layout]):
            listed = _add_wanted(order, draft, wanted, listed, draft.rows[layout, row, PART], rng)
    most_listed, first = listed + TUNING.short_parts_offered, below(rng, parts) * below(rng, 2)
    if scarce:
        for step in range(parts):
            if listed >= most_listed:
                break
            listed = _add_wanted(order, draft, wanted, listed, (first + step) % parts, rng)
    top_precedence = last_precedence = len(memory.short_change) - 1
    for index in range(listed):
        part = wanted.parts[index]
        top_precedence = min(
            top_precedence, order.precedence[part] if draft.made[part] < order.required[part] else last_precedence
        )
    noise, by_size = TUNING.price_noise * uniform(rng) ** 3, uniform(rng) ** 2
    tilt = TUNING.large_first * uniform(rng) ** 2
    for index in range(listed):
        part = wanted.parts[index]
        share = order.size[part] / order.stock_size[0]
        price = (1 - by_size) * memory.prices[part] + by_size * order.price[0] * share * (1 + tilt * share)
        if scarce:
            price = order.worth[part] / PRECEDENCE_FACTOR ** max(
                0, min(STEPS_BELOW, order.precedence[part] - top_precedence)
            )
        off = 1 + noise * (2 * uniform(rng) - 1)
        wanted.guide[part], wanted.tally[part] = price * off, 0
        wanted.extra[part] = (
            order.value[part] * off / PRECEDENCE_FACTOR ** min(STEPS_TO_VALUE, last_precedence - top_precedence)
        )
    return listed


@inner
def _add_wanted(order: GridOrder, draft: GridDraft, wanted: Wanted, listed: int, part: int, rng: Ints) -> int:
    """Put the part at a random place in the list if it is missing. `tally` marks those that are listed."""
    if wanted.tally[part] or draft.made[part] >= order.need[part]:
        return listed
    place = below(rng, listed + 1)
    wanted.parts[listed] = wanted.parts[place]
    wanted.parts[place], wanted.tally[part] = part, 1
    return listed + 1


@inner
def _add_shortage(order: GridOrder, draft: GridDraft, by_precedence: Floats, sign: float) -> None:
    """Add the worth of what is missing to its precedence, and the value to the last."""
    for part in range(len(order.need)):
        by_precedence[order.precedence[part]] += (
            sign * order.worth[part] * max(0, order.required[part] - draft.made[part])
        )
        by_precedence[-1] += sign * order.value[part] * max(0, order.need[part] - draft.made[part])


@inner
def _gain_in_parts(order: GridOrder, draft: GridDraft, memory: Recut, ruined: int, scarce: bool) -> int:
    """1 if the step cuts more of the first precedence that changed, -1 if less, else 0."""
    if not scarce:
        for index in range(ruined):
            layout = memory.ruined[index]
            for row in range(draft.parts_on[layout]):
                if draft.made[draft.rows[layout, row, PART]] < order.need[draft.rows[layout, row, PART]]:
                    return -1
        return 0
    _add_shortage(order, draft, memory.short_change, 1.0)
    for change in memory.short_change:
        if abs(change) > 1e-9:
            return 1 if change < 0 else -1
    return 0


@inner
def _shorten_runs(order: GridOrder, draft: GridDraft, first: int) -> float:
    """Later layouts may have cut extra of an earlier one's parts. Gives the stock cost that this saves."""
    saved = 0.0
    for layout in range(first, draft.in_use[0]):
        spare = draft.run[layout] - 1
        for row in range(draft.parts_on[layout]):
            part = draft.rows[layout, row, PART]
            spare = min(spare, draft.made[part] - order.need[part])
        while spare > 0:
            add_to_totals(draft, layout, -spare)
            enough = True
            for row in range(draft.parts_on[layout]):
                enough &= draft.made[draft.rows[layout, row, PART]] >= order.need[draft.rows[layout, row, PART]]
            if enough:
                draft.run[layout] -= spare
                saved += spare * order.price[draft.stock[layout]]
                break
            add_to_totals(draft, layout, spare)
            spare //= 2
    return saved


@inner
def _undo(draft: GridDraft, before: int, ruined: Ints, count: int) -> None:
    """Drop the layouts from number `before` on, and count the ruined ones again."""
    for layout in range(before, draft.in_use[0]):
        add_to_totals(draft, layout, -draft.run[layout])
    for index in range(count):
        add_to_totals(draft, ruined[index], draft.run[ruined[index]])
    draft.in_use[0] = before


@inner
def _commit(draft: GridDraft, ruined: Ints, count: int) -> None:
    """Close the holes that the ruined layouts leave with the last ones."""
    for index in range(count):
        draft.run[ruined[index]] = 0
    for index in range(count):
        while draft.in_use[0] > 0 and draft.run[draft.in_use[0] - 1] == 0:
            draft.in_use[0] -= 1
        if ruined[index] < draft.in_use[0]:
            draft.in_use[0] -= 1
            copy_layout(draft, draft.in_use[0], draft, ruined[index])
