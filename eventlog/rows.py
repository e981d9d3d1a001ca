"""Reads and writes whole rows by primary key, in plain SQL.

Every writer waits while this runs, and the ORM would spend more time building each query than PostgreSQL spends on
it. For the same reason several statements share one round trip.
"""

from collections.abc import Iterable, Sequence
from typing import Any, TypeVar

from django.db import DEFAULT_DB_ALIAS, connection, models

from eventlog import exactjson
from eventlog.models import Projection

Row = TypeVar("Row", bound=Projection)
Statement = tuple[str, list[Any]]


def run(statements: Sequence[Statement]) -> list[list[tuple[Any, ...]]]:
    """One round trip. Gives each statement's rows."""
    results = []
    if statements:
        with connection.cursor() as cursor:
            parameters = [value for _, values in statements for value in values]
            cursor.execute("; ".join(text for text, _ in statements), parameters)
            for _ in statements:
                results.append(cursor.fetchall() if cursor.rownumber is not None else [])
                cursor.nextset()
    return results


def fetch(text: str, *parameters: Any) -> list[tuple[Any, ...]]:
    return run([(text, list(parameters))])[0]


def _columns(model: type[Projection]) -> list[str]:
    return [field.column for field in model._meta.concrete_fields]


def select(model: type[Projection], keys: Iterable[Any]) -> Statement:
    names = ", ".join(f'"{column}"' for column in _columns(model))
    return f'SELECT {names} FROM "{model._meta.db_table}" WHERE "{model._meta.pk.column}" = ANY(%s)', [list(keys)]


def instances(model: type[Row], selected: Iterable[tuple[Any, ...]]) -> dict[Any, Row]:
    """The result of a `select`, by primary key."""
    columns = _columns(model)
    documents = [field.column for field in model._meta.concrete_fields if isinstance(field, models.JSONField)]
    found = {}
    for values in selected:
        row = model.from_db(DEFAULT_DB_ALIAS, columns, values)
        for column in documents:
            if (text := getattr(row, column)) is not None:
                setattr(row, column, exactjson.loads_stored(text))
        found[row.pk] = row
    return found


def load(model: type[Row], keys: Sequence[Any]) -> dict[Any, Row]:
    return instances(model, run([select(model, keys)])[0]) if keys else {}


def upsert(model: type[Projection], rows: Iterable[Projection]) -> Statement:
    """The rows travel as one JSON document."""
    table, columns = f'"{model._meta.db_table}"', _columns(model)
    assignments = ", ".join(f'"{column}" = EXCLUDED."{column}"' for column in columns)
    document = exactjson.dumps([{column: vars(row)[column] for column in columns} for row in rows])
    return (
        f"INSERT INTO {table} SELECT * FROM jsonb_populate_recordset(NULL::{table}, %s::jsonb) "
        f'ON CONFLICT ("{model._meta.pk.column}") DO UPDATE SET {assignments}'
    ), [document]
