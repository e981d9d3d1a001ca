"""The forms for records, stock movements and the policy."""

import html
import json
from decimal import Decimal

import pytest

from backoffice.kit.editing import ROWS_PER_GRID
from backoffice.kit.grid import Grid
from backoffice.links import url
from inventory import commands as inventory
from inventory.models import Material, StockItem
from planning import commands as planning
from planning.models import Machine, Order, Policy, Product
from webhooks.commands import save_webhook
from webhooks.models import Webhook


def filled(client, address):
    """What a browser would send for the form as it is served."""
    context = client.get(address).context
    forms, values = [context["form"]], {}
    for table in context.get("tables") or ():
        if isinstance(table, Grid):
            values[table.name] = table.value()
        else:
            forms += [table.formset.management_form, *table.formset]
    values |= {field.html_name: field.value() for form in forms for field in form}
    return {name: value for name, value in values.items() if value is not None and value is not False}


def submit(client, address, **changes):
    """`shifts__0__end` is a field of a row. In a grid, `lines__0=None` removes the row."""
    values = filled(client, address)
    for name, value in changes.items():
        grid, *cell = name.split("__")
        if cell and grid in values:
            rows, index = json.loads(values[grid]), int(cell[0])
            rows += [{}] * (index + 1 - len(rows))
            rows[index] = {**rows[index], "-".join(cell[1:]): str(value)} if cell[1:] else {}
            values[grid] = json.dumps(rows)
        else:
            values[name.replace("__", "-")] = value
    return client.post(address, values)


@pytest.fixture
def records(shop):
    marked = {"metadata": {"erp": 7}}
    shifts = [{"days": ["mon", "sat"], "start": "22:00", "end": "24:00"}]
    shop.sheets(material={"grain": True, **marked}, kerf="4.4", shifts=shifts, closed=["2030-12-25"], **marked)
    part = {"name": "side", "material": "board", "length": "720.125", "width": 560, "rotate": False}
    planning.save_product(shop.origin, "box", {"parts": [part], **marked})
    shop.order(" A ", {"product": "box", "quantity": 2, **marked}, {**part, "quantity": 1, "max_quantity": 2})


def test_saving_a_form_untouched_changes_nothing(planner, shop, records):
    events = shop.events()
    for kind, key in {
        "material": "board",
        "stock": "board-2000",
        "machine": "panel-saw",
        "product": "box",
        "order": " A ",
    }.items():
        assert submit(planner, url(f"{kind}-change", key)).url == url(kind, key)
    assert submit(planner, url("policy")).status_code == 302
    assert shop.events() == events


def test_an_order_is_entered_with_a_product_and_a_loose_part(planner, records):
    loose = {
        f"lines__2__{name}": value
        for name, value in {"material": "board", "length": 500, "width": 300, "quantity": 4}.items()
    }
    submit(planner, url("order-add"), key="B", due="2030-02-01", lines__0__product="box", lines__0__quantity=3, **loose)
    order = Order.objects.get(pk="B")
    assert ([line["id"] for line in order.lines], order.parts_open) == (["1", "2"], 7)


def test_a_commands_fault_shows_in_its_row_and_nothing_is_saved(planner, records):
    page = submit(planner, url("product-add"), key="lid", parts__1__material="board", parts__1__length=500)
    assert page.context["tables"][0].terms()["faults"] == {1: {"width": "Is required: 'board' comes in sheets."}}
    assert "The parts must not be empty" in submit(planner, url("product-add"), key="lid").text
    assert not Product.objects.filter(pk="lid").exists()


def test_adding_does_not_overwrite(planner, records):
    assert "already exists" in submit(planner, url("material-add"), key="board", kind="sheets", unit="mm").text
    assert Material.objects.get().grain


def test_a_form_does_not_undo_a_change_made_meanwhile(planner, shop, records):
    address = url("stock-change", "board-2000")
    opened = filled(planner, address)
    inventory.receive_stock(shop.origin, "board-2000", {"quantity": 1})
    assert planner.post(address, opened | {"cost": 90}).status_code == 302
    assert "Someone changed" in planner.post(address, opened | {"cost": 80}).text
    assert StockItem.objects.get().cost == 90


