"""Quick jobs: their layouts and price, and the orders that they become."""

from decimal import Decimal

import pytest

from cutledger.backup import restore_backup, write_backup
from eventlog.errors import Conflict, Invalid
from inventory import commands as inventory
from inventory.models import Material, StockItem
from optimizer import running
from optimizer.core import verify
from planning import commands as planning
from planning.models import Band, Machine, Order, OrderPart, QuickJob
from planning.quick import searching
from planning.quick.content import Content
from planning.quick.estimate import Estimate
from planning.quick.ordering import order_quick_job, pieces_to_receive
from planning.quick.searching import run_quick_job, stop_quick_job
from planning.quick.usual import missing_bands, missing_stock, usual_settings
from tests.support.processes import at_once

ALL_ROUND = dict.fromkeys(("L1", "L2", "W1", "W2"), "ABS")
DOOR = {"name": "Door", "length": 716, "width": 396, "quantity": 2, "material": "Oak", "edges": ALL_ROUND}
RAIL = {"name": "Rail", "length": 2500, "quantity": 3, "material": "Alu"}
OAK = {"material": "Oak", "length": 2800, "width": 2070, "cost": "95.50", "grain": True}
ALU = {"material": "Alu", "length": 6000, "cost": 20}
JOB = {
    "name": "Kitchen",
    "kerf": 3,
    "trim": 10,
    "cut_cost": "0.5",
    "setup_cost": 2,
    "time_limit": "0.3",
    "parts": [DOOR, RAIL],
    "stock": [OAK, ALU],
    "bands": [{"code": "ABS", "thickness": 2, "cost": "1.10", "overhang": 20}],
}
ORDER = {"key": "K-1", "due": "2030-01-31"}


def solved(shop, number=None, **changes):
    job = run_quick_job(shop.origin, JOB | changes, number)
    running.run_waiting()
    return QuickJob.objects.get(pk=job.id)


def test_a_job_needs_no_records_writes_no_event_and_its_price_adds_up(shop):
    job = solved(shop)
    estimate = Estimate(job)
    oak, alu = estimate.layouts
    (door,) = oak.problem.parts
    assert (door.length, door.width, door.rotate) == (712, 392, False)
    assert verify(oak.problem, oak.solution) == verify(alu.problem, alu.solution) == []
    cuts = sum(len(pattern.cuts) * pattern.count for one in (oak, alu) for pattern in one.solution.patterns)
    # Two doors take 2 × (2 × 716 + 2 × 396 + 4 × 20) mm = 4.61 m of band.
    expected = {"Material": Decimal("135.50"), "Edge band": Decimal("5.07"), "Cuts": cuts / 2, "Setups": 6}
    assert estimate.totals == expected
    assert (job.price, job.search) == (estimate.price, None)
    assert (estimate.cautions(), estimate.not_cut(), shop.events()) == ([], [], 0)


def test_every_material_has_a_layout_first_and_later_ones_only_get_cheaper(shop, monkeypatch):
    seen, offer = [], searching._Best.offer

    def watched(self, name, *found, **options):
        offer(self, name, *found, **options)
        seen.append((name, QuickJob.objects.get().solutions[name]["cost"]))

    monkeypatch.setattr(searching._Best, "offer", watched)
    parts = [
        {"length": 300 + 37 * row, "width": 900 - 23 * row, "quantity": 3, "material": material}
        for material in ("Oak", "Ash")
        for row in range(20)
    ]
    job = solved(shop, parts=parts, stock=[OAK, OAK | {"material": "Ash"}], time_limit=1)
    assert {name for name, _ in seen[:2]} == {"Oak", "Ash"} and len(seen) > 4
    solved(shop, job.id, parts=parts, stock=[OAK, OAK | {"material": "Ash"}], time_limit="0.1")
    for material in ("Oak", "Ash"):
        costs = [cost for name, cost in seen if name == material]
        assert costs == sorted(costs, reverse=True)


def test_a_changed_material_loses_its_layouts_and_an_overtaken_search_stores_nothing(shop):
    job = solved(shop)
    overtaken = run_quick_job(shop.origin, JOB | {"parts": [DOOR, RAIL | {"quantity": 9}]}, job.id)
    assert list(overtaken.solutions) == ["Oak"]
    search = searching.Job.objects.get(pk=overtaken.search)
    job = solved(shop, job.id, parts=[DOOR, RAIL | {"quantity": 1}])
    searching.work(search, running.Attempt(search)._solve)
    searching.ended(search)
    job.refresh_from_db()
    assert Estimate(job).layouts[1].solution.parts_cut.total() == 1


