"""How event types are declared, and how stored events are read back."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, ClassVar, TypeVar, dataclass_transform

import msgspec

from eventlog.errors import DamagedLog


class DomainEvent:
    """Something that happened. Subclasses are declared with `@event`."""

    type: ClassVar[str]
    stream_pattern: ClassVar[str]
    schema_version: ClassVar[int] = 1

    @property
    def stream(self) -> str:
        return self.stream_pattern.format_map(vars(self))

    @classmethod
    def upgrade(cls, schema_version: int, data: dict[str, Any]) -> dict[str, Any]:
        """Brings data stored under an older schema version up to date. Stored events are never rewritten.

        A new field with a default needs no new version.
        """
        raise NotImplementedError(f"{cls.type} has no upgrade from schema version {schema_version}")


class Sparse(msgspec.Struct, frozen=True, omit_defaults=True):
    """A record inside an event that a read table keeps as JSON.

    A field at its default is not stored. So a new field leaves old rows as a replay makes them, with no migration.
    """


EVENT_TYPES: dict[str, type[DomainEvent]] = {}
E = TypeVar("E", bound=DomainEvent)


@dataclass_transform(frozen_default=True)
def event(name: str, stream: str) -> Callable[[type[E]], type[E]]:
    """Makes a class a frozen dataclass that is stored as type `name`, in a stream such as `"stock/{sku}"`."""

    def declare(cls: type[E]) -> type[E]:
        if name in EVENT_TYPES:
            raise ValueError(f"The event type {name} is declared twice")
        cls.type, cls.stream_pattern = name, stream
        EVENT_TYPES[name] = declared = dataclass(frozen=True)(cls)
        return declared

    return declare


def decode(name: str, schema_version: int, data: dict[str, Any]) -> DomainEvent:
    cls = EVENT_TYPES.get(name)
    if cls is None or schema_version > cls.schema_version:
        raise DamagedLog(f"The log holds {name} (schema {schema_version}), which only a newer Cutledger can read")
    if schema_version < cls.schema_version:
        data = cls.upgrade(schema_version, data)
    return msgspec.convert(data, cls)
