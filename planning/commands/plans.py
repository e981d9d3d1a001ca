"""Asking for plans, stopping their search, and rejecting them."""

import logging
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from decimal import Decimal
from typing import Any
from uuid import UUID

from django.db.models import QuerySet

from eventlog import records
from eventlog.errors import Conflict
from eventlog.fields import Count, Day, Reference
from eventlog.inputs import Fields, Shape, Values
from eventlog.log import Log, Origin, writing
from eventlog.records import Body
from inventory.models import Material, StockItem
from optimizer import jobs
from planning.commands.outcomes import searching_together, timing_job
from planning.commands.remnants import reprice_remnants
from planning.events.plans import Loan, PlanFailed, PlanRejected, PlanRequested
from planning.models import Alternative, Machine, Order, OrderPart, Plan, Policy
from planning.proposals import drafts, solving
from planning.proposals.allocation import shortages

PURPOSE = "plan"
PLAN_REQUEST = Shape(
    {
        "orders": Values(Reference(Order), default=None, help="By default all."),
        "materials": Values(Reference(Material), default=None, help="By default all. Each gets a plan of its own."),
        "due_before": Day(default=None, label="Only orders due before", help="Orders due on this day are left out."),
        "machine": Reference(Machine, default=None),
        "without_stock": Values(
            Reference(StockItem), default=(), label="Stock to leave out", help="A remnant takes its equals along."
        ),
        **jobs.SOLVER_OPTIONS,
        "time_limit": replace(
            jobs.SOLVER_OPTIONS["time_limit"], default=None, label="Seconds to search", help="By default the policy's."
        ),
        "max_patterns": Count(default=None, label="Most setups"),
    },
    name="PlanRequest",
    example={"materials": ["steel"], "time_limit": 5},
)

logger = logging.getLogger(__name__)


def request_plans(origin: Origin, body: Body | None = None) -> list[Plan]:
    """One plan for each material with open demand. Each is `solving`, or `failed` if it has no machine or stock."""
    with writing(origin) as log:
        fields = Fields({} if body is None else body, PLAN_REQUEST)
        demand = _read_demand(fields)
        named = fields.get("machine")
        time_limit = fields.get("time_limit", default=Policy.current().time_limit)
        algorithm, max_patterns = fields.get("algorithm"), fields.get("max_patterns")
        machines = Machine.objects.in_bulk()
        if named is not None and named not in machines:
            fields.fault("machine", f"there is no machine {named!r}")
        without_stock = _read_stock_to_leave_out(fields)
        fields.check()

        reprice_remnants(log)
        parts = by_material(demand)
        stock = drafts.offered_stock(parts)
        drafted = []
        for material in Material.objects.filter(pk__in=parts).order_by("pk"):
            own = parts[material.code], drafts.leaving_out(stock[material.code], without_stock)
            if named is None:
                drafted.append(drafts.draft_for_any(material, machines.values(), *own, max_patterns=max_patterns))
            else:
                drafted.append(drafts.draft(material, machines[named], *own, max_patterns=max_patterns))
        numbers = open_plans(log, drafted, time_limit, algorithm, without_stock=without_stock)
        return list(Plan.objects.filter(pk__in=numbers).order_by("pk"))


def _read_demand(fields: Fields) -> QuerySet:
    demand = drafts.order_parts().filter(open__gt=0)
    for name, model in (("order", Order), ("material", Material)):
        keys = fields.get(f"{name}s")
        if keys is not None:
            known = set(model.objects.filter(pk__in=keys).values_list("pk", flat=True))
            for index, key in enumerate(keys):
                if key not in known:
                    fields.fault(f"{name}s", f"there is no {name} {key!r}", index)
            demand = demand.filter(**{f"{name}__in": keys})
    due_before = fields.get("due_before")
    return demand if due_before is None else demand.filter(due__lt=due_before)


def _read_stock_to_leave_out(fields: Fields) -> list[str]:
    skus = fields.get("without_stock") or []
    known = records.existing(StockItem, skus)
    for index, sku in enumerate(skus):
        if sku not in known:
            fields.fault("without_stock", f"there is no stock item {sku!r}", index)
    return skus


def by_material(parts: Iterable[OrderPart]) -> dict[str, list[OrderPart]]:
    grouped = defaultdict(list)
    for part in parts:
        grouped[part.material_id].append(part)
    return grouped


