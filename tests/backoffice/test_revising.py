"""Keeping patterns on the plan's page, and the layout editor in a real browser."""

import json
import re
from decimal import Decimal

from playwright.sync_api import expect

from backoffice.links import url
from inventory import commands as inventory
from optimizer import running
from planning import commands
from planning.models import Plan
from tests.backoffice.test_browser import SCRIPT, SOLVED_MS, tab_to
from tests.support.processes import serving, wait_for


def test_ticked_patterns_are_kept_and_a_refusal_keeps_the_ticks(proposal, planner, signed_in):
    kept = proposal.offer.solution["patterns"][1]
    assert "Keep the ticked" not in signed_in("Viewer").get(url("plan", 1)).text
    refused = planner.post(url("plan-keep", 1), {"keep": [1, 7]}, follow=True)
    assert "numbered from 0 to 1" in refused.text and 'Keep pattern 2" checked' in refused.text
    assert planner.post(url("plan-keep", 1), {"keep": [1]}).url == url("plan", 2)
    waiting = planner.get(url("plan", 1)).text
    assert "is being revised" in waiting and url("plan-approve", 1) not in waiting
    running.run_waiting()
    new = planner.get(url("plan", 2))
    (chosen,) = new.context["ticked"]
    assert (Plan.objects.get(pk=2).offer.solution["patterns"][chosen], "It costs the same" in new.text) == (kept, True)
    assert "is superseded (revised as plan 2)" in planner.get(url("plan-revise", 1)).text


def test_patterns_that_were_kept_on_another_page_stay_kept(shop, proposal, planner, monkeypatch):
    monkeypatch.setattr("backoffice.views.plans.PATTERNS_PER_PAGE", 1)
    commands.revise_plan(shop.origin, 1, {"keep": [0, 1]})
    running.run_waiting()
    assert re.findall(r'type="hidden" name="keep" value="(\d)"', planner.get(url("plan", 2)).text) == ["1"]


def test_a_revision_that_is_cheaper_because_it_cuts_less_says_so(shop, planner):
    shop.bars()
    shop.order("A", (3000, 4))
    own = {"stock": "steel-6000", "placements": [{"part": "3000", "x": 0}]}
    commands.revise_plan(shop.origin, shop.plan(max_patterns=1).id, {"patterns": [own]})
    running.run_waiting()
    text = planner.get(url("plan", 2)).text
    assert "It costs 60.00 less" in text and "It leaves 3 more parts uncut" in text


def test_the_patterns_of_a_cancelled_revision_open_again(shop, proposal, planner):
    own = {"stock": "steel-6000", "count": 1, "placements": [{"part": "1990", "x": 0}]}
    commands.cancel_plan(shop.origin, commands.revise_plan(shop.origin, 1, {"patterns": [own]}).id)
    address = url("plan-revise", 1, **{"from": 2})
    assert address in planner.get(url("plan", 2)).text
    assert planner.get(address).context["data"]["patterns"] == [own]


def test_the_editor_shows_a_pattern_on_the_equal_remnant_that_is_left(shop, planner):
    shop.bars()
    for _ in range(2):
        commands.add_remnant(shop.origin, {"material": "steel", "length": 1100})
    shop.order("A", (1000, 1))
    shop.plan()
    inventory.scrap_stock(shop.origin, "R-000001", {"quantity": 1})
    data = planner.get(url("plan-revise", 1)).context["data"]
    assert data["patterns"][0]["stock"] == data["shop"]["stock"][0]["id"] == "R-000002"


def test_the_editor_is_told_what_cannot_be_read(proposal, planner):
    for body in ("", "[", "7", "[" * 5000, '{"patterns": 1}', '{"patterns": [], "time_limit": "x"}'):
        reply = planner.post(url("plan-revise", 1, do="save"), body, content_type="application/json")
        assert (json.loads(reply.text)["summary"], Plan.objects.count()) == ("Nothing was saved.", 1), body


