"""Who would be late if a proposal were approved now, together with its siblings that still wait."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime

from django.db.models import prefetch_related_objects
from django.utils import timezone

from eventlog import rows
from eventlog.errors import Conflict
from planning.events.plans import PlannedSetup
from planning.models import Alternative, Plan
from planning.proposals.placing import Ground, Placer, approved_turns, planned_setups
from planning.proposals.staleness import stale_causes
from planning.schedule.forecast import Forecast, LateOrder
from planning.schedule.queues import Queued

# By plan and by the number of its alternative.
Lateness = dict[int, dict[int, list[LateOrder]]]
Causes = Mapping[int, str | None]


def late_if_approved(
    plans: Iterable[Plan], *, every_alternative: bool, now: datetime | None = None, stale: Causes | None = None
) -> Lateness:
    """For the proposals among the plans: for the recommended alternative, and if asked for the others too.

    The number of queries does not grow with them. `stale` has the plans' `stale_causes`, if the caller knows them.
    """
    batches = defaultdict(list)
    for plan in plans:
        if plan.status == Plan.Status.PROPOSED:
            batches[plan.batch or plan.id].append(plan)
    if not batches:
        return {}
    present = Forecast.load_to_read(now or timezone.now())
    proposals = _Proposals(
        [plan for asked in batches.values() for plan in asked], every_alternative, present.now, stale
    )
    questions = []
    for asked in batches.values():
        outlook = Outlook(present, asked, every_alternative, proposals)
        questions += [(outlook, plan, number) for plan in asked for number in outlook.numbers(plan)]
    forecasts = [outlook.forecast(plan, number) for outlook, plan, number in questions]
    present.read_needs_of({id(forecast): forecast for forecast in forecasts}.values())
    late: Lateness = defaultdict(dict)
    for outlook, plan, number in questions:
        late[plan.id][number] = outlook.late(plan, number)
    return dict(late)


def waiting_siblings(plan: Plan) -> list[Plan]:
    """The other proposals of its request or night that can still be approved."""
    others = _siblings_of([plan])
    stale = stale_causes(others)
    return [other for other in others if not stale[other.id]]


def _siblings_of(plans: Sequence[Plan]) -> list[Plan]:
    batches, own = {plan.batch for plan in plans} - {None}, {plan.id for plan in plans}
    (waiting,) = rows.load_all(rows.Select(Plan, batches, "batch", "status = 'proposed'"))
    return [waiting[number] for number in sorted(waiting.keys() - own)]


class _Proposals:
    """Some proposals of any batches, their siblings that can still be approved, and all that placing them takes."""

    def __init__(self, asked: Sequence[Plan], every_alternative: bool, now: datetime, stale: Causes | None) -> None:
        others, known = _siblings_of(asked), stale or {}
        # A plan that is asked about alone is placed even if it is stale.
        in_batch = Counter(plan.batch or plan.id for plan in asked)
        doubtful = [*others, *(plan for plan in asked if in_batch[plan.batch or plan.id] > 1)]
        causes = {**stale_causes([plan for plan in doubtful if plan.id not in known], now=now), **known}
        unsound = {plan.id for plan in doubtful if causes[plan.id]}
        self.waiting = sorted((plan for plan in (*asked, *others) if plan.id not in unsound), key=lambda plan: plan.id)
        plans = {plan.id: plan for plan in (*asked, *self.waiting)}

        light = ("solution", "allocations")
        recommended = {Alternative.key(plan.id, plan.alternative) for plan in plans.values()}
        every = [plan.id for plan in asked if every_alternative]
        chosen, further = rows.load_all(
            rows.Select(Alternative, recommended, without=light),
            rows.Select(Alternative, every, "plan_id", without=light),
        )
        offers = chosen | further
        if of_release_1_0 := [offer for offer in offers.values() if not offer.setups]:
            offers |= rows.load(Alternative, [offer.pk for offer in of_release_1_0])
            prefetch_related_objects([plans[offer.plan_id] for offer in of_release_1_0], "basis")
        self.setups: dict[int, dict[int, list[PlannedSetup]]] = defaultdict(dict)
        for offer in offers.values():
            self.setups[offer.plan_id][offer.number] = planned_setups(plans[offer.plan_id], offer)
        every_setup = [setup for own in self.setups.values() for setups in own.values() for setup in setups]
        self.ground = Ground(plans.values(), every_setup, now)
        self.turns = approved_turns({plan.batch for plan in asked})


class Outlook:
    """The queues as they would be with the waiting plans of one batch, of which some are asked about."""

    def __init__(
        self, forecast: Forecast, asked: Sequence[Plan], every_alternative: bool, proposals: _Proposals | None = None
    ) -> None:
        self._proposals = proposals or _Proposals(asked, every_alternative, forecast.now, None)
        batch = asked[0].batch
        self._placer = Placer(forecast, batch, self._proposals.turns[batch], self._proposals.ground)
        self.waiting = [plan for plan in self._proposals.waiting if (plan.batch == batch if batch else plan in asked)]
        self._entries: dict[tuple[int, int], list[Queued]] = {}
        self._trials: dict[tuple[int, int], Forecast] = {}
        self._with_all = forecast.copy()
        for plan in self.waiting:
            self._placer.put(self._with_all, plan, *self._planned(plan, plan.alternative))
        self._late_with_all: list[LateOrder] | None = None

    def numbers(self, plan: Plan) -> list[int]:
        """Of the alternatives that were asked about."""
        return sorted(self._proposals.setups[plan.id])

    def forecast(self, plan: Plan, number: int) -> Forecast:
        """With this alternative of the plan, whose setups have ids below zero like those of its siblings."""
        if number == plan.alternative and plan in self.waiting:
            return self._with_all
        if (plan.id, number) in self._trials:
            return self._trials[plan.id, number]
        trial = self._trials[plan.id, number] = self._with_all.copy()
        trial.remove([entry.setup for entry in self._planned(plan, plan.alternative)[1]])
        # The placer must go on knowing the recommended setups by their ids, for the next plan that is asked about.
        self._placer.copy().put(trial, plan, *self._planned(plan, number))
        return trial

    def late(self, plan: Plan, number: int) -> list[LateOrder]:
        forecast = self.forecast(plan, number)
        if forecast is self._with_all and self._late_with_all is not None:
            return self._late_with_all
        try:
            late = list(forecast.late().values())
        except Conflict:  # no calendar holds so much work, and so approval is refused
            needs = (need for entry in self._planned(plan, number)[1] for need in entry.needs or ())
            return sorted(
                {LateOrder(need.order, need.due, None) for need in needs}, key=lambda one: (one.due, one.order)
            )
        if forecast is self._with_all:
            self._late_with_all = late
        return late

    def _planned(self, plan: Plan, number: int) -> tuple[list[PlannedSetup], list[Queued]]:
        setups = self._proposals.setups[plan.id][number]
        if (plan.id, number) not in self._entries:
            self._entries[plan.id, number] = self._placer.entries(plan, setups)
        return setups, self._entries[plan.id, number]