def test_stopping_keeps_the_layouts_that_are_shown(shop):
    job = solved(shop)
    run_quick_job(shop.origin, JOB, job.id)
    stop_quick_job(job.id)
    stopped = QuickJob.objects.get()
    assert (stopped.search, stopped.solutions, stopped.price) == (None, job.solutions, job.price)
    assert running.run_waiting() == 0


def test_what_is_not_cut_or_not_priced_is_named(shop):
    parts = [DOOR, DOOR | {"name": "Worktop", "length": 4000, "quantity": 1}, RAIL]
    job = solved(shop, parts=parts, stock=[OAK, ALU | {"cost": None, "quantity": 1}], bands=[{"code": "ABS"}])
    worktop, rail = Estimate(job).not_cut()
    assert worktop.startswith("Row 2, 1 of Worktop in Oak: fits no stock") and rail.startswith("Row 3, 1 of Rail")
    thickness, prices = Estimate(job).cautions()
    assert "No thickness is given for ABS" in thickness and "Alu, 6000 mm; Band ABS" in prices
    assert job.price is None


@pytest.mark.parametrize(
    ("kerf", "length", "is_told"), [("0.125", 96, False), ("3.2", 96, True), ("0.125", 6000, True)]
)
def test_millimetres_that_stayed_in_a_job_in_inches_are_pointed_out(shop, kerf, length, is_told):
    job = {"unit": "in", "kerf": kerf, "parts": [RAIL | {"length": 30}], "stock": [ALU | {"length": length}]}
    cautions = Estimate(run_quick_job(shop.origin, job)).cautions()
    assert any("very large for inches" in one for one in cautions) == is_told


@pytest.mark.parametrize(
    ("changes", "field"),
    [
        ({"parts": [DOOR | {"width": None}]}, "parts[0].width"),
        ({"parts": [DOOR | {"length": 4}]}, "parts[0].edges"),
        ({"parts": [DOOR | {"material": "Ash"}]}, "parts[0].material"),
        ({"parts": [RAIL | {"edges": ALL_ROUND}]}, "parts[0].edges"),
        ({"parts": [RAIL | {"width": 40}, RAIL | {"width": 60}]}, "parts[1].width"),
        ({"stock": [OAK, ALU, OAK | {"width": None}]}, "stock[2].width"),
        ({"stock": [OAK, ALU, OAK | {"material": "OAK"}]}, "stock[2].length"),
        ({"stock": [OAK, ALU, ALU | {"length": 3000, "cost": None}]}, "stock[2].cost"),
        ({"bands": [{"code": "ABS"}, {"code": "abs"}]}, "bands[1].code"),
        ({"parts": []}, "parts"),
    ],
)
def test_a_fault_names_its_cell(shop, changes, field):
    with pytest.raises(Invalid) as refusal:
        run_quick_job(shop.origin, JOB | changes)
    assert [fault.field for fault in refusal.value.faults] == [field]
    assert not QuickJob.objects.exists()


def test_the_usual_rows_come_from_the_ledger_then_from_earlier_jobs_then_from_the_trade(shop):
    assert usual_settings() == {"unit": "mm", "kerf": Decimal("3.2"), "trim": 10}
    shop.sheets()
    solved(shop)
    parts = [{"material": name, "length": 700, "width": 300} for name in ("BOARD", "oak", "Walnut 19", "MDF", "listed")]
    rows = missing_stock([*parts, {"length": 7000}], ["Listed"], "mm")
    assert [(row["material"], row["length"], row.get("cost"), row.get("grain")) for row in rows] == [
        ("BOARD", 2000, 100, False),
        ("oak", 2800, Decimal("95.5"), True),
        ("Walnut 19", 2800, None, True),
        ("MDF", 2800, None, False),
        ("Bar", 12000, None, None),
    ]
    edges = {"L1": "abs", "L2": "PVC 0,8 mm x 23 mm", "W1": "White 22mm", "W2": "W2"}
    assert [row.get("thickness") for row in missing_bands([{"edges": edges}], [], "mm")] == [
        2,
        Decimal("0.8"),
        None,
        None,
    ]
    assert usual_settings()["kerf"] == 3


