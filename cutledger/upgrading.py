"""Brings an older database up to date, and keeps this version's hands off a newer one."""

import logging
import os
import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache

from django.core.exceptions import ImproperlyConfigured
from django.core.management import call_command
from django.db import Error as DatabaseError
from django.db import connection
from django.db.migrations.executor import MigrationExecutor
from django.db.migrations.loader import MigrationLoader

from eventlog.events import EVENT_TYPES

MIGRATION_LOCK = 0x4375746C  # any number that other users of the database are unlikely to pick
WATCH_SECONDS = 2

# Each event type in the log with its highest schema version. It hops along the indexes instead of reading the log.
_STORED_TYPES = """
    WITH RECURSIVE types(type) AS (
        SELECT min(type) FROM eventlog_event
        UNION ALL
        SELECT (SELECT min(type) FROM eventlog_event WHERE type > types.type) FROM types WHERE type IS NOT NULL
    )
    SELECT type, 1 FROM types WHERE type IS NOT NULL
    UNION ALL
    SELECT type, max(schema_version) FROM eventlog_event WHERE schema_version > 1 GROUP BY type
"""

logger = logging.getLogger(__name__)


def migrate() -> None:
    """Brings the schema up to date, one process at a time. It refuses a database from a newer version."""
    from eventlog.refill import refill_pending  # this module is loaded before Django is set up

    with connection.cursor() as cursor:
        cursor.execute("SELECT pg_advisory_lock(%s)", [MIGRATION_LOCK])
        try:
            refuse_newer_database()
            if not is_migrated():
                call_command("migrate", verbosity=0, interactive=False, skip_checks=True)
            refill_pending()
        finally:
            cursor.execute("SELECT pg_advisory_unlock(%s)", [MIGRATION_LOCK])


def is_migrated() -> bool:
    executor = MigrationExecutor(connection)
    return not executor.migration_plan(executor.loader.graph.leaf_nodes())


def refuse_newer_database() -> None:
    """Only reads."""
    if unknown := next(_unknown_to_us(), None):
        raise ImproperlyConfigured(
            f"This database was written by a newer Cutledger: it has {unknown}, which this version does not know. "
            "Upgrade Cutledger, or restore a backup made by this version into an empty database."
        )


@contextmanager
def stopping_when_outdated() -> Iterator[None]:
    """For a process that keeps running: it stops, as on SIGTERM, once a newer version has written to its database."""
    ended = threading.Event()

    def watch() -> None:
        while not ended.wait(WATCH_SECONDS):
            try:
                refuse_newer_database()
            except DatabaseError:  # the process's own work reports an outage
                connection.close()
            except ImproperlyConfigured as refusal:
                logger.error("Stopping. %s", refusal)
                os.kill(os.getpid(), signal.SIGTERM)
                break
        connection.close()

    threading.Thread(target=watch, name="version watch", daemon=True).start()
    try:
        yield
    finally:
        ended.set()


def _unknown_to_us() -> Iterator[str]:
    with connection.cursor() as cursor:
        cursor.execute("SELECT to_regclass('django_migrations'), to_regclass('eventlog_event')")
        has_migrations, has_log = cursor.fetchone()
        if has_migrations:
            cursor.execute("SELECT app, name FROM django_migrations")
            for app, name in sorted(set(cursor.fetchall()) - _known_migrations()):
                yield f"the migration {app}.{name}"
        if has_log:
            cursor.execute(_STORED_TYPES)
            for name, version in cursor.fetchall():
                if name not in EVENT_TYPES:
                    yield f"events of the type {name}"
                elif version > EVENT_TYPES[name].schema_version:
                    yield f"{name} events of schema version {version}"


@cache
def _known_migrations() -> set[tuple[str, str]]:
    return set(MigrationLoader(None).disk_migrations)
