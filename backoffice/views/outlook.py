"""What a proposal would do to the schedule and the due dates, for its page."""

from collections.abc import Iterator
from datetime import timedelta
from typing import Any

from django.utils import timezone

from backoffice.display import words
from backoffice.display.gantt import Gantt
from eventlog.errors import Conflict
from planning.models import Alternative, Plan, Setup
from planning.queries.lateness import Outlook
from planning.schedule.forecast import Forecast

MOST_DAYS = 21
MOST_BARS = 600


def outlook_of(plan: Plan, shown: Alternative) -> dict[str, Any]:
    """`late_by_number` is for every alternative, and the rest for the one that is shown."""
    present = Forecast.load(timezone.now())
    outlook = Outlook(present, [plan], every_alternative=True)
    late = {number: outlook.late(plan, number) for number in outlook.numbers(plan)}
    late_anyway = present.late()
    context = {
        "late_by_number": late,
        "late": [(order, order.order in late_anyway) for order in late[shown.number]],
        "siblings": [sibling.id for sibling in outlook.waiting if sibling != plan],
    }
    try:
        return context | _chart(plan, outlook.forecast(plan, shown.number))
    except Conflict:  # no calendar holds so much work
        return context


def _chart(plan: Plan, forecast: Forecast) -> dict[str, Any]:
    """The machines that the plan would use, from its first setup to its last."""
    queues = [queue for queue in forecast.queues.values() if any(entry.plan == plan.id for entry in queue.entries)]
    setups = list(_as_setups(forecast, {queue.machine.code for queue in queues}))
    own = [setup for setup in setups if setup.plan_id == plan.id]
    first, ends_at = timezone.localdate(min(setup.starts_at for setup in own)), max(setup.ends_at for setup in own)
    days = (timezone.localdate(ends_at - timedelta(seconds=1)) - first).days + 1
    gantt, machines = Gantt(first, min(max(1, days), MOST_DAYS)), [queue.machine for queue in queues]
    setups = [setup for setup in setups if setup.ends_at >= gantt.since and setup.starts_at < gantt.until]
    setups = sorted(setups, key=lambda setup: setup.starts_at)[:MOST_BARS]
    gantt.zoom_to(machines, setups)
    lanes = gantt.lanes(machines, setups)
    for lane in lanes:
        lane["own"] = sum(setup.machine_id == lane["machine"].code for setup in own)
        for bar in lane["bars"]:
            bar["words"] = _described(bar["setup"])
    return {"gantt": gantt, "lanes": lanes, "ends_at": ends_at, "goes_on": ends_at > gantt.until}


def _as_setups(forecast: Forecast, machines: set[str]) -> Iterator[Setup]:
    """Rows that are never saved, since the chart draws setups."""
    late = {share.entry.setup for share in forecast.late_shares()}
    for code in sorted(machines):
        queue = forecast.queues[code]
        times = queue.times()
        for entry in queue.entries:
            starts_at, runs_at, _, ends_at = times[entry.setup]
            setup = Setup(id=entry.setup, plan_id=entry.plan, machine_id=code, stock_id=entry.sku, count=entry.pieces)
            setup.starts_at, setup.runs_at, setup.ends_at = starts_at, runs_at, ends_at
            setup.late = entry.setup in late
            yield setup


def _described(setup: Setup) -> str:
    whose = str(setup) if setup.id > 0 else f"Plan {setup.plan_id}"
    when = f"{words.moment(setup.starts_at)} to {words.moment(setup.ends_at)}"
    return f"{whose}{', late' if setup.late else ''}: {setup.count} of {setup.stock_id}, {when}"
