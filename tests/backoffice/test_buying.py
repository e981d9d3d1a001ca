"""A buyer's way through the admin."""

from backoffice.links import url
from inventory.queries import lots_of
from planning.models import Product
from planning.queries.trace import trace_lots
from tests.backoffice.test_entry import submit


def test_from_what_to_buy_to_the_lot_in_the_order(shop, clock, planner):
    shop.bars(on_hand=1)
    submit(planner, url("stock-change", "steel-6000"), buy_as_needed="on")
    shop.order("A", (6000, 3))
    shop.approved()
    assert "?sku=steel-6000&amp;quantity=2" in planner.get(url("to-buy")).text
    assert '"steel-6000","steel",2,"2030-01-31",120,2' in planner.get(url("to-buy-csv")).text

    submit(
        planner, url("delivery-add", sku="steel-6000", quantity=2), key="PO-1", expected="2030-01-10", unit_cost="70"
    )
    assert "Nothing needs buying" in planner.get(url("to-buy")).text
    submit(planner, url("stock-receive", "steel-6000", delivery="PO-1"), lot="H2")
    assert [(one.lot, one.value) for one in lots_of("steel-6000")] == [("", 60), ("H2", 140)]

    submit(planner, url("setup-report", 1), count=1, lot="H2")
    assert [(row.lot, row.quantity) for row in trace_lots(order="A")] == [("H2", 1)]
    assert planner.get(url("stock-value")).context["totals"] == [0, 200, 0, 70, 0, 0, 130]


def test_a_product_of_only_sub_assemblies_is_entered(shop, planner):
    shop.bars()
    submit(planner, url("product-add"), key="leaf", parts__0__material="steel", parts__0__length="900")
    submit(planner, url("product-add"), key="gate", products__0__product="leaf", products__0__quantity="2")
    assert Product.objects.get(pk="gate").products == [{"product": "leaf", "quantity": 2}]
    page = submit(planner, url("product-change", "leaf"), products__0__product="gate")
    assert "leaf holds gate, which holds leaf" in page.text
