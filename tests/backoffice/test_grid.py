"""The grid for an order's lines and a product's parts."""

import json

import pytest
from playwright.sync_api import expect

from backoffice.kit.grid import MOST_ROWS
from backoffice.links import url
from inventory import commands as inventory
from planning import commands as planning
from planning.commands.orders import LINE
from planning.models import Order, Product
from tests.backoffice.test_entry import submit
from tests.backoffice.test_typing import save
from tests.support.grids import cell, paste, type_at, type_on
from tests.support.processes import serving

MARKUP = "<img src=x onerror=alert(1)>"


@pytest.fixture
def joinery(live_shop, database_env, planner, browsing):
    """Opens a planner's browser, in a shop with board in millimetres, oak in inches and an edge band."""
    live_shop.sheets()
    inventory.save_material(live_shop.origin, "oak", {"kind": "sheets", "unit": "in"})
    planning.save_band(live_shop.origin, "abs", {"thickness": 1, "unit": "mm"})
    with serving("web", env=database_env) as server:
        yield browsing(server.url, planner)


def rows_in(page, name="lines"):
    return page.evaluate(f"document.getElementById('{name}-grid').grid.rows()")


def keys(page, *names):
    for name in names:
        page.keyboard.press(name)


def lines_of(key, *names):
    return [tuple(line.get(name) for name in names) for line in Order.objects.get(pk=key).lines]


def test_a_list_is_typed_as_in_a_spreadsheet_with_the_keyboard_alone(joinery):
    with joinery as page:
        page.goto(url("product-add"))
        cursor = page.locator("#parts-grid .cursor")
        page.fill("[name=key]", "box")
        for _ in range(10):
            keys(page, "Tab")
            if page.locator(".cursor:focus").count():
                break
        type_on(page, "side\tbo\t720\t560\t2\n")
        for name in ("top", "shelf", "back", "door's"):
            type_on(page, f"{name}\t\t600\t300\n")
        expect(cursor).to_have_attribute("aria-label", "Part, row 6")
        expect(cell(page.locator("#parts-grid"), 5, "material")).to_have_text("board")

        keys(page, "ArrowUp", "ArrowRight", "ArrowRight", "7", "1", "ArrowUp", "F2", "ArrowLeft", "5", "Enter")
        keys(page, "9", "Escape")
        assert [row["length"] for row in rows_in(page, "parts")] == ["720", "600", "600", "6050", "71"]
        keys(page, "Control+z", "Control+z", "Control+y")
        assert [row["length"] for row in rows_in(page, "parts")] == ["720", "600", "600", "600", "71"]
        keys(page, "Control+Home", "ArrowRight", "ArrowRight", "ArrowRight", "Shift+ArrowDown", "Shift+ArrowDown")
        keys(page, "Control+d", "Control+Home", "Control+Delete", "Control+Enter")
        type_on(page, "lid\toak\t23 5/8\t1' 3\"\t\tno\n")

        keys(page, "Escape", "Tab")
        expect(page.locator("#parts-grid :focus")).to_have_count(0)
        for _ in range(20):
            if page.locator("button.main:focus").count():
                break
            keys(page, "Tab")
        with page.expect_navigation():
            keys(page, "Enter")
    saved = [[part[name] for name in ("name", "material", "length", "width")] for part in Product.objects.get().parts]
    assert saved == [
        ["lid", "oak", 23.625, 15],
        ["top", "board", 600, 560],
        ["shelf", "board", 600, 560],
        ["back", "board", 600, 300],
        ["door's", "board", 71, 300],
    ]
    assert Product.objects.get().parts[0]["rotate"] is False


def test_a_long_paste_stays_text_and_its_faults_lie_in_their_cells(joinery):
    with joinery as page:
        page.goto(url("order-add", key="K", due="2099-01-31"))
        rows = [[f"part {number}", "", str(300 + number), "200", "2"] for number in range(500)]
        rows[0][:2], rows[1][0], rows[2][0] = [MARKUP, "Board"], "=1+1", '"two\nlines, 5"" wide"'
        rows[399][2] = MARKUP
        cell(page, 1, "name").click()
        paste(page, "".join("\t".join(row) + "\r\n" for row in rows))
        expect(cell(page, 1, "name")).to_have_text(MARKUP)
        assert page.locator(".tabulator-row").count() < 100
        keys(page, "Control+z")
        assert rows_in(page) == []
        keys(page, "Control+y", "Shift+ArrowDown", "Shift+ArrowRight")
        typed = rows_in(page)
        cell(page, 2, "name").click()
        keys(page, "Shift+ArrowRight", "Control+c")
        assert page.evaluate("navigator.clipboard.readText()") == "'=1+1\tBoard"

        save(page)
        expect(cell(page, 400, "length")).to_have_attribute("aria-invalid", "true")
        expect(cell(page, 400, "length")).to_be_in_viewport()
        expect(page.locator("[data-faults]")).to_contain_text("Row 400, Length")
        assert rows_in(page) == typed and not page.locator("main img").count()
        type_on(page, "699\n")
        expect(page.locator("[data-faults] li")).to_have_count(0)
        save(page)
    saved = lines_of("K", "name", "material", "length")
    assert [name for name, _, _ in saved[:3]] == [MARKUP, "=1+1", 'two lines, 5" wide']
    assert [line[1:] for line in saved] == [("board", 300 + number) for number in range(500)]


