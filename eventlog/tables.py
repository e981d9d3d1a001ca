"""Applies events to the read tables, a batch at a time.

Projections address rows by primary key alone and never delete one. So a batch of any size costs one round trip to
read and one to write, which is what makes imports, approvals and rebuilds fast.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable
from datetime import datetime
from decimal import localcontext
from typing import Any, NamedTuple

from eventlog import rows
from eventlog.events import DomainEvent
from eventlog.models import Projection
from eventlog.rows import Row, Statement

# Running totals must be exact, and Python's default of 28 digits would round a large one.
DIGITS = 120

Reads = Callable[[Any], Iterable[tuple[type[Projection], Any]]]
Apply = Callable[[Any, "Tables"], None]


class Recorded(NamedTuple):
    """An event with its place in the log."""

    position: int
    recorded_at: datetime
    actor: str
    event: DomainEvent


_projections: dict[type[DomainEvent], tuple[Apply, Reads]] = {}


def projects(*events: type[DomainEvent], reads: Reads = lambda event: ()) -> Callable[[Apply], Apply]:
    """Registers the projection of some event types. `reads` names the rows that it needs, to be loaded in bulk."""

    def register(apply: Apply) -> Apply:
        _projections.update(dict.fromkeys(events, (apply, reads)))
        return apply

    return register


class Tables:
    """The rows that one batch of events reads and changes. `at` is the event being applied."""

    at: Recorded

    def __init__(self) -> None:
        self._rows: dict[type[Projection], dict[Any, Any]] = defaultdict(dict)
        self._changed: dict[type[Projection], dict[Any, Projection]] = defaultdict(dict)

    def find(self, model: type[Row], key: Any) -> Row | None:
        """A row to read."""
        known = self._rows[model]
        if key not in known:
            self.load(model, [key])
        return known[key]

    def load(self, model: type[Row], keys: Iterable[Any]) -> None:
        """For rows that `reads` cannot name, because the event does not hold their keys."""
        if unknown := [key for key in keys if key not in self._rows[model]]:
            self._rows[model] |= dict.fromkeys(unknown) | rows.load(model, unknown)

    def edit(self, model: type[Row], key: Any, /, **values: Any) -> Row:
        """An existing row, to be changed by `values` or by the caller."""
        row = self.find(model, key)
        if row is None:
            raise LookupError(f"Event {self.at.position} needs {model.__name__} {key!r}, which does not exist")
        for name, value in values.items():
            setattr(row, name, value)
        row.version, row.updated_at = self.at.position, self.at.recorded_at
        self._changed[model][key] = row
        return row

    def add(self, model: type[Row], key: Any, /, **values: Any) -> Row:
        """A row that is known to be new."""
        row = self._rows[model][key] = rows.blank(model)
        row.pk, row.created_at = key, self.at.recorded_at
        return self.edit(model, key, **values)

    def put(self, model: type[Row], key: Any, /, **values: Any) -> Row:
        """A row that may or may not exist yet."""
        return (self.add if self.find(model, key) is None else self.edit)(model, key, **values)

    def load_for(self, events: Iterable[DomainEvent], *also: Statement) -> list[list[tuple[Any, ...]]]:
        """Loads the rows that the events will need. `also` rides along, and its results are returned."""
        for event in events:
            for model, key in _projections[type(event)][1](event):
                self._rows[model][key] = None
        selects = [rows.Select(model, keys) for model, keys in self._rows.items()]
        results = rows.run([*also, *(select.statement() for select in selects)])
        for select, selected in zip(selects, results[len(also) :], strict=True):
            self._rows[select.model].update(select.read(selected))
        return results[: len(also)]

    def apply(self, batch: Iterable[Recorded], *also: Statement) -> None:
        """Projects the events and stores the rows that changed. `also` rides along."""
        with localcontext(prec=DIGITS):
            for recorded in batch:
                self.at = recorded
                _projections[type(recorded.event)][0](recorded.event, self)
        statements = list(also)
        for model, changed in self._changed.items():
            statements += rows.upsert(model, changed.values())
        rows.send(statements)
