"""Products that hold other products."""

import pytest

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
