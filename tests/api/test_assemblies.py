"""Products that hold other products."""

import pytest

from planning.commands import orders
from planning.demand import assemblies
from planning.models import OrderPart


def part(name, length, quantity=1):
    return {"name": name, "material": "steel", "length": length, "quantity": quantity}


def holding(**quantities):
    return [{"product": code, "quantity": quantity} for code, quantity in quantities.items()]


def needs(order):
    return dict(OrderPart.objects.filter(order=order, wanted=True).values_list("name", "quantity"))


@pytest.fixture(autouse=True)
def gate(api, shop):
    """A gate has two leaves and a spare brace, and each leaf has three braces."""
    shop.bars()
    products = {
        "gate": {"products": holding(leaf=2, brace=1)},
        "leaf": {"parts": [part("stile", 1800, 2)], "products": holding(brace=3)},
        "brace": {"parts": [part("strut", 500, 2)]},
    }
    api.ok("POST", "bulk/", {"products": products})


def test_an_order_gets_the_parts_of_every_level(api, shop):
    shop.order("A", {"product": "gate", "quantity": 5})
    assert needs("A") == {"stile": 20, "strut": 70}
    assert api.get("products/gate/")["products"] == holding(leaf=2, brace=1)


def test_a_change_deep_down_reaches_the_orders_that_are_not_yet_planned(api, shop):
    shop.order("planned", {"product": "gate", "quantity": 1})
    shop.approved()
    shop.order("open", {"product": "gate", "quantity": 1})
    api.ok("PUT", "products/brace/", {"parts": [part("strut", 500, 1)]})
    assert (needs("planned")["strut"], needs("open")["strut"]) == (14, 7)


@pytest.mark.parametrize(
    ("code", "body", "cause"),
    [
        ("brace", {"products": holding(gate=1)}, "products: would go round in a circle: brace holds gate, which"),
        ("new", {"products": holding(new=1)}, "products: would go round in a circle: new holds new"),
        ("new", {"products": holding(hinge=1)}, "products[0].product: there is no product 'hinge'"),
        ("new", {}, "parts: must not be empty"),
        ("new", {"products": holding(gate=10_000_000)}, "products: give one 'new' more than 100000000 parts"),
    ],
)
def test_a_structure_that_cannot_be_built_is_refused(api, code, body, cause):
    assert api("PUT", f"products/{code}/", body).body["detail"].startswith(cause)


def test_a_retired_product_stays_where_it_is_held_and_goes_nowhere_new(api, shop):
    api.ok("DELETE", "products/brace/")
    api.ok("PUT", "products/gate/", {"products": holding(leaf=1, brace=1)})
    assert "is retired" in api("PUT", "products/new/", {"products": holding(brace=1)}).body["detail"]


def test_products_may_be_thirty_levels_deep_and_no_deeper(api, shop):
    chain = {f"level-{n}": {"products": holding(**{f"level-{n - 1}" if n > 4 else "gate": 1})} for n in range(4, 31)}
    api.ok("POST", "bulk/", {"products": chain})
    shop.order("A", {"product": "level-30", "quantity": 1})
    assert needs("A") == {"stile": 4, "strut": 14}
    api.ok("PUT", "products/pin/", {"parts": [part("pin", 50)]})
    for code, held in (("level-31", "level-30"), ("brace", "pin")):
        refusal = api("PUT", f"products/{code}/", {"products": [{"product": held}]})
        assert refusal.status == 400
        assert "more than 30 levels" in refusal.body["detail"]


def test_a_product_is_worked_out_once_for_all_lines_and_none_once_the_request_is_too_large(api, shop, monkeypatch):
    worked_out, recipe_of = [], assemblies.recipe_of
    monkeypatch.setattr(assemblies, "recipe_of", lambda row, rows: worked_out.append(row.code) or recipe_of(row, rows))
    shop.order("A", *({"id": str(n), "product": "gate", "quantity": 1} for n in range(5)))
    assert worked_out == ["gate"]

    holders = {f"holder-{n}": {"products": holding(gate=1)} for n in range(9)}
    lines = [{"id": code, "product": code, "quantity": 1} for code in holders]
    monkeypatch.setattr(orders, "MAX_KINDS_IN_A_REQUEST", 3)
    refusal = api("POST", "bulk/", {"products": holders, "orders": {"B": {"due": "2030-01-31", "lines": lines}}})
    assert (refusal.body["code"], worked_out) == ("too_many_parts", ["gate", "holder-0", "holder-1"])


def test_a_change_that_takes_an_order_past_its_limit_is_refused_before_all_are_worked_out(api, shop, monkeypatch):
    holders = {f"holder-{n}": {"products": holding(brace=1)} for n in range(9)}
    api.ok("POST", "bulk/", {"products": holders})
    shop.order("A", *({"id": code, "product": code, "quantity": 1} for code in holders))
    worked_out, recipe_of = [], assemblies.recipe_of
    monkeypatch.setattr(assemblies, "recipe_of", lambda row, rows: worked_out.append(row.code) or recipe_of(row, rows))
    monkeypatch.setattr(orders, "MAX_KINDS_IN_AN_ORDER", 9)
    refusal = api("PUT", "products/brace/", {"parts": [part(f"strut {n}", 500 + n) for n in range(5)]})
    assert (refusal.body["code"], worked_out) == ("too_many_parts", ["holder-0", "holder-1"])