def test_a_long_order_is_changed_a_page_at_a_time(planner, shop):
    shop.bars()
    shop.order("A", *((100 + number, 1) for number in range(2 * ROWS_PER_GRID + 5)))
    address = url("order-change", "A", page=2)
    assert list(submit(planner, address, lines__3__width=9).context["tables"][0].terms()["faults"]) == [3]
    submit(planner, address, lines__0__quantity=9, lines__1=None)
    lines = {int(line["id"]): line["quantity"] for line in Order.objects.get().lines}
    assert lines == {number: 1 for number in range(1, 2006) if number != 1002} | {1001: 9}


def test_shifts_and_closed_days_are_checked(planner, records):
    address = url("machine-change", "panel-saw")
    assert "2030-02-30 is not a day" in submit(planner, address, closed="2030-02-30").text
    assert "Must be a time of day" in submit(planner, address, shifts__0__end="late").text
    submit(planner, address, closed="2030-01-02\n2030-01-01", shifts__0__DELETE="on")
    assert Machine.objects.values_list("closed", "shifts").get() == (["2030-01-01", "2030-01-02"], [])


@pytest.mark.parametrize(
    ("kind", "model"), [("material", Material), ("stock", StockItem), ("machine", Machine), ("product", Product)]
)
def test_a_record_is_retired_and_brought_back(planner, records, kind, model):
    key = model.objects.get().pk
    assert "Retired: " in planner.post(url(f"{kind}-retire", key), follow=True).text
    assert model.objects.get().retired
    submit(planner, url(f"{kind}-change", key))
    assert not model.objects.get().retired


def test_an_order_is_cancelled_with_its_reason(planner, records):
    page = planner.post(url("order-cancel", " A "), {"reason": "customer rang"}, follow=True)
    assert "Cancelled: “customer rang”" in page.text
    assert Order.objects.get().status == "cancelled"


def test_movements_make_the_ledger_and_the_past_can_be_read(planner, shop, clock):
    shop.bars()
    clock.advance(hours=1)
    planner.post(url("stock-receive", "steel-6000"), {"quantity": 5, "reference": "DN 1"})
    planner.post(url("stock-count", "steel-6000"), {"counted": 12})
    assert "Cannot scrap 13" in planner.post(url("stock-scrap", "steel-6000"), {"quantity": 13}).text
    page = planner.post(url("stock-scrap", "steel-6000"), {"quantity": 2}, follow=True)
    assert [(what, line.on_hand) for line, what in page.context["lines"]] == [
        ("Scrapped", 10),
        ("Counted", 12),
        ("Received", 15),
        ("Received", 10),
    ]
    assert "found 12 pieces, 3 fewer than the ledger had" in page.text
    planner.post(url("stock-count", "steel-6000"), {"counted": 0})
    then = planner.get(url("stock-as-of", moment="2030-01-07T08:30")).context["rows"]
    assert [(item.on_hand_then, item.on_hand) for item in then] == [(10, 0)]


def test_a_remnant_entered_by_hand_is_numbered_and_priced(planner, shop):
    shop.bars()
    page = planner.post(url("remnant-add"), {"material": "steel", "length": 1500, "quantity": 1}, follow=True)
    assert "Write R-000001 on it" in page.text
    assert StockItem.objects.get(remnant=True).cost == Decimal("7.5")


def test_an_empty_field_clears_a_setting_of_the_policy(planner, shop):
    submit(planner, url("policy"), horizon_days=14, auto_approve="on")
    assert (Policy.current().horizon_days, Policy.current().auto_approve) == (14, True)
    submit(planner, url("policy"), horizon_days="")
    assert Policy.current().horizon_days is None


def test_the_policy_and_a_webhook_do_not_undo_a_change_made_meanwhile(planner, shop, settings):
    settings.WEBHOOK_HOSTS = ["127.0.0.1"]
    save_webhook(shop.origin, "erp", {"url": "http://127.0.0.1/a"})
    opened = {address: filled(planner, address) for address in (url("policy"), url("webhook-change", "erp"))}
    planning.save_policy(shop.origin, {"min_saving": 7})
    save_webhook(shop.origin, "erp", {"url": "http://127.0.0.1/b"})
    for address, form in opened.items():
        assert "Someone changed" in planner.post(address, form).text
    submit(planner, url("webhook-change", "erp"), types="plan.*")
    assert Policy.current().min_saving == 7
    assert Webhook.objects.values_list("url", "types").get() == ("http://127.0.0.1/b", ["plan.*"])


def test_metadata_is_shown_as_it_was_sent(planner, shop):
    shop.sheets(material={"metadata": {"price": {"net": Decimal("1.5"), "fixed": True}}})
    assert '{"fixed":true,"net":1.5}' in html.unescape(planner.get(url("material", "board")).text)
