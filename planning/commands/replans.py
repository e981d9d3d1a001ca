"""The nightly job. It opens, waits for the workers to solve its plans, and closes."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import datetime
from typing import Any

from django.db import Error

from eventlog import records, rows
from eventlog.log import Log, Origin, writing
from eventlog.models import Event
from optimizer import jobs
from optimizer.models import Job
from planning.commands.outcomes import start_timing
from planning.commands.replan_closing import close_replan, closing_origin, steps_of
from planning.commands.replan_course import CLOSING, OPENING, Course, is_opening, job_of
from planning.commands.replan_opening import open_demand, open_replan
from planning.events.plans import ReplanRequested, ReplanStarted, ReplanStep
from planning.models import Plan, Policy, Replan
from planning.schedule.slots import pending_setups

# Past any of these a replan is large: in one transaction it would keep other writers waiting for too long.
MOST_OPEN_PARTS, MOST_SETUPS, MOST_MATERIALS = 2000, 200, 15
# The two jobs of a large replan solve nothing. This tells a worker's watchdog what to expect.
JOB_SECONDS = 60
JOB_LOCK = int.from_bytes(b"replan")


def start_replan(origin: Origin, trigger: str = "manual") -> Replan:
    """Returns at once. The replan is `running` until the workers have solved its plans."""
    with writing(origin) as log:
        course = Course(records.next_number(Replan), origin, _is_large(log.now))

        def record(log: Log, steps: list[ReplanStep]) -> None:
            log.append(ReplanStarted(course.replan, trigger, steps, course.superseded))

        if course.is_large:
            log.append(ReplanRequested(course.replan, trigger))
            _submit(log, OPENING, course.replan)
        else:
            open_replan(course, record)
            finish_replans()
        return records.get(Replan, course.replan)


def _is_large(now: datetime) -> bool:
    parts = open_demand(Policy.current(), now).order_by().values_list("material", flat=True)[: MOST_OPEN_PARTS + 1]
    setups = pending_setups().values_list("material", flat=True)[: MOST_SETUPS + 1]
    return len(parts) > MOST_OPEN_PARTS or len(setups) > MOST_SETUPS or len({*parts, *setups}) > MOST_MATERIALS


def _submit(log: Log, purpose: str, replan: int) -> None:
    jobs.submit(
        log.origin,
        purpose=purpose,
        key=str(replan),
        problem={},
        context={"cause": log.origin.cause},
        time_limit=JOB_SECONDS,
        urgency=Job.Urgency.ORDINARY,
    )


def work_on_opening(job: Job, solve: jobs.Solve) -> dict[str, Any]:
    course = Course(int(job.key), Origin(job.actor, job.context["cause"]), is_large=True)

    def record(log: Log, steps: list[ReplanStep]) -> None:
        _record_start(log, course.replan, steps)

    with _one_job_at_a_time():
        if not _has_started(course.replan):  # an earlier try may have got to the end
            open_replan(course, record)
    return {}


def _has_started(number: int) -> bool:
    return Event.objects.filter(stream=f"replan/{number}", type=ReplanStarted.type).exists()


def _record_start(log: Log, number: int, steps: list[ReplanStep]) -> None:
    """The feed's readers get the same one event for a large replan as for a small one."""
    if not _has_started(number):
        replan = records.get(Replan, number)
        log.append(ReplanStarted(number, replan.trigger, steps, replan.superseded))


@contextmanager
def _one_job_at_a_time() -> Iterator[None]:
    """Another replan's job, or a worker that was taken for dead, would ask for the same plans once more."""
    rows.fetch("SELECT pg_advisory_lock(%s)", JOB_LOCK)
    try:
        yield
    finally:
        with suppress(Error):  # a lost connection has taken the lock with it
            rows.fetch("SELECT pg_advisory_unlock(%s)", JOB_LOCK)


def opening_ended(job: Job) -> None:
    """The plans that were searched in the meantime have waited for the batch to be complete."""
    with writing(Origin("system:solver", str(job.id))) as log:
        _record_start(log, int(job.key), steps_of(records.get(Replan, int(job.key))))  # if the job has failed
        batches = Plan.objects.filter(replan=int(job.key), batch__isnull=False).values_list("batch", flat=True)
        for batch in sorted(set(batches)):
            start_timing(log, batch)
    finish_replans()


def work_on_closing(job: Job, solve: jobs.Solve) -> dict[str, Any]:
    with _one_job_at_a_time():
        close_replan(int(job.key), is_large=True)
    return {}


def finish_replans() -> None:
    """Ends every replan whose plans and trials have all ended. Called after each job, and by the scheduler."""
    for number in Replan.objects.filter(status=Replan.Status.RUNNING).order_by("pk").values_list("pk", flat=True):
        if _has_to_wait(number):
            continue
        with writing(closing_origin(number)) as log:
            _record_start(log, number, steps_of(records.get(Replan, number)))  # if its job is lost, or unreported
            closing = job_of(CLOSING, number)
            if closing is None and job_of(OPENING, number):
                _submit(log, CLOSING, number)
            elif closing is None or closing.status not in Job.UNFINISHED:  # it is small, or its job has failed
                close_replan(number, is_large=False)


def _has_to_wait(number: int) -> bool:
    if is_opening(number):  # asked first, since its steps are complete only afterwards
        return True
    steps = steps_of(records.get(Replan, number))
    solving = Plan.objects.filter(pk__in=[step.plan for step in steps if step.plan], status=Plan.Status.SOLVING)
    trying = Job.objects.filter(pk__in=[step.trial for step in steps if step.trial], status__in=Job.UNFINISHED)
    return solving.exists() or trying.exists()
