"""The nightly job. It starts in one transaction, waits for the workers, and ends in another."""

import logging
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

import msgspec
from django.db import transaction
from django.db.models import Q

from eventlog import records
from eventlog.log import Log, Origin, writing
from eventlog.outages import is_outage
from inventory.models import Material
from optimizer.models import Job
from planning.commands import replacements
from planning.commands.auto_approval import approve_by_rule
from planning.commands.clock import follow_the_clock
from planning.commands.handover import exchange_late_shares, hand_over_cut_parts
from planning.commands.moves import propose_moves
from planning.commands.plans import by_material, open_plans
from planning.commands.remnants import reprice_remnants
from planning.commands.spares import serve_from_spares
from planning.events.plans import PlanSuperseded, ReplanFinished, ReplanStarted, ReplanStep
from planning.models import Machine, Plan, Policy, Replan
from planning.proposals import drafts
from planning.proposals.staleness import stale_causes
from planning.proposals.standing import to_plan_anew
from planning.proposals.worth import Scales
from planning.queries.report import Findings, replan_report
from planning.schedule.forecast import Forecast
from planning.supply.following import review_waits

logger = logging.getLogger(__name__)


def start_replan(origin: Origin, trigger: str = "manual") -> Replan:
    """Returns at once. The replan is `running` until the workers have solved its plans."""
    with writing(origin) as log:
        number, policy = records.next_number(Replan), Policy.current()
        follow_the_clock(log)
        review_waits(log)
        serve_from_spares(log)
        hand_over_cut_parts(log)
        exchange_late_shares(log)
        causes = stale_causes(Plan.objects.filter(status=Plan.Status.PROPOSED).order_by("pk"), now=log.now)
        stale = [PlanSuperseded(plan, cause) for plan, cause in causes.items() if cause]
        log.append(*stale)
        reprice_remnants(log)

        demand = Q(open__gt=0)
        if horizon := policy.horizon(log.now):
            demand &= Q(due__lte=horizon)
        parts = by_material(drafts.order_parts().filter(demand))
        stock, machines = drafts.offered_stock(parts), list(Machine.objects.all())
        trials = replacements.Trials(log, policy)

        materials = Material.objects.order_by("pk").in_bulk([*parts, *trials.materials])
        unanswered: dict[str, drafts.Draft] = {}
        answered: dict[int, drafts.Draft] = {}

        def draft_open_demand(step: ReplanStep) -> ReplanStep:
            code = step.material
            draft = drafts.draft_for_any(materials[code], machines, parts[code], stock[code])
            if (standing := _standing_answer(draft)) is None:
                unanswered[code] = draft
            else:
                answered[standing] = draft
            return replace(step, plan=standing)

        def try_replacement(step: ReplanStep) -> ReplanStep:
            trial, standing = trials.start(step.material, step.plan)
            return replace(step, trial=trial, replacement=standing)

        steps = [ReplanStep(code) for code in sorted(materials)]
        steps = [_apart(draft_open_demand, step) if step.material in parts else step for step in steps]
        unanswered |= {draft.material: draft for draft in to_plan_anew(answered, list(unanswered.values()), log.now)}
        unanswered = dict(sorted(unanswered.items()))
        opened = open_plans(log, list(unanswered.values()), policy.time_limit, "auto", number)
        new_plans = dict(zip(unanswered, opened, strict=True))
        steps = [replace(step, plan=new_plans.get(step.material, step.plan)) for step in steps]
        steps = [
            _apart(try_replacement, step) if step.material in trials.materials and not step.error else step
            for step in steps
        ]
        log.append(ReplanStarted(number, trigger, steps, [event.plan for event in stale] + trials.superseded))
        finish_replans()
        return records.get(Replan, number)


def _apart(action: Callable[[ReplanStep], ReplanStep], step: ReplanStep) -> ReplanStep:
    """One material's failure is rolled back and reported, and stops no other."""
    try:
        with transaction.atomic():
            return action(step)
    except Exception as error:
        if is_outage(error):
            raise
        logger.exception("Replanning %s failed", step.material)
        return replace(step, error=f"{type(error).__name__}: {error}")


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
    policy, findings = Policy.current(), Findings(list(replan.superseded))
    follow_the_clock(log)
    rivals = Plan.objects.order_by("pk").in_bulk([step.plan for step in steps if step.plan])
    stale = stale_causes(rivals.values(), now=log.now)
    scales = Scales(Forecast.load(log.now), policy, [plan for plan in rivals.values() if not stale[plan.id]])

    def judge(step: ReplanStep) -> ReplanStep:
        job = Job.objects.get(pk=step.trial)
        if job.status == Job.Status.FAILED:
            return replace(step, error=f"Trying a replacement failed. {job.error}")
        if (best := replacements.judge_trial(log, scales, job, rivals.get(step.plan), replan.id)) is None:
            return step
        number, merit = best
        findings.cures[number] = merit.cures
        return replace(step, replacement=number)

    steps = [_apart(judge, step) if step.trial else step for step in steps]
    findings.superseded += _supersede_earlier_nights(log, replan, steps)
    if policy.auto_approve:
        steps = [_apart(partial(approve_by_rule, log, policy), step) for step in steps]

    def look_for_moves(step: ReplanStep) -> ReplanStep:
        findings.moves = propose_moves(log, replan.id, _to_build_on(steps, log))
        return step

    if (moving := _apart(look_for_moves, ReplanStep("The schedule"))).error:
        steps.append(moving)
    log.append(ReplanFinished(replan.id, replan_report(replan, steps, findings, log)))


def _to_build_on(steps: Sequence[ReplanStep], log: Log) -> list[Plan]:
    """For each material, the proposal that moves count on. A replacement is another way to the same end, not that."""
    numbers = [number for step in steps for number in (step.plan, step.replacement)]
    waiting = list(Plan.objects.filter(pk__in=numbers, status=Plan.Status.PROPOSED, replaces=[]).order_by("pk"))
    stale = stale_causes(waiting, now=log.now)
    loans_last = sorted((plan for plan in waiting if not stale[plan.id]), key=lambda plan: bool(plan.borrows))
    return sorted({plan.material_id: plan for plan in loans_last}.values(), key=lambda plan: plan.id)


def _supersede_earlier_nights(log: Log, replan: Replan, steps: Sequence[ReplanStep]) -> list[int]:
    """A night's proposal covers all the open demand, so it takes the place of an earlier night's."""
    proposals = list(Plan.objects.filter(status=Plan.Status.PROPOSED).order_by("pk"))
    current = {number for step in steps for number in (step.plan, step.replacement)}
    newest = {(plan.material_id, plan.changes_setups): plan.id for plan in proposals if plan.id in current}
    events = [
        PlanSuperseded(plan.id, f"plan {successor} takes its place")
        for plan in proposals
        if plan.replan_id is not None and plan.replan_id < replan.id and plan.id not in current
        if (successor := newest.get((plan.material_id, plan.changes_setups)))
    ]
    log.append(*events)
    return [event.plan for event in events]
