"""When a machine works. All arithmetic is in UTC, so a shift over a clock change has its true length."""

from collections.abc import Iterable, Iterator, Mapping
from datetime import UTC, date, datetime, time, timedelta, tzinfo
from typing import Any

from eventlog.errors import Conflict

DAYS = ("mon", "tue", "wed", "thu", "fri", "sat", "sun")
LOOK_AHEAD_YEARS = 50

Span = tuple[datetime, datetime]

_LAST_DAY = date(9000, 1, 1)
_ALWAYS_OPEN: list[Mapping[str, Any]] = [{"days": DAYS, "start": "00:00", "end": "24:00"}]


def _since_midnight(clock: str) -> timedelta:
    return timedelta(hours=int(clock[:2]), minutes=int(clock[3:]))


class Calendar:
    """A shift belongs to the day on which it starts; if its end is not after its start, it ends the next day."""

    def __init__(
        self, shifts: Iterable[Mapping[str, Any]], closed: Iterable[str], zone: tzinfo, downtime: Iterable[Span] = ()
    ) -> None:
        self._zone = zone
        self._downtime = sorted((start.astimezone(UTC), end.astimezone(UTC)) for start, end in downtime)
        self._closed = {date.fromisoformat(day) for day in closed}
        self._by_weekday: list[list[tuple[timedelta, timedelta]]] = [[] for _ in DAYS]
        for shift in shifts or _ALWAYS_OPEN:
            start, end = _since_midnight(shift["start"]), _since_midnight(shift["end"])
            for day in shift["days"]:
                self._by_weekday[DAYS.index(day)].append((start, end if end > start else end + timedelta(days=1)))
        for hours in self._by_weekday:
            hours.sort()
        # A queue is placed setup after setup, so the span that was found last mostly holds the next moment too.
        self._last: Span | None = None

    def spans(self, since: datetime) -> Iterator[Span]:
        """The open times from a moment on, in order and without overlap."""
        downtime = [(start, end) for start, end in self._downtime if end > since]
        for opens, closes in self._shifts(since):
            for start, end in downtime:
                if start >= closes:
                    break
                if opens < start:
                    yield opens, start
                opens = max(opens, end)
            if opens < closes:
                yield opens, closes

    def _shifts(self, since: datetime) -> Iterator[Span]:
        covered = since.astimezone(UTC)
        first = since.astimezone(self._zone).date() - timedelta(days=1)
        for offset in range(min(366 * LOOK_AHEAD_YEARS, (_LAST_DAY - first).days)):
            day = first + timedelta(days=offset)
            if day in self._closed:
                continue
            midnight = datetime.combine(day, time(), self._zone)
            for start, end in self._by_weekday[day.weekday()]:
                opens, closes = max(covered, (midnight + start).astimezone(UTC)), (midnight + end).astimezone(UTC)
                if opens < closes:
                    yield opens, closes
                    covered = closes
        raise Conflict("no_machine_time", f"The machine's shifts cannot hold this work within {LOOK_AHEAD_YEARS} years")

    def between(self, since: datetime, until: datetime) -> list[Span]:
        """The open times within a period, with adjoining shifts joined."""
        found: list[Span] = []
        for opens, closes in self.spans(since):
            if opens >= until:
                break
            if found and found[-1][1] == opens:
                opens = found.pop()[0]
            found.append((opens, min(closes, until)))
        return found

    def next_open(self, moment: datetime) -> datetime:
        if self._still_open(moment, timedelta()):
            return moment.astimezone(UTC)
        self._last = next(self.spans(moment))
        return self._last[0]

    def after(self, moment: datetime, work: timedelta) -> datetime:
        """When that much work ends. It pauses while the machine is closed."""
        if work and self._still_open(moment, work):
            return moment.astimezone(UTC) + work
        spans = self.spans(moment)
        while work:
            opens, closes = self._last = next(spans)
            done = min(work, closes - opens)
            moment, work = opens + done, work - done
        return moment

    def _still_open(self, moment: datetime, work: timedelta) -> bool:
        return self._last is not None and self._last[0] <= moment and work < self._last[1] - moment
