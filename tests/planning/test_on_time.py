"""Plans that know the due dates, the machines and each other. The saws work 08:00 to 16:00 and take 5 minutes a bar."""

from collections import Counter
from datetime import UTC, date, datetime, timedelta
from itertools import permutations
from unittest.mock import patch

import pytest
from django.db import transaction

from eventlog.errors import Conflict, Invalid
from optimizer import running
from planning import commands
from planning.models import Plan
from planning.proposals.staleness import stale_cause
from planning.queries.lateness import late_if_approved
from planning.queries.orders import late_orders

TODAY = date(2030, 1, 7)
SHIFTS = [{"days": ["mon", "tue", "wed", "thu", "fri", "sat", "sun"], "start": "08:00", "end": "16:00"}]
SAW = {"shifts": SHIFTS, "cycle_minutes": 5, "setup_minutes": 10, "setup_cost": 6}
MATERIALS = ["brass", "steel", "tin"]


@pytest.fixture(autouse=True)
def now():
    with patch("django.utils.timezone.now", return_value=datetime(2030, 1, 7, 6, tzinfo=UTC)) as clock:
        yield clock


def day(number):
    return TODAY + timedelta(days=number)


def late(plan, number=None):
    found = late_if_approved([Plan.objects.get(pk=plan.id)], every_alternative=True)[plan.id]
    return [order.order for order in found[plan.alternative if number is None else number]]


def queue(shop):
    return [(setup.material_id, setup.pattern, setup.count, setup.starts_at) for setup in shop.setups()]


def approve(shop, *plans):
    for plan in plans:
        commands.approve_plan(shop.origin, plan.id)


@pytest.fixture
def three_materials(shop):
    """Each has 30 bars due today, which nearly fill the saw's day, and a long run due later."""
    for material in MATERIALS:
        shop.bars(500, material)
        shop.order(f"rush-{material}", (5000, 30), due=day(0), material=material)
        shop.order(f"far-{material}", (4000, 200), due=day(30), material=material)
    shop.machine(materials=MATERIALS, **SAW)


def test_siblings_keep_their_dates_in_whatever_order_they_are_approved(shop, three_materials):
    plans = shop.plans()
    assert [late(plan) for plan in plans] == [[], [], []]
    queues = []
    for sequence in permutations(plans):
        with transaction.atomic():
            approve(shop, *sequence)
            assert late_orders() == []
            queues.append(queue(shop))
            transaction.set_rollback(True)
    assert all(one == queues[0] for one in queues)


def test_a_rejected_sibling_makes_nobody_late(shop, three_materials):
    brass, steel, tin = shop.plans()
    approve(shop, tin)
    commands.reject_plan(shop.origin, steel.id)
    assert late(brass) == []
    approve(shop, brass)
    assert late_orders() == []


def test_a_sibling_that_has_started_is_not_passed_and_late_says_so(shop, three_materials):
    brass, steel, tin = shop.plans()
    approve(shop, tin)
    rush, far = shop.setups()
    commands.complete_setup(shop.origin, rush.id)
    commands.start_setup(shop.origin, far.id)
    shown = late_if_approved([brass], every_alternative=False)[brass.id][brass.alternative]
    assert [order.order for order in shown] == ["rush-brass", "rush-steel"]
    approve(shop, brass, steel)
    assert late_orders() == [order._asdict() for order in shown]


def test_a_nights_plans_know_of_each_other(shop, three_materials):
    commands.save_policy(shop.origin, {"auto_approve": True, "time_limit": 1})
    report = shop.replan().report
    assert (len(report["approved"]), report["late"]) == (3, [])


def test_last_nights_proposal_is_made_anew_when_tonights_needs_its_saw(shop):
    for material in ("steel", "tin"):
        shop.bars(500, material)
    shop.machine(materials=["steel", "tin"], **SAW)
    commands.save_policy(shop.origin, {"time_limit": 1})
    shop.order("far", (4000, 400), due=day(30))
    shop.replan()
    shop.order("rush", (5000, 30), due=day(0), material="tin")
    shop.replan()
    approve(shop, *Plan.objects.filter(status=Plan.Status.PROPOSED).order_by("pk"))
    assert (len(shop.setups()), late_orders()) == (2, [])


