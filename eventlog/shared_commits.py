"""Commits the writes that wait in one process together: one lock, one sync of the disk, and fewer round trips.

The first in the line does the work of those behind it, on its own connection and each under a savepoint. Nobody learns
an outcome before the commit, not even a refusal, since that may rest on an earlier write of the same group.
"""

import time
from collections.abc import Callable
from contextvars import copy_context
from datetime import datetime
from threading import Event, Lock
from typing import Any, TypeVar

from django.db import Error, connection, transaction

from eventlog.log import locked, one_writer
from eventlog.outages import is_outage
from eventlog.prepared import pipelining

Value = TypeVar("Value")

MOST_IN_A_GROUP = 8
# After a slow write the group ends, so that it holds up no more replies, and other processes get their turn.
GROUP_SECONDS = 0.1


class _Write:
    """It ends with a `value` or an `error`."""

    def __init__(self, work: Callable[[], Any]) -> None:
        self._work, self._context = work, copy_context()
        self.woken, self.has_ended = Event(), False
        self.value: Any = None
        self.error: BaseException | None = None

    def do(self, not_before: datetime, *, savepoint: bool) -> datetime:
        """In the context of its own thread, which has its request's id. Gives the time of its events."""

        def do_it() -> datetime:
            with one_writer(not_before, savepoint=savepoint) as now:
                self.value = self._work()
            return now

        self.error = None
        return self._context.run(do_it)


_line: list[_Write] = []
_line_lock = Lock()


def commit_together(work: Callable[[], Value]) -> Value:
    """Does the work under the log's lock, perhaps in another thread. It returns or raises only after the commit.

    The work may be done a second time after a rollback, so it must change nothing but the database. If it raises, it
    has changed nothing. If the connection is lost, the whole group raises, and is stored whole or not at all.
    """
    write = _Write(work)
    if connection.in_atomic_block:  # the commit is the caller's
        with locked() as now:
            write.do(now, savepoint=False)
        return write.value
    with _line_lock:
        _line.append(write)
        is_first = len(_line) == 1
    if not is_first:
        write.woken.wait()
    if not write.has_ended:
        _lead()
    if write.error is not None:
        raise write.error
    return write.value


def _lead() -> None:
    """Writes the front of the line, and wakes those writers and the next leader."""
    group = _line[:1]
    try:
        _commit(group)
    except BaseException as error:
        for write in group:
            write.error = error
    finally:
        with _line_lock:
            del _line[: len(group)]
            next_leader = _line[:1]
        for write in group:
            write.has_ended = True
        for write in (*next_leader, *group):
            write.woken.set()


def _commit(group: list[_Write]) -> None:
    """`group` is filled once the lock is ours, since more have joined the line by then."""
    committed = Event()
    try:
        with locked() as now:
            transaction.on_commit(committed.set)
            group[:] = _line[:MOST_IN_A_GROUP]
            if len(group) == 1:
                group[0].do(now, savepoint=False)
            else:
                _do_in_a_row(group, now)
    except Error as error:
        if len(group) == 1 or is_outage(error) or committed.is_set():
            raise
        # The database has refused a statement, and nothing is stored. Only the write that caused it shall fail.
        for write in group:
            _commit_alone(write)


def _do_in_a_row(group: list[_Write], now: datetime) -> None:
    ends_at = time.monotonic() + GROUP_SECONDS
    with pipelining():
        for done, write in enumerate(group, 1):
            try:
                now = write.do(now, savepoint=True)
            except Error:
                raise
            except Exception as error:
                write.error = error
            connection.validate_no_broken_transaction()
            if time.monotonic() > ends_at:
                del group[done:]


def _commit_alone(write: _Write) -> None:
    try:
        with locked() as now:
            write.do(now, savepoint=False)
    except Exception as error:
        write.error = error
