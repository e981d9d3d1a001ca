"""The model fields of the read tables: exact numbers, keys, references and times."""

import json
from datetime import UTC, datetime
from typing import TYPE_CHECKING, Any

from django.db import models
from psycopg.abc import Buffer
from psycopg.types.datetime import TimestamptzLoader

from eventlog import exactjson


class _HoldsValue:
    """Tells the type checker that on a row the attribute is the value, not the field."""

    if TYPE_CHECKING:

        def __get__(self, row: object, model: object = None) -> Any: ...

        def __set__(self, row: object, value: Any) -> None: ...


class ExactDecimalField(_HoldsValue, models.DecimalField):
    """PostgreSQL's unbounded `numeric`: nothing is rounded or padded."""

    def db_type(self, connection: Any) -> str:
        return "numeric"

    def cast_db_type(self, connection: Any) -> str:
        return "numeric"

    def check(self, **kwargs: Any) -> list[Any]:
        return models.Field.check(self, **kwargs)


class _Encoder(json.JSONEncoder):
    def encode(self, o: Any) -> str:
        return exactjson.dumps(o)


class ExactJSONField(_HoldsValue, models.JSONField):
    """JSONB whose fractions are Decimals."""

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **{**kwargs, "encoder": _Encoder})

    def deconstruct(self) -> tuple[Any, ...]:
        name, path, args, kwargs = super().deconstruct()
        del kwargs["encoder"]
        return name, path, args, kwargs

    def from_db_value(self, value: Any, expression: Any, connection: Any) -> Any:
        return None if value is None else exactjson.loads_stored(value)


class KeyField(_HoldsValue, models.TextField):
    """A key, which is only ever compared whole.

    Django gives an indexed column whose type is spelt `text` a second index, for LIKE. Every write would pay for it.
    """

    def db_type(self, connection: Any) -> str:
        return "TEXT"


def reference(to: Any, related_name: str = "+", **options: Any) -> Any:
    """A foreign key between read tables.

    It has no constraint: the commands guarantee the target, and a rebuild would otherwise pile up one deferred
    check for each row in the server's memory.
    """
    return models.ForeignKey(to, models.DO_NOTHING, related_name=related_name, db_constraint=False, **options)


class _UtcLoader(TimestamptzLoader):
    """Django's own loader parses in Python, which took a third of the time of a list."""

    timezone = UTC  # Django replaces a loader that does not name the connection's zone

    def load(self, data: Buffer) -> datetime:
        try:
            return datetime.fromisoformat(str(data, "ascii"))
        except ValueError:
            return super().load(data)


def read_times_quickly(connection: Any, **signal: Any) -> None:
    connection.connection.adapters.register_loader("timestamptz", _UtcLoader)
