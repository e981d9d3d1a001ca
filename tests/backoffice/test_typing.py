"""Sizes, money and counts as they are typed into the forms."""

import re
from decimal import Decimal
from pathlib import Path

import pytest
from playwright.sync_api import expect

import backoffice
from backoffice.links import url
from inventory import commands as inventory
from inventory.models import StockItem
from planning import commands as planning
from planning.models import Machine, Order
from tests.backoffice.test_entry import filled, submit
from tests.support.grids import type_at
from tests.support.processes import serving

ENGLISH, GERMAN = {"Accept-Language": "en-US,en;q=0.9"}, {"Accept-Language": "de-DE,de;q=0.9,en;q=0.8"}


def inch_shop(shop):
    shop.bars()
    inventory.save_material(shop.origin, "oak", {"kind": "sheets", "unit": "in"})
    shop.machine("table-saw", materials=["oak"], unit="in")


def type_in(page, name, keys):
    """Key by key, as a number input would drop some. Gives the line that says how a size was read."""
    box = page.locator(f"main [name={name}]")
    box.clear()
    box.press_sequentially(keys)
    return page.locator(f"output[for=id_{name}]")


def save(page):
    with page.expect_navigation():
        page.get_by_role("button", name="Save").click()


def test_every_keystroke_counts_in_an_english_and_a_german_browser(live_shop, database_env, signed_in, browsing):
    inch_shop(live_shop)
    planner = signed_in("Planner")
    with serving("web", env=database_env) as server:
        for locale, doubtful in (("en-US", "1,234"), ("de-DE", "1.234")):
            with browsing(server.url, planner, locale=locale) as page:
                page.goto(url("order-add", key=locale, due="2030-01-31"))
                expect(type_at(page, 1, "length", "12,5")).to_have_text("Choose the material.")
                type_at(page, 1, "material", "oak")
                expect(type_at(page, 1, "length", "23 5/8")).to_have_text("= 23 5/8 in (600.075 mm)")
                expect(type_at(page, 1, "width", "1' 3 1/4\"")).to_have_text("= 15 1/4 in (387.35 mm)")
                type_at(page, 1, "quantity", "1.000")
                type_at(page, 2, "material", "steel")
                expect(type_at(page, 2, "length", "12,5")).to_have_text("= 12.5 mm")
                type_at(page, 2, "quantity", "2")
                type_at(page, 3, "material", "oak")
                expect(type_at(page, 3, "length", doubtful)).to_contain_text("could be")
                save(page)
                expect(page.locator(".errorlist li")).to_contain_text(["not a whole number", "write 1234 or"])

                type_at(page, 1, "quantity", "1000")
                for name, keys in {"length": "1234", "width": "3 1/4", "quantity": "1"}.items():
                    type_at(page, 3, name, keys)
                save(page)
                expect(page.locator("main")).to_contain_text("23 5/8 × 15 1/4 in")

                page.goto(url("machine-change", "table-saw"))
                type_in(page, "kerf", "1/8")
                type_in(page, "setup_cost", "12,5")
                save(page)
            lines = Order.objects.get(pk=locale).lines
            saved = [(line["length"], line.get("width"), line["quantity"]) for line in lines]
            assert saved == [(23.625, 15.25, 1000), (12.5, None, 2), (1234, 3.25, 1)]
            assert Machine.objects.values_list("kerf", "setup_cost").get(pk="table-saw") == (0.125, 12.5)
            live_shop.machine("table-saw", materials=["oak"], unit="in")


@pytest.mark.parametrize(
    ("browser", "typed", "cost"),
    [
        (ENGLISH, "1.234", "1.234"),
        (ENGLISH, "1,234.50", "1234.5"),
        (GERMAN, "1.234,50", "1234.5"),
        (GERMAN, "58.40", "58.4"),
        (GERMAN, "1,2340", "1.234"),
        (GERMAN, "1.234", None),
        (GERMAN, "1,234", None),
        (ENGLISH, "1,234", None),
        (ENGLISH, "12 50", None),
        (ENGLISH, "12 1/2", None),
        (ENGLISH, "-5", None),
    ],
)
def test_money_is_read_whole_or_asked_about(signed_in, shop, browser, typed, cost):
    shop.bars()
    answer = submit(signed_in("Planner", headers=browser), url("stock-change", "steel-6000"), cost=typed)
    assert (answer.status_code, StockItem.objects.get().cost) == ((302, Decimal(cost)) if cost else (200, 60))


def test_an_inch_shop_sees_fractions_and_an_untouched_size_keeps_every_digit(signed_in, shop):
    inch_shop(shop)
    planner = signed_in("Planner", headers=GERMAN)
    remnant = planning.add_remnant(
        shop.origin, {"material": "oak", "length": "168.747047244", "width": 3.25, "cost": 1}
    )
    shop.order("A", {"material": "oak", "length": "600 mm", "width": "10.125", "quantity": 1}, ("720.125", 1))
    assert filled(planner, url("stock-change", remnant.sku))["length"] == "≈168 3/4"
    for address in (url("stock", remnant.sku), url("material", "oak")):
        text = planner.get(address).text
        assert "≈168 3/4 × 3 1/4 in" in text and not re.search(r"168\.7|in in\b", text)
    events = shop.events()
    assert submit(planner, url("stock-change", remnant.sku)).status_code == 302
    assert submit(planner, url("order-change", "A")).status_code == 302
    assert shop.events() == events


def test_no_form_has_a_number_input():
    """A browser drops from it the keys that are not digits."""
    sources = (Path(backoffice.__file__).parent).rglob("*")
    lossy = re.compile(r"forms\.(Decimal|Integer|Float)Field\((?!.*Hidden)|NumberInput|type=.number")
    assert [path.name for path in sources if path.suffix in (".py", ".html") and lossy.search(path.read_text())] == []
