"""A planner changes the schedule on the chart, in a real browser."""

import re
from datetime import timedelta

from django.utils import timezone
from playwright.sync_api import expect

from backoffice.links import url
from planning import commands
from planning.models import Setup
from tests.support.processes import serving
from tests.support.saw import SAW, approve_bars


def test_setups_are_moved_split_and_pinned_by_mouse_and_by_keyboard(live_shop, database_env, planner, browsing):
    # Two days ahead, so that midnight may pass while the test runs.
    today = timezone.localdate()
    day = today + timedelta(days=2)
    saw = {**SAW, "setup_minutes": 15, "closed": [today, today + timedelta(days=1)]}
    live_shop.bars(on_hand=200, **saw)
    for key, bars in (("long", 60), ("next", 24), ("rush", 12)):
        approve_bars(live_shop, key, bars, due=day + timedelta(days=30))
    live_shop.order("rush", (6000, 12), due=day)
    commands.move_setup(live_shop.origin, 3, {"before": None})
    live_shop.machine("spare", **saw)

    with serving("web", env=database_env) as server, browsing(server.url, planner) as page:

        def bar(setup):
            return page.locator(f".gantt .job[data-setup='{setup}']").first

        def lanes():
            numbers = "bars => bars.map(bar => Number(bar.dataset.setup))"
            return [lane.locator("a[aria-label]").evaluate_all(numbers) for lane in page.locator(".lane").all()]

        def drag(setup, target):
            with page.expect_navigation():
                bar(setup).drag_to(target, target_position={"x": 4, "y": 25})

        def press(key):
            with page.expect_navigation():
                page.keyboard.press(key)

        page.goto(url("schedule", days=3, **{"from": day}))
        assert lanes() == [[1, 2, 3], []]
        drag(3, bar(1))
        assert lanes() == [[3, 1, 2], []]
        expect(page.get_by_text("No longer late: rush.")).to_be_visible()
        drag(2, page.get_by_role("group", name="spare"))
        assert lanes() == [[3, 1], [2]]

        expect(bar(2)).to_be_focused()
        press("Shift+ArrowUp")
        press("Shift+ArrowLeft")
        assert lanes() == [[3, 2, 1], []]
        press("p")
        expect(bar(2)).to_have_attribute("aria-label", re.compile("Setup 2, pinned"))
        page.keyboard.press("Tab")
        press("s")
        page.get_by_label("Pieces to split off").fill("30")
        press("Enter")
        bar(4).focus()
        press("m")
        page.get_by_label("Machine", exact=True).select_option("spare")
        page.get_by_role("button", name="Move").click()
        assert lanes() == [[3, 2, 1], [4]]

        page.get_by_label("Enter downtime of saw").click()
        page.get_by_label("From").fill(f"{day}T08:30")
        page.get_by_label("Until").fill(f"{day}T16:00")
        page.get_by_label("Reason").fill("new blade")
        press("Enter")
        expect(page.get_by_text("Now late: rush.")).to_be_visible()
        expect(page.locator(".gantt .down")).to_have_text("new blade")

    stored = Setup.objects.order_by("machine", "turn").values_list("pk", "machine", "count", "pinned")
    assert list(stored) == [(3, "saw", 12, False), (2, "saw", 24, True), (1, "saw", 30, False), (4, "spare", 30, False)]
