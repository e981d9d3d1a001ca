from decimal import Decimal
from urllib.parse import quote

import pytest

from api import limits

BARS = {"kind": "bars", "unit": "mm"}


@pytest.mark.parametrize(
    "key", ["a b.c", "10/2030/receipts", "100%2F", "Сталь", "..", "a?b#c&d+e", "{x}", "/", "🪚", " a "]
)
def test_a_key_may_hold_anything(api, key):
    route = quote(key, safe="")
    assert api("PUT", f"materials/{route}/", BARS).status == 201
    api.ok("PUT", f"stock/{route}/", {"material": key, "length": 1, "cost": 1})
    for _ in range(2):
        api.ok("POST", f"stock/{route}/receipts/", {"quantity": 1})
    assert api.list(f"stock/?material={route}", "sku") == [key]
    assert api.list(f"stock/{route}/movements/?limit=1", "on_hand") == [1, 2]


@pytest.mark.parametrize("key", ["%00", "a%0Ab", "x" * 201, "%20"])
def test_a_key_that_cannot_be_stored_is_refused(api, key):
    for records in ("materials", "webhooks"):
        assert api("PUT", f"{records}/{key}/", BARS).status == 400
        assert api("GET", f"{records}/{key}/").status == api("DELETE", f"{records}/{key}/").status == 404


def test_numbers_never_pass_through_floats(api, shop):
    shop.bars()
    body = '{"material": "steel", "length": "0.1", "cost": 999999999999.123456789,'
    body += '"metadata": {"n": 0.1000000000000000001}}'
    item = api.ok("PUT", "stock/s/", body)
    assert (item["length"], item["cost"]) == (Decimal("0.1"), Decimal("999999999999.123456789"))
    assert item["metadata"] == {"n": Decimal("0.1000000000000000001")}


@pytest.mark.parametrize(
    "number",
    ["NaN", '"NaN"', '"Infinity"', "1e999", "1e" + "9" * 30, "-1", "0", "true", "9" * 5000, '"1,5"', "[]"],
    ids=lambda text: text[:12],
)
def test_an_odd_number_is_refused(api, shop, number):
    shop.bars()
    assert api("PUT", "stock/s/", f'{{"material": "steel", "length": {number}, "cost": 1}}').status == 400
    assert api("POST", "stock/steel-6000/receipts/", f'{{"quantity": {number}}}').status == 400
    assert api("POST", "plans/", f'{{"time_limit": {number}}}').status == 400


@pytest.mark.parametrize(
    "body",
    ["{", "[]", "null", b"\xff", '{"kind": "\\ud800"}', "[" * 100_000, '{"a":' * 40 + "1" + "}" * 40],
    ids=lambda text: ascii(text[:12]),
)
def test_a_body_that_is_no_sound_json_object_is_refused(api, body):
    response = api("PUT", "materials/m/", body)
    assert (response.status, response.body["code"], response.body["errors"][0]["path"]) == (400, "invalid", "")


def test_json_is_read_whatever_the_headers_say_and_with_a_byte_order_mark(api):
    body = '\ufeff{"kind": "bars", "unit": "mm"}'
    assert api("PUT", "materials/m/", body, content_type="text/plain", accept="text/html").status == 201


def test_errors_name_each_bad_field(api):
    body = api("PUT", "orders/A/", {"due": "soon", "lines": [{"id": "1", "product": "none", "quantity": 1}]}).body
    assert [(error["path"], error["pointer"]) for error in body["errors"]] == [
        ("lines[0].product", "/lines/0/product"),
        ("due", "/due"),
    ]


def test_unknown_routes_and_methods_are_problem_details_too(api):
    for route in ("nothing/", "stock", "plans/x/", f"plans/{10**30}/", "jobs/1/", "stock/%FF/"):
        assert api("GET", route).body["code"] == "not_found"
    response = api("PATCH", "orders/A/")
    assert (response.status, response.body["code"], response["Allow"]) == (405, "method_not_allowed", "GET, PUT, HEAD")


