from decimal import Decimal

import pytest

from eventlog.errors import Conflict, Invalid
from inventory import commands as inventory
from optimizer import running
from optimizer.core import verify
from optimizer.models import Job
from planning import commands
from planning.commands.outcomes import fail_plans_without_job
from planning.models import Plan
from planning.queries.plans import documents_of, progress_of


def test_a_proposal_is_verified_and_reserves_nothing(shop):
    shop.bars(on_hand=3, kerf=4, trim=10)
    shop.order("A", (1990, 6))
    plan = shop.plan()
    assert (plan.status, plan.machine_id, plan.cost) == ("proposed", "saw", 120)
    assert verify(*documents_of(plan)) == []
    assert shop.level() == (3, 0)
    assert shop.progress("A") == ("open", 6, 0, 0)


def test_there_is_one_plan_for_each_material_with_open_demand(shop):
    shop.bars()
    shop.sheets()
    assert shop.plans() == []
    shop.order("A", (1000, 1), (500, 500, 1))
    assert [plan.material_id for plan in shop.plans()] == ["board", "steel"]
    assert [plan.material_id for plan in shop.plans(materials=["steel"])] == ["steel"]


def test_a_request_can_be_limited_to_orders_or_dates(shop):
    shop.bars()
    shop.order("early", (1000, 1), due="2030-01-10")
    shop.order("late", (2000, 1), due="2030-01-20")
    for limit, part in (({"orders": ["late"]}, "2000"), ({"due_before": "2030-01-20"}, "1000")):
        assert [entry["id"] for entry in shop.plan(**limit).problem["parts"]] == [part]
    with pytest.raises(Invalid) as refusal:
        shop.plans(orders=["early", "none"], machine="laser", algorithm="magic")
    assert [fault.field for fault in refusal.value.faults] == ["orders[1]", "algorithm", "machine"]


def test_equal_parts_merge_and_go_back_by_due_date(shop):
    shop.bars()
    shop.order("late", (2000, 3), (6000, 1), due="2030-02-01")
    shop.order("early", (2000, 2), due="2030-01-10")
    plan = shop.plan()
    assert {part["id"]: part["quantity"] for part in plan.problem["parts"]} == {"2000": 5, "6000": 1}
    first = plan.chosen.allocations[0]
    assert (first["pattern"], first["order"], first["quantity"]) == (0, "early", 2)
    assert sum(one["quantity"] for one in plan.chosen.allocations) == 6


def test_parts_merge_when_turned_but_not_across_the_grain(shop):
    shop.sheets()
    fixed = {"material": "board", "length": 600, "width": 400, "quantity": 1, "rotate": False}
    shop.order("A", (600, 400, 1), (400, 600, 2), fixed)
    assert {part["id"]: part["quantity"] for part in shop.plan().problem["parts"]} == {"600x400": 3, "600x400-grain": 1}


def test_a_machine_in_another_unit_makes_the_problem_exact_in_mm(shop):
    inventory.save_material(shop.origin, "pine", {"kind": "bars", "unit": "in"})
    shop.stock("pine-96", 5, material="pine", length=96, cost=9)
    shop.machine(materials=["pine"], unit="cm", kerf="0.32")
    shop.order("A", ("31.9375", 2), material="pine")
    problem = shop.plan().problem
    assert (problem["unit"], problem["kerf"]) == ("mm", Decimal("3.2"))
    assert (problem["stock"][0]["length"], problem["parts"][0]["length"]) == (Decimal("2438.4"), Decimal("811.2125"))


def test_without_a_machine_the_plan_fails_and_holds_up_no_other(shop):
    shop.bars()
    shop.sheets()
    commands.retire_machine(shop.origin, "panel-saw")
    shop.order("A", (1000, 1), (500, 500, 2))
    board, steel = shop.plans()
    assert (board.status, board.error, steel.status) == ("failed", "No machine cuts board", "proposed")
    assert [(short["order"], short["line"], short["quantity"]) for short in board.shortages] == [("A", "2", 2)]


def test_without_stock_the_plan_fails_and_says_what_to_buy(shop):
    shop.bars(on_hand=0)
    shop.order("A", (3000, 5))
    plan = shop.plan()
    assert plan.status == "failed"
    assert "stock ran out" in plan.error
    assert plan.to_buy == [{"sku": "steel-6000", "quantity": 3, "needed": "2030-01-31"}]


