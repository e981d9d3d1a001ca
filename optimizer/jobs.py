"""Submits, stops and cancels jobs, and sweeps up after dead workers."""

import logging
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from datetime import timedelta
from decimal import Decimal
from typing import Any
from uuid import UUID

from django.db import transaction
from django.db.models import DateTimeField, Func, QuerySet
from django.db.models.functions import Now

from eventlog.errors import Conflict, Fault, Invalid, NotFound
from eventlog.fields import Choice, Custom, Flag, Number
from eventlog.inputs import Fields, Shape
from eventlog.log import Origin
from optimizer import queue
from optimizer.core import ALGORITHMS, Problem, ProblemError, Solution
from optimizer.models import Job

DEFAULT_TIME_LIMIT = Decimal(10)
MAX_TIME_LIMIT = 3600
# The longest time limits of a brief job and of an ordinary one.
BRIEF_SECONDS, ORDINARY_SECONDS = 2, 30
MAX_ATTEMPTS = 5
HEARTBEAT = timedelta(seconds=0.5)
DEAD_AFTER = timedelta(seconds=10)
KEEP_FOR = timedelta(days=30)

SOLVER_OPTIONS = {
    "time_limit": Number(default=DEFAULT_TIME_LIMIT, positive=True, most=MAX_TIME_LIMIT, help="Seconds to search."),
    "algorithm": Choice(ALGORITHMS, default="auto", label="Method"),
}
JOB = Shape(
    {
        **SOLVER_OPTIONS,
        "front": Flag(help="Also gives the plans that trade stock cost against patterns."),
        # The solver reads the problem itself.
        "problem": Custom(lambda data: data, {"$ref": "#/components/schemas/ProblemInput"}),
    },
    name="JobInput",
    example={
        "problem": {
            "kind": "bars",
            "kerf": 3.2,
            "stock": [{"id": "bar", "length": 2440}],
            "parts": [{"id": "rail", "length": 811.2, "quantity": 6}],
        },
        "time_limit": 2,
    },
)

logger = logging.getLogger(__name__)

# `optimizer.core.solve`, already given the job's time limit, algorithm, progress and stop signal.
Solve = Callable[..., Solution]


@dataclass(frozen=True)
class Purpose:
    """What a kind of job does. `work` gives its result, outside any transaction.

    `ended` is called at least once after the job is done, failed or cancelled, so it must bear being repeated.
    """

    work: Callable[[Job, Solve], dict[str, Any]]
    ended: Callable[[Job], None] = lambda job: None


def _solve_alone(job: Job, solve: Solve) -> dict[str, Any]:
    return {"solution": solve(Problem.from_dict(job.problem), front=job.front).to_dict()}


PURPOSES = {Job.BARE: Purpose(_solve_alone)}


def submit(origin: Origin, *, watched: bool = False, nightly: bool = False, **columns: Any) -> Job:
    """Queues a job when the surrounding transaction commits.

    A person waits for a `watched` job, and nobody for a `nightly` one, which is part of a replan.
    """
    columns.setdefault("urgency", _urgency(columns["time_limit"], watched, nightly))
    job = Job.objects.create(actor=origin.actor, **columns)
    transaction.on_commit(queue.wake_a_worker)
    return job


def _urgency(time_limit: Decimal, watched: bool, nightly: bool) -> int:
    if nightly:
        return Job.Urgency.PATIENT
    if time_limit <= BRIEF_SECONDS:
        return Job.Urgency.BRIEF
    if watched:
        return Job.Urgency.WATCHED
    return Job.Urgency.ORDINARY if time_limit <= ORDINARY_SECONDS else Job.Urgency.PATIENT


def submit_solve(origin: Origin, body: Mapping[str, Any]) -> Job:
    """A bare solve, which touches no stock."""
    fields = Fields(body, JOB)
    problem = fields.get("problem", default=None)
    options = fields.rest()
    try:
        problem = Problem.from_dict(problem).to_dict()
    except ProblemError as error:
        fields.faults += [Fault(("problem", path) if path else ("problem",), text) for path, text in error.faults]
    fields.check()
    if any("\0" in entry["id"] + entry.get("name", "") for entry in (*problem["stock"], *problem["parts"])):
        raise Invalid([Fault(("problem",), "ids and names must not hold the NUL character")])
    return submit(origin, problem=problem, **options)


def cancel(job_id: UUID) -> None:
    """Ends a job without a result. Its worker notices within a second."""
    unfinished = Job.objects.filter(pk=job_id, status__in=Job.UNFINISHED)
    unfinished.update(status=Job.Status.CANCELLED, finished_at=Now())


def cancel_solve(job_id: UUID) -> Job:
    """Cancels a bare solve; cancelling twice is harmless."""
    bare = Job.objects.filter(pk=job_id, purpose=Job.BARE)
    if not bare.exists():
        raise NotFound(f"There is no job {job_id}")
    cancel(job_id)
    job = bare.get()
    if job.status != Job.Status.CANCELLED:
        raise Conflict("job_ended", f"The job has already ended as {job.status}")
    return job


def stop(job_id: UUID) -> None:
    """Makes the solver return the best plan that it has so far."""
    Job.objects.filter(pk=job_id, status__in=Job.UNFINISHED).update(stop_requested=True)


def report(job_id: UUID) -> None:
    """Tells an ended job's submitter."""
    job = Job.objects.get(pk=job_id)
    PURPOSES[job.purpose].ended(job)
    Job.objects.filter(pk=job_id).update(reported=True)


def silent_for(silence: timedelta) -> QuerySet:
    """The running jobs whose workers have not been heard from for this long."""
    return Job.objects.filter(reported=False, status=Job.Status.RUNNING, heartbeat_at__lt=Now() - silence)


def sweep() -> None:
    """Makes sure that every job ends. Any number of processes may sweep at once."""
    # While the database was down nobody could be heard, so the living get a moment to speak up.
    database_start = Func(function="pg_postmaster_start_time", output_field=DateTimeField())
    dead = silent_for(DEAD_AFTER).alias(since=database_start).filter(since__lt=Now() - 4 * HEARTBEAT)
    with transaction.atomic():
        for job in dead.defer(*Job.DOCUMENTS).select_for_update(skip_locked=True):
            _retry_or_fail(job)
    unreported = Job.objects.filter(reported=False)
    for job_id in unreported.exclude(status__in=Job.UNFINISHED).values_list("pk", flat=True):
        try:
            report(job_id)
        except Exception:
            logger.exception("Could not report the end of a job", extra={"job_id": job_id})


def _retry_or_fail(job: Job) -> None:
    row, cause = Job.objects.filter(pk=job.id), job.error or "its worker died or lost the database"
    logger.warning("Job interrupted: %s", cause, extra={"job_id": job.id, "try": job.attempts})
    if job.attempts >= MAX_ATTEMPTS:
        row.update(status=Job.Status.FAILED, error=f"Gave up after {job.attempts} tries: {cause}", finished_at=Now())
    else:
        # Once is bad luck, and it keeps its place. After that the job may be the cause, and others go first.
        row.update(status=Job.Status.QUEUED, error="", queued_at=job.queued_at if job.attempts == 1 else Now())
        transaction.on_commit(queue.wake_a_worker)


def forget_old() -> None:
    """Plans live in the log; a job's row is only needed while someone may still ask for it."""
    Job.objects.filter(reported=True, finished_at__lt=Now() - KEEP_FOR).only("pk").delete()
