"""A revision among dates, machines, siblings and the nightly replan. The saws take 5 minutes a bar, 8 hours a day."""

import random
from collections import Counter
from contextlib import suppress

import pytest

from eventlog import replay
from eventlog.errors import Invalid
from optimizer import running
from optimizer.core import Solution, verify
from planning import commands
from planning.models import Plan
from planning.proposals.staleness import stale_cause
from planning.queries.lateness import late_if_approved
from planning.queries.orders import late_orders
from planning.queries.plans import documents_of
from tests.planning.test_on_time import SAW

pytestmark = pytest.mark.usefixtures("clock")


def revise(shop, plan, **body):
    number = commands.revise_plan(shop.origin, plan.id, {"time_limit": 0.2, **body}).id
    running.run_waiting()
    new = Plan.objects.get(pk=number)
    assert (new.status, new.error, stale_cause(new)) == ("proposed", "", None)
    for way in new.alternatives.all():
        assert verify(*documents_of(new, way)) == []
        assert all(pattern in way.solution["patterns"] for pattern in new.basis.kept)
    return new


def bars(count, *lengths, stock="steel-6000"):
    placements = [{"part": str(length), "x": sum(lengths[:index])} for index, length in enumerate(lengths)]
    return {"stock": stock, "count": count, "placements": placements}


def late(plan):
    return [order.order for order in late_if_approved([plan], every_alternative=False)[plan.id][plan.alternative]]


def test_the_rest_is_cut_anew_for_its_dates_around_the_kept_pattern(shop):
    shop.bars(400, **SAW)
    shop.order("rush", (3000, 100), due="2030-01-07")
    shop.order("far", (2900, 100), (100, 100), (5000, 3), due="2030-04-07")
    new = revise(shop, shop.plan(time_limit=0.3), patterns=[bars(2, 5000)], time_limit=1)
    assert late(new) == []
    assert max(Counter(one["part"] for one in p["placements"])["3000"] for p in new.offer.solution["patterns"]) == 2


@pytest.mark.parametrize("first", ["revision", "sibling", "sibling before the revision"])
def test_a_revision_takes_its_turns_among_its_siblings(shop, first):
    shop.bars(400, "brass")
    shop.bars(400, materials=["brass", "steel"], **SAW)
    shop.order("mon", (6000, 80), due="2030-01-07")
    shop.order("tue", (6000, 80), due="2030-01-08", material="brass")
    shop.order("wed", (5000, 80), due="2030-01-09")
    brass, steel = shop.plans(time_limit=0.2)
    if first == "sibling before the revision":
        commands.approve_plan(shop.origin, brass.id)
    new = revise(shop, steel, patterns=[bars(30, 5000), bars(30, 6000)])
    assert (new.batch, late(new)) == (brass.batch, [])
    for plan in (new, brass) if first == "revision" else (brass, new):
        commands.approve_plan(shop.origin, plan.id)
    assert late_orders() == []


@pytest.mark.parametrize(("machine", "used"), [(None, {"saw", "second"}), ("second", {"second"})])
def test_a_revision_has_the_machines_of_its_request(shop, machine, used):
    shop.bars(400, **SAW)
    shop.machine("second", **SAW)
    shop.order("A", (6000, 150), due="2030-01-07")
    new = revise(shop, shop.plan(machine=machine, time_limit=0.2), patterns=[bars(100, 6000)])
    assert {setup["machine"] for setup in new.offer.setups} == used


def test_kept_patterns_count_towards_max_patterns(shop):
    shop.bars()
    shop.order("A", (3000, 2), (2000, 3))
    plan = shop.plan(max_patterns=2)
    with pytest.raises(Invalid, match="there are 3 patterns, and max_patterns is 2"):
        revise(shop, plan, patterns=[bars(1, 2000)] * 3)
    plan = revise(shop, plan, patterns=[bars(1, 2000)])
    assert (plan.offer.patterns, plan.shortages) == (2, [])
    (short,) = revise(shop, plan, patterns=[bars(1, 2000), bars(2, 3000)]).shortages
    assert (short["quantity"], "max_patterns of 2" in short["reason"]) == (2, True)


def test_a_rest_that_max_patterns_has_no_room_for_fails_and_leaves_the_old_plan(shop):
    shop.bars()
    shop.order("A", (4000, 1), (3500, 1), (2000, 1))
    commands.revise_plan(shop.origin, shop.plan(max_patterns=2).id, {"patterns": [bars(1, 2000)]})
    running.run_waiting()
    old, new = Plan.objects.order_by("pk")
    assert (old.status, new.status) == ("proposed", "failed")
    assert "within the 1 that the kept patterns leave of max_patterns of 2" in new.error


