"""The only way to write: take the log's lock, read, decide, append. Readers take a snapshot instead."""

import hashlib
import time
import uuid
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from datetime import UTC, datetime
from typing import Any, NamedTuple, TypeVar

from django.db import OperationalError, connection, transaction
from django.utils import timezone

from eventlog import exactjson, rows
from eventlog.errors import TooLarge
from eventlog.events import DomainEvent, decode
from eventlog.limits import MAX_EVENT_BYTES_AT_ONCE
from eventlog.models import Head
from eventlog.outages import is_too_large
from eventlog.tables import Recorded, Tables

Item = TypeVar("Item")

HOLD_SECONDS, PAUSE_SECONDS = 0.05, 0.01

_HASHED = ("position", "stream", "stream_version", "type", "schema_version", "actor", "cause", "data")
_TOO_LARGE = f"This would store over {MAX_EVENT_BYTES_AT_ONCE // 2**20} MB of events at once: send less at a time"

_ENDS = """
    SELECT position, hash, (
        SELECT jsonb_object_agg(name, (SELECT coalesce(max(stream_version), 0) FROM eventlog_event WHERE stream = name))
        FROM jsonb_array_elements_text(%s::jsonb) AS name
    ) FROM eventlog_head
"""
_APPEND = """
    WITH appended AS (
        INSERT INTO eventlog_event SELECT * FROM jsonb_populate_recordset(NULL::eventlog_event, %s::jsonb)
    )
    UPDATE eventlog_head SET position = %s, hash = %s, recorded_at = %s
"""


@dataclass(frozen=True)
class Origin:
    """Who acts (such as `user:anna` or `token:erp`), and the id of the request or job that made them act."""

    actor: str
    cause: str = field(default_factory=lambda: uuid.uuid4().hex)


def chain_hash(previous: str, row: Mapping[str, Any]) -> str:
    recorded_at = row["recorded_at"].astimezone(UTC).isoformat(timespec="microseconds")
    content = exactjson.dumps([previous, recorded_at, *(row[name] for name in _HASHED)])
    return hashlib.sha256(content.encode()).hexdigest()


@dataclass(frozen=True)
class Log:
    """The locked log, as `writing` hands it out. `now` is the time of every event appended through it."""

    origin: Origin
    now: datetime

    def append(self, *events: DomainEvent) -> None:
        """Stores the events and applies them, so that the tables are current when this returns."""
        if not events:
            return
        # Each is projected from its stored form, so that the tables see exactly what a replay will see.
        documents = _documents(events)
        stored = [decode(event.type, event.schema_version, data) for event, data in zip(events, documents, strict=True)]
        tables = Tables()
        (ends,) = tables.load_for(stored, (_ENDS, [exactjson.dumps({event.stream for event in events})]))
        position, previous, latest = ends[0]
        versions = exactjson.loads(latest)
        appended, batch = [], []
        for event, data in zip(stored, documents, strict=True):
            position += 1
            versions[event.stream] += 1
            row = {
                "position": position,
                "stream": event.stream,
                "stream_version": versions[event.stream],
                "type": event.type,
                "schema_version": event.schema_version,
                "data": data,
                "recorded_at": self.now,
                "actor": self.origin.actor,
                "cause": self.origin.cause,
            }
            row["hash"] = previous = chain_hash(previous, row)
            appended.append(row)
            batch.append(Recorded(position, self.now, self.origin.actor, event))
        appending = [(_APPEND, [document, position, previous, self.now]) for document in rows.in_batches(appended)]
        try:
            tables.apply(batch, *appending)
        except OperationalError as error:
            if is_too_large(error):  # one event whose text is within the limit, and whose JSONB is not
                raise TooLarge(_TOO_LARGE) from error
            raise


def _documents(events: Iterable[DomainEvent]) -> list[Any]:
    """They are measured before any is decoded, so that a refusal comes at once and takes little memory."""
    texts, size = [], 0
    for event in events:
        texts.append(exactjson.dumps(event).encode())
        size += len(texts[-1])
        if size > MAX_EVENT_BYTES_AT_ONCE:
            raise TooLarge(_TOO_LARGE)
    return [exactjson.loads(text) for text in texts]


class _Block(NamedTuple):
    now: datetime
    catches: bool


_innermost: ContextVar[_Block | None] = ContextVar("innermost", default=None)


@contextmanager
def writing(origin: Origin, *, catches: bool = True) -> Iterator[Log]:
    """One transaction that holds the log's lock. Blocks nest, so several commands can succeed or fail together.

    Never solve, parse a file or call the network inside one: every other writer waits.

    `catches=False` promises that an error from a command in this block ends the whole transaction. Neither the block
    nor the command then needs a savepoint, which spares four round trips under the lock.
    """
    outer = _innermost.get()
    with transaction.atomic(savepoint=catches and (outer is None or outer.catches)):
        block = _Block(outer.now if outer else _lock(), catches)
        token = _innermost.set(block)
        try:
            yield Log(origin, block.now)
        finally:
            _innermost.reset(token)


def in_short_holds(origin: Origin, items: Iterable[Item], write: Callable[[Log, Item], object]) -> datetime:
    """Writes each item, and gives up the lock between two of them once it has been held for a while.

    Inside a `writing` block they are all part of that. It gives the time of the last hold.
    """
    waiting = deque(items)
    while True:
        with writing(origin) as log:
            ends_at = time.monotonic() + HOLD_SECONDS
            while waiting:
                write(log, waiting.popleft())
                if time.monotonic() > ends_at:
                    break
        if _innermost.get() is None:
            time.sleep(PAUSE_SECONDS)  # PostgreSQL would let us take the lock again before a waiting writer has woken
        if not waiting:
            return log.now


@contextmanager
def locked() -> Iterator[datetime]:
    """A transaction that holds the log's lock for several writers in a row. It gives the earliest time for them."""
    with transaction.atomic():
        yield _lock()


@contextmanager
def one_writer(not_before: datetime, *, savepoint: bool) -> Iterator[datetime]:
    """Within `locked`. The `writing` blocks inside it share one time, which it gives, and take no lock of their own."""
    with transaction.atomic(savepoint=savepoint):
        block = _Block(max(not_before, timezone.now()), catches=True)
        token = _innermost.set(block)
        try:
            yield block.now
        finally:
            _innermost.reset(token)


def _lock() -> datetime:
    """Returns the time for new events, which never runs backwards, whatever the clocks of several servers say."""
    (head,) = rows.run([("SELECT recorded_at FROM eventlog_head FOR UPDATE", [])])
    if not head:
        Head.objects.bulk_create([Head()], ignore_conflicts=True)
        return _lock()
    now = timezone.now()
    return max(now, head[0][0] or now)


@contextmanager
def snapshot() -> Iterator[None]:
    """A transaction that sees the database as it was at one moment."""
    outermost = not connection.in_atomic_block
    with transaction.atomic():
        if outermost:
            rows.fetch("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ")
        yield
