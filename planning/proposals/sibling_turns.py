"""A revision joins the batch of the plan that it revises, whose other plans keep their turns."""

from dataclasses import replace
from typing import NamedTuple

from msgspec import structs

from planning.events.plans import Offer, PlannedSetup
from planning.models import Plan
from planning.proposals.placing import Placer, planned_setups
from planning.queries.lateness import waiting_siblings
from planning.schedule.forecast import Forecast


class _Neighbour(NamedTuple):
    """A setup in a queue. One that is only proposed has an id below zero, and one of the batch has a `turn`."""

    setup: int
    turn: int | None


class SiblingTurns:
    def __init__(self, old: Plan) -> None:
        self._old = old
        self._queues: dict[str, list[_Neighbour]] = {}

    def queue(self, forecast: Forecast) -> None:
        """Puts the siblings that still wait into the queues, for the search to plan around."""
        placer = Placer(forecast, self._old.batch)
        for sibling in waiting_siblings(self._old):
            setups = planned_setups(sibling, sibling.offer)
            placer.put(forecast, sibling, setups, placer.entries(sibling, setups))
        for code, queue in forecast.queues.items():
            self._queues[code] = [_Neighbour(one.setup, placer.turn_of(code, one.setup)) for one in queue.entries]
            # Approval lets siblings pass each other, frozen or not, until one has started or is pinned.
            for index, (entry, (_, turn)) in enumerate(zip(queue.entries, self._queues[code], strict=True)):
                if turn is not None and not entry.started and not entry.pinned:
                    queue.entries[index] = replace(entry, frozen=False)

    def fitted(self, offer: Offer) -> Offer:
        """With each setup's place said as approval reads it: by its turn in the batch, between approved setups."""
        return structs.replace(offer, setups=[self._fitted(setup) for setup in offer.setups])

    def _fitted(self, setup: PlannedSetup) -> PlannedSetup:
        queue = self._queues[setup.machine]
        turns = [one.turn for one in queue if one.turn is not None]
        if not turns:
            return setup
        place = next((index for index, one in enumerate(queue) if one.setup == setup.before), len(queue))
        ahead, behind = queue[:place], queue[place:]
        return structs.replace(
            setup,
            # Of equal turns the newer plan's comes later, and those of one plan follow as they are listed.
            turn=max((one.turn for one in ahead if one.turn is not None), default=min(turns) - 1),
            after=next((one.setup for one in reversed(ahead) if one.setup > 0), None),
            before=next((one.setup for one in behind if one.setup > 0), None),
        )
