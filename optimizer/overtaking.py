"""How an urgent job gets past long ones: it is solved beside them, in a process of its own.

Workers keep to the order of the line, so no job starves. A running job is never interrupted, so it loses neither its
search nor a try, even if the urgent one crashes. It only shares the machine for a while. Jobs of one urgency never
overtake each other: side by side they would just take each other's time.
"""

import subprocess
import threading
from collections.abc import Callable
from contextlib import suppress
from datetime import timedelta

from django.db import close_old_connections
from django.db.models import Exists, OuterRef, Q
from django.db.models.functions import Now

from optimizer import running
from optimizer.models import Job

# An idle worker has a core to itself, so it gets the first chance.
OVERTAKES_AFTER = timedelta(seconds=1)
STOP_SECONDS = 3

# Starts a process that calls `worker.work_beside` with this urgency, and that ends when its standard input closes.
StartSideWorker = Callable[[int], subprocess.Popen[bytes]]


def may_overtake() -> Q:
    """The condition for a waiting job that is held up by a less urgent one."""
    less_urgent = Job.objects.filter(reported=False, urgency__gt=OuterRef("urgency"))
    ahead = Q(status=Job.Status.RUNNING) | Q(status=Job.Status.QUEUED, queued_at__lt=OuterRef("queued_at"))
    return Q(Exists(less_urgent.filter(ahead)), queued_at__lt=Now() - OVERTAKES_AFTER)


class SideWorkers:
    """Those of one worker: at most one for each urgency."""

    def __init__(self, start: StartSideWorker) -> None:
        self._start = start
        self._by_urgency: dict[int, subprocess.Popen[bytes]] = {}
        self._lock = threading.Lock()

    def start_as_needed(self) -> None:
        self._forget_the_ended()
        for attempt in list(running.under_way):
            close_old_connections()
            waiting = Job.objects.filter(reported=False, status=Job.Status.QUEUED, urgency__lt=attempt.job.urgency)
            held_up = set(waiting.filter(may_overtake()).values_list("urgency", flat=True))
            with self._lock:
                for urgency in held_up - set(self._by_urgency):
                    self._by_urgency[urgency] = self._start(urgency)

    def process_ids(self) -> set[int]:
        with self._lock:
            return {process.pid for process in self._by_urgency.values()}

    def close(self) -> None:
        """Each hands its job back."""
        with self._lock:
            for process in self._by_urgency.values():
                with suppress(subprocess.TimeoutExpired):
                    process.communicate(timeout=STOP_SECONDS)
                process.kill()
            self._by_urgency.clear()

    def _forget_the_ended(self) -> None:
        with self._lock:
            for urgency, process in list(self._by_urgency.items()):
                if process.poll() is not None:
                    self._by_urgency.pop(urgency).communicate()
