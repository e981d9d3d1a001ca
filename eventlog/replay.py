"""Reads the whole log again, to check the tables or to rebuild them. Memory use does not grow with the log."""

import logging
import time
from collections.abc import Iterable, Iterator
from typing import Any

from django.apps import apps
from django.db import connection, transaction

from eventlog import exactjson
from eventlog.errors import DamagedLog
from eventlog.events import decode
from eventlog.log import Origin, chain_hash, snapshot, writing
from eventlog.models import Event, Head, Projection
from eventlog.tables import Recorded, Tables

BATCH_EVENTS = 1000
BATCH_BYTES = 1_000_000
DIFFERENCES_SHOWN = 10
PROGRESS_SECONDS = 5

logger = logging.getLogger(__name__)

# A plan's events are a thousand times larger than a receipt's, so a batch is bounded by stored size too.
_NEXT_BATCH = """
    SELECT * FROM (
        SELECT *, sum(pg_column_size(data)) OVER (ORDER BY position) - pg_column_size(data) AS bytes_before
        FROM (SELECT * FROM eventlog_event WHERE position > %s ORDER BY position LIMIT %s) AS next
    ) AS sized WHERE bytes_before < %s ORDER BY position
"""


def projection_models() -> list[type[Projection]]:
    return [model for model in apps.get_models() if issubclass(model, Projection) and not model._meta.proxy]


def check_chain() -> int:
    """Returns the number of events, or raises DamagedLog. Call it inside a `snapshot`."""
    return sum(len(rows) for rows in _checked_batches())


def rebuild() -> int:
    """Replaces every read table by a replay and returns the number of events. Readers see the old rows meanwhile.

    Raises DamagedLog, and changes nothing, if the hash chain is broken.
    """
    with writing(Origin("system:rebuild")), connection.cursor() as cursor:
        for model in projection_models():
            cursor.execute(f"DELETE FROM {_table(model)}")
        return _replay("Rebuilding the tables")


def verify() -> list[str]:
    """What is wrong with the hash chain or the tables; empty if nothing is. Writers are not held up."""
    with snapshot(), connection.cursor() as cursor:
        cursor.execute("SELECT quote_ident(current_schema())")
        (schema,) = cursor.fetchone()
        # A temporary table hides the real one of the same name, so the replay lands in the copies.
        for model in projection_models():
            table, key = _table(model), connection.ops.quote_name(model._meta.pk.column)
            cursor.execute(f"CREATE TEMPORARY TABLE {table} (LIKE {schema}.{table}, PRIMARY KEY ({key}))")
        try:
            _replay("Verifying the tables")
            faults = [fault for model in projection_models() for fault in _differences(cursor, schema, model)]
        except DamagedLog as error:
            faults = [str(error)]
        transaction.set_rollback(True)
    return faults


def _table(model: type[Projection]) -> str:
    return connection.ops.quote_name(model._meta.db_table)


def apply_batches(batches: Iterable[list[Recorded]], task: str, events: int) -> int:
    """Returns the number of events. If it takes a while, it logs how far the `task` has come with its `events`."""
    count = 0
    began = reported = time.monotonic()
    for batch in batches:
        tables = Tables()
        tables.load_for(recorded.event for recorded in batch)
        tables.apply(batch)
        count += len(batch)
        if (now := time.monotonic()) > reported + PROGRESS_SECONDS:
            reported, left = now, (now - began) * (events - count) / count
            logger.info("%s: %s of %s events, about %.0f s to go", task, f"{count:,}", f"{events:,}", left)
    if reported > began:
        logger.info("%s: done after %.0f s", task, time.monotonic() - began)
    return count


def _replay(task: str) -> int:
    return apply_batches(_decoded_batches(), task, events_written())


def _decoded_batches() -> Iterator[list[Recorded]]:
    for rows in _checked_batches():
        batch = []
        for row in rows:
            event = decode(row["type"], row["schema_version"], row["data"])
            batch.append(Recorded(row["position"], row["recorded_at"], row["actor"], event))
        yield batch


def _checked_batches() -> Iterator[list[dict[str, Any]]]:
    position, previous = 0, ""
    while rows := _rows_after(position):
        for row in rows:
            position += 1
            if row["position"] != position:
                raise DamagedLog(f"Event {position} is missing from the log")
            previous = chain_hash(previous, row)
            if row["hash"] != previous:
                raise DamagedLog(f"Event {position} ({row['type']}, {row['stream']}) was altered: its hash differs")
        yield rows
    head = Head.objects.first() or Head()
    if head.position != position:
        raise DamagedLog(f"The log ends at event {position}, but {head.position} were written")
    if head.hash != previous:
        raise DamagedLog(f"Event {position} is not the last event that was written: its hash differs")


def _rows_after(position: int) -> list[dict[str, Any]]:
    with connection.cursor() as cursor:
        cursor.execute(_NEXT_BATCH, [position, BATCH_EVENTS, BATCH_BYTES])
        columns = [column.name for column in cursor.description]
        rows = [dict(zip(columns, values, strict=True)) for values in cursor.fetchall()]
    for row in rows:
        row["data"] = exactjson.loads_stored(row["data"])
    return rows


def _differences(cursor: Any, schema: str, model: type[Projection]) -> Iterator[str]:
    table, key = _table(model), connection.ops.quote_name(model._meta.pk.column)
    cursor.execute(
        f"SELECT {key}, to_jsonb(stored), to_jsonb(replayed) "
        f"FROM {schema}.{table} AS stored FULL JOIN pg_temp.{table} AS replayed USING ({key}) "
        f"WHERE to_jsonb(stored) IS DISTINCT FROM to_jsonb(replayed) ORDER BY 1 LIMIT {DIFFERENCES_SHOWN}"
    )
    for pk, stored, replayed in cursor.fetchall():
        name = f"{model._meta.verbose_name.capitalize()} {pk}"
        if stored is None:
            yield f"{name} is in the log but missing from its table"
        elif replayed is None:
            yield f"{name} is in its table but not in the log"
        else:
            has, expected = exactjson.loads(stored), exactjson.loads(replayed)
            for column in has:
                found, due = exactjson.dumps(has[column]), exactjson.dumps(expected[column])
                if found != due:
                    yield f"{name}: {column} is {found:.80}, but the log gives {due:.80}"


def events_written() -> int:
    return Event.objects.order_by("-position").values_list("position", flat=True).first() or 0
