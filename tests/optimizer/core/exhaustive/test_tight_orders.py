"""Small orders whose best plan a person can check, because each was made from that plan."""

import random

import pytest

from optimizer.core import solve
from optimizer.core.search import auto
from tests.support.problems import bars, sheets, solved

SHEET = 2500, 1250


def sawn_apart(chance, length, width, pieces):
    """The sizes that guillotine cuts make of one rectangle."""
    sizes = [(length, width)]
    while len(sizes) < pieces:
        sizes.sort(key=lambda size: size[0] * size[1])
        longer, shorter = sorted(sizes.pop(), reverse=True)
        cut = chance.randint(longer // 3, 2 * longer // 3)
        sizes += [(cut, shorter), (longer - cut, shorter)]
    return sizes


def kit(seed, pieces, times):
    """Parts that fill a sheet to within a few millimetres each."""
    chance = random.Random(seed)
    sizes = sawn_apart(chance, *SHEET, pieces)
    return [(length - chance.randint(0, 2), width - chance.randint(0, 2), times) for length, width in sizes]


def test_two_setups_get_the_runs_that_divide_the_quantities():
    # 17 bars of 2 + 3 + 1 parts, and 6 bars of 1 + 2 + 9.
    solution = solved(bars([(6000, 1)], [(1310, 40), (970, 63), (290, 71)], kerf=3, max_patterns=2), 400)
    assert (solution.status, solution.cost) == ("optimal", 23)


def test_quantities_with_no_common_run_are_proven_impossible_in_one_setup():
    parts = [(640, 97), (515, 59), (430, 41), (305, 67), (215, 23)]
    solution = solved(bars([(6000, 1)], parts, kerf=3, max_patterns=1), 400)
    assert (solution.status, solution.reason) == (
        "infeasible",
        "max_patterns is 1, and every plan takes at least 2 patterns",
    )


@pytest.mark.parametrize("max_patterns", [None, 1])
def test_a_kit_that_fills_a_sheet_takes_one_sheet_each_time(max_patterns):
    solution = solved(sheets([(*SHEET, 1)], kit(1, 12, 14), max_patterns=max_patterns), 1500)
    assert [pattern.count for pattern in solution.patterns] == [14]


def test_two_kits_get_a_setup_each():
    solution = solved(sheets([(*SHEET, 1)], kit(2, 9, 7) + kit(3, 10, 12), max_patterns=2), 2000)
    assert [pattern.count for pattern in solution.patterns] == [12, 7]


@pytest.mark.parametrize("sheets_ordered", [1, 25])
def test_equal_parts_on_a_router_lie_in_a_pinwheel(sheets_ordered):
    # Straight cuts yield at most 22 of these.
    problem = sheets([(2200, 1600, 1)], [(500, 300, 23 * sheets_ordered)], cuts="free")
    assert solved(problem, 300).cost == sheets_ordered


def test_a_saw_gets_a_nearly_perfect_fit():
    assert solved(sheets([(*SHEET, 1)], kit(4, 16, 1)), 1500).cost == 1


def test_a_router_gets_a_nearly_perfect_fit_that_no_saw_can_cut():
    chance = random.Random(5)
    arms = (1700, 450), (800, 830), (1900, 420), (600, 800)
    sizes = [size for arm in arms for size in sawn_apart(chance, *arm, 2)] + sawn_apart(chance, 1100, 380, 2)
    problem = sheets([(*SHEET, 1)], [(length - 1, width - 1, 1) for length, width in sizes], cuts="free")
    assert solved(problem, 1500).cost == 1


def test_bars_without_waste_are_found():
    chance, lengths = random.Random(6), []
    for _ in range(7):
        some = [chance.randint(700, 1400) for _ in range(4)]
        lengths += [*some, 6000 - sum(some)]
    assert solved(bars([(6000, 1)], [(length, 1) for length in lengths]), 2500).cost == 7


def test_a_search_that_stops_early_without_a_proof_says_why(monkeypatch):
    monkeypatch.setattr(auto, "_seconds_worth_spending", lambda task: 0.0)
    solution = solve(bars([(100, 1)], [(70, 3), (45, 1), (35, 5)], setup_cost=2), time_limit=10)
    assert solution.status == "feasible"
    assert "stopped before the time limit" in solution.reason


def test_a_search_with_no_plan_does_not_stop_early(monkeypatch):
    monkeypatch.setattr(auto, "_seconds_worth_spending", lambda task: 0.0)
    problem = bars([(6000, 1)], [(1310, 40), (970, 63), (290, 71)], kerf=3, max_patterns=2)
    solution = solve(problem, time_limit=10)
    assert (solution.status, solution.reason) == ("optimal", None)


@pytest.mark.parametrize("max_patterns", [None, 2])
def test_two_kits_that_share_a_part_get_a_setup_each(max_patterns):
    chance = random.Random(7)
    shared = 700, 500

    def around_it():
        return sawn_apart(chance, 1800, 1250, 6) + sawn_apart(chance, 700, 750, 2)

    parts = [(*size, 8) for size in around_it()] + [(*size, 19) for size in around_it()] + [(*shared, 27)]
    solution = solved(sheets([(*SHEET, 1)], parts, max_patterns=max_patterns), 2000)
    assert [pattern.count for pattern in solution.patterns] == [19, 8]


@pytest.mark.parametrize(
    "stock",
    [[(*SHEET, 1, {"quantity": 14})], [(*SHEET, 1), (600, 500, "0.5", {"quantity": 1})]],
    ids=["just enough sheets", "a remnant"],
)
def test_a_kit_is_found_whatever_is_in_stock(stock):
    solution = solved(sheets(stock, kit(1, 12, 14)), 1500)
    assert (solution.cost, solution.shortages) == (14, ())


def test_a_nearly_perfect_fit_is_found_on_the_last_sheet_in_stock():
    solution = solved(sheets([(*SHEET, 1, {"quantity": 1})], kit(4, 16, 1)), 1500)
    assert (solution.status, solution.shortages) == ("optimal", ())
