"""Every barcode that is printed leads somewhere, and a spoiled part is charged to the order on its label."""

import re
from collections import Counter

import pypdfium2
import pytest

from eventlog import replay
from inventory import commands as inventory
from planning import commands
from tests.support.labels import barcodes, roll_labels


@pytest.fixture
def shared(shop):
    """A proposal of four bars, each with two equal parts and a remnant. Three are for A, and five for B."""
    shop.bars(cycle_minutes=5)
    inventory.save_material(
        shop.origin, "steel", {"kind": "bars", "unit": "mm", "min_remnant_length": 500, "keep_surplus": True}
    )
    shop.order("A", (2500, 3), due="2030-01-20")
    shop.order("B", (2500, 5))
    return shop.plan(time_limit="0.2")


@pytest.fixture
def exact(shop):
    """Approved: three bars, each with two equal parts. Three are for A, and three for B."""
    shop.bars(min_remnant_length=500)
    shop.order("A", (2500, 3), due="2030-01-20")
    shop.order("B", (2500, 3))
    return shop.approved(time_limit="0.2")


def scanned(api, query=""):
    """What each label leads to, after a check that it says the same."""
    found = []
    for code, text in roll_labels(api.get(f"plans/1/labels.pdf?label=100x50{query}")):
        found.append(answer := api.ok("GET", f"scans/{code}/", role="viewer"))
        assert answer["order"] == (named[1] if (named := re.search(r"Order (\w+),", text)) else None)
        assert f"{answer['length']} mm" in text
    return found


def words_of(pdf):
    return " ".join(" ".join(page.get_textpage().get_text_range().split()) for page in pypdfium2.PdfDocument(pdf))


def leads(answers):
    return Counter((one["kind"], one["setup"], one["order"] or one["sku"]) for one in answers)


def test_labels_scan_from_the_proposal_to_the_shelf(api, shop, shared):
    drafts = scanned(api)
    assert leads(drafts) == {
        ("part", None, "A"): 3,
        ("part", None, "B"): 5,
        ("remnant", None, None): 4,
    }
    api.ok("POST", "plans/1/approve/")
    shop.order("B", (2500, 4))  # which leaves one over
    early = scanned(api)
    assert leads(early) == {("part", 1, "A"): 3, ("part", 1, "B"): 4, ("part", 1, None): 1, ("remnant", 1, None): 4}
    assert [one["code"] for one in early[:6]] == ["1-1-A-1", "1-1-A-1", "1-1-R1", "1-1-A-1", "1-1-A-2", "1-1-R1"]
    assert barcodes(api.get("plans/1/labels.pdf")) == {one["code"] for one in early}
    assert {api.get(f"scans/{one['code']}/")["setup"] for one in [*drafts, *early]} == {1}

    api.ok("POST", "setups/1/complete/", {"count": 1})
    remnants = [one["code"] for one in scanned(api) if one["kind"] == "remnant"]
    assert remnants == ["1-1-R1", "1-1-R1", "1-1-R1", "R-000001"]
    api.ok("POST", "setups/1/undo/")
    assert api.get("scans/1-1-R1/")["sku"] is None
    api.ok("POST", "setups/1/complete/")
    replay.rebuild()
    assert {api.get(f"scans/{code}/")["sku"] for code in ("1-1-R1", "R-000002", "r-000002", "%201-1-r1")} == {
        "R-000002"
    }
    assert api.get("scans/R-000002/")["setup"] == 1
    assert api.get("scans/1-1-A-0/")["spare_parts"] == [1]

    shop.order("C", (2500, 1))  # gets the spare part, and so a label of its own
    assert leads(scanned(api))["part", 1, "C"] == 1
    assert [api.get(f"scans/1-1-A-{number}/")["order"] for number in (1, 2, 3)] == ["A", "B", "C"]


def test_a_draft_of_another_alternative_leads_to_no_setup(api, shop):
    shop.bars(kerf=3, setup_cost=5)
    shop.order("A", (2990, 6), (1990, 6))
    plan = shop.plan()
    other = 1 - plan.alternative
    drafts = {number: barcodes(api.get(f"plans/1/labels.pdf?alternative={number}")) for number in (0, 1)}
    api.ok("POST", "plans/1/approve/")
    assert {(one := api.get(f"scans/{code}/"))["setup"] or one["order"] for code in drafts[other]} == {"A"}
    assert {api.get(f"scans/{code}/")["setup"] for code in drafts[plan.alternative]} == {1, 2}