def test_a_pasted_header_finds_the_columns_and_their_unit(joinery):
    with joinery as page:
        page.goto(url("order-add", key="K", due="2099-01-31"))
        cell(page, 1, "id").click()
        paste(
            page,
            "Kitchen\nQty\tWidth (in)\tLänge [cm]\tRoom\tMaterial\tEdge L1\n"
            "2\t10\t72\thall\tboard\tabs\nSubtotal\t10\t72\n1\t5 mm\t60\t\t\t\nTotal\t15\t132",
        )
        expect(page.locator("[data-note]")).to_contain_text(
            "Left out: the row “Kitchen”, the column “Room”, the row “Subtotal”, the row “Total”."
        )
        expect(cell(page, 1, "edges-L1")).to_have_text("abs")
        cell(page, 3, "id").click()
        paste(page, 'Part,Length,Width,Qty\n"top, left","12,5",30,1')
        expect(cell(page, 3, "name")).to_have_text("top, left")
        page.get_by_role("button", name="Rolls by length or weight").click()
        expect(type_at(page, 2, "kg", "")).to_have_text("In place of a quantity of rolls.")
        save(page)
    saved = lines_of("K", "length", "width", "quantity", "edges")
    assert saved == [(720, 254, 2, {"L1": "abs"}), (600, 5, 1, None), (12.5, 30, 1, None)]


def test_stored_lines_are_changed_with_the_mouse(live_shop, joinery):
    live_shop.order("A", *((100 * number, 200, 1) for number in range(1, 6)))
    with joinery as page:
        page.goto(url("order-change", "A"))
        cell(page, 1, "length").dblclick()
        type_on(page, "5")
        cell(page, 2, "number").click()
        cell(page, 3, "number").click(modifiers=["Shift"])
        page.get_by_role("button", name="Remove rows").click()
        page.get_by_role("columnheader", name="Quantity").click()
        paste(page, "9")
        type_at(page, 3, "width", "7")
        save(page)
    assert lines_of("A", "id", "length", "width", "quantity") == [
        ("1", 1005, 200, 9),
        ("4", 400, 200, 9),
        ("5", 500, 7, 9),
    ]


def test_every_declared_field_has_a_column(planner):
    columns = planner.get(url("order-add")).context["tables"][0].terms()["columns"]
    assert {column["name"].partition("-")[0] for column in columns} == LINE.fields.keys() - {"metadata"}


def test_the_material_is_carried_past_a_product_and_a_wrong_one_is_at_fault_once(planner, shop):
    shop.bars()
    planning.save_product(shop.origin, "gate", {"parts": [{"material": "steel", "length": 900}]})
    part = {"length": "500", "quantity": "1"}
    rows = [{**part, "material": "stel"}, {"product": "GATE", "quantity": "2"}, {}, {**part, "rotate": "maybe"}, part]
    page = submit(planner, url("order-add"), key="A", due="2030-02-01", lines=json.dumps(rows))
    assert {row: list(faults) for row, faults in page.context["tables"][0].terms()["faults"].items() if faults} == {
        0: ["material"],
        3: ["rotate"],
    }
    rows[0]["material"], rows[3]["rotate"] = "steel", "As material"
    submit(planner, url("order-add"), key="A", due="2030-02-01", lines=json.dumps(rows))
    assert lines_of("A", "material", "product") == [("steel", None), (None, "gate"), ("steel", None), ("steel", None)]


def test_sizes_as_cut_keep_their_bands_on(planner):
    columns = ["length", "width", "edges-L1", "cut_size"]
    headings = ["Finished length", "Cut length", "Cut width", "Edge L1"]
    found = planner.get(url("read-headings", heading=headings, column=columns, label=["a", "b", "c", "d"])).json()
    assert (found["columns"], found["given"]) == ([None, "length", "width", "edges-L1"], {"cut_size": "Yes"})


@pytest.mark.parametrize(
    "rows",
    [
        *("", "[", "{}", "[1]", '[{"name": "\\ud800"}]', "[" * 5000),
        '[{"material": "\\u0000", "name": "\\u0000", "length": [1], "place": -1}]',
        json.dumps([{}] * (MOST_ROWS + 1)),
    ],
    ids=range(8),
)
def test_rows_that_no_grid_would_send_are_refused(planner, rows):
    assert "Nothing was changed" in submit(planner, url("order-add"), key="A", due="2030-02-01", lines=rows).text
