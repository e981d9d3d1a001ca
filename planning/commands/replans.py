"""The nightly job. It starts in one transaction, waits for the workers, and ends in another."""

import logging
from collections.abc import Callable, Sequence
from dataclasses import replace
from datetime import timedelta
from functools import partial

import msgspec
from django.db import OperationalError, transaction
from django.db.models import Q
from django.utils import timezone

from eventlog import records
from eventlog.log import Log, Origin, writing
from inventory.models import Material
from optimizer.models import Job
from planning.commands import replacements
from planning.commands.approval import approve_plan
from planning.commands.plans import by_material, open_plans
from planning.commands.remnants import reprice_remnants
from planning.events.plans import PlanSuperseded, ReplanFinished, ReplanStarted, ReplanStep
from planning.models import Machine, Plan, Policy, Replan
from planning.proposals import drafts
from planning.proposals.staleness import stale_cause, stale_causes
from planning.queries.report import replan_report

logger = logging.getLogger(__name__)


def start_replan(origin: Origin, trigger: str = "manual") -> Replan:
    """Returns at once. The replan is `running` until the workers have solved its plans."""
    with writing(origin) as log:
        number, policy = records.next_number(Replan), Policy.current()
        causes = stale_causes(Plan.objects.filter(status=Plan.Status.PROPOSED).order_by("pk"), now=log.now)
        stale = [PlanSuperseded(plan, cause) for plan, cause in causes.items() if cause]
        log.append(*stale)
        reprice_remnants(log)

        demand = Q(open__gt=0)
        if policy.horizon_days is not None:
            demand &= Q(due__lte=timezone.localdate(log.now) + timedelta(days=policy.horizon_days))
        parts = by_material(drafts.order_parts().filter(demand))
        stock, machines = drafts.offered_stock(parts), list(Machine.objects.all())
        movable = replacements.replaceable_setups(policy, log.now)

        materials = Material.objects.order_by("pk").in_bulk([*parts, *movable])
        unanswered: dict[str, drafts.Draft] = {}

        def draft_open_demand(step: ReplanStep) -> ReplanStep:
            code = step.material
            draft = drafts.draft_for_any(materials[code], machines, parts[code], stock[code])
            if (standing := _standing_answer(draft)) is None:
                unanswered[code] = draft
            return replace(step, plan=standing)

        def try_replacement(step: ReplanStep) -> ReplanStep:
            material, setups = materials[step.material], movable[step.material]
            trial, standing = replacements.start_trial(log, policy, material, machines, setups, demand, step.plan)
            return replace(step, trial=trial, replacement=standing)

        steps = [ReplanStep(code) for code in sorted(materials)]
        steps = [_apart(draft_open_demand, step) if step.material in parts else step for step in steps]
        opened = open_plans(log, list(unanswered.values()), policy.time_limit, "auto", number)
        new_plans = dict(zip(unanswered, opened, strict=True))
        steps = [replace(step, plan=new_plans.get(step.material, step.plan)) for step in steps]
        steps = [
            _apart(try_replacement, step) if step.material in movable and not step.error else step for step in steps
        ]
        log.append(ReplanStarted(number, trigger, steps, [event.plan for event in stale]))
        finish_replans()
        return records.get(Replan, number)


def _apart(action: Callable[[ReplanStep], ReplanStep], step: ReplanStep) -> ReplanStep:
    """One material's failure is rolled back and reported, and stops no other."""
    try:
        with transaction.atomic():
            return action(step)
    except OperationalError:
        raise
    except Exception as error:
        logger.exception("Replanning %s failed", step.material)
        return replace(step, error=f"{type(error).__name__}: {error}")


