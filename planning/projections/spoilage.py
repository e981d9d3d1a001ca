from collections.abc import Iterator
from typing import Any

from eventlog.tables import Tables, projects
from planning.events import spoilage as events
from planning.models import Setup, Spoilage
from planning.projections.orders import move_shares, rows_of_shares
from planning.projections.setups import add_amounts, totals_of

_LOST, _REGAINED = (0, -1), (0, 1)


def _spoiled(event: events.PartsSpoiled) -> Iterator[tuple[Any, Any]]:
    yield Setup, event.share.setup
    yield from rows_of_shares(event.order, [event.share])


def _unspoiled(event: events.PartsUnspoiled) -> Iterator[tuple[Any, Any]]:
    yield Spoilage, event.spoilage
    yield from rows_of_shares(event.order, [event.share])


@projects(events.PartsSpoiled, reads=_spoiled)
def spoiled(event: events.PartsSpoiled, tables: Tables) -> None:
    setup = tables.find(Setup, event.share.setup)
    assert setup is not None
    row = tables.add(
        Spoilage,
        event.spoilage,
        **vars(event.share),
        plan=setup.plan_id,
        material=setup.material_id,
        machine=setup.machine_id,
        actor=tables.at.actor,
        reason=event.reason,
        day=event.day,
        size=vars(event.size),
        value=vars(event.value),
    )
    for total in totals_of(row.material, row.machine, event.day, tables):
        add_amounts(total, row, 1)
    move_shares(event.order, [event.share], _LOST, tables)


@projects(events.PartsUnspoiled, reads=_unspoiled)
def unspoiled(event: events.PartsUnspoiled, tables: Tables) -> None:
    row = tables.edit(Spoilage, event.spoilage, reversed_at=tables.at.recorded_at, reversed_day=event.day)
    for total in totals_of(row.material, row.machine, event.day, tables):
        add_amounts(total, row, -1)
    move_shares(event.order, [event.share], _REGAINED, tables)
