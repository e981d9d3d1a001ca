"""Which edges of a leftover the saw has made. Those are clean and square, so they need no new trim."""

from collections.abc import Collection
from decimal import Decimal
from typing import NamedTuple

from optimizer.core import Leftover, Pattern, Problem
from optimizer.core.exact import ZERO, exactly
from planning.proposals.problem_parts import mitred_ends


class _Edge(NamedTuple):
    """One side of a leftover. A cut in `direction` at `cut_position` would make it, if it ran from `start` to `end`."""

    side: str
    direction: str
    cut_position: Decimal
    start: Decimal
    end: Decimal
    from_stock_edge: Decimal


@exactly
def sawn_edges(problem: Problem, pattern: Pattern, leftover: Leftover, inherited: Collection[str]) -> set[str]:
    """`inherited` are the sawn edges of the stock that it is cut from, which count where the leftover reaches them."""
    margins = problem.margins_of(problem.stock_by_id[pattern.stock])
    sawn = set()
    for edge in _edges(problem, pattern, leftover):
        if not edge.from_stock_edge:
            is_sawn = edge.side in inherited
        elif problem.kind == "sheets" and problem.cuts == "free":
            # A router lists no cuts. It cuts the leftover out wherever that does not reach the margin.
            is_sawn = edge.from_stock_edge > getattr(margins, edge.side)
        else:
            is_sawn = _is_cut(pattern, edge)
        if is_sawn:
            sawn.add(edge.side)
    return sawn - _mitred_edges(problem, pattern, leftover)


def _mitred_edges(problem: Problem, pattern: Pattern, leftover: Leftover) -> set[str]:
    """The cut that gives a part its mitre leaves the same angle on the leftover beside it."""
    if problem.kind != "bars":
        return set()
    mitred = set()
    for placement in pattern.placements:
        left_end, right_end = mitred_ends(placement.part)
        if right_end and placement.x + problem.part_by_id[placement.part].length + problem.kerf == leftover.x:
            mitred.add("left")
        if left_end and leftover.x + leftover.length + problem.kerf == placement.x:
            mitred.add("right")
    return mitred


def _edges(problem: Problem, pattern: Pattern, leftover: Leftover) -> list[_Edge]:
    stock, kerf = problem.stock_by_id[pattern.stock], problem.kerf
    left, bottom = leftover.x, leftover.y or ZERO
    right, top = left + leftover.length, bottom + (leftover.width or ZERO)
    edges = [
        _Edge("left", "cross", left - kerf, bottom, top, left),
        _Edge("right", "cross", right, bottom, top, stock.length - right),
    ]
    if stock.width is not None:
        edges.append(_Edge("bottom", "rip", bottom - kerf, left, right, bottom))
        edges.append(_Edge("top", "rip", top, left, right, stock.width - top))
    return edges


def _is_cut(pattern: Pattern, edge: _Edge) -> bool:
    for cut in pattern.cuts:
        if (cut.direction, cut.position) == (edge.direction, edge.cut_position):
            if cut.start is None or cut.end is None:  # a bar's cut goes right through
                return True
            if cut.start <= edge.start and edge.end <= cut.end:
                return True
    return False
