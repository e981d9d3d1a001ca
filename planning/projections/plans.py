from typing import Any

from msgspec.structs import asdict

from eventlog import exactjson
from eventlog.tables import Tables, projects
from planning.events import plans as events
from planning.models import Alternative, Plan, PlanBasis, Replan


def _plan(event: Any) -> list[tuple[Any, int]]:
    return [(Plan, event.plan)]


@projects(events.PlanRequested)
def requested(event: events.PlanRequested, tables: Tables) -> None:
    tables.add(
        Plan,
        event.plan,
        material_id=event.material,
        machine_id=event.machine,
        replan_id=event.replan,
        batch=event.batch,
        revises=event.revises,
        job=event.job,
        time_limit=event.time_limit,
        algorithm=event.algorithm,
        fingerprint=event.fingerprint,
        replaces=event.replaces,
        borrows=event.borrows,
        requested_by=tables.at.actor,
        document_bytes=len(exactjson.dumps(event.problem)),
    )
    tables.add(
        PlanBasis,
        event.plan,
        problem=event.problem,
        wants=event.wants,
        machines=event.machines,
        without_stock=event.without_stock,
        kept=event.kept,
    )


@projects(events.PlanProposed, reads=_plan)
def proposed(event: events.PlanProposed, tables: Tables) -> None:
    rows = [
        tables.add(
            Alternative,
            Alternative.key(event.plan, number),
            plan_id=event.plan,
            number=number,
            patterns=len(offer.solution["patterns"]),
            **asdict(offer),
        )
        for number, offer in enumerate(event.alternatives)
    ]
    plan = tables.edit(
        Plan,
        event.plan,
        status=Plan.Status.PROPOSED,
        alternative=event.recommended,
        cost=rows[event.recommended].cost,
        saving=event.saving,
        shortages=event.shortages,
        to_buy=event.to_buy,
    )
    if event.machine is not None:
        plan.machine_id = event.machine
    if event.borrows is not None:
        plan.borrows = exactjson.plain(event.borrows)
    if event.problem is not None:
        tables.edit(PlanBasis, event.plan, problem=event.problem)
    _keep_layout(event, tables)
    plan.document_bytes += len(exactjson.dumps(event.alternatives))


@projects(events.PlanFailed, reads=_plan)
def failed(event: events.PlanFailed, tables: Tables) -> None:
    tables.edit(
        Plan, event.plan, status=Plan.Status.FAILED, error=event.error, shortages=event.shortages, to_buy=event.to_buy
    )
    _keep_layout(event, tables)


def _keep_layout(event: events.PlanProposed | events.PlanFailed, tables: Tables) -> None:
    if event.if_bought is not None:
        tables.edit(PlanBasis, event.plan, if_bought=event.if_bought)


_DECISIONS = {
    events.PlanApproved: Plan.Status.APPROVED,
    events.PlanRejected: Plan.Status.REJECTED,
    events.PlanSuperseded: Plan.Status.SUPERSEDED,
    events.PlanCancelled: Plan.Status.CANCELLED,
}


@projects(events.PlanRejected, events.PlanSuperseded, events.PlanCancelled, reads=_plan)
def decided(event: Any, tables: Tables) -> None:
    who = {"decided_by": tables.at.actor, "decided_at": tables.at.recorded_at, "reason": event.reason}
    tables.edit(Plan, event.plan, status=_DECISIONS[type(event)], **who)


@projects(events.PlanApproved, reads=_plan)
def approved(event: events.PlanApproved, tables: Tables) -> None:
    decided(event, tables)
    plan = tables.edit(Plan, event.plan, approved_at=tables.at.recorded_at)
    if event.alternative != plan.alternative:
        chosen = tables.find(Alternative, Alternative.key(event.plan, event.alternative))
        assert chosen is not None
        if plan.saving is not None:
            plan.saving += plan.cost - chosen.cost
        plan.alternative, plan.cost = event.alternative, chosen.cost


@projects(events.PlanCompleted, reads=_plan)
def completed(event: events.PlanCompleted, tables: Tables) -> None:
    tables.edit(Plan, event.plan, status=Plan.Status.DONE)


@projects(events.PlanReopened, reads=_plan)
def reopened(event: events.PlanReopened, tables: Tables) -> None:
    tables.edit(Plan, event.plan, status=Plan.Status.APPROVED)


@projects(events.ReplanRequested)
def replan_requested(event: events.ReplanRequested, tables: Tables) -> None:
    tables.add(Replan, event.replan, trigger=event.trigger, steps=[], superseded=[])


@projects(events.ReplanStarted)
def replan_started(event: events.ReplanStarted, tables: Tables) -> None:
    tables.put(Replan, event.replan, trigger=event.trigger, steps=event.steps, superseded=event.superseded)


@projects(events.ReplanContinued)
def replan_continued(event: events.ReplanContinued, tables: Tables) -> None:
    replan = tables.edit(Replan, event.replan)
    replan.superseded = [*replan.superseded, *event.superseded]


@projects(events.ReplanFinished)
def replan_finished(event: events.ReplanFinished, tables: Tables) -> None:
    tables.edit(Replan, event.replan, status=Replan.Status.DONE, report=event.report, finished_at=tables.at.recorded_at)
