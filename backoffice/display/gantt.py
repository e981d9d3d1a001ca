"""Where things go in the schedule's chart. The template draws it in HTML, so only dragging needs a script."""

import json
import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from datetime import UTC, date, datetime, time, timedelta
from typing import Any

from django.utils import timezone

from backoffice.display import words
from planning.models import Machine, Setup
from planning.schedule.shifts import Span
from planning.schedule.slots import calendar_of

HOUR = timedelta(hours=1)
FEWEST_HOURS, MOST_TICKS = 6, 12


def midnight(day: date) -> datetime:
    """In UTC, where adding and subtracting times is true across a clock change."""
    return timezone.make_aware(datetime.combine(day, time())).astimezone(UTC)


class Gantt:
    """Some days of the schedule. Positions are shares of real time, so a day with a clock change has its length."""

    def __init__(self, first: date, days: int) -> None:
        self.days = [first + timedelta(days=offset) for offset in range(days)]
        self.since, self.until = midnight(first), midnight(first + timedelta(days=days))

    def zoom_to(self, machines: Iterable[Machine], setups: Sequence[Setup]) -> None:
        """Narrows a single day to the whole hours in which these setups are worked on."""
        shifts = {machine.code: calendar_of(machine).between(self.since, self.until) for machine in machines}
        spans = [span for setup in setups for span in self._spans(setup, shifts[setup.machine_id])]
        if len(self.days) == 1 and spans:
            start, end = min(start for start, _ in spans), max(end for _, end in spans)
            since = self.since + (start - self.since) // HOUR * HOUR
            until = self.since + math.ceil((end - self.since) / HOUR) * HOUR
            self.until = min(self.until, max(until, since + FEWEST_HOURS * HOUR))
            self.since = min(since, self.until - FEWEST_HOURS * HOUR)

    def _percent(self, moment: datetime) -> float:
        return 100 * (moment - self.since) / (self.until - self.since)

    def _place(self, start: datetime, end: datetime) -> str:
        return f"left:{self._percent(start):.3f}%;width:{self._percent(end) - self._percent(start):.3f}%"

    def ticks(self) -> list[dict[str, Any]]:
        if len(self.days) == 1:
            hours = (self.until - self.since) // HOUR
            starts = [self.since + hour * HOUR for hour in range(0, hours, math.ceil(hours / MOST_TICKS))]
            labels = [f"{timezone.localtime(start):%H:%M}" for start in starts]
        else:
            starts = [midnight(day) for day in self.days]
            labels = [f"{day:%a} {day.day}" if len(self.days) <= MOST_TICKS else str(day.day) for day in self.days]
        ends = [*starts[1:], self.until]
        return [
            {"place": self._place(start, end), "label": label, "day": timezone.localdate(start)}
            for start, end, label in zip(starts, ends, labels, strict=True)
        ]

    def now(self) -> str | None:
        now = timezone.now()
        return self._place(now, now) if self.since <= now < self.until else None

    def lanes(self, machines: Iterable[Machine], setups: Iterable[Setup]) -> list[dict[str, Any]]:
        queues = defaultdict(list)
        for setup in setups:
            queues[setup.machine_id].append(setup)
        lanes = []
        for machine in machines:
            queue = queues[machine.code]
            if queue or not machine.retired:
                shifts = calendar_of(machine).between(self.since, self.until)
                lanes.append(
                    {
                        "machine": machine,
                        "shifts": [self._place(*shift) for shift in shifts],
                        "downtime": self._downtime(machine),
                        "materials": json.dumps([] if machine.retired else machine.materials),
                        "bars": [bar for setup in queue for bar in self._bars(setup, shifts)],
                        "setups": len(queue),
                        "late": sum(setup.late for setup in queue),
                    }
                )
        return lanes

    def _downtime(self, machine: Machine) -> list[dict[str, str]]:
        shown = []
        for one in machine.downtime:
            start = max(self.since, datetime.fromisoformat(one["start"]))
            end = min(self.until, datetime.fromisoformat(one["end"]))
            if start < end:
                shown.append({"place": self._place(start, end), "reason": one["reason"]})
        return shown

    def _spans(self, setup: Setup, shifts: list[Span]) -> list[Span]:
        spans = [(max(setup.starts_at, opens), min(setup.ends_at, closes)) for opens, closes in shifts]
        spans = [(start, end) for start, end in spans if start < end]
        if not spans and setup.starts_at >= self.since:  # it takes no time, or was cut outside the shifts
            spans = [(setup.starts_at, min(setup.ends_at, self.until))]
        return spans

    def _bars(self, setup: Setup, shifts: list[Span]) -> list[dict[str, Any]]:
        """One bar for each shift that the setup touches, each with the share of it that is setting up."""
        return [
            {
                "setup": setup,
                "words": _described(setup),
                "is_first": index == 0,
                "place": self._place(start, end),
                "setting_up": f"{min(1, max(0, (setup.runs_at - start) / (end - start))) if end > start else 0:.1%}",
            }
            for index, (start, end) in enumerate(self._spans(setup, shifts))
        ]


def _described(setup: Setup) -> str:
    flags = "".join(f", {flag}" for flag in ("late", "pinned") if getattr(setup, flag))
    when = f"{words.moment(setup.starts_at)} to {words.moment(setup.ends_at)}"
    return f"{setup}{flags}: {setup.count} of {setup.stock_id}, {when}"
