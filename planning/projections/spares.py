from typing import Any

from eventlog.tables import Tables, projects
from planning.events import spares as events
from planning.models import SparePart


def _spare(event: Any) -> list[tuple[Any, int]]:
    return [(SparePart, event.spare)]


@projects(events.SpareKept)
def kept(event: events.SpareKept, tables: Tables) -> None:
    values = {name: value for name, value in vars(event).items() if name not in ("spare", "material")}
    tables.add(SparePart, event.spare, material_id=event.material, kept=event.quantity, **values)


@projects(events.SpareUsed, reads=_spare)
def used(event: events.SpareUsed, tables: Tables) -> None:
    spare = tables.edit(SparePart, event.spare)
    spare.quantity -= event.quantity
    spare.uses[event.order_part] = spare.uses.get(event.order_part, 0) + event.quantity


@projects(events.SpareCounted, reads=_spare)
def counted(event: events.SpareCounted, tables: Tables) -> None:
    tables.edit(SparePart, event.spare, quantity=event.counted)


@projects(events.SpareScrapped, reads=_spare)
def scrapped(event: events.SpareScrapped, tables: Tables) -> None:
    tables.edit(SparePart, event.spare).quantity -= event.quantity


@projects(events.SpareWithdrawn, reads=_spare)
def withdrawn(event: events.SpareWithdrawn, tables: Tables) -> None:
    tables.edit(SparePart, event.spare, quantity=0, withdrawn=True)
