from datetime import datetime, timedelta
from zoneinfo import ZoneInfo

import pytest

from eventlog.errors import Conflict
from planning.schedule.shifts import DAYS, Calendar

BERLIN = ZoneInfo("Europe/Berlin")
DAY_SHIFT = [{"days": DAYS[:5], "start": "06:00", "end": "14:00"}]
NIGHT_SHIFT = [{"days": DAYS, "start": "22:00", "end": "06:00"}]


def local(text):
    return datetime.fromisoformat(text).replace(tzinfo=BERLIN)


@pytest.mark.parametrize(
    ("shifts", "closed", "start", "hours", "end"),
    [
        (DAY_SHIFT, [], "2030-01-07 13:00", 1, "2030-01-07 14:00"),
        (DAY_SHIFT, [], "2030-01-07 13:00", 2, "2030-01-08 07:00"),
        (DAY_SHIFT, [], "2030-01-11 13:00", 2, "2030-01-14 07:00"),
        (DAY_SHIFT, ["2030-01-14"], "2030-01-11 13:00", 2, "2030-01-15 07:00"),
        (
            [*DAY_SHIFT, {"days": ["mon"], "start": "12:00", "end": "16:00"}],
            [],
            "2030-01-07 06:00",
            11,
            "2030-01-08 07:00",
        ),
        (NIGHT_SHIFT, [], "2030-01-08 05:00", 2, "2030-01-08 23:00"),
        (NIGHT_SHIFT, ["2030-01-08"], "2030-01-07 22:00", 9, "2030-01-09 23:00"),
        (NIGHT_SHIFT, [], "2030-03-30 22:00", 8, "2030-03-31 23:00"),  # the spring night has seven hours
        (NIGHT_SHIFT, [], "2030-10-26 22:00", 9, "2030-10-27 06:00"),  # and the autumn night nine
        ([{"days": DAYS, "start": "02:15", "end": "02:45"}], [], "2030-10-27 00:00", 1, "2030-10-28 02:45"),
        ([], [], "2030-03-31 00:00", 23, "2030-04-01 00:00"),
        ([], ["2030-01-08"], "2030-01-07 23:00", 2, "2030-01-09 01:00"),
    ],
)
def test_work_fills_the_shifts(shifts, closed, start, hours, end):
    assert (
        Calendar(shifts, closed, BERLIN).after(local(start), timedelta(hours=hours)).timestamp()
        == local(end).timestamp()
    )


def test_the_end_of_a_shift_is_not_open():
    assert Calendar(DAY_SHIFT, [], BERLIN).next_open(local("2030-01-07 14:00")) == local("2030-01-08 06:00")


def test_adjoining_shifts_are_one_span():
    week = local("2030-01-07 12:00"), local("2030-01-14 12:00")
    assert Calendar([], [], BERLIN).between(*week) == [week]


def test_work_that_would_never_end_is_refused():
    with pytest.raises(Conflict, match="cannot hold this work"):
        Calendar(DAY_SHIFT, [], BERLIN).after(local("2030-01-07 06:00"), timedelta(days=10_000))
