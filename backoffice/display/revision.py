"""What a plan's page says of revisions: of the one that it is, and of those that were made of it."""

from typing import Any

from eventlog import records
from planning.commands.plans import revision_under_way
from planning.models import Alternative, Plan


def revision_of(plan: Plan, shown: Alternative | None) -> dict[str, Any]:
    """`kept` holds the planner's patterns, and `chosen` their indexes in the alternative that is shown."""
    found: dict[str, Any] = {"chosen": []}
    if plan.status == Plan.Status.PROPOSED:
        found["under_way"] = revision_under_way(plan)
    elif plan.status == Plan.Status.SUPERSEDED:
        later = Plan.objects.filter(material=plan.material_id, pk__gt=plan.id, alternative__isnull=False)
        found["successor"] = later.filter(revises=plan.id).values_list("pk", flat=True).first()
    if plan.revises:
        old, kept = records.get(Plan, plan.revises), plan.basis.kept
        found |= {"old": old, "kept": kept}
        if shown:
            found["dearer"] = shown.cost - old.cost
            found["more_short"] = _parts_short(plan) - _parts_short(old)
            found["chosen"] = [index for index, one in enumerate(shown.solution["patterns"]) if one in kept]
    return found


def _parts_short(plan: Plan) -> int:
    return sum(short["quantity"] for short in plan.shortages)
