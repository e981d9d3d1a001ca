"""Edge bands, mitres, grain groups and rolls, from an order line to a plan's problem and its labels."""

from decimal import Decimal

import pytest

from eventlog.errors import Conflict, Invalid
from inventory import commands as inventory
from planning import commands
from planning.floor.printing import printed_plan
from planning.models import Machine, Order, OrderPart
from planning.proposals import drafts
from planning.proposals.staleness import stale_cause

ALL_ROUND = dict.fromkeys(("L1", "L2", "W1", "W2"), "abs")
DOOR = {"material": "board", "length": 600, "width": 400, "quantity": 1}
ROLL = {"material": "paper", "length": 500}


@pytest.fixture
def banding(shop):
    shop.sheets()
    band(shop, thickness=2)
    return shop


@pytest.fixture
def slitting(shop):
    body = {"kind": "bars", "unit": "mm", "form": "roll", "roll_length": 4000, "grammage": 80}
    inventory.save_material(shop.origin, "paper", body)
    return shop


def band(shop, **body):
    commands.save_band(shop.origin, "abs", {"unit": "mm", "premill": "0.5", "overhang": 30, "cost": 2, **body})


def cut_sizes(order="A"):
    return list(OrderPart.objects.filter(order=order, wanted=True).order_by("pk").values_list("length", "width"))


def problem_now(machine):
    parts = list(drafts.order_parts())
    material = parts[0].material
    return drafts.draft(material, Machine.objects.get(pk=machine), parts, list(material.stock.all())).problem


def faults(shop, *lines):
    with pytest.raises(Invalid) as refusal:
        shop.order("refused", *lines)
    return {fault.field: fault.message for fault in refusal.value.faults}


def test_a_banded_part_is_cut_smaller_across_each_banded_edge(banding):
    lines = [{"edges": ALL_ROUND}, {"edges": {"L1": "abs"}}, {"edges": ALL_ROUND, "cut_size": True}, {"edges": {}}]
    banding.order("A", *({**DOOR, **line} for line in lines))
    assert cut_sizes() == [(597, 397), (600, Decimal("398.5")), (600, 400), (600, 400)]
    assert OrderPart.objects.get(line="3").details["finished_length"] == 603
    assert banding.order("A", *({**DOOR, **line} for line in lines)) == "unchanged"


def test_a_band_in_millimetres_never_makes_an_inch_part_short(banding):
    inventory.save_material(banding.origin, "ply", {"kind": "sheets", "unit": "in"})
    banding.order("A", {**DOOR, "material": "ply", "length": 24, "width": 12, "edges": {"W1": "abs"}})
    assert cut_sizes() == [(Decimal("23.9409449"), 12)]  # 24 - 1.5 / 25.4 is 23.94094488…


def test_parts_of_one_cut_size_share_a_pattern_and_their_labels_tell_them_apart(banding):
    plain = {**DOOR, "length": 397, "width": 597, "note": "back"}
    banding.order("A", {**DOOR, "quantity": 2, "edges": ALL_ROUND, "assembly": "B60"}, plain)
    plan = banding.plan()
    assert [(part["id"], part["quantity"]) for part in plan.problem["parts"]] == [("597x397", 3)]
    banding.order("A", {**DOOR, "quantity": 2, "edges": ALL_ROUND, "assembly": "B80"}, plain)
    captions = printed_plan(plan).captions
    door, back = sorted(captions.allocations, key=lambda allocation: allocation.line)
    assert (door.details.assembly, door.details.finished_length, door.turned) == ("B80", 600, False)
    assert (back.details.note, back.details.edges, back.turned) == ("back", None, True)
    assert captions.band_metres == {"abs": Decimal("4.24")}


def test_a_changed_band_resizes_only_what_is_not_planned(banding):
    commands.save_product(banding.origin, "unit", {"parts": [{**DOOR, "edges": ALL_ROUND}]})
    banding.order("planned", {**DOOR, "edges": ALL_ROUND})
    banding.approved()
    banding.order("A", {**DOOR, "edges": ALL_ROUND}, {"product": "unit", "quantity": 1})
    proposal = banding.plan()
    band(banding, thickness=1)
    banding.order("planned", {**DOOR, "edges": ALL_ROUND}, due="2030-02-01")
    assert (cut_sizes("planned"), cut_sizes()) == ([(597, 397)], [(599, 399), (599, 399)])
    assert "no longer wanted" in stale_cause(proposal)
    with pytest.raises(Conflict, match="would leave nothing"):
        band(banding, thickness=300)


