"""A real Chromium against real servers and workers."""

import random
import re
import subprocess

import pytest
from playwright.sync_api import expect

from backoffice.kit.navigation import ENTRIES
from backoffice.links import url
from planning.models import Plan
from scripts import browser
from tests.support.processes import serving

SOLVED_MS = 180_000  # a worker may first have to compile
SCRIPT = "<script>alert(1)</script>"
CUT_LIST = f"Part;Length;Qty\n{SCRIPT};2990;6\nTürpfosten;1990;6\n"


def press(page, name):
    page.locator("main").locator("a, button").filter(has_text=re.compile(rf"^\s*{name}\s*$")).first.click()


def fill(page, **values):
    for name, value in values.items():
        page.fill(f"main [name={name}]", str(value))


def tab_to(page, name):
    """Moves on with the Tab key alone until the control with that text or label has the focus, and presses Enter."""
    for _ in range(80):
        page.keyboard.press("Tab")
        if (
            name
            in page.evaluate("(({ariaLabel, innerText}) => ariaLabel || innerText || '')(document.activeElement)")[:60]
        ):
            return page.keyboard.press("Enter")
    raise AssertionError(f"The keyboard does not reach {name!r}")


def test_from_an_empty_installation_to_a_finished_order(fresh_env, browsing):
    with serving("up", env=fresh_env, stdout=subprocess.PIPE) as server, browsing(server.url) as page:
        password = next(found[1] for line in server.stdout if (found := re.search(r"password (\S+)", line)))
        page.goto("/")
        page.fill("[name=username]", "admin")
        page.fill("[name=password]", password)
        page.keyboard.press("Enter")

        press(page, "Add a material")
        fill(page, key="steel", min_remnant_length=500)
        page.select_option("[name=kind]", "bars")
        press(page, "Save")
        press(page, "Add stock")
        fill(page, key="steel-6000", length=6000, cost=60, quantity=10)
        press(page, "Save")
        page.goto("/admin/")
        expect(page.locator(".steps .badge")).to_have_count(2)
        press(page, "Add a machine")
        fill(page, key="saw", kerf=3, setup_cost=5, setup_minutes=10, cycle_minutes=2)
        page.get_by_label("steel").check()
        press(page, "Add a shift")
        shift = page.locator("#shifts-rows .entry").last
        shift.get_by_label("Mon").check()
        shift.get_by_label("Start").fill("6:00")
        shift.get_by_label("End").fill("14:00")
        press(page, "Save")
        expect(page.get_by_role("row", name="Mon 06:00 14:00")).to_be_visible()

        page.goto("/admin/")
        press(page, "Upload a stock list")
        stock = b"SKU,Material,Length,Qty\nsteel-6000,steel,6000,10\n"
        page.set_input_files("[name=file]", {"name": "shelf.csv", "mimeType": "text/csv", "buffer": stock})
        press(page, "Preview")
        press(page, "Import 1 row")
        page.goto("/admin/")
        press(page, "Upload a cut list")
        page.set_input_files(
            "[name=file]", {"name": "gate.csv", "mimeType": "text/csv", "buffer": CUT_LIST.encode("cp1252")}
        )
        expect(page.get_by_label("Order number")).to_have_value("")
        fill(page, order="G/1", due="2099-01-31")
        page.select_option("[name=material]", "steel")
        press(page, "Preview")
        expect(page.get_by_role("cell", name="Türpfosten", exact=True)).to_be_visible()
        press(page, "Import 2 rows")

        press(page, "Plan now")
        expect(page.get_by_label("G/1")).to_be_checked()
        fill(page, time_limit=2)
        press(page, "Plan now")
        expect(page.locator(".tiles")).to_contain_text("5 bars", timeout=SOLVED_MS)
        expect(page.locator("figure").filter(has_text=SCRIPT)).to_have_count(1)
        tab_to(page, "Alternative 1")
        expect(page.locator(".tiles")).to_contain_text("6 bars")
        tab_to(page, "Approve alternative 1")
        fill(page, reason="one setup is enough")
        page.keyboard.press("Enter")
        expect(page.locator(".note.good")).to_contain_text(re.compile("Approved by admin.*one setup is enough"))
        tab_to(page, "Print and export")
        with page.expect_download() as download:
            tab_to(page, "Spreadsheet")
        assert download.value.suggested_filename == "plan-1-patterns.csv"

        page.set_viewport_size({"width": 820, "height": 1180})
        press(page, "Machine queue")
        press(page, "Start")
        press(page, "Partly done or spoiled")
        fill(page, count=2)
        press(page, "Book the report")
        expect(page.get_by_role("heading", name="cut 4 bars")).to_be_visible()
        press(page, "Done, all good")
        expect(page.get_by_text("Nothing is queued")).to_be_visible()
        expect(page.get_by_text("Label the remnants")).to_be_visible()

        tab_to(page, "Show or hide the menu")
        tab_to(page, "Orders")
        expect(page.get_by_role("row", name="G/1")).to_contain_text("done")
        page.goto(url("stock", "steel-6000"))
        expect(page.locator(".tile").first).to_contain_text("On hand4")
        tab_to(page, "Show or hide the menu")
        tab_to(page, "admin")
        tab_to(page, "Log out")
        expect(page.get_by_text("Log in again")).to_be_visible()


