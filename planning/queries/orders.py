"""How far orders have come, and which of them are late or short."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from datetime import date, datetime, timedelta
from typing import Any

from django.db import connection
from django.db.models import F, Q, QuerySet
from django.utils import timezone

from eventlog import exactjson, rows
from planning.models import Allocation, Order, OrderPart, Plan
from planning.queries.trouble import parts_without_stock, short_row
from planning.schedule.needs import deadline
from planning.schedule.slots import order_ends

_LINES = """
    SELECT order_id, line, sum(quantity)::bigint, sum(open)::bigint, sum(planned)::bigint, sum(cut)::bigint,
        bool_or(wanted AND cut < quantity)
    FROM planning_orderpart WHERE order_id = ANY(%s) AND quantity > 0 GROUP BY order_id, line
"""
# A setup's `due` is the earliest that it serves, so only a setup that is late by it can make an order late.
_SUSPECTS = """
    SELECT key FROM planning_order WHERE status IN ('open', 'planned') AND due < %(today)s
    UNION ALL
    SELECT unnest(ARRAY(
        SELECT order_id FROM planning_allocation WHERE setup_id = setup.id AND planned > 0 AND (
            retired
            OR (SELECT due FROM planning_order WHERE key = order_id) < (setup.ends_at AT TIME ZONE %(zone)s)::date
        )
    )) FROM planning_setup AS setup JOIN planning_machine ON code = machine_id
    WHERE status IN ('scheduled', 'started')
        AND (retired OR ends_late IS NOT FALSE AND ends_at > (due + 1)::timestamp AT TIME ZONE %(zone)s)
"""
# Whole setups end no earlier than their shares, so this finds every late order, and some that are not.
_PERHAPS_LATE = f"""
    SELECT key, due, parts_open FROM planning_order, LATERAL (
        SELECT max((
            SELECT CASE WHEN retired THEN 'infinity' ELSE ends_at END
            FROM planning_setup JOIN planning_machine ON code = machine_id WHERE id = setup_id
        )) AS ends_at FROM planning_allocation
        WHERE parts_uncut > parts_open AND order_id = key AND planned > 0
    ) AS last_setup
    WHERE status IN ('open', 'planned') AND greatest(ends_at, %(now)s) > (due + 1)::timestamp AT TIME ZONE %(zone)s
        AND key = ANY(coalesce(%(orders)s::text[], ARRAY({_SUSPECTS})))
    ORDER BY due, key
"""
_DATES = """
    SELECT key, due, parts_open, (
        SELECT min((SELECT starts_at FROM planning_setup WHERE id = setup_id)) FROM planning_allocation
        WHERE order_id = key AND (planned > 0 OR cut > 0)
    ) FROM planning_order WHERE status IN ('open', 'planned') ORDER BY due, key
"""
# A plan that failed because its request named a machine for other materials says nothing of stock.
_WRONG_MACHINE = "Machine "
# A plan that is older than every open part of its material can name none of them.
_SHORT_PLANS = """
    SELECT plan.id, code, shortages FROM inventory_material, LATERAL (
        SELECT id, shortages FROM planning_plan
        WHERE material_id = code AND NOT shortages = '[]' AND NOT starts_with(error, %s)
            AND created_at >= (SELECT min(created_at) FROM planning_orderpart WHERE material_id = code AND open > 0)
        OFFSET 0
    ) AS plan
    ORDER BY plan.id
