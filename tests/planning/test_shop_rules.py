"""A machine's rules and prices, and what is known of a remnant, as a plan gets them."""

from datetime import timedelta
from decimal import Decimal

import pytest

from eventlog import replay
from eventlog.errors import Conflict, Invalid
from inventory import commands as inventory
from inventory.models import Material, MaterialValue, StockItem
from inventory.queries import lots_of
from planning import commands
from planning.models import Machine
from planning.proposals import drafts
from planning.proposals.staleness import stale_cause

KNOT = {"x": 2000, "length": 100}


def problem_now(material="steel", machine="saw"):
    stock = drafts.offered_stock([material])[material]
    parts = list(drafts.order_parts().filter(material=material))
    return drafts.draft(Material.objects.get(pk=material), Machine.objects.get(pk=machine), parts, stock).problem


def test_each_material_gets_the_rules_that_hold_for_it_in_its_unit(shop):
    shop.bars(min_remnant_length=500)
    shop.sheets(material={"grain": True, "thickness": 19, "min_remnant_width": 300})
    rules = {"trims": {"right": 10, "top": 1}, "first_cut": "rip", "min_strip": 6, "max_waste": 20, "book_height": 6}
    shop.machine(materials=["steel", "board"], unit="cm", cut_cost="0.4", credit_remnants=True, **rules)
    bars, sheets = problem_now(), problem_now("board")
    stated = ("trims", "first_cut", "min_strip", "max_waste", "book", "remnants")
    half = Decimal("0.5")
    assert [bars.get(name) for name in stated] == [
        *({"right": 100}, None, None, 200, None),
        {"min_length": 500, "credit": half},
    ]
    assert [sheets.get(name) for name in stated] == [
        *({"right": 100, "top": 10}, "rip", 60, None, 3),
        {"min_length": 300, "min_width": 300, "rotate": False, "credit": half},
    ]


def test_a_changed_rule_makes_a_proposal_stale_and_a_changed_price_does_not(shop):
    shop.sheets()
    shop.order("A", (500, 400, 2))
    plan = shop.plan()
    for name, value in {"trims": {"top": 5}, "first_cut": "rip", "min_strip": 50, "max_open_stacks": 2}.items():
        shop.machine("panel-saw", materials=["board"], **{name: value})
        assert stale_cause(plan) == f"The {name} of machine panel-saw has changed"
    shop.machine("panel-saw", materials=["board"], cut_cost=1, credit_remnants=True, max_waste=5, trims={})
    assert stale_cause(plan) is None


def test_a_setup_takes_its_time_and_its_cost_by_books_and_cuts(shop):
    shop.bars(kerf=3, setup_minutes=10, cycle_minutes=2, cut_seconds=30, cut_cost=1, book_height=100)
    inventory.save_material(shop.origin, "steel", {"kind": "bars", "unit": "mm", "thickness": 40})
    shop.order("A", (2900, 10))
    plan = shop.approved()
    (setup,) = shop.setups()
    # Five bars are three bundles, with two cuts each.
    assert setup.ends_at - setup.starts_at == timedelta(minutes=10 + 3 * (2 + 1))
    assert (plan.cost, plan.chosen.cut_cost, plan.chosen.solution["cost"]) == (306, 6, 306)


def test_a_credited_remnant_lowers_the_cost(shop):
    shop.bars(min_remnant_length=500, credit_remnants=True, cut_cost=1)
    shop.order("A", (3000, 1))
    plan = shop.approved()
    assert (plan.chosen.credit, plan.cost) == (15, 60 + 1 - 15)


def test_a_sawn_edge_needs_no_new_trim_but_a_clamp_keeps_its_room(shop):
    shop.bars(on_hand=0, trim=10)
    commands.add_remnant(shop.origin, {"material": "steel", "length": 1000, "sawn_edges": ["right", "left"]})
    shop.order("A", (1000, 1))
    plan = shop.plan()
    assert plan.chosen.stock_used == {"R-000001": 1}
    shop.machine(trim=10, trims={"right": 80})
    assert problem_now()["stock"][0]["trims"] == {"left": 0}
    shop.machine(trim=10)
    shop.stock("R-000001", material="steel", length=1000, cost=5, sawn_edges=["left"])
    assert stale_cause(plan) == "The defects or the sawn edges of stock R-000001 have changed"