def test_several_are_approved_together_or_not_at_all(shop, three_materials):
    numbers = [plan.id for plan in shop.plans()]
    with pytest.raises(Invalid, match="there is no plan 99"):
        commands.approve_plans(shop.origin, {"plans": [*numbers, 99]})
    commands.cancel_order(shop.origin, "far-tin")
    events = shop.events()
    with pytest.raises(Conflict, match="Plan 3 no longer fits"):
        commands.approve_plans(shop.origin, {"plans": numbers})
    assert shop.events() == events
    assert [plan.status for plan in commands.approve_plans(shop.origin, {"plans": numbers[:2]})] == ["approved"] * 2


def test_a_cancelled_sibling_holds_no_other_back(shop, three_materials):
    first, *_ = commands.request_plans(shop.origin, {"time_limit": 1})
    commands.cancel_plan(shop.origin, first.id)
    running.run_waiting()
    assert [plan.status for plan in Plan.objects.order_by("pk")] == ["cancelled", "proposed", "proposed"]


def test_the_default_is_on_time_and_the_cheapest_is_an_alternative(shop, now):
    shop.bars(1300, **SAW)
    shop.order("rush", (5000, 6), (4000, 6), due=day(0))
    shop.order("far", (5000, 600), (4000, 600), due=day(60))
    plan = shop.plan()
    cheapest = min(plan.alternatives.all(), key=lambda offer: offer.cost)
    assert (plan.cost, plan.chosen.solution["cost"], cheapest.cost) == (1212 * 60 + 18, 1212 * 60 + 12, 1212 * 60 + 12)
    assert (late(plan), late(plan, cheapest.number)) == ([], ["rush"])
    now.return_value += timedelta(hours=11)
    assert late(plan) == ["rush"]


def test_new_work_goes_ahead_of_approved_work_that_can_wait(shop):
    shop.bars(1000, **SAW)
    shop.order("soon", (5900, 150), due=day(1))
    shop.order("far", (5000, 300), due=day(30))
    shop.approved()
    shop.order("next", (4000, 100), due=day(2))
    plan = shop.plan()
    assert late(plan) == []
    approve(shop, plan)
    assert [setup.count for setup in shop.setups()] == [150, 100, 300]


def test_late_names_the_orders_of_other_plans(shop):
    shop.bars(1000, **SAW)
    shop.order("soon", (5900, 150), due=day(1))
    shop.order("large", (5000, 300), due=day(4))
    shop.approved()
    shop.order("small-1", (4000, 50), due=day(2))
    shop.order("small-2", (4100, 50), due=day(2))
    assert late(shop.plan()) == ["large"]


def test_a_long_run_is_shared_unless_the_request_names_a_machine(shop):
    shop.bars(720, **SAW)
    for code in ("saw-2", "saw-3"):
        shop.machine(code, **SAW)
    shop.order("A", (5000, 720), due=day(2))
    named = shop.plan(machine="saw-2")
    assert ({setup["machine"] for setup in named.chosen.setups}, late(named)) == ({"saw-2"}, ["A"])
    plan = shop.plan()
    approve(shop, plan)
    assert Counter(setup.machine_id for setup in shop.setups()) == {"saw": 1, "saw-2": 1, "saw-3": 1}
    assert (plan.cost, late_orders(), shop.progress("A")) == (720 * 60 + 3 * 6, [], ("planned", 0, 720, 0))
    shop.cut(plan)
    assert shop.progress("A") == ("done", 0, 0, 720)


def test_a_proposal_is_stale_when_any_of_its_machines_can_no_longer_cut_it(shop):
    shop.bars(720, **SAW)
    shop.machine("saw-2", **SAW)
    shop.order("A", (3000, 700), due=day(1))
    plan = shop.plan()
    (other,) = {setup["machine"] for setup in plan.chosen.setups} - {plan.machine_id}
    shop.machine(other, **SAW, max_parts_per_pattern=4)
    assert stale_cause(plan) is None
    shop.machine(other, **SAW, kerf=3)
    assert f"Machine {other} has another kerf" in stale_cause(plan)


@pytest.mark.parametrize(("due", "machine", "kerf"), [(30, "fine", 0), (0, "quick", 5)])
def test_a_plan_follows_the_rules_that_do_best(shop, due, machine, kerf):
    shop.bars(100, **SAW)
    commands.retire_machine(shop.origin, "saw")
    shop.machine("fine", **{**SAW, "cycle_minutes": 30})
    shop.machine("quick", **{**SAW, "cycle_minutes": 2}, kerf=5)
    shop.order("A", (2000, 90), due=day(due))
    plan = shop.approved()
    assert (plan.machine_id, plan.problem["kerf"], late_orders()) == (machine, kerf, [])
    assert {setup.machine_id for setup in shop.setups()} == {machine}
