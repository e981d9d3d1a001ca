"""The machines' queues while one plan after another is approved.

Each plan moves most of the setups behind its own. Reading and storing all of them for every plan would take time with
the square of the plans, so the queues are kept here, as they would be read, and what has moved is stored once.
"""

from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime

from eventlog import records, rows
from planning.events.plans import PlannedSetup
from planning.events.setups import ScheduleChanged, Slot
from planning.models import Plan, Policy, Setup
from planning.proposals.placing import Placer
from planning.schedule import slots
from planning.schedule.forecast import Forecast
from planning.schedule.queues import MachineQueue, Queued, Times


class Intake:
    """Until the events of `hand_over` are appended, nothing else may read or change these machines' slots."""

    def __init__(self, now: datetime) -> None:
        self._now = now
        self._begin()

    def _begin(self) -> None:
        self._forecast = Forecast(self._now, {})
        self._placers: dict[int, Placer] = {}
        self._slots: dict[int, Slot] = {}

    def place(self, plan: Plan, setups: Sequence[PlannedSetup]) -> list[tuple[Queued, Slot]]:
        """Numbers the setups and puts them into the queues. They must be stored before the next plan comes."""
        forecast, machines = self._forecast, {setup.machine for setup in setups}
        if known := machines & forecast.queues.keys():
            frozen_until = Policy.current().frozen_until(self._now)
            for code in known:
                self._as_if_stored(forecast.queues[code], frozen_until)
        read = Forecast.load(self._now, machines - known)
        forecast.queues |= read.queues
        forecast.stored |= read.stored

        siblings = plan.batch or plan.id
        if siblings not in self._placers:
            self._placers[siblings] = Placer(forecast, plan.batch)
        entries = self._placers[siblings].entries(plan, setups, first_id=records.next_number(Setup))
        self._placers[siblings].put(forecast, plan, setups, entries)
        self._slots |= replace(forecast, queues={code: forecast.queues[code] for code in machines}).slots()
        return [(entry, self._slots[entry.setup]) for entry in entries]

    def is_overdue(self) -> bool:
        """Whether the clock has moved a queue too. That is recorded apart from what further plans move."""
        return any(queue.is_overdue() for queue in self._forecast.queues.values())

    def hand_over(self) -> list[ScheduleChanged]:
        """The events for the stored setups that have moved. The next plan reads the queues anew."""
        self._forecast.stored |= rows.load(Setup, self._slots.keys() - self._forecast.stored.keys())
        events = slots.changes(self._forecast, self._slots)
        self._begin()
        return events

    def _as_if_stored(self, queue: MachineQueue, frozen_until: datetime) -> None:
        entries = []
        for entry in sorted(queue.entries, key=lambda entry: self._slots[entry.setup].turn or 0):
            slot = self._slots[entry.setup]
            held = Times(slot.starts_at, slot.runs_at, slot.resumes_at or slot.runs_at, slot.ends_at)
            frozen = entry.started or entry.pinned or slot.starts_at <= frozen_until
            entries.append(replace(entry, turn=slot.turn, held=held, frozen=frozen))
        queue.entries = entries
