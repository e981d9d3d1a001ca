"""The shop rules in the problem's format, in the cost, in a pattern's cuts and in the verifier."""

from collections import Counter
from dataclasses import replace
from decimal import Decimal

import pytest

from optimizer.core import Cut, Leftover, Placement, Problem, ProblemError, Solution, verify
from optimizer.core.balance import pattern_balance
from optimizer.core.cuts import make_pattern
from optimizer.core.outcome import solution_of
from optimizer.core.shortages import shortages
from tests.support.layouts import random_layout
from tests.support.problems import bars, sheets

KNOT = {"x": 400, "length": 50}
SCRATCH = {"x": 480, "y": 480, "length": 40, "width": 40}


def laid(problem, *corners, count=1):
    """The pattern on the first stock, of parts given as (number, x) or (number, x, y)."""
    placements = tuple(
        Placement(part=f"p{part}", x=Decimal(x), y=Decimal(y[0]) if y else None) for part, x, *y in corners
    )
    return make_pattern(problem, problem.stock[0], count, placements)


def faults(problem, *patterns):
    return "; ".join(verify(problem, solution_of(problem, patterns)))


def sizes(pattern):
    return [(leftover.length, leftover.width) for leftover in pattern.leftovers]


@pytest.mark.parametrize(
    ("make", "rules", "message"),
    [
        (bars, {"first_cut": "rip"}, "first_cut: applies to guillotine cuts of sheets only"),
        (sheets, {"cuts": "free", "min_strip": 50}, "min_strip: applies to guillotine cuts of sheets only"),
        (sheets, {"max_waste": 0}, "max_waste: applies to bars and rolls only"),
        (bars, {"trims": {"top": 5}}, "trims.top: applies to sheets only"),
        (bars, {"trims": {"rigth": 5}}, "trims.rigth: is not a known field; did you mean right?"),
        (bars, {"trims": 5}, "trims: must be a JSON object"),
        (bars, {"book": 0}, "book: must be at least 1"),
        (bars, {"remnants": {"credit": "0.5"}}, "remnants.min_length: is required"),
        (bars, {"remnants": {"min_length": 5, "credit": 1}}, "remnants.credit: must be less than 1"),
        (bars, {"groups": [{"parts": ["p0", "p9"]}]}, "groups[0].parts[1]: names 'p9', which is not among"),
        (bars, {"groups": [{"parts": ["p0"]}, {"parts": ["p0"]}]}, "which is in groups[0] already"),
        (bars, {"groups": [{"parts": ["p0", "p1"]}]}, "need one quantity, but 'p1' has 2 and 'p0' has 1"),
        (bars, {"groups": [{"parts": []}]}, "groups[0].parts: must have at least 1"),
        (bars, {"groups": [{"parts": ["p0"] * 101}]}, "past the limit of 100"),
        (bars, {"groups": [{"parts": ["p0"]}] * 5001}, "groups: has 5,001 entries, past the limit of 5,000"),
        (bars, {"defects": [KNOT] * 101}, "stock[0].defects: has 101 entries, past the limit of 100"),
        (bars, {"defects": [{"x": 1000, "length": 5}]}, "defects[0].x: lies outside the stock"),
        (bars, {"defects": [SCRATCH]}, "defects[0].y: applies to sheets only"),
        (sheets, {"defects": [KNOT]}, "defects[0].y: is required for sheets"),
    ],
)
def test_a_rule_that_cannot_be_meant_is_refused_with_its_path(make, rules, message):
    side = (1000,) if make is sheets else ()
    own = {"defects": rules.get("defects")}
    others = {name: value for name, value in rules.items() if name != "defects"}
    with pytest.raises(ProblemError) as refusal:
        make([(1000, *side, 1, own)], [(100, *side, 1), (200, *side, 2)], **others)
    assert message in str(refusal.value)


def test_a_problem_with_rules_survives_its_json_and_one_without_states_none():
    for seed in range(20):
        problem, _ = random_layout(seed)
        assert Problem.from_json(problem.to_json()) == problem == replace(problem)
    plain = bars([(1000, 1)], [(100, 1)])
    assert plain.shop_rules() == []
    assert not {"book", "cut_cost", "groups"} & plain.to_dict().keys()


