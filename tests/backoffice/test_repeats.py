"""A form that is sent twice counts once."""

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.test import Client

from backoffice.links import url
from inventory.models import StockItem
from tests.support.processes import at_once

SKU = "steel-6000"


def opened(client, address, **entries):
    return {"csrfmiddlewaretoken": str(client.get(address).context["csrf_token"]), **entries}


@pytest.mark.parametrize(
    ("route", "entries"),
    [
        (("stock-receive", SKU), {"quantity": 5}),
        (("stock-scrap", SKU), {"quantity": 1}),
        (("remnant-add",), {"material": "steel", "length": 900, "quantity": 1}),
        (("material-add",), {"key": "oak", "kind": "bars", "unit": "mm"}),
        (("plan-now",), {"algorithm": "auto"}),
        (("plan-approve", 1), {}),
    ],
)
def test_a_repeat_writes_nothing_and_leads_to_the_same_page(planner, shop, proposal, route, entries):
    form = opened(planner, url(*route), **entries)
    first, events = planner.post(url(*route), form), shop.events()
    again = planner.post(url(*route), form, follow=True)
    assert (again.redirect_chain, shop.events()) == ([(first.url, 302)], events)
    assert "sent already" in again.text


def test_a_new_form_with_equal_entries_counts_and_so_does_one_that_was_refused(planner, shop):
    shop.bars()
    scrap, receive = url("stock-scrap", SKU), url("stock-receive", SKU)
    form = opened(planner, scrap, quantity=12)
    assert "Cannot scrap 12" in planner.post(scrap, form).text
    for _ in range(2):
        planner.post(receive, opened(planner, receive, quantity=5))
    planner.post(scrap, form)
    assert shop.level() == (8, 0)


def test_two_imports_of_one_preview_at_the_same_moment_book_one_delivery(live_shop, planner):
    live_shop.bars()
    address, file = url("stock-import"), f"SKU,Material,Length,Qty\n{SKU},steel,6000,4\n".encode()
    preview = planner.post(address, {"file": SimpleUploadedFile("list.csv", file), "quantities": "receipts"}).context
    form = opened(planner, address, upload=preview["upload"].pk, quantities="receipts", **{"import": preview["seal"]})

    def send():
        tab = Client()
        tab.cookies["sessionid"] = planner.cookies["sessionid"].value
        return tab.post(address, form).status_code

    assert at_once(send, send) == [302, 302]
    assert StockItem.objects.get().on_hand == 14
