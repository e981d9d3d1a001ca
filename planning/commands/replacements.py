"""Tries whether changing approved setups would cure lateness, a near shortage or a failed delivery, or save money.

A trial is a job, not a plan. It becomes a plan only if it is worth it, so a quiet night leaves no trace.
"""

import hashlib
from collections import Counter, defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import cached_property
from typing import Any
from uuid import UUID, uuid4

from django.db import transaction
from django.db.models import Q

from eventlog import exactjson
from eventlog.log import Log, Origin
from inventory.supply import factory_day
from optimizer import jobs
from optimizer.models import Job
from planning.commands.outcomes import outcome_event
from planning.commands.plans import record_request
from planning.events.plans import Loan, PlanSuperseded
from planning.models import Allocation, Plan, Policy, Setup
from planning.proposals import trials
from planning.proposals.lending import needed_loans, possible_loans
from planning.proposals.staleness import stale_cause
from planning.proposals.trials import Question, TrialAnswer
from planning.proposals.worth import Scales, saving_of
from planning.queries.trouble import stranded_setups
from planning.schedule import slots
from planning.schedule.forecast import Forecast
from planning.supply.trouble import let_down_setups

PURPOSE = "trial"


def replaceable_setups(policy: Policy, now: datetime, let_down: Collection[int] = ()) -> dict[str, list[Setup]]:
    """By material: those that are not frozen or about to be, those that wait in vain, and the stranded ones."""
    soon = policy.frozen_until(now) + timedelta(hours=float(policy.decision_hours))
    free = Q(starts_at__gt=soon, pinned=False) & ~Q(not_before__gt=now)
    untouched = Q(status=Setup.Status.SCHEDULED) & (free | Q(pk__in=let_down))
    stranded = Q(machine__retired=True) | Q(pk__in=stranded_setups(now), pinned=False)
    by_material = defaultdict(list)
    for setup in slots.pending_setups().filter(untouched | stranded).order_by("pk"):
        by_material[setup.material_id].append(setup)
    return by_material


@dataclass
class Trials:
    """Prepares one replan's trials, and writes nothing. `superseded` gathers the replacements that no longer hold."""

    now: datetime
    policy: Policy

    def __post_init__(self) -> None:
        self._let_down = let_down_setups(self.now)
        self._setups = replaceable_setups(self.policy, self.now, self._let_down)
        self._loans = possible_loans(self.policy.near_until(self.now))
        self.materials = self._setups.keys() | self._loans.keys()
        self.superseded: list[PlanSuperseded] = []
        self._jobs: list[dict[str, Any]] = []

    @cached_property
    def _forecast(self) -> Forecast:
        return Forecast.load(self.now)

    def prepare(self, material: str, rival: int | None) -> tuple[UUID | None, int | None]:
        """Gives its job's id, or the replacement that already stands for it, or neither if nothing is to be tried.

        `rival` is the plan that would cut the open parts without touching the setups.
        """
        setups = self._setups.get(material, [])
        numbers = {setup.id for setup in setups}
        late = sorted({share.need.order for share in self._forecast.late_shares() if share.entry.setup in numbers})
        questions = self._questions(material, setups, has_open_parts=rival is not None, is_late=bool(late))
        questions += self._without_waiting(material, numbers)
        if not questions:
            return None, None
        fingerprint = _digest([question.draft().fingerprint for question in questions])
        earlier = Plan.objects.filter(material=material, fingerprint=fingerprint).order_by("-pk").first()
        if earlier is not None and earlier.status == Plan.Status.REJECTED:
            return None, earlier.id
        if earlier is not None and earlier.status == Plan.Status.PROPOSED:
            # A planner's revision stands even if it saves less, or nothing.
            if earlier.revises or self._still_holds(earlier, Plan.objects.filter(pk=rival).first()):
                return None, earlier.id
            self.superseded.append(PlanSuperseded(earlier.id, "the schedule has changed, and it is no longer worth it"))
        # The same question may have another answer once other orders are late, or later.
        days_late = [(order.order, order.days) for order in self._forecast.late().values()]
        key = f"{fingerprint}/{rival}/{self.policy.min_saving}/{earlier and earlier.id}/{_digest(days_late)}"
        if Job.objects.filter(purpose=PURPOSE, key=key).exclude(status=Job.Status.FAILED).exists():
            return None, None
        self._jobs.append({"id": uuid4(), "key": key, "context": {"questions": questions}})
        return self._jobs[-1]["id"], None

    def submit(self, origin: Origin) -> None:
        for columns in self._jobs:
            jobs.submit(origin, purpose=PURPOSE, nightly=True, problem={}, time_limit=self.policy.time_limit, **columns)

    def _questions(self, material: str, setups: list[Setup], *, has_open_parts: bool, is_late: bool) -> list[Question]:
        horizon, near = self.policy.horizon(self.now), self.policy.near_until(self.now)
        questions = []
        if setups and (has_open_parts or is_late or not _as_the_planner_chose(setups)):
            questions.append(Question(material, horizon, [setup.id for setup in setups]))
        let_down = [setup.id for setup in setups if setup.id in self._let_down]
        if let_down and not (questions and len(let_down) == len(setups)):
            questions.append(Question(material, horizon, let_down))
        if has_open_parts and len(setups) > trials.FEW_SETUPS:
            questions.append(Question(material, horizon, trials.emptiest(setups)))
        if has_open_parts and material in self._loans:
            questions.append(Question(material, min(near, horizon or near), loans=self._loans[material]))
        return questions

    def _without_waiting(self, material: str, setups: set[int]) -> list[Question]:
        """Whether those that are late and wait for a delivery could be cut from stock that is there sooner."""
        late = (share.entry for share in self._forecast.late_shares() if share.entry.setup in setups)
        waits = {entry.setup: entry.ready_at for entry in late if entry.ready_at and entry.setup not in self._let_down}
        if not waits:
            return []
        first_day = factory_day(min(waits.values()))
        return [Question(material, self.policy.horizon(self.now), sorted(waits), arriving_before=first_day)]

    def _still_holds(self, replacement: Plan, rival: Plan | None) -> bool:
        return Scales(self._forecast, self.policy, [rival] if rival else []).weigh(replacement) is not None