def part(page, pattern, index=0):
    return page.get_by_role("region", name=f"Pattern {pattern}", exact=True).locator("[data-placement]").nth(index)


def spot(locator, x=0.5, y=0.5):
    box = locator.bounding_box()
    return box["x"] + x * box["width"], box["y"] + y * box["height"]


def drag(page, start, end):
    page.mouse.move(*start)
    page.mouse.down()
    page.mouse.move(*end, steps=4)
    page.mouse.up()


def touch(page, start, end):
    session = page.context.new_cdp_session(page)
    halfway = [(one + other) / 2 for one, other in zip(start, end, strict=True)]
    for kind, points in (("Start", [start]), ("Move", [halfway]), ("Move", [end]), ("End", [])):
        fingers = [{"x": x, "y": y} for x, y in points]
        session.send("Input.dispatchTouchEvent", {"type": f"touch{kind}", "touchPoints": fingers})


def says(page, name, words):
    expect(page.locator(f"[data-is={name}]")).to_contain_text(words)


def proposed(number):
    wait_for(lambda: Plan.objects.get(pk=number).status == "proposed")


def layouts(plan):
    return sorted(
        (one["count"], [tuple(at.get(name) for name in ("part", "x", "y", "rotated")) for at in one["placements"]])
        for one in plan.basis.kept
    )


def test_a_planner_drags_turns_and_takes_off_parts_of_sheets(live_shop, database_env, worker, planner, browsing):
    live_shop.sheets(kerf="3.2", trim=10, setup_cost=5)
    live_shop.order("A", {"name": SCRIPT, "material": "board", "length": 900, "width": 600, "quantity": 4})
    live_shop.order("B", (300, 200, 1))
    big = [{"part": "900x600", "x": x, "y": 10} for x in (10, "913.2")]
    commands.request_plans(live_shop.origin, {"time_limit": 0.2})
    proposed(1)
    own = [{"stock": "board-2000", "count": 2, "placements": big}]
    commands.revise_plan(live_shop.origin, 1, {"patterns": own})
    proposed(2)
    window = {"viewport": {"width": 1500, "height": 1200}}
    with serving("web", env=database_env) as server, browsing(server.url, planner, **window) as page:
        page.goto(url("plan", 2))
        page.get_by_role("link", name="Edit the layout").click()
        says(page, "verdict", "This can be cut")
        page.locator("[data-pattern]", has_text="1 sheet").get_by_role("button", name="Remove").click()
        page.get_by_role("button", name="Split one off").click()
        expect(part(page, 2)).to_contain_text(SCRIPT)

        drag(page, spot(part(page, 1)), spot(part(page, 2)))
        says(page, "verdict", "overlaps")
        expect(page.locator(".at-fault")).not_to_have_count(0)
        page.get_by_role("button", name="Save and plan the rest").click()
        says(page, "verdict", "Nothing was saved")
        page.reload()
        expect(page.locator("[data-pattern]").last.locator("[data-placement]")).to_have_count(3)
        drag(page, spot(part(page, 2, 2)), spot(page.locator("[data-is=tray]")))
        page.keyboard.press("Control+z")
        says(page, "verdict", "overlaps")
        page.get_by_role("button", name="Redo").click()

        # It is let go of near the corner between the trim and a part, and snaps to both.
        drag(page, spot(page.locator("[data-part='300x200']")), spot(page.locator(".piece").last, 0.085, 0.275))
        says(page, "said", "lies at 10, 613.2 mm on pattern 2")
        for key, place in (("Shift+ArrowUp", "10, 614.2"), ("ArrowDown", "10, 613.2"), ("ArrowRight", "610, 613.2")):
            page.keyboard.press(key)
            says(page, "said", f"lies at {place} mm")
        for key in ("ArrowLeft", "r", "r"):
            page.keyboard.press(key)
        page.get_by_role("button", name="Turn").click()
        says(page, "verdict", "This can be cut. It costs 210.00, with 1 part left to be planned")
        page.get_by_role("button", name="Save and plan the rest").click()
        expect(page.locator(".page-head .badge")).to_have_text("proposed", timeout=SOLVED_MS)
        expect(page.get_by_text("chosen by a planner")).to_have_count(2)
    new = Plan.objects.get(pk=3)
    first, second = ("900x600", 10, 10, False), ("900x600", Decimal("913.2"), 10, False)
    assert layouts(new) == [(1, [first, second, ("300x200", 10, Decimal("613.2"), True)]), (1, [second])]
    assert (new.shortages, Plan.objects.get(pk=2).status) == ([], "superseded")


