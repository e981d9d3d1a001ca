"""The operations that change one pattern, and the judging of their result.

For a search of n patterns the slots are: the n current patterns, the n of the best plan in whole sheets, the 3n
with least waste seen so far, and three for a pattern that is being changed.
"""

from typing import NamedTuple

import numpy as np

from ...kernels import Floats, Ints, inner, kernel
from ...layout import sort_descending
from .sequence_pair import KernelOrder, Patterns, Workspace, copy_pattern, find_gaps, insert, remove
from .simplex import Tableau, copy_tableau, price, sheets, solve_afresh, swap_pattern

REMEMBERED = 3  # the paper's c
REDUCED, EMPTIED, TRIAL = -3, -2, -1
BETTER = 1e-6


class Ledger(NamedTuple):
    """`best_cuts` is the best plan in whole sheets, and `best_sheets` holds their sum."""

    best_cuts: Ints
    best_sheets: Ints
    remembered_fill: Floats
    cuts: Ints  # scratch, by pattern
    ranking: Ints  # scratch, by pattern
    fractions: Floats  # scratch, by pattern
    made: Floats  # scratch, by part
    refused: Ints  # scratch, by part


def slots_needed(patterns: int) -> int:
    return (2 + REMEMBERED) * patterns + 3


def new_ledger(patterns: int, parts: int) -> Ledger:
    best_cuts, cuts, ranking = np.zeros((3, patterns), np.int64)
    best_sheets, fill = np.full(1, 2**62, np.int64), np.zeros(REMEMBERED * patterns)
    return Ledger(
        best_cuts, best_sheets, fill, cuts, ranking, np.zeros(patterns), np.zeros(parts), np.zeros(parts, np.int64)
    )


@kernel
def settle(order: KernelOrder, patterns: Patterns, current: Tableau, ledger: Ledger) -> bool:
    """Solve the current patterns from scratch, which sheds the rounding errors of the swaps, and book the result."""
    if not solve_afresh(current, patterns.counts, order.demand):
        return False
    count = len(current.cuts)
    _round(order, patterns, current, ledger, count, count)
    for slot in range(count):
        _remember(order, patterns, ledger, slot)
    return True


@kernel
def try_basic(
    order: KernelOrder,
    patterns: Patterns,
    work: Workspace,
    current: Tableau,
    trial: Tableau,
    ledger: Ledger,
    pattern: int,
    removed: Ints,
    added: Ints,
    enhanced: bool,
) -> bool:
    """Take the `removed` parts out of the REDUCED slot, and try each of the `added` in their place.

    The first that lowers the linear program's value becomes the pattern.
    """
    slots = len(patterns.sizes)
    emptied, changed = slots + EMPTIED, slots + TRIAL
    copy_pattern(patterns, slots + REDUCED, emptied)
    for part in removed:
        remove(patterns, emptied, part, work.rng)
    gaps = -1
    for part in added:
        put_back = False
        for other in removed:
            put_back |= other == part
        if put_back:
            continue
        if gaps < 0:
            gaps = find_gaps(order, patterns, emptied, work)
            copy_pattern(patterns, emptied, changed)
        if not insert(order, patterns, changed, part, work, gaps):
            continue
        gaps = -1
        copy_tableau(current, trial)
        if not swap_pattern(trial, pattern, patterns.counts[changed]):
            continue
        if enhanced and not _fill_up(order, patterns, work, trial, ledger, pattern, changed):
            continue
        if _accept(order, patterns, current, trial, ledger, pattern, changed):
            return True
    return False


@kernel
def try_replacement(
    order: KernelOrder, patterns: Patterns, current: Tableau, trial: Tableau, ledger: Ledger, pattern: int, slot: int
) -> bool:
    """Put a remembered pattern in the place of one that is not needed."""
    worth = 0.0
    for part in range(len(order.demand)):
        worth += price(current, part) * patterns.counts[slot, part]
    if worth <= 1 + BETTER:  # then it cannot lower the value
        return False
    copy_tableau(current, trial)
    if not swap_pattern(trial, pattern, patterns.counts[slot]):
        return False
    return _accept(order, patterns, current, trial, ledger, pattern, slot)


