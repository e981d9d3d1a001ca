from datetime import UTC, date, datetime, timedelta
from decimal import Decimal

import psycopg
import pytest
from django.db import DataError, ProgrammingError, connection, transaction

from eventlog import prepared, rows
from eventlog.log import snapshot

STATEMENTS = [
    ("SELECT %s, %s, '100%%'", ["it's \\ %s; -- ü", 2**40]),
    ("SELECT '[7, 8]'::jsonb -> %s, '{\"1\": 9}'::jsonb -> %s", [1, "1"]),
    ("SELECT %s + %s, %s, %s", [datetime(2030, 1, 2, tzinfo=UTC), timedelta(hours=1), date(2030, 1, 2), b"\0\xff"]),
    ("SELECT 'a,\"' = ANY(%s), 2 = ANY(%s), 2 = ANY(%s)", [["b", 'a,"'], [1, 2], []]),
    ("SELECT %s IS NULL, 1 - %s, NOT %s", [None, -1, True]),
    ("SELECT 1 WHERE false -- a comment\n", []),
]


def prepared_texts():
    return [text for (text,) in rows.fetch("SELECT statement FROM pg_prepared_statements")]


def test_a_statement_means_the_same_prepared_or_not(db):
    plain = rows.run(STATEMENTS)
    with prepared.preparing():
        assert [rows.run(STATEMENTS) for _ in range(2)] == [plain, plain]
    assert sum("100%'" in text for text in prepared_texts()) == 1


@pytest.mark.parametrize("value", [Decimal("1.5"), list(range(prepared.MOST_KEYS + 1)), "x" * 300_000], ids=type)
def test_large_and_unusual_values_go_through_a_cursor(db, value):
    with prepared.preparing():
        assert rows.fetch("SELECT %s AS unusual", value) == [(value,)]
    assert not any("unusual" in text for text in prepared_texts())


@pytest.mark.parametrize(("text", "error"), [("SELECT 1 / %s", DataError), ("SELECT none + %s", ProgrammingError)])
def test_an_error_is_djangos_own_and_a_rollback_clears_it(db, text, error):
    with prepared.preparing():
        for _ in range(2):
            with pytest.raises(error), transaction.atomic():
                rows.fetch(text, 0)
        assert rows.fetch("SELECT 1 / %s", 1) == [(1,)]


def test_nothing_is_left_in_the_sessions_of_a_pooler(transactional_db, monkeypatch):
    monkeypatch.setattr(psycopg.ConnectionInfo, "backend_pid", -7)
    connection.close()
    try:
        with prepared.preparing():
            assert rows.run(STATEMENTS)[0] == [("it's \\ %s; -- ü", 2**40, "100%")]
        assert (prepared_texts(), rows.fetch("SHOW plan_cache_mode")) == ([], [("auto",)])
    finally:
        connection.close()


def test_a_snapshot_begins_although_the_plans_have_expired(transactional_db, monkeypatch):
    monkeypatch.setattr(prepared, "PLANS_KEPT_SECONDS", -1)
    with prepared.preparing():
        rows.fetch("SELECT 1")
        with snapshot():
            assert rows.fetch("SHOW transaction_isolation") == [("repeatable read",)]
