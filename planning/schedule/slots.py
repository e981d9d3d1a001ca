"""Stores a forecast as the setups' slots, and brings the slots up to date after something has changed."""

from collections.abc import Collection, Iterable, Mapping
from datetime import datetime

from django.db.models import Max, QuerySet
from django.utils import timezone

from eventlog import rows
from eventlog.log import Log
from planning.events.setups import ScheduleChanged, Slot
from planning.models import Machine, PlanBasis, Setup
from planning.schedule.forecast import EARLIEST_DUE, PENDING, Forecast, lateness, queued, slot_of
from planning.schedule.needs import stored_needs
from planning.schedule.queues import MachineQueue, calendar_of, duration

__all__ = [
    "calendar_of",
    "changes",
    "duration",
    "follow_dues",
    "free_at",
    "in_fixed_order",
    "order_ends",
    "pending_setups",
    "reschedule",
]

# Other shares can change whether a setup is late only if it ends after its earliest due date.
_CONCERNED = f"""
    SELECT DISTINCT machine_id FROM planning_setup AS setup WHERE id = ANY(%s) AND {PENDING}
        AND (due IS DISTINCT FROM {EARLIEST_DUE} OR ends_at > (due + 1)::timestamp AT TIME ZONE %s)
"""
_SERVING = "SELECT DISTINCT setup_id FROM planning_allocation WHERE order_id = ANY(%s) AND planned > 0"


def pending_setups() -> QuerySet:
    """Without the flags of `Setup.objects`, which cost time and which no command needs."""
    return Setup._base_manager.filter(status__in=Setup.PENDING)


def free_at(machine: Machine, now: datetime) -> datetime:
    last = pending_setups().filter(machine=machine).aggregate(last=Max("ends_at"))["last"]
    return calendar_of(machine).next_open(max(now, last or now))


def changes(forecast: Forecast, slots: Mapping[int, Slot] | None = None) -> list[ScheduleChanged]:
    """The events that give the approved setups the forecast's slots."""
    slots = forecast.slots() if slots is None else slots
    events = []
    for code, queue in forecast.queues.items():
        stored = [forecast.stored[setup] for setup in queue.times() if setup in forecast.stored]
        if moved := [slots[setup.id] for setup in stored if setup.outdated or slots[setup.id] != slot_of(setup)]:
            events.append(ScheduleChanged(code, moved, by_clock=queue.is_overdue()))
    return events


def reschedule(log: Log, machines: Iterable[str]) -> None:
    """Called after anything that frees machine time or changes the calendar. Every setup keeps its turn."""
    log.append(*changes(Forecast.load(log.now, machines)))


def follow_dues(log: Log, setups: Collection[int]) -> None:
    """Called after these setups' orders or shares changed.

    One whose earliest due date has changed takes the turn of its new date, unless it is frozen or that adds lateness.
    """
    if not setups:
        return
    machines = rows.fetch(_CONCERNED, list(setups), timezone.get_default_timezone_name())
    forecast = Forecast.load(log.now, [machine for (machine,) in machines])
    for code, queue in forecast.queues.items():
        free = queue.entries[queue.first_free_turn() :]
        redated = [entry for entry in free if entry.due != forecast.stored[entry.setup].due]
        if not redated:
            continue
        fixed = in_fixed_order({entry.plan for entry in redated})
        redated = [entry for entry in redated if entry.plan not in fixed]
        trial = forecast.copy()
        trial.remove([entry.setup for entry in redated])
        for entry in redated:
            trial.insert_by_due(code, entry)
        if lateness(trial.late()) <= lateness(forecast.late()):
            queue.entries = trial.queues[code].entries
    log.append(*changes(forecast))


def in_fixed_order(plans: Collection[int | None]) -> set[int]:
    """Those of the plans whose patterns must be cut in their order, because few stacks may be open at once."""
    limited = PlanBasis.objects.filter(pk__in=plans, problem__has_key="max_open_stacks")
    return set(limited.values_list("pk", flat=True))


def order_ends(orders: Collection[str]) -> dict[str, datetime | None]:
    """When these orders get their last planned share, by the stored slots. None if one is on a retired machine."""
    if not orders:
        return {}
    setups = rows.load(Setup, [setup for (setup,) in rows.fetch(_SERVING, list(orders))])
    machines = rows.load(Machine, {setup.machine_id for setup in setups.values()})
    queues = {code: MachineQueue(one, calendar_of(one), timezone.now()) for code, one in machines.items()}
    wanted, needs, stranded = set(orders), stored_needs(setups), set()
    ends: dict[str, datetime] = {}
    for setup in setups.values():
        queue = queues[setup.machine_id]
        entry = queued(setup, queue, setup.due)
        assert entry.held is not None
        for need in needs[setup.id]:
            if need.order not in wanted:
                continue
            end = min(setup.ends_at, queue.piece_done(entry, entry.held.resumes_at, need.piece))
            ends[need.order] = max(end, ends.get(need.order, end))
            if queue.machine.retired:
                stranded.add(need.order)
    return {order: None if order in stranded else end for order, end in ends.items()}
