"""Defects on a drawing, and what the pages and the API say of a plan's cuts, bands and knives."""

from decimal import Decimal

from playwright.sync_api import expect

from backoffice.links import url
from inventory import commands as inventory
from inventory.models import StockItem
from tests.support.processes import serving
from tests.support.rest import Api


def test_a_plan_reports_its_cuts_its_time_and_its_band(shop, planner):
    shop.sheets(setup_minutes=5, cycle_minutes=2, cut_seconds=30)
    api = Api()
    api.ok("PUT", "bands/abs/", {"unit": "mm", "thickness": 2, "overhang": 30, "cost": 2})
    line = {"id": "1", "material": "board", "length": 1200, "width": 1002, "quantity": 2, "edges": {"L1": "abs"}}
    assert api.ok("PUT", "orders/A/", {"due": "2030-01-31", "lines": [line]})["lines"][0]["width"] == 1002
    plan = shop.plan()
    assert api.get(f"plans/{plan.id}/cutting/") == {
        "cuts": 2,
        "cut_length": 2000,
        "unit": "mm",
        "book": 1,
        "saw_minutes": 10,
        "pattern_minutes": [10],
        "bands": [{"band": "abs", "metres": Decimal("2.46"), "cost": Decimal("4.92")}],
        "knife_moves": None,
    }
    page = planner.get(url("plan", plan.id)).text
    assert all(words in page for words in ("10 min, with setups", "2.46 m, costing 4.92", "L1: abs"))


def test_a_slitter_s_pages_speak_of_rolls_and_knives(shop, planner):
    inventory.save_material(shop.origin, "paper", {"kind": "bars", "unit": "mm", "form": "roll"})
    shop.stock("jumbo", 5, material="paper", length=2000, cost=100)
    shop.machine("slitter", materials=["paper"])
    shop.order("A", (600, 6), material="paper")
    plan = shop.approved()
    for address in (url("plan", plan.id), url("queue", "slitter"), url("setup", shop.setups()[0].id)):
        page = planner.get(address).text
        assert all(words in page for words in ("2 rolls", "Width, mm", "Knives at", "<strong>1800</strong>"))
        assert "2 bars" not in page


def test_a_new_machine_starts_with_a_price_for_a_cut_and_an_old_one_keeps_its_own(shop, planner):
    shop.bars()
    new, old = (planner.get(page).context["form"] for page in (url("machine-add"), url("machine-change", "saw")))
    assert (new["cut_cost"].initial, new["credit_remnants"].initial) == (Decimal("0.4"), True)
    assert (old["cut_cost"].initial, old["credit_remnants"].initial) == (0, False)


def test_defects_are_dragged_on_a_drawing_of_the_piece(live_shop, database_env, planner, browsing):
    live_shop.sheets()
    with serving("web", env=database_env) as server, browsing(server.url, planner) as page:
        page.goto(url("stock-defects", "board-2000"))
        frame = page.locator(".piece svg").bounding_box()
        for corners in (((0.1, 0.9), (0.2, 0.7)), ((0.9, 0.1), (1.1, -0.05))):
            for (across, down), press in zip(corners, (page.mouse.down, page.mouse.up), strict=True):
                page.mouse.move(frame["x"] + across * frame["width"], frame["y"] + down * frame["height"], steps=2)
                press()
        expect(page.locator(".piece .defect")).to_have_count(2)
        page.fill("[name=defects-1-length]", "900")
        page.get_by_role("button", name="Save").click()
        expect(page.locator("main")).to_contain_text("beyond the piece's length of 2000")
        page.fill("[name=defects-1-length]", "100")
        page.get_by_role("button", name="Save").click()
        expect(page.locator("body")).to_contain_text("Write R-000001 on it")
    first, second = StockItem.objects.get(pk="R-000001").defects
    dragged = {"x": 200, "y": 100, "length": 200, "width": 200}
    assert all(abs(first[name] - size) <= 10 for name, size in dragged.items())
    assert second["y"] + second["width"] == 1000
