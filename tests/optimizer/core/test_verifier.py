from dataclasses import replace
from decimal import Decimal

import pytest

from optimizer.core import InvalidPlanError, Pattern, Placement, Shortage, Solution, verify
from optimizer.core.search import auto
from tests.support.problems import sheets, solved

PROBLEM = sheets([(104, 54, 7, {"quantity": 2})], [("49.5", 50, 4, {"rotate": False})], kerf=1, trim=2, setup_cost=3)


def plan(*corners, count=2, stock="s0", **fields):
    placements = tuple(
        Placement(part="p0", x=Decimal(x), y=Decimal(y), rotated=any(turned)) for x, y, *turned in corners
    )
    return Solution(
        **{
            "status": "feasible",
            "cost": 17,
            "patterns": (Pattern(stock=stock, count=count, placements=placements),),
            **fields,
        }
    )


GOOD = ((2, 2), ("52.5", 2))


def test_a_plan_that_uses_every_last_tenth_is_valid():
    assert verify(PROBLEM, plan(*GOOD)) == []


@pytest.mark.parametrize(
    ("rules", "solution", "fault"),
    [
        ({}, plan((2, 2), ("52.4999", 2)), "no room for the kerf"),
        ({}, plan(("1.99", 2), ("52.5", 2)), "usable length"),
        ({}, plan((2, 2), ("52.51", 2)), "usable length"),
        ({}, plan((2, "2.01"), ("52.5", 2)), "usable width"),
        ({}, plan((2, 2, True)), "must not be rotated"),
        ({}, plan(*GOOD, stock="other"), "not in the problem"),
        ({}, plan(*GOOD, count=0), "count"),
        ({}, plan(*GOOD, count=1, cost=10), "short by 2"),
        ({}, plan(*GOOD, count=3, cost=24), "4 is the most allowed"),
        ({"allow_surplus": True}, plan(*GOOD, count=3, cost=24), "only 2 are there"),
        ({"max_parts_per_pattern": 1}, plan(*GOOD), "max_parts_per_pattern"),
        ({"max_patterns": 1}, plan(patterns=2 * plan(*GOOD, count=1).patterns, cost=20), "max_patterns"),
        ({}, plan(*GOOD, cost=14), "the cost is 17"),
        ({}, plan(*GOOD, bound=Decimal(18)), "disproves its bound"),
        ({}, plan(*GOOD, status="optimal", bound=Decimal(16)), "called optimal"),
        ({}, plan(*GOOD, status="partial"), "0 shortages"),
        (
            {},
            plan(*GOOD, count=1, cost=10, status="partial", shortages=(Shortage(part="p0", quantity=2, reason=""),)),
            "lacks its reason",
        ),
        ({}, plan(*GOOD, status="infeasible"), "must have no patterns"),
        ({"objective": "max_value"}, plan(*GOOD, value=Decimal(5)), "the value is 0"),
    ],
)
def test_each_fault_is_named(rules, solution, fault):
    assert fault in verify(replace(PROBLEM, **rules), solution)[0]


def test_a_pinwheel_needs_a_router():
    pinwheel = plan((0, 0), (3, 0, True), (2, 3), (0, 2, True), count=1, cost=1)
    assert verify(sheets([(5, 5, 1)], [(3, 2, 4)], cuts="free"), pinwheel) == []
    assert "edge-to-edge" in verify(sheets([(5, 5, 1)], [(3, 2, 4)]), pinwheel)[0]


def test_stages_are_counted_from_the_better_direction():
    staggered = plan((0, 0), (2, 0), (1, 2), (3, 2), count=1, cost=1)
    assert verify(sheets([(5, 4, 1)], [(2, 2, 4)], max_stages=2), staggered) == []
    assert "takes 2 stages" in verify(sheets([(5, 4, 1)], [(2, 2, 4)], max_stages=1), staggered)[0]


def test_solve_never_returns_a_plan_that_the_verifier_refuses(monkeypatch):
    monkeypatch.setattr(auto, "run", lambda problem, request: plan((2, 2), (3, 2)))
    with pytest.raises(InvalidPlanError, match="overlap"):
        solved(PROBLEM)
