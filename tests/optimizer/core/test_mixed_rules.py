"""The shop rules together, on seeded problems: against the verifier, and against brute force."""

from dataclasses import replace
from math import inf

import pytest

from optimizer.core import Placement, Problem, verify
from optimizer.core.cuts import make_pattern
from optimizer.core.replay import sawing_fault
from tests.support.brute_force import least_cost
from tests.support.mixed_problems import mixed_problem, tiny_problem
from tests.support.problems import bars, sheets, shortages, solved

KINDS = ("bars", "sheets")


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("seed", range(13))
def test_every_plan_keeps_all_the_rules_and_a_warm_start_loses_nothing(kind, seed):
    problem, seen = Problem.from_dict(mixed_problem(seed, kind, part_types=5, most_quantity=5)), []
    solution = solved(problem, iterations=12, on_progress=seen.append)
    assert [fault for plan in (*seen, solution) for fault in verify(problem, plan)] == []
    if (
        problem.max_waste is None
        and problem.stock[0].quantity is None
        and not (problem.groups or problem.stock[0].defects)
    ):
        assert solution.complete
    if solution.complete:
        assert solved(problem, iterations=1, warm_start=solution).cost <= solution.cost


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("seed", [*range(17), 20, 33, 60, 70, 118, 128, 152, 187])
def test_a_tiny_problem_gets_the_brute_force_optimum_and_a_true_bound(kind, seed):
    problem = Problem.from_dict(tiny_problem(seed, kind))
    best, solution = least_cost(problem), solved(problem, iterations=60)
    assert solution.complete == (best < inf)
    if solution.complete:
        assert float(solution.bound) - 1e-9 <= best
        assert float(solution.cost) == pytest.approx(float(best))


def test_a_few_parts_lie_at_the_end_that_needs_no_trim_where_that_saves_a_cut():
    solution = solved(bars([(6000, 20)], [(1450, 2), (820, 1)], kerf=3, trims={"left": 15}, cut_cost=1), iterations=20)
    assert (solution.cut_count, solution.cost) == (3, 23)


def test_the_last_strip_may_be_narrow_if_the_far_trim_makes_it_wide_enough():
    parts = [(2000, 900, 1, {"rotate": False}), (2000, 80, 1, {"rotate": False})]
    problem = sheets([(2000, 1004, 30)], parts, kerf=4, trims={"top": 20}, min_strip=100, max_stages=1)
    assert solved(problem, iterations=20).stock_used == {"s0": 1}


@pytest.mark.parametrize(
    ("rules", "stage", "cause"),
    [
        ({"first_cut": "rip", "max_stages": 1}, 2, "first_cut is rip"),
        (
            {"first_cut": "cross", "max_stages": 2, "min_strip": 250},
            3,
            "one of them is narrower than min_strip of 250 mm",
        ),
    ],
)
def test_a_group_that_no_stage_can_part_names_the_rules_in_its_way(rules, stage, cause):
    problem = sheets([(2000, 1000, 1)], [(200, 400, 1)] * 3, groups=[{"parts": ["p0", "p1", "p2"]}], **rules)
    assert {shortage.reason for shortage in solved(problem, iterations=5).shortages} == {
        f"the cross cuts between the parts of its group fall in stage {stage}, because {cause}, "
        f"and max_stages is {rules['max_stages']}"
    }


def test_among_many_strips_a_narrow_one_still_joins_the_neighbour_that_the_stages_allow():
    fixed = {"rotate": False}
    parts = [(1000, 100, 40, fixed), (1000, 20, 1, fixed), (500, 100, 2, fixed)]
    problem = sheets([(1000, 4000, 1)], parts, first_cut="rip", max_stages=3, min_strip=100)
    spots = [("p0", 0, 0), ("p1", 0, 100), ("p2", 0, 120), ("p2", 500, 120)]
    spots += [("p0", 0, 220 + 100 * strip) for strip in range(35)]
    pattern = make_pattern(problem, problem.stock[0], 1, tuple(Placement(part=p, x=x, y=y) for p, x, y in spots))
    assert sawing_fault(problem, pattern) is None


def test_parts_slide_past_a_defect_in_both_directions():
    scratched = {"quantity": 1, "defects": [{"x": 480, "y": 480, "length": 40, "width": 40}]}
    problem = sheets([(1000, 1000, 1, scratched), (1000, 1000, 3)], [(480, 480, 4)], kerf=4, max_stages=2)
    assert solved(problem, iterations=20).stock_used == {"s0": 1}


def test_a_sheet_that_is_one_strip_does_not_hide_narrow_strips_from_min_strip():
    problem = sheets([(600, 500, 12), (400, 400, 0, {"quantity": 1})], [(300, 200, 2), (300, 100, 2)], min_strip=200)
    assert verify(problem, solved(problem, iterations=30)) == []


def test_a_group_stays_whole_when_stock_runs_out():
    parts = [(300, 3), (400, 3), (250, 1)]
    solution = solved(bars([(1000, 1, {"quantity": 2})], parts, groups=[{"parts": ["p1", "p0"]}]), iterations=20)
    assert shortages(solution) == {"p0": 1, "p1": 1}


@pytest.mark.parametrize("limit", ["max_open_stacks", "max_parts_per_pattern"])
def test_a_group_that_is_larger_than_a_limit_is_refused_by_name(limit):
    solution = solved(bars([(1000, 1)], [(100, 1), (200, 1)], groups=[{"parts": ["p0", "p1"]}], **{limit: 1}))
    assert (solution.status, solution.reason) == ("infeasible", f"{limit} is 1, and the group of p0 has 2 parts")


def test_the_bound_allows_for_a_part_beside_the_narrow_member_of_a_group():
    fixed = {"rotate": False}
    parts = [(500, 600, 1, fixed), (500, 200, 1, fixed), (500, 400, 1, fixed)]
    assert solved(sheets([(1000, 600, 1)], parts, groups=[{"parts": ["p0", "p1"]}]), iterations=20).bound == 1


def test_max_waste_takes_the_least_surplus_that_keeps_it_or_says_that_none_does():
    problem = bars([(2500, 25)], [(400, 2, {"max_quantity": 6})], max_waste=500)
    assert solved(problem, iterations=20).parts_cut == {"p0": 5}
    refused = solved(replace(problem, max_waste=50), iterations=20)
    assert (refused.status, refused.reason) == ("infeasible", "no plan cuts these quantities within max_waste of 50 mm")


def test_open_stacks_cost_little_stock_in_an_order_too_large_to_try_every_sequence():
    parts = [(700 + 37 * number % 1500, 3 + number % 7) for number in range(40)]
    free = solved(bars([(6000, 1)], parts), iterations=60)
    assert solved(bars([(6000, 1)], parts, max_open_stacks=4), iterations=60).cost <= free.cost + 2
