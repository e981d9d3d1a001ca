from collections.abc import Sequence
from typing import Any, NoReturn, Self

from django.db import models

from eventlog import rows
from eventlog.columns import ExactJSONField


class Event(models.Model):
    """One row of the log. A trigger refuses UPDATE, DELETE and TRUNCATE."""

    position = models.BigIntegerField(primary_key=True)
    stream = models.TextField()
    stream_version = models.IntegerField()
    type = models.TextField()
    schema_version = models.SmallIntegerField()
    data = ExactJSONField()
    recorded_at = models.DateTimeField()
    actor = models.TextField()
    cause = models.TextField(help_text="The id of the request, job or command that led to this event")
    hash = models.TextField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["stream", "stream_version"], name="event_stream_version")]
        indexes = [
            models.Index(fields=["type", "position"], name="event_type"),
            # Shows at once whether a newer version has written here.
            models.Index(
                fields=["type", "schema_version"], condition=models.Q(schema_version__gt=1), name="event_later_schema"
            ),
        ]

    def __str__(self) -> str:
        return f"{self.position} {self.type}"


class Head(models.Model):
    """The single row that is the log's lock. It also names the last event, so that a lost tail shows."""

    id = models.SmallIntegerField(primary_key=True, default=1)
    position = models.BigIntegerField(default=0)
    hash = models.TextField(default="")
    recorded_at = models.DateTimeField(null=True)


class PendingRefill(models.Model):
    """An app whose read tables are not yet complete after an upgrade. See `eventlog.refill`."""

    app = models.TextField(primary_key=True)


class Projection(models.Model):
    """A read table: written only by replaying events, through `eventlog.tables.Tables`."""

    version = models.BigIntegerField(help_text="Position of the last event that changed this row")
    created_at = models.DateTimeField()
    updated_at = models.DateTimeField()

    class Meta:
        abstract = True

    def __str__(self) -> str:
        return str(self.pk)

    @classmethod
    def from_db(cls, db: str, field_names: Sequence[str], values: Sequence[Any]) -> Self:
        return rows.instance(cls, dict(zip(field_names, values, strict=True)))

    def save(self, *args: Any, **kwargs: Any) -> NoReturn:
        raise TypeError(f"{type(self).__name__} is a projection of the log: change it through a command")

    def delete(self, *args: Any, **kwargs: Any) -> NoReturn:
        raise TypeError(f"{type(self).__name__} is a projection of the log: retire or cancel it through a command")
