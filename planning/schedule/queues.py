"""One machine's setups in their turns, and the times that follow from the turns, the facts and the clock."""

from dataclasses import dataclass, field, replace
from datetime import date, datetime, timedelta
from decimal import Decimal
from math import ceil
from typing import Any, NamedTuple

from django.utils import timezone

from planning.models import Machine
from planning.schedule.needs import Need
from planning.schedule.shifts import Calendar


def calendar_of(machine: Machine) -> Calendar:
    downtime = [(datetime.fromisoformat(one["start"]), datetime.fromisoformat(one["end"])) for one in machine.downtime]
    return Calendar(machine.shifts, machine.closed, timezone.get_default_timezone(), downtime)


def duration(minutes: Decimal) -> timedelta:
    """Capped far beyond what a calendar accepts, so that it is the calendar that refuses."""
    return timedelta(seconds=ceil(min(minutes, Decimal(10**9)) * 60))


def next_minute(moment: datetime) -> datetime:
    return moment + (datetime.min.replace(tzinfo=moment.tzinfo) - moment) % timedelta(minutes=1)


class Times(NamedTuple):
    """Setting up lasts until `runs_at`. The pieces that are left are cut from `resumes_at` on."""

    starts_at: datetime
    runs_at: datetime
    resumes_at: datetime
    ends_at: datetime


@dataclass(frozen=True)
class Queued:
    """A setup in a queue, approved or only thought of. `pieces` are those that are left to cut.

    `due` is the earliest date that it serves. `needs` is None for an approved setup until it is asked for. It waits
    for its stock until `ready_at`, and by a planner's word until `not_before`. `held` is what it was last given.
    """

    setup: int
    pieces: int
    due: date | None
    needs: list[Need] | None = None
    cuts: int = 0
    book: int = 1
    plan: int | None = None
    sku: str | None = None
    pattern: int = 0
    ready_at: datetime | None = None
    not_before: datetime | None = None
    started: bool = False
    pinned: bool = False
    frozen: bool = False
    turn: int | None = None
    held: Times | None = None

    @property
    def earliest(self) -> datetime | None:
        """A start overrules the planner's word, but brings no stock."""
        if self.started:
            return self.ready_at
        return max((moment for moment in (self.ready_at, self.not_before) if moment is not None), default=None)


