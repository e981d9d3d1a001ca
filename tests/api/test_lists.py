from collections import OrderedDict
from decimal import Decimal

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from api.bodies import PLAN_DOCUMENTS
from api.routes import OPERATIONS
from eventlog import records
from eventlog.log import writing
from inventory.models import Material
from optimizer import running
from optimizer.models import Job
from planning import commands
from planning.events.moves import MovesProposed, MoveStep
from planning.models import Moves

PROBLEM = {"kind": "bars", "stock": [{"id": "s", "length": 10}], "parts": [{"id": "p", "length": 5, "quantity": 4}]}
# One of them finds the token.
QUERIES = {
    "materials/": 2,
    "stock/": 2,
    "stock/{sku}/movements/": 3,
    "stock/{sku}/receipts/": 3,
    "stock/{sku}/counts/": 3,
    "stock/{sku}/scrap/": 3,
    "stock/{sku}/withdrawals/": 3,
    "stock/{sku}/lots/": 3,
    "deliveries/": 2,
    "remnants/": 2,
    "spare-parts/": 2,
    "bands/": 2,
    "machines/": 2,
    "products/": 2,
    "orders/": 6,
    "plans/": 18,
    "replans/": 2,
    "moves/": 2,
    "jobs/": 2,
    "setups/": 3,
    "setups/{id}/runs/": 3,
    "events/": 4,
    "webhooks/": 2,
}
# These come whole, and take no `limit`.
UNPAGED = {"stock/{sku}/lots/"}


def add_one_of_everything(api, shop, name):
    shop.bars(material=name)
    shop.machine(name, materials=[name])
    api.ok("PUT", f"products/{name}/", {"parts": [{"material": name, "length": 5}]})
    shop.order(name, (3000, 12), material=name)
    shop.approved(orders=[name])
    commands.complete_setup(shop.origin, 1, {"count": 1})
    add_a_spare_part(api, shop, name)
    shop.order(f"{name} later", (2000, 1), material=name)
    add_rejected_moves(shop, shop.replan())
    api.ok("POST", "plans/", {"materials": [name], "time_limit": 1})
    api.ok("POST", "jobs/", {"problem": PROBLEM})
    api.ok("POST", "remnants/", {"material": name, "length": 10})
    bookings = {
        "counts": {"counted": 20},
        "receipts": {"quantity": 1, "lot": name},
        "scrap": {"quantity": 1},
        "withdrawals": {"quantity": 1},
    }
    for route, body in bookings.items():
        api.ok("POST", f"stock/m0-6000/{route}/", body)
    api.ok("PUT", f"deliveries/{name}/", {"sku": f"{name}-6000", "quantity": 1, "expected": "2030-01-10"})
    api.ok("PUT", f"bands/{name}/", {"unit": "mm", "thickness": 2})
    api.ok("PUT", f"webhooks/{name}/", {"url": "http://127.0.0.1:9000/"})


def add_a_spare_part(api, shop, material):
    api.ok("PUT", f"materials/{material}/", {"kind": "bars", "unit": "mm", "keep_surplus": True})
    key = f"{material} cancelled"
    shop.order(key, (2500, 1), material=material)
    shop.cut(shop.approved(orders=[key]))
    commands.cancel_order(shop.origin, key)


def add_rejected_moves(shop, replan):
    """Only a proposal that still waits costs queries of its own, and there is never more than one."""
    number = records.next_number(Moves)
    with writing(shop.origin) as log:
        log.append(MovesProposed(number, replan.id, [], [MoveStep("move", 1, machine="m0")], ["m0"], Decimal(0)))
    commands.reject_moves(shop.origin, number)


def test_every_list_takes_a_fixed_number_of_queries_and_pages_through_every_row(api, shop):
    assert {operation.path for operation in OPERATIONS if operation.name.startswith("list")} == set(QUERIES)
    routes = {path: path.format(sku="m0-6000", id=1) for path in QUERIES}
    for name in ("m0", "m1", "m2"):
        add_one_of_everything(api, shop, name)
        assert {path: queries_of(api, route) for path, route in routes.items()} == QUERIES
    running.run_waiting()
    for path, route in routes.items():
        whole = api.list(route)
        assert len(whole) > 2
        if path not in UNPAGED:
            assert api.list(f"{route}?limit=2") == whole


