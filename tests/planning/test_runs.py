from decimal import Decimal

import pytest

from eventlog.errors import Conflict, Invalid
from inventory import commands as inventory
from inventory.models import StockItem
from planning import commands
from planning.models import Order, Plan, Run
from planning.queries.orders import lines_with_progress, trace


@pytest.fixture
def setup(shop):
    """Four bars, each cut into two parts of 2500 and a remnant of 1000; `early` gets 3 parts and `late` 5."""
    shop.bars(min_remnant_length=800, setup_cost=1, setup_minutes=10, cycle_minutes=5)
    shop.order("late", (2500, 5), due="2030-02-10")
    shop.order("early", (2500, 3), due="2030-01-20")
    (setup,) = shop.setups(shop.approved())
    return setup


def report(shop, setup, **body):
    return commands.complete_setup(shop.origin, setup.id, body)


def remnants():
    return list(StockItem.objects.filter(remnant=True).order_by("pk").values_list("sku", "length", "on_hand", "cost"))


def test_a_run_books_its_parts_earliest_order_first(shop, setup):
    assert commands.start_setup(shop.origin, setup.id).status == "started"
    assert report(shop, setup, count=2).count_done == 2
    assert (shop.progress("early"), shop.progress("late")) == (("done", 0, 0, 3), ("planned", 0, 4, 1))
    assert shop.level() == (6, 2)
    assert report(shop, setup).status == "done"
    assert (shop.progress("late"), shop.level(), Plan.objects.get().status) == (("done", 0, 0, 5), (6, 0), "done")
    order = Order.objects.get(pk="late")
    assert [(line["status"], line["required"], line["cut"]) for line in lines_with_progress([order])["late"]] == [
        ("done", 5, 5)
    ]
    assert [(one.setup.plan_id, one.setup.stock_id, one.cut) for one in trace(order)] == [(1, "steel-6000", 5)]
    with pytest.raises(Conflict, match="is done"):
        report(shop, setup)


def test_a_spoiled_part_reopens_the_latest_order(shop, setup):
    report(shop, setup, count=2, spoiled=[{"part": "2500", "quantity": 1}])
    assert (shop.progress("early"), shop.progress("late")) == (("done", 0, 0, 3), ("open", 1, 4, 0))
    assert [one["order"] for one in shop.plan().chosen.allocations] == ["late"]


def test_a_spoiled_part_costs_a_spare_one_first(shop):
    shop.bars(setup_cost=100)
    shop.order("A", {"material": "steel", "length": 3000, "quantity": 3, "max_quantity": 4}, due="2030-01-10")
    shop.order("B", (3000, 2))
    (setup,) = shop.setups(shop.approved())
    assert (shop.progress("A"), shop.progress("B")) == (("planned", 0, 4, 0), ("planned", 0, 2, 0))
    report(shop, setup, spoiled=[{"part": "3000", "quantity": 1}])
    assert (shop.progress("A"), shop.progress("B")) == (("done", 0, 0, 3), ("done", 0, 0, 2))


def test_parts_that_no_order_wants_any_more_are_surplus(shop, setup):
    commands.cancel_order(shop.origin, "early")
    report(shop, setup)
    assert Run.objects.get().surplus == {"2500": 3}
    assert (shop.progress("early"), shop.progress("late")) == (("cancelled", 0, 0, 0), ("done", 0, 0, 5))


@pytest.mark.parametrize(
    ("body", "refusal", "cause"),
    [
        ({"count": 5}, Conflict, "4 pieces left"),
        ({"count": 0}, Invalid, "count: must be at least 1"),
        ({"spoiled": [{"part": "9", "quantity": 1}]}, Invalid, "cuts only 2500"),
        ({"count": 1, "spoiled": [{"part": "2500", "quantity": 2}] * 2}, Invalid, "more than the 2"),
        ({"extra_stock": 7}, Conflict, "10 on the shelf"),
    ],
)
def test_an_impossible_report_is_refused(shop, setup, body, refusal, cause):
    with pytest.raises(refusal, match=cause):
        report(shop, setup, **body)


