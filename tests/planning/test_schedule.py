from datetime import timedelta

import pytest
from django.utils import timezone

from eventlog.errors import Conflict, Invalid
from planning import commands
from planning.queries.machines import machine_load
from planning.queries.orders import late_orders

WEEKDAYS = [{"days": ["mon", "tue", "wed", "thu", "fri"], "start": "08:00", "end": "16:00"}]
SAW = {"setup_minutes": 60, "cycle_minutes": 60, "shifts": WEEKDAYS}


@pytest.fixture
def approve(shop, clock):
    """Approves one setup that takes so many hours. It is Monday 7 January, 08:00."""
    shop.bars(on_hand=100, **SAW)

    def approve(key, hours, due="2030-01-31"):
        shop.order(key, (6000, hours - 1), due=due)
        return shop.setups(shop.approved(orders=[key]))[0]

    return approve


def queue(shop):
    """By setup id, in the order of cutting."""
    return [
        (setup.id, *(f"{timezone.localtime(moment):%a %H}" for moment in (setup.starts_at, setup.ends_at)))
        for setup in shop.setups()
        if setup.status != "cancelled"
    ]


def test_an_earlier_due_date_passes_the_setups_that_are_not_frozen(shop, approve):
    approve("A", 10)
    approve("B", 4)
    approve("urgent", 4, due="2030-01-09")
    assert queue(shop) == [(1, "Mon 08", "Tue 10"), (3, "Tue 10", "Tue 14"), (2, "Tue 14", "Wed 10")]


def test_an_approval_passes_no_frozen_setup(shop, approve):
    approve("A", 4)
    approve("B", 6)
    approve("urgent", 2, due="2030-01-07")
    assert [number for number, _, _ in queue(shop)] == [1, 2, 3]


def test_a_changed_due_date_reorders_the_queue(shop, approve):
    approve("A", 10)
    approve("B", 2)
    approve("C", 2)
    shop.order("C", (6000, 1), due="2030-01-09")
    assert [number for number, _, _ in queue(shop)] == [1, 3, 2]


def test_a_setup_that_misses_its_due_date_is_late(shop, approve, clock):
    approve("A", 8, due="2030-01-07")
    approve("B", 2, due="2030-01-07")
    assert [setup.late for setup in shop.setups()] == [False, True]
    assert [late["order"] for late in late_orders()] == ["B"]
    clock.advance(days=1)
    assert [setup.late for setup in shop.setups()] == [True, True]
    shop.order("A", (6000, 7), due="2030-01-08")
    assert [setup.late for setup in shop.setups()] == [False, True]


def test_frozen_setups_move_up_when_the_one_ahead_is_cancelled(shop, approve):
    first = approve("A", 4)
    approve("B", 4)
    commands.cancel_plan(shop.origin, first.plan_id)
    assert queue(shop) == [(2, "Mon 08", "Mon 12")]


def test_work_that_is_done_early_frees_the_machine(shop, approve, clock):
    first = approve("A", 16)
    approve("B", 2)
    clock.advance(hours=2)
    commands.complete_setup(shop.origin, first.id)
    assert queue(shop) == [(1, "Mon 08", "Mon 10"), (2, "Mon 10", "Mon 12")]
    commands.undo_run(shop.origin, first.id)
    assert queue(shop) == [(1, "Mon 08", "Tue 16"), (2, "Wed 08", "Wed 10")]


def test_an_undone_setup_does_not_return_to_a_slot_in_which_another_was_cut(shop, approve, clock):
    first, second = approve("A", 16), approve("B", 2)
    for setup in (first, second):
        clock.advance(hours=2)
        commands.complete_setup(shop.origin, setup.id)
    commands.undo_run(shop.origin, first.id)
    assert queue(shop) == [(2, "Mon 10", "Mon 12"), (1, "Mon 12", "Wed 12")]


def test_a_closed_day_moves_the_setups_that_are_not_frozen(shop, approve):
    approve("A", 16)
    approve("B", 2)
    shop.machine(**SAW, closed=["2030-01-09"])
    assert queue(shop) == [(1, "Mon 08", "Tue 16"), (2, "Thu 08", "Thu 10")]


def test_a_machines_load_counts_only_its_open_hours(shop, approve, clock):
    approve("A", 10)
    (load,) = machine_load(clock.now, clock.now + timedelta(days=7))
    assert (load.open, load.busy, load.share) == (timedelta(hours=40), timedelta(hours=10), 0.25)


def test_a_plan_that_no_calendar_holds_is_refused_whole(shop):
    shop.bars(on_hand=10_000_000, cycle_minutes=100_000)
    shop.order("A", (6000, 10_000_000))
    with pytest.raises(Conflict, match="cannot hold this work"):
        shop.approved()
    assert shop.level() == (10_000_000, 0)


def test_bad_shifts_are_named(shop):
    with pytest.raises(Invalid) as refusal:
        shop.bars(
            shifts=[{"days": ["monday"], "start": "24:00", "end": "6"}], closed=["soon"], cuts="free", max_stages=2
        )
    named = ["shifts[0].days[0]", "shifts[0].start", "shifts[0].end", "closed[0]", "max_stages"]
    assert [fault.field for fault in refusal.value.faults] == named
