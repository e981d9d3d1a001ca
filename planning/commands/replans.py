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
from inventory.models import Material, StockItem
from optimizer.models import Job
from planning.commands import replacements
from planning.commands.approval import approve_plan
from planning.commands.plans import by_material, open_plan
from planning.commands.remnants import reprice_remnants
from planning.events.plans import PlanSuperseded, ReplanFinished, ReplanStarted, ReplanStep
from planning.models import OrderPart, Plan, Policy, Replan
from planning.proposals import drafts
from planning.proposals.machine_choice import MachineChooser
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
        stock, chooser = drafts.offered_stock(parts), MachineChooser(log.now)
        movable = replacements.replaceable_setups(policy, log.now)

        def plan_open_demand(material: Material, step: ReplanStep) -> ReplanStep:
            code = material.code
            return replace(step, plan=_plan_once(log, number, policy, material, parts[code], stock[code], chooser))

        def try_replacement(material: Material, step: ReplanStep) -> ReplanStep:
            setups = movable[material.code]
            machine = chooser.machines[setups[0].machine_id]
            trial, standing = replacements.start_trial(log, policy, material, machine, setups, demand, step.plan)
            return replace(step, trial=trial, replacement=standing)

        steps = []
        for material in Material.objects.filter(pk__in=[*parts, *movable]).order_by("pk"):
            step = ReplanStep(material.code)
            if material.code in parts:
                step = _apart(partial(plan_open_demand, material), step)
            if material.code in movable and not step.error:
                step = _apart(partial(try_replacement, material), step)
            steps.append(step)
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


def _plan_once(
    log: Log,
    replan: int,
    policy: Policy,
    material: Material,
    parts: Sequence[OrderPart],
    stock: Sequence[StockItem],
    chooser: MachineChooser,
) -> int:
    """A new plan, unless the same question already has an answer: one that waits, was rejected or found nothing."""
    plans = Plan.objects.filter(material=material, replaces=[]).order_by("-pk")
    answered = list(plans.filter(status__in=(Plan.Status.SOLVING, Plan.Status.PROPOSED)))
    last = plans.first()
    # That a published method found nothing does not show that there is nothing to find.
    in_vain = last and last.status == Plan.Status.FAILED and last.shortages and last.algorithm == "auto"
    if last and (last.status == Plan.Status.REJECTED or in_vain):
        answered.append(last)
    draft = drafts.draft(material, chooser.choose(material, parts, stock), parts, stock)
    # Which machine is free soonest changes by the hour; that alone is no reason for a new proposal.
    others = {plan.machine_id for plan in answered if plan.status != Plan.Status.FAILED} - {draft.machine}
    questions = {draft.fingerprint}
    questions |= {drafts.draft(material, chooser.machines[code], parts, stock).fingerprint for code in others}
    standing = next((plan.id for plan in answered if plan.fingerprint in questions), None)
    return standing or open_plan(log, draft, policy.time_limit, "auto", replan)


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
