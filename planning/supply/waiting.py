"""Which of a plan's setups wait for which pieces.

A plan's pieces go to its started setups first, and then to the others by number: those on the shelf, then those that
are on time, and last those in doubt. Pieces that are split off keep their place, whatever number they get.
`Setup.lacks_stock` follows the same rule.
"""

from collections import deque
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import date, datetime, time
from typing import Any, NamedTuple

import msgspec
from django.utils import timezone

from eventlog import exactjson, rows
from inventory.events import Wait
from inventory.supply import factory_day, in_turn

_WAITING = """
    SELECT committed, waits, (
        SELECT jsonb_agg(
            ARRAY[id, count - count_done] ORDER BY status <> 'started', coalesce(split_from, id), pieces_ahead
        ) FROM planning_setup
        WHERE plan_id = plan AND stock_id = item_id AND status IN ('scheduled', 'started')
    ) FROM inventory_commitment WHERE awaited > 0 AND {which}
"""
# For a query that rides along with others. Only a wait with a date moves a setup.
WAITING_FOR_A_DAY: rows.Statement = (_WAITING.format(which="""waits @? '$[*] ? (@.expected != null)'"""), [])


class SetupWaits(NamedTuple):
    """`ready_on` is the day of the last delivery that it, or a setup ahead of it, waits for."""

    waits: list[Wait]
    ready_on: date | None

    @property
    def ready_at(self) -> datetime | None:
        if self.ready_on is None:
            return None
        return datetime.combine(self.ready_on, time(), timezone.get_default_timezone())


def share_waits(
    committed: int, waits: Iterable[Wait], setups: Iterable[Sequence[int]], today: date
) -> dict[int, SetupWaits]:
    """Of one plan's `setups` on one stock item, each an id with its pieces and in turn, those that wait."""
    line = deque(in_turn(waits, today))
    found = {}
    ready_on: date | None = None
    for setup, pieces in setups:
        on_shelf = min(pieces, committed)
        committed -= on_shelf
        pieces -= on_shelf
        own = []
        while pieces and line:
            wait = line.popleft()
            if wait.quantity > pieces:
                line.appendleft(replace(wait, quantity=wait.quantity - pieces))
            own.append(replace(wait, quantity=min(pieces, wait.quantity)))
            pieces -= own[-1].quantity
            if wait.expected is not None:
                ready_on = max(wait.expected, ready_on or wait.expected)
        if own:
            found[setup] = SetupWaits(own, ready_on)
    return found


def read_waiting(found: Iterable[tuple[Any, ...]], now: datetime | None = None) -> dict[int, SetupWaits]:
    """The result of one of this module's statements, by setup."""
    waiting: dict[int, SetupWaits] = {}
    for committed, waits, setups in found:
        records = msgspec.convert(exactjson.loads_stored(waits), list[Wait])
        waiting |= share_waits(committed, records, exactjson.loads_stored(setups or "[]"), factory_day(now))
    return waiting


def waiting_setups(plans: Collection[int] | None = None, now: datetime | None = None) -> dict[int, SetupWaits]:
    """By setup, for these plans or for all."""
    if plans is not None and not plans:
        return {}
    if plans is None:
        return read_waiting(rows.fetch(_WAITING.format(which="true")), now)
    return read_waiting(rows.fetch(_WAITING.format(which="plan = ANY(%s::bigint[])"), list(plans)), now)


@dataclass(frozen=True)
class AwaitedStock:
    """Pieces that a setup waits for. `state` is `on_time`, or how their `delivery` failed: `late`, `short` or
    `cancelled`. It is `to_buy` for pieces that nobody has ordered.
    """

    quantity: int
    delivery: str | None
    expected: date | None
    state: str


def awaited_by(plans: Collection[int]) -> dict[int, list[AwaitedStock]]:
    """By setup, for those of these plans that wait."""
    today = factory_day()
    return {
        setup: [AwaitedStock(wait.quantity, wait.delivery, wait.expected, wait.state(today)) for wait in own.waits]
        for setup, own in waiting_setups(plans).items()
    }