def test_extra_stock_is_booked_out_and_may_leave_a_setup_short(shop, setup):
    report(shop, setup, count=1, extra_stock=2)
    assert shop.level() == (4, 3)
    assert report(shop, setup, count=1, extra_stock=5).lacks_stock
    assert shop.level() == (0, 2)
    inventory.receive_stock(shop.origin, "steel-6000", {"quantity": 3})
    assert (shop.level(), shop.setups()[0].lacks_stock) == ((2, 2), False)


def test_remnants_become_numbered_stock_when_they_are_cut_and_not_before(shop, setup):
    assert remnants() == []
    report(shop, setup, count=3)
    assert remnants() == [("R-000001", 1000, 3, 5)]
    remnant = StockItem.objects.get(remnant=True)
    assert (remnant.cut_from_id, remnant.plan, remnant.setup, remnant.full_price) == ("steel-6000", 1, setup.id, 10)


def test_the_next_plan_uses_the_remnants_at_the_set_share_of_their_price(shop, setup):
    report(shop, setup)
    shop.order("next", (900, 2))
    assert (shop.plan().chosen.stock_used, shop.plan().cost) == ({"R-000001": 2}, 11)
    commands.save_policy(shop.origin, {"remnant_price_share": "0.2"})
    assert shop.plan().cost == 5
    inventory.count_stock(shop.origin, "R-000001", {"counted": 0})
    commands.save_policy(shop.origin, {"remnant_price_share": "0.5"})
    inventory.count_stock(shop.origin, "R-000001", {"counted": 2})
    assert shop.plan().cost == 11


def test_a_remnant_of_a_sheet_keeps_its_grain(shop):
    shop.sheets(material={"grain": True, "min_remnant_length": 500, "min_remnant_width": 300}, kerf=4)
    shop.order("A", (1200, 1000, 1))
    shop.cut(shop.approved())
    remnant = StockItem.objects.get(remnant=True)
    assert (remnant.length, remnant.width, remnant.grain, remnant.cost) == (796, 1000, True, Decimal("19.9"))


def test_a_remnant_can_be_entered_by_hand_and_scrapped(shop):
    shop.bars()
    shop.stock("R-000001", material="steel", length=12000, cost=240)
    remnant = commands.add_remnant(shop.origin, {"material": "steel", "length": 1500})
    assert remnants() == [("R-000002", 1500, 1, Decimal("7.5"))]
    inventory.scrap_stock(shop.origin, remnant.sku, {"quantity": 1, "reason": "bent"})
    shop.order("A", (1500, 1))
    assert remnant.sku not in [stock["id"] for stock in shop.plan().problem["stock"]]


def test_undo_reverses_the_reports_one_by_one(shop, setup):
    def state():
        now = shop.setups()[0]
        slot = (now.status, now.count_done, now.starts_at, now.ends_at, now.due)
        return slot, shop.level(), shop.progress("early"), shop.progress("late"), Plan.objects.get().status

    states = [state()]
    report(shop, setup, count=2, extra_stock=1, spoiled=[{"part": "2500", "quantity": 2}])
    states.append(state())
    report(shop, setup)
    for before in reversed(states):
        commands.undo_run(shop.origin, setup.id)
        assert state() == before
    assert [on_hand for _, _, on_hand, _ in remnants()] == [0, 0]
    with pytest.raises(Conflict, match="no report to undo"):
        commands.undo_run(shop.origin, setup.id)


def test_undo_is_refused_while_a_remnant_is_used(shop, setup):
    report(shop, setup)
    shop.order("next", (900, 1))
    plan = shop.approved()
    with pytest.raises(Conflict, match="R-000001"):
        commands.undo_run(shop.origin, setup.id)
    commands.cancel_plan(shop.origin, plan.id)
    assert commands.undo_run(shop.origin, setup.id).status == "scheduled"


def test_undo_is_refused_once_the_stock_has_another_size(shop, setup):
    report(shop, setup)
    shop.stock("steel-6000", material="steel", length=5000, cost=50)
    with pytest.raises(Conflict, match="size of stock steel-6000 has changed"):
        commands.undo_run(shop.origin, setup.id)


def test_undo_does_not_plan_twice_what_was_replanned_meanwhile(shop, setup):
    report(shop, setup, spoiled=[{"part": "2500", "quantity": 2}])
    shop.approved()
    commands.undo_run(shop.origin, setup.id)
    assert shop.progress("late") == ("planned", 0, 5, 0)
