"""What a replan leaves for the morning."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import datetime
from decimal import Decimal
from typing import Any

from planning.events.plans import ReplanStep
from planning.models import Moves, Plan, Replan, Setup
from planning.proposals.moves import in_words
from planning.queries.orders import late_orders
from planning.queries.trouble import parts_without_stock, stranded_setups, unreported_setups
from planning.supply.buying import to_buy
from planning.supply.trouble import delivery_trouble

_OF_A_SHORTAGE = ("material", "order", "line", "name", "quantity", "reason")


@dataclass
class Findings:
    """What the end of a replan has come to. `cures` are by replacement."""

    superseded: list[int]
    cures: dict[int, list[str]] = field(default_factory=dict)
    moves: Moves | None = None


def replan_report(
    replan: Replan, steps: Sequence[ReplanStep], findings: Findings, actor: str, now: datetime
) -> dict[str, Any]:
    """docs/planning.md describes each entry."""
    known = Plan.objects.in_bulk([number for step in steps for number in (step.plan, step.replacement) if number])
    plans = [known[number] for number in sorted(known)]
    made = [plan for plan in plans if plan.replan_id == replan.id and plan.cost is not None]
    regular = [plan for plan in plans if not plan.changes_setups]
    replacements = [plan for plan in made if plan.changes_setups]
    pending = Setup.objects.filter(status__in=Setup.PENDING).order_by("pk")

    def summary(plan: Plan) -> dict[str, Any]:
        return {"plan": plan.id, "material": plan.material_id, "cost": plan.cost}

    def replacement(plan: Plan) -> dict[str, Any]:
        also = {"cures": findings.cures.get(plan.id), "borrows": plan.borrows}
        entry = {**summary(plan), "replaces": plan.replaces, "saving": plan.saving or Decimal(0)}
        return entry | {name: value for name, value in also.items() if value}

    short = [{"material": plan.material_id, **one} for plan in regular for one in plan.shortages]
    failed = [{"material": step.material, "plan": None, "error": step.error} for step in steps if step.error]
    failed += [{"material": plan.material_id, "plan": plan.id, "error": plan.error} for plan in plans if plan.error]
    return {
        "proposed": [summary(plan) for plan in made if not plan.changes_setups],
        "replacements": [replacement(plan) for plan in replacements],
        "saving": sum((max(plan.saving or 0, 0) for plan in replacements), Decimal(0)),
        "unchanged": [plan.id for plan in plans if plan.replan_id != replan.id],
        "superseded": findings.superseded,
        "approved": [plan.id for plan in plans if plan.approved_at and plan.decided_by == actor],
        "failed": failed,
        "late": late_orders(now),
        "short": [{key: one[key] for key in _OF_A_SHORTAGE} for one in (*short, *parts_without_stock())],
        "to_buy": [{"sku": one.sku, "quantity": one.quantity, "needed": one.needed} for one in to_buy(now)],
        "deliveries": delivery_trouble(now),
        "setups_without_stock": list(pending.filter(lacks_stock=True).values_list("pk", flat=True)),
        "setups_without_order": list(pending.filter(due=None).values_list("pk", flat=True)),
        "unreported": unreported_setups(now),
        "stranded": stranded_setups(now),
        "moves": [] if findings.moves is None else [_proposal(findings.moves)],
    }


def _proposal(moves: Moves) -> dict[str, Any]:
    return {"id": moves.id, **in_words(moves), "cures": moves.cures, "cost": moves.cost}