def open_plans(
    log: Log, drafted: Sequence[drafts.Draft], time_limit: Decimal, algorithm: str, *, without_stock: Sequence[str] = ()
) -> list[int]:
    """Records the requests as one batch, queues their jobs, and returns the plans' ids."""
    batch, has_siblings = records.next_number(Plan), sum(not draft.obstacle for draft in drafted) > 1
    return [
        open_plan(
            log, draft, time_limit, algorithm, None, batch, has_siblings=has_siblings, without_stock=without_stock
        )
        for draft in drafted
    ]


def open_plan(
    log: Log,
    draft: drafts.Draft,
    time_limit: Decimal,
    algorithm: str,
    replan: int | None,
    batch: int,
    *,
    has_siblings: bool,
    without_stock: Sequence[str] = (),
) -> int:
    if draft.obstacle:
        number = record_request(log, draft, time_limit, algorithm, None, replan, batch, without_stock=without_stock)
        log.append(PlanFailed(number, draft.obstacle, shortages(draft.wants, [], {}, draft.obstacle), []))
        return number
    job = jobs.submit(
        log.origin,
        purpose=PURPOSE,
        key=str(records.next_number(Plan)),
        time_limit=time_limit,
        algorithm=algorithm,
        nightly=replan is not None,
        **solving.job_columns(draft, last_solution(draft.material), has_siblings=has_siblings),
    )
    return record_request(log, draft, time_limit, algorithm, job.id, replan, batch, without_stock=without_stock)


def record_request(
    log: Log,
    draft: drafts.Draft,
    time_limit: Decimal,
    algorithm: str,
    job: UUID | None,
    replan: int | None,
    batch: int | None = None,
    *,
    borrows: Sequence[Loan] = (),
    fingerprint: str | None = None,
    without_stock: Sequence[str] = (),
    revises: int | None = None,
    kept: Sequence[dict[str, Any]] = (),
) -> int:
    event = PlanRequested(
        plan=records.next_number(Plan),
        material=draft.material,
        machine=draft.machine,
        problem=draft.problem,
        wants=draft.wants,
        replaces=draft.replaces,
        borrows=list(borrows),
        fingerprint=fingerprint or draft.fingerprint,
        time_limit=time_limit,
        algorithm=algorithm,
        job=job,
        replan=replan,
        batch=batch,
        machines=[code for rules in draft.rule_sets for code in rules.machines] if draft.machine else [],
        without_stock=list(without_stock),
        revises=revises,
        kept=list(kept),
    )
    log.append(event)
    return event.plan


def last_solution(material: str) -> dict[str, Any] | None:
    """The warm start: patterns are matched by stock and size, so the material's latest plan is the best guess."""
    last = Plan.objects.filter(material=material, alternative__isnull=False).order_by("-pk")
    key = last.values_list("pk", "alternative").first()
    return key and Alternative.objects.values_list("solution", flat=True).get(pk=Alternative.key(*key))


def stop_plan(origin: Origin, plan_id: int) -> Plan:
    """Ends the search early, for its siblings too; the best plans so far are then proposed. Harmless once solved."""
    plan = records.get(Plan, plan_id)
    if plan.status == Plan.Status.SOLVING:
        logger.info("%s stops the search for plan %s", origin.actor, plan.id)
        for sibling in searching_together(plan.batch) if plan.batch and not plan.revises else [plan]:
            jobs.stop(sibling.job)
        if together := timing_job(plan.batch):
            jobs.stop(together.id)
    return plan


def reject_plan(origin: Origin, plan_id: int, body: Body | None = None) -> Plan:
    with writing(origin) as log:
        plan, reason = records.get(Plan, plan_id), records.read_reason(body)
        if plan.status != Plan.Status.REJECTED:
            require_status(plan, "rejected", Plan.Status.PROPOSED)
            log.append(PlanRejected(plan.id, reason))
        return records.get(Plan, plan_id)


def revision_under_way(plan: Plan) -> int | None:
    """The plan that will supersede this one when its search ends."""
    revisions = Plan.objects.filter(status=Plan.Status.SOLVING, revises=plan.id)
    return revisions.values_list("pk", flat=True).first()


def require_no_revision(plan: Plan) -> None:
    if revision := revision_under_way(plan):
        advice = "Wait for that, or cancel it"
        raise Conflict("being_revised", f"Plan {plan.id} is being revised as plan {revision}. {advice}")


def require_status(plan: Plan, verb: str, *allowed: Any) -> None:
    if plan.status not in allowed:
        why = f" ({plan.reason})" if plan.status == Plan.Status.SUPERSEDED else ""
        raise Conflict("wrong_status", f"Plan {plan.id} is {plan.status}{why}, so it cannot be {verb}")