def _digest(value: object) -> str:
    return hashlib.sha256(exactjson.dumps(value).encode()).hexdigest()


def _as_the_planner_chose(setups: Sequence[Setup]) -> bool:
    """Whether they are of one plan, and all that they cut is still wanted."""
    if len({setup.plan_id for setup in setups}) > 1:
        return False
    patterns = trials.patterns_of([setup.id for setup in setups]).values()
    wanted = sum(Allocation.objects.filter(setup__in=setups).values_list("planned", flat=True))
    return wanted == sum(len(pattern["placements"]) * pattern["count"] for pattern in patterns)


def judge_trial(log: Log, scales: Scales, job: Job, rival: Plan | None, replan: int) -> tuple[int, list[str]] | None:
    """Proposes the best of the trial's answers, if one is worth it, and gives it with the orders that it cures.

    Each answer is recorded to be weighed, and taken back.
    """
    if plan := Plan.objects.filter(replan=replan, job=job.id).first():  # by a closing that was interrupted
        merit = scales.weigh(plan) if plan.status == Plan.Status.PROPOSED else None
        if merit is not None:
            scales.prefer(plan)
        return plan.id, merit.cures if merit else []
    weighed = []
    for answer in trials.answers_of(job):
        if not answer.outcome.alternatives or not _leaves_none_shorter(answer, rival):
            continue
        with transaction.atomic():
            plan = _propose(log, job, answer, rival, replan)
            # It may have been overtaken while it was being solved.
            merit = None if stale_cause(plan, now=log.now) or not plan.changes_setups else scales.weigh(plan)
            transaction.set_rollback(True)
        if merit is not None:
            weighed.append((merit, answer))
    if not weighed:
        return None
    merit, best = min(weighed, key=lambda pair: pair[0].rank)
    plan = _propose(log, job, best, rival, replan)
    scales.prefer(plan)
    return plan.id, merit.cures


def _leaves_none_shorter(answer: TrialAnswer, rival: Plan | None) -> bool:
    """A loan must also cut something that the rival cannot."""
    allowed = Counter({short["order_part"]: short["quantity"] for short in rival.shortages} if rival else {})
    short = Counter({short.order_part: short.quantity for short in answer.outcome.shortages})
    cuts_more = any(short[want.order_part] < allowed[want.order_part] for want in answer.draft.wants)
    return short <= allowed and (cuts_more or not answer.question.loans)


def _propose(log: Log, job: Job, answer: TrialAnswer, rival: Plan | None, replan: int) -> Plan:
    outcome = answer.outcome
    loans: list[Loan] = needed_loans(answer.question.loans, outcome.alternatives[outcome.recommended].stock_used)
    fingerprint = job.key.partition("/")[0]
    number = record_request(
        log, answer.draft, job.time_limit, job.algorithm, job.id, replan, borrows=loans, fingerprint=fingerprint
    )
    log.append(outcome_event(number, outcome, None if answer.question.loans else saving_of(answer, rival)))
    return Plan.objects.get(pk=number)
