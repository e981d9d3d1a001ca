"""What an operator's word means for the queue: a setup has started, has come so far, is done, or was not done."""

from dataclasses import replace
from datetime import UTC, datetime

from eventlog import rows
from eventlog.log import Log
from planning.events.setups import ScheduleChanged, Slot
from planning.models import Setup
from planning.schedule import slots
from planning.schedule.forecast import Forecast, slot_of
from planning.schedule.queues import MachineQueue, Times, duration

# A report times only so many setups anew, so that a long queue does not slow it. The scheduler does the rest.
RETIMED_AT_ONCE = 100

_FINISHED_SINCE = """
    SELECT starts_at, ends_at FROM planning_setup
    WHERE machine_id = %s AND status = 'done' AND ends_at > %s AND id <> %s
"""
_LONG_AGO, _FAR_AHEAD = datetime.min.replace(tzinfo=UTC), datetime.max.replace(tzinfo=UTC)


def follow_start(log: Log, setup: Setup) -> None:
    """It takes the first turn, and interrupts whatever was running."""
    forecast, queue = _front(log, setup)
    starts_at = queue.calendar.next_open(log.now)
    runs_at = queue.calendar.after(starts_at, duration(queue.machine.setup_minutes))
    queue.entries.insert(0, replace(queue.take(setup.id), held=Times(log.now, runs_at, runs_at, runs_at)))
    _store(log, forecast, queue)


def follow_progress(log: Log, setup: Setup, at: datetime) -> None:
    """Some pieces were cut `at` that time, and the rest follow from there. `setup` is the row before the report."""
    forecast, queue = _front(log, setup)
    running = queue.running
    overtaken = running and running.setup != setup.id and running.held and at < running.held.starts_at <= log.now
    had_the_turn = queue.entries[0].setup == setup.id
    entry = queue.take(setup.id)
    if overtaken:
        queue.put(0, entry)
    else:
        starts_at = max(min(setup.starts_at, at) if had_the_turn else at, queue.busy_until or _LONG_AGO)
        resumes_at = max(at, starts_at)
        held = Times(starts_at, min(setup.runs_at, resumes_at) if had_the_turn else starts_at, resumes_at, log.now)
        queue.entries.insert(0, replace(entry, held=held))
    _store(log, forecast, queue)


def follow_finish(log: Log, setup: Setup, at: datetime) -> None:
    """Its slot ends `at` that time, and the later work moves up or back. `setup` is the row before it was done."""
    forecast, queue = _front(log, setup)
    finished = rows.fetch(_FINISHED_SINCE, setup.machine_id, min(setup.starts_at, at), setup.id)
    taken = list(finished)
    if queue.running and queue.running.held and queue.running.held.starts_at < at:
        taken.append((queue.running.held.starts_at, _FAR_AHEAD))
    # Where the machine is known to have been at other work, the slot gives way, down to a point.
    ends_at = min((start for start, end in taken if start < at < end), default=at)
    starts_at = max([min(setup.starts_at, ends_at), *(end for _, end in taken if end <= ends_at)])
    runs_at = min(max(setup.runs_at, starts_at), ends_at)
    slot = replace(slot_of(setup), starts_at=starts_at, runs_at=runs_at, resumes_at=runs_at, ends_at=ends_at)
    if slot != slot_of(setup):
        log.append(ScheduleChanged(setup.machine_id, [slot]))
    queue.busy_until = max([ends_at, *(end for _, end in finished)])
    _store(log, forecast, queue)


def follow_undo(log: Log, setup: Setup, before: Slot) -> None:
    """It goes back to the turn and the times that it had before the report, but interrupts no running setup."""
    forecast = Forecast.load(log.now, [setup.machine_id])
    queue = forecast.queues[setup.machine_id]
    held = Times(before.starts_at, before.runs_at, before.resumes_at or before.runs_at, before.ends_at)
    entry = replace(queue.take(setup.id), held=held)
    if entry.started or before.turn is None:
        queue.put(0, entry)
    else:
        queue.put(sum(one.turn is not None and one.turn < before.turn for one in queue.entries), entry)
    log.append(*slots.changes(forecast))


def _front(log: Log, setup: Setup) -> tuple[Forecast, MachineQueue]:
    forecast = Forecast.load_front(log.now, setup.machine_id, RETIMED_AT_ONCE + 1, also=setup.id)
    return forecast, forecast.queues[setup.machine_id]


def _store(log: Log, forecast: Forecast, queue: MachineQueue) -> None:
    if len(queue.entries) <= RETIMED_AT_ONCE:
        log.append(*slots.changes(forecast))
        return
    rest = queue.entries.pop()
    for change in slots.changes(forecast, forecast.slots(next_turn=rest.turn)):
        log.append(replace(change, outdated_from=rest.setup))
