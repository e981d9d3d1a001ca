from datetime import datetime
from zoneinfo import ZoneInfo

import pytest

from eventlog.errors import Conflict
from inventory import commands as inventory
from optimizer import core, running
from planning import commands
from planning.models import Plan, Replan
from planning.proposals import drafts, nightly
from planning.queries.orders import short_orders
from tests.support.processes import at_once, background, wait_for


def statuses():
    return list(Plan.objects.order_by("pk").values_list("status", flat=True))


def set_policy(shop, **settings):
    commands.save_policy(shop.origin, settings)


@pytest.fixture
def bars(shop, clock):
    shop.bars()
    set_policy(shop, time_limit=1)


@pytest.fixture
def mergeable(shop, clock):
    """An approved half-empty bar on Thursday, and a new order for the other half. Merging saves a bar and a setup."""
    shop.bars(setup_cost=5, cycle_minutes=10, shifts=[{"days": ["thu"], "start": "08:00", "end": "16:00"}])
    set_policy(shop, time_limit=1)
    shop.order("old", (3500, 1))
    shop.approved()
    shop.order("new", (2500, 1))


def test_with_nothing_changed_there_is_no_new_proposal(shop, bars):
    shop.order("A", (1000, 3))
    assert shop.replan().report["proposed"] == [{"plan": 1, "material": "steel", "cost": 60}]
    report = shop.replan().report
    assert (report["proposed"], report["unchanged"], statuses()) == ([], [1], ["proposed"])
    commands.reject_plan(shop.origin, 1)
    shop.replan()
    assert statuses() == ["rejected"]


def test_another_machine_becoming_free_is_no_change(shop, bars):
    shop.order("A", (1000, 3))
    shop.replan()
    shop.machine("a-new-saw")
    shop.replan()
    assert statuses() == ["proposed"]


def test_a_new_order_gives_a_warm_started_plan_in_place_of_last_nights(shop, bars, monkeypatch):
    shop.order("A", (1000, 3))
    shop.replan()
    shop.order("B", (2000, 1))
    starts, solve = [], core.solve
    monkeypatch.setattr(
        core, "solve", lambda problem, **options: starts.append(options["warm_start"]) or solve(problem, **options)
    )
    assert shop.replan().report["superseded"] == [1]
    assert statuses() == ["superseded", "proposed"]
    assert [start.parts_cut for start in starts] == [{"1000": 3}]


def test_a_planners_own_proposal_is_superseded_only_when_it_is_stale(shop, bars):
    shop.order("A", (1000, 3))
    shop.plan()
    shop.order("B", (2000, 1))
    shop.replan()
    assert statuses() == ["proposed", "proposed"]
    commands.cancel_order(shop.origin, "A")
    shop.replan()
    assert statuses() == ["superseded", "superseded", "proposed"]
    assert "no longer wanted" in Plan.objects.get(pk=1).reason


def test_orders_beyond_the_horizon_wait(shop, bars):
    set_policy(shop, horizon_days=7)
    shop.order("near", (1000, 1), due="2030-01-14")
    shop.order("far", (2000, 1), due="2030-01-15")
    shop.replan()
    assert [one["order"] for one in Plan.objects.get().chosen.allocations] == ["near"]


def test_the_report_says_what_is_late_and_short_every_night(shop, bars):
    inventory.count_stock(shop.origin, "steel-6000", {"counted": 0})
    shop.order("A", (6000, 2), due="2030-01-06")
    for _ in range(2):
        report = shop.replan().report
        assert report["late"] == [{"order": "A", "due": "2030-01-06", "ends_at": None}]
        assert [(short["order"], short["quantity"]) for short in report["short"]] == [("A", 2)]
        assert report["to_buy"] == [{"sku": "steel-6000", "quantity": 2, "needed": "2030-01-06"}]
    assert statuses() == ["failed"]
    assert [(short["order"], short["quantity"]) for short in short_orders()] == [("A", 2)]


