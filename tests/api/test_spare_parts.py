"""Good parts that no order needs serve a later one."""

import pytest

from eventlog import replay


@pytest.fixture(autouse=True)
def bars(api, shop, clock):
    shop.bars(on_hand=0)
    api.ok("PUT", "materials/steel/", {"kind": "bars", "unit": "mm", "keep_surplus": True})
    for lot in ("H1", "H2"):
        api.ok("POST", "stock/steel-6000/receipts/", {"quantity": 1, "lot": lot})
    yield
    assert replay.verify() == []


def spares(api):
    return [(row["length"], row["lot"], row["quantity"]) for row in api.list("spare-parts/")]


def lots(api, order):
    return [(row["lot"], row["quantity"]) for row in api.list(f"reports/trace/?order={order}")]


def test_an_order_that_is_cancelled_after_its_cutting_and_ordered_again_is_not_cut_twice(api, shop):
    shop.order("A", (3000, 4))
    shop.cut(shop.approved())
    api.ok("POST", "orders/A/cancel/")
    assert sorted(spares(api)) == [(3000, "H1", 2), (3000, "H2", 2)]
    shop.order("A2", (3000, 4))
    assert (shop.progress("A2"), shop.plans(), spares(api)) == (("done", 0, 0, 4), [], [])
    assert (lots(api, "A"), lots(api, "A2")) == ([], [("H1", 2), ("H2", 2)])


def test_without_keep_surplus_nothing_is_kept(api, shop):
    api.ok("PUT", "materials/steel/", {"kind": "bars", "unit": "mm"})
    shop.order("A", (3000, 4))
    shop.cut(shop.approved())
    api.ok("POST", "orders/A/cancel/")
    assert (spares(api), shop.progress("A")[-1]) == ([], 4)


def test_surplus_serves_the_earliest_open_order_and_the_rest_can_be_counted_and_scrapped(api, shop):
    shop.order("A", (1000, 6))
    plan = shop.approved()
    api.ok("POST", "orders/A/cancel/")
    shop.order("B", (1000, 2), (999, 1))
    shop.cut(plan)
    assert (shop.progress("B"), spares(api)) == (("open", 1, 0, 2), [(1000, "H1", 4)])
    assert api.ok("POST", "spare-parts/1/counts/", {"counted": 3}, role="erp")["quantity"] == 3
    assert api.ok("POST", "spare-parts/1/scrap/", {"quantity": 2}, role="erp")["quantity"] == 1
    assert api("POST", "spare-parts/1/scrap/", {"quantity": 2}).body["code"] == "not_enough_stock"
    assert api("POST", "setups/1/undo/").body["code"] == "spare_used"


def test_a_line_that_shrinks_gives_up_its_last_parts_and_an_undo_withdraws_them(api, shop):
    shop.order("A", (3000, 4))
    shop.cut(shop.approved())
    shop.order("A", (3000, 3))
    assert (spares(api), lots(api, "A")) == ([(3000, "H2", 1)], [("H1", 2), ("H2", 1)])
    api.ok("POST", "setups/1/undo/")
    assert (spares(api), shop.progress("A")) == ([], ("planned", 0, 3, 0))


@pytest.mark.parametrize(
    ("cut", "wanted", "serves"),
    [
        ({"rotate": False}, {"rotate": False}, True),
        ({"rotate": False}, {"rotate": False, "length": 400, "width": 700}, False),
        ({"rotate": False}, {"rotate": True, "length": 400, "width": 700}, True),
        ({"rotate": True}, {"rotate": False}, False),
        ({}, {"width": 401}, False),
        ({"note": "left"}, {"note": "right"}, True),
    ],
)
def test_a_spare_serves_only_a_part_of_its_size_and_grain(api, shop, cut, wanted, serves):
    shop.sheets(material={"grain": True, "keep_surplus": True})
    panel = {"material": "board", "length": 700, "width": 400, "quantity": 1}
    shop.order("A", panel | cut)
    shop.cut(shop.approved())
    api.ok("POST", "orders/A/cancel/")
    shop.order("B", panel | wanted)
    assert shop.progress("B")[0] == ("done" if serves else "open")
