"""Stock on order: plans count on it, setups wait for it, and a buyer sees what is left to buy."""

from datetime import UTC, datetime

import pytest

from eventlog import replay
from planning import commands

THURSDAY, THURSDAY_SHIFT = "2030-01-10", datetime(2030, 1, 10, 5, tzinfo=UTC)
SHIFT = {"days": ["mon", "tue", "wed", "thu", "fri"], "start": "06:00", "end": "14:00"}
BAR = {"material": "steel", "length": 6000, "cost": 60}


@pytest.fixture(autouse=True)
def bars(shop, clock):
    """It is Monday 7 January, and the shelf is empty."""
    shop.bars(on_hand=0, cycle_minutes=10, shifts=[SHIFT])
    commands.save_policy(shop.origin, {"time_limit": 1})
    yield
    assert replay.verify() == []


def order_stock(api, key, quantity, expected=THURSDAY, **body):
    body = {"sku": "steel-6000", "quantity": quantity, "expected": expected, **body}
    return api.ok("PUT", f"deliveries/{key}/", body, role="erp")


def receive(api, quantity, **body):
    return api.ok("POST", "stock/steel-6000/receipts/", {"quantity": quantity, **body})


def level(api):
    item = api.get("stock/steel-6000/")
    return item["on_hand"], item["committed"], item["awaited"]


def waits(api, setup):
    return [(one["quantity"], one["delivery"], one["state"]) for one in api.get(f"setups/{setup}/")["awaits"]]


def lacking(api):
    orders = [order["key"] for order in api.list("orders/") if order["lacks_stock"]]
    return api.list("setups/?lacks_stock=true", "id"), orders


def to_buy(api):
    return [(row["sku"], row["quantity"], row["needed"]) for row in api.list("reports/to-buy/")]


@pytest.fixture
def two_plans(api, shop):
    """Setup 1 awaits four bars of PO-1 for order A, and setup 2 the other two for order B."""
    order_stock(api, "PO-1", 6)
    for key, bars in (("A", 4), ("B", 2)):
        shop.order(key, (6000, bars), due="2030-01-18")
        shop.approved()


def test_stock_that_arrives_on_thursday_is_planned_and_its_setups_wait(api, shop, clock):
    order_stock(api, "PO-1", 5, unit_cost=70)
    shop.order("A", (6000, 4))
    plan = shop.approved()
    assert (plan.shortages, plan.to_buy, level(api)) == ([], [], (0, 0, 4))
    assert (shop.setups()[0].starts_at, waits(api, 1)) == (THURSDAY_SHIFT, [(4, "PO-1", "on_time")])
    assert lacking(api) == ([], [])
    assert api("POST", "setups/1/complete/").body["code"] == "not_enough_stock"

    clock.advance(days=1)
    assert receive(api, 5, delivery="PO-1")["shelf_value"] == 350
    assert (level(api), api.get("deliveries/PO-1/")["status"]) == ((1, 4, 0), "received")
    assert (shop.setups()[0].starts_at, waits(api, 1)) == (clock.now, [])


def test_what_is_on_hand_is_cut_without_waiting(api, shop, clock):
    receive(api, 2)
    order_stock(api, "PO-1", 5)
    shop.order("A", (6000, 2), due="2030-01-08")
    shop.order("B", (5000, 3))
    shop.approved()
    assert [setup.starts_at for setup in shop.setups()] == [clock.now, THURSDAY_SHIFT]
    assert api.list("reports/late/") == []


def test_an_awaited_piece_goes_to_one_plan_only(api, shop):
    order_stock(api, "PO-1", 5)
    shop.order("A", (6000, 4))
    shop.order("B", (6000, 4))
    first, second = shop.plan(orders=["A"]), shop.plan(orders=["B"])
    api.ok("POST", f"plans/{first.id}/approve/")
    assert "0 are on hand, with 1 on order" in api("POST", f"plans/{second.id}/approve/").body["detail"]
    assert shop.plan().to_buy == [{"sku": "steel-6000", "quantity": 3, "needed": "2030-01-31"}]
    api.ok("POST", f"plans/{first.id}/cancel/")
    assert api.get("deliveries/PO-1/")["awaited"] == 0
    api.ok("POST", f"plans/{second.id}/approve/")