@kernel
def reduce_redundancy(patterns: Patterns, current: Tableau, rng: Ints, pattern: int, enhanced: bool) -> None:
    """Copy the pattern to the REDUCED slot: when enhanced, without the parts that are only surplus."""
    reduced = len(patterns.sizes) + REDUCED
    copy_pattern(patterns, pattern, reduced)
    if enhanced and current.cuts[pattern] > 0:
        for part in range(len(current.surplus)):
            spare = min(current.surplus[part] / current.cuts[pattern] + 1e-9, float(patterns.counts[reduced, part]))
            for _ in range(int(spare)):
                remove(patterns, reduced, part, rng)


@inner
def _fill_up(
    order: KernelOrder, patterns: Patterns, work: Workspace, trial: Tableau, ledger: Ledger, pattern: int, slot: int
) -> bool:
    """Add parts while any fits: first those with no surplus, dearest first, then those with least surplus."""
    refused, surplus, types = ledger.refused, trial.surplus, len(order.demand)
    refused[:] = 0
    while True:
        gaps, room = find_gaps(order, patterns, slot, work), 1 + 1e-9
        if gaps == 0:
            return True
        for part in range(types):
            room -= patterns.counts[slot, part] * order.share[part]
        while True:
            best, highest = -1, -np.inf
            for part in range(types):
                if not refused[part] and order.share[part] <= room:
                    merit = -1 - surplus[part] if surplus[part] > 0 else price(trial, part)
                    if merit > highest:
                        best, highest = part, merit
            if best < 0:
                return True
            if insert(order, patterns, slot, best, work, gaps):
                break
            refused[best] = 1
        if surplus[best] > 0:
            surplus[best] += trial.cuts[pattern]  # the optimum stays as it is
        elif not swap_pattern(trial, pattern, patterns.counts[slot]):
            return False


@inner
def _accept(
    order: KernelOrder, patterns: Patterns, current: Tableau, trial: Tableau, ledger: Ledger, pattern: int, slot: int
) -> bool:
    """Book the trial's rounding and remember its pattern. It replaces `pattern` if it lowers the program's value."""
    _round(order, patterns, trial, ledger, pattern, slot)
    _remember(order, patterns, ledger, slot)
    if sheets(trial) >= sheets(current) * (1 - BETTER):
        return False
    copy_pattern(patterns, slot, pattern)
    return True


@inner
def _round(order: KernelOrder, patterns: Patterns, tableau: Tableau, ledger: Ledger, pattern: int, slot: int) -> None:
    """Round down; then, largest fraction first, round up each pattern that holds a part still short.

    `slot` stands in for `pattern`, if there is such a one. A plan with fewer sheets than the best takes its place.
    """
    if sheets(tableau) > ledger.best_sheets[0] - 1 + 1e-6:
        return
    count, types = len(tableau.cuts), len(order.demand)
    cuts, made, counts = ledger.cuts, ledger.made, patterns.counts
    made[:] = 0.0
    for one in range(count):
        cuts[one] = int(tableau.cuts[one] + 1e-7)
        ledger.ranking[one], ledger.fractions[one] = one, tableau.cuts[one] - cuts[one]
        held = counts[slot if one == pattern else one]
        for part in range(types):
            made[part] += held[part] * cuts[one]
    sort_descending(ledger.fractions, ledger.ranking, count)
    total = 0
    for one in ledger.ranking:
        held, needed = counts[slot if one == pattern else one], False
        for part in range(types):
            needed |= held[part] > 0 and made[part] < order.demand[part]
        if needed:
            cuts[one] += 1
            for part in range(types):
                made[part] += held[part]
        total += cuts[one]
    for part in range(types):
        if made[part] < order.demand[part]:
            return
    if total < ledger.best_sheets[0]:
        ledger.best_sheets[0] = total
        for one in range(count):
            ledger.best_cuts[one] = cuts[one]
            copy_pattern(patterns, slot if one == pattern else one, count + one)


@inner
def _remember(order: KernelOrder, patterns: Patterns, ledger: Ledger, slot: int) -> None:
    """Keep the pattern in place of the emptiest remembered one. Two that are equally full count as the same."""
    fills, fill, emptiest = ledger.remembered_fill, 0.0, 0
    for part in range(len(order.share)):
        fill += patterns.counts[slot, part] * order.share[part]
    for one in range(len(fills)):
        if fills[one] == fill:
            return
        if fills[one] < fills[emptiest]:
            emptiest = one
    if fill > fills[emptiest]:
        fills[emptiest] = fill
        copy_pattern(patterns, slot, 2 * len(ledger.cuts) + emptiest)
