"""Tries whether approved setups that are not yet frozen would be cheaper if replanned together with new orders.

A trial is a job, not a plan. It becomes a plan only if it saves enough, so a quiet night leaves no trace.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from datetime import datetime, timedelta
from decimal import Decimal
from typing import Any
from uuid import UUID

import msgspec
from django.db import transaction
from django.db.models import Q, QuerySet

from eventlog.log import Log
from inventory.models import Material
from optimizer import jobs
from optimizer.models import Job
from planning.commands.outcomes import outcome_event
from planning.commands.plans import record_request
from planning.events.plans import Purchase
from planning.models import Machine, Plan, Policy, Setup
from planning.proposals import drafts, solving
from planning.proposals.freed import Freed
from planning.proposals.staleness import stale_cause
from planning.queries.cutting import cuts_less_credit
from planning.schedule import slots

PURPOSE = "trial"


def replaceable_setups(policy: Policy, now: datetime) -> dict[str, list[Setup]]:
    """By material. Where a material has such setups on several machines, those of the machine with the most."""
    not_before = policy.frozen_until(now) + timedelta(hours=float(policy.decision_hours))
    queues = defaultdict(list)
    for setup in slots.pending_setups().filter(status=Setup.Status.SCHEDULED, starts_at__gt=not_before).order_by("pk"):
        queues[setup.material_id, setup.machine_id].append(setup)
    return {setups[0].material_id: setups for setups in sorted(queues.values(), key=len)}


def start_trial(
    log: Log,
    policy: Policy,
    material: Material,
    machines: Iterable[Machine],
    setups: Sequence[Setup],
    demand: Q,
    rival: int | None,
) -> tuple[UUID | None, int | None]:
    """Gives the trial's job, or the replacement that already stands for it, or neither if there is nothing to try.

    `demand` selects the open parts. `rival` is the plan that would cut them without touching the setups.
    """
    freed = Freed.by(setups)
    patterns = _patterns(setups)
    produced = sum(len(pattern["placements"]) * pattern["count"] for pattern in patterns)
    if rival is None and len({setup.plan_id for setup in setups}) == 1 and produced == freed.parts.total():
        return None, None  # the plan is as the planner chose it, and has nothing to merge with
    parts: QuerySet = drafts.order_parts().filter(demand | Q(pk__in=list(freed.parts)), material=material)
    stock = drafts.offered_stock([material.code], also=freed.stock)[material.code]
    draft = drafts.draft_for_any(material, machines, list(parts), stock, freed=freed)
    if draft.obstacle or not draft.wants:
        return None, None
    earlier = Plan.objects.filter(material=material, fingerprint=draft.fingerprint).order_by("-pk").first()
    if earlier is not None and earlier.status in (Plan.Status.PROPOSED, Plan.Status.REJECTED):
        return None, earlier.id
    key = f"{draft.fingerprint}/{rival}/{policy.min_saving}"
    if earlier is None and Job.objects.filter(purpose=PURPOSE, key=key).exclude(status=Job.Status.FAILED).exists():
        return None, None
    columns = solving.job_columns(draft, {"status": "feasible", "patterns": patterns})
    return jobs.submit(log.origin, purpose=PURPOSE, key=key, time_limit=policy.time_limit, **columns).id, None


def _patterns(setups: Iterable[Setup]) -> list[dict[str, Any]]:
    plans = Plan.objects.in_bulk({setup.plan_id for setup in setups})
    solutions = {number: plan.chosen.solution for number, plan in plans.items()}
    return [{**solutions[setup.plan_id]["patterns"][setup.pattern], "count": setup.count_left} for setup in setups]


def judge_trial(log: Log, policy: Policy, job: Job, rival: Plan | None, replan: int) -> int | None:
    """Proposes the replacement if it saves enough and leaves no order shorter. Returns its id."""
    draft, outcome = solving.draft_of(job), solving.outcome_of(job)
    if not outcome.alternatives:
        return None
    allowed = Counter({short["order_part"]: short["quantity"] for short in rival.shortages} if rival else {})
    if any(short.quantity > allowed[short.order_part] for short in outcome.shortages):
        return None

    # Both sides are priced alike, at today's prices and with the stock that they would leave to buy.
    prices = {stock["id"]: stock["cost"] for stock in draft.problem["stock"]}
    limited = {stock["id"] for stock in draft.problem["stock"] if "quantity" in stock}

    def purchase_cost(purchases: Iterable[Purchase]) -> Decimal:
        """Only for short parts. What approved setups lack, or a plan buys as needed, counts as their own stock."""
        for_short = (one for one in purchases if one.sku in limited)
        return sum((prices[one.sku] * (one.quantity - one.for_approved) for one in for_short), Decimal(0))

    as_it_stands = (
        (rival.cost or 0) + purchase_cost(msgspec.convert(rival.to_buy, list[Purchase])) if rival else Decimal(0)
    )
    standing = list(Setup._base_manager.filter(pk__in=draft.replaces).select_related("machine"))
    as_it_stands += cuts_less_credit(standing)
    for setup in standing:
        as_it_stands += prices.get(setup.stock_id, setup.piece_cost) * setup.count + setup.machine.setup_cost
    offer = outcome.alternatives[outcome.recommended]
    to_buy = purchase_cost(outcome.to_buy)
    saving = as_it_stands - offer.cost - to_buy
    if saving <= policy.min_saving:
        return None
    with transaction.atomic():
        number = record_request(log, draft, job.time_limit, job.algorithm, job.id, replan)
        log.append(outcome_event(number, outcome, saving))
        if stale_cause(Plan.objects.get(pk=number), now=log.now):  # overtaken while it was being solved
            transaction.set_rollback(True)
            return None
    return number
