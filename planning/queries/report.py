"""What a replan leaves for the morning."""

from collections.abc import Sequence
from decimal import Decimal
from typing import Any

from eventlog.log import Log
from planning.events.plans import ReplanStep
from planning.models import Plan, Replan, Setup
from planning.queries.orders import late_orders
from planning.supply.buying import to_buy
from planning.supply.trouble import delivery_trouble


def replan_report(replan: Replan, steps: Sequence[ReplanStep], superseded: list[int], log: Log) -> dict[str, Any]:
    """docs/planning.md describes each entry."""
    known = Plan.objects.in_bulk([number for step in steps for number in (step.plan, step.replacement) if number])
    plans = [known[number] for number in sorted(known)]
    made = [plan for plan in plans if plan.replan_id == replan.id and plan.cost is not None]
    regular = [plan for plan in plans if not plan.replaces]
    replacements = [plan for plan in made if plan.replaces]
    pending = Setup.objects.filter(status__in=Setup.PENDING).order_by("pk")

    def summary(plan: Plan) -> dict[str, Any]:
        return {"plan": plan.id, "material": plan.material_id, "cost": plan.cost}

    failed = [{"material": step.material, "plan": None, "error": step.error} for step in steps if step.error]
    failed += [{"material": plan.material_id, "plan": plan.id, "error": plan.error} for plan in plans if plan.error]
    return {
        "proposed": [summary(plan) for plan in made if not plan.replaces],
        "replacements": [{**summary(plan), "replaces": plan.replaces, "saving": plan.saving} for plan in replacements],
        "saving": sum((plan.saving for plan in replacements), Decimal(0)),
        "unchanged": [plan.id for plan in plans if plan.replan_id != replan.id],
        "superseded": superseded,
        "approved": [plan.id for plan in plans if plan.approved_at and plan.decided_by == log.origin.actor],
        "failed": failed,
        "late": late_orders(log.now),
        "short": [
            {
                "material": plan.material_id,
                **{key: short[key] for key in ("order", "line", "name", "quantity", "reason")},
            }
            for plan in regular
            for short in plan.shortages
        ],
        "to_buy": [{"sku": one.sku, "quantity": one.quantity, "needed": one.needed} for one in to_buy(log.now)],
        "deliveries": delivery_trouble(log.now),
        "setups_without_stock": list(pending.filter(lacks_stock=True).values_list("pk", flat=True)),
        "setups_without_order": list(pending.filter(due=None).values_list("pk", flat=True)),
    }