def test_each_setup_of_a_split_has_its_own_labels_and_count(api, shop, exact):
    shop.machine("spare-saw")
    api.ok("POST", "setups/1/split/", {"count": 1})
    api.ok("POST", "setups/2/move/", {"machine": "spare-saw"})
    first, second = (leads(scanned(api, f"&setup={number}")) for number in (1, 2))
    assert first == {("part", 1, "A"): 3, ("part", 1, "B"): 1, ("remnant", 1, None): 2}
    assert second == {("part", 2, "B"): 2, ("remnant", 2, None): 1}
    assert leads(scanned(api)) == first + second
    text = words_of(api.get("plans/1/cut-sheet.pdf"))
    assert "saw steel-6000 2 1 spare-saw steel-6000 1 1" in text
    assert "saw: 2 bars · spare-saw: 1 bar" in text
    assert not re.search("Cost|Status|Bound|optimal|feasible", text)
    assert re.search("Status .* Cost 180", words_of(api.get("plans/1/cut-sheet.pdf?costs=true")))


def test_a_code_of_the_first_release_leads_to_the_first_unfinished_setup_or_the_last(api, exact):
    api.ok("POST", "setups/1/split/", {"count": 1})
    for finished, expected in ((None, 1), (1, 2), (2, 2)):
        if finished:
            api.ok("POST", f"setups/{finished}/complete/")
        assert [api.get(f"scans/{code}/")["setup"] for code in ("1-1-A", "1-1-R1")] == [expected, expected]
    found = api.get("scans/1-1-A/")
    assert (found["order"], {share["order"] for share in found["shares"]}) == (None, {"A", "B"})
    assert api.get("scans/1-1-R1/")["skus"] == ["R-000001", "R-000002"]
    assert api.get("scans/1-1S1-R1/")["sku"] == "R-000001"


def test_other_codes_are_found_or_refused_with_the_reason(api, shop, exact):
    assert (api.get("scans/steel-6000/")["kind"], api.get("scans/B/")["order"]) == ("stock", "B")
    assert (api.get("scans/STEEL-6000/")["sku"], api.get("scans/%20b%0D%0A/")["order"]) == ("steel-6000", "B")
    reasons = {
        "9-1-A": "there is no plan 9",
        "1-2-A": "plan 1 has no pattern 2",
        "1-1-B": "has no part B",
        "1-1-A-3": "serves no order part 3",
        "1-1S2-A-1": "has no setup 2",
        "1-1-R2": "leaves no remnant 2",
        **dict.fromkeys(
            ["1-A", "F1-1-A", "1-0-A", "9" * 40 + "-1-A", "%00", "x" * 900, "%D9%A1-1-A"], "it is no label"
        ),
    }
    for code, reason in reasons.items():
        response = api("GET", f"scans/{code}/")
        assert response.status == 404 and reason in response.body["detail"], code
    inventory.save_material(shop.origin, "steel", {"kind": "bars", "unit": "mm", "min_remnant_length": 2000})
    assert "too small to keep" in api("GET", "scans/1-1-R1/").body["detail"]
    for name, value in (("label", "10x5"), ("label", "big"), ("setup", 7)):
        response = api("GET", f"plans/1/labels.pdf?{name}={value}")
        assert (response.status, response.body["errors"][0]["path"]) == (400, name)


@pytest.mark.parametrize(("code", "loser", "other"), [("1-1-A-1", "A", "B"), ("1-1-A-2", "B", "A")])
def test_a_part_that_is_spoiled_in_its_run_is_charged_to_its_order(api, shop, exact, code, loser, other):
    found = api.get(f"scans/{code}/")
    spoiled = {"part": found["part"], "order_part": found["order_part"], "quantity": 4}
    assert "has 3 of this part left" in api("POST", "setups/1/complete/", {"spoiled": [spoiled]}).body["detail"]
    api.ok("POST", "setups/1/complete/", {"spoiled": [spoiled | {"quantity": 1}]}, role="operator")
    assert (shop.progress(loser), shop.progress(other)) == (("open", 1, 0, 2), ("done", 0, 0, 3))
    api.ok("POST", "setups/1/undo/")
    assert shop.progress(loser) == shop.progress(other) == ("planned", 0, 3, 0)


@pytest.mark.parametrize("reported", [0, 1, 4])
def test_a_surplus_part_takes_the_place_of_a_spoiled_one(api, shop, shared, reported):
    commands.approve_plan(shop.origin, shared.id)
    shop.order("B", (2500, 4))
    found = api.get("scans/1-1-A-1/")
    spoiled = {"order_part": found["order_part"], "quantity": 1}
    if reported:
        api.ok("POST", "setups/1/complete/", {"count": reported})
        api.ok("POST", "setups/1/spoil/", spoiled)
    if reported < 4:
        api.ok("POST", "setups/1/complete/", {} if reported else {"spoiled": [spoiled | {"part": found["part"]}]})
    assert (shop.progress("A"), shop.progress("B")) == (("done", 0, 0, 3), ("done", 0, 0, 4))