def test_keeping_patterns_gives_no_worse_plan_when_the_search_finds_nothing(shop, monkeypatch):
    shop.bars()
    shop.order("A", (4000, 2), (3500, 1), (2000, 1))
    plan = shop.plan()
    monkeypatch.setattr("optimizer.core.solve", lambda *given, **options: Solution(status="unknown"))
    new = revise(shop, plan, keep=[0])
    assert (new.cost, new.shortages) == (plan.cost, [])


def test_the_stacks_that_kept_patterns_begin_are_finished_first(shop):
    shop.bars(30, max_open_stacks=2)
    shop.order("A", (3500, 3), (2500, 2), (2400, 3), (3600, 2), (1000, 4))
    assert revise(shop, shop.plan(time_limit=0.2), patterns=[bars(1, 3500, 2400)]).shortages == []


def test_the_night_leaves_a_revision_alone_and_does_not_approve_what_is_being_revised(shop):
    shop.bars()
    commands.save_policy(shop.origin, {"time_limit": 0.2})
    shop.order("A", (3000, 2))
    shop.replan()
    commands.save_policy(shop.origin, {"auto_approve": True})
    commands.revise_plan(shop.origin, 1, {"patterns": [bars(2, 3000)]})
    for _ in range(2):
        report = shop.replan().report
        assert (report["unchanged"], report["approved"], report["failed"]) == ([2], [], [])


def test_a_revised_replacement_still_replaces_and_says_what_it_saves(shop):
    shop.bars(setup_cost=5, closed=["2030-01-07", "2030-01-08"])
    shop.order("old", (3000, 1))
    shop.approved()
    shop.order("new", (2000, 1))
    (replacement,) = shop.replan().report["replacements"]
    new = revise(shop, Plan.objects.get(pk=replacement["plan"]), patterns=[bars(1, 2000)])
    assert (replacement["saving"], new.saving, new.replaces) == (65, 0, [1])
    assert shop.replan().report["superseded"] == []
    commands.approve_plan(shop.origin, new.id)
    assert (shop.level(), shop.progress("old")) == ((8, 2), ("planned", 0, 1, 0))


def test_a_revised_loan_borrows_no_more_than_it_needs(shop):
    shop.bars(10)
    shop.order("far", (6000, 10), due="2030-04-07")
    shop.approved()
    shop.order("rush", (3000, 4), due="2030-01-08")
    (loan,) = shop.replan().report["replacements"]
    assert loan["borrows"] == [{"setup": 1, "count": 2}]
    shop.stock("offcut", 1, material="steel", length=6000, cost=70)
    new = revise(shop, Plan.objects.get(pk=loan["plan"]), patterns=[bars(1, 3000, 3000, stock="offcut")])
    assert new.borrows == [{"setup": 1, "count": 1}]
    commands.approve_plan(shop.origin, new.id)
    assert (shop.progress("rush")[0], shop.progress("far")[1]) == ("planned", 1)


RULES = [{}, {"max_stages": 2, "first_cut": "rip"}, {"cuts": "free"}, {"min_strip": 250, "cut_cost": 1}]


@pytest.mark.parametrize("seed", range(4))
def test_random_edits_are_refused_or_can_be_cut_and_rebuilt(shop, seed):
    chance = random.Random(seed)
    shop.sheets(6, material={"min_remnant_length": 200}, kerf="3.2", trim=5, credit_remnants=True, **RULES[seed])
    for key, due in (("A", "2030-01-08"), ("B", "2030-01-20")):
        sizes = [(chance.randrange(200, 900), chance.randrange(100, 500), chance.randint(1, 5)) for _ in range(4)]
        shop.order(key, *sizes, due=due)
    first = plan = shop.plan(time_limit=0.2)
    for attempt in range(1, 41):
        pattern = chance.choice(plan.offer.solution["patterns"])
        placements = [dict(one) for one in pattern["placements"] if chance.random() < 0.7]
        # Two stages allow hardly any random place, so every eighth edit only takes parts off.
        if placements and attempt % 8:
            placements[-1].update(x=chance.randrange(1500), y=chance.randrange(700), rotated=chance.random() < 0.3)
        with suppress(Invalid):
            plan = revise(shop, plan, patterns=[{**pattern, "placements": placements}], time_limit=0.05)
            assert plan.basis.kept[0]["placements"] == placements
        if plan.id > first.id + 2:
            break
    assert (plan.id > first.id, plan.shortages) == (True, [])
    shop.cut(commands.approve_plan(shop.origin, plan.id))
    assert [shop.progress(key)[0] for key in "AB"] == ["done", "done"]
    assert replay.verify() == []
