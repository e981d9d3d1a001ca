"""The machines' calendars and queues, as the timed search sees them: in days from today and working seconds."""

from bisect import bisect_left
from collections.abc import Mapping
from datetime import date, datetime, timedelta
from decimal import Decimal

from eventlog.errors import Conflict
from optimizer.core.timing.workshop import ApprovedWork, Station
from planning.schedule.forecast import Forecast
from planning.schedule.needs import deadline
from planning.schedule.queues import MachineQueue, Queued, duration, next_minute

SPARE_DAYS = 14
MOST_DAYS = 1100


class WorkingClock:
    """Counts a machine's working seconds from now on. A retired machine's stands still."""

    def __init__(self, queue: MachineQueue) -> None:
        self._spans = iter(()) if queue.machine.retired else queue.calendar.spans(next_minute(queue.now))
        self._opens: list[datetime] = []
        self._closes: list[datetime] = []
        self._worked = [0]

    def at(self, moment: datetime) -> int:
        while not self._closes or self._closes[-1] < moment:
            if not self._read_a_span():
                return self._worked[-1]
        span = bisect_left(self._closes, moment)
        return self._worked[span] + max(0, int((moment - self._opens[span]).total_seconds()))

    def _read_a_span(self) -> bool:
        try:
            opens, closes = next(self._spans)
        except (StopIteration, Conflict):  # the calendar has no more time
            return False
        self._opens.append(opens)
        self._closes.append(closes)
        self._worked.append(self._worked[-1] + int((closes - opens).total_seconds()))
        return True


def stations_of(forecast: Forecast, new_work: Mapping[str, Decimal], today: date, waits: int) -> dict[str, Station]:
    """The machines that have a queue or may get `new_work`, which gives the most minutes for each.

    They have days enough for all of it, even if it cannot begin for so many days as it `waits`.
    """
    queues = {code: queue for code, queue in forecast.queues.items() if queue.entries or code in new_work}
    clocks = {code: WorkingClock(queue) for code, queue in queues.items()}
    approved = {code: _approved_work(queue, clocks[code]) for code, queue in queues.items()}

    def worked_by(code: str, day: int) -> int:
        return clocks[code].at(deadline(today + timedelta(days=day)))

    days = 0
    for code, queue in queues.items():
        begins = max([worked_by(code, min(waits, MOST_DAYS)), *(work.not_before for work in approved[code])])
        ends = begins + sum(work.seconds for work in approved[code]) + new_work.get(code, 0) * 60
        while not queue.machine.retired and days < MOST_DAYS and worked_by(code, days) <= ends:
            days += 1
    return {
        code: Station(
            worked_by=[worked_by(code, day) for day in range(days + SPARE_DAYS)],
            queue=approved[code],
            frozen=queue.first_free_turn(),
        )
        for code, queue in queues.items()
    }


def _approved_work(queue: MachineQueue, clock: WorkingClock) -> list[ApprovedWork]:
    """The entries must have their needs."""
    return [_as_work(queue, clock, entry, turn == 0) for turn, entry in enumerate(queue.entries)]


def _as_work(queue: MachineQueue, clock: WorkingClock, entry: Queued, is_first: bool) -> ApprovedWork:
    pace = queue.machine.pace(entry.book)

    def seconds(minutes: Decimal) -> int:
        return int(duration(minutes).total_seconds())

    whole = seconds(pace.setup_minutes) + seconds(pace.cutting_minutes(entry.pieces, entry.cuts))
    not_before = clock.at(entry.earliest) if entry.earliest else 0
    gone_by = 0
    if is_first and entry.frozen and not queue.machine.retired:  # it may be under way
        gone_by = max(0, not_before + whole - clock.at(queue.times()[entry.setup].ends_at))
    orders = {
        need.order: max(
            0, seconds(pace.setup_minutes) + seconds(pace.cutting_minutes(need.piece, entry.cuts)) - gone_by
        )
        for need in entry.needs or ()
    }
    return ApprovedWork(entry.setup, whole - gone_by, orders, not_before)
