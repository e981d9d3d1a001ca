"""What the end of a job means for its plans.

The plans of one request or night are a batch. Each is first searched by a job of its own, without regard to time. When
the last of those has ended, one more job plans them all together, and they are proposed at once, or one after
another in a large replan. A batch of one plan needs no such second job.
"""

import logging
from collections.abc import Callable, Sequence
from contextlib import nullcontext
from decimal import Decimal
from functools import partial

from django.db import transaction
from django.db.models import QuerySet

from eventlog.events import DomainEvent
from eventlog.log import Log, Origin, in_short_holds, writing
from eventlog.outages import is_outage
from optimizer import jobs
from optimizer.models import Job
from planning.commands.replan_course import OPENING, is_opening, job_of
from planning.events.plans import PlanFailed, PlanProposed
from planning.models import Machine, Plan
from planning.proposals import solving
from planning.proposals.offers import Outcome
from planning.supply.buying import with_time_to_cut

TIMING = "timing"
# The search in time gets each plan's time limit again, up to so many.
MOST_TIME_LIMITS = 8

logger = logging.getLogger(__name__)


def record_outcome(job: Job) -> None:
    """Called when a plan's own job has ended."""
    with writing(Origin("system:solver", str(job.id))) as log:
        plan = Plan.objects.filter(pk=int(job.key), job=job.id).first()
        if plan is None:
            return
        if plan.status == Plan.Status.SOLVING and not solving.awaits_siblings(job):
            _record(log, plan.id, partial(solving.outcome_of, job))
        if plan.batch is not None:
            start_timing(log, plan.batch)


def searching_together(batch: int) -> QuerySet:
    """The batch's plans that are still solving. A revision joins a batch later, and is planned in time alone."""
    return Plan.objects.filter(batch=batch, status=Plan.Status.SOLVING, revises=None)


def start_timing(log: Log, batch: int) -> None:
    """Once, when every plan of the batch that is still solving has been searched."""
    waiting = searching_together(batch)
    searches = Job.objects.filter(pk__in=waiting.values("job")).defer(*Job.DOCUMENTS)
    if searches.exclude(status=Job.Status.DONE).exists() or timing_job(batch):
        return
    if any(map(is_opening, set(waiting.exclude(replan=None).values_list("replan", flat=True)))):
        return
    if found := list(searches.order_by("created_at", "pk")):
        jobs.submit(
            log.origin,
            purpose=TIMING,
            key=str(batch),
            problem={},
            context={"searches": [str(job.id) for job in found]},
            time_limit=found[0].time_limit * min(len(found), MOST_TIME_LIMITS),
            urgency=max(job.urgency for job in found),
            stop_requested=any(job.stop_requested for job in found),
        )


def timing_job(batch: int | None) -> Job | None:
    return Job.objects.filter(purpose=TIMING, key=str(batch)).defer(*Job.DOCUMENTS).first()


def record_timing(job: Job) -> None:
    """Called when a batch's second job has ended."""
    waiting = searching_together(int(job.key))

    def record(log: Log, number: int) -> None:
        if waiting.filter(pk=number).exists():
            _record(log, number, partial(solving.outcome_of, job, number))

    origin, numbers = Origin("system:solver", str(job.id)), list(waiting.order_by("pk").values_list("pk", flat=True))
    with nullcontext() if _is_of_a_large_replan(waiting) else writing(origin):
        in_short_holds(origin, numbers, record)


def _is_of_a_large_replan(plans: QuerySet) -> bool:
    replan = plans.values_list("replan", flat=True).first()
    return replan is not None and job_of(OPENING, replan) is not None


def _record(log: Log, number: int, outcome: Callable[[], Outcome]) -> None:
    end_search(log, number, lambda: [outcome_event(number, outcome())])


def end_search(log: Log, number: int, events: Callable[[], Sequence[DomainEvent]]) -> None:
    """Whatever happens, the plan does not stay `solving`."""
    try:
        with transaction.atomic():
            log.append(*events())
    except Exception as error:
        if is_outage(error):
            raise
        logger.exception("Could not store plan %s", number)
        log.append(PlanFailed(number, f"The plan could not be stored: {error}", [], []))


def outcome_event(number: int, outcome: Outcome, saving: Decimal | None = None) -> PlanProposed | PlanFailed:
    to_buy = outcome.to_buy
    if to_buy:
        machine = Machine.objects.get(pk=outcome.machine) if outcome.machine else Machine.objects.get(plans=number)
        to_buy = with_time_to_cut(to_buy, machine)
    if not outcome.alternatives:
        return PlanFailed(number, outcome.error, outcome.shortages, to_buy, outcome.if_bought)
    offers, short = outcome.alternatives, outcome.shortages
    return PlanProposed(
        number,
        offers,
        outcome.recommended,
        short,
        to_buy,
        saving,
        outcome.machine,
        outcome.problem,
        if_bought=outcome.if_bought,
    )


def fail_plans_without_job() -> None:
    """Jobs are not part of the log, so a plan can outlive its job's row. Its siblings then go on without it."""
    solving_plans = Plan.objects.filter(status=Plan.Status.SOLVING)
    orphans = solving_plans.exclude(job__in=Job.objects.values("pk"))
    if orphans.exists():
        with writing(Origin("system:solver")) as log:
            lost = list(orphans)
            log.append(*(PlanFailed(plan.id, "Its job was lost", [], []) for plan in lost))
            for batch in sorted({plan.batch for plan in lost if plan.batch}):
                start_timing(log, batch)
