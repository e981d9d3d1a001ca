"""The layout that a plan keeps for the stock that it asks to buy."""

from dataclasses import replace

import pytest

from optimizer.core import Problem, Solution, verify
from planning import commands as planning
from planning.models import Setup


@pytest.mark.parametrize(("on_hand", "status", "bars"), [(0, "failed", 5), (2, "proposed", 3)])
def test_the_layout_cuts_the_short_parts_from_what_is_to_buy(shop, on_hand, status, bars):
    shop.bars(on_hand, kerf=3)
    shop.order("A", (2990, 7))
    shop.order("B", (2990, 3), due="2030-02-28")
    plan = shop.plan()
    layout = plan.basis.if_bought
    assert (plan.status, layout["stock_cost"]) == (status, 60 * bars)
    assert layout["stock_used"] == {one["sku"]: one["quantity"] for one in plan.to_buy} == {"steel-6000": bars}
    for order in "AB":
        short, served = (
            sum(one["quantity"] for one in rows if one["order"] == order)
            for rows in (plan.shortages, layout["allocations"])
        )
        assert short == served > 0
    problem = Problem.from_dict(plan.problem)
    stock, parts = (
        (replace(problem.stock[0], quantity=bars),),
        (replace(problem.parts[0], quantity=2 * bars, max_quantity=None),),
    )
    assert not verify(replace(problem, stock=stock, parts=parts), Solution.from_dict(layout["solution"]))


def test_an_approval_takes_nothing_of_it(shop):
    shop.bars(2)
    shop.order("A", (2990, 10))
    planning.approve_plan(shop.origin, shop.plan().id)
    assert (sum(Setup.objects.values_list("count", flat=True)), shop.progress("A")) == (2, ("open", 6, 4, 0))


def test_there_is_none_where_buying_would_not_help(shop):
    shop.bars()
    shop.order("A", (2990, 2), (7000, 1))
    plan = shop.plan()
    assert plan.shortages and plan.basis.if_bought is None
