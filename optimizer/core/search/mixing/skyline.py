"""The kernels of the beam search in `nesting.py`. Each row of their tables is one partly filled set of sheets."""

from math import inf
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...kernels import Floats, Ints, inner, kernel

Table = NDArray[np.int32]

# Of a way in which a part may lie.
PART, TURNED, LONG, HIGH = range(4)
# Of a state: the sheet being filled, the stretches of its skyline, the valley to fill next, and the least length and
# height among the parts that are left.
SHEET, STRETCHES, VALLEY, SHORTEST, LOWEST, STATE_COLUMNS = range(6)
# Of a move: the state before it, the way that it places, and where.
BEFORE, WAY, ON_SHEET, AT_X, AT_Y, MOVE_COLUMNS = range(6)
MOST_STRETCHES = 16
# In steps of the grid, so that a table holds it.
LONGEST_SIDE = 1 << 30


class Beam(NamedTuple):
    state: Table
    lengths: Table  # of the skyline's level stretches, from the left
    heights: Table
    left: Table  # by part
    waste: Floats  # under the skyline and on earlier sheets; infinite at a dead end


def new_beam(states: int, parts: int) -> Beam:
    lengths, heights = np.zeros((2, states, MOST_STRETCHES + 1), np.int32)
    state, left = np.zeros((states, STATE_COLUMNS), np.int32), np.zeros((states, parts), np.int32)
    return Beam(state, lengths, heights, left, np.zeros(states))


@kernel
def rate_moves(beam: Beam, ways: Ints, sheets: Ints, slack: float, step_cost: float, ratings: Floats) -> None:
    """By state and way: the waste that is sure once the part lies in the valley, and a cost for each stretch."""
    for row in range(len(ratings)):
        state = beam.state[row]
        top, at = sheets[state[SHEET], 1], state[VALLEY]
        room, y = beam.lengths[row, at], beam.heights[row, at]
        before, after = _walls(beam, row, at, top)
        high_wall, low_wall = max(before, after) - y, min(before, after) - y
        waste = beam.waste[row] + _under_the_top(beam, row, top)
        for way in range(len(ways)):
            long, high, ratings[row, way] = ways[way, LONG], ways[way, HIGH], inf
            if beam.left[row, ways[way, PART]] == 0 or long > room or y + high > top:
                continue
            sure, stretches = waste, state[STRETCHES] + 1 - (high == high_wall)
            if room - long < state[SHORTEST]:
                sure += (room - long) * min(high, low_wall)
                stretches -= 1 + (high == low_wall)
            if top - y - high < state[LOWEST]:
                sure += (top - y - high) * long
            if sure <= slack and stretches < MOST_STRETCHES:
                ratings[row, way] = sure + step_cost * stretches


@kernel
def make_moves(beam: Beam, ways: Ints, sheets: Ints, moves: Table, following: Beam) -> None:
    """Put each move's part against the higher wall of its state's valley, and note where that is."""
    for row in range(len(moves)):
        old, way = moves[row, BEFORE], ways[moves[row, WAY]]
        at, count, sheet = beam.state[old, VALLEY], beam.state[old, STRETCHES], beam.state[old, SHEET]
        lengths, heights, x = following.lengths[row], following.heights[row], 0
        for stretch in range(count + 1):
            source = stretch - (stretch > at)
            lengths[stretch], heights[stretch] = beam.lengths[old, source], beam.heights[old, source]
        before, after = _walls(beam, old, at, sheets[sheet, 1])
        covered, rest = (at, at + 1) if before >= after else (at + 1, at)
        lengths[covered], lengths[rest] = way[LONG], lengths[rest] - way[LONG]
        for stretch in range(covered):
            x += lengths[stretch]
        moves[row, ON_SHEET], moves[row, AT_X], moves[row, AT_Y] = sheet, x, heights[covered]
        heights[covered] += way[HIGH]
        for part in range(beam.left.shape[1]):
            following.left[row, part] = beam.left[old, part]
        following.left[row, way[PART]] -= 1
        following.state[row, SHEET], following.state[row, STRETCHES] = sheet, count + 1
        following.waste[row] = beam.waste[old]
        _find_valley(following, row, ways, sheets)


@inner
def _walls(beam: Beam, row: int, at: int, top: int) -> tuple[int, int]:
    before = beam.heights[row, at - 1] if at > 0 else top
    return before, beam.heights[row, at + 1] if at + 1 < beam.state[row, STRETCHES] else top


@inner
def _under_the_top(beam: Beam, row: int, top: int) -> float:
    """The room above the skyline that is too low for any part."""
    waste = 0.0
    for at in range(beam.state[row, STRETCHES]):
        if top - beam.heights[row, at] < beam.state[row, LOWEST]:
            waste += (top - beam.heights[row, at]) * beam.lengths[row, at]
    return waste


@inner
def _find_valley(beam: Beam, row: int, ways: Ints, sheets: Ints) -> None:
    """Choose the narrowest valley. One that takes no part is given up as waste, and a full sheet for the next."""
    state, lengths, heights = beam.state[row], beam.lengths[row], beam.heights[row]
    while True:
        _level(beam, row)
        top, at = sheets[state[SHEET], 1], -1
        for stretch in range(state[STRETCHES]):
            before, after = _walls(beam, row, stretch, top)
            if heights[stretch] < min(before, after) and (at < 0 or lengths[stretch] < lengths[at]):
                at = stretch
        if at < 0:
            if state[SHEET] + 1 == len(sheets):
                state[VALLEY], beam.waste[row] = 0, inf
                return
            state[SHEET] += 1
            lengths[0], heights[0] = sheets[state[SHEET], 0], 0
            continue
        shortest, lowest, fits = LONGEST_SIDE, LONGEST_SIDE, False
        for way in range(len(ways)):
            if beam.left[row, ways[way, PART]] > 0:
                shortest, lowest = min(shortest, ways[way, LONG]), min(lowest, ways[way, HIGH])
                fits |= ways[way, LONG] <= lengths[at] and heights[at] + ways[way, HIGH] <= top
        if fits:
            state[VALLEY], state[SHORTEST], state[LOWEST] = at, shortest, lowest
            return
        before, after = _walls(beam, row, at, top)
        beam.waste[row] += float(min(before, after) - heights[at]) * lengths[at]
        heights[at] = min(before, after)


@inner
def _level(beam: Beam, row: int) -> None:
    """Neighbours of one height become one stretch, and empty stretches go."""
    lengths, heights, count = beam.lengths[row], beam.heights[row], 0
    for stretch in range(beam.state[row, STRETCHES]):
        if count > 0 and heights[count - 1] == heights[stretch]:
            lengths[count - 1] += lengths[stretch]
        elif lengths[stretch] > 0:
            lengths[count], heights[count] = lengths[stretch], heights[stretch]
            count += 1
    beam.state[row, STRETCHES] = count
