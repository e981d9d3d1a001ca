"""What the search and the pattern generators hand to one another.

A layout is a table with one row for each part on the stock. A guillotine layout needs no coordinates: its rows are
the leaves of the cut tree in order, and LEVEL names the cut that separates a row from the one before it. Odd levels
advance along x and even levels along y. The first row holds the outermost level, 1 or 2. On a bar every level is 1.
A free layout has LEVEL 0, and gives X and Y. So does any layout on stock with defects, once `rules/fitting.py` has
placed it.
"""

from typing import NamedTuple

import numba
import numpy as np

from .chance import new_rng
from .kernels import Floats, Ints, inner

PART, TURNED, LEVEL, X, Y = range(5)
COLUMNS = 5
FREE = 0
MAX_LEVEL = 16

SCRATCH_ROWS = 32


class GridRules(NamedTuple):
    """The machine's rules for one layout."""

    knives: int  # the most parts; never more than one piece of stock can hold
    stages: int
    first_level: int  # the level of the first cuts, or 0 for either
    min_strip: int
    most_parts: int  # as `knives`, but counting each member of a group
    open_stacks: int
    awkward: bool  # some rule is in force that a generator's layout may break


class PartOffer(NamedTuple):
    """Items that a generator may place: up to `copies` of each, worth `value` apiece. Two items may be one part."""

    part: Ints
    length: Ints
    width: Ints
    turns: Ints
    copies: Ints
    value: Floats
    ints: Ints  # scratch
    floats: Floats  # scratch
    rng: Ints


def new_offer(items: int, rows: int, rng: Ints) -> PartOffer:
    """Room for this many items, and for layouts of this many rows."""
    part, length, width, turns, copies = np.zeros((5, items), np.int64)
    scratch = (SCRATCH_ROWS, 4 * max(items, rows) + 256)
    return PartOffer(
        part, length, width, turns, copies, np.zeros(items), np.empty(scratch, np.int64), np.empty(scratch), rng
    )


# A generator is fill(offer, items, length, width, rules, effort, rows). It writes a valuable layout to
# `rows`, with item numbers as PART, and returns how many rows it wrote: at least one if any item fits.
_OFFER, _RULES = numba.typeof(new_offer(1, 1, new_rng(0))), numba.typeof(GridRules(1, 1, 0, 0, 1, 1, False))
_WHOLE = numba.int64
GENERATOR = _WHOLE(_OFFER, _WHOLE, _WHOLE, _WHOLE, _RULES, _WHOLE, _WHOLE[:, ::1])


@inner
def write_row(rows: Ints, row: int, part: int, turned: int, level: int) -> None:
    rows[row, PART] = part
    rows[row, TURNED] = turned
    rows[row, LEVEL] = level


@inner
def sort_descending(keys: Floats, items: Ints, count: int) -> None:
    """Shell sort of both arrays by key: no allocation, and quick on the short lists that kernels have."""
    gap = 1
    while gap * 9 < count:
        gap = 3 * gap + 1
    while gap > 0:
        for index in range(gap, count):
            key, item, at = keys[index], items[index], index
            while at >= gap and keys[at - gap] < key:
                keys[at], items[at] = keys[at - gap], items[at - gap]
                at -= gap
            keys[at], items[at] = key, item
        gap //= 3
