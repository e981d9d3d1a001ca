"""Reads and writes whole rows in plain SQL.

Every writer waits while this runs, and the ORM would spend more time building each query than PostgreSQL spends on
it. For the same reason several statements share one round trip.
"""

import functools
from collections.abc import Callable, Collection, Iterable, Sequence
from typing import Any, NamedTuple, TypeVar, cast

import msgspec
from django.db import DEFAULT_DB_ALIAS, connection, models
from django.db.models.base import ModelState

from eventlog import exactjson, prepared

Row = TypeVar("Row", bound=models.Model)
Statement = prepared.Statement
_Function = TypeVar("_Function", bound=Callable[..., Any])

# PostgreSQL takes at most 256 MB in a JSONB value, which can be several times as large as its text.
BATCH_CHARACTERS = 8_000_000


def _cached(function: _Function) -> _Function:
    """Keeps the signature, since mypy does not take a model's class for hashable."""
    return cast(_Function, functools.cache(function))


def run(statements: Sequence[Statement]) -> list[list[tuple[Any, ...]]]:
    """One round trip, unless they are huge. Gives each statement's rows."""
    if not statements:
        return []
    if (results := prepared.run(statements)) is not None:
        return results
    parameters = [value for _, values in statements for value in values]
    if len(statements) > 1 and sum(len(value) for value in parameters if isinstance(value, str)) > BATCH_CHARACTERS:
        return [run([statement])[0] for statement in statements]
    with connection.cursor() as cursor:
        cursor.execute("; ".join(text for text, _ in statements), parameters)
        return [one.fetchall() if one.rownumber is not None else [] for one in cursor.cursor.results()]


def send(statements: Sequence[Statement]) -> None:
    """For statements whose results are not needed. In a shared commit they travel with the next query."""
    if statements and prepared.run(statements, may_wait=True) is None:
        run(statements)


def fetch(text: str, *parameters: Any) -> list[tuple[Any, ...]]:
    return run([(text, list(parameters))])[0]


@_cached
def _columns(model: type[models.Model], without: tuple[str, ...] = ()) -> list[str]:
    return [field.column for field in model._meta.concrete_fields if field.column not in without]


@_cached
def _documents(model: type[models.Model]) -> list[str]:
    return [field.column for field in model._meta.concrete_fields if isinstance(field, models.JSONField)]


@_cached
def _fixed_defaults(model: type[models.Model]) -> dict[str, Any]:
    """Every column, with None where it has no default or a fresh one."""
    fields = model._meta.concrete_fields
    return {one.column: one.default if one.has_default() and not callable(one.default) else None for one in fields}


@_cached
def _fresh_defaults(model: type[models.Model]) -> list[tuple[str, Callable[[], Any]]]:
    fields = model._meta.concrete_fields
    return [(one.column, one.default) for one in fields if one.has_default() and callable(one.default)]


def instance(model: type[Row], values: dict[str, Any]) -> Row:
    """Four times as fast as the model's constructor."""
    row = object.__new__(model)
    row.__dict__ = values
    row._state = state = ModelState()
    state.adding, state.db = False, DEFAULT_DB_ALIAS
    return row


def blank(model: type[Row]) -> Row:
    """A new row with its defaults."""
    return instance(model, _fixed_defaults(model) | {name: make() for name, make in _fresh_defaults(model)})


class Select(NamedTuple):
    """The rows whose `column`, by default the primary key, is among `keys`, and that meet a further `condition`.

    The JSON columns in `undecoded` come as `msgspec.Raw`, for a reply that only passes them on.
    """

    model: type[Any]
    keys: Collection[Any]
    column: str | None = None
    condition: str = "true"
    without: tuple[str, ...] = ()
    undecoded: tuple[str, ...] = ()

    def statement(self) -> Statement:
        table, column = self.model._meta.db_table, self.column or self.model._meta.pk.column
        names = '", "'.join(_columns(self.model, self.without))
        keys = list(self.keys)
        among, value = ("%s", keys[0]) if len(keys) == 1 else ("ANY(%s)", keys)  # an array is slower to send and plan
        return f'SELECT "{names}" FROM "{table}" WHERE "{column}" = {among} AND {self.condition}', [value]

    def read(self, selected: Iterable[tuple[Any, ...]]) -> dict[Any, Any]:
        """The statement's result, by primary key."""
        columns, key = _columns(self.model, self.without), self.model._meta.pk.column
        documents = [
            (column, msgspec.Raw if column in self.undecoded else exactjson.loads_stored)
            for column in _documents(self.model)
        ]
        found = {}
        for fetched in selected:
            values = dict(zip(columns, fetched, strict=True))
            for column, decode in documents:
                if values.get(column) is not None:
                    values[column] = decode(values[column])
            found[values[key]] = instance(self.model, values)
        return found


def load_all(*selects: Select) -> list[dict[Any, Any]]:
    """The rows of each, by primary key, in one round trip."""
    results = iter(run([select.statement() for select in selects if select.keys]))
    return [select.read(next(results)) if select.keys else {} for select in selects]


def load(model: type[Row], keys: Collection[Any]) -> dict[Any, Row]:
    return load_all(Select(model, keys))[0]


@_cached
def _upsert(model: type[models.Model]) -> str:
    table = f'"{model._meta.db_table}"'
    assignments = ", ".join(f'"{column}" = EXCLUDED."{column}"' for column in _columns(model))
    return (
        f"INSERT INTO {table} SELECT * FROM jsonb_populate_recordset(NULL::{table}, %s::jsonb) "
        f'ON CONFLICT ("{model._meta.pk.column}") DO UPDATE SET {assignments}'
    )


def upsert(model: type[models.Model], rows: Iterable[models.Model]) -> list[Statement]:
    """The rows travel as JSON."""
    columns = _columns(model)
    documents = in_batches([{name: row.__dict__[name] for name in columns} for row in rows])
    return [(_upsert(model), [document]) for document in documents]


def in_batches(entries: Sequence[Any]) -> list[str]:
    """The entries as JSON arrays: nearly always one, and otherwise as many as it takes to keep each small."""
    whole = exactjson.dumps(entries)
    if len(whole) <= BATCH_CHARACTERS or len(entries) == 1:
        return [whole]
    step = max(1, len(entries) * BATCH_CHARACTERS // (2 * len(whole)))
    del whole
    return [batch for first in range(0, len(entries), step) for batch in in_batches(entries[first : first + step])]
