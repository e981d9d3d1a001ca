"""Sums over the runs, the parts spoiled since, and the scrap of a period.

Whole months and days come from the tables of totals, and only the ragged ends of the period from single rows. So a
sum costs about the same however long the ledger is.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta, tzinfo
from decimal import Decimal
from typing import Any, NamedTuple

from django.db import connection
from django.utils import timezone

from planning.events.setups import Amounts
from planning.floor.balance import NAMES

PERIODS = ("day", "week", "month", "year")
_FIRST, _LAST = datetime(1000, 1, 1, tzinfo=UTC), datetime(9000, 1, 1, tzinfo=UTC)

_AMOUNTS = ", ".join(f"sum(sign * ({measure} -> '{name}')::numeric)" for measure in ("size", "value") for name in NAMES)
# A run's day was fixed in the time zone of its report. Holding its time within that day keeps the single rows in step
# with the totals, so that it falls in exactly one period even after TIME_ZONE has changed.
_IN_THE_PERIOD = """, least(
        greatest(booked.{time}, {day}::timestamp AT TIME ZONE %(zone)s),
        ({day} + 1)::timestamp AT TIME ZONE %(zone)s - interval '1 microsecond'
    ) AS moment
    WHERE {which} AND moment >= %(since)s AND moment < %(until)s
        AND ({plan} = %(plan)s OR %(plan)s IS NULL AND {day} = ANY(%(ragged_days)s::date[]))
"""
_RUN = """
    SELECT material_id, coalesce(reversed_machine, machine_id), {day}, {sign} * first::int, {sign} * first_late::int,
        {sign} * (booked.count + extra_stock), {sign} * first::int * coalesce(reversed_setup_cost, setup_cost),
        size, value, {sign}
    FROM planning_run AS booked JOIN planning_setup AS setup ON setup.id = booked.setup_id
"""
_SPOILAGE = "SELECT material, machine, {day}, 0, 0, 0, 0, size, value, {sign} FROM planning_spoilage AS booked"
_REPORTED = {"day": "day", "time": "created_at", "sign": 1}
_REVERSED = {"day": "reversed_day", "time": "reversed_at", "sign": -1, "which": "reversed_day IS NOT NULL"}
_SINGLE_ROWS = " UNION ALL ".join(
    [
        (_RUN + _IN_THE_PERIOD).format(**_REPORTED, plan="plan_id", which="(NOT undone OR reversed_day IS NOT NULL)"),
        (_RUN + _IN_THE_PERIOD).format(**_REVERSED, plan="plan_id"),
        (_SPOILAGE + _IN_THE_PERIOD).format(**_REPORTED, plan="plan", which="true"),
        (_SPOILAGE + _IN_THE_PERIOD).format(**_REVERSED, plan="plan"),
    ]
)
_RUNS = """
    SELECT {keys}, sum(setups)::bigint, sum(late_setups)::bigint, sum(pieces)::bigint, sum(setup_cost), {amounts}
    FROM (
        SELECT material_id, machine_id, day, setups, late_setups, pieces, setup_cost, size, value, 1 AS sign
        FROM planning_runtotal WHERE %(plan)s IS NULL AND (
            span = 'month' AND day >= %(first_month)s AND day < %(end_month)s
            OR span = 'day' AND day >= %(first_day)s AND day < %(first_month)s
            OR span = 'day' AND day >= %(end_month)s AND day < %(end_day)s
        )
        UNION ALL
        {single_rows}
    ) AS counted (material, machine)
    WHERE (%(material)s IS NULL OR material = %(material)s) AND (%(machine)s IS NULL OR machine = %(machine)s)
    GROUP BY {keys}
"""
_SCRAP = """
    SELECT material_id, sum(size), sum(value) FROM (
        SELECT material_id, size, value FROM inventory_scraptotal
        WHERE month >= %(first_month)s AND month < %(end_month)s
        UNION ALL
        SELECT (SELECT material_id FROM inventory_stockitem WHERE sku = item_id),
            -shelf_change * piece_size, scrap_value
        FROM inventory_stockmovement WHERE kind = 'stock.scrapped' AND (
            created_at >= %(since)s AND created_at < %(first_moment)s
            OR created_at >= %(end_moment)s AND created_at < %(until)s
        )
    ) AS counted WHERE %(material)s IS NULL OR material_id = %(material)s GROUP BY material_id
"""


@dataclass(frozen=True)
class Selection:
    """Which runs count: from `since` up to but not including `until`. None leaves a side open."""

    since: datetime | None = None
    until: datetime | None = None
    material: str | None = None
    machine: str | None = None
    plan: int | None = None


class RunSum(NamedTuple):
    """`group` has the material, and a value for each name that was asked for. `size` is in mm or mm²."""

    group: dict[str, Any]
    setups: int
    late_setups: int
    pieces: int
    setup_cost: Decimal
    size: Amounts
    value: Amounts


def run_sums(by: Sequence[str], selection: Selection) -> list[RunSum]:
    """`by` names `machine` or any of PERIODS. Sizes add up only within a material, so it always groups by that."""
    names = [name for name in ("material", "machine", *PERIODS) if name == "material" or name in by]
    keys = ", ".join(f"date_trunc('{name}', day::timestamp)::date" if name in PERIODS else name for name in names)
    period = _divided(selection, timezone.get_default_timezone())
    if "day" in by or "week" in by:
        period["first_month"] = period["end_month"] = period["end_day"]
    with connection.cursor() as cursor:
        cursor.execute(_RUNS.format(keys=keys, amounts=_AMOUNTS, single_rows=_SINGLE_ROWS), period)
        found = [(row[: len(names)], *row[len(names) :]) for row in cursor.fetchall() if any(row[len(names) :])]
    return [
        RunSum(dict(zip(names, key, strict=True)), setups, late, pieces, cost, Amounts(*sums[:6]), Amounts(*sums[6:]))
        for key, setups, late, pieces, cost, *sums in found
    ]


def scrap_sums(selection: Selection) -> list[tuple[str, Decimal, Decimal]]:
    """Material, size in its unit, and value. Stock that was thrown away uncut belongs to no machine and no plan."""
    if selection.machine is not None or selection.plan is not None:
        return []
    period = _divided(selection, UTC)
    for side in ("first", "end"):
        period[f"{side}_moment"] = max(period["since"], _midnight(period[f"{side}_month"], UTC))
    with connection.cursor() as cursor:
        cursor.execute(_SCRAP, period)
        return cursor.fetchall()


def _divided(selection: Selection, zone: tzinfo) -> dict[str, Any]:
    """The selection with its whole days and its whole months, each from a `first` up to but not including an `end`."""
    since, until = selection.since or _FIRST, selection.until or _LAST
    first_day, end_day = since.astimezone(zone).date(), until.astimezone(zone).date()
    ragged_days = [end_day]
    if since > _midnight(first_day, zone):
        ragged_days.append(first_day)
        first_day += timedelta(days=1)
    end_month = end_day.replace(day=1)
    first_month = ((first_day - timedelta(days=1)).replace(day=1) + timedelta(days=31)).replace(day=1)
    if first_month >= end_month:
        first_month = end_month = end_day
    days = {"first_day": first_day, "end_day": end_day, "first_month": first_month, "end_month": end_month}
    return {**vars(selection), "since": since, "until": until, "zone": str(zone), "ragged_days": ragged_days, **days}


def _midnight(day: date, zone: tzinfo) -> datetime:
    return datetime.combine(day, time(), zone).astimezone(UTC)
