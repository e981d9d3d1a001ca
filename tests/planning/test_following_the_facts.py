"""One saw, open from 08:00 to 16:00 every day, that takes 5 minutes a bar. It is Monday 7 January, 08:00."""

import pytest
from django.utils import timezone

from eventlog import replay
from eventlog.errors import Conflict, Invalid
from planning import commands
from planning.commands import clock as timekeeper
from planning.models import Plan, Setup
from planning.queries.figures import figures
from planning.queries.orders import late_orders, order_dates
from planning.schedule import progress
from tests.support.saw import SAW, approve_bars, local, slots


@pytest.fixture
def saw(shop, clock):
    shop.bars(on_hand=1000, **SAW)
    yield
    assert replay.verify() == []


pytestmark = pytest.mark.usefixtures("saw")


def late():
    return {one["order"]: one["ends_at"] and local(one["ends_at"]) for one in late_orders()}


def test_progress_moves_the_rest_and_all_that_follows(shop, clock):
    approve_bars(shop, "long", 602)
    approve_bars(shop, "next", 12, due="2030-01-08")
    assert late() == {"next": "13 11:10"}
    clock.advance(hours=2)
    commands.complete_setup(shop.origin, 1, {"count": 590})
    assert (slots(), late()) == ([(1, "07 08:00", "07 11:00"), (2, "07 11:00", "07 12:00")], {})
    commands.undo_run(shop.origin, 1)
    assert late() == {"next": "13 11:10"}


def test_a_start_out_of_turn_takes_the_machine_and_interrupts_what_runs(shop, clock):
    for key in "ABC":
        approve_bars(shop, key, 24)
    clock.advance(hours=1)
    commands.complete_setup(shop.origin, 1, {"count": 12})
    commands.start_setup(shop.origin, 3)
    assert slots() == [(3, "07 09:00", "07 11:00"), (1, "07 11:00", "07 12:00"), (2, "07 12:00", "07 14:00")]


def test_a_setup_that_nobody_reports_is_pushed_back_by_the_clock_ever_less_often(shop, clock):
    approve_bars(shop, "A", 1)
    approve_bars(shop, "B", 48, due="2030-01-07")
    events = shop.events()
    clock.advance(minutes=4)
    timekeeper.tick()
    assert shop.events() == events
    for _ in range(30):
        clock.advance(minutes=10)
        timekeeper.tick()
    assert 4 <= shop.events() - events <= 8
    assert late().keys() == {"B"}
    assert local(Setup.objects.get(pk=1).expected_at) == "07 08:05"


@pytest.mark.parametrize("started", [False, True])
@pytest.mark.parametrize(
    "closure",
    [
        {"closed": [f"2030-01-{day:02}" for day in range(7, 21)]},
        {"downtime": [{"start": "2030-01-07T08:00", "end": "2030-01-21T07:00", "reason": "new motor"}]},
    ],
)
def test_frozen_work_moves_past_a_closure_and_counts_as_late(shop, closure, started):
    approve_bars(shop, "A", 12, due="2030-01-09")
    if started:
        commands.start_setup(shop.origin, 1)
    shop.machine(**SAW, **closure)
    assert (slots(), late(), shop.setups()[0].late) == ([(1, "21 08:00", "21 09:00")], {"A": "21 09:00"}, True)


def test_downtime_pauses_a_setup_and_outlasts_an_erp_that_does_not_know_it(shop):
    approve_bars(shop, "A", 24)
    commands.add_downtime(shop.origin, "saw", {"start": "2030-01-07T09:00", "end": "2030-01-07T09:30"})
    shop.machine(**SAW)
    assert slots() == [(1, "07 08:00", "07 10:30")]
    shop.machine(**SAW, downtime=[])
    assert slots() == [(1, "07 08:00", "07 10:00")]
    with pytest.raises(Invalid, match="end: must be after its start"):
        commands.add_downtime(shop.origin, "saw", {"start": "2030-01-07T09:00", "end": "2030-01-07T09:00"})


def test_work_on_a_retired_machine_counts_as_late(shop):
    approve_bars(shop, "A", 12)
    commands.retire_machine(shop.origin, "saw")
    assert (late(), shop.setups()[0].late) == ({"A": None}, True)
    shop.machine(**SAW)
    assert (late(), shop.setups()[0].late) == ({}, False)


