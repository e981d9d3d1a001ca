"""Where the schedule meets other rules, deliveries and cut parts. It is Monday 7 January, 08:00."""

import pytest

from backoffice.links import url
from eventlog import replay
from inventory import commands as inventory
from planning import commands
from tests.support.saw import SAW, approve_bars


@pytest.fixture(autouse=True)
def saw(shop, clock):
    shop.bars(on_hand=1000, **SAW, setup_cost=10)
    commands.save_policy(shop.origin, {"time_limit": "0.2"})
    yield
    assert replay.verify() == []


@pytest.mark.parametrize("how", ["retired", "down"])
def test_the_rest_of_a_stranded_run_is_planned_anew_for_a_saw_with_another_kerf(api, shop, how):
    shop.order("A", (2900, 60), due="2030-01-09")
    shop.approved()
    api.ok("POST", "setups/1/complete/", {"count": 10})
    shop.machine("coarse", **SAW, setup_cost=10, kerf=5)
    commands.save_policy(shop.origin, {"auto_approve": True})
    if how == "retired":
        commands.retire_machine(shop.origin, "saw")
    else:
        api.ok("POST", "machines/saw/downtime/", {"start": "2030-01-07T08:00", "end": "2030-01-21T00:00"})
    report = shop.replan().report
    (offered,) = report["replacements"]
    assert (offered["replaces"], offered["cures"], offered["saving"], report["approved"]) == ([1], ["A"], 0, [])
    api.ok("POST", f"plans/{offered['plan']}/approve/")
    assert (api.list("reports/late/"), shop.progress("A"), shop.level()) == ([], ("planned", 0, 40, 20), (970, 20))


@pytest.mark.parametrize(("far_due", "rush"), [("2030-04-07", ("done", 0, 0, 3)), ("2030-01-12", ("planned", 0, 3, 0))])
def test_a_late_order_exchanges_its_share_for_cut_parts_of_an_order_that_can_wait(api, shop, far_due, rush):
    shop.order("far", (2000, 1800), due=far_due)
    shop.approved()
    shop.order("rush", (2000, 3), due="2030-01-07")
    second = shop.approved()
    api.ok("POST", "setups/1/complete/", {"count": 10})
    shop.replan()
    assert (shop.progress("rush"), shop.progress("far")[:2]) == (rush, ("planned", 0))
    api.ok("POST", "setups/1/undo/")
    assert (shop.progress("rush")[3], shop.progress("far")) == (0, ("planned", 0, 1800, 0))
    assert shop.setups(second)[0].count_left == 1


def test_under_a_stack_limit_no_setup_passes_one_of_its_plan_that_waits_for_a_delivery(api, shop):
    inventory.count_stock(shop.origin, "steel-6000", {"counted": 1})
    api.ok("PUT", "deliveries/D/", {"sku": "steel-6000", "quantity": 100, "expected": "2030-01-10"})
    shop.stock("steel-4000", 100, material="steel", length=4000, cost=40)
    shop.machine(**SAW, setup_cost=10, max_open_stacks=2)
    shop.order("A", (5000, 10), (1000, 20), (3000, 20), (900, 10), (5050, 10), (940, 10))
    plan = shop.approved()
    assert [setup.pattern for setup in shop.setups()] == [0, 1, 2]
    api.ok("POST", "setups/1/move/", {"not_before": "2030-01-15T08:00"})
    assert [setup.pattern for setup in shop.setups(plan)] == [0, 1, 2]


def test_the_page_of_a_split_setup_shows_its_own_pieces_and_orders(api, shop, admin_client):
    shop.order("near", (6000, 20), due="2030-01-20")
    shop.order("distant", (6000, 80), due="2030-02-20")
    shop.approved()
    api.ok("POST", "setups/1/split/", {"count": 80})
    page = admin_client.get(url("setup", 1)).text
    assert "0 of 20 bars cut" in page
    assert '<div class="quiet">near</div>' in page


def test_the_page_of_a_loan_says_whose_stock_it_takes(shop, admin_client):
    approve_bars(shop, "far", 1000, due="2030-04-07")
    shop.order("rush", (5000, 5), due="2030-01-08")
    (loan,) = shop.replan().report["replacements"]
    page = admin_client.get(url("plan", loan["plan"])).text
    assert "takes the last 5 pieces of" in page
    assert "awaited" not in page
    assert "moves that bring it forward" in page