def test_bars_are_edited_by_touch_and_by_keys_alone(live_shop, database_env, planner, browsing):
    live_shop.bars(kerf=4, trim=10, setup_cost=5)
    live_shop.order("A", (3000, 2), (2000, 2))
    live_shop.plan(time_limit=0.2)
    tablet = {"viewport": {"width": 768, "height": 1024}, "has_touch": True, "color_scheme": "dark"}
    with serving("web", env=database_env) as server, browsing(server.url, planner, **tablet) as page:
        page.goto(url("plan-revise", 1))
        assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")
        touch(page, spot(part(page, 1)), spot(page.locator(".piece"), 0.9))
        says(page, "said", "3000) lies at 2014 mm")
        page.keyboard.press("ArrowLeft")
        says(page, "said", "3000) lies at 10 mm")
        tab_to(page, "Add a bar")
        page.keyboard.press("Shift+Tab")
        page.keyboard.press("PageDown")
        says(page, "said", "2000) lies at 10 mm on pattern 2. That leaves 1 more of it to be planned")
        page.keyboard.press("Escape")
        tab_to(page, "1 × ")
        says(page, "said", "only enough for 1 bar, so the pattern was split")
        page.keyboard.press("Delete")
        page.keyboard.press("Control+z")
        part(page, 1).focus()
        page.keyboard.press("Escape")
        tab_to(page, "Save and plan the rest")
        expect(page).to_have_url(re.compile(url("plan", 2)))
    parts = [(count, [at[:2] for at in placements]) for count, placements in layouts(Plan.objects.get(pk=2))]
    assert parts == [(1, [("2000", 10)]), (1, [("3000", 10)]), (1, [("3000", 10), ("2000", 3014)])]


def test_a_grain_group_moves_as_one(live_shop, database_env, planner, browsing):
    live_shop.sheets(kerf="3.2", trim=10)
    front = {"material": "board", "width": 400, "quantity": 1, "grain_group": "chest"}
    live_shop.order("A", {**front, "length": "300.1"}, {**front, "length": 200}, (500, 300, 1))
    plan = live_shop.plan(time_limit=0.2)
    window = {"viewport": {"width": 1400, "height": 1000}}
    with serving("web", env=database_env) as server, browsing(server.url, planner, **window) as page:
        page.goto(url("plan-revise", plan.id))
        says(page, "verdict", "This can be cut")
        group, shelf = page.get_by_role("button", name="Grain group"), page.get_by_role("button", name="500 × 300")
        drag(page, spot(group), spot(page.locator(".piece"), 0.95, 0.1))
        says(page, "said", "lies at 1486.7, 590 mm")
        drag(page, spot(shelf), spot(page.locator(".piece"), 0.99, 0.01))
        says(page, "verdict", "overlaps")
        expect(page.locator(".at-fault")).to_have_count(1)
        page.keyboard.press("Delete")
        page.get_by_role("button", name="Save and plan the rest").click()
        expect(page).to_have_url(re.compile(url("plan", 2)))
    fronts = [("300.1x400-grain for A#1", Decimal("1486.7"), 590, False), ("200x400-grain for A#2", 1790, 590, False)]
    assert layouts(Plan.objects.get(pk=2)) == [(1, fronts)]
