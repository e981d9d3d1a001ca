"""How full each machine's shifts are."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import datetime, timedelta

from planning.models import Machine
from planning.schedule import slots


@dataclass(frozen=True)
class Load:
    machine: str
    open: timedelta
    busy: timedelta
    setups: int

    @property
    def share(self) -> float:
        return self.busy / self.open if self.open else 0.0


def machine_load(since: datetime, until: datetime) -> list[Load]:
    """For each machine in service: its open time in the period, and how much of that pending setups take."""
    taken = defaultdict(list)
    within = slots.pending_setups().filter(starts_at__lt=until, ends_at__gte=since)
    for machine, starts_at, ends_at in within.values_list("machine", "starts_at", "ends_at"):
        taken[machine].append((starts_at, ends_at))
    loads, nothing = [], timedelta()
    for machine in Machine.objects.filter(retired=False).order_by("pk"):
        spans = slots.calendar_of(machine).between(since, until)
        shared = (min(end, closes) - max(start, opens) for start, end in taken[machine.code] for opens, closes in spans)
        busy = sum((time for time in shared if time > nothing), nothing)
        loads.append(
            Load(machine.code, sum((end - start for start, end in spans), nothing), busy, len(taken[machine.code]))
        )
    return loads