def test_stop_keeps_the_best_plan_so_far(live_shop, database_env, worker, planner, browsing):
    chance = random.Random(1)
    live_shop.bars(5000, setup_cost=40)
    live_shop.order("A", *((chance.randrange(300, 2900), chance.randrange(5, 60)) for _ in range(80)))
    with serving("web", env=database_env) as server, browsing(server.url, planner) as page:
        page.goto(url("plan-now"))
        fill(page, time_limit=300)
        press(page, "Plan now")
        expect(page.locator("[data-text]")).to_contain_text("Best cost so far", timeout=SOLVED_MS)
        seen = float(re.search(r"[\d,]+\.\d\d", page.inner_text("[data-text]"))[0].replace(",", ""))
        press(page, "Stop and keep the best")
        expect(page.locator(".page-head .badge")).to_have_text("proposed", timeout=60_000)
    assert 0 < Plan.objects.get().cost <= seen


def test_pages_fit_a_tablet_and_a_phone_in_the_dark(live_shop, database_env, admin_client, admin_user, browsing):
    live_shop.sheets(material={"grain": True}, setup_minutes=5, cycle_minutes=5)
    live_shop.order("A", {"name": SCRIPT * 7, "material": "board", "length": 900, "width": 400, "quantity": 7})
    live_shop.approved()
    addresses = [entry.url for entry in ENTRIES]
    addresses += [url(*route) for route in [("plan", 1), ("setup", 1), ("queue", "panel-saw"), ("order-change", "A")]]
    addresses.append(f"/admin/auth/user/{admin_user.pk}/change/")
    with serving("web", env=database_env) as server, browsing(server.url, admin_client, color_scheme="dark") as page:
        for address in addresses:
            assert page.goto(address).status == 200
            expect(page.locator("html")).to_have_class(re.compile("dark"))
            for width in (768, 390):
                page.set_viewport_size({"width": width, "height": 1024})
                assert page.evaluate("document.documentElement.scrollWidth <= innerWidth"), (address, width)


def test_a_tablet_keeps_its_queue_while_the_server_is_unwell(live_shop, database_env, operator, browsing):
    live_shop.bars()
    with serving("web", env=database_env) as server, browsing(server.url, operator) as page:
        page.clock.install()
        page.goto(url("queue", "saw"))
        page.evaluate("window.asked = 0, window.well = false, window.fetch = async () => (asked++, {ok: well}), null")
        for times in (1, 2):
            page.clock.fast_forward(121_000)
            assert page.evaluate("asked") == times
        page.evaluate("well = true")
        with page.expect_navigation():
            page.clock.fast_forward(121_000)


def test_a_missing_browser_is_installed_or_asked_for(monkeypatch, tmp_path):
    monkeypatch.setattr(browser, "_launch", lambda playwright: None)
    monkeypatch.setattr(browser, "_installers", lambda: [["touch", str(tmp_path / "tried")]])
    with pytest.raises(browser.NoBrowserError, match="apt-get install chromium"), browser.chromium():
        pass
    assert (tmp_path / "tried").exists()
