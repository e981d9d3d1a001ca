"""What the nightly replan approves by itself, where the policy lets it."""

from datetime import date, datetime

from django.db.models import Min

from eventlog.log import Log
from planning.commands.approval import approve_plan
from planning.commands.plans import revision_under_way
from planning.events.plans import PlanSuperseded, ReplanStep
from planning.models import Order, Plan, Policy, Setup
from planning.proposals.staleness import stale_cause
from planning.proposals.worth import Scales
from planning.schedule.forecast import Forecast


def approve_by_rule(log: Log, policy: Policy, step: ReplanStep) -> ReplanStep:
    """The replacement goes first, since it is the better way to cut the same orders."""
    waiting = Plan.objects.filter(pk__in=(step.plan, step.replacement), status=Plan.Status.PROPOSED)
    plans = sorted(waiting.filter(replan__isnull=False), key=lambda plan: not plan.changes_setups)
    # Approving the plain plan would make such a replacement stale before a planner had seen it.
    if any(_needs_a_planner(plan, policy, log.now) for plan in plans):
        return step
    for plan in plans:
        if _is_allowed(plan, policy, log.now) and not _adds_lateness(plan, step, policy, log.now):
            approve_plan(log.origin, plan.id, {"reason": "approved by the nightly rule"})
            rivals = [other for other in plans if other is not plan and stale_cause(other, now=log.now)]
            log.append(*(PlanSuperseded(other.id, f"plan {plan.id} was approved") for other in rivals))
            break
    return step


def _needs_a_planner(plan: Plan, policy: Policy, now: datetime) -> bool:
    """A loan, a plan that is being revised, and a replacement that costs more or takes frozen setups."""
    if plan.borrows or revision_under_way(plan) or (plan.replaces and plan.saving < 0):
        return True
    frozen_until = policy.frozen_until(now)
    return any(setup.is_frozen(frozen_until) for setup in Setup._base_manager.filter(pk__in=plan.replaces))


def _is_allowed(plan: Plan, policy: Policy, now: datetime) -> bool:
    limit = policy.auto_approve_max_cost
    if limit is not None and plan.cost > limit:
        return False
    return not _has_near_shortage(plan, policy, now) and not stale_cause(plan, now=now)


def _has_near_shortage(plan: Plan, policy: Policy, now: datetime) -> bool:
    """A shortage is also near if the plan serves nobody sooner, since nothing is then gained by haste."""
    if not plan.shortages:
        return False

    def earliest_due(shares: list[dict[str, str]]) -> date:
        return Order.objects.filter(pk__in={share["order"] for share in shares}).aggregate(due=Min("due"))["due"]

    return earliest_due(plan.shortages) <= max(policy.near_until(now), earliest_due(plan.offer.allocations))


def _adds_lateness(plan: Plan, step: ReplanStep, policy: Policy, now: datetime) -> bool:
    """A replacement is weighed once more, since the rule may have approved other materials' plans since."""
    if not plan.replaces:
        return False
    return Scales(Forecast.load(now), policy, list(Plan.objects.filter(pk=step.plan))).weigh(plan) is None