def test_a_short_delivery_flags_the_later_plan_until_another_makes_it_good(api, shop, two_plans):
    receive(api, 5, delivery="PO-1")
    assert (level(api), lacking(api)) == ((0, 5, 1), ([], []))
    order_stock(api, "PO-1", 5)
    assert (lacking(api), waits(api, 2)) == (([2], ["B"]), [(1, "PO-1", "short")])
    report = shop.replan().report
    assert [(one["delivery"], one["state"], one["setups"], one["orders"]) for one in report["deliveries"]] == [
        ("PO-1", "short", [2], ["B"])
    ]
    assert report["to_buy"] == [{"sku": "steel-6000", "quantity": 1, "needed": "2030-01-18"}]
    order_stock(api, "PO-2", 1)
    assert (lacking(api), waits(api, 2), to_buy(api)) == (([], []), [(1, "PO-2", "on_time")], [])


def test_an_overdue_delivery_flags_its_setups_and_serves_no_new_plan(api, shop, clock, two_plans):
    order_stock(api, "PO-1", 10)
    clock.advance(days=3)
    assert lacking(api) == ([], [])
    clock.advance(days=1)
    assert (lacking(api), waits(api, 1)) == (([1, 2], ["A", "B"]), [(4, "PO-1", "late")])
    shop.order("C", (6000, 1))
    assert shop.plan().status == "failed"
    receive(api, 10, delivery="PO-1")
    assert (lacking(api), level(api)) == (([], []), (4, 6, 0))


def test_a_postponed_delivery_moves_its_setups_and_the_replan_accepts_a_harmless_date(api, shop, two_plans):
    order_stock(api, "PO-1", 6, "2030-01-14")
    assert (shop.setups()[0].starts_at.day, lacking(api)) == (14, ([1, 2], ["A", "B"]))
    assert (shop.replan().report["deliveries"], lacking(api)) == ([], ([], []))
    order_stock(api, "PO-1", 6, "2030-01-21")
    report = shop.replan().report
    assert ([one["order"] for one in report["late"]], report["deliveries"][0]["state"]) == (["A", "B"], "late")


@pytest.mark.parametrize("failure", ["cancelled", "postponed", "overdue"])
def test_the_replan_answers_a_failed_delivery_with_other_stock_even_if_that_is_dearer(
    api, shop, clock, two_plans, failure
):
    shop.stock("steel-7000", 6, material="steel", length=7000, cost=75)
    if failure == "cancelled":
        api.ok("POST", "deliveries/PO-1/cancel/", {"reason": "mill is down"}, role="erp")
    elif failure == "postponed":
        order_stock(api, "PO-1", 6, "2030-02-01")
    else:
        clock.advance(days=4)
    commands.save_policy(shop.origin, {"auto_approve": True})
    report = shop.replan().report
    (replacement,) = report["replacements"]
    assert (replacement["replaces"], replacement["saving"], report["approved"]) == ([1, 2], -90, [])
    api.ok("POST", f"plans/{replacement['plan']}/approve/")
    assert (lacking(api), level(api), to_buy(api), api.list("reports/late/")) == (([], []), (0, 0, 0), [], [])


def test_stock_that_is_bought_as_needed_is_unlimited_and_listed_with_its_day(api, shop):
    api.ok("PUT", "stock/steel-6000/", {**BAR, "buy_as_needed": True})
    receive(api, 2)
    shop.order("A", (6000, 62), due="2030-01-20")  # a Sunday; sixty bars take more than Friday's shift
    plan = shop.plan()
    assert (plan.shortages, plan.to_buy) == ([], [{"sku": "steel-6000", "quantity": 60, "needed": "2030-01-17"}])
    assert to_buy(api) == [("steel-6000", 60, "2030-01-17")]
    api.ok("POST", f"plans/{plan.id}/approve/")
    assert (level(api), lacking(api)[1], to_buy(api)) == ((0, 2, 60), ["A"], [("steel-6000", 60, "2030-01-17")])
    order_stock(api, "PO-1", 50)
    assert api("GET", "reports/to-buy.csv").body.decode("utf-8-sig").splitlines() == [
        "sku,material,quantity,needed,cost,for_approved",
        '"steel-6000","steel",10,"2030-01-17",600,10',
    ]
    receive(api, 10)
    assert (level(api), lacking(api), to_buy(api)) == ((0, 12, 50), ([], []), [])


