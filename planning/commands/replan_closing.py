"""The second half of a replan: it judges the trials, approves by the rule, looks for moves, and reports."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime
from functools import partial

import msgspec

from eventlog import records
from eventlog.log import Log, Origin, in_short_holds, snapshot, writing
from optimizer.models import Job
from planning.commands import replacements
from planning.commands.auto_approval import approve_by_rule
from planning.commands.clock import follow_the_clock
from planning.commands.moves import propose_moves
from planning.commands.replan_course import OPENING, Course, apart, job_of
from planning.events.plans import PlanSuperseded, ReplanFinished, ReplanStep
from planning.models import Plan, Policy, Replan
from planning.proposals.moves import FoundMoves, find_moves
from planning.proposals.staleness import stale_causes
from planning.proposals.worth import Scales
from planning.queries.report import Findings, replan_report
from planning.schedule.forecast import Forecast


def closing_origin(replan: int) -> Origin:
    return Origin("system:replan", f"replan-{replan}")


def steps_of(replan: Replan) -> list[ReplanStep]:
    """Where the opening was given up, they are the plans that it had asked for, and its error."""
    opening = job_of(OPENING, replan.id)
    if replan.steps or opening is None or opening.status in (*Job.UNFINISHED, Job.Status.DONE):
        return msgspec.convert(replan.steps, list[ReplanStep])
    asked = Plan.objects.filter(replan=replan, revises=None, batch__isnull=False).order_by("material")
    steps = [ReplanStep(code, number) for code, number in asked.values_list("material", "pk")]
    return [*steps, ReplanStep("The open demand", error=opening.error or "Its job was cancelled")]


def close_replan(number: int, *, is_large: bool) -> None:
    with writing(closing_origin(number)) as log:
        replan, policy, now = records.get(Replan, number), Policy.current(), log.now
        if replan.status != Replan.Status.RUNNING:
            return
        follow_the_clock(log)
    course = Course(number, log.origin, is_large, list(replan.superseded))
    steps, findings = steps_of(replan), Findings(course.superseded)
    _judge_trials(course, steps, findings, policy, now)
    with writing(course.origin) as log:
        course.supersede(log, _of_earlier_nights(replan, steps))

    def approve(log: Log, index: int) -> None:
        steps[index] = apart(partial(approve_by_rule, log, policy), steps[index])

    def look_for_moves(step: ReplanStep) -> ReplanStep:
        found.append(find_moves(now, _to_build_on(steps, now)))
        return step

    def propose(log: Log, step: ReplanStep) -> ReplanStep:
        findings.moves = propose_moves(log, number, found[0])
        return step

    if policy.auto_approve:
        in_short_holds(course.origin, range(len(steps)), approve)
    found: list[FoundMoves | None] = []
    with snapshot():  # moves are checked again when they are approved
        moving = apart(look_for_moves, ReplanStep("The schedule"))
    if found:
        with writing(course.origin) as log:
            moving = apart(partial(propose, log), moving)
    with snapshot():
        report = replan_report(replan, [*steps, moving], findings, course.origin.actor, now)
    with writing(course.origin) as log:
        if records.get(Replan, number).status == Replan.Status.RUNNING:
            log.append(ReplanFinished(number, report))


def _judge_trials(course: Course, steps: list[ReplanStep], findings: Findings, policy: Policy, now: datetime) -> None:
    """Puts each trial's replacement, or its error, into its step."""
    tried = [index for index, step in enumerate(steps) if step.trial]
    if not tried:
        return
    with snapshot():
        rivals = Plan.objects.order_by("pk").in_bulk([step.plan for step in steps if step.plan])
        stale = stale_causes(rivals.values(), now=now)
        scales = Scales(Forecast.load(now), policy, [plan for plan in rivals.values() if not stale[plan.id]])
        if course.is_large:
            scales.work_ahead()

    def judge(log: Log, step: ReplanStep) -> ReplanStep:
        job = Job.objects.get(pk=step.trial)
        if job.status == Job.Status.FAILED:
            return replace(step, error=f"Trying a replacement failed. {job.error}")
        if (best := replacements.judge_trial(log, scales, job, rivals.get(step.plan), course.replan)) is None:
            return step
        number, cures = best
        findings.cures[number] = cures
        return replace(step, replacement=number)

    def judge_step(log: Log, index: int) -> None:
        steps[index] = apart(partial(judge, log), steps[index])

    in_short_holds(course.origin, tried, judge_step)


def _to_build_on(steps: Sequence[ReplanStep], now: datetime) -> list[Plan]:
    """For each material, the proposal that moves count on. A replacement is another way to the same end, not that."""
    numbers = [number for step in steps for number in (step.plan, step.replacement)]
    waiting = list(Plan.objects.filter(pk__in=numbers, status=Plan.Status.PROPOSED, replaces=[]).order_by("pk"))
    stale = stale_causes(waiting, now=now)
    loans_last = sorted((plan for plan in waiting if not stale[plan.id]), key=lambda plan: bool(plan.borrows))
    return sorted({plan.material_id: plan for plan in loans_last}.values(), key=lambda plan: plan.id)


def _of_earlier_nights(replan: Replan, steps: Sequence[ReplanStep]) -> list[PlanSuperseded]:
    """A night's proposal covers all the open demand, so it takes the place of an earlier night's."""
    proposals = list(Plan.objects.filter(status=Plan.Status.PROPOSED).order_by("pk"))
    current = {number for step in steps for number in (step.plan, step.replacement)}
    newest = {(plan.material_id, plan.changes_setups): plan.id for plan in proposals if plan.id in current}
    return [
        PlanSuperseded(plan.id, f"plan {successor} takes its place")
        for plan in proposals
        if plan.replan_id is not None and plan.replan_id < replan.id and plan.id not in current
        if (successor := newest.get((plan.material_id, plan.changes_setups)))
    ]