def _standing_answer(draft: drafts.Draft) -> int | None:
    """The plan that already answers the same question: one that waits, was rejected or found nothing."""
    plans = Plan.objects.filter(material=draft.material, replaces=[]).order_by("-pk")
    answered = list(plans.filter(status__in=(Plan.Status.SOLVING, Plan.Status.PROPOSED)))
    last = plans.first()
    # That a published method found nothing does not show that there is nothing to find.
    in_vain = last and last.status == Plan.Status.FAILED and last.shortages and last.algorithm == "auto"
    if last and (last.status == Plan.Status.REJECTED or in_vain):
        answered.append(last)
    return next((plan.id for plan in answered if plan.fingerprint == draft.fingerprint), None)


def finish_replans() -> None:
    """Ends every replan whose plans and trials have all ended. Called after each job, and by the scheduler."""
    for replan in Replan.objects.filter(status=Replan.Status.RUNNING).order_by("pk"):
        steps = msgspec.convert(replan.steps, list[ReplanStep])
        solving = Plan.objects.filter(pk__in=[step.plan for step in steps if step.plan], status=Plan.Status.SOLVING)
        trying = Job.objects.filter(pk__in=[step.trial for step in steps if step.trial], status__in=Job.UNFINISHED)
        if solving.exists() or trying.exists():
            continue
        with writing(Origin("system:replan", f"replan-{replan.id}")) as log:
            if Replan.objects.filter(pk=replan.id, status=Replan.Status.RUNNING).exists():
                _finish(log, replan, steps)


def _finish(log: Log, replan: Replan, steps: list[ReplanStep]) -> None:
    policy = Policy.current()
    steps = [_apart(partial(_judge, log, policy, replan), step) if step.trial else step for step in steps]
    overtaken = _supersede_earlier_nights(log, replan, steps)
    if policy.auto_approve:
        steps = [_apart(partial(_approve_by_rule, log, policy), step) for step in steps]
    log.append(ReplanFinished(replan.id, replan_report(replan, steps, [*replan.superseded, *overtaken], log)))


def _judge(log: Log, policy: Policy, replan: Replan, step: ReplanStep) -> ReplanStep:
    job = Job.objects.get(pk=step.trial)
    if job.status == Job.Status.FAILED:
        return replace(step, error=f"Trying a replacement failed. {job.error}")
    rival = Plan.objects.filter(pk=step.plan).first()
    return replace(step, replacement=replacements.judge_trial(log, policy, job, rival, replan.id))


def _supersede_earlier_nights(log: Log, replan: Replan, steps: Sequence[ReplanStep]) -> list[int]:
    """A night's proposal covers all the open demand, so it takes the place of an earlier night's."""
    proposals = list(Plan.objects.filter(status=Plan.Status.PROPOSED).order_by("pk"))
    current = {number for step in steps for number in (step.plan, step.replacement)}
    newest = {(plan.material_id, bool(plan.replaces)): plan.id for plan in proposals if plan.id in current}
    events = [
        PlanSuperseded(plan.id, f"plan {successor} takes its place")
        for plan in proposals
        if plan.replan_id is not None and plan.replan_id < replan.id and plan.id not in current
        if (successor := newest.get((plan.material_id, bool(plan.replaces))))
    ]
    log.append(*events)
    return [event.plan for event in events]


def _approve_by_rule(log: Log, policy: Policy, step: ReplanStep) -> ReplanStep:
    """The replacement goes first, since it is the cheaper way to cut the same orders."""
    limit = policy.auto_approve_max_cost
    waiting = Plan.objects.filter(pk__in=(step.plan, step.replacement), status=Plan.Status.PROPOSED)
    plans = sorted(waiting.filter(replan__isnull=False), key=lambda plan: not plan.replaces)
    for plan in plans:
        if not plan.shortages and (limit is None or plan.cost <= limit) and not stale_cause(plan, now=log.now):
            approve_plan(log.origin, plan.id, {"reason": "approved by the nightly rule"})
            rivals = [other for other in plans if other is not plan and stale_cause(other, now=log.now)]
            log.append(*(PlanSuperseded(other.id, f"plan {plan.id} was approved") for other in rivals))
            break
    return step