def test_the_order_gets_what_is_missing_and_can_be_planned_and_approved(shop):
    job = solved(shop, stock=[OAK, ALU | {"quantity": 5}])
    assert len(order_quick_job(shop.origin, job.id, ORDER).made) == 7
    assert {one.code: one.materials for one in Machine.objects.all()} == {"Panel saw": ["Oak"], "Bar saw": ["Alu"]}
    assert [(one.sku, one.buy_as_needed, one.on_hand) for one in StockItem.objects.order_by("pk")] == [
        ("Alu 6000", False, 5),
        ("Oak 2800x2070", True, 0),
    ]
    assert OrderPart.objects.values_list("length", "width").get(name="Door") == (712, 392)
    for plan in shop.plans():
        assert (plan.status, plan.shortages) == ("proposed", [])
        planning.approve_plan(shop.origin, plan.id)
    assert Order.objects.get().status == "planned"


def test_only_a_new_size_goes_on_the_shelf_and_the_user_is_told_either_way(shop):
    job = run_quick_job(shop.origin, JOB | {"stock": [OAK, ALU | {"quantity": 2}]})
    assert pieces_to_receive(Content(job.content)) == ["2 pieces of Alu, 6000 mm"]
    order_quick_job(shop.origin, job.id, ORDER)
    job = run_quick_job(shop.origin, JOB | {"stock": [OAK, ALU | {"quantity": 5}]})
    assert pieces_to_receive(Content(job.content)) == []
    (caution,) = order_quick_job(shop.origin, job.id, ORDER | {"key": "K-2"}).cautions
    assert "5 pieces of Alu 6000, but the books have 2 on hand" in caution
    assert StockItem.objects.get(material="Alu").on_hand == 2


def test_a_second_order_reuses_the_records_in_their_own_units_and_shares_the_saw(shop):
    order_quick_job(shop.origin, solved(shop).id, ORDER)
    inventory.save_material(shop.origin, "Ply", {"kind": "sheets", "unit": "in", "grain": True})
    shop.stock("ply-4x8", 3, material="Ply", length=96, width=48, cost=50)
    ply = {"material": "PLY", "length": "2438.4", "width": "1219.2"}
    parts = [DOOR | {"material": "oak"}, {"material": "ply", "length": 254, "width": 127, "quantity": 1}]
    job = solved(shop, parts=parts, stock=[OAK | {"cost": 1}, ply])
    assert order_quick_job(shop.origin, job.id, ORDER | {"key": "K-2"}).made == []
    assert Machine.objects.get(pk="Panel saw").materials == ["Oak", "Ply"]
    assert StockItem.objects.get(material="Oak").cost == Decimal("95.5")
    assert OrderPart.objects.values_list("length", "width", "rotate").get(material="Ply") == (10, 5, True)


@pytest.mark.parametrize("obstacle", ["band", "material", "key"])
def test_an_order_that_is_refused_makes_nothing(shop, obstacle):
    shop.bars()
    if obstacle == "band":
        planning.save_band(shop.origin, "ABS", {"unit": "mm", "thickness": 1})
    elif obstacle == "material":
        inventory.save_material(shop.origin, "Alu", {"kind": "sheets", "unit": "mm"})
    else:
        shop.order("K-1", (100, 1))
    job, events = solved(shop), shop.events()
    with pytest.raises((Conflict, Invalid), match=r"other sizes|comes in sheets|already"):
        order_quick_job(shop.origin, job.id, ORDER)
    assert (shop.events(), QuickJob.objects.get().order) == (events, None)


def test_two_clicks_make_one_order_and_only_a_changed_job_makes_another(live_shop):
    job = solved(live_shop)
    both = at_once(*(lambda key=key: order_quick_job(live_shop.origin, job.id, ORDER | {"key": key}) for key in "AB"))
    assert sorted(one.is_new for one in both) == [False, True] and both[0].key == both[1].key
    solved(live_shop, job.id, cut_cost=1)
    assert not order_quick_job(live_shop.origin, job.id, ORDER).is_new
    solved(live_shop, job.id, parts=[RAIL])
    assert order_quick_job(live_shop.origin, job.id, ORDER).is_new
    assert (Order.objects.count(), Material.objects.count(), Band.objects.count()) == (2, 2, 1)


def test_a_job_survives_backup_and_restore(live_shop, tmp_path):
    job = solved(live_shop)
    write_backup(tmp_path / "shop.zip")
    searching.delete_quick_job(job.id)
    restore_backup(tmp_path / "shop.zip", overwrite=True)
    restored = QuickJob.objects.get()
    assert (restored.name, restored.solutions, Estimate(restored).price) == ("Kitchen", job.solutions, job.price)
    assert solved(live_shop).id > job.id