def queries_of(api, route):
    with CaptureQueriesContext(connection) as queries:
        api.get(route)
    return sum("SAVEPOINT" not in query["sql"] for query in queries)


def test_more_siblings_and_batches_take_no_more_queries_and_each_plan_is_as_late_as_when_read_alone(api, shop, clock):
    counts = []
    for batch in "abc":
        materials = [f"{batch}{number}" for number in range(2 + len(counts))]
        for code in materials:
            shop.bars(material=code)
            api.ok("POST", "remnants/", {"material": code, "length": 3100})
            shop.order(code, (3000, 3), material=code, due="2030-01-01")
        shop.machine(materials=[*Material.objects.values_list("pk", flat=True)])
        shop.plans(materials=materials, time_limit=0.2)
        counts.append([queries_of(api, route) for route in ("plans/", "plans/?documents=false")])
    assert counts == [counts[0]] * 3
    plans = api.list("plans/")
    assert [len(plan["late"]) for plan in plans] == [2, 2, 3, 3, 3, 4, 4, 4, 4]
    assert plans == [api.get(f"plans/{plan['id']}/") for plan in plans]


@pytest.mark.parametrize("route", ["orders/", "plans/"])
def test_a_page_is_given_again_until_the_log_or_the_time_moves_on(api, shop, clock, plan, route):
    first = api.get(route)
    assert (queries_of(api, route), api.get(route)) == (2, first)
    assert api.get(f"{route}?changed_since=2999-01-01")["results"] == []
    clock.advance(seconds=1)
    assert queries_of(api, route) > 2
    commands.approve_plan(shop.origin, plan.id)
    assert api.get(route)["results"][0]["status"] in ("planned", "approved")


def test_the_progress_of_a_search_is_never_an_old_one(api, shop, clock):
    shop.bars()
    shop.order("A", (1000, 1))
    commands.request_plans(shop.origin)
    for cost in (70, 60):
        Job.objects.update(best_cost=cost)
        assert api.get("plans/")["results"][0]["progress"]["best_cost"] == cost


def test_a_page_does_not_shift_when_rows_are_added_before_it(api):
    bars = {"kind": "bars", "unit": "mm"}
    api.ok("POST", "bulk/", {"materials": dict.fromkeys("bcde", bars) | {"cc": {**bars, "kind": "sheets"}}})
    following = api.get("materials/?limit=2&kind=bars")["next"]
    api.ok("PUT", "materials/a/", bars)
    assert following.startswith("http://testserver/api/v1/materials/?")
    assert api.list(following, "code") == ["d", "e"]


@pytest.mark.parametrize("few", [3, 100])
def test_orders_come_in_key_order_whether_few_or_many_match(api, shop, monkeypatch, few):
    monkeypatch.setattr("api.pages.FEW_ROWS", few)
    shop.bars()
    for key in "EBFADGC":
        shop.order(key, (1000, 1), due="2030-01-01" if key in "BF" else "2030-03-01")
    assert api.list("orders/?due_after=2030-02-01&limit=2", "key") == list("ACDEG")


