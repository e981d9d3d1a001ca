"""Halve the ranges of a plan's runs, depth first, until `contents` rules them out or every range is a single run."""

from typing import NamedTuple

import numpy as np

from ...kernels import Ints, inner, kernel
from .contents import FILLED, IMPOSSIBLE, UNDECIDED, BarContents, fill

# Beside the verdicts of `contents`: the steps are spent, and ranges are still waiting.
PAUSED = 3
SHORTEST, LONGEST = range(2)


class RunRanges(NamedTuple):
    """The ranges that are still to be judged. No run is longer than that of the pattern before it."""

    stack: Ints  # by place, SHORTEST or LONGEST, and pattern
    height: Ints  # one number: the places in use

    def last_runs(self) -> list[int]:
        """Those that were just FILLED or left UNDECIDED."""
        return list(self.stack[self.height[0], SHORTEST].tolist())


def all_runs(patterns: int, longest: int) -> RunRanges:
    """Each halving leaves one range waiting, and a run can be halved once for each of its bits."""
    stack = np.ones((patterns * longest.bit_length() + 2, 2, patterns), np.int64)
    stack[0, LONGEST] = longest
    return RunRanges(stack, np.ones(1, np.int64))


@kernel
def halve_ranges(
    contents: BarContents, ranges: RunRanges, most_bars: int, range_effort: int, run_effort: int, steps: int
) -> int:
    """Go on to the next single runs that are FILLED or UNDECIDED. IMPOSSIBLE once no range is left."""
    by_part, by_pattern, ways, left, knives = contents
    stack, height = ranges
    while height[0] > 0:
        if steps < 0:
            return PAUSED
        height[0] -= 1
        shortest, longest = stack[height[0], SHORTEST], stack[height[0], LONGEST]
        steps -= len(by_pattern)
        widest = _narrow(shortest, longest, most_bars)
        if widest < 0:
            continue
        single = shortest[widest] == longest[widest]
        left[0] = effort = run_effort if single else range_effort
        verdict = fill(by_part, by_pattern, ways, left, knives, shortest, longest)
        steps -= effort - left[0]
        if verdict == IMPOSSIBLE:
            continue
        if single:
            return FILLED if verdict == FILLED else UNDECIDED
        # The shorter half goes on top, since it takes fewer bars.
        above, middle = height[0] + 1, (shortest[widest] + longest[widest]) // 2
        for pattern in range(len(longest)):
            stack[above, SHORTEST, pattern], stack[above, LONGEST, pattern] = shortest[pattern], longest[pattern]
        stack[above, LONGEST, widest], shortest[widest] = middle, middle + 1
        height[0] += 2
    return IMPOSSIBLE


@inner
def _narrow(shortest: Ints, longest: Ints, most_bars: int) -> int:
    """Keep the runs in their order and within the bars. Gives the widest range, or -1 if one is empty."""
    spare, widest = most_bars - shortest[-1], 0
    for pattern in range(len(longest) - 2, -1, -1):
        shortest[pattern] = max(shortest[pattern], shortest[pattern + 1])
        spare -= shortest[pattern]
    for pattern in range(len(longest)):
        longest[pattern] = min(longest[pattern], longest[max(0, pattern - 1)], shortest[pattern] + spare)
        if longest[pattern] < shortest[pattern]:
            return -1
        if longest[pattern] - shortest[pattern] > longest[widest] - shortest[widest]:
            widest = pattern
    return widest
