"""Guided cutting and scans, as an operator with a tablet and a scanner, in a real browser."""

import re

from django.urls import reverse
from playwright.sync_api import expect

from backoffice.links import url
from planning.floor.printing import printed_plan
from printouts.steps import steps
from tests.support import floor_shop
from tests.support.labels import roll_labels
from tests.support.processes import serving

TABLETS = ({"width": 1024, "height": 768}, {"width": 768, "height": 1024})
# As it is drawn: a drawing that is scaled down scales its writing too.
SMALL_TEXT = """() => {
    const walker = document.createTreeWalker(document.body, NodeFilter.SHOW_TEXT), small = [];
    while (walker.nextNode()) {
        const holder = walker.currentNode.parentElement, words = walker.currentNode.data.trim();
        if (!words || !holder.checkVisibility()) continue;
        const { a, b } = holder.getScreenCTM?.() ?? { a: 1, b: 0 };
        const size = parseFloat(getComputedStyle(holder).fontSize) * Math.hypot(a, b);
        if (size < 13.99) small.push([words, size]);
    }
    return small;
}"""
OUT_OF_VIEW = """() => [".stock", ".piece", ".blade", "[data-slot=setting]", "[data-slot=parts]"].filter((selector) => {
    const { top, bottom } = document.querySelector(`.guide ${selector}`).getBoundingClientRect();
    const keys = document.querySelector(".guide .keys").getBoundingClientRect();
    return top < 0 || bottom > keys.top || keys.bottom > innerHeight + 1;
})"""
STEP = f"""() => [
    ...["setting", "parts"].map((name) => document.querySelector(`.guide [data-slot=${{name}}]`).innerText),
    ({SMALL_TEXT})(), ({OUT_OF_VIEW})(),
]"""


def slot(page, name):
    return page.locator(f".guide [data-slot={name}]")


def scan(page, code):
    with page.expect_navigation():
        page.keyboard.type(f"{code}\n")


def tab_to(page, target):
    for _ in range(60):
        page.keyboard.press("Tab")
        if target.evaluate("target => target === document.activeElement"):
            return
    raise AssertionError(f"The keyboard does not reach {target}")


def test_an_operator_is_guided_through_sheets_bars_and_a_router(live_shop, database_env, operator, browsing):
    plan = floor_shop.panel_saw(live_shop)
    floor_shop.mitre_saw(live_shop)
    floor_shop.router(live_shop)
    setup, printed = live_shop.setups(plan)[0], printed_plan(plan)
    on_paper = steps(printed, printed.solution.patterns[setup.pattern])
    fences = [f"{step.fence} mm" for step in on_paper for _ in range(step.first, step.last + 1)]
    assert (setup.count, setup.book) == (3, 2)

    with serving("web", env=database_env) as server, browsing(server.url, operator, has_touch=True) as page:
        for tablet, address in zip(TABLETS, (url("queue", "panel-saw"), url("setup", setup.id)), strict=True):
            page.set_viewport_size(tablet)
            page.goto(address)
            expect(slot(page, "round")).to_have_text("sheets 1–2 of 3, stacked")
            expect(page.locator(".guide svg text").first).to_be_visible()
            seen, named = [], ""
            for _ in fences:
                setting, parts, small, out_of_view = page.evaluate(STEP)
                seen.append(setting)
                named += parts
                assert (small, out_of_view) == ([], [])
                slot(page, "next").tap()
            assert seen == fences
            assert all(words in named for words in ("Side", floor_shop.SCRIPT, "Order K-1, line 1", "L1: abs"))
            assert slot(page, "setting").evaluate("one => parseFloat(getComputedStyle(one).fontSize)") >= 48
            page.reload()
            expect(slot(page, "round")).to_have_text("sheet 3 of 3")
            page.evaluate("sessionStorage.clear()")
        colours = "all => all.map(one => one.dataset.mark + one.firstChild.getAttribute('fill'))"
        pairs = set(page.locator(".guide .part").evaluate_all(colours))
        assert len(pairs) == len({pair[0] for pair in pairs}) == len({pair[1:] for pair in pairs}) == 3

        page.goto(url("queue", "mitre-saw"))
        expect(slot(page, "how")).to_contain_text("Take 1/2 in off the left end")
        tab_to(page, slot(page, "next"))
        said = []
        while slot(page, "title").inner_text() != "All cut":
            said.append((slot(page, "setting").inner_text(), slot(page, "mitre").inner_text().partition(".")[0]))
            page.keyboard.press("Enter")
        assert sorted(ends for setting, ends in said if setting == "30 15/16 in") == [
            "First cut the left end at 45°",
            "First see that the left end is square",
        ]
        expect(page.get_by_role("link", name="Report what was cut")).to_be_visible()
        page.keyboard.press("ArrowLeft")
        expect(slot(page, "title")).to_have_text("Cut 5 of 5")

        page.goto(url("queue", "router"))
        expect(slot(page, "title")).to_have_text("Part 1 of 7")
        expect(slot(page, "setting")).to_have_text(re.compile(r"x \d+ mm\sy \d+ mm"))
        assert page.evaluate(SMALL_TEXT) == []