def test_edges_are_refused_where_they_cannot_be(banding):
    banding.bars()
    banding.order("A", {**DOOR, "edges": ALL_ROUND})
    assert "leave nothing" in faults(banding, {**DOOR, "width": 3, "edges": ALL_ROUND})["lines[0].edges"]
    commands.retire_band(banding.origin, "abs")
    assert banding.order("A", {**DOOR, "quantity": 2, "edges": ALL_ROUND}) == "changed"
    bar = {"material": "steel", "length": 900, "quantity": 1, "edges": {"L1": "abs"}}
    assert faults(banding, {**DOOR, "edges": {"L1": "oak", "L2": "abs", "L3": "abs"}, "angle_left": 45}, bar) == {
        "lines[0].edges.L1": "there is no band 'oak'",
        "lines[0].edges.L2": "band 'abs' is retired",
        "lines[0].edges.L3": "is not a known field",
        "lines[0].angle_left": "applies only to bars that are sawn",
        "lines[1].edges": "must be left out: 'steel' comes in bars",
    }


def test_an_angled_cut_takes_more_of_the_bar(shop):
    shop.bars(kerf=4)
    bar = {"material": "steel", "length": 1000, "quantity": 1}
    shop.order(
        "A", {**bar, "angle_left": 45, "angle_right": 135}, {**bar, "angle_left": 30}, {**bar, "angle_left": 90}, bar
    )
    planned = {part["id"]: (part["length"], part["quantity"]) for part in problem_now("saw")["parts"]}
    # 4 / sin 45° is 5.657, and 4 / sin 30° is 8.
    assert planned == {"1000/45/135": (Decimal("1003.32"), 1), "1000/30/90": (1004, 1), "1000": (1000, 2)}
    assert OrderPart.objects.get(line="1").details["finished_length"] == 1000


def test_a_grain_group_follows_its_lines_and_merges_with_nothing(shop):
    shop.sheets()
    front = {**DOOR, "grain_group": "drawers"}
    shop.order("A", {**front, "length": 140}, DOOR, front, front)
    problem = problem_now("panel-saw")
    fronts = ["140x400-grain for A#1", "600x400-grain for A#3", "600x400-grain for A#4"]
    assert problem["groups"] == [{"parts": fronts, "along": "length"}]
    shop.order("A", front, {**front, "length": 140}, DOOR)
    assert [part.partition(" ")[0] for part in problem_now("panel-saw")["groups"][0]["parts"]] == [
        "600x400-grain",
        "140x400-grain",
    ]
    assert list(faults(shop, front, {**front, "quantity": 2})) == ["lines[1].quantity"]
    assert faults(shop, *[front] * 101) == {"lines[100].grain_group": "may have at most 100 parts"}


def test_each_line_of_a_product_has_its_own_grain_groups(shop):
    shop.sheets()
    fronts = [{**DOOR, "width": width, "grain_group": "fronts", "grain_along": "width"} for width in (140, 280)]
    commands.save_product(shop.origin, "chest", {"parts": fronts})
    shop.order("A", {"product": "chest", "quantity": 2}, {"product": "chest", "quantity": 3})
    groups = problem_now("panel-saw")["groups"]
    assert [(len(group["parts"]), group["along"]) for group in groups] == [(2, "width"), (2, "width")]


@pytest.mark.parametrize(
    ("amount", "rolls"),
    [
        ({"kg": 5000, "under": 5, "over": 5}, (30, 32)),
        ({"metres": 18000}, (5, 5)),
        ({"metres": 16000}, (4, 4)),
        ({"kg": 5000}, (32, 32)),
        ({"kg": 5000, "under": 5}, (30, 31)),
    ],
)
def test_metres_or_kg_become_rolls(slitting, amount, rolls):
    slitting.order("A", {**ROLL, **amount})
    assert OrderPart.objects.values_list("quantity", "max_quantity").get() == rolls
    (line,) = Order.objects.get().lines
    assert line["quantity"] == rolls[0]
    assert slitting.order("A", line) == "unchanged"


def test_an_amount_that_gives_no_rolls_is_refused(slitting):
    slitting.bars()
    lines = [
        {**ROLL, "kg": 200, "under": 5, "over": 5},
        {**ROLL, "kg": 5000, "quantity": 3},
        {**ROLL, "kg": 5000, "metres": 1},
        {**ROLL, "quantity": 3, "over": 5},
        {**ROLL, "material": "steel", "metres": 10},
        ROLL,
    ]
    named = ["kg", "quantity", "kg", "over", "metres", "quantity"]
    assert list(faults(slitting, *lines)) == [f"lines[{index}].{name}" for index, name in enumerate(named)]