@pytest.mark.parametrize(("module", "step"), [(drafts, "draft"), (core, "solve")])
def test_one_materials_failure_stops_no_other(shop, bars, monkeypatch, module, step):
    shop.sheets()
    shop.order("A", (1000, 1), (500, 500, 1))
    real = getattr(module, step)
    monkeypatch.setattr(
        module, step, lambda it, *more, **options: 1 / 0 if it.kind == "sheets" else real(it, *more, **options)
    )
    report = shop.replan().report
    assert [entry["material"] for entry in report["proposed"]] == ["steel"]
    assert [(entry["material"], "ZeroDivisionError" in entry["error"]) for entry in report["failed"]] == [
        ("board", True)
    ]


def test_a_replacement_is_proposed_once_and_swaps_the_plans(shop, mergeable):
    report = shop.replan().report
    assert report["replacements"] == [{"plan": 3, "material": "steel", "cost": 65, "replaces": [1], "saving": 65}]
    assert (shop.replan().report["replacements"], statuses()) == ([], ["approved", "proposed", "proposed"])
    commands.approve_plan(shop.origin, 3)
    assert statuses() == ["superseded", "proposed", "approved"]
    assert [setup.status for setup in shop.setups()] == ["cancelled", "scheduled"]
    assert (shop.level(), shop.progress("old"), shop.progress("new")) == ((9, 1), *[("planned", 0, 1, 0)] * 2)
    shop.replan()
    assert statuses() == ["superseded", "superseded", "approved"]


def test_a_replacement_may_use_the_stock_of_the_setups_it_replaces(shop, mergeable):
    inventory.count_stock(shop.origin, "steel-6000", {"counted": 1})
    (replacement,) = shop.replan().report["replacements"]
    commands.approve_plan(shop.origin, replacement["plan"])
    assert (shop.level(), shop.progress("new")[0]) == ((0, 1), "planned")


def test_a_replacement_must_save_more_than_the_threshold(shop, mergeable):
    set_policy(shop, min_saving=65)
    assert shop.replan().report["replacements"] == []
    set_policy(shop, min_saving="64.99")
    assert shop.replan().report["saving"] == 65


@pytest.mark.parametrize("settings", [{"frozen_hours": 72}, {"decision_hours": 48}])
def test_setups_that_are_frozen_or_about_to_be_are_not_replaced(shop, mergeable, settings):
    set_policy(shop, **settings)
    assert shop.replan().report["replacements"] == []


@pytest.mark.parametrize("how", ["frozen", "started"])
def test_a_replacement_is_refused_once_a_setup_has_been_frozen(shop, mergeable, clock, how):
    shop.replan()
    if how == "frozen":
        clock.advance(hours=49)
    else:
        commands.start_setup(shop.origin, 1)
    with pytest.raises(Conflict, match=f"Setup 1, which this plan replaces, is now {how}"):
        commands.approve_plan(shop.origin, 3)


def test_a_replacement_that_was_overtaken_while_solving_is_not_proposed(shop, mergeable):
    commands.start_replan(shop.origin)
    commands.start_setup(shop.origin, 1)
    running.run_waiting()
    assert (Replan.objects.get().status, statuses()) == ("done", ["approved", "proposed"])


def test_setups_of_a_cancelled_order_are_reported_or_replaced(shop, mergeable):
    shop.order("new", (6000, 3))
    shop.approved()
    commands.cancel_order(shop.origin, "new")
    report = shop.replan().report
    assert (report["setups_without_order"], report["saving"]) == ([2], 185)


def test_the_rule_approves_the_cheaper_way_within_its_limit(shop, mergeable):
    set_policy(shop, auto_approve=True, auto_approve_max_cost=64)
    assert shop.replan().report["approved"] == []
    set_policy(shop, auto_approve_max_cost=65)
    assert shop.replan().report["approved"] == [3]
    assert statuses() == ["superseded", "superseded", "approved"]
    assert Plan.objects.get(pk=3).decided_by == "system:replan"


def test_the_rule_leaves_a_short_plan_to_a_person(shop, bars):
    set_policy(shop, auto_approve=True)
    shop.order("A", (6000, 11))
    shop.replan()
    assert statuses() == ["proposed"]