def test_what_to_buy_for_a_failed_plan_follows_the_shelf_the_deliveries_and_the_orders(api, shop):
    shop.order("A", (6000, 6))
    shop.order("B", (6000, 4))
    shop.plan()
    receive(api, 1)
    order_stock(api, "PO-1", 2)
    assert to_buy(api) == [("steel-6000", 7, "2030-01-31")]
    api.ok("POST", "orders/B/cancel/")
    assert to_buy(api) == [("steel-6000", 3, "2030-01-31")]


def test_a_setup_that_cuts_another_plans_pieces_leaves_it_the_delivery(api, shop):
    receive(api, 2)
    order_stock(api, "PO-1", 2)
    for key in "AB":
        shop.order(key, (6000, 2))
        shop.approved()
    api.ok("POST", "setups/2/complete/")
    assert (lacking(api), to_buy(api)) == (([1], ["A"]), [])
    receive(api, 2, delivery="PO-1")
    assert (lacking(api), level(api)) == (([], []), (0, 2, 0))


def test_bad_deliveries_and_receipts_name_their_cause(api, shop):
    shop.stock("other", **BAR)
    order_stock(api, "PO-1", 5)
    receive(api, 1, delivery="PO-1")
    api.ok("DELETE", "deliveries/PO-1/")
    delivery = {"sku": "steel-6000", "quantity": 5, "expected": THURSDAY}
    for method, route, body, cause in (
        ("PUT", "deliveries/PO-2/", {**delivery, "sku": "none"}, "there is no stock item 'none'"),
        ("PUT", "deliveries/PO-1/", {**delivery, "sku": "other"}, "has brought 1 of 'steel-6000'"),
        ("POST", "stock/other/receipts/", {"quantity": 1, "delivery": "PO-1"}, "is of stock 'steel-6000'"),
        ("POST", "stock/other/receipts/", {"quantity": 1, "delivery": "PO-9"}, "there is no delivery 'PO-9'"),
        ("POST", "stock/steel-6000/receipts/", {"quantity": 1, "delivery": "PO-1"}, "is cancelled"),
    ):
        assert cause in api(method, route, body).body["detail"]
    assert api.ok("PUT", "deliveries/PO-1/", delivery)["outstanding"] == 4


def test_a_stock_file_books_lots_and_deliveries_once_and_leaves_the_item_bought_as_needed(api):
    def upload(*rows, columns="Lot,Reference"):
        lines = [f"SKU,Material,Length,Quantity,{columns}", *(f"steel-6000,steel,6000,{row}" for row in rows)]
        assert api.upload("imports/stock/", "\n".join(lines)).status == 200
        return [(row["lot"], row["quantity"], row["value"]) for row in api.list("stock/steel-6000/lots/")]

    api.ok("PUT", "stock/steel-6000/", {**BAR, "buy_as_needed": True})
    order_stock(api, "PO-1", 4, unit_cost=70)
    assert upload("1,H0", columns="Lot") == upload("1,H0", columns="Lot") == [("H0", 1, 60)]
    assert upload("2,H1,PO-1")[1:] == [("H1", 2, 140)]
    assert upload("2,H2,PO-1", "2,H1,PO-1")[1:] == [("H1", 2, 140), ("H2", 2, 140)]
    assert (api.get("deliveries/PO-1/")["status"], api.get("stock/steel-6000/")["buy_as_needed"]) == ("received", True)
