from eventlog.tables import Tables, projects
from planning.events import moves as events
from planning.models import Moves


@projects(events.MovesProposed)
def proposed(event: events.MovesProposed, tables: Tables) -> None:
    found = {"plans": event.plans, "steps": event.steps, "cures": event.cures, "cost": event.cost}
    tables.add(Moves, event.moves, replan_id=event.replan, **found)


@projects(events.MovesDecided)
def decided(event: events.MovesDecided, tables: Tables) -> None:
    tables.edit(Moves, event.moves, status=event.status, decided_by=tables.at.actor, reason=event.reason)
