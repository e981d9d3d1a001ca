"""What each pattern of a bar must hold, once the length of every run is given.

A way to cut a part is its copies in each pattern. The search lists the ways of every part, and then picks one for each,
depth first, so that no bar is overfull. It lists no way that could spare a copy.

A run may also be a range, from `shortest` to `longest`. Each part then takes the runs that suit it best, so IMPOSSIBLE
holds for all runs in the ranges, while FILLED is a plan only if every range is a single run.
"""

from typing import NamedTuple

import numpy as np

from ...kernels import Ints, inner, kernel
from ..model.order import GridOrder

IMPOSSIBLE, UNDECIDED, FILLED = range(3)
MOST_WAYS = 20_000
# The rows of `by_part`, and those of `by_pattern`. A way's last column is the length of its surplus.
LENGTH, NEED, MOST, FIRST_WAY, WAY_TAKEN, PART_AT_DEPTH, PART_ROWS = range(7)
STOCK_LENGTH, ROOM, KNIVES, COPIES, REACH, PATTERN_ROWS = range(6)
SURPLUS = -1


class BarContents(NamedTuple):
    by_part: Ints
    by_pattern: Ints
    ways: Ints
    steps: Ints  # one number: the steps that the present runs may still take
    knives: int

    def copies(self) -> Ints:
        """By pattern and part, after runs were FILLED."""
        return self.ways[self.by_part[WAY_TAKEN, :-1], :SURPLUS].T


def new_contents(order: GridOrder, stock: list[int]) -> BarContents:
    """For patterns on these stocks."""
    by_part = np.zeros((PART_ROWS, len(order.need) + 1), np.int64)
    by_part[: MOST + 1, :-1] = order.length, order.need, order.most
    by_pattern = np.zeros((PATTERN_ROWS, len(stock)), np.int64)
    by_pattern[STOCK_LENGTH] = order.stock_length[stock]
    ways = np.empty((MOST_WAYS, len(stock) + 1), np.int64)
    return BarContents(by_part, by_pattern, ways, np.zeros(1, np.int64), order.rules.knives)


@kernel
def fill_runs(contents: BarContents, runs: Ints, verdicts: Ints, effort: int, steps: int) -> int:
    """Judge rows of runs, with `effort` steps for each, until one is FILLED or `steps` are spent. Gives how many."""
    by_part, by_pattern, ways, left, knives = contents
    for row in range(len(runs)):
        left[0] = effort
        verdicts[row] = fill(by_part, by_pattern, ways, left, knives, runs[row], runs[row])
        steps -= effort - left[0] + len(by_pattern)
        if verdicts[row] == FILLED or steps < 0:
            return row + 1
    return len(runs)


@inner
def fill(by_part: Ints, by_pattern: Ints, ways: Ints, steps: Ints, knives: int, shortest: Ints, longest: Ints) -> int:
    parts, slack = by_part.shape[1] - 1, 0
    for pattern in range(len(longest)):
        by_pattern[ROOM, pattern], by_pattern[KNIVES, pattern] = by_pattern[STOCK_LENGTH, pattern], knives
        slack += longest[pattern] * by_pattern[ROOM, pattern]
    for part in range(parts):
        by_part[WAY_TAKEN, part] = -1
        slack -= by_part[NEED, part] * by_part[LENGTH, part]
    unclaimed = slack
    for part in range(parts):
        unclaimed -= _list_ways(by_part, by_pattern, ways, steps, shortest, longest, part, unclaimed)
        if steps[0] < 0:
            return UNDECIDED
        if unclaimed < 0:
            return IMPOSSIBLE

    depth, deeper = 0, True
    while 0 <= depth < parts:
        if steps[0] < 0:
            return UNDECIDED
        if deeper:
            by_part[PART_AT_DEPTH, depth] = _most_pressing(by_part, by_pattern, ways, steps, shortest, slack)
        part, deeper = by_part[PART_AT_DEPTH, depth], False
        if part >= 0:
            length, way = by_part[LENGTH, part], by_part[WAY_TAKEN, part]
            if way >= 0:
                slack += ways[way, SURPLUS]
                _take(by_pattern, ways, way, length, -1)
            by_part[WAY_TAKEN, part] = -1
            for following in range(max(way + 1, by_part[FIRST_WAY, part]), by_part[FIRST_WAY, part + 1]):
                if _fits(by_pattern, ways, following, length, slack):
                    slack -= ways[following, SURPLUS]
                    _take(by_pattern, ways, following, length, 1)
                    by_part[WAY_TAKEN, part], deeper = following, True
                    break
        depth += 1 if deeper else -1
    return FILLED if depth == parts else IMPOSSIBLE


