"""Gives every pending setup of a machine its slot: frozen ones stay, the others follow by earliest due date."""

from bisect import insort
from collections.abc import Collection, Iterable, Sequence
from datetime import date, datetime, timedelta
from decimal import Decimal
from math import ceil
from typing import NamedTuple

from django.db.models import Max, Min, QuerySet
from django.utils import timezone

from eventlog import records, rows
from eventlog.log import Log
from planning.events.setups import ScheduleChanged, Slot
from planning.models import Machine, Policy, Setup
from planning.schedule.shifts import Calendar, Span

_PENDING = "status IN ('scheduled', 'started')"
_NOT_FOR_SCHEDULING = ("created_at", "updated_at", "piece_cost", "piece_value", "setup_cost")
_EARLIEST_DUE = """(
    SELECT min((SELECT due FROM planning_order WHERE key = order_id)) FROM planning_allocation
    WHERE setup_id = setup.id AND planned > 0
)"""
_EARLIEST_DUES = f"SELECT id, {_EARLIEST_DUE} FROM planning_setup AS setup WHERE machine_id = %s AND {_PENDING}"
_WITH_ANOTHER_DUE = f"""
    SELECT DISTINCT machine_id FROM planning_setup AS setup
    WHERE id = ANY(%s) AND {_PENDING} AND due IS DISTINCT FROM {_EARLIEST_DUE}
"""


class Work(NamedTuple):
    """A setup that needs a slot."""

    setup: int
    pieces: int
    due: date | None


def calendar_of(machine: Machine) -> Calendar:
    return Calendar(machine.shifts, machine.closed, timezone.get_default_timezone())


def pending_setups() -> QuerySet:
    """Without the flags of `Setup.objects`, which cost time and which no command needs."""
    return Setup._base_manager.filter(status__in=Setup.PENDING)


def free_at(machine: Machine, now: datetime) -> datetime:
    last = pending_setups().filter(machine=machine).aggregate(last=Max("ends_at"))["last"]
    return calendar_of(machine).next_open(max(now, last or now))


def slot_of(setup: Setup) -> Slot:
    return Slot(setup.id, setup.starts_at, setup.runs_at, setup.ends_at, setup.due)


def duration(minutes: Decimal) -> timedelta:
    """Capped far beyond what a calendar accepts, so that it is the calendar that refuses."""
    return timedelta(seconds=ceil(min(minutes, Decimal(10**9)) * 60))


class Arrangement(NamedTuple):
    new: dict[int, Slot]
    moved: list[Slot]


def arrange(machine: Machine, now: datetime, new: Sequence[Work] = (), returning: Slot | None = None) -> Arrangement:
    """The slots for new setups, and those of the pending ones that change.

    `returning` is the former slot of a setup that was done and is pending again. It gets that slot back unless a
    frozen or a done setup has taken it, and then the first free one.
    """
    queue = rows.Select(Setup, [machine.code], "machine_id", _PENDING, without=_NOT_FOR_SCHEDULING)
    queued, served = rows.run([queue.statement(), (_EARLIEST_DUES, [machine.code])])
    setups: dict[int, Setup] = queue.read(queued)
    dues: dict[int, date | None] = {setup: due for setup, due in served if due}
    frozen_until = Policy.current().frozen_until(now)

    slots: dict[int, Slot] = {}
    waiting = list(new)
    for setup in setups.values():
        if returning and setup.id == returning.setup:
            continue
        if setup.is_frozen(frozen_until):
            slots[setup.id] = Slot(setup.id, setup.starts_at, setup.runs_at, setup.ends_at, dues.get(setup.id))
        else:
            waiting.append(Work(setup.id, setup.count, dues.get(setup.id)))
    waiting.sort(key=lambda work: (work.due or date.max, work.setup))

    taken = sorted((slot.starts_at, slot.ends_at) for slot in slots.values())
    if returning:
        slot = Slot(**{**vars(returning), "due": dues.get(returning.setup)})
        done = Setup._base_manager.filter(machine=machine, status=Setup.Status.DONE, ends_at__gt=slot.starts_at)
        others = [*taken, *done.values_list("starts_at", "ends_at")]
        if any(slot.starts_at < end and start < slot.ends_at for start, end in others):
            (slot,) = _fill(machine, [Work(slot.setup, setups[slot.setup].count_left, slot.due)], taken, now)
        slots[slot.setup] = slot
        insort(taken, (slot.starts_at, slot.ends_at))
    slots.update((slot.setup, slot) for slot in _fill(machine, waiting, taken, now))
    return Arrangement(
        new={work.setup: slots[work.setup] for work in new},
        moved=[slots[key] for key in sorted(setups) if slots[key] != slot_of(setups[key])],
    )


def _fill(machine: Machine, waiting: Iterable[Work], taken: Sequence[Span], now: datetime) -> list[Slot]:
    """Places the work in the given order, each in the first gap between the taken spans that holds it whole."""
    calendar = calendar_of(machine)
    free = now + (datetime.min.replace(tzinfo=now.tzinfo) - now) % timedelta(minutes=1)  # the next whole minute
    slots, ahead = [], 0
    for work in waiting:
        while True:
            starts_at = calendar.next_open(free)
            runs_at = calendar.after(starts_at, duration(machine.setup_minutes))
            ends_at = calendar.after(runs_at, duration(machine.cycle_minutes * work.pieces))
            while ahead < len(taken) and taken[ahead][1] <= starts_at:
                ahead += 1
            if ahead == len(taken) or ends_at <= taken[ahead][0]:
                break
            free = taken[ahead][1]
        slots.append(Slot(work.setup, starts_at, runs_at, ends_at, work.due))
        free = ends_at
    return slots


def reschedule(log: Log, machines: Iterable[str], returning: Slot | None = None) -> None:
    """Called after anything that frees machine time or changes the shifts."""
    for _, machine in sorted(records.existing(Machine, set(machines)).items()):
        if moved := arrange(machine, log.now, returning=returning).moved:
            log.append(ScheduleChanged(machine.code, moved))


def follow_dues(log: Log, setups: Collection[int]) -> None:
    """Called after these setups' orders or shares changed. That moves nothing unless an earliest due date changed."""
    if setups:
        reschedule(log, [machine for (machine,) in rows.fetch(_WITH_ANOTHER_DUE, list(setups))])


def give_back_time(log: Log, setup: Setup) -> None:
    """Cuts the slot of a setup that ended early back to the present, so that it overlaps none of the later work."""
    if setup.ends_at <= log.now:
        return
    end = log.now
    if setup.starts_at > end:  # done ahead of its turn: it shrinks to a point that is inside no other slot
        under_way = pending_setups().filter(machine=setup.machine_id, starts_at__lt=end)
        end = under_way.filter(ends_at__gt=end).aggregate(start=Min("starts_at"))["start"] or end
    slot = Slot(setup.id, min(setup.starts_at, end), min(setup.runs_at, end), end, setup.due)
    log.append(ScheduleChanged(setup.machine_id, [slot]))
