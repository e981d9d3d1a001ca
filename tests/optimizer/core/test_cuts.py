"""An operator who follows a pattern's cuts on a blank gets exactly its parts."""

import random
from decimal import Decimal

import pytest

from optimizer.core import Placement
from optimizer.core.balance import pattern_balance
from optimizer.core.cuts import make_pattern
from tests.support.problems import bars, sheets, solved


def replay(problem, pattern):
    """The pieces on the bench after the last cut, each as (x, y, far x, far y)."""
    stock = problem.stock_by_id[pattern.stock]
    pieces = {0: (0, 0, stock.length, stock.width or 1)}
    for number, cut in enumerate(pattern.cuts, 1):
        piece, axis = pieces.pop(cut.piece), ("cross", "rip").index(cut.direction)
        assert piece[axis] - problem.kerf <= cut.position < piece[axis + 2], "the blade must touch the piece"
        assert stock.width is None or (cut.start, cut.end) == (piece[1 - axis], piece[3 - axis])
        near, far = list(piece), list(piece)
        near[axis + 2], far[axis] = cut.position, cut.position + problem.kerf
        pieces[2 * number - 1], pieces[2 * number] = tuple(near), tuple(far)
    return {piece for piece in pieces.values() if piece[0] < piece[2] and piece[1] < piece[3]}


def outline(problem, placement):
    part = problem.part_by_id[placement.part]
    length, width = (part.width, part.length) if placement.rotated else (part.length, part.width or 1)
    return placement.x, placement.y or 0, placement.x + length, (placement.y or 0) + width


def job(kind, seed, **rules):
    chance = random.Random(seed)
    rules |= {"kerf": chance.choice((0, "4.4")), "trim": chance.choice((0, 2, 10))}
    if kind == "bars":
        return bars(
            [(6000, 1)], [(Decimal(chance.randint(600, 5000)) / 2, chance.randint(1, 9)) for _ in range(9)], **rules
        )
    parts = [(chance.randint(200, 1400), chance.choice((100, 300, 320, 560)), chance.randint(1, 9)) for _ in range(12)]
    return sheets([(2800, 2070, 1)], parts, **rules)


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize(("kind", "stages"), [("bars", None), *(("sheets", stages) for stages in (1, 2, 3, 4, None))])
def test_the_cuts_yield_exactly_the_parts_and_the_leftovers(kind, stages, seed):
    problem = job(kind, seed, max_stages=stages)
    for pattern in solved(problem, 40).patterns:
        stock, trim = problem.stock_by_id[pattern.stock], problem.trim
        pieces, parts = replay(problem, pattern), {outline(problem, placement) for placement in pattern.placements}
        assert parts <= pieces
        usable = set()
        for x, y, far_x, far_y in pieces - parts:
            x, far_x = max(x, trim), min(far_x, stock.length - trim)
            y, far_y = (max(y, trim), min(far_y, stock.width - trim)) if stock.width else (0, 1)
            usable |= {(x, y, far_x - x, far_y - y)} if x < far_x and y < far_y else set()
        assert usable == {(left.x, left.y or 0, left.length, left.width or 1) for left in pattern.leftovers}
        # The one stage past the limit only cuts waste off single parts.
        assert not stages or all(cut.stage <= stages + 1 for cut in pattern.cuts)
        assert (pattern_balance(problem, pattern).kerf > 0) == (problem.kerf > 0)


def test_like_parts_are_cut_to_size_together_and_leave_one_leftover():
    problem = sheets([(1000, 500, 1)], [(400, 500, 1), (200, 300, 3)])
    corners = [("p0", 0), ("p1", 400), ("p1", 600), ("p1", 800)]
    placements = tuple(Placement(part=part, x=Decimal(x), y=Decimal(0)) for part, x in corners)
    pattern = make_pattern(problem, problem.stock[0], 1, placements)
    assert (len(pattern.cuts), [(left.length, left.width) for left in pattern.leftovers]) == (4, [(600, 200)])


def test_a_routers_leftovers_keep_clear_of_the_parts_and_of_each_other():
    problem = sheets([(118, 118, 1)], [(74, 40, 4)], cuts="free", kerf=4)
    (pattern,) = solved(problem).patterns
    assert pattern.cuts == ()
    assert [(left.x, left.y, left.length, left.width) for left in pattern.leftovers] == [(44, 44, 30, 30)]
