"""Keeps the schedule in step with the stock that setups wait for."""

from collections.abc import Collection

from eventlog.log import Log
from inventory.commands.waits import accept_new_dates, settle
from inventory.models import Commitment
from planning.models import Setup
from planning.schedule import slots


def follow_waits(log: Log, plans: Collection[int], machines: Collection[str] = ()) -> None:
    """Times anew the machines of these plans' setups, and any further `machines`."""
    theirs = slots.pending_setups().filter(plan__in=plans).values_list("machine", flat=True).distinct()
    slots.reschedule(log, {*theirs, *machines})


def review_waits(log: Log) -> None:
    """The replan's first step. If a postponed delivery makes no setup late, its new date is the whole answer."""
    waiting = Commitment.objects.filter(awaited__gt=0).order_by("pk")
    if skus := set(waiting.values_list("item", flat=True)):
        settle(log, skus)
        late = Setup.objects.filter(status__in=Setup.PENDING, late=True, plan__in=waiting.values("plan"))
        harmed = set(late.values_list("plan", "stock"))
        accept_new_dates(log, [one for one in waiting if (one.plan, one.item_id) not in harmed])