@inner
def _list_ways(
    by_part: Ints, by_pattern: Ints, ways: Ints, steps: Ints, shortest: Ints, longest: Ints, part: int, slack: int
) -> int:
    """Gives the least surplus, or more than the slack if there is no way. The last pattern makes up the need."""
    length, need, count = by_part[LENGTH, part], by_part[NEED, part], by_part[FIRST_WAY, part]
    copies, last, least = by_pattern[COPIES], len(longest) - 1, slack + 1
    fitting = by_pattern[ROOM, last] // length
    made, most_made = 0, 0  # by the other patterns, in their shortest and their longest runs
    for pattern in range(last):
        copies[pattern] = 0
    while steps[0] >= 0:
        steps[0] -= 1
        copies[last] = max(0, (need - most_made + longest[last] - 1) // longest[last])
        while copies[last] <= fitting:
            total = made + copies[last] * shortest[last]
            surplus = max(0, total - need) * length
            if total > by_part[MOST, part] or surplus > slack:
                break
            if count == len(ways):
                steps[0] = -1
                break
            for pattern in range(len(longest)):
                ways[count, pattern] = copies[pattern]
            ways[count, SURPLUS], least, count = surplus, min(least, surplus), count + 1
            if total >= need:
                break
            copies[last], steps[0] = copies[last] + 1, steps[0] - 1
        at = last - 1
        while at >= 0 and (made >= need or (copies[at] + 1) * length > by_pattern[ROOM, at]):
            made, most_made = made - copies[at] * shortest[at], most_made - copies[at] * longest[at]
            copies[at], at = 0, at - 1
        if at < 0:
            break
        made, most_made, copies[at] = made + shortest[at], most_made + longest[at], copies[at] + 1
    by_part[FIRST_WAY, part + 1] = count
    return least


@inner
def _most_pressing(by_part: Ints, by_pattern: Ints, ways: Ints, steps: Ints, runs: Ints, slack: int) -> int:
    """The open part with the fewest ways for its length, or -1 if surplus and waste must pass the slack."""
    pressing, fewest, unclaimed = -1, np.inf, slack
    for pattern in range(len(runs)):
        by_pattern[REACH, pattern] = 0
    for part in range(by_part.shape[1] - 1):
        if by_part[WAY_TAKEN, part] >= 0:
            continue
        length, count, least = by_part[LENGTH, part], 0, unclaimed + 1
        for pattern in range(len(runs)):
            by_pattern[COPIES, pattern] = 0
        for way in range(by_part[FIRST_WAY, part], by_part[FIRST_WAY, part + 1]):
            steps[0] -= 1
            if _fits(by_pattern, ways, way, length, unclaimed):
                count, least = count + 1, min(least, ways[way, SURPLUS])
                for pattern in range(len(runs)):
                    by_pattern[COPIES, pattern] = max(by_pattern[COPIES, pattern], ways[way, pattern])
        if count == 0:
            return -1
        unclaimed -= least
        for pattern in range(len(runs)):
            by_pattern[REACH, pattern] += by_pattern[COPIES, pattern] * length
        if count / length / length < fewest:
            pressing, fewest = part, count / length / length
    for pattern in range(len(runs)):
        unclaimed -= runs[pattern] * max(0, by_pattern[ROOM, pattern] - by_pattern[REACH, pattern])
    return pressing if unclaimed >= 0 else -1


@inner
def _fits(by_pattern: Ints, ways: Ints, way: int, length: int, slack: int) -> bool:
    for pattern in range(by_pattern.shape[1]):
        if ways[way, pattern] * length > by_pattern[ROOM, pattern] or ways[way, pattern] > by_pattern[KNIVES, pattern]:
            return False
    return ways[way, SURPLUS] <= slack


@inner
def _take(by_pattern: Ints, ways: Ints, way: int, length: int, times: int) -> None:
    for pattern in range(by_pattern.shape[1]):
        by_pattern[ROOM, pattern] -= times * ways[way, pattern] * length
        by_pattern[KNIVES, pattern] -= times * ways[way, pattern]
