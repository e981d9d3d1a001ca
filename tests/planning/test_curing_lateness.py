"""The replan and time. One saw, open from 08:00 to 16:00 every day, takes 5 minutes a bar. It is Monday 7 January."""

import random
from functools import partial

import pytest

from eventlog import replay
from eventlog.errors import Conflict
from inventory import commands as inventory
from optimizer import core
from planning import commands
from planning.models import Moves, Plan, Setup
from planning.queries.orders import late_orders, short_orders
from planning.schedule.shifts import DAYS
from tests.support.saw import SAW, approve_bars, slots


@pytest.fixture(autouse=True)
def saw(shop, clock, monkeypatch):
    monkeypatch.setattr(core, "solve", partial(core.solve, iteration_limit=20))
    shop.bars(on_hand=1000, **SAW, setup_cost=10)
    set_policy(shop, time_limit="0.2")
    yield
    assert replay.verify() == []


def set_policy(shop, **settings):
    commands.save_policy(shop.origin, settings)


def late():
    return [one["order"] for one in late_orders()]


def short():
    return [(one["order"], one["quantity"]) for one in short_orders()]


def approve_moves(shop, report):
    (moves,) = report["moves"]
    commands.approve_moves(shop.origin, moves["id"])
    return [step["text"] for step in moves["steps"]]


def test_a_replacement_that_saves_a_setup_never_makes_an_order_late(shop):
    set_policy(shop, frozen_hours=0, auto_approve=True)
    shop.machine(**SAW, setup_cost=10, closed=["2030-01-07"])
    for key, length, bars, due in (("A", 6000, 60, "01-08"), ("B", 5000, 60, "01-10"), ("C", 4000, 60, "01-11")):
        shop.order(key, (length, bars), due=f"2030-{due}")
        shop.approved()
    shop.order("far", (6000, 250), (5000, 250), due="2030-04-07")
    shop.approved()
    shop.replan()
    assert late() == []


def test_a_replacement_is_withdrawn_once_it_would_add_lateness(shop):
    set_policy(shop, frozen_hours=0)
    shop.machine(**SAW, setup_cost=10, closed=["2030-01-07"])
    for key, length, bars, due in (("A", 6000, 10, "01-08"), ("B", 5000, 90, "01-10"), ("far", 6000, 150, "04-07")):
        shop.order(key, (length, bars), due=f"2030-{due}")
        shop.approved()
    (replacement,) = shop.replan().report["replacements"]
    assert replacement["saving"] == 10
    commands.add_downtime(shop.origin, "saw", {"start": "2030-01-09T00:00", "end": "2030-01-10T00:00"})
    set_policy(shop, auto_approve=True)
    assert replacement["plan"] in shop.replan().report["superseded"]
    assert late() == []


def test_a_replacement_that_cures_lateness_is_proposed_at_a_cost_and_left_to_a_planner(shop):
    set_policy(shop, frozen_hours=0, auto_approve=True)
    shop.machine(**SAW, setup_cost=10, closed=["2030-01-07"])
    shop.order("A", (3000, 100), due="2030-01-20")
    shop.order("far", (2900, 100), due="2030-04-07")
    shop.order("other", (100, 100), due="2030-04-07")
    assert [setup.count for setup in shop.setups(shop.approved())] == [100]
    shop.order("A", (3000, 100), due="2030-01-08")
    report = shop.replan().report
    (replacement,) = report["replacements"]
    assert (late(), replacement["cures"], replacement["saving"] < 0, report["approved"]) == (["A"], ["A"], True, [])
    commands.approve_plan(shop.origin, replacement["plan"])
    assert late() == []


@pytest.mark.parametrize("how", ["retired", "closed", "down"])
def test_stranded_work_is_reported_and_offered_the_idle_saw(shop, how):
    for key in "AB":
        approve_bars(shop, key, 24, due="2030-01-09")
    commands.complete_setup(shop.origin, 1, {"count": 4})
    shop.machine("idle", **SAW, setup_cost=10)
    if how == "retired":
        commands.retire_machine(shop.origin, "saw")
    elif how == "closed":
        shop.machine(**SAW, setup_cost=10, closed=[f"2030-01-{day:02}" for day in range(7, 21)])
    else:
        commands.add_downtime(shop.origin, "saw", {"start": "2030-01-07T08:00", "end": "2030-01-21T00:00"})
    report = shop.replan().report
    assert (report["stranded"], [one["order"] for one in report["late"]]) == ([1, 2], ["A", "B"])
    approve_moves(shop, report)
    assert (late(), {setup.machine_id for setup in shop.setups() if setup.count_left}) == ([], {"idle"})


def test_work_on_a_retired_saw_is_planned_anew_for_one_that_cannot_cut_its_patterns(shop):
    shop.order("A", (3000, 4), due="2030-01-09")
    shop.approved()
    shop.machine("coarse", **SAW, kerf=5)
    commands.retire_machine(shop.origin, "saw")
    report = shop.replan().report
    assert report["moves"] == []
    commands.approve_plan(shop.origin, report["replacements"][0]["plan"])
    assert late() == []


