"""Does in a browser what docs/first-hour.md describes, on an empty installation, and takes its pictures."""

from collections.abc import Callable
from pathlib import Path

from playwright.sync_api import Page

KITCHEN = Path(__file__).parents[1] / "examples" / "kitchen.csv"
PRICES = {"stock": "48.50\n96\n21\n", "bands": "0.35\n1.20\n"}
# Plan 2, pattern 1 and part A. Without its last number, the code is that of any order's part.
FIRST_LABEL = "2-1-A"
SETTINGS = {"Price of a cut": "0.40", "Price of a setup": "3"}

# Takes the picture's name, and the selectors of the first and the last thing in it.
Shoot = Callable[[str, str, str], None]


def first_hour(page: Page, shoot: Shoot) -> None:
    _quick_job(page, shoot)
    order = _order(page, shoot)
    _revise(page, shoot)
    page.goto(order)
    _press(page, "Approve all")
    page.locator("main form .btn.main").click()
    page.wait_for_load_state()
    _receive(page)
    _cut_and_scan(page, shoot)


def _press(page: Page, name: str) -> None:
    page.locator("main").locator(f":is(a, button):text-is('{name}')").first.click()


def _quick_job(page: Page, shoot: Shoot) -> None:
    page.goto("/admin/")
    _press(page, "Quick job")
    page.wait_for_selector("#parts-grid .cursor")
    page.set_input_files("[data-file]", KITCHEN)
    page.wait_for_selector("#bands-grid >> text=Oak 2 mm")
    for grid, prices in PRICES.items():
        page.locator(f"#{grid}-grid .tabulator-row [tabulator-field=cost]").first.click()
        page.keyboard.type(prices)
    for label, text in SETTINGS.items():
        page.get_by_label(label).fill(text)
    shoot("list", "main.page", ".quick-run")
    _press(page, "Find the layouts")
    page.wait_for_selector("a:text-is('PDF')")
    shoot("layouts", "main.page", ".quick-layouts figure")


def _order(page: Page, shoot: Shoot) -> str:
    """Gives the address of the order's page."""
    _press(page, "Make it an order")
    page.wait_for_url("**/order/*/view/")
    order = page.url
    _press(page, "Plan now")
    page.fill("[name=time_limit]", "3")
    page.locator("main form .btn.main").click()
    page.wait_for_selector("a:text-is('Approve them together')")
    page.goto(order)
    shoot("order", "main.page", "main.page section.card")
    return order


def _revise(page: Page, shoot: Shoot) -> None:
    page.locator("main tr", has_text="Oak veneer 19").first.get_by_role("link", name="Plan").first.click()
    _press(page, "Edit the layout")
    page.wait_for_selector("[data-is=verdict]:not(:text('Checking'))")
    shoot("revise", "main.page", "[data-is=patterns] .card")


def _receive(page: Page) -> None:
    page.get_by_role("link", name="To buy").first.click()
    for _ in PRICES["stock"].split():
        _press(page, "It is here")
        page.locator("main form .btn.main").click()
    page.wait_for_selector("text=Nothing needs buying")


def _cut_and_scan(page: Page, shoot: Shoot) -> None:
    page.goto("/admin/queues/Panel saw/")
    _press(page, "Start")
    page.wait_for_selector("button:text-is('Done, all good')")
    for _ in range(4):
        page.locator("#guide [data-slot=next]").click()
    shoot("cutting", "#guide", "#guide")
    _press(page, "Done, all good")
    page.wait_for_selector("text=/Setup \\d+ is done/")
    page.fill("input[name=scan]", FIRST_LABEL)
    page.keyboard.press("Enter")
    page.wait_for_url("**/scan/**")
    shoot("scan", "main.page .floor", "main.page .floor")
