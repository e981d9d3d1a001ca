"""Keeps the schedule in step with the clock while nothing is reported."""

from datetime import datetime, timedelta

from django.utils import timezone

from eventlog import rows
from eventlog.log import Log, Origin, writing
from planning.schedule import slots

# A setup that stays unreported is pushed back ever less often, so that a silent shop does not fill the log.
SHORTEST_PAUSE, LONGEST_PAUSE = timedelta(seconds=10), timedelta(hours=1)

_BEHIND = """
    SELECT DISTINCT machine_id FROM planning_setup JOIN planning_machine ON code = machine_id
    WHERE status IN ('scheduled', 'started') AND (
        outdated OR NOT retired AND ends_at + least(%s, greatest(%s, ends_at - expected_at)) < %s
    )
"""


def tick() -> None:
    """For the scheduler. It takes the log's lock only if there is something to do."""
    if _behind(timezone.now(), LONGEST_PAUSE):
        with writing(Origin("system:scheduler")) as log:
            slots.reschedule(log, _behind(log.now, LONGEST_PAUSE))


def follow_the_clock(log: Log) -> None:
    """At once, for a command that is about to judge the schedule."""
    slots.reschedule(log, _behind(log.now, timedelta()))


def _behind(now: datetime, longest_pause: timedelta) -> list[str]:
    return [machine for (machine,) in rows.fetch(_BEHIND, longest_pause, SHORTEST_PAUSE, now)]