def test_each_side_takes_the_first_trim_that_is_given():
    stock = [(900, 900, 1, {"trims": {"left": 1}, "trim": 2}), (900, 900, 1, {"trims": {"left": 0}})]
    problem = sheets(stock, [], trims={"left": 3, "top": 4}, trim=5)
    assert [problem.margins_of(one) for one in problem.stock] == [(1, 2, 2, 2), (0, 5, 5, 4)]


def test_cuts_are_paid_once_a_book_and_a_remnant_earns_its_share():
    rules = {"cut_cost": "0.5", "book": 4, "setup_cost": 7, "remnants": {"min_length": 900, "credit": "0.5"}}
    problem = sheets([(2000, 1000, 20)], [(1000, 500, 18)], **rules)
    solution = solution_of(problem, [laid(problem, (0, 0, 0), (0, 0, 500), count=9)])
    assert (solution.cut_count, solution.cut_length) == (2 * 3, 2000 * 3)
    assert solution.cost == 9 * 20 + 7 + 3 - 9 * 5
    assert verify(problem, Solution.from_json(solution.to_json())) == []
    assert verify(problem, replace(solution, cut_count=2)) == ["the cut_count is 6, but the plan says 2"]


def test_the_cuts_leave_a_remnant_whole_where_the_saw_can():
    def left_under(**rules):
        problem = sheets([(1000, 500, 100)], [(400, 250, 1), (300, 250, 1)], **rules)
        return sizes(laid(problem, (0, 0, 0), (1, 0, 250)))

    whole, in_strips = [(600, 500), (100, 250)], [(700, 250), (600, 250)]
    assert left_under() == left_under(remnants={"min_length": 500, "credit": "0.1"}) == whole
    assert left_under(remnants={"min_length": 600, "min_width": 200, "credit": "0.1"}) == in_strips
    assert left_under(first_cut="rip", max_stages=2) == in_strips


def test_the_waste_beside_short_strips_is_left_in_one_piece():
    problem = sheets([(2800, 1000, 1)], [(1000, 300, 1), (900, 300, 1), (950, 300, 1), (2800, 100, 1)])
    pattern = laid(problem, (3, 0, 0), (0, 0, 100), (1, 0, 400), (2, 0, 700))
    assert sizes(pattern)[0] == (1800, 900)


def test_first_cut_decides_the_direction_and_the_stages():
    def pattern_under(**rules):
        problem = sheets([(1000, 600, 1)], [(400, 600, 1), (600, 300, 2)], **rules)
        return problem, laid(problem, (0, 0, 0), (1, 400, 0), (1, 400, 300))

    assert faults(*pattern_under(first_cut="cross", max_stages=2)) == ""
    assert "takes 3 stages" in faults(*pattern_under(first_cut="rip", max_stages=2))
    problem, pattern = pattern_under(first_cut="rip", max_stages=3)
    assert (faults(problem, pattern), [cut.stage for cut in pattern.cuts]) == ("", [2, 3])


def test_a_narrow_part_is_recut_from_a_strip_that_the_clamps_hold():
    def under(max_stages, second_y):
        problem = sheets([(1000, 600, 1)], [(900, 30, 2)], min_strip=80, first_cut="rip", max_stages=max_stages)
        return problem, laid(problem, (0, 0, 0), (0, 0, second_y))

    for problem, pattern in (under(1, 80), under(3, 30)):
        assert faults(problem, pattern) == ""
        assert all(cut.position >= 80 for cut in pattern.cuts if cut.stage == 1)
    assert "a strip is 30 wide, and min_strip is 80" in faults(*under(2, 30))


def test_parts_may_touch_a_defect_and_leftovers_are_clean():
    problem = bars([(1000, 10, {"defects": [KNOT, {"x": 800, "length": 1}]})], [(400, 1), (100, 1)], kerf=3)
    pattern = laid(problem, (0, 0), (1, 450))
    assert (faults(problem, pattern), sizes(pattern)) == ("", [(247, None), (197, None)])
    assert pattern_balance(problem, pattern).trim == 51
    assert "part p1 covers a defect" in faults(problem, laid(problem, (0, 0), (1, 449)))