def test_scarce_stock_goes_to_the_earliest_due_dates_even_through_merged_parts(shop):
    shop.bars(on_hand=2)
    shop.order("first", (6000, 1), due="2030-01-10")
    shop.order("second", (5000, 1), due="2030-01-11")
    shop.order("third", (6000, 3), due="2030-01-12")
    plan = shop.plan()
    assert plan.status == "proposed"
    assert [(short["order"], short["quantity"]) for short in plan.shortages] == [("third", 3)]
    assert plan.to_buy == [{"sku": "steel-6000", "quantity": 3, "needed": "2030-01-12"}]
    assert verify(*documents_of(plan)) == []
    commands.approve_plan(shop.origin, plan.id)
    assert [shop.progress(key)[0] for key in ("first", "second", "third")] == ["planned", "planned", "open"]


def test_a_part_that_fits_no_stock_blocks_nothing_else(shop):
    shop.bars()
    shop.order("A", (6100, 1), (1000, 2))
    plan = shop.plan()
    (short,) = plan.shortages
    assert (plan.status, short["line"], plan.to_buy) == ("proposed", "1", [])
    assert "100 mm too long" in short["reason"]


def test_a_solver_error_ends_the_plan_with_its_cause(shop, monkeypatch):
    shop.bars()
    shop.order("A", (1000, 1))
    monkeypatch.setattr("optimizer.core.solve", lambda *arguments, **options: 1 / 0)
    plan = shop.plan()
    assert (plan.status, plan.error) == ("failed", "The solver failed: ZeroDivisionError: division by zero")


def test_a_bad_problem_ends_the_plan_with_its_cause(shop):
    shop.bars()
    shop.order("A", ("0.001", 1_000_000))
    plan = shop.plan()
    assert plan.status == "failed"
    assert "check the units" in plan.error


def test_a_plan_whose_job_is_lost_fails(shop):
    shop.bars()
    shop.order("A", (1000, 1))
    commands.request_plans(shop.origin)
    fail_plans_without_job()
    assert Plan.objects.get().status == "solving"
    Job.objects.all().delete()
    fail_plans_without_job()
    assert Plan.objects.get().status == "failed"


def test_cancelling_a_solving_plan_cancels_its_job(shop):
    shop.bars()
    shop.order("A", (1000, 1))
    (plan,) = commands.request_plans(shop.origin)
    assert progress_of([plan])[plan.id]["status"] == "queued"
    assert commands.cancel_plan(shop.origin, plan.id).status == "cancelled"
    assert running.run_waiting() == 0


def test_a_rejected_plan_moves_nothing_and_cannot_be_approved(shop):
    shop.bars()
    shop.order("A", (1000, 1))
    plan = commands.reject_plan(shop.origin, shop.plan().id, {"reason": "wait for Friday"})
    assert (plan.status, plan.reason, plan.decided_by) == ("rejected", "wait for Friday", "user:test")
    with pytest.raises(Conflict, match="is rejected"):
        commands.approve_plan(shop.origin, plan.id)
    assert shop.level() == (10, 0)


def test_the_default_machine_fits_the_parts_and_is_free_soonest(shop):
    shop.bars(cycle_minutes=60)
    shop.machine("wide-trim", trim=100)
    shop.order("A", (6000, 2))
    assert shop.approved().machine_id == "saw"
    shop.order("B", (1000, 1))
    assert shop.plan().machine_id == "wide-trim"
    shop.order("B", (5900, 1))
    assert shop.plan().machine_id == "saw"


def test_one_request_spreads_its_materials_over_equal_machines(shop):
    shop.bars()
    shop.bars(material="tin")
    for code in ("saw", "saw-2"):
        shop.machine(code, materials=["steel", "tin"], cycle_minutes=5)
    shop.order("A", (1000, 9))
    shop.order("B", (1000, 9), material="tin")
    assert {plan.machine_id for plan in shop.plans()} == {"saw", "saw-2"}


def test_stock_without_a_price_is_not_squandered(shop):
    shop.bars(on_hand=20)
    shop.stock("steel-6000", material="steel", length=6000, cost=0)
    shop.order("A", (1000, 13))
    plan = shop.plan()
    assert (plan.chosen.stock_used, plan.cost) == ({"steel-6000": 3}, 0)
    assert verify(*documents_of(plan)) == []
