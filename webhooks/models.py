from django.db import models
from django.db.models import QuerySet

from eventlog.columns import ExactJSONField
from eventlog.events import EVENT_TYPES
from eventlog.models import Event


def types_matching(pattern: str) -> list[str]:
    """A pattern is a type, a family such as `stock.*`, or `*`."""
    if pattern == "*" or pattern.endswith(".*"):
        return [name for name in EVENT_TYPES if name.startswith(pattern[:-1])]
    return [pattern] if pattern in EVENT_TYPES else []


class Webhook(models.Model):
    """A receiver and its place in the log. The log is the queue, so a crash can repeat an event but not lose one."""

    name = models.TextField(primary_key=True)
    url = models.TextField("URL")
    types = ExactJSONField(default=list, help_text="Event types or families such as stock.*; empty for all")
    stop_on_gone = models.BooleanField(default=False, db_default=False, help_text="An answer of 410 stops it")
    metadata = ExactJSONField(default=dict)
    secret = models.TextField(help_text="Signs each delivery")
    version = models.BigIntegerField(default=1, help_text="Counts the changes to its settings")
    created_at = models.DateTimeField(auto_now_add=True)

    position = models.BigIntegerField(help_text="Everything up to this event has been dealt with")
    delivered_at = models.DateTimeField(null=True)
    failures = models.IntegerField(default=0, help_text="Failed attempts at the next event")
    failing_since = models.DateTimeField(null=True)
    last_error = models.TextField(default="")
    retry_at = models.DateTimeField(null=True)
    stopped = models.BooleanField(default=False, db_default=False)

    def __str__(self) -> str:
        return self.name

    @property
    def status(self) -> str:
        if self.stopped:
            return "stopped"
        return "failing" if self.failures else "ok"

    def waiting(self) -> QuerySet:
        """The events that it has still to get, in order."""
        events = Event.objects.filter(position__gt=self.position).order_by("position")
        wanted = {name for pattern in self.types for name in types_matching(pattern)}
        return events.filter(type__in=wanted) if self.types else events