def test_an_order_ends_with_its_share_of_a_setup(shop):
    shop.order("urgent", (2000, 6), due="2030-01-07")
    shop.order("far", (2000, 1800), due="2030-04-07")
    shop.order("unplanned", (1000, 1), due="2030-05-01")
    shop.approved(orders=["urgent", "far"])
    assert (slots(), late(), shop.setups()[0].late) == ([(1, "07 08:00", "13 10:10")], {}, False)
    dates = [(one["order"], *(at and local(at) for at in (one["starts_at"], one["ends_at"]))) for one in order_dates()]
    assert dates == [("urgent", "07 08:00", "07 08:10"), ("far", "07 08:00", "13 10:10"), ("unplanned", None, None)]
    shop.order("far", (2000, 1800), due="2030-01-10")
    assert (late(), shop.setups()[0].late) == ({"far": "13 10:10"}, True)


def test_a_back_dated_run_was_on_time_and_is_booked_today(shop, clock):
    approve_bars(shop, "A", 12, due="2030-01-07")
    approve_bars(shop, "B", 12)
    clock.advance(days=1)
    with pytest.raises(Invalid, match="at: must not be in the future"):
        commands.complete_setup(shop.origin, 1, {"at": "2030-01-08T09:00"})
    done = commands.complete_setup(shop.origin, 1, {"at": "2030-01-07T09:20"})
    assert (done.late, local(done.finished_at), done.runs.get().day) == (False, "07 09:20", timezone.localdate())
    assert slots() == [(1, "07 08:00", "07 09:20"), (2, "08 08:00", "08 09:00")]
    assert [row.late_setups for row in figures(["material"])] == [0]


def test_in_a_long_queue_a_report_leaves_the_far_end_to_the_scheduler(shop, monkeypatch):
    monkeypatch.setattr(progress, "RETIMED_AT_ONCE", 2)
    for key in "ABCDE":
        approve_bars(shop, key, 12)
    commands.complete_setup(shop.origin, 1, {"count": 6})
    assert [start for _, start, _ in slots()] == ["07 08:00", "07 08:30", "07 10:00", "07 11:00", "07 12:00"]
    commands.start_setup(shop.origin, 5)
    timekeeper.tick()
    assert [number for number, _, _ in slots()] == [5, 1, 2, 3, 4]
    assert slots()[-1] == (4, "07 11:30", "07 12:30")


def test_a_planner_moves_a_frozen_setup_to_another_turn_or_machine(shop):
    for key in "ABC":
        approve_bars(shop, key, 12)
    shop.machine("spare", **SAW, setup_cost=7)
    commands.move_setup(shop.origin, 3, {"before": 1})
    commands.move_setup(shop.origin, 1, {"before": None})
    assert [number for number, _, _ in slots()] == [3, 2, 1]
    moved = commands.move_setup(shop.origin, 2, {"machine": "spare"})
    assert (moved.machine_id, Plan.objects.get(pk=moved.plan_id).cost) == ("spare", 12 * 60 + 7)
    assert slots() == [(2, "07 08:00", "07 09:00"), (3, "07 08:00", "07 09:00"), (1, "07 09:00", "07 10:00")]


def test_a_setup_that_waits_lets_those_pass_that_do_not_delay_it(shop):
    for key, bars in (("A", 12), ("B", 12), ("C", 24)):
        approve_bars(shop, key, bars)
    commands.move_setup(shop.origin, 1, {"not_before": "2030-01-07T10:00"})
    assert slots() == [(2, "07 08:00", "07 09:00"), (1, "07 10:00", "07 11:00"), (3, "07 11:00", "07 13:00")]
    commands.move_setup(shop.origin, 1, {"not_before": None})
    assert slots()[1] == (1, "07 09:00", "07 10:00")


