"""Fills an app's read tables anew in an upgrade, where only its projections can work out what a migration adds.

A migration may not run projections itself: they are written for the newest tables, and it sees those of its own day.
So it only asks, with `ask_for_refill`, and the refill comes when every migration has been applied.
"""

from collections.abc import Callable, Iterator, Sequence
from typing import Any

from django.db import connection

from eventlog import exactjson, rows
from eventlog.events import EVENT_TYPES, decode
from eventlog.log import Origin, writing
from eventlog.models import Event, PendingRefill
from eventlog.replay import apply_batches, projection_models
from eventlog.tables import Recorded

BATCH_EVENTS = 2000

_NEXT_BATCH = """
    SELECT position, recorded_at, actor, type, schema_version, data FROM eventlog_event
    WHERE position > %s AND type = ANY(%s) ORDER BY position LIMIT %s
"""


def ask_for_refill(app: str, model: str) -> Callable[[Any, Any], None]:
    """For `RunPython`. If the model's table is empty there is nothing to refill, as in a restore, which rebuilds."""

    def ask(apps: Any, schema_editor: Any) -> None:
        if apps.get_model(app, model).objects.exists():
            apps.get_model("eventlog", "PendingRefill").objects.get_or_create(app=app)

    return ask


def refill_pending() -> None:
    """Each app is one transaction, so an interrupted refill is still pending. Its tables must need no other app's."""
    for app in PendingRefill.objects.values_list("app", flat=True):
        types = [name for name, event in EVENT_TYPES.items() if event.__module__.partition(".")[0] == app]
        own = [model._meta.db_table for model in projection_models() if model._meta.app_label == app]
        tables = ", ".join(map(connection.ops.quote_name, own))
        with writing(Origin("system:upgrade")), connection.cursor() as cursor:
            cursor.execute(f"TRUNCATE {tables}")
            events = Event.objects.filter(type__in=types).count()
            apply_batches(_batches(types), f"Upgrading the {app}", events)
            cursor.execute(f"ANALYZE {tables}")
            PendingRefill.objects.filter(app=app).delete()


def _batches(types: Sequence[str]) -> Iterator[list[Recorded]]:
    position = 0
    while found := rows.fetch(_NEXT_BATCH, position, types, BATCH_EVENTS):
        batch = [
            Recorded(place, recorded_at, actor, decode(name, version, exactjson.loads_stored(data)))
            for place, recorded_at, actor, name, version, data in found
        ]
        yield batch
        position = batch[-1].position
