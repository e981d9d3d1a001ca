"""The books and the deliveries where they meet the rest: pools, defects, splits, moves and the replan."""

import re
from datetime import UTC, datetime
from decimal import Decimal
from uuid import uuid4

import pypdfium2
import pytest

from api.routes import OPERATIONS
from eventlog import replay
from planning import commands
from tests.api.test_deliveries import BAR, SHIFT, THURSDAY_SHIFT, lacking, level, order_stock, to_buy, waits
from tests.api.test_stock_value import lots, receive, trace, value


@pytest.fixture(autouse=True)
def bars(shop, clock):
    """It is Monday 7 January, and the shelf is empty."""
    shop.bars(on_hand=0, min_remnant_length=1000, cycle_minutes=10, shifts=[SHIFT])
    commands.save_policy(shop.origin, {"time_limit": 1})
    yield
    assert replay.verify() == []


def starts(api):
    return {row["id"]: datetime.fromisoformat(row["starts_at"]) for row in api.list("setups/?status=scheduled")}


def lots_printed(api, plan):
    pages = pypdfium2.PdfDocument(api.get(f"plans/{plan}/labels.pdf"))
    return re.findall(r"Lot (H\d(?: \(planned\))?)", "".join(page.get_textpage().get_text_range() for page in pages))


def test_thirds_add_up_through_a_run_across_lots_its_remnants_and_undos_in_later_months(api, shop, clock):
    receive(api, 2, lot="H1", unit_cost=10)
    receive(api, 2, lot="H2", unit_cost="3.333333333")
    shop.order("A", (4000, 3))
    shop.cut(shop.approved())
    assert lots(api, "R-000001") == [("H1", 2, Decimal("6.6667")), ("H2", 1, Decimal("1.1111"))]
    january = value(api)
    clock.advance(days=30)
    shop.order("B", (2000, 3), due="2030-03-29")
    plan = shop.approved()
    for _ in range(3):
        api.ok("POST", "setups/2/complete/", {"count": 1})
    assert value(api, "&since=2030-02-01")["consumed"] == january["remnants_made"]
    assert trace(api, "order=B") == [("B", "1", "R-000001", "H1", 2), ("B", "1", "R-000001", "H2", 1)]
    clock.advance(days=30)
    for _ in range(3):
        api.ok("POST", "setups/2/undo/")
    api.ok("POST", f"plans/{plan.id}/cancel/")
    api.ok("POST", "setups/1/undo/")
    assert value(api, "&until=2030-02-01") == january
    assert value(api) == dict.fromkeys(("received", "closing"), Decimal("26.666666666"))


def test_a_piece_with_defects_keeps_its_lot_and_its_cost(api, shop):
    receive(api, 1, lot="H1")
    receive(api, 1, lot="H2", unit_cost=90)
    api.ok("POST", "stock/steel-6000/defects/", {"defects": [{"x": 5500, "length": 100}], "lot": "H2"})
    assert value(api) == {"received": 150, "closing": 150}
    shop.order("A", (5400, 2))
    shop.cut(shop.approved())
    assert value(api) == {"received": 150, "consumed": 150}
    assert trace(api, "lot=H2") == [("A", "1", "R-000001", "H2", 1)]


@pytest.fixture
def pool(api, shop):
    """Setup 1 cuts two equal remnants of two heats. One more piece stays under the second number."""
    for lot, pieces in (("H1", 1), ("H2", 2)):
        api.ok("POST", "remnants/", {"material": "steel", "length": 2000, "lot": lot, "quantity": pieces})
    shop.order("A", (2000, 2))
    shop.approved()


def test_labels_give_the_lot_of_every_remnant_of_a_pool(api, pool):
    assert lots_printed(api, 1) == ["H1 (planned)", "H2 (planned)"]
    api.ok("POST", "setups/1/complete/", {"count": 1, "lot": "H2"})
    assert lots_printed(api, 1) == ["H2", "H1"]


def test_an_undo_is_refused_once_any_remnant_of_its_pool_has_another_size(api, pool):
    api.ok("POST", "setups/1/complete/")
    api.ok("PUT", "stock/R-000002/", {"material": "steel", "length": 1990, "cost": 10})
    refusal = api("POST", "setups/1/undo/").body
    assert refusal.get("code") == "stock_changed" and "R-000002" in refusal["detail"]


def test_pieces_that_are_split_off_keep_their_place_in_the_line_for_stock(api, shop):
    receive(api, 4)
    order_stock(api, "PO-1", 2)
    shop.order("A", (6000, 4), due="2030-01-08")
    shop.order("B", (5500, 2))
    shop.approved()
    api.ok("POST", "setups/1/split/", {"count": 2})
    assert (waits(api, 3), starts(api)[2], api.list("reports/late/")) == ([], THURSDAY_SHIFT, [])
    api.ok("POST", "deliveries/PO-1/cancel/")
    assert lacking(api) == ([2], ["B"])


