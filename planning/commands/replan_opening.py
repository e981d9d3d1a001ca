"""The first half of a replan: it tidies up, asks for a plan of each material's open demand, and starts the trials."""

from collections.abc import Callable
from dataclasses import replace
from datetime import datetime

from django.db.models import Q, QuerySet

from eventlog import records
from eventlog.log import Log, in_short_holds, snapshot, writing
from eventlog.models import Head
from inventory.models import Material
from planning.commands import replacements
from planning.commands.clock import follow_the_clock
from planning.commands.handover import exchange_late_shares, hand_over_cut_parts
from planning.commands.plans import by_material, open_plan
from planning.commands.remnants import reprice_remnants
from planning.commands.replan_course import Course, apart
from planning.commands.spares import serve_from_spares
from planning.events.plans import PlanSuperseded, ReplanStep
from planning.models import Machine, Order, OrderPart, Plan, Policy
from planning.proposals import drafts
from planning.proposals.staleness import stale_causes
from planning.proposals.standing import to_plan_anew
from planning.supply.following import review_waits

_TIDYING = (follow_the_clock, review_waits, serve_from_spares, hand_over_cut_parts, exchange_late_shares)


def open_replan(course: Course, record: Callable[[Log, list[ReplanStep]], None]) -> None:
    """`record` gets the steps, in the transaction that queues the trials."""
    now = in_short_holds(course.origin, _TIDYING, lambda log, tidy: tidy(log))
    _supersede_the_stale(course, now)
    with writing(course.origin) as log:
        reprice_remnants(log)
    with snapshot():
        demand = _Demand(course.replan, now)
    in_short_holds(course.origin, sorted(demand.unanswered), demand.ask_for_plan)

    steps = demand.steps
    with snapshot():
        trials = replacements.Trials(now, demand.policy)

        def try_replacement(step: ReplanStep) -> ReplanStep:
            trial, standing = trials.prepare(step.material, step.plan)
            return replace(step, trial=trial, replacement=standing)

        for code in sorted(trials.materials):
            if not steps.setdefault(code, ReplanStep(code)).error:
                steps[code] = apart(try_replacement, steps[code])
    with writing(course.origin) as log:
        course.supersede(log, trials.superseded)
        trials.submit(log.origin)
        record(log, [steps[code] for code in sorted(steps)])


def open_demand(policy: Policy, now: datetime) -> QuerySet:
    horizon = policy.horizon(now)
    return drafts.order_parts().filter(Q(due__lte=horizon) if horizon else Q(), open__gt=0)


def _supersede_the_stale(course: Course, now: datetime) -> None:
    with snapshot():
        causes = stale_causes(Plan.objects.filter(status=Plan.Status.PROPOSED).order_by("pk"), now=now)

    def supersede(log: Log, number: int) -> None:
        # Stock that has come in since the snapshot may have made it fit again.
        if cause := stale_causes([records.get(Plan, number)], now=log.now)[number]:
            course.supersede(log, [PlanSuperseded(number, cause)])

    in_short_holds(course.origin, [number for number, cause in causes.items() if cause], supersede)


class _Demand:
    """Each material's open demand as a snapshot shows it: its step, and its draft if that needs a new plan."""

    def __init__(self, replan: int, now: datetime) -> None:
        self._replan, self._now, self._seen = replan, now, Head.objects.get()
        self.policy = Policy.current()
        # An interrupted try has asked for these.
        asked = dict(Plan.objects.filter(replan=replan, revises=None).values_list("material", "pk"))
        self._batch = min(asked.values(), default=None)
        self.steps = {code: ReplanStep(code, number) for code, number in asked.items()}
        self.unanswered: dict[str, drafts.Draft] = {}
        answered: dict[int, drafts.Draft] = {}
        parts = by_material(open_demand(self.policy, now).exclude(material__in=asked))
        stock, machines = drafts.offered_stock(parts), list(Machine.objects.all())
        materials = Material.objects.in_bulk(list(parts))

        def draft_open_demand(step: ReplanStep) -> ReplanStep:
            code = step.material
            draft = drafts.draft_for_any(materials[code], machines, parts[code], stock[code])
            if (standing := _standing_answer(draft)) is None:
                self.unanswered[code] = draft
            else:
                answered[standing] = draft
            return replace(step, plan=standing)

        for code in sorted(materials):
            self.steps[code] = apart(draft_open_demand, ReplanStep(code))
        for draft in to_plan_anew(answered, list(self.unanswered.values()), now):
            self.unanswered[draft.material] = draft
        self._has_siblings = len(asked) + sum(not draft.obstacle for draft in self.unanswered.values()) > 1

    def ask_for_plan(self, log: Log, code: str) -> None:
        number = None
        if (draft := self._current_draft(code)).wants:
            batch = self._batch = self._batch or records.next_number(Plan)
            time_limit = self.policy.time_limit
            number = open_plan(log, draft, time_limit, "auto", self._replan, batch, has_siblings=self._has_siblings)
        self.steps[code] = ReplanStep(code, number)

    def _current_draft(self, code: str) -> drafts.Draft:
        """A plan's wants must be true when it is recorded: staleness looks only at what changes after that.

        Stock and machines need no such care, since it compares them with the plan itself.
        """
        draft, material, position = self.unanswered[code], records.get(Material, code), self._seen.position
        orders = Order.objects.filter(updated_at__gte=self._seen.recorded_at, version__gt=position)
        changed = OrderPart.objects.filter(order__in=orders.values("pk"), material=code, version__gt=position)
        wanted = {want.order_part for want in draft.wants}
        if material.version <= position and wanted.isdisjoint(changed.values_list("pk", flat=True)):
            return draft
        parts = list(open_demand(self.policy, self._now).filter(material=code))
        return drafts.draft_for_any(material, Machine.objects.all(), parts, drafts.offered_stock([code])[code])


def _standing_answer(draft: drafts.Draft) -> int | None:
    """The plan that already answers the same question: one that waits, was rejected or found nothing."""
    plans = Plan.objects.filter(material=draft.material, replaces=[], borrows=[]).order_by("-pk")
    answered = list(plans.filter(status__in=(Plan.Status.SOLVING, Plan.Status.PROPOSED)))
    last = plans.first()
    # That a published method found nothing does not show that there is nothing to find.
    in_vain = last and last.status == Plan.Status.FAILED and last.shortages and last.algorithm == "auto"
    if last and (last.status == Plan.Status.REJECTED or in_vain):
        answered.append(last)
    return next((plan.id for plan in answered if plan.fingerprint == draft.fingerprint), None)
