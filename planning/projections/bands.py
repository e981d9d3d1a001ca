from eventlog.tables import Tables, projects
from planning.events import bands as events
from planning.models import Band


@projects(events.BandSaved, reads=lambda event: [(Band, event.code)])
def band_saved(event: events.BandSaved, tables: Tables) -> None:
    tables.put(Band, event.code, **vars(event), retired=False)


@projects(events.BandRetired)
def band_retired(event: events.BandRetired, tables: Tables) -> None:
    tables.edit(Band, event.code, retired=True)
