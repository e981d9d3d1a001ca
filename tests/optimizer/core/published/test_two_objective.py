"""The examples are Slimi and Abbas's."""

import numpy as np
import pytest

from optimizer.core.budget import Budget
from optimizer.core.published.catalogue import PatternCatalogue
from optimizer.core.published.order import PaperOrder
from optimizer.core.published.two_objective import pattern_matrix, run_lengths

EXAMPLE_1 = [(60, 40, {"cost": 1})], [(50, 25, 2), (25, 20, 3), (20, 12, 1)]
EXAMPLE_2 = [(420, {"cost": 1})], [(132, 1), (80, 5), (112, 4), (84, 1), (60, 1), (128, 3)]


def test_by_area_alone_the_matrix_is_the_papers(make):
    order = PaperOrder("two-objective", make([(2400,)], [(1250, 9), (500, 9), (400, 9)]))
    rows = pattern_matrix(PatternCatalogue(order, [0], 100, Budget(120)).entries, 2)
    assert {tuple(row.counts.get(part, 0) for part in range(3)) for row in rows} == {
        *[(1, 2, 0), (0, 4, 1), (1, 1, 1), (1, 0, 2), (0, 3, 2), (0, 2, 3), (0, 1, 4), (0, 0, 6)]
    }  # the paper prints (0, 4, 0), but 400 are left for the third part


def test_run_lengths_are_those_of_the_papers_second_table():
    plans = [[(1, 2, 0), (1, 1, 1)], [(1, 2, 0), (1, 0, 2)], [(1, 0, 2), (0, 2, 3)], [(1, 0, 2), (0, 1, 4)]]
    assert run_lengths(np.array(plans), np.array([2, 3, 1])).tolist() == [[1, 1], [2, 1], [2, 2], [2, 3]]


def test_example_1_with_real_layouts_takes_three_sheets_in_two_setups(run, make, points):
    assert points(run("two-objective", make(*EXAMPLE_1, cuts="free", allow_surplus=True), front=True)) == [(2, 3)]


def test_example_1_has_no_plan_of_one_setup(run, make):
    plan = run("two-objective", make(*EXAMPLE_1, cuts="free", allow_surplus=True, max_patterns=1))
    assert plan.status == "infeasible"
    assert "max_patterns" in plan.reason


def test_a_search_cut_short_does_not_claim_that_no_plan_exists(run, make):
    problem = make(*EXAMPLE_2, allow_surplus=True, max_patterns=2)
    assert run("two-objective", problem, options={"subset_limit": 1}).status == "unknown"


@pytest.mark.parametrize(("rule", "front"), [("formula", [(2, 5), (4, 4)]), ("shortened", [(2, 4)])])
def test_example_2(run, make, points, rule, front):
    problem = make(*EXAMPLE_2, allow_surplus=True)
    assert points(run("two-objective", problem, 50_000, front=True, options={"run_lengths": rule})) == front