def test_the_report_names_setups_past_their_slot_until_they_are_reported(shop, clock):
    for key in "ABC":
        approve_bars(shop, key, 48)
    clock.advance(hours=18)
    assert shop.replan().report["unreported"] == [1, 2]
    assert slots()[0] == (1, "08 08:00", "08 12:00")
    commands.complete_setup(shop.origin, 1, {"at": "2030-01-07T12:00"})
    commands.complete_setup(shop.origin, 2, {"at": "2030-01-07T16:00"})
    assert shop.replan().report["unreported"] == []


@pytest.fixture
def rush(shop, clock):
    """600 bars for April have been running for two hours, when 5 bars are wanted by tomorrow."""
    approve_bars(shop, "far", 600, due="2030-04-07")
    commands.start_setup(shop.origin, 1)
    clock.advance(hours=2)
    shop.order("rush", (5000, 5), due="2030-01-08")


@pytest.mark.parametrize("plan_first", [False, True])
def test_a_long_run_is_split_for_a_rush_job(shop, rush, plan_first):
    report = shop.replan().report
    assert shop.replan().report["moves"] == report["moves"]
    if plan_first:
        commands.approve_plan(shop.origin, 2)
    assert approve_moves(shop, report) == [
        "Split the last 494 pieces off setup 1.",
        "Put the setup of plan 2 on saw, ahead of the rest of setup 1.",
    ]
    assert (late(), shop.progress("rush")[0], report["moves"][0]["cost"]) == ([], "planned", 10)
    assert shop.replan().report["moves"] == []


def test_moves_that_no_longer_fit_are_refused_whole_and_rejected_ones_do_not_return(shop, rush):
    shop.replan()
    commands.complete_setup(shop.origin, 1, {"count": 200})
    with pytest.raises(Conflict, match="Setup 1 has only 400 pieces left"):
        commands.approve_moves(shop.origin, 1)
    assert Plan.objects.get(pk=2).status == "proposed"
    commands.reject_moves(shop.origin, shop.replan().report["moves"][0]["id"])
    assert shop.replan().report["moves"] == []
    assert list(Moves.objects.order_by("pk").values_list("status", flat=True)) == ["superseded", "rejected"]


def test_a_far_order_lends_its_stock_to_a_rush_job(shop, rush):
    inventory.count_stock(shop.origin, "steel-6000", {"counted": 600})
    set_policy(shop, auto_approve=True)
    report = shop.replan().report
    (loan,) = report["replacements"]
    assert (loan["borrows"], loan["cures"], report["approved"]) == ([{"setup": 1, "count": 5}], ["rush"], [])
    assert short() == [("rush", 5)]
    assert shop.replan().report["replacements"] == []
    approve_moves(shop, report)
    assert (late(), shop.progress("rush"), shop.progress("far")) == ([], ("planned", 0, 5, 0), ("open", 5, 595, 0))
    assert [(one["sku"], one["quantity"]) for one in shop.replan().report["to_buy"]] == [("steel-6000", 5)]


def test_a_long_late_run_shares_its_load_with_an_idle_saw(shop):
    approve_bars(shop, "A", 150, due="2030-01-07")
    commands.start_setup(shop.origin, 1)
    shop.machine("idle", cycle_minutes=5, shifts=[{"days": list(DAYS), "start": "08:00", "end": "14:00"}])
    approve_moves(shop, shop.replan().report)
    assert (late(), [(setup.machine_id, setup.count) for setup in shop.setups()]) == ([], [("saw", 96), ("idle", 54)])


@pytest.mark.parametrize(("due", "status"), [("2030-04-07", "approved"), ("2030-01-14", "proposed")])
def test_only_a_near_shortage_blocks_the_rule(shop, due, status):
    set_policy(shop, auto_approve=True)
    shop.order("tomorrow", (6000, 5), due="2030-01-08")
    shop.order("short", (7000, 1), due=due)
    shop.replan()
    assert Plan.objects.get().status == status


def test_a_small_order_leaves_the_setups_alone_that_need_not_change(shop):
    set_policy(shop, frozen_hours=0)
    shop.machine(**SAW, setup_cost=10, closed=["2030-01-07"])
    chance = random.Random(1)
    lengths = chance.sample(range(5500, 6000), 13)
    shop.order("big", *((length, 10) for length in lengths), (3000, 1))
    shop.approved()
    shop.order("small", (1400, 2))
    (replacement,) = shop.replan().report["replacements"]
    assert (Setup.objects.count(), len(replacement["replaces"]), replacement["saving"]) == (14, 1, 70)


def test_the_short_report_has_an_empty_shelf_and_not_another_machines_materials(shop):
    shop.sheets()
    shop.order("A", (3000, 6), (500, 500, 1))
    shop.order("B", (3000, 2), due="2030-02-28")
    failed, plan = shop.plans(machine="saw")
    commands.approve_plan(shop.origin, plan.id)
    assert (failed.status, short()) == ("failed", [])
    inventory.count_stock(shop.origin, "steel-6000", {"counted": 2})
    assert short() == [("A", 2), ("B", 2)]
    inventory.count_stock(shop.origin, "steel-6000", {"counted": 0})
    assert short() == [("A", 6), ("B", 2)]
