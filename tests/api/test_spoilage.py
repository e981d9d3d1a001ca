"""A part that is spoiled after its run becomes scrap on the day of the report, once, and can be taken back."""

from collections import Counter
from datetime import timedelta
from decimal import Decimal

import pytest

from eventlog import replay
from planning.floor.printing import printed_setup
from planning.models import Setup
from planning.queries.figures import figures, material_balance
from planning.queries.totals import Selection
from printouts.guide import guide
from tests.support.labels import roll_labels

FOR_A = {"order_part": "A#1"}


@pytest.fixture
def approved(shop, clock):
    """Three bars at 60, each with two parts of 2500. Three parts are for A, and three for B."""
    shop.bars(min_remnant_length=500)
    shop.order("A", (2500, 3), due="2030-01-20")
    shop.order("B", (2500, 3))
    return shop.approved(time_limit="0.2")


def parts_and_scrap(**selection):
    """In size, after a check that the money has moved alike and that both add up."""
    found = material_balance(Selection(**selection))
    for amounts in (side for one in found for side in (one.size, one.value)):
        assert amounts.stock == amounts.parts + amounts.remnants + amounts.kerf + amounts.trim + amounts.scrap
    assert all(one.value.scrap * 100 == one.size.scrap for one in found)
    return [(one.size.parts, one.size.scrap) for one in found]


def traced(api):
    return {row["order"]: row["quantity"] for key in "AB" for row in api.list(f"reports/trace/?order={key}")}


def test_it_is_scrap_from_the_moment_of_its_report(api, shop, clock, approved):
    assert api("POST", "setups/1/spoil/", FOR_A).body["code"] == "count_too_high"
    shop.cut(approved)
    stock = api.get("stock/")
    clock.advance(days=40, hours=1)
    before = clock.now - timedelta(minutes=5)
    api.ok("POST", "setups/1/spoil/", FOR_A | {"reason": "dropped"}, role="operator")
    assert (shop.progress("A"), shop.progress("B")) == (("open", 1, 0, 2), ("done", 0, 0, 3))
    assert (api.get("stock/"), api.list("spare-parts/"), traced(api)) == (stock, [], {"A": 2, "B": 3})
    assert parts_and_scrap() == parts_and_scrap(plan=1) == parts_and_scrap(machine="saw") == [(12500, 2500)]
    assert parts_and_scrap(until=before) == parts_and_scrap(until=before, plan=1) == [(15000, 0)]
    assert parts_and_scrap(since=before) == parts_and_scrap(since=before - timedelta(days=2)) == [(-2500, 2500)]
    assert [(one.pieces, one.waste, one.yield_share) for one in figures()] == [(3, 2500, Decimal("0.6944"))]

    clock.advance(hours=1)
    between = clock.now - timedelta(minutes=5)
    api.ok("POST", "setups/1/unspoil/", FOR_A, role="operator")
    assert api("POST", "setups/1/unspoil/", FOR_A).body["code"] == "nothing_to_undo"
    assert (shop.progress("A"), traced(api)) == (("done", 0, 0, 3), {"A": 3, "B": 3})
    assert parts_and_scrap() == parts_and_scrap(plan=1) == [(15000, 0)]
    assert (parts_and_scrap(until=between), parts_and_scrap(since=between)) == ([(12500, 2500)], [(2500, -2500)])
    assert replay.verify() == []


def test_its_run_can_be_undone_even_after_another_was_planned_in_its_place(api, shop, approved):
    shop.cut(approved)
    api.ok("POST", "setups/1/spoil/", FOR_A)
    api.ok("POST", "setups/1/undo/")
    assert (shop.progress("A"), material_balance(), traced(api)) == (("planned", 0, 3, 0), [], {})

    api.ok("POST", "setups/1/complete/")
    api.ok("POST", "setups/1/spoil/", FOR_A)
    shop.approved(time_limit="0.2")
    api.ok("POST", "setups/1/undo/")
    assert shop.progress("A") == shop.progress("B") == ("planned", 0, 3, 0)
    assert (material_balance(), replay.verify()) == ([], [])


@pytest.mark.parametrize("with_its_run", [False, True])
def test_a_second_report_must_say_that_it_is_of_another_part(api, shop, clock, approved, with_its_run):
    if with_its_run:
        api.ok("POST", "setups/1/complete/", {"spoiled": [FOR_A | {"part": "2500", "quantity": 1}]})
    else:
        shop.cut(approved)
        api.ok("POST", "setups/1/spoil/", FOR_A)
    assert api("POST", "setups/1/spoil/", FOR_A).body["code"] == "just_spoiled"
    assert shop.progress("A") == ("open", 1, 0, 2)
    api.ok("POST", "setups/1/spoil/", {"order_part": "B#1"})
    api.ok("POST", "setups/1/spoil/", FOR_A | {"another": True})
    clock.advance(minutes=11)
    api.ok("POST", "setups/1/spoil/", FOR_A)
    (share,) = api.get("scans/1-1-A-1/")["shares"]
    assert (shop.progress("A"), share["cut"], share["spoiled"]) == (("open", 3, 0, 0), 0, 3 - with_its_run)


@pytest.mark.parametrize("with_its_run", [False, True])
def test_it_gets_no_label_and_makes_no_later_part_surplus(api, approved, with_its_run):
    spoiled = [FOR_A | {"part": "2500", "quantity": 1}]
    api.ok("POST", "setups/1/complete/", {"count": 1, "spoiled": spoiled if with_its_run else []})
    if not with_its_run:
        api.ok("POST", "setups/1/spoil/", FOR_A)
    codes = Counter(code for code, _ in roll_labels(api.get("plans/1/labels.pdf?label=100x50")))
    assert codes == {"1-1-A-1": 2, "1-1-A-2": 3, "1-1-R1": 2, "R-000001": 1}
    uses = [use for shape in guide(printed_setup(Setup.objects.get()), 0).shapes for use in shape.uses]
    by_bar = [sorted(use.order[:7] for use in uses if use.first <= bar <= use.last) for bar in range(3)]
    assert by_bar == [["Order A", "Spoiled"], ["Order A", "Order B"], ["Order B", "Order B"]]
