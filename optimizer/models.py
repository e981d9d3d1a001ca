import uuid
from typing import Any

from django.db import models
from django.db.models.functions import Now
from django.utils import timezone

from eventlog.columns import ExactDecimalField, ExactJSONField


class Job(models.Model):
    """One piece of solver work. This row is the truth; the queue's message only wakes a worker."""

    class Status(models.TextChoices):
        QUEUED = "queued"
        RUNNING = "running"
        DONE = "done"
        FAILED = "failed"
        CANCELLED = "cancelled"

    class Urgency(models.IntegerChoices):
        """A job need not wait for those of a higher number. `overtaking.py` has the rules."""

        BRIEF = 0
        WATCHED = 1
        ORDINARY = 2
        PATIENT = 3

    UNFINISHED = (Status.QUEUED, Status.RUNNING)
    BARE = "solve"
    DOCUMENTS = ("problem", "context", "result")

    id = models.UUIDField(primary_key=True, default=uuid.uuid4)
    purpose = models.TextField(default=BARE)
    key = models.TextField(default="", help_text="What its submitter finds it by")
    actor = models.TextField()
    status = models.TextField(choices=Status, default=Status.QUEUED)

    problem = ExactJSONField()
    context = ExactJSONField(default=dict, help_text="Whatever else its purpose needs")
    time_limit = ExactDecimalField()
    algorithm = models.TextField(default="auto")
    front = models.BooleanField(default=False)
    urgency = models.SmallIntegerField(choices=Urgency, db_default=Urgency.PATIENT)

    attempts = models.IntegerField(default=0)
    stop_requested = models.BooleanField(default=False)
    best_cost = ExactDecimalField(null=True)
    solver_seconds = models.FloatField(default=0)
    result = ExactJSONField(null=True)
    error = models.TextField(default="")
    reported = models.BooleanField(default=False, help_text="Its submitter has dealt with its end")

    # These come from the database's clock, which all workers share.
    created_at = models.DateTimeField(db_default=Now())
    queued_at = models.DateTimeField(db_default=Now())  # its place in the line
    started_at = models.DateTimeField(null=True)
    heartbeat_at = models.DateTimeField(null=True)
    finished_at = models.DateTimeField(null=True)

    class Meta:
        indexes = [
            models.Index(fields=["status"], condition=models.Q(reported=False), name="job_unreported"),
            models.Index(fields=["purpose", "key"], name="job_key"),
            models.Index(fields=["purpose", "created_at"], name="job_age"),
        ]

    def __str__(self) -> str:
        return str(self.id)

    @property
    def solution(self) -> dict[str, Any] | None:
        return (self.result or {}).get("solution")

    @property
    def progress(self) -> dict[str, Any]:
        """`share` runs from 0 to 1 with the time limit, and reaches 1 only at the end."""
        seconds = ((self.finished_at or timezone.now()) - self.started_at).total_seconds() if self.started_at else 0
        share = min(0.99, seconds / float(self.time_limit)) if self.status in self.UNFINISHED else 1
        return {
            "status": self.status,
            "seconds": round(max(0, seconds), 1),
            "share": round(max(0, share), 2),
            "best_cost": self.best_cost,
            "attempts": self.attempts,
        }
