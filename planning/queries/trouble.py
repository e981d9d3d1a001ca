"""Approved work that cannot go as it was planned: it lacks stock, is not reported, or has lost its machine."""

from collections import Counter
from datetime import datetime
from typing import Any

from django.db.models import F
from django.db.models.functions import Coalesce
from django.utils import timezone

from eventlog import rows
from planning.models import Machine, OrderPart, Setup
from planning.schedule.needs import beyond, contents_of, deadline
from planning.schedule.shifts import Calendar
from planning.schedule.slots import calendar_of, pending_setups
from planning.supply.waiting import awaited_by


def unreported_setups(now: datetime) -> list[int]:
    """Those that should have been done by now, before the clock pushed them back."""
    overdue = pending_setups().alias(end=Coalesce("expected_at", "ends_at")).filter(end__lt=now, machine__retired=False)
    return list(overdue.order_by("pk").values_list("pk", flat=True))


def stranded_setups(now: datetime) -> list[int]:
    """Those on a retired machine, and the late ones whose machine is down until after their due date."""
    stranded = list(pending_setups().filter(machine__retired=True).values_list("pk", flat=True))
    late = list(Setup.objects.filter(status__in=Setup.PENDING, late=True, machine__retired=False))
    machines = rows.load(Machine, {setup.machine_id for setup in late})
    zone = timezone.get_default_timezone()
    calendars = {code: (calendar_of(one), Calendar(one.shifts, (), zone)) for code, one in machines.items()}
    for setup in late:
        real, by_its_shifts = calendars[setup.machine_id]
        missed_at = max(now, deadline(setup.due))
        # Its closure takes all the time that is left until the due date, or lasts beyond that.
        never_opens = real.next_open(now) >= missed_at > by_its_shifts.next_open(now)
        if never_opens or real.next_open(missed_at) > by_its_shifts.next_open(missed_at):
            stranded.append(setup.id)
    return sorted(stranded)


def parts_without_stock() -> list[dict[str, Any]]:
    """The parts of approved setups whose pieces are neither on the shelf nor on their way, as in `short_orders`."""
    lacking = Setup.objects.filter(status__in=Setup.PENDING, stock__buy_as_needed=False, stock__in=_items_in_doubt())
    setups = list(lacking.filter(lacks_stock=True).annotate(missing=F("stock__missing")).order_by("-starts_at", "-pk"))
    if not setups:
        return []
    awaited, contents = awaited_by({setup.plan_id for setup in setups}), contents_of([setup.id for setup in setups])
    missed: Counter[str] = Counter()
    short: Counter[tuple[str, int, str]] = Counter()
    for setup in setups:
        in_doubt = sum(wait.quantity for wait in awaited.get(setup.id, ()) if wait.state != "on_time")
        missing = min(setup.count_left - in_doubt, setup.missing - missed[setup.stock_id])
        missed[setup.stock_id] += missing
        if setup.id in contents:
            for claim, quantity in beyond(contents[setup.id], setup.count_left - missing - in_doubt).items():
                short[claim.order_part, setup.plan_id, setup.stock_id] += max(0, quantity - claim.spare)
    parts = OrderPart.objects.annotate(due=F("order__due")).in_bulk([part for part, _, _ in short])
    return [
        short_row(parts[part], quantity, f"stock {sku} is not on the shelf for its approved setups", plan)
        for (part, plan, sku), quantity in short.items()
        if quantity
    ]


def _items_in_doubt() -> list[str]:
    return [sku for (sku,) in rows.fetch("SELECT sku FROM inventory_stockitem WHERE missing > 0 OR awaited > 0")]


def short_row(part: OrderPart, quantity: int, reason: str, plan: int) -> dict[str, Any]:
    """`part` comes with its order's `due`."""
    where = {"order": part.order_id, "line": part.line, "name": part.name, "material": part.material_id}
    return {**where, "due": part.due, "quantity": quantity, "reason": reason, "plan": plan}
