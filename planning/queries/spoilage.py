"""The parts that are reported spoiled, with their run or after it."""

from collections import Counter, defaultdict
from collections.abc import Collection
from datetime import datetime, timedelta

from django.db.models import QuerySet

from planning.models import Allocation, Run, Spoilage

# Equal parts of an order share a barcode. Within this time, a second report is more likely of the same part.
REPEAT_TIME = timedelta(minutes=10)


def standing_spoilage(**which: object) -> QuerySet[Spoilage]:
    """The reports that are not taken back, the last first."""
    return Spoilage.objects.filter(reversed_day=None, **which).order_by("-pk")


def spoiled_by_setup(setups: Collection[int]) -> dict[int, Counter[str]]:
    """Counted by their id in the plan's problem."""
    spoiled: dict[int, Counter[str]] = defaultdict(Counter)
    for setup, parts in Run.objects.filter(setup__in=setups, undone=False).values_list("setup", "spoiled"):
        spoiled[setup].update(parts)
    for setup, part, quantity in standing_spoilage(setup__in=setups).values_list("setup", "part", "quantity"):
        spoiled[setup][part] += quantity
    return spoiled


def was_just_spoiled(share: Allocation, now: datetime) -> bool:
    recent = {"setup": share.setup_id, "created_at__gt": now - REPEAT_TIME}
    runs = Run.objects.filter(undone=False, **recent).only("spoiled", "reopened")
    return standing_spoilage(order_part=share.order_part_id, **recent).exists() or any(
        _may_have_spoiled(run, share) for run in runs
    )


def _may_have_spoiled(run: Run, share: Allocation) -> bool:
    """A run names the orders that went short. If a surplus part made up the loss, the part may have been anyone's."""
    short = {one["order_part"] for one in run.reopened if one["part"] == share.part}
    return share.part in run.spoiled and (not short or share.order_part_id in short)