@dataclass
class MachineQueue:
    """`busy_until` is when the machine's last finished setup ended."""

    machine: Machine
    calendar: Calendar
    now: datetime
    busy_until: datetime | None = None
    entries: list[Queued] = field(default_factory=list)
    _remembered: tuple[list[Queued], dict[str, Any]] | None = None

    def copy(self) -> "MachineQueue":
        return replace(self, entries=list(self.entries))

    def index_of(self, setup: int) -> int:
        return next(index for index, entry in enumerate(self.entries) if entry.setup == setup)

    def take(self, setup: int) -> Queued:
        return self.entries.pop(self.index_of(setup))

    def put(self, index: int, entry: Queued) -> None:
        """Never ahead of the setup that is running."""
        self.entries.insert(max(index, 1 if self.running else 0), entry)

    @property
    def running(self) -> Queued | None:
        return self.entries[0] if self.entries and self.entries[0].started else None

    def first_free_turn(self) -> int:
        """The index behind the last frozen setup."""
        return max((index + 1 for index, entry in enumerate(self.entries) if entry.frozen), default=0)

    def turn_by_due(self, due: date | None) -> int:
        """Behind the frozen setups, and ahead of the first that is due later."""
        for index in range(self.first_free_turn(), len(self.entries)):
            if (self.entries[index].due or date.max) > (due or date.max):
                return index
        return len(self.entries)

    def piece_done(self, entry: Queued, resumes_at: datetime, piece: int) -> datetime:
        """When so many of the pieces that are left are cut."""
        minutes = self.machine.pace(entry.book).cutting_minutes(piece, entry.cuts)
        return self.calendar.after(resumes_at, duration(minutes))

    def memory(self) -> dict[str, Any]:
        """For what is worked out from the entries. It is forgotten when they change, and shared by equal copies."""
        if self._remembered is None or self._remembered[0] != self.entries:
            self._remembered = list(self.entries), {}
        return self._remembered[1]

    def times(self) -> dict[int, Times]:
        """By setup, in the order of cutting. A setup that waits lets later ones pass that end before it can start."""
        memory = self.memory()
        if "times" not in memory:
            memory["times"] = self._work_out_times()
        return memory["times"]

    def _work_out_times(self) -> dict[int, Times]:
        free = next_minute(self.now)
        found: dict[int, Times] = {}
        entries = self.entries
        if entries and (begun := self._under_way(entries[0])):
            found[entries[0].setup], free, entries = begun, begun.ends_at, entries[1:]
        waiting: list[tuple[int, Times]] = []
        for entry in entries:
            times = self._from(entry, max(free, entry.earliest or free))
            passed, own_ahead = 0, self._must_follow(entry, waiting)
            while passed < len(waiting) and (passed < own_ahead or times.ends_at > waiting[passed][1].starts_at):
                times = self._from(entry, max(times.starts_at, waiting[passed][1].ends_at))
                passed += 1
            if own_ahead or (entry.earliest is not None and entry.earliest > free):
                waiting.insert(passed, (entry.setup, times))
                continue
            found.update(waiting[:passed])
            del waiting[:passed]
            found[entry.setup], free = times, times.ends_at
        found.update(waiting)
        return found

    def _must_follow(self, entry: Queued, waiting: list[tuple[int, Times]]) -> int:
        """How many of the waiting setups it may not pass. Where stacks are limited, a plan keeps its order."""
        if not waiting or not self.machine.max_open_stacks:
            return 0
        own = {other.setup for other in self.entries if other.plan == entry.plan}
        return max((place for place, (setup, _) in enumerate(waiting, 1) if setup in own), default=0)

    def _from(self, entry: Queued, moment: datetime) -> Times:
        starts_at = self.calendar.next_open(moment)
        runs_at = self.calendar.after(starts_at, duration(self.machine.setup_minutes))
        return Times(starts_at, runs_at, runs_at, self.piece_done(entry, runs_at, entry.pieces))

    def _under_way(self, first: Queued) -> Times | None:
        """The times of the first setup, if it has begun. Reporting a start is optional, so its slot is trusted.

        Once the clock has passed the slot, whatever was not reported is still to be cut.
        """
        held = first.held
        if held is None or held.starts_at < (self.busy_until or held.starts_at):
            return None
        if first.ready_at is not None and first.ready_at > self.now:
            return None
        # What is started while the machine is closed is under way from the moment that it opens.
        if held.starts_at > (self.calendar.next_open(self.now) if first.started else self.now):
            return None
        if not first.started:
            if held.starts_at < (first.earliest or held.starts_at):
                return None
            times = self._from(first, held.starts_at)
            return times if times.ends_at >= self.now else None
        starts_at = self.calendar.next_open(held.starts_at)
        resumes_at = max(held.resumes_at, starts_at)
        if self.piece_done(first, resumes_at, first.pieces) < self.now:
            resumes_at = next_minute(self.now)
        ends_at = self.piece_done(first, resumes_at, first.pieces)
        return Times(starts_at, min(max(held.runs_at, starts_at), resumes_at), resumes_at, ends_at)

    def is_overdue(self) -> bool:
        """Whether the clock has passed the first setup's slot."""
        return bool(self.entries and self.entries[0].held and self.entries[0].held.ends_at < self.now)

    def turns(self, next_turn: int | None = None) -> dict[int, int]:
        """Numbers that rise in the order of cutting, and stay below `next_turn`. Each setup keeps its own if it can."""
        had = {entry.setup: entry.turn for entry in self.entries}
        if next_turn is None:
            known = [turn for turn in had.values() if turn is not None]
            next_turn = max(known, default=0) + len(had) - len(known) + 1
        turns = {}
        for setup in reversed(self.times()):
            turn = had[setup]
            next_turn = turns[setup] = turn if turn is not None and turn < next_turn else next_turn - 1
        return turns