def test_nothing_passes_a_pinned_setup(shop):
    approve_bars(shop, "A", 200)
    approve_bars(shop, "B", 12)
    approve_bars(shop, "C", 12)
    commands.move_setup(shop.origin, 2, {"pinned": True})
    shop.order("C", (6000, 12), due="2030-01-20")
    assert [number for number, _, _ in slots()] == [1, 2, 3]


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        ({"machine": "coarse"}, "another kerf, so that two parts overlap or leave no room"),
        ({"machine": "other"}, "does not cut steel"),
        ({"machine": "nowhere"}, "there is no machine 'nowhere'"),
        ({"machine": "coarse", "before": 1}, "setup 1 is on machine saw, not on coarse"),
        ({"before": 2}, "ahead of itself"),
        ({"before": 1}, "Setup 1 is running: split it"),
    ],
)
def test_a_move_is_refused_with_its_cause(shop, body, cause):
    approve_bars(shop, "A", 12)
    shop.order("B", (3000, 2))
    shop.approved()
    commands.start_setup(shop.origin, 1)
    shop.machine("coarse", kerf=5)
    shop.machine("other", materials=[])
    events = shop.events()
    with pytest.raises((Conflict, Invalid), match=cause):
        commands.move_setup(shop.origin, 2, body)
    assert shop.events() == events


def test_a_split_takes_the_latest_orders_with_it_and_a_rush_job_goes_between(shop, clock):
    shop.order("near", (6000, 30), due="2030-01-20")
    shop.order("far", (6000, 570), due="2030-04-07")
    shop.approved()
    clock.advance(hours=1)
    commands.complete_setup(shop.origin, 1, {"count": 12})
    approve_bars(shop, "rush", 5, due="2030-01-07")
    with pytest.raises(Conflict, match="At most 588 pieces"):
        commands.split_setup(shop.origin, 1, {"count": 589})
    rest = commands.split_setup(shop.origin, 1, {"count": 576})
    assert dict(rest.allocations.values_list("order", "planned")) == {"near": 6, "far": 570}
    commands.move_setup(shop.origin, 2, {"before": rest.id})
    assert (slots()[:2], late()) == ([(1, "07 08:00", "07 10:00"), (2, "07 10:00", "07 10:25")], {})
    assert shop.level() == (395, 593)


def test_the_rest_of_a_running_setup_moves_to_another_machine(shop, clock):
    approve_bars(shop, "A", 24)
    shop.machine("spare", **SAW)
    clock.advance(hours=1)
    commands.complete_setup(shop.origin, 1, {"count": 12})
    assert commands.move_setup(shop.origin, 1, {"machine": "spare"}).id == 2
    assert [(one.status, one.count, one.machine_id) for one in shop.setups()] == [
        ("done", 12, "saw"),
        ("scheduled", 12, "spare"),
    ]
    assert slots() == [(1, "07 08:00", "07 09:00"), (2, "07 09:00", "07 10:00")]


SPOIL_ONE = {"spoiled": [{"part": "2000", "quantity": 1}]}


@pytest.fixture
def rush_and_far(shop):
    """Setup 1 cuts a rush order's 3 parts, and setup 2 cuts 30 of the same for a far order."""
    for key, quantity, due in (("rush", 3, "2030-01-08"), ("far", 30, "2030-04-07")):
        shop.order(key, (2000, quantity), due=due)
        shop.approved()


def test_a_run_serves_an_earlier_order_that_is_short_and_an_undo_takes_that_back(shop, rush_and_far):
    commands.complete_setup(shop.origin, 1, SPOIL_ONE)
    commands.complete_setup(shop.origin, 2)
    assert (shop.progress("rush"), shop.progress("far")) == (("done", 0, 0, 3), ("open", 1, 0, 29))
    commands.undo_run(shop.origin, 2)
    assert (shop.progress("rush"), shop.progress("far")) == (("open", 1, 0, 2), ("planned", 0, 30, 0))


@pytest.mark.parametrize(("bars", "rush"), [(9, "done"), (10, "open")])
def test_a_spoiled_part_is_made_good_from_parts_already_cut_unless_their_order_is_done(shop, rush_and_far, bars, rush):
    commands.complete_setup(shop.origin, 2, {"count": bars})
    commands.complete_setup(shop.origin, 1, SPOIL_ONE)
    assert shop.progress("rush")[0] == rush


def test_a_part_that_may_have_been_turned_does_not_serve_one_that_follows_the_grain(shop):
    shop.sheets()
    shop.order("far", (900, 400, 2), due="2030-04-07")
    plan = shop.approved()
    door = {"material": "board", "length": 900, "width": 400, "quantity": 1}
    shop.order("grain", {**door, "rotate": False}, due="2030-01-08")
    shop.order("turned", {**door, "length": 400, "width": 900}, due="2030-01-09")
    shop.cut(plan)
    assert [shop.progress(key)[0] for key in ("grain", "turned")] == ["open", "done"]
