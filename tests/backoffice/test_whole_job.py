"""An order's cost, plans and PDF; the first steps; and the layout that buying would give."""

import re
from decimal import Decimal

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from playwright.sync_api import expect

from backoffice.links import url
from inventory import commands as inventory
from planning import commands as planning
from planning.models import Order, Plan
from planning.queries.order_plans import job_of
from tests.backoffice.test_browser import SCRIPT, tab_to
from tests.printouts.test_pdf import pages
from tests.support.processes import serving

PLANS = "/admin/planning/plan/"


def two_orders(shop):
    """A has a banded panel and a third of two bars. B has the rest of the bars."""
    shop.bars(setup_cost=15)
    shop.sheets()
    planning.save_band(shop.origin, "abs", {"thickness": 1, "unit": "mm", "cost": 2})
    panel = {"name": SCRIPT, "material": "board", "length": 1000, "width": 500, "quantity": 2, "edges": {"L1": "abs"}}
    shop.order("A", (2000, 2), panel)
    shop.order("B", (2000, 4))


def job(key):
    return job_of(Order.objects.get(pk=key))


def test_a_planner_approves_an_order_whole_and_an_operator_prints_it(live_shop, database_env, signed_in, browsing):
    two_orders(live_shop)
    live_shop.plans()
    planner, operator = signed_in("Planner"), signed_in("Operator")
    with serving("web", env=database_env) as server:
        with browsing(server.url, planner) as page:
            page.goto(PLANS)
            page.get_by_role("row", name="steel").get_by_role("link", name="A", exact=True).click()
            expect(page.locator("#cost")).to_contain_text("Cost if approved149.00")
            tab_to(page, "Approve all")
            expect(page.get_by_role("row", name="steel")).to_contain_text("A, B")
            tab_to(page, "Approve the ticked plans")
            expect(page.locator("#plans .badge")).to_have_text(["approved", "approved"])
            expect(page.locator("#cost")).to_contain_text("Cost149.00")
        with browsing(server.url, operator) as page:
            page.goto(url("order", "A"))
            tab_to(page, "One PDF")
            page.keyboard.press("Tab")
            cover, *rest = pages(page.request.get(page.locator(":focus").get_attribute("href")).body())
    assert re.search(r"Order A .* board approved 2 Plan 2 steel approved B 2", cover)
    assert len(re.findall("Cut sheet: |Labels: ", cover)) == 4
    assert SCRIPT in rest[0] and "DRAFT" not in "".join(rest)


def test_the_orders_shares_add_up_to_the_plans(shop):
    two_orders(shop)
    board, steel = shop.plans()
    assert (board.cost, steel.cost) == (100, 135)
    assert [(job(key).cutting_cost, job(key).band_cost) for key in "AB"] == [(145, 4), (90, 0)]
    planning.approve_plans(shop.origin, {"plans": [board.id, steel.id]})
    (setup,) = shop.setups(steel)
    planning.complete_setup(shop.origin, setup.id, {"count": 1})
    assert [job(key).cost for key in "AB"] == [149, 90]

    planning.cancel_plan(shop.origin, steel.id)
    assert (job("A").cost, job("B").cost, job("B").unplanned) == (149, Decimal("22.5"), 3)
    assert [one.plan for one in job("A").to_print] == [board]


def test_a_part_is_counted_once_and_never_from_a_stale_plan(planner, shop):
    shop.bars(2)
    shop.order("A", (3000, 4))
    shop.plan()
    newest = shop.plan(max_patterns=1)
    assert (job("A").cost, job("A").to_approve) == (120, [newest])
    assert "DRAFT" in pages(planner.get(url("order-pdf", "A", labels="no")).content)[0]
    assert planner.get(url("order-pdf", "A", paper="a3")).status_code == 400

    inventory.scrap_stock(shop.origin, "steel-6000", {"quantity": 2})
    assert (job("A").cost, job("A").unplanned) == (0, 4)
    assert "Approve all" not in planner.get(url("order", "A")).text
    assert "has no plan to print" in planner.get(url("order-pdf", "A")).text
    failed = shop.plan()
    assert (job("A").plans[-1].plan, failed.status) == (failed, Plan.Status.FAILED)


def test_the_list_of_plans_names_their_orders_without_a_query_for_each(planner, shop):
    shop.bars()

    def queries_with(key):
        shop.order(key, (1000, 1))
        planning.request_plans(shop.origin, {"orders": [key]})
        with CaptureQueriesContext(connection) as queries:
            assert f'href="{url("order", key)}"' in planner.get(PLANS).text
        return len(queries)

    assert queries_with("A") == queries_with("B") == queries_with("C")


@pytest.mark.parametrize("on_hand", [0, 1])
def test_a_plan_that_lacks_stock_draws_what_buying_would_give(planner, shop, on_hand):
    shop.sheets(on_hand)
    shop.order("A", {"name": SCRIPT, "material": "board", "length": 900, "width": 900, "quantity": 6})
    address = url("plan", shop.plan().id)
    layout = planner.get(address).text.partition('id="if-bought"')[2]
    assert f"After buying: {3 - on_hand} sheets of board-2000" in layout and "cannot be approved" in layout
    assert "<svg" in layout and SCRIPT not in layout and "surplus" not in layout

    inventory.receive_stock(shop.origin, "board-2000", {"quantity": 3})
    shop.approved()
    assert "If you buy" not in planner.get(address).text


def test_a_first_step_is_done_only_when_a_plan_could_succeed(planner, shop):
    def steps():
        return [
            step.done or " ".join(lack.cause for lack in step.lacks)
            for step in planner.get(url("home")).context["steps"]
        ]

    for code in ("alu", "steel"):
        inventory.save_material(shop.origin, code, {"kind": "bars", "unit": "mm"})
    shop.stock("steel-6000", material="steel", length=6000, cost=60)
    shop.machine(materials=[])
    assert steps() == [True, "No piece of steel is on the shelf or on order.", "No machine cuts steel.", "", ""]
    inventory.receive_stock(shop.origin, "steel-6000", {"quantity": 1})
    shop.machine(materials=["alu"])
    assert steps()[1:3] == [True, "No machine cuts steel."]
    shop.machine(trim=10)
    shop.order("A", {"name": "beam", "material": "steel", "length": 6000, "quantity": 1})
    assert steps()[2] is True and "“beam” of order A fits no stock: it is 20 mm too long" in steps()[3]
    shop.plan()
    assert "Plan 1 failed" in steps()[4] and "Plan 1 failed" in planner.get(url("home")).text
    shop.order("A", (5000, 1), {"material": "alu", "length": 500, "quantity": 1})
    assert steps()[1:4] == ["There is no stock of alu.", "No machine cuts alu.", True]
    shop.plans()
    assert "steps" not in planner.get(url("home")).context
