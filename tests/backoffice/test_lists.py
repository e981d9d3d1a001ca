"""Paging, searching and filtering, which must not read the whole history."""

import re

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from backoffice.display.history import KINDS, types_about
from backoffice.kit import paging
from backoffice.links import url
from eventlog.events import EVENT_TYPES
from eventlog.models import Event
from inventory.commands import receive_stock, scrap_stock
from inventory.events import StockReceived
from planning.commands import add_remnant


def listed(client, model, **query):
    return [row.pk for row in client.get(reverse(f"admin:{model}_changelist"), query).context["cl"].result_list]


@pytest.fixture
def nine_events(shop):
    shop.bars()
    for _ in range(5):
        receive_stock(shop.origin, "steel-6000", {"quantity": 1})


@pytest.mark.parametrize(
    ("asked", "rows", "total", "has_next"),
    [
        ("x", [1, 2], "more than 4", True),
        ("0", [1, 2], "more than 4", True),
        ("2", [3, 4], "more than 8", True),
        ("4", [7, 8], "9", True),
        ("5", [9], "9", False),
        ("9" * 30, [9], "9", False),
    ],
)
def test_counting_stops_early_yet_every_page_is_reached(nine_events, rf, monkeypatch, asked, rows, total, has_next):
    monkeypatch.setattr(paging, "COUNTED_AT_ONCE", 4)
    page = paging.paged(rf.get("/", {"page": asked}), Event.objects.order_by("pk"), size=2)
    assert ([event.pk for event in page], str(page.total), page.has_next) == (rows, total, has_next)


def test_the_log_is_paged_without_being_counted(planner, shop, nine_events):
    while shop.events() < 60:
        receive_stock(shop.origin, "steel-6000", {"quantity": 1})
    with CaptureQueriesContext(connection) as queries:
        first = planner.get(reverse("admin:eventlog_event_changelist"), {"record": "stock"}).text
        planner.get(url("stock", "steel-6000"))
    counts = [query["sql"] for query in queries if "COUNT(" in query["sql"]]
    assert counts and all("LIMIT" in sql for sql in counts)
    assert "1 to 50 of 58" in first and "?record=stock&amp;p=2" in first
    assert listed(planner, "eventlog_event", record="stock", p=99) == [10, 9, 8, 7, 6, 5, 3, 2]


def test_history_and_setups_are_found_by_a_records_key(planner, shop):
    shop.bars()
    shop.order("A", (1000, 1))
    shop.order("AB", (6000, 1))
    plan = shop.approved()
    streams = Event.objects.filter(pk__in=listed(planner, "eventlog_event", q="A")).values_list("stream", flat=True)
    assert set(streams) == {"order/A"}
    assert len(listed(planner, "eventlog_event", q="order/A")) == 4
    assert listed(planner, "planning_setup", q="AB") == [plan.setups.get(allocations__order="AB").pk]
    assert len(listed(planner, "planning_setup", q="steel")) == 2


def test_every_event_is_under_one_filter_of_the_history():
    ours = [name for name, kind in EVENT_TYPES.items() if not kind.__module__.startswith("test")]
    assert sorted(name for kind in KINDS for name in types_about(kind)) == sorted(ours)


def test_an_event_of_an_older_schema_is_upgraded_for_its_sentence(planner, nine_events, monkeypatch):
    monkeypatch.setattr(StockReceived, "schema_version", 2)
    monkeypatch.setattr(StockReceived, "upgrade", lambda version, data: data | {"reference": "no note"})
    assert "Received 10 pieces under no note." in planner.get(url("stock", "steel-6000")).text


def test_a_used_up_remnant_leaves_the_stock_list_but_not_the_past(planner, shop, clock):
    shop.bars()
    for _ in range(2):
        add_remnant(shop.origin, {"material": "steel", "length": 900, "quantity": 1})
    clock.advance(hours=1)
    scrap_stock(shop.origin, "R-000001", {"quantity": 1})
    assert listed(planner, "inventory_stockitem") == ["steel-6000", "R-000002"]
    assert listed(planner, "inventory_stockitem", kind="used up") == ["R-000001"]
    assert listed(planner, "inventory_stockitem", q="R-000001") == ["R-000001"]
    for time, remnants in (("08:30", ["R-000001", "R-000002"]), ("09:30", ["R-000002"])):
        rows = planner.get(url("stock-as-of", moment=f"2030-01-07T{time}")).context["rows"]
        assert [row.sku for row in rows if row.remnant] == remnants


@pytest.mark.parametrize(
    "address",
    ["webhooks/webhook/?secret__startswith=w", "planning/order/?key__regex=(", "planning/plan/?status__regex=("],
)
def test_only_the_filters_that_a_list_offers_are_taken(planner, address):
    assert "does not have" in (page := planner.get(f"/admin/{address}")).text and page.status_code == 400


def test_late_orders_come_a_page_at_a_time(planner, shop):
    shop.bars()
    for number in range(51):
        shop.order(f"late-{number:02}", (1000, 1), due="2020-01-01")
    assert "1 to 50 of 51" in planner.get(url("at-risk")).text
    assert re.findall(r">(late-\d+)<", planner.get(url("at-risk", late=2)).text) == ["late-50"]