def test_a_piece_with_defects_is_set_apart_with_its_lot_and_its_value(shop):
    shop.bars(on_hand=0)
    for lot, cost in (("old", 50), ("new", 70)):
        inventory.receive_stock(shop.origin, "steel-6000", {"quantity": 2, "lot": lot, "unit_cost": cost})
    books = MaterialValue.objects.values(*MaterialValue.SUMS).get()
    piece = commands.mark_defects(shop.origin, "steel-6000", {"defects": [KNOT], "lot": "new"})
    assert (piece.sku, piece.on_hand, piece.shelf_value, piece.defects) == ("R-000001", 1, 70, [KNOT])
    assert ([one.lot for one in lots_of(piece.sku)], shop.level()) == (["new"], (3, 0))
    assert MaterialValue.objects.values(*MaterialValue.SUMS).get() == books
    assert problem_now()["stock"][0]["defects"] == [KNOT]
    assert commands.mark_defects(shop.origin, piece.sku, {"defects": []}).defects == []
    assert StockItem.objects.count() == 2
    assert list(replay.verify()) == []


def test_defects_must_lie_on_a_piece_that_no_plan_holds(shop):
    shop.bars(on_hand=0)
    commands.add_remnant(shop.origin, {"material": "steel", "length": 3000})
    for defects, field in (([{"x": 2950, "length": 51}], "defects[0].length"), ([KNOT] * 101, "defects")):
        with pytest.raises(Invalid) as refusal:
            commands.mark_defects(shop.origin, "R-000001", {"defects": defects})
        assert [fault.field for fault in refusal.value.faults] == [field]
    with pytest.raises(Invalid, match="only a remnant"):
        shop.stock("steel-6000", material="steel", length=6000, cost=60, defects=[KNOT])
    shop.order("A", (2500, 1))
    proposal = shop.plan()
    shop.approved()
    with pytest.raises(Conflict, match="cancel a setup"):
        commands.mark_defects(shop.origin, "R-000001", {"defects": [KNOT]})
    commands.cancel_setup(shop.origin, shop.setups()[0].id)
    commands.mark_defects(shop.origin, "R-000001", {"defects": [KNOT]})
    assert "defects" in stale_cause(proposal)


@pytest.mark.parametrize(
    ("angles", "sawn"), [({"angle_left": 45}, ["left"]), ({"angle_right": 45}, []), ({"angle_right": "22.5"}, [])]
)
def test_the_end_that_a_mitre_leaves_on_a_remnant_is_trimmed_again(shop, angles, sawn):
    shop.bars(min_remnant_length=500, kerf=4, trim=10)
    shop.order("A", {"material": "steel", "length": 1000, "quantity": 1, **angles})
    shop.cut(shop.approved())
    assert StockItem.objects.get(remnant=True).sawn_edges == sawn


def test_a_setup_moves_only_where_there_is_room_for_its_stacks(shop):
    shop.bars()
    shop.order("A", (3000, 1), (2000, 1))
    (setup,) = shop.setups(shop.approved())
    shop.machine("small", max_open_stacks=1)
    with pytest.raises(Conflict, match="2 stacks open on machine small, whose max_open_stacks is 1"):
        commands.move_setup(shop.origin, setup.id, {"machine": "small"})
    shop.machine("small", max_open_stacks=2)
    assert commands.move_setup(shop.origin, setup.id, {"machine": "small"}).machine_id == "small"


def test_a_published_method_says_what_to_change(shop):
    shop.bars(min_remnant_length=500, cut_cost="0.4", credit_remnants=True)
    commands.mark_defects(shop.origin, "steel-6000", {"defects": [KNOT]})
    shop.order("A", (1000, 2))
    error = shop.plan(algorithm="shp").error
    for advice in ("set the machine's cut_cost to 0", "switch off the machine's credit_remnants", "piece R-000001"):
        assert advice in error


def test_under_a_limit_on_stacks_a_plans_setups_keep_their_order(shop):
    shop.bars(max_open_stacks=1)
    shop.order("A", (3000, 1), (2000, 1))
    first, second = sorted(shop.setups(shop.approved()), key=lambda setup: setup.pattern)
    with pytest.raises(Conflict, match="must keep their order"):
        commands.move_setup(shop.origin, second.id, {"before": first.id})
