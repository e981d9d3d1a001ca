"""Among plans of equal cost, `auto` gives the one that a shop would choose."""

from tests.support.problems import bars, sheets, solved

FIXED = {"rotate": False}


def parts_by_piece(solution):
    return sorted(len(pattern.placements) for pattern in solution.patterns for _ in range(pattern.count))


def test_waste_is_gathered_on_one_bar_if_the_setup_for_that_is_free():
    assert parts_by_piece(solved(bars([(6000, 60)], [(1000, 6)], kerf=3))) == [1, 5]
    assert parts_by_piece(solved(bars([(6000, 60)], [(1000, 6)], kerf=3, setup_cost=1))) == [3, 3]
    assert parts_by_piece(solved(bars([(6000, 60)], [(1000, 6)], kerf=3, max_patterns=1))) == [3, 3]


def test_waste_is_gathered_on_one_sheet():
    assert parts_by_piece(solved(sheets([(2800, 2070, 60)], [(690, 680, 14)], kerf=4))) == [2, 12]


def test_parts_lie_at_one_end_of_a_roll():
    problem = sheets([(50_000, 1200, 100)], [(600, 400, 6), (300, 600, 8)], max_stages=3)
    assert solved(problem).patterns[0].leftovers[0].length == 50_000 - 2400


def test_free_offcuts_are_used_although_a_new_bar_is_needed_anyway():
    solution = solved(bars([(6000, 60), (1100, 0, {"quantity": 2})], [(1000, 5)]))
    assert solution.stock_used == {"s0": 1, "s1": 2}


def test_no_surplus_is_cut_to_save_a_free_setup():
    assert solved(bars([(1000, 1)], [(300, 7)], allow_surplus=True)).parts_cut == {"p0": 7}


def test_parts_that_differ_by_a_shaving_get_strips_of_their_own():
    parts = [(690, width, 4, FIXED) for width in (560, 562, 564)]
    problem = sheets([(2800, 2070, 60)], parts, kerf=4, trim=10, max_stages=3)
    (pattern,) = solved(problem).patterns
    assert len({(placement.y, placement.part) for placement in pattern.placements}) == 3


def test_a_price_on_cuts_and_a_credit_on_remnants_change_the_plan_and_not_only_its_bill():
    parts = [(720, 560, 6, FIXED), (564, 558, 6), (562, 540, 5), (716, 297, 6, FIXED), (564, 100, 6)]
    saw = {"kerf": 4, "trim": 10, "max_stages": 3}
    prices = {"cut_cost": 1, "remnants": {"min_length": 600, "min_width": 300, "credit": 0.5}}
    problem = sheets([(2800, 2070, 60)], parts, **saw, **prices)
    assert solved(problem, iterations=200).cost <= solved(problem, iterations=1).cost - 4
