from functools import partial

import pytest

from eventlog import replay
from eventlog.errors import Conflict, Invalid
from eventlog.models import Event
from inventory import commands as inventory
from planning import commands
from planning.models import Plan
from planning.proposals.staleness import stale_cause, stale_causes
from tests.support.processes import at_once


@pytest.fixture
def proposal(shop):
    shop.bars(on_hand=5, setup_minutes=10, cycle_minutes=2)
    shop.order("A", (3000, 4), (6000, 1))
    return shop.plan()


def test_approval_moves_stock_allocates_parts_and_schedules_one_setup_for_each_pattern(shop, proposal):
    before = shop.events()
    assert commands.approve_plan(shop.origin, proposal.id).status == "approved"
    assert shop.level() == (2, 3)
    assert shop.progress("A") == ("planned", 0, 5, 0)
    first, second = shop.setups()
    assert (first.pattern, second.pattern, first.count + second.count) == (0, 1, 3)
    assert first.ends_at == second.starts_at
    appended = Event.objects.filter(position__gt=before).order_by("position").values_list("type", flat=True)
    assert list(appended) == [
        "plan.approved",
        "stock.committed",
        "setup.scheduled",
        "setup.scheduled",
        "parts.allocated",
    ]
    assert shop.plans() == []


def test_approving_twice_moves_stock_once(shop, proposal):
    commands.approve_plan(shop.origin, proposal.id)
    before = shop.events()
    assert commands.approve_plan(shop.origin, proposal.id).status == "approved"
    assert (shop.events(), shop.level()) == (before, (2, 3))


SPOILERS = {
    "needs 3 of stock steel-6000, and 2 are on hand": lambda shop: inventory.count_stock(
        shop.origin, "steel-6000", {"counted": 2}
    ),
    "size of stock steel-6000 has changed": lambda shop: shop.stock(
        "steel-6000", material="steel", length=5999, cost=60
    ),
    "Stock steel-6000 is retired": lambda shop: inventory.retire_stock_item(shop.origin, "steel-6000"),
    "and 3 are still open": lambda shop: shop.order("A", (3000, 3), (6000, 1)),
    "no longer wanted by order A, line 1": lambda shop: shop.order("A", (2999, 4), (6000, 1)),
    "no longer wanted by order A, line 2": lambda shop: commands.cancel_order(shop.origin, "A"),
    "kerf of machine saw has changed": lambda shop: shop.machine(kerf=1),
    "Machine saw does not cut steel": lambda shop: shop.machine(materials=[]),
    "Machine saw is retired": lambda shop: commands.retire_machine(shop.origin, "saw"),
}


@pytest.mark.parametrize("cause", SPOILERS)
def test_a_plan_that_no_longer_fits_says_so_and_is_refused(shop, proposal, cause):
    assert stale_cause(proposal) is None
    SPOILERS[cause](shop)
    before = shop.events()
    assert cause in stale_cause(proposal)
    assert stale_causes([proposal]) == {proposal.id: stale_cause(proposal)}
    with pytest.raises(Conflict, match=cause):
        commands.approve_plan(shop.origin, proposal.id)
    assert shop.events() == before


def test_new_orders_receipts_prices_and_times_leave_a_proposal_fresh(shop, proposal):
    shop.order("B", (3000, 9))
    shop.order("A", (3000, 5), (6000, 1), due="2030-03-01")
    shop.stock("steel-6000", 5, material="steel", length=6000, cost=70)
    shop.machine(unit="cm", setup_minutes=99, setup_cost=5)
    assert stale_cause(proposal) is None


def test_a_plan_that_turns_parts_is_stale_once_the_material_has_a_grain(shop):
    shop.sheets()
    shop.order("A", (900, 1900, 1))
    plan = shop.plan()
    inventory.save_material(shop.origin, "board", {"kind": "sheets", "unit": "mm", "grain": True})
    assert "must now follow the grain" in stale_cause(plan)
    assert stale_causes([plan]) == {plan.id: stale_cause(plan)}


def test_a_line_is_not_planned_twice_inside_its_tolerance(shop):
    shop.bars()
    shop.order("A", {"material": "steel", "length": 6000, "quantity": 2, "max_quantity": 9})
    first, second = shop.plan(), shop.plan()
    commands.approve_plan(shop.origin, first.id)
    with pytest.raises(Conflict, match="0 are still open"):
        commands.approve_plan(shop.origin, second.id)


def test_of_two_plans_that_want_the_same_last_bars_exactly_one_is_approved(live_shop):
    shop = live_shop
    shop.bars(on_hand=0)
    for round_ in range(1, 6):
        inventory.receive_stock(shop.origin, "steel-6000", {"quantity": 2})
        keys = [f"{side}{round_}" for side in "AB"]
        for key in keys:
            shop.order(key, (6000, 2))
        plans = [shop.plan(orders=[key]) for key in keys]
        results = at_once(*(partial(commands.approve_plan, shop.origin, plan.id) for plan in plans))
        assert sorted(type(result).__name__ for result in results) == ["Conflict", "Plan"]
        assert shop.level() == (0, 2 * round_)
    assert replay.verify() == []


def test_approving_one_plan_from_many_connections_moves_stock_once(live_shop):
    live_shop.bars()
    live_shop.order("A", (6000, 2))
    results = at_once(*[partial(commands.approve_plan, live_shop.origin, live_shop.plan().id)] * 4)
    assert all(isinstance(result, Plan) for result in results)
    assert (live_shop.level(), len(live_shop.setups())) == ((8, 2), 1)


def test_approval_may_pick_an_alternative(shop):
    shop.bars(on_hand=30, setup_cost=1)
    shop.stock("steel-4000", 30, material="steel", length=4000, cost=39)
    shop.order("A", (4000, 10), (2000, 10))
    plan = shop.plan()
    fewest, *_, cheapest = plan.alternatives.all()
    assert (fewest.patterns, fewest.cost, cheapest.cost) == (1, 601, 587)
    assert plan.alternative == cheapest.number
    with pytest.raises(Invalid, match="alternative: must be from 0 to"):
        commands.approve_plan(shop.origin, plan.id, {"alternative": 5})
    plan = commands.approve_plan(shop.origin, plan.id, {"alternative": 0})
    assert (plan.cost, plan.chosen, len(shop.setups())) == (601, fewest, 1)
    assert (shop.level(), shop.level("steel-4000")) == ((20, 10), (30, 0))
    with pytest.raises(Conflict, match="already approved, as alternative 0"):
        commands.approve_plan(shop.origin, plan.id, {"alternative": 1})