def test_the_same_put_twice_appends_one_event(api, shop):
    first, second = api("PUT", "materials/m/", BARS), api("PUT", "materials/m/", BARS)
    assert (first.status, second.status, shop.events()) == (201, 200, 1)
    assert (first.body, first["ETag"]) == (second.body, second["ETag"])


def test_delete_retires_and_put_brings_back(api, shop):
    shop.bars()
    api.ok("PUT", "products/p/", {"parts": [{"material": "steel", "length": 5}]})
    for route in ("products/p/", "machines/saw/", "stock/steel-6000/", "materials/steel/"):
        assert api.ok("DELETE", route)["retired"] and api.get(route)["retired"]
        assert api.list(f"{route.partition('/')[0]}/?retired=false") == []
    assert not api.ok("PUT", "materials/steel/", BARS)["retired"]


def test_stock_as_of_reads_the_past(clock, api, shop):
    shop.bars(on_hand=10)
    clock.advance(hours=2)
    api.ok("POST", "stock/steel-6000/scrap/", {"quantity": 1, "reason": "bent"})
    clock.advance(hours=2)
    assert api.ok("POST", "stock/steel-6000/counts/", {"counted": 4, "reason": "year end"})["on_hand"] == 4
    for moment, pieces in [
        ("08:59:59Z", 10),
        ("09:00:00Z", 9),
        ("09:30:00+01:00", 10),
        ("09:30:00%2B00:00", 9),
        ("09:30", 10),
    ]:
        assert api.list(f"stock/?as_of=2030-01-07T{moment}", "on_hand") == [pieces]
        assert api.get(f"stock/steel-6000/?as_of=2030-01-07T{moment}")["on_hand"] == pieces
    assert api.list("stock/?as_of=2030-01-01") == []


def test_bulk_saves_every_kind_in_the_order_of_their_references(api):
    order = {"due": "2030-01-31", "lines": [{"id": "1", "product": "p", "quantity": 2}]}
    body = {
        "orders": {"A": order},
        "products": {"p": {"parts": [{"material": "m", "length": 5}]}},
        "machines": {"saw": {"materials": ["m"], "unit": "mm"}},
        "stock": {"s": {"material": "m", "length": 10, "cost": 1}},
        "materials": {"m": BARS},
        "bands": {"abs": {"unit": "mm", "thickness": 1}},
    }
    body["deliveries"] = {"PO-1": {"sku": next(iter(body["stock"])), "quantity": 5, "expected": "2030-01-17"}}
    assert api.ok("POST", "bulk/", body) == {name: dict.fromkeys(rows, "created") for name, rows in body.items()}
    assert api.ok("POST", "bulk/", {**body, "receipts": [{"sku": "s", "quantity": 3}]})["orders"] == {"A": "unchanged"}
    assert api.get("stock/s/")["on_hand"] == 3


def test_bulk_is_all_or_nothing_and_names_each_bad_row(api, shop):
    body = {
        "materials": {"good": BARS, "a/b": {"kind": "tubes", "unit": "mm"}},
        "stock": {
            "s": {"material": "good", "length": 10, "cost": 1},
            "t": {"material": "good", "length": -1, "cost": 1},
        },
        "orders": [],
        "receipts": [{"sku": "none", "quantity": 1}],
    }
    pointers = {error["pointer"] for error in api("POST", "bulk/", body).body["errors"]}
    assert pointers == {"/materials/a~1b/kind", "/stock/t/length", "/orders", "/receipts/0/sku"}
    assert shop.events() == 0


def test_too_much_is_refused_as_too_large(api):
    rows = {"materials": dict.fromkeys(range(limits.MAX_BULK_ROWS + 1), 0)}
    for body in (rows, b" " * (limits.MAX_BODY_BYTES + 1)):
        response = api("POST", "bulk/", body)
        assert (response.status, response.body["code"]) == (413, "too_large")
