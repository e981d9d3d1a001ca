"""How the service is doing. All of it is read from the database, so every web process gives the same answer."""

from dataclasses import dataclass
from datetime import datetime, timedelta

from django.db.models import Aggregate, Count, FloatField, Max, Min, Q
from django.db.models.functions import Now
from django.utils import timezone

from eventlog.models import Event, Head
from optimizer import jobs
from optimizer.models import Job
from planning.models import NightlyClock, Replan
from webhooks.models import Webhook

# Old jobs are deleted, so a total over all of them would go down. A window of time stays true.
RECENT = timedelta(hours=24)
TRIGGERS = ("nightly", "manual")


@dataclass(frozen=True)
class Queue:
    depth: int
    running: int
    longest_wait_seconds: float


@dataclass(frozen=True)
class RecentJobs:
    """`solve_seconds` is of those that are done, and empty if there is none."""

    ended: dict[str, int]
    solve_seconds: dict[str, float]


@dataclass(frozen=True)
class LastReplan:
    started_at: datetime
    finished_at: datetime
    failures: int


@dataclass(frozen=True)
class Readings:
    events: int
    queue: Queue
    recent_jobs: RecentJobs
    last_replans: dict[str, LastReplan]
    nightly_due_at: datetime | None
    failing_webhooks: int
    webhook_lag_seconds: float
    log_ahead_seconds: float


class _Percentile(Aggregate):
    template = "percentile_disc(%(share)s) WITHIN GROUP (ORDER BY %(expressions)s)"
    output_field = FloatField()


def take_readings() -> Readings:
    head, now = Head.objects.first() or Head(), timezone.now()
    return Readings(
        events=head.position,
        queue=_queue(),
        recent_jobs=_recent_jobs(),
        last_replans={trigger: last for trigger in TRIGGERS if (last := _last_replan(trigger))},
        nightly_due_at=NightlyClock.objects.values_list("due_at", flat=True).first(),
        failing_webhooks=Webhook.objects.filter(failures__gt=0).count(),
        webhook_lag_seconds=_seconds(_oldest_undelivered(), now),
        log_ahead_seconds=_seconds(now, head.recorded_at),
    )


def _seconds(since: datetime | None, until: datetime | None) -> float:
    return max(0, round((until - since).total_seconds(), 3)) if since and until else 0


def _oldest_undelivered() -> datetime | None:
    last = Webhook.objects.aggregate(last=Min("position"))["last"]
    return None if last is None else Event.objects.filter(pk=last + 1).values_list("recorded_at", flat=True).first()


def _queue() -> Queue:
    queued = Q(status=Job.Status.QUEUED)
    found = Job.objects.filter(reported=False).aggregate(
        depth=Count("pk", filter=queued),
        running=Count("pk", filter=Q(status=Job.Status.RUNNING)),
        since=Min("created_at", filter=queued),
    )
    return Queue(found["depth"], found["running"], _seconds(found["since"], timezone.now()))


def _recent_jobs() -> RecentJobs:
    # Naming the purposes lets PostgreSQL use the index on purpose and age.
    recent = Job.objects.filter(purpose__in=list(jobs.PURPOSES), created_at__gt=Now() - RECENT)
    counts = dict(recent.values_list("status").annotate(Count("pk")))
    seconds = recent.filter(status=Job.Status.DONE).aggregate(
        median=_Percentile("solver_seconds", share=0.5),
        p95=_Percentile("solver_seconds", share=0.95),
        max=Max("solver_seconds"),
    )
    return RecentJobs(
        ended={status: counts.get(status, 0) for status in Job.Status.values if status not in Job.UNFINISHED},
        solve_seconds={name: value for name, value in seconds.items() if value is not None},
    )


def _last_replan(trigger: str) -> LastReplan | None:
    done = Replan.objects.filter(trigger=trigger, status=Replan.Status.DONE).order_by("-pk")
    if last := done.values("created_at", "finished_at", "report").first():
        return LastReplan(last["created_at"], last["finished_at"], len(last["report"]["failed"]))
    return None
