"""Money and lots, as an accountant and a buyer see them over REST."""

import re
from decimal import Decimal

import pypdfium2
import pytest

from eventlog import replay

BAR = {"material": "steel", "length": 6000, "cost": 60}
SUMS = ("opening", "received", "remnants_made", "consumed", "scrapped", "adjusted", "closing")


@pytest.fixture(autouse=True)
def bars(shop, clock):
    shop.bars(on_hand=0, min_remnant_length=1000)
    yield
    assert replay.verify() == []


def receive(api, quantity, **body):
    return api.ok("POST", "stock/steel-6000/receipts/", {"quantity": quantity, **body}, role="erp")


def value(api, query=""):
    """The sums that are not zero."""
    (row,) = api.list(f"reports/stock-value/?material=steel{query}")
    came, went = row["opening"] + row["received"] + row["remnants_made"], row["consumed"] + row["scrapped"]
    assert came - went + row["adjusted"] == row["closing"]
    return {name: row[name] for name in SUMS if row[name]}


def lots(api, sku="steel-6000"):
    return [(row["lot"], row["quantity"], row["value"]) for row in api.list(f"stock/{sku}/lots/")]


def trace(api, query):
    return [tuple(row.values()) for row in api.list(f"reports/trace/?{query}")]


def test_what_is_consumed_is_what_was_received_whatever_the_price_does(api, shop):
    receive(api, 10)
    api.ok("PUT", "stock/steel-6000/", {**BAR, "cost": 90})
    receive(api, 10)
    shop.order("A", (6000, 20))
    shop.cut(shop.approved())
    assert value(api) == {"received": 1500, "consumed": 1500}
    assert api.list("reports/balance/")[0]["value"]["stock"] == 1500


def test_a_stock_take_loses_the_oldest_and_finds_at_todays_cost(api):
    receive(api, 50, lot="H1")
    receive(api, 5, lot="H2", unit_cost=70)
    api.ok("POST", "stock/steel-6000/counts/", {"counted": 15})
    assert value(api) == {"received": 3350, "adjusted": -2400, "closing": 950}
    api.ok("PUT", "stock/steel-6000/", {**BAR, "cost": 80})
    assert api.ok("POST", "stock/steel-6000/counts/", {"counted": 16})["shelf_value"] == 1030
    assert lots(api) == [("H1", 10, 600), ("H2", 5, 350), ("", 1, 80)]


def test_a_remnant_that_is_measured_again_is_written_down(api, shop):
    receive(api, 1)
    shop.order("A", (2000, 1))
    shop.cut(shop.approved())
    api.ok("PUT", "stock/R-000001/", {"material": "steel", "length": 3990, "cost": 20})
    assert lots(api, "R-000001") == [("", 1, Decimal("39.9"))]
    assert api.list("stock/R-000001/movements/", "value_change") == [40, Decimal("-0.1")]
    shop.order("B", (3990, 1))
    shop.cut(shop.approved())
    assert value(api) == {"received": 60, "remnants_made": 40, "consumed": Decimal("99.9"), "adjusted": Decimal("-0.1")}


def test_new_stock_keeps_its_value_when_its_size_is_corrected(api):
    receive(api, 2)
    assert api.ok("PUT", "stock/steel-6000/", {**BAR, "length": 6100})["shelf_value"] == 120


def test_net_use_and_net_yield_count_a_remnant_once(api, shop):
    receive(api, 4)
    for key, length in (("A", 4000), ("B", 1400)):
        shop.order(key, (length, 4))
        shop.cut(shop.approved())
    (row,) = api.list("reports/figures/")
    assert (row["stock_cost"], row["yield_share"]) == (320, Decimal("0.675"))
    assert (row["net_stock_cost"], row["net_use"], row["net_yield_share"]) == (240, 24000, Decimal("0.9"))


def test_heats_are_traced_both_ways_and_through_remnants(api, shop):
    receive(api, 2, reference="H1")
    receive(api, 2, reference="DN-2", lot="H2", unit_cost=90)
    shop.order("A", (4000, 1), due="2030-01-20")
    shop.order("B", (4000, 2))
    shop.cut(shop.approved())
    assert lots(api, "R-000001") == [("H1", 2, 40), ("H2", 1, 30)]
    shop.order("C", (2000, 1))
    shop.approved()
    api.ok("POST", "setups/2/complete/", {"lot": "H2"}, role="operator")
    assert trace(api, "order=B") == [("B", "1", "steel-6000", "H1", 1), ("B", "1", "steel-6000", "H2", 1)]
    assert trace(api, "lot=H2") == [("B", "1", "steel-6000", "H2", 1), ("C", "1", "R-000001", "H2", 1)]
    assert trace(api, "lot=H2&order=A") == []
    assert api("GET", "reports/trace/").status == 400


