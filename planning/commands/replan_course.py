"""What the opening and the closing of a replan share.

Both read in snapshots and write in short holds of the log's lock. A small replan does either inside one transaction. A
large one has a job for each, whose holds are transactions of their own, so each may be repeated after a crash.
"""

import logging
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace

from django.db import transaction

from eventlog.log import Log, Origin
from eventlog.outages import is_outage
from optimizer.models import Job
from planning.events.plans import PlanSuperseded, ReplanContinued, ReplanStep
from planning.models import Plan

OPENING, CLOSING = "replan-opening", "replan-closing"

logger = logging.getLogger(__name__)


@dataclass
class Course:
    """One replan, on its way. `superseded` are the proposals that it has withdrawn so far."""

    replan: int
    origin: Origin
    is_large: bool
    superseded: list[int] = field(default_factory=list)

    def supersede(self, log: Log, events: Sequence[PlanSuperseded]) -> None:
        """Passes over a plan that somebody has decided on meanwhile."""
        waiting = Plan.objects.filter(pk__in=[event.plan for event in events], status=Plan.Status.PROPOSED)
        numbers = set(waiting.values_list("pk", flat=True))
        if events := [event for event in events if event.plan in numbers]:
            log.append(*events)
            self.superseded += [event.plan for event in events]
            if self.is_large:
                log.append(ReplanContinued(self.replan, [event.plan for event in events]))


def job_of(purpose: str, replan: int) -> Job | None:
    """Only a large replan has one."""
    return Job.objects.filter(purpose=purpose, key=str(replan)).defer(*Job.DOCUMENTS).order_by("created_at").last()


def is_opening(replan: int) -> bool:
    """Whether more plans may yet join its batch."""
    return Job.objects.filter(purpose=OPENING, key=str(replan), status__in=Job.UNFINISHED).exists()


def apart(action: Callable[[ReplanStep], ReplanStep], step: ReplanStep) -> ReplanStep:
    """One material's failure is rolled back and reported, and stops no other."""
    try:
        with transaction.atomic():
            return action(step)
    except Exception as error:
        if is_outage(error):
            raise
        logger.exception("Replanning %s failed", step.material)
        return replace(step, error=f"{type(error).__name__}: {error}")
