"""A worker process: it solves one job at a time, and ends itself if a job runs away.

More urgent jobs do not wait for that one: `overtaking.py` starts a side worker for them.
"""

import logging
import threading
import time
from collections.abc import Callable, Collection
from contextlib import closing, suppress
from datetime import timedelta
from queue import SimpleQueue

import dramatiq
import psutil
from django.conf import settings
from django.db import close_old_connections, connection
from django.db.models import Q
from django.db.models.functions import Now

from optimizer import jobs, queue, running
from optimizer.chores import bearing_an_outage, repeat
from optimizer.overtaking import SideWorkers, StartSideWorker, may_overtake

SWEEP_SECONDS = 3
LOOK_SECONDS = 1
WATCH_SECONDS = 0.25
SIDE_LOOK_SECONDS = 0.5
# A planner's next job often follows soon, and then finds the kernels loaded.
SIDE_IDLE_SECONDS = 60
BROKER_POLL_MILLISECONDS = 250
# RabbitMQ cuts off a consumer that holds a message past its consumer_timeout, which may be as short as a minute.
HOLD_MESSAGE_SECONDS = 45
# A message wakes an idle worker well within this time, unless the broker has lost it.
OVERLOOKED_AFTER = timedelta(seconds=3)
# A plan may take its time limit five times over, and the first solve on a machine compiles the kernels.
OVERRUN_FACTOR = 6
OVERRUN_GRACE_SECONDS = 600

logger = logging.getLogger(__name__)


class Worker:
    def __init__(self, stopping: threading.Event, start_side_worker: StartSideWorker) -> None:
        self._stopping, self._side_workers = stopping, SideWorkers(start_side_worker)
        # One job at a time: HiGHS keeps its settings for the whole process, and a second job would slow the first.
        self._bench = threading.Lock()
        self._wake_ups: SimpleQueue[threading.Event] = SimpleQueue()

    def work(self) -> int:
        """Runs until told to stop, and gives the exit status. The caller must then end the process at once."""
        repeat(jobs.sweep, SWEEP_SECONDS, self._stopping)
        self._stand_by_for_a_dead_worker()
        broker = queue.new_broker()
        dramatiq.actor(actor_name=queue.ACTOR, queue_name=queue.QUEUE, broker=broker)(self._take_next)
        listener = dramatiq.Worker(broker, worker_threads=1, worker_timeout=BROKER_POLL_MILLISECONDS)
        listener.queue_prefetch = 1
        repeat(self._answer_a_wake_up, 0, self._stopping)
        listener.start()
        repeat(self._take_overlooked, LOOK_SECONDS, self._stopping)
        repeat(self._side_workers.start_as_needed, SIDE_LOOK_SECONDS, self._stopping)
        with closing(self._side_workers):
            return _watch(self._stopping, self._side_workers.process_ids)

    def _stand_by_for_a_dead_worker(self) -> None:
        """A worker that replaces a dead one stays free for its job, which would otherwise wait behind a long solve."""
        began = time.monotonic()
        with bearing_an_outage():
            # A living worker is heard from within a heartbeat, and a dead one's job is swept back into the line.
            while jobs.silent_for(timedelta(seconds=time.monotonic() - began)).filter(attempts=1).exists():
                if self._stopping.wait(WATCH_SECONDS):
                    break
        connection.close()  # this thread needs it again only at the very end, by when it may be stale

    def _take(self, condition: Q) -> bool:
        with self._bench, bearing_an_outage():
            close_old_connections()
            return not self._stopping.is_set() and running.run_next(condition)
        return False

    def _take_next(self) -> None:
        """Holding the message keeps the next ones for idle workers. A long job lets go of it and carries on."""
        answered = threading.Event()
        self._wake_ups.put(answered)
        answered.wait(HOLD_MESSAGE_SECONDS)

    def _answer_a_wake_up(self) -> None:
        """On a daemon thread. Python would wait for an executor's thread, and so for its job, before it exits."""
        answered = self._wake_ups.get()
        try:
            self._take(Q())
        finally:
            answered.set()

    def _take_overlooked(self) -> None:
        """The table is the truth, so work goes on without the broker."""
        while not self._bench.locked() and self._take(Q(queued_at__lt=Now() - OVERLOOKED_AFTER)):
            pass


def work_beside(urgency: int, stopping: threading.Event) -> int:
    """A side worker's whole life, to be ended as a worker's. It needs no broker, and leaves once it has no work."""
    idle_since = time.monotonic()

    def take_overtaking() -> None:
        nonlocal idle_since
        close_old_connections()
        while not stopping.is_set() and running.run_next(Q(urgency=urgency) & may_overtake()):
            idle_since = time.monotonic()
        if time.monotonic() - idle_since > SIDE_IDLE_SECONDS:
            stopping.set()

    repeat(take_overtaking, SIDE_LOOK_SECONDS, stopping)
    return _watch(stopping, lambda: ())


def _watch(stopping: threading.Event, side_workers: Callable[[], Collection[int]]) -> int:
    """Until this process is to end, and gives its exit status."""
    while not stopping.wait(WATCH_SECONDS):
        for attempt in list(running.under_way):
            if cause := _runaway(attempt, side_workers()):
                logger.error("Ending this worker over its job: %s", cause, extra={"job_id": attempt.job.id})
                stopping.set()
                attempt.give_up(cause)
                return 1
    for attempt in list(running.under_way):
        attempt.hand_back()
    return 0


def _runaway(attempt: running.Attempt, side_workers: Collection[int]) -> str | None:
    if _bytes_in_use(side_workers) > settings.WORKER_MEMORY_MB * 2**20:
        return f"it passed the memory limit of {settings.WORKER_MEMORY_MB} MB"
    if time.monotonic() - attempt.began > float(attempt.job.time_limit) * OVERRUN_FACTOR + OVERRUN_GRACE_SECONDS:
        return "it ran far past its time limit"
    return None


def _bytes_in_use(side_workers: Collection[int]) -> int:
    """Some methods run HiGHS in a child process. A side worker answers for its own memory."""
    total, worker = 0, psutil.Process()
    for process in (worker, *(child for child in worker.children() if child.pid not in side_workers)):
        with suppress(psutil.Error):
            total += process.memory_info().rss
    return total
