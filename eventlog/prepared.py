"""Prepared statements, for requests about one record or one page.

PostgreSQL takes longer to parse and plan their statements than to run them, and a cursor takes as long again. So each
is prepared once on a connection, in SQL, so that several can share a round trip, and is called straight through libpq.
"""

import itertools
import math
import re
import select
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from datetime import date, datetime, timedelta
from functools import cached_property
from typing import Any

import psycopg
from django.db import DEFAULT_DB_ALIAS, connections
from psycopg import pq
from psycopg.adapt import Transformer

Statement = tuple[str, list[Any]]
Rows = list[tuple[Any, ...]]
# A statement's text, and then the types of its values.
Signature = tuple[Any, ...]

# A kept plan is made for a few keys. With more, PostgreSQL should plan for the values that it gets.
MOST_KEYS = 600
MOST_CHARACTERS = 200_000
MOST_STATEMENTS = 500
# A plan also suits its tables' sizes, which an import can change long before PostgreSQL takes new statistics.
PLANS_KEPT_SECONDS = 30

# Each parameter gets the type that its literal would have, so a statement means the same whether prepared or not.
_TYPES: dict[type, str] = {
    str: "unknown",
    type(None): "unknown",
    bool: "boolean",
    bytes: "bytea",
    date: "date",
    datetime: "timestamptz",
    timedelta: "interval",
}
_CAN_BE_PREPARED = re.compile(r"\s*(SELECT|INSERT|UPDATE|WITH)\b")

_wanted = ContextVar("prepared", default=False)
_numbers = itertools.count(1)


@contextmanager
def preparing() -> Iterator[None]:
    """Within the block, `eventlog.rows` prepares its small statements. It is not for reports or bulk work."""
    token = _wanted.set(True)
    try:
        yield
    finally:
        _wanted.reset(token)


@contextmanager
def pipelining() -> Iterator[None]:
    """For a transaction that is given up after any error of the database.

    Within the block, savepoints and the statements whose results nobody needs wait, and travel with the next query.
    So their errors come late, at the end of the block at the latest.
    """
    database = connections[DEFAULT_DB_ALIAS]
    session = _session_of(database)
    if session is None:
        yield
        return

    def before_a_cursor(execute: Callable[..., Any], text: str, *rest: Any) -> Any:
        if text.startswith(("SAVEPOINT ", "RELEASE SAVEPOINT ")):
            return session.waiting.append(text.encode())
        with database.wrap_database_errors:
            session.flush()
        return execute(text, *rest)

    session.pipeline = [before_a_cursor]
    try:
        with database.execute_wrapper(before_a_cursor):
            yield
        with database.wrap_database_errors:
            session.flush()
    finally:
        session.pipeline, session.waiting = [], []


def run(statements: Sequence[Statement], *, may_wait: bool = False) -> list[Rows] | None:
    """Each statement's rows. None if they should go through a cursor instead, and have not been run."""
    if not _wanted.get():
        return None
    signatures = [(text, *map(_type_of, values)) for text, values in statements]
    database = connections[DEFAULT_DB_ALIAS]
    if any(None in signature for signature in signatures) or (session := _session_of(database)) is None:
        return None
    database.validate_no_broken_transaction()
    with database.wrap_database_errors:
        query = session.query(signatures, [value for _, values in statements for value in values])
        if may_wait and session.pipeline:
            session.waiting.append(query)
            return []
        return [session.rows(result) for result in session.exchange(query)[-len(signatures) :]]


def _session_of(database: Any) -> "_Session | None":
    """None while something watches the connection's queries, since it would miss ours."""
    database.close_if_health_check_failed()
    if database.connection is None:
        database.ensure_connection()
    session = getattr(database, "prepared_session", None)
    if session is None or session.link is not database.connection:
        session = database.prepared_session = _Session(database.connection)
    return None if database.queries_logged or database.execute_wrappers != session.pipeline else session


def _type_of(value: Any) -> str | None:
    """None for a value that is too large, or of a kind that is not known here."""
    kind = type(value)
    if kind is str and len(value) > MOST_CHARACTERS:
        return None
    if kind is int:
        return "integer" if abs(value) < 2**31 else "bigint" if abs(value) < 2**63 else None
    if kind is list:
        kinds = set(map(type, value)) if len(value) <= MOST_KEYS else {list}
        return "unknown" if kinds <= {str} else "bigint[]" if kinds == {int} else None
    return _TYPES.get(kind)