def test_a_run_takes_the_lot_that_it_names_and_an_undo_puts_it_back_in_its_place(api, shop):
    for lot, cost in (("H1", 60), ("H2", 70), ("H3", 80)):
        receive(api, 2, lot=lot, unit_cost=cost)
    shop.order("A", (6000, 3))
    shop.approved()
    refused = api("POST", "setups/1/complete/", {"lot": "H2"}).body
    assert refused["code"] == "not_enough_stock" and "2 of 'H1', 2 of 'H2', 2 of 'H3'" in refused["detail"]
    api.ok("POST", "setups/1/complete/", {"lot": "H2", "count": 2})
    assert lots(api) == [("H1", 2, 120), ("H3", 2, 160)]
    api.ok("POST", "setups/1/undo/")
    assert lots(api) == [("H1", 2, 120), ("H2", 2, 140), ("H3", 2, 160)]
    assert trace(api, "lot=H2") == []


def test_extra_stock_is_scrap_at_its_own_cost(api, shop):
    receive(api, 1)
    receive(api, 1, unit_cost=90)
    shop.order("A", (6000, 1))
    shop.approved()
    api.ok("POST", "setups/1/complete/", {"extra_stock": 1})
    booked = api.list("reports/balance/")[0]["value"]
    assert (booked["stock"], booked["parts"], booked["scrap"]) == (150, 60, 90)


def test_a_withdrawal_is_no_waste(api):
    receive(api, 2, lot="H1")
    receive(api, 2, lot="H2", unit_cost=70)
    api.ok("POST", "stock/steel-6000/withdrawals/", {"quantity": 1, "lot": "H2", "reason": "sold"}, role="erp")
    assert value(api) == {"received": 260, "adjusted": -70, "closing": 190}
    assert api.list("reports/balance/") == []
    for body in ({"quantity": 4}, {"quantity": 2, "lot": "H2"}):
        assert api("POST", "stock/steel-6000/withdrawals/", body).body["code"] == "not_enough_stock"


def test_the_largest_amounts_still_add_up_exactly(api):
    cost = "999999999999.999999999"
    receive(api, 9_999_999, unit_cost=cost)
    receive(api, 9_999_999, unit_cost=cost)
    api.ok("POST", "stock/steel-6000/scrap/", {"quantity": 1})
    (row,) = api.list("reports/stock-value/")
    assert (row["scrapped"], row["closing"]) == (Decimal(cost), Decimal("19999996999999999999.980000003"))


def test_an_undo_is_booked_when_it_is_made(api, shop, clock):
    receive(api, 2)
    shop.machine(setup_cost=7)
    shop.order("A", (4000, 2))
    shop.cut(shop.approved())
    clock.advance(days=30)
    ends = ("until=2030-02-01", "until=2030-01-07T12:00", "until=2030-01-20&machine=saw")
    routes = [f"reports/{report}/?{end}" for report in ("balance", "figures") for end in ends]
    january = [api.list(route) for route in routes], value(api, "&until=2030-02-01")
    api.ok("POST", "setups/1/undo/")
    shop.machine("other", setup_cost=9)
    api.ok("POST", "setups/1/move/", {"machine": "other"})
    assert ([api.list(route) for route in routes], value(api, "&until=2030-02-01")) == january
    assert value(api, "&since=2030-02-01") == {"opening": 40, "remnants_made": -40, "consumed": -120, "closing": 120}
    for since in ("2030-02-01", "2030-02-06T07:30"):
        (row,) = api.list(f"reports/figures/?since={since}&by=machine")
        assert (row["group"]["machine"], row["pieces"], row["cost"], row["yield_share"]) == ("saw", -2, -127, None)
    assert api.list("reports/balance/") == []


def test_parts_that_are_handed_to_an_earlier_order_keep_their_lot(api, shop):
    receive(api, 1, lot="H1")
    receive(api, 2, lot="H2")
    shop.order("A", (6000, 3))
    shop.approved()
    shop.order("RUSH", (6000, 1), due="2030-01-08")
    api.ok("POST", "setups/1/complete/", {"count": 1})
    api.ok("POST", "setups/1/complete/", {"count": 1})
    assert trace(api, "order=RUSH") == [("RUSH", "1", "steel-6000", "H1", 1)]
    api.ok("POST", "setups/1/undo/")
    assert trace(api, "lot=H1") == [("RUSH", "1", "steel-6000", "H1", 1)]
    assert trace(api, "order=A") == []


def test_labels_carry_the_lot_that_is_planned_and_then_the_one_that_was_cut(api, shop):
    def lots_printed():
        pages = pypdfium2.PdfDocument(api.get("plans/1/labels.pdf"))
        return re.findall(
            r"Lot (H\d(?: \(planned\))?)", "".join(page.get_textpage().get_text_range() for page in pages)
        )

    receive(api, 1, lot="H1")
    receive(api, 1, lot="H2")
    shop.order("A", (4000, 2))
    shop.approved()
    assert lots_printed() == ["H1 (planned)", "H1 (planned)", "H2 (planned)", "H2 (planned)"]
    api.ok("POST", "setups/1/complete/", {"count": 1, "lot": "H2"})
    assert lots_printed() == ["H2", "H1", "H1", "H2"]  # both parts, the remnant to come, and the one with its number