def test_a_sheet_full_of_defects_still_has_clean_leftovers():
    defects = [{"x": 200 + 37 * n % 2500, "y": 211 * n % 1900, "length": 1 + n % 9, "width": 3} for n in range(100)]
    problem = sheets([(2800, 2070, 1, {"defects": defects})], [(100, 100, 1)], kerf=4, remnants={"min_length": 0})
    pattern = laid(problem, (0, 0, 0))
    assert faults(problem, pattern) == ""
    assert pattern_balance(problem, pattern).leftovers > 0.9 * 2800 * 2070


def test_the_verifier_holds_waste_groups_and_stacks():
    slitter = bars([(2500, 1)], [(800, 3)], kerf=2, trims={"right": 40}, max_waste=55)
    assert "it leaves 56" in faults(slitter, laid(slitter, (0, 0), (0, 802), (0, 1604)))

    fronts = sheets([(1000, 600, 1)], [(140, 500, 1), (280, 500, 1)], kerf=4, groups=[{"parts": ["p1", "p0"]}])
    assert faults(fronts, laid(fronts, (1, 0, 0), (0, 284, 0))) == ""
    for corners in ([(0, 0, 0), (1, 144, 0)], [(1, 0, 0), (0, 285, 0)], [(1, 0, 0), (0, 284, 1)], [(0, 0, 0)]):
        assert "part p0 does not follow part p1" in faults(fronts, laid(fronts, *corners))

    stacks = bars([(1000, 1)], [(600, 3), (400, 1)], max_open_stacks=1)
    long, short, long_again = laid(stacks, (0, 0)), laid(stacks, (1, 0)), laid(stacks, (0, 0), count=2)
    assert faults(stacks, long, long_again, short) == ""
    assert "2 stacks are open at once" in faults(stacks, long, short, long_again)


def test_the_verifier_replays_the_cuts():
    problem = sheets([(2000, 1000, 20)], [(1000, 500, 2)], remnants={"min_length": 900, "credit": "0.5"})
    good = laid(problem, (0, 0, 0), (0, 0, 500))
    through = Cut(stage=1, direction="cross", position=Decimal(1500), piece=2)
    too_large = Leftover(x=Decimal(999), y=Decimal(0), length=Decimal(1001), width=Decimal(1000))
    for change, words in (
        ({"cuts": ()}, "its cuts do not give its parts"),
        ({"cuts": good.cuts[::-1]}, "names a piece"),
        ({"cuts": (*good.cuts, through)}, "its cuts divide a remnant"),
        ({"cuts": (*good.cuts, replace(through, position=Decimal(5)))}, "cut 3 misses its piece"),
        ({"cuts": (replace(good.cuts[0], end=Decimal(400)), good.cuts[1])}, "from edge to edge"),
        ({"leftovers": (too_large,)}, "a remnant overlaps a part"),
        ({"leftovers": good.leftovers * 2}, "another remnant"),
    ):
        assert words in faults(problem, replace(good, **change))


@pytest.mark.parametrize("first_seed", range(0, 300, 100))
def test_any_valid_layout_gets_cuts_that_keep_every_rule(first_seed):
    for seed in range(first_seed, first_seed + 100):
        problem, placements = random_layout(seed)
        pattern = make_pattern(problem, problem.stock[0], 3, placements)
        assert faults(problem, pattern) == "", seed
        assert pattern_balance(problem, pattern).kerf >= 0, seed


def test_a_shortage_names_the_rule_that_causes_it():
    def reason(problem):
        return shortages(problem, Counter(), Counter())[0].reason

    assert "10 mm at the left, 120 mm at the right" in reason(
        bars([(1000, 1)], [(900, 1)], trims={"left": 10, "right": 120})
    )
    assert "covers a defect" in reason(sheets([(1000, 1000, 1, {"defects": [SCRATCH]})], [(500, 500, 1)]))
    assert "its group is 204 mm too long" in reason(
        bars([(1000, 1)], [(600, 1), (600, 1)], kerf=4, groups=[{"parts": ["p0", "p1"]}])
    )
    assert "max_waste of 50 mm" in reason(bars([(1000, 1)], [(600, 1)], max_waste=50))
