"""What the commands for keyed records share: saving many at once, doing nothing twice, and finding one."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any, Generic, Literal

from eventlog import exactjson
from eventlog.errors import Fault, Invalid, NotFound
from eventlog.events import DomainEvent
from eventlog.fields import FreeText, as_key
from eventlog.inputs import Fields, Shape, read_body
from eventlog.log import Log, Origin, writing
from eventlog.rows import Row, Select, fetch, load, load_all

Body = Mapping[str, Any]
Outcome = Literal["created", "changed", "unchanged"]
SaveMany = Callable[[Origin, Mapping[str, Body]], dict[str, Outcome]]

REASON = Shape(
    {"reason": FreeText(help="Kept in the history with your name.")},
    name="Reason",
    example={"reason": "the customer called"},
)


def is_key(key: Any) -> bool:
    try:
        return as_key(key) == key
    except ValueError:
        return False


def existing(model: type[Row], keys: Iterable[Any]) -> dict[str, Row]:
    return load(model, [key for key in keys if is_key(key)])


class Catalogue(Generic[Row]):
    """The records that some input refers to, each loaded when it is first asked for."""

    def __init__(self, model: type[Row]) -> None:
        self._model = model
        self._rows: dict[str, Row | None] = {}

    def expect(self, keys: Iterable[Any]) -> None:
        """Loads in one round trip what will be asked for."""
        expect_all((self, keys))

    def get(self, key: str) -> Row | None:
        if key not in self._rows:
            self._rows[key] = existing(self._model, [key]).get(key)
        return self._rows[key]

    def __getitem__(self, key: str) -> Row:
        if (row := self.get(key)) is None:
            raise KeyError(key)
        return row


def expect_all(*wanted: tuple[Catalogue[Any], Iterable[Any]]) -> None:
    """`Catalogue.expect` for several catalogues, in one round trip."""
    unknown = [{key for key in keys if is_key(key) and key not in catalogue._rows} for catalogue, keys in wanted]
    found = load_all(*(Select(catalogue._model, keys) for (catalogue, _), keys in zip(wanted, unknown, strict=True)))
    for (catalogue, _), keys, rows in zip(wanted, unknown, found, strict=True):
        catalogue._rows |= dict.fromkeys(keys) | rows


def get(model: type[Row], key: str | int) -> Row:
    """The row as it is stored, without what its manager may add."""
    possible = 0 <= key < 2**63 if isinstance(key, int) else is_key(key)
    row = load(model, [key]).get(key) if possible else None
    if row is None:
        raise NotFound(f"There is no {model._meta.verbose_name} {key!r}")
    return row


def next_number(model: type[Row], column: str = "id") -> int:
    """Safe only under the log's lock."""
    return fetch(f'SELECT coalesce(max("{column}"), 0) + 1 FROM "{model._meta.db_table}"')[0][0]


def each_body(bodies: Mapping[str, Body], shape: Shape) -> Iterator[tuple[str, Fields]]:
    """Yields each key with its fields. After the last it raises Invalid if any had a fault; paths start at the key."""
    faults: list[Fault] = []
    for key, body in bodies.items():
        if not is_key(key):
            faults.append(Fault((key,), "a key is text of 1 to 200 characters, without control characters"))
            continue
        fields = Fields(body, shape, (key,), faults)
        yield key, fields
        fields.finish()
    if faults:
        raise Invalid(faults)


def save_one(save_many: SaveMany, origin: Origin, key: str, body: Body) -> Outcome:
    try:
        return save_many(origin, {key: body})[key]
    except Invalid as error:
        raise Invalid(Fault(path[1:], message) for path, message in error.faults) from None


def same(first: Any, second: Any) -> bool:
    """Whether two values would be stored alike."""
    return exactjson.dumps(first) == exactjson.dumps(second)


def save_changed(log: Log, rows: Mapping[str, Any], events: Mapping[str, DomainEvent]) -> dict[str, Outcome]:
    """Appends those events that say something new. Each field of an event is a column of its row."""
    outcomes: dict[str, Outcome] = {}
    for key, event in events.items():
        row = rows.get(key)
        if row is None:
            outcomes[key] = "created"
        elif not row.retired and same(event, {name: row.serializable_value(name) for name in vars(event)}):
            outcomes[key] = "unchanged"
        else:
            outcomes[key] = "changed"
    log.append(*(event for key, event in events.items() if outcomes[key] != "unchanged"))
    return outcomes


def retire(origin: Origin, model: type[Row], key: str, event: DomainEvent) -> None:
    with writing(origin) as log:
        if not get(model, key).retired:
            log.append(event)


def read_reason(body: Body | None) -> str:
    """For the commands whose only input is an optional `reason`."""
    return read_body({} if body is None else body, REASON)["reason"]