def test_the_rest_of_a_begun_setup_waits_for_its_delivery_and_lets_others_pass(api, shop, clock):
    receive(api, 2)
    order_stock(api, "PO-1", 2)
    shop.machine(cycle_minutes=10, shifts=[SHIFT], setup_cost=5)
    shop.order("A", (6000, 4))
    shop.approved()
    shop.stock("steel-3000", 1, material="steel", length=3000, cost=30)
    shop.order("B", (3000, 1))
    shop.approved()
    api.ok("POST", "setups/1/start/")
    api.ok("POST", "setups/1/complete/", {"count": 2})
    shop.order("A", (6000, 4), due="2030-01-09")
    assert api.list("reports/late/", "order") == ["A"]
    assert datetime.fromisoformat(api.get("setups/1/")["ends_at"]) == datetime(2030, 1, 10, 5, 20, tzinfo=UTC)
    assert starts(api) == {2: clock.now}
    api.ok("POST", "setups/2/complete/")
    clock.advance(days=1)
    receive(api, 2, delivery="PO-1")
    assert api.list("reports/late/") == []
    api.ok("POST", "setups/1/complete/")
    assert shop.progress("A") == ("done", 0, 0, 4)


@pytest.mark.parametrize("failure", ["postponed", "overdue"])
def test_the_replan_turns_to_a_rush_delivery_of_the_same_stock(api, shop, clock, failure):
    order_stock(api, "PO-1", 4)
    shop.order("A", (6000, 4), due="2030-01-16")
    shop.approved()
    if failure == "postponed":
        order_stock(api, "PO-1", 4, "2030-02-01")
    else:
        clock.advance(days=4)
    order_stock(api, "RUSH", 4, "2030-01-15")
    for replacement in shop.replan().report["replacements"]:
        api.ok("POST", f"plans/{replacement['plan']}/approve/")
    (setup,) = starts(api)
    assert (waits(api, setup), lacking(api), api.list("reports/late/")) == ([(4, "RUSH", "on_time")], ([], []), [])


@pytest.mark.parametrize(("dear", "late"), [(9, []), (2, ["B"])])
def test_dearer_stock_on_hand_cuts_what_is_due_before_a_cheap_delivery(api, shop, dear, late):
    shop.stock("steel-7000", dear, material="steel", length=7000, cost=75)
    order_stock(api, "PO-1", 9, "2030-01-21")
    for key, length, due in (("A", 6000, "2030-01-09"), ("B", 5900, "2030-01-15"), ("C", 5800, "2030-01-31")):
        shop.order(key, (length, 2), due=due)
    shop.approved()
    assert (api.list("reports/late/", "order"), level(api)) == (late, (0, 0, 2 + 2 * len(late)))


def test_two_plans_that_want_one_delivery_are_not_approved_together(api, shop):
    order_stock(api, "PO-1", 5)
    for key in "AB":
        shop.order(key, (6000, 3))
    plans = [shop.plan(orders=[key]).id for key in "AB"]
    assert api("POST", "approvals/", {"plans": plans}).body["code"] == "plan_stale"
    assert (level(api), api.get("deliveries/PO-1/")["awaited"]) == ((0, 0, 0), 0)


def test_a_cancelled_delivery_returns_to_the_list_and_a_stock_take_can_make_it_good(api, shop):
    order_stock(api, "PO-1", 4)
    shop.order("A", (6000, 4), due="2030-01-18")
    shop.approved()
    receive(api, 1, delivery="PO-1")
    api.ok("POST", "deliveries/PO-1/cancel/")
    shop.replan()
    assert (waits(api, 1), to_buy(api)) == ([(3, "PO-1", "cancelled")], [("steel-6000", 3, "2030-01-18")])
    api.ok("POST", "stock/steel-6000/counts/", {"counted": 4})
    assert (level(api), lacking(api), to_buy(api)) == ((0, 4, 0), ([], []), [])


def test_a_larger_order_after_a_cancelled_one_has_only_the_difference_cut(api, shop):
    api.ok("PUT", "materials/steel/", {"kind": "bars", "unit": "mm", "keep_surplus": True})
    receive(api, 2, lot="H1")
    shop.order("A", (3000, 4))
    shop.cut(shop.approved())
    api.ok("POST", "orders/A/cancel/")
    shop.order("A2", (3000, 5))
    assert (shop.progress("A2"), api.list("spare-parts/")) == (("open", 1, 0, 4), [])
    assert trace(api, "order=A2") == [("A2", "1", "steel-6000", "H1", 4)]


def test_what_to_buy_holds_no_formula(api, shop):
    api.ok("PUT", "materials/@mill/", {"kind": "bars", "unit": "mm"})
    shop.stock("=1+1", **{**BAR, "material": "@mill", "buy_as_needed": True})
    shop.machine("mill", materials=["@mill"])
    shop.order("A", (6000, 2), material="@mill")
    shop.plan()
    lines = api.get("reports/to-buy.csv").decode("utf-8-sig").splitlines()
    assert lines[1:] == ["""\"'=1+1","'@mill",2,"2030-01-31",120,0"""]


def test_an_operator_may_do_what_a_viewer_may_and_start_report_and_undo_runs(api):
    def is_allowed(operation):
        key = str(uuid4()) if operation.path.startswith("jobs/") else "1"
        return api(operation.method, re.sub(r"\{\w+\}", key, operation.path), role="operator").status != 403

    allowed = {one.name for one in OPERATIONS if one.role != "viewer" and is_allowed(one)}
    assert allowed == {"startSetup", "completeSetup", "undoRun", "spoilParts", "unspoilParts"}
    assert api("GET", "reports/stock-value/", role="operator").status == 200
