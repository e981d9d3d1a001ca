"""From the request for a plan to its proposal, failure or rejection."""

import logging
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from decimal import Decimal
from typing import Any
from uuid import UUID

from django.db import OperationalError, transaction
from django.db.models import QuerySet

from eventlog import records
from eventlog.errors import Conflict
from eventlog.fields import Count, Day, Reference
from eventlog.inputs import Fields, Shape, Values
from eventlog.log import Log, Origin, writing
from eventlog.records import Body
from inventory.models import Material
from optimizer import jobs
from optimizer.models import Job
from planning.commands.remnants import reprice_remnants
from planning.events.plans import PlanFailed, PlanProposed, PlanRejected, PlanRequested
from planning.models import Alternative, Machine, Order, OrderPart, Plan, Policy
from planning.proposals import drafts, solving
from planning.proposals.allocation import shortages
from planning.proposals.machine_choice import MachineChooser
from planning.supply.buying import with_time_to_cut

PURPOSE = "plan"
PLAN_REQUEST = Shape(
    {
        "orders": Values(Reference(Order), default=None, help="By default all."),
        "materials": Values(Reference(Material), default=None, help="By default all. Each gets a plan of its own."),
        "due_before": Day(default=None, label="Only orders due before", help="Orders due on this day are left out."),
        "machine": Reference(Machine, default=None),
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
        chooser = MachineChooser(log.now)
        if named is not None and named not in chooser.machines:
            fields.fault("machine", f"there is no machine {named!r}")
        fields.check()

        reprice_remnants(log)
        parts = by_material(demand)
        stock = drafts.offered_stock(parts)
        numbers = []
        for material in Material.objects.filter(pk__in=parts).order_by("pk"):
            code = material.code
            machine: Machine | None = chooser.machines.get(named) or chooser.choose(material, parts[code], stock[code])
            draft = drafts.draft(material, machine, parts[code], stock[code], max_patterns=max_patterns)
            numbers.append(open_plan(log, draft, time_limit, algorithm))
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


def by_material(parts: Iterable[OrderPart]) -> dict[str, list[OrderPart]]:
    grouped = defaultdict(list)
    for part in parts:
        grouped[part.material_id].append(part)
    return grouped


def open_plan(log: Log, draft: drafts.Draft, time_limit: Decimal, algorithm: str, replan: int | None = None) -> int:
    """Records the request, queues its job, and returns the plan's id."""
    if draft.obstacle:
        number = record_request(log, draft, time_limit, algorithm, None, replan)
        short = shortages(draft.wants, [], {}, draft.obstacle)
        log.append(PlanFailed(number, draft.obstacle, short, []))
        return number
    columns = solving.job_columns(draft, last_solution(draft.material))
    key = str(records.next_number(Plan))
    job = jobs.submit(log.origin, purpose=PURPOSE, key=key, time_limit=time_limit, algorithm=algorithm, **columns)
    return record_request(log, draft, time_limit, algorithm, job.id, replan)


def record_request(
    log: Log, draft: drafts.Draft, time_limit: Decimal, algorithm: str, job: UUID | None, replan: int | None
) -> int:
    event = PlanRequested(
        plan=records.next_number(Plan),
        material=draft.material,
        machine=draft.machine,
        problem=draft.problem,
        wants=draft.wants,
        replaces=draft.replaces,
        fingerprint=draft.fingerprint,
        time_limit=time_limit,
        algorithm=algorithm,
        job=job,
        replan=replan,
    )
    log.append(event)
    return event.plan


def last_solution(material: str) -> dict[str, Any] | None:
    """The warm start: patterns are matched by stock and size, so the material's latest plan is the best guess."""
    last = Plan.objects.filter(material=material, alternative__isnull=False).order_by("-pk")
    key = last.values_list("pk", "alternative").first()
    return key and Alternative.objects.values_list("solution", flat=True).get(pk=Alternative.key(*key))


def record_outcome(job: Job) -> None:
    """Called when a plan's job has ended. Whatever happens, the plan does not stay `solving`."""
    number, origin = int(job.key), Origin("system:solver", str(job.id))
    waiting = Plan.objects.filter(pk=number, job=job.id, status=Plan.Status.SOLVING)
    with writing(origin) as log:
        if not waiting.exists():
            return
        try:
            with transaction.atomic():
                log.append(outcome_event(number, solving.outcome_of(job)))
        except OperationalError:
            raise
        except Exception as error:
            logger.exception("Could not store plan %s", number)
            log.append(PlanFailed(number, f"The plan could not be stored: {error}", [], []))


def outcome_event(number: int, outcome: solving.Outcome, saving: Decimal | None = None) -> PlanProposed | PlanFailed:
    to_buy = outcome.to_buy
    if to_buy:
        to_buy = with_time_to_cut(to_buy, Machine.objects.get(plans=number))
    if not outcome.alternatives:
        return PlanFailed(number, outcome.error, outcome.shortages, to_buy)
    return PlanProposed(number, outcome.alternatives, outcome.recommended, outcome.shortages, to_buy, saving)


def fail_plans_without_job() -> None:
    """Jobs are not part of the log, so a plan can outlive its job's row."""
    orphans = Plan.objects.filter(status=Plan.Status.SOLVING).exclude(job__in=Job.objects.values("pk"))
    if orphans.exists():
        with writing(Origin("system:solver")) as log:
            log.append(*(PlanFailed(plan.id, "Its job was lost", [], []) for plan in orphans))


def stop_plan(origin: Origin, plan_id: int) -> Plan:
    """Ends the search early; the best plan so far is then proposed. Harmless once the plan is solved."""
    plan = records.get(Plan, plan_id)
    if plan.status == Plan.Status.SOLVING:
        logger.info("%s stops the search for plan %s", origin.actor, plan.id)
        jobs.stop(plan.job)
    return plan


def reject_plan(origin: Origin, plan_id: int, body: Body | None = None) -> Plan:
    with writing(origin) as log:
        plan, reason = records.get(Plan, plan_id), records.read_reason(body)
        if plan.status != Plan.Status.REJECTED:
            require_status(plan, "rejected", Plan.Status.PROPOSED)
            log.append(PlanRejected(plan.id, reason))
        return records.get(Plan, plan_id)


def require_status(plan: Plan, verb: str, *allowed: Any) -> None:
    if plan.status not in allowed:
        why = f" ({plan.reason})" if plan.status == Plan.Status.SUPERSEDED else ""
        raise Conflict("wrong_status", f"Plan {plan.id} is {plan.status}{why}, so it cannot be {verb}")
