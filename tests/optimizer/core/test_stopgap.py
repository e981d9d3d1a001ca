import pytest

from optimizer.core import Problem, verify
from optimizer.core.stopgap import stopgap_plan
from tests.support.mixed_problems import mixed_problem

BARS = {
    "kind": "bars",
    "kerf": 5,
    "stock": [{"id": "bar", "length": 1000}],
    "parts": [{"id": "short", "length": 395, "quantity": 40}, {"id": "long", "length": 600, "quantity": 30}],
}


def test_the_largest_parts_go_first_and_a_layout_is_repeated():
    plan = stopgap_plan(Problem.from_dict(BARS), 60)
    layouts = [(pattern.count, [(one.part, one.x) for one in pattern.placements]) for pattern in plan.patterns]
    assert layouts == [(30, [("long", 0), ("short", 605)]), (5, [("short", 0), ("short", 400)])]


@pytest.mark.parametrize("kind", ["bars", "sheets"])
def test_it_keeps_the_shop_rules_and_is_short_only_of_stock(kind):
    for seed in range(40):
        data = mixed_problem(seed, kind)
        if data.get("max_stages") == 1:
            del data["max_stages"]  # it may leave a group no way to be cut
        problem = Problem.from_dict(data | {"max_waste": None})
        plan = stopgap_plan(problem, 60)
        assert verify(problem, plan) == [], seed
        assert all(short.reason.startswith(("stock ran out", "fits no stock")) for short in plan.shortages), seed


@pytest.mark.parametrize(("rules", "seconds"), [({"max_waste": 10}, 60), ({"max_patterns": 1}, 60), ({}, 0)])
def test_it_steps_aside_for_a_rule_that_it_cannot_keep_or_for_lack_of_time(rules, seconds):
    assert stopgap_plan(Problem.from_dict(BARS | rules), seconds) is None
