"""Whether a saw can cut a layout. It lets the methods that place parts freely keep to `cuts` and `max_stages`."""

from ..kernels import Ints, inner
from ..layout import sort_descending
from ..problem import Problem

# The columns of a layout, which has one row for each part. Adding 1 to X or LENGTH gives the other axis.
X, Y, LENGTH, WIDTH, PART, TURNED = range(6)
FREE = 0
NO_STAGE_LIMIT = 2**30
# The rows of the scratch table.
ROWS, KEYS, BEGINS_PIECE = range(3)
SCRATCH_ROWS = 3


def stages_allowed(problem: Problem) -> int:
    if problem.kind == "bars" or problem.cuts == "free":
        return FREE
    return problem.max_stages or NO_STAGE_LIMIT


@inner
def can_cut(layout: Ints, parts: int, stages: int, scratch: Ints) -> bool:
    """Whether edge-to-edge cuts, starting in either direction, separate the parts within the stages."""
    if stages == FREE:
        return True
    for axis in range(2):  # noqa: SIM110 (a kernel cannot hold a generator)
        if _separates(layout, parts, stages, axis, scratch):
            return True
    return False


@inner
def _separates(layout: Ints, parts: int, stages: int, axis: int, scratch: Ints) -> bool:
    """Cut every piece wherever possible, turn, and repeat. The parts of one piece stand together in `rows`."""
    rows, keys, begins_piece = scratch[ROWS], scratch[KEYS], scratch[BEGINS_PIECE]
    for at in range(parts):
        rows[at], begins_piece[at] = at, 0
    pieces, stage = 1, 0
    while pieces < parts:
        if stage == stages:
            return False
        first = 0
        while first < parts:
            end = first + 1
            while end < parts and not begins_piece[end]:
                end += 1
            for at in range(first, end):
                keys[at] = -layout[rows[at], X + axis]
            sort_descending(keys[first:end], rows[first:end], end - first)
            before, reach = pieces, 0
            for at in range(first, end):
                if at > first and -keys[at] >= reach:
                    begins_piece[at] = 1
                    pieces += 1
                reach = max(reach, layout[rows[at], LENGTH + axis] - keys[at])
            if stage > 0 and pieces == before and end - first > 1:
                return False
            first = end
        stage, axis = stage + 1, 1 - axis
    return True