def test_an_operator_scans_labels_and_reports_parts_spoiled(live_shop, database_env, operator, browsing):
    live_shop.bars(min_remnant_length=500)
    live_shop.order(
        "A", {"name": floor_shop.SCRIPT, "material": "steel", "length": 2500, "quantity": 1}, due="2030-01-20"
    )
    live_shop.order("B", (2500, 1))
    live_shop.approved(time_limit="0.2")
    with serving("web", env=database_env) as server, browsing(server.url, operator, viewport=TABLETS[1]) as page:
        page.goto(url("queue", "saw"))
        page.get_by_text("Labels", exact=True).click()
        size = page.get_by_label("Roll labels")
        expect(page.get_by_role("button", name="Print")).to_be_in_viewport(ratio=1)
        asked = size.evaluate("({form}) => `${form.action}?${new URLSearchParams(new FormData(form))}`")
        for_a, for_b, remnant = (code for code, _ in roll_labels(page.request.get(asked).body()))

        slot(page, "next").focus()
        scan(page, for_a)
        expect(page.get_by_role("heading", level=1)).to_have_text(f"Part A: {floor_shop.SCRIPT}")
        assert page.evaluate(SMALL_TEXT) == []
        tab_to(page, page.get_by_role("link", name="Report it spoiled"))
        page.keyboard.press("Enter")
        expect(page.get_by_label("Pieces of stock cut")).to_have_value("1")
        assert page.evaluate(SMALL_TEXT) == []
        page.get_by_role("button", name="Book it as spoiled").click()
        expect(page.locator(".note.good")).to_contain_text(f"1 × R-000001, 1000 mm (early code {remnant})")

        page.goto(url("order", "B"))
        page.get_by_text("One PDF").click()
        expect(page.get_by_role("button", name="Print")).to_be_in_viewport(ratio=1)
        expect(page.locator(".page-head .badge")).to_have_text("done")
        scan(page, for_b)
        page.get_by_role("link", name="Report it spoiled").click()
        page.get_by_role("button", name="Book it as spoiled").click()
        expect(page.locator(".page-head .badge")).to_have_text("open")
        expect(page.get_by_text("spoiled after cutting")).to_be_attached()
        scan(page, for_b)
        expect(page.get_by_text("1 already reported spoiled")).to_be_visible()
        expect(page.get_by_role("link", name="Report it spoiled")).to_have_count(0)
        page.get_by_role("link", name="Not spoiled after all").click()
        page.get_by_role("button", name="Take it back").click()
        expect(page.locator(".page-head .badge")).to_have_text("done")

        scan(page, remnant.lower())
        expect(page.get_by_role("heading", level=1)).to_have_text("Remnant R-000001")
        scan(page, f"x{floor_shop.SCRIPT}")
        expect(page.locator(".note.bad")).to_contain_text(f"Nothing has the code 'x{floor_shop.SCRIPT}'")
    assert (live_shop.progress("A"), live_shop.progress("B")) == (("open", 1, 0, 0), ("done", 0, 0, 1))


def test_an_order_s_roll_labels_are_found_by_the_lists(shop, operator):
    shop.bars(min_remnant_length=500)
    shop.order("A", (2500, 1), due="2030-01-20")
    shop.order("B", (2500, 1))
    shop.cut(shop.approved(time_limit="0.2"))
    roll = operator.get(url("order-pdf", "A", label="100x50")).content
    assert [code for code, _ in roll_labels(roll)] == ["1-1-A-1", "1-1-A-2", "R-000001"]
    for model, code, keys in [
        ("planning_order", "1-1-A-2", ["B"]),
        ("planning_order", "1-1-A", ["A", "B"]),
        ("planning_setup", "1-1-A-1", [1]),
        ("planning_setup", "R-000001", [1]),
        ("planning_plan", "1-1-R1", [1]),
        ("inventory_stockitem", "1-1-R1", ["R-000001"]),
        ("planning_machine", "1-1-A-1", []),
    ]:
        page = operator.get(reverse(f"admin:{model}_changelist"), {"q": code})
        assert sorted(row.pk for row in page.context["cl"].result_list) == keys
        assert url("scan", scan=code) in page.text
    for address in (url("printout", 1, "labels.pdf", label="5x5"), url("order-pdf", "A", label="5x5")):
        refused = operator.get(address)
        assert (refused.status_code, "at least 50x20 mm" in refused.text) == (400, True)