"""


def lines_with_progress(orders: Sequence[Order]) -> dict[str, list[dict[str, Any]]]:
    """By order: each line as it was sent, with its `status` and its parts: `required`, `open`, `planned` and `cut`."""
    cancelled = {order.key for order in orders if order.status == Order.Status.CANCELLED}
    progress: dict[str, dict[str, Any]] = defaultdict(dict)
    for key, line, required, unplanned, planned, cut, uncut in rows.fetch(_LINES, [order.key for order in orders]):
        status = "cancelled" if key in cancelled else "open" if unplanned else "planned" if uncut else "done"
        progress[key][line] = {
            "status": status,
            "required": required,
            "open": unplanned,
            "planned": planned,
            "cut": cut,
        }
    return {order.key: [line | progress[order.key][line["id"]] for line in order.lines] for order in orders}


def late_orders(now: datetime | None = None, orders: Collection[str] | None = None) -> list[dict[str, Any]]:
    """Unfinished orders that are overdue, stranded, or get their last share after their due date.

    Each has `order`, `due` and `ends_at`, which is None while some of its parts are not planned or are stranded.
    """
    now, zone = now or timezone.now(), timezone.get_default_timezone()
    asked = {
        "now": now,
        "today": now.astimezone(zone).date(),
        "zone": str(zone),
        "orders": None if orders is None else list(orders),
    }
    with connection.cursor() as cursor:
        cursor.execute(_PERHAPS_LATE, asked)
        suspects = cursor.fetchall()
    ends, late = order_ends([key for key, _, _ in suspects]), []
    for key, due, parts_open in suspects:
        ends_at = ends.get(key, now)
        if ends_at is None or max(ends_at, now) > deadline(due):
            late.append({"order": key, "due": due, "ends_at": None if parts_open else ends.get(key)})
    return late


def order_dates() -> list[dict[str, Any]]:
    """Every unfinished order, the earliest due first: `order`, `due`, `starts_at` and `ends_at`.

    It starts with the first setup that serves it, done or not. It ends as in `late_orders`. `starts_on` and
    `ends_on` are those days in the factory's time zone, which an ERP need not know.
    """
    orders = rows.fetch(_DATES)
    ends = order_ends([key for key, _, parts_open, _ in orders if not parts_open])
    return [
        {
            "order": key,
            "due": due,
            "starts_at": first,
            "ends_at": ends.get(key),
            "starts_on": timezone.localdate(first) if first else None,
            "ends_on": _last_day(ends.get(key)),
        }
        for key, due, _, first in orders
    ]


def _last_day(end: datetime | None) -> date | None:
    """Work that ends at midnight was done the day before."""
    return timezone.localdate(end - timedelta(microseconds=1)) if end else None


def short_orders(orders: Collection[str] | None = None) -> list[dict[str, Any]]:
    """Parts that no plan could cut, and those of approved setups whose stock is not there.

    Each has `order`, `line`, `name`, `material`, `due`, `quantity`, `reason` and `plan`; earliest due first.
    """
    approved = [short for short in parts_without_stock() if orders is None or short["order"] in orders]
    return sorted([*short_open_parts(orders), *approved], key=lambda short: short["due"])


def short_open_parts(orders: Collection[str] | None = None) -> list[dict[str, Any]]:
    """Parts that are still open and that the last plan to try them could not cut."""
    found = {
        short["order_part"]: (plan, material, short)
        for plan, material, shortages in rows.fetch(_SHORT_PLANS, _WRONG_MACHINE)
        for short in exactjson.loads_stored(shortages)
        if orders is None or short["order"] in orders
    }
    if not found:
        return []
    still_open = OrderPart.objects.filter(pk__in=list(found), open__gt=0).annotate(due=F("order__due"))
    still_open = still_open.order_by("due", "pk")

    later = Q(pk__in=[])
    for plan, material in {found[part.id][:2] for part in still_open}:
        later |= Q(material=material, pk__gt=plan)
    tries = Plan.objects.filter(later).exclude(alternative=None, shortages=[]).order_by("pk")
    # Until a loan is approved, its parts are as short as they were.
    tries = tries.exclude(error__startswith=_WRONG_MACHINE).filter(Q(borrows=[]) | Q(approved_at__isnull=False))
    last_try = {want["order_part"]: plan for plan, wants in tries.values_list("pk", "basis__wants") for want in wants}
    short_rows = []
    for part in still_open:
        plan, _, short = found[part.id]
        if last_try.get(part.id, 0) <= plan:
            short_rows.append(short_row(part, min(part.open, short["quantity"]), short["reason"], plan))
    return short_rows


def trace(order: Order) -> QuerySet:
    """From order to plan to stock: the order's allocations, each with its `order_part` and its `setup`."""
    live = Allocation.objects.filter(Q(planned__gt=0) | Q(cut__gt=0), order=order)
    return live.select_related("order_part", "setup").order_by("order_part__line", "order_part_id", "setup_id")