class _Session:
    """What has been prepared on one connection, which a rollback leaves as it is.

    While pipelining, `pipeline` holds our own watcher of the cursors, and `waiting` what has not been sent yet.
    """

    def __init__(self, link: psycopg.Connection) -> None:
        self.link, self._transformer, self._poll = link, Transformer(link), select.poll()
        self._calls: dict[Signature, bytes] = {}
        self._plans_expire_at = -math.inf
        self.pipeline: list[Callable[..., Any]] = []
        self.waiting: list[bytes] = []

    @cached_property
    def _is_direct(self) -> bool:
        """A pooler greets us with a process id of its own making.

        It may hand each transaction to another session, where our names are unknown or stand for other statements.
        """
        result = self.link.pgconn.exec_(b"SELECT pg_backend_pid()")
        if result.status != pq.ExecStatus.TUPLES_OK:
            raise _error_in(result)
        return self.rows(result) == [(self.link.info.backend_pid,)]

    def query(self, signatures: Sequence[Signature], values: Sequence[Any]) -> bytes:
        is_between_transactions = self.link.autocommit
        if is_between_transactions and time.monotonic() > self._plans_expire_at and self._is_direct:
            self.exchange(b"SET plan_cache_mode = force_generic_plan; DISCARD PLANS")
            self._plans_expire_at = time.monotonic() + PLANS_KEPT_SECONDS
        calls = b";".join([self._calls.get(signature) or self._prepare(signature) for signature in signatures])
        literals = [b"NULL" if value is None else self._transformer.as_literal(value) for value in values]
        return calls % tuple(literals)

    def _prepare(self, signature: Signature) -> bytes:
        """Gives the statement that runs it, with a `%s` for each value. That may be its own text."""
        text, *types = signature
        if not _CAN_BE_PREPARED.match(text) or len(self._calls) >= MOST_STATEMENTS or not self._is_direct:
            return text.encode()
        name, numbers = f"statement_{next(_numbers)}", itertools.count(1)
        body = re.sub("%[s%]", lambda mark: f"${next(numbers)}" if mark[0] == "%s" else "%", text)
        declared, passed = (f"({', '.join(each)})" if types else "" for each in (types, ["%s"] * len(types)))
        is_prepared = self._attempt(f"PREPARE {name}{declared} AS {body}".encode())
        self._calls[signature] = (f"EXECUTE {name}{passed}" if is_prepared else text).encode()
        return self._calls[signature]

    def _attempt(self, preparation: bytes) -> bool:
        """PostgreSQL refuses a few statements whose literals it would take, such as `%s IS NULL`."""
        in_transaction = not self.link.autocommit
        if in_transaction:
            self.exchange(b"SAVEPOINT preparing")
        try:
            self.exchange(preparation + b"\n;RELEASE preparing" * in_transaction)
        except psycopg.ProgrammingError:
            if in_transaction:
                self.exchange(b"ROLLBACK TO preparing; RELEASE preparing")
            return False
        return True

    def flush(self) -> None:
        if self.waiting:
            self.exchange(self.waiting.pop())

    def exchange(self, query: bytes) -> list[pq.abc.PGresult]:
        """One round trip. As with a cursor, the first statement of a transaction begins it."""
        server, results = self.link.pgconn, []
        if self.waiting:
            query, self.waiting = b";".join([*self.waiting, query]), []
        if not self.link.autocommit and server.transaction_status == pq.TransactionStatus.IDLE:
            query = b"BEGIN;" + query
        server.send_query(query)
        while server.flush():
            self._wait_for(select.POLLIN | select.POLLOUT)
        while True:
            while server.is_busy():
                self._wait_for(select.POLLIN)
            if (result := server.get_result()) is None:
                break
            results.append(result)
        for result in results:
            if result.status == pq.ExecStatus.FATAL_ERROR:
                raise _error_in(result)
        return results

    def _wait_for(self, events: int) -> None:
        self._poll.register(self.link.pgconn.socket, events)
        self._poll.poll()
        self.link.pgconn.consume_input()

    def rows(self, result: pq.abc.PGresult) -> Rows:
        if not result.ntuples:
            return []
        self._transformer.set_pgresult(result)
        return self._transformer.load_rows(0, result.ntuples, tuple)


def _error_in(result: pq.abc.PGresult) -> psycopg.Error:
    """An error without a state comes from libpq itself, which has lost the connection."""
    state = result.error_field(pq.DiagnosticField.SQLSTATE)
    try:
        kind = psycopg.errors.lookup(state.decode()) if state else psycopg.OperationalError
    except KeyError:
        kind = psycopg.DatabaseError
    return kind(result.get_error_message(), info=result)