def test_a_new_installation_has_missed_no_night_and_several_missed_nights_give_one_replan(shop, clock):
    assert nightly.tick() is None
    clock.advance(hours=17, minutes=59)
    assert nightly.tick() is None
    clock.advance(minutes=1)
    assert nightly.tick().trigger == "nightly"
    clock.advance(days=3, hours=5)
    assert [bool(nightly.tick()) for _ in range(3)] == [True, False, False]


def test_the_nights_go_on_after_a_clock_that_was_far_ahead_is_set_right(shop, clock):
    nightly.tick()
    clock.advance(days=11)
    assert nightly.tick()
    clock.advance(days=-11)
    assert nightly.tick() is None
    for _ in range(2):
        clock.advance(days=1)
        assert [bool(nightly.tick()) for _ in range(2)] == [True, False]


def test_the_time_can_be_changed_or_switched_off(shop, clock):
    nightly.tick()
    set_policy(shop, replan_at="09:00")
    assert nightly.tick() is None
    clock.advance(hours=1)
    assert nightly.tick()
    set_policy(shop, replan_at="off")
    clock.advance(days=2)
    assert nightly.tick() is None


@pytest.mark.parametrize("eve", ["2030-03-30 12:00", "2030-10-26 12:00"])
def test_the_night_of_a_clock_change_has_one_replan(shop, clock, eve):
    clock.now = datetime.fromisoformat(eve).replace(tzinfo=ZoneInfo("Europe/Berlin")).astimezone(ZoneInfo("UTC"))
    set_policy(shop, replan_at="02:30")
    for _ in range(24 * 4):
        nightly.tick()
        clock.advance(minutes=15)
    assert Replan.objects.count() == 1


def test_two_schedulers_start_one_replan(live_shop, clock):
    at_once(nightly.tick, nightly.tick)
    clock.advance(days=1)
    assert sorted(type(result).__name__ for result in at_once(*[nightly.tick] * 4)) == [*["NoneType"] * 3, "Replan"]


def test_a_real_scheduler_makes_up_a_missed_night(live_shop, database_env, worker, clock):
    clock.now = clock.now.replace(year=2020)
    live_shop.bars()
    live_shop.order("A", (1000, 1))
    nightly.tick()
    with background("scheduler", env=database_env):
        replan = wait_for(Replan.objects.filter(status="done").first)
    assert (replan.trigger, statuses()) == ("nightly", ["proposed"])


def test_a_published_method_that_found_nothing_does_not_stand_for_the_nights_plan(shop, bars, monkeypatch):
    shop.order("A", (1000, 3))
    with monkeypatch.context() as patch:
        patch.setattr(core, "solve", lambda *_, **options: core.Solution(status="unknown"))
        assert shop.plan(algorithm="enumerate").shortages
    shop.replan()
    assert statuses() == ["failed", "proposed"]


def test_a_part_stays_short_until_a_plan_tries_it_again(shop, bars):
    shop.order("A", (6000, 11))
    shop.replan()
    shop.order("rush", (1000, 1))
    shop.plan(orders=["rush"])
    shop.plan(algorithm="penalty-ga")
    assert [(short["order"], short["quantity"]) for short in short_orders()] == [("A", 1)]
    inventory.receive_stock(shop.origin, "steel-6000", {"quantity": 1})
    shop.plan(orders=["A"])
    assert short_orders() == []


def test_a_part_beyond_the_horizon_stays_short_through_a_replan(shop, bars):
    shop.order("summer", (7000, 9), due="2030-06-30")
    shop.plan()
    shop.order("soon", (1000, 1), due="2030-01-10")
    set_policy(shop, horizon_days=14)
    shop.replan()
    assert [(short["order"], short["quantity"]) for short in short_orders()] == [("summer", 9)]


def test_missing_stock_does_not_count_as_a_saving(shop, mergeable):
    shop.order("later", (6000, 1), due="2030-02-28")
    shop.approved(orders=["later"])
    shop.stock("steel-3500", 1, material="steel", length=3500, cost=60)
    inventory.count_stock(shop.origin, "steel-6000", {"counted": 1})
    shop.order("new", (6000, 1), due="2030-03-31")
    report = shop.replan().report
    assert (report["saving"], report["to_buy"]) == (0, [{"sku": "steel-6000", "quantity": 2, "needed": "2030-02-28"}])
