"""The grown ledgers, each a database of one embedded PostgreSQL that syncs to disk."""

import os
import sys
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple
from urllib.parse import urlencode

import django
from django.db import connection, connections

from cutledger import home, startup
from cutledger.embedded import DATABASE, EmbeddedPostgres


@contextmanager
def server_in(folder: Path) -> Iterator[None]:
    """Sets Django up. Import models only inside the block."""
    folder.mkdir(parents=True, exist_ok=True)
    folder.chmod(0o711)
    home.move_to(folder)
    os.environ.update(CUTLEDGER_LOG_LEVEL="warning", TIME_ZONE="UTC", DJANGO_SETTINGS_MODULE="cutledger.settings")
    django.setup()
    with EmbeddedPostgres(folder).in_use():
        try:
            yield
        finally:
            connections.close_all()


def use(name: str) -> None:
    """Points this process at one of the databases."""
    connection.close()
    connection.settings_dict["NAME"] = name


def url_of(name: str) -> str:
    return f"postgresql:///{name}?{urlencode({key: connection.settings_dict[key.upper()] for key in ('host', 'user')})}"


def ask(statement: str) -> list[tuple]:
    with connection.cursor() as cursor:
        cursor.execute(statement)
        return cursor.fetchall() if cursor.description else []


def exists(name: str) -> bool:
    return (name,) in ask("SELECT datname FROM pg_database")


def _copy(source: str, target: str) -> None:
    use(DATABASE)
    ask(f"CREATE DATABASE {target} TEMPLATE {source} STRATEGY FILE_COPY")


def grow(sizes: Sequence[int], seed: int, orders: int, seconds: float) -> list[str] | None:
    """The name of a ledger of at least each size, or None if the time ran out first. Those that exist are reused."""
    from benchmarks.load import growth
    from eventlog.replay import events_written

    names = {size: f"ledger_{seed}_{orders}_{size}" for size in sorted(sizes)}
    deadline, smaller = time.monotonic() + seconds, "template0"
    for size, name in names.items():
        if not exists(name):
            _copy(smaller, name)
        use(name)
        startup.migrate()
        while (events := events_written()) < size or not growth.is_midweek():
            if time.monotonic() > deadline:
                print(f"{events:,} of {size:,} events. Run it again to go on.")
                return None
            growth.live_a_day(seed, orders)
            if sys.stdout.isatty():
                print(f"Growing: {events:,} of {size:,} events", end="\r")
        smaller = name
    return list(names.values())


class LedgerSize(NamedTuple):
    events: int
    days: int
    log_bytes: int
    bytes: int


def size_of(name: str) -> LedgerSize:
    """It vacuums first, as autovacuum would have in the ledger's years."""
    use(name)
    ask("VACUUM ANALYZE")
    (figures,) = ask(
        "SELECT position, (SELECT count(*) FROM planning_replan), pg_total_relation_size('eventlog_event'), "
        "pg_database_size(current_database()) FROM eventlog_head"
    )
    return LedgerSize(*figures)


@contextmanager
def copy_of(name: str, label: str = "copy") -> Iterator[str]:
    """Measuring writes, so it gets a copy. Copies that are used at the same time differ in their `label`."""
    copy = f"{label}_of_{name}"
    use(DATABASE)
    ask(f"DROP DATABASE IF EXISTS {copy}")
    _copy(name, copy)
    try:
        yield copy
    finally:
        use(DATABASE)
        ask(f"DROP DATABASE {copy} WITH (FORCE)")
