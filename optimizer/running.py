"""One attempt at one job: claim it, keep its heartbeat, solve, and store the result if it is still ours."""

import logging
import threading
import time
from collections.abc import Callable
from decimal import Decimal
from typing import Any

from django.db import Error as DatabaseError
from django.db import connection, transaction
from django.db.models import F, Q, QuerySet
from django.db.models.functions import Now

from eventlog.outages import is_outage, is_too_large
from optimizer import core, jobs
from optimizer.models import Job

STORE_TRIES = 600  # a heartbeat apart

logger = logging.getLogger(__name__)


class Attempt:
    def __init__(self, job: Job) -> None:
        self.job = job
        self.began = time.monotonic()
        self._best_cost: Decimal | None = None
        self._solver_seconds = 0.0
        self._stopping = threading.Event()
        self._ended = threading.Event()
        if job.stop_requested:
            self._stopping.set()

    @property
    def row(self) -> QuerySet:
        """The job's row, for as long as this is its current attempt."""
        return Job.objects.filter(pk=self.job.id, attempts=self.job.attempts, status=Job.Status.RUNNING)

    def carry_out(self) -> None:
        heart = threading.Thread(target=self._beat, daemon=True)
        heart.start()
        logger.info("Job started", extra={"job_id": self.job.id, "purpose": self.job.purpose, "try": self.job.attempts})
        try:
            outcome = self._work()
            stored = self._store(outcome)
        finally:
            self._ended.set()
        facts = {"job_id": self.job.id, "seconds": round(time.monotonic() - self.began, 3)}
        logger.info("Job %s", outcome["status"] if stored else "abandoned", extra=facts)
        if stored:
            jobs.report(self.job.id)
        heart.join()

    def hand_back(self) -> None:
        """For a worker that is told to stop: another one takes the job, and this try does not count."""
        self.row.update(status=Job.Status.QUEUED, attempts=F("attempts") - 1)

    def give_up(self, cause: str) -> None:
        """For a worker that is about to end itself: the sweep tries again, or fails the job with this cause."""
        self.row.update(error=cause, heartbeat_at=Now() - jobs.DEAD_AFTER)

    def _work(self) -> dict[str, Any]:
        try:
            result = jobs.PURPOSES[self.job.purpose].work(self.job, self._solve)
        except DatabaseError:
            raise  # not the job's fault: the sweep will have it tried again
        except core.ProblemError as error:
            return {"status": Job.Status.FAILED, "error": f"The problem cannot be solved: {error}"}
        except Exception as error:
            logger.exception("The solver failed", extra={"job_id": self.job.id})
            return {"status": Job.Status.FAILED, "error": f"The solver failed: {type(error).__name__}: {error}"}
        return {"status": Job.Status.DONE, "result": result, "error": ""}

    def _store(self, outcome: dict[str, Any]) -> bool:
        """Waits for a database that restarted during the solve, rather than solving again."""
        columns = {**outcome, "best_cost": self._best_cost, "solver_seconds": self._solver_seconds}
        for _ in range(STORE_TRIES - 1):
            try:
                return bool(self.row.update(**columns, finished_at=Now()))
            except Exception as error:
                if is_too_large(error):
                    return self._store({"status": Job.Status.FAILED, "error": "Its result is too large to store"})
                if not is_outage(error):
                    raise
                connection.close()
                time.sleep(jobs.HEARTBEAT.total_seconds())
        return bool(self.row.update(**columns, finished_at=Now()))

    def _solve(
        self,
        problem: core.Problem,
        *,
        watched: bool = True,
        cost_so_far: Decimal | int = 0,
        on_progress: Callable[[core.Solution], None] | None = None,
        **arguments: Any,
    ) -> core.Solution:
        """`watched` is false for a side calculation. `cost_so_far` is what the plan costs outside this problem."""

        def note(solution: core.Solution) -> None:
            self._best_cost = None if solution.cost is None else cost_so_far + solution.cost
            if on_progress:
                on_progress(solution)

        arguments = {"time_limit": float(self.job.time_limit), "algorithm": self.job.algorithm, **arguments}
        report = note if watched else None
        solution = core.solve(problem, on_progress=report, should_stop=self._stopping.is_set, **arguments)
        self._solver_seconds += solution.seconds
        if watched:
            note(solution)
        return solution

    def _beat(self) -> None:
        while not self._ended.wait(jobs.HEARTBEAT.total_seconds()):
            try:
                self.row.update(heartbeat_at=Now(), best_cost=self._best_cost)
                wanted = {"status": Job.Status.RUNNING, "attempts": self.job.attempts, "stop_requested": False}
                if Job.objects.filter(pk=self.job.id).exclude(**wanted).exists():
                    self._stopping.set()
                    self.job.stop_requested = True  # for work that is more than solves
            except DatabaseError:
                connection.close()
        connection.close()


# The attempts of this process, for the worker's watchdog.
under_way: set[Attempt] = set()


def run_next(condition: Q) -> bool:
    """Works here and now on the job that has waited longest, of those that meet the condition. False if none does."""
    with transaction.atomic():
        waiting = Job.objects.filter(condition, reported=False, status=Job.Status.QUEUED).order_by("queued_at")
        job_id = waiting.select_for_update(skip_locked=True).values_list("pk", flat=True).first()
        if job_id is None:
            return False
        row = Job.objects.filter(pk=job_id)
        row.update(status=Job.Status.RUNNING, attempts=F("attempts") + 1, started_at=Now(), heartbeat_at=Now())
        attempt = Attempt(row.get())
    under_way.add(attempt)
    try:
        attempt.carry_out()
    finally:
        under_way.discard(attempt)
    return True


def run_waiting(*purposes: str) -> int:
    """Works through the waiting jobs in this process, beside any workers, and returns how many it did."""
    done = 0
    while run_next(Q(purpose__in=purposes) if purposes else Q()):
        done += 1
    return done