def test_filters_choose_rows(api, shop, plan):
    shop.sheets()
    shop.order("B", (500, 500, 1), due="2030-03-01")
    commands.approve_plan(shop.origin, plan.id)
    shop.cut(plan)
    expected = {
        "orders/?status=open": ["B"],
        "orders/?status=open&status=done": ["A", "B"],
        "orders/?material=steel": ["A"],
        "orders/?material=board&status=open&status=planned": ["B"],
        "orders/?material=steel&status=open&status=planned": [],
        "orders/?due_before=2030-03-01": ["A"],
        "orders/?due_after=2030-01-31": ["B"],
        "orders/?changed_since=2999-01-01": [],
        "stock/?remnant=true&available=true&plan=1": ["R-000001"],
        "stock/?remnant=false&material=steel": ["steel-6000"],
        "remnants/": ["R-000001"],
        "stock/steel-6000/receipts/": [3],
        "stock/steel-6000/counts/": [],
        "machines/?material=board": ["panel-saw"],
        "plans/?status=done&material=steel&machine=saw": [1],
        "plans/?status=proposed": [],
        "setups/?plan=&machine=": [1],
        "setups/?plan=1&machine=saw&order=A&late=false&lacks_stock=false": [1],
        "setups/?order=B": [],
        f"setups/?plan={10**17}": [],
        "webhooks/?failing=true": [],
    }
    assert {route: [next(iter(row.values())) for row in api.list(route)] for route in expected} == expected


@pytest.mark.parametrize(
    "route",
    [
        "stock/?materail=x",
        "stock/?material=%00",
        "stock/?as_of=yesterday",
        "stock/?as_of=0001-01-01",
        "stock/?limit=0",
        "stock/?cursor=%C3%A4",
        "stock/?remnant=maybe",
        "plans/?cursor=WyJ4Il0",
        "jobs/?cursor=WyJ4IiwieSJd",
        "orders/?status=late",
        "setups/?plan=x",
        "events/?after=-1",
        "events/?after=1&after=2",
        "events/?type=none",
        "reports/load/?until=2000-01-01",
    ],
)
def test_a_bad_parameter_is_refused_by_name(api, route):
    assert api("GET", route).body["errors"][0]["path"] == route.partition("?")[2].partition("=")[0]


def test_the_feed_resumes_from_any_position(api, shop, plan):
    end = shop.events()
    for after in range(end + 1):
        assert api.list(f"events/?after={after}&limit=2", "position") == list(range(after + 1, end + 1))
    assert api.list("events/?type=stock.received&type=plan.proposed&limit=1", "stream") == [
        "stock/steel-6000",
        "plan/1",
    ]
    assert api.list("events/?stream=order/A", "type") == ["order.placed"]


def test_a_reader_who_is_past_the_end_of_the_log_is_told(api, shop, plan):
    assert api.get(f"events/?after={shop.events()}") == {"results": [], "next": None, "end": shop.events()}
    refusal = api("GET", f"events/?after={shop.events() + 1}")
    assert (refusal.status, f"which is at {shop.events()}" in refusal.body["detail"]) == (400, True)


def test_a_page_ends_once_its_documents_are_heavy_unless_they_are_left_out(api, shop, plan, monkeypatch):
    shop.order("B", *((100 + step, 1) for step in range(60)))
    shop.plan(time_limit=0.2)
    shop.plan(time_limit=0.2)
    plans, events = api.get("plans/")["results"], api.get("events/")["results"]
    monkeypatch.setattr("api.pages.FULL_PAGE_BYTES", 1)
    monkeypatch.setattr("api.remembered._pages", OrderedDict())
    assert len(api.get("plans/")["results"]) == 1
    assert len(api.get("events/")["results"]) < len(events)
    assert (api.list("plans/"), api.list("events/")) == (plans, events)
    brief = [{name: value for name, value in one.items() if name not in PLAN_DOCUMENTS} for one in plans]
    assert api.get("plans/?documents=false") == {"results": brief, "next": None}


def test_a_listed_order_is_always_as_it_is_read_alone(api, shop, plan):
    changes = [
        lambda: commands.approve_plan(shop.origin, plan.id),
        lambda: api.ok("POST", "stock/steel-6000/counts/", {"counted": 0}),
        lambda: api.ok("POST", "stock/steel-6000/receipts/", {"quantity": 50}),
        lambda: shop.cut(plan),
        lambda: shop.order("A", (700, 3)),
        lambda: commands.cancel_order(shop.origin, "A"),
    ]
    before = api.get("orders/")["results"]
    for change in changes:
        change()
        listed = api.get("orders/")["results"]
        assert before != listed == [api.get("orders/A/")]
        before = listed
