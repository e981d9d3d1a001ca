"""A large replan commits step by step, so others write in between, and its worker may die at any of them."""

from itertools import count

import pytest
from django.db import OperationalError, connection
from django.db.models import Q

from eventlog import log, replay
from eventlog.models import Event
from optimizer import jobs, running
from optimizer.models import Job
from planning import commands
from planning.commands import replan_opening, replans
from planning.commands.replan_course import OPENING
from planning.models import Plan, Replan
from planning.proposals.staleness import stale_causes
from tests.support.processes import at_once

MATERIALS = ["alu", "brass", "steel"]


@pytest.fixture(autouse=True)
def every_replan_is_large(monkeypatch):
    monkeypatch.setattr(replans, "MOST_MATERIALS", 0)
    monkeypatch.setattr(log, "HOLD_SECONDS", 0)
    monkeypatch.setattr(log, "PAUSE_SECONDS", 0)


def three_materials(shop):
    for code in MATERIALS:
        shop.bars(material=code)
        shop.order(code, (1000, 3), material=code)
    shop.machine(materials=MATERIALS)
    commands.save_policy(shop.origin, {"time_limit": 0.2})


def before_asking_for(monkeypatch, material, action):
    """The action comes after the snapshot, and between two holds of the lock."""
    in_short_holds = log.in_short_holds

    def interrupted(origin, items, write):
        if items != MATERIALS:
            return in_short_holds(origin, items, write)
        place = MATERIALS.index(material)
        in_short_holds(origin, items[:place], write)
        action()
        return in_short_holds(origin, items[place:], write)

    monkeypatch.setattr(replan_opening, "in_short_holds", interrupted)


def proposed(report):
    return [entry["material"] for entry in report["proposed"]]


def test_others_write_meanwhile_and_a_plan_is_asked_for_what_is_wanted_by_then(live_shop, monkeypatch):
    def change_orders():
        live_shop.order("brass", (1000, 2), material="brass")
        commands.cancel_order(live_shop.origin, "steel")

    def from_another_connection():
        assert not connection.in_atomic_block
        assert at_once(change_orders) == [None]

    three_materials(live_shop)
    before_asking_for(monkeypatch, "brass", from_another_connection)
    report = live_shop.replan().report
    assert (proposed(report), report["failed"]) == (["alu", "brass"], [])
    assert [plan.problem["parts"][0]["quantity"] for plan in Plan.objects.order_by("pk")] == [3, 2]
    assert stale_causes(Plan.objects.all(), thorough=True) == {1: None, 2: None}
    assert replay.verify() == []


def test_plans_that_are_searched_early_wait_for_the_rest_of_their_batch(shop, monkeypatch):
    three_materials(shop)
    before_asking_for(monkeypatch, "steel", running.run_waiting)
    assert proposed(shop.replan().report) == MATERIALS
    assert len(Job.objects.get(purpose="timing").context["searches"]) == 3


def test_the_feed_gets_one_start_with_every_step_as_for_a_small_replan(shop):
    three_materials(shop)
    shop.replan()
    events = list(Event.objects.filter(stream="replan/1").order_by("position"))
    assert [event.type for event in events] == ["replan.requested", "replan.started", "replan.finished"]
    assert [(step["material"], step["plan"]) for step in events[1].data["steps"]] == [*zip(MATERIALS, count(1))]


def test_two_replans_at_once_ask_for_each_plan_once(shop):
    three_materials(shop)
    commands.start_replan(shop.origin)
    assert shop.replan().report["unchanged"] == [1, 2, 3]
    assert Plan.objects.count() == 3


def test_an_opening_that_is_given_up_is_reported_with_the_plans_that_it_got_to(shop, monkeypatch):
    three_materials(shop)
    before_asking_for(monkeypatch, "steel", lambda: 1 / 0)
    report = shop.replan().report
    assert proposed(report) == ["alu", "brass"]
    assert ["ZeroDivisionError" in failure["error"] for failure in report["failed"]] == [True]


def test_a_replan_ends_although_its_job_is_lost(shop):
    three_materials(shop)
    commands.start_replan(shop.origin)
    Job.objects.filter(purpose=OPENING).delete()
    replans.finish_replans()
    types = Event.objects.filter(stream="replan/1").order_by("position").values_list("type", flat=True)
    assert list(types) == ["replan.requested", "replan.started", "replan.finished"]
    assert (Replan.objects.get().status, proposed(shop.replan().report)) == ("done", MATERIALS)


def test_a_worker_that_dies_after_every_commit_leaves_the_same_night(shop, clock, monkeypatch):
    """A stale proposal, a replacement that saves a bar, and plain plans. Each try gets one commit further."""
    shop.bars(setup_cost=5, cycle_minutes=10, shifts=[{"days": ["thu"], "start": "08:00", "end": "16:00"}])
    commands.save_policy(shop.origin, {"time_limit": 0.2})
    shop.order("old", (3500, 1))
    shop.approved()
    shop.order("gone", (700, 1))
    stale = shop.plan()
    commands.cancel_order(shop.origin, "gone")
    shop.order("new", (2500, 1))
    shop.sheets()
    shop.order("panel", (500, 500, 1))
    replan, lock, deaths = commands.start_replan(shop.origin), log._lock, count()

    def die_once_more_is_stored():
        if shop.events() > stored:
            raise OperationalError
        return lock()

    monkeypatch.setattr(log, "_lock", die_once_more_is_stored)
    while Job.objects.filter(reported=False).exists():
        stored = shop.events()
        try:
            running.run_next(Q())
            jobs.sweep()
        except OperationalError:
            next(deaths)
            Job.objects.filter(status="running").update(status="queued")
    replan.refresh_from_db()
    report = replan.report
    assert next(deaths) >= 5
    assert (proposed(report), report["superseded"], report["failed"]) == (["board", "steel"], [stale.id], [])
    assert [entry["saving"] for entry in report["replacements"]] == [65]
    assert (replan.plans.count(), Event.objects.filter(type="replan.finished").count()) == (3, 1)
    assert replay.verify() == []
