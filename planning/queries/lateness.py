"""Who would be late if a proposal were approved now, together with its siblings that still wait."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from datetime import datetime

from django.utils import timezone

from eventlog import rows
from eventlog.errors import Conflict
from planning.events.plans import PlannedSetup
from planning.models import Alternative, Plan
from planning.proposals.placing import Placer, planned_setups
from planning.proposals.staleness import stale_causes
from planning.schedule.forecast import Forecast, LateOrder
from planning.schedule.queues import Queued

# By plan and by the number of its alternative.
Lateness = dict[int, dict[int, list[LateOrder]]]


def late_if_approved(plans: Iterable[Plan], *, every_alternative: bool, now: datetime | None = None) -> Lateness:
    """For the proposals among the plans: for the recommended alternative, and if asked for the others too."""
    batches = defaultdict(list)
    for plan in plans:
        if plan.status == Plan.Status.PROPOSED:
            batches[plan.batch or plan.id].append(plan)
    if not batches:
        return {}
    forecast, late = Forecast.load(now or timezone.now()), {}
    for asked in batches.values():
        outlook = Outlook(forecast, asked, every_alternative)
        for plan in asked:
            numbers = outlook.numbers(plan) if every_alternative else [plan.alternative]
            late[plan.id] = {number: outlook.late(plan, number) for number in numbers}
    return late


def waiting_siblings(plan: Plan) -> list[Plan]:
    """The other proposals of its request or night that can still be approved."""
    return _waiting_beside([plan], None)


def _waiting_beside(plans: Sequence[Plan], now: datetime | None) -> list[Plan]:
    if plans[0].batch is None:
        return []
    waiting = Plan.objects.filter(batch=plans[0].batch, status=Plan.Status.PROPOSED)
    others = list(waiting.exclude(pk__in=[plan.id for plan in plans]).order_by("pk"))
    stale = stale_causes(others, now=now)
    return [plan for plan in others if not stale[plan.id]]


class Outlook:
    """The queues as they would be with the waiting plans of one batch, of which some are asked about."""

    def __init__(self, forecast: Forecast, asked: Sequence[Plan], every_alternative: bool) -> None:
        self._forecast, self._placer = forecast, Placer(forecast, asked[0].batch)
        stale = stale_causes(asked, now=forecast.now) if len(asked) > 1 else {}
        sound = [plan for plan in asked if not stale.get(plan.id)]
        self.waiting = sorted([*sound, *_waiting_beside(asked, forecast.now)], key=lambda plan: plan.id)
        light = ("solution", "allocations")
        recommended = {Alternative.key(plan.id, plan.alternative) for plan in (*asked, *self.waiting)}
        every = [plan.id for plan in asked if every_alternative]
        chosen, others = rows.load_all(
            rows.Select(Alternative, recommended, without=light),
            rows.Select(Alternative, every, "plan_id", without=light),
        )
        self._offers = chosen | others
        self._setups: dict[str, tuple[list[PlannedSetup], list[Queued]]] = {}
        self._with_all = forecast.copy()
        for plan in self.waiting:
            self._placer.put(self._with_all, plan, *self._planned(plan, plan.alternative))
        self._late_with_all: list[LateOrder] | None = None

    def numbers(self, plan: Plan) -> list[int]:
        return sorted(offer.number for offer in self._offers.values() if offer.plan_id == plan.id)

    def forecast(self, plan: Plan, number: int) -> Forecast:
        """With this alternative of the plan, whose setups have ids below zero like those of its siblings."""
        if number == plan.alternative and plan in self.waiting:
            return self._with_all
        trial = self._with_all.copy()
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
        key = Alternative.key(plan.id, number)
        if key not in self._setups:
            setups = planned_setups(plan, self._offers[key])
            self._setups[key] = setups, self._placer.entries(plan, setups)
        return self._setups[key]
