"""Sizes as text over REST."""

from decimal import Decimal

import pytest

from backoffice.display.shortages import with_part_names
from planning.floor import printing
from planning.models import Plan, PlanBasis


@pytest.fixture
def oak(api):
    return api.ok("PUT", "materials/oak/", {"kind": "sheets", "unit": "in", "min_remnant_length": "1'"})


def test_every_size_takes_fractions_feet_and_units(api, oak):
    saw = api.ok("PUT", "machines/saw/", {"materials": ["oak"], "unit": "mm", "kerf": '1/8"', "trim": "1 cm"})
    stock = api.ok("PUT", "stock/oak-8/", {"material": "oak", "length": "8 ft", "width": "600 mm", "cost": 80})
    part = {"material": "oak", "length": "23 5/8", "width": "600 mm", "quantity": 1}
    (line,) = api.ok("PUT", "orders/A/", {"due": "2030-01-31", "lines": [{"id": "1", **part}]})["lines"]
    (side,) = api.ok("PUT", "products/box/", {"parts": [part]})["parts"]
    assert (oak["min_remnant_length"], saw["kerf"], saw["trim"]) == (12, Decimal("3.175"), 10)
    assert (stock["length"], stock["width"]) == (96, Decimal("23.6220472"))
    assert (line["length"], line["width"]) == (side["length"], side["width"]) == (23.625, Decimal("23.6220473"))


@pytest.mark.parametrize("text", ["1.200", " 1e3 ", "+.5", "12.", "0.123456789"])
def test_a_plain_numeral_keeps_its_exact_value(api, shop, text):
    shop.bars()
    assert api.ok("PUT", "stock/bar/", {"material": "steel", "length": text, "cost": 1})["length"] == Decimal(text)


@pytest.mark.parametrize(
    ("change", "field", "cause"),
    [
        ({"length": "1,200 mm"}, "length", "could be 1200 or 1.2"),
        ({"length": "12,5"}, "length", "must be a number such as 12.5"),
        ({"length": "-3 in"}, "length", "must be more than 0"),
        ({"length": "300 km"}, "length", "is not a size"),
        ({"length": "3 1/4", "material": "ash"}, "material", "there is no material"),
        ({"cost": "1/2"}, "cost", "must be a number"),
    ],
)
def test_a_doubtful_size_is_refused_with_its_one_cause(api, oak, change, field, cause):
    reply = api("PUT", "stock/oak-8/", {"material": "oak", "length": 96, "width": 48, "cost": 80, **change})
    (error,) = reply.body["errors"]
    assert (reply.status, error["path"]) == (400, field) and cause in error["message"]


def test_lumber_in_feet_on_a_saw_in_inches_is_planned_in_mm_and_shown_in_inches(api, shop):
    api.ok("PUT", "materials/pine/", {"kind": "bars", "unit": "ft", "min_remnant_length": '6"'})
    shop.stock("pine-8", 1, material="pine", length=8, cost=5)
    shop.machine(materials=["pine"], unit="in", kerf="1/8")
    shop.order("A", ("23 5/8 in", 2), material="pine")
    plan = shop.approved()
    problem = PlanBasis.objects.get(pk=plan.id).problem
    assert (problem["unit"], problem["kerf"], problem["parts"][0]["length"]) == (
        "mm",
        Decimal("3.175"),
        Decimal("600.075"),
    )
    shop.cut(plan)
    assert api.list("remnants/", "length") == [Decimal("4.041666666")]  # 48 1/2 inches
    drawing = printing.printout(Plan.objects.get(pk=plan.id), "patterns.svg").content.decode()
    assert "23 5/8" in drawing and "1.96875" not in drawing and "600.075" not in drawing
    assert b"600.075" in printing.printout(Plan.objects.get(pk=plan.id), "patterns.csv").content


def test_unnamed_parts_in_inches_are_named_in_fractions_where_they_are_short_or_merged(api, shop, oak):
    shop.stock("oak-8", 1, material="oak", length=96, width=48, cost=80)
    shop.machine(materials=["oak"], unit="mm", kerf="3.2")
    sizes = [("23 5/8", "11 1/4", None), ("23 5/8", "11 1/4", "Shelf"), ("100 1/2", "3", None)]
    lines = [
        {"id": str(at), "material": "oak", "length": length, "width": width, "name": name, "quantity": 1}
        for at, (length, width, name) in enumerate(sizes)
    ]
    api.ok("PUT", "orders/A/", {"due": "2030-01-31", "lines": lines})
    plan = Plan.objects.get(pk=shop.approved().id)
    assert "23 5/8 × 11 1/4, Shelf" in [part.name for part in printing.printed_plan(plan).parts.values()]
    assert [row["name"] for row in with_part_names(plan.shortages)] == ["100 1/2 × 3"]
