"""Whether a waiting proposal may stand for another night, although its times were planned against another day."""

from collections import defaultdict
from collections.abc import Collection, Mapping
from datetime import date, datetime
from decimal import Decimal

from django.utils import timezone

from eventlog.errors import Conflict
from inventory.models import size_of
from planning.models import Machine, Plan
from planning.proposals.drafts import Draft
from planning.queries.lateness import late_if_approved
from planning.schedule import slots
from planning.schedule.needs import deadline
from planning.schedule.queues import calendar_of, duration

# A generous guess at the pieces of stock that parts take, against their bare size.
WITH_WASTE = Decimal("1.5")


def to_plan_anew(standing: Mapping[int, Draft], new: Collection[Draft], now: datetime) -> list[Draft]:
    """Of the drafts that these plans answer, those that must be planned again, together with the `new` ones."""
    waiting = list(Plan.objects.filter(pk__in=list(standing), status=Plan.Status.PROPOSED).order_by("pk"))
    if not waiting:
        return []
    again = _now_late(waiting, standing, now)
    crowded = _crowded_machines([*new, *(standing[plan.id] for plan in waiting)], now) if new or again else set()
    # A plan that is made anew may take other turns, which concerns its neighbours on other machines too.
    while True:
        contested = crowded & {code for draft in (*new, *(standing[one] for one in again)) for code in _machines(draft)}
        more = {plan.id for plan in waiting if contested.intersection(_machines(standing[plan.id]))} - again
        if not more:
            return [standing[number] for number in sorted(again)]
        again |= more


def _now_late(waiting: Collection[Plan], standing: Mapping[int, Draft], now: datetime) -> set[int]:
    """The plans that show late orders, if a search might now find another way: on a new day, or a changed floor."""
    changes = (
        rows.order_by("-version").values_list("version", flat=True).first() or 0
        for rows in (Machine.objects.all(), slots.pending_setups())
    )
    changed, today = max(changes), timezone.localdate(now)
    older = [plan for plan in waiting if plan.version < changed or timezone.localdate(plan.updated_at) < today]
    late = late_if_approved(older, every_alternative=False, now=now)
    return {
        plan.id
        for plan in older
        if {one.order for one in late[plan.id][plan.alternative]} & {want.order for want in standing[plan.id].wants}
    }


def _crowded_machines(drafts: Collection[Draft], now: datetime) -> set[str]:
    """Those that could not cut everything by the earliest due date. On the others no turn can matter."""
    machines = Machine.objects.in_bulk()
    minutes: dict[str, Decimal] = defaultdict(Decimal)
    earliest: dict[str, date] = {}
    for draft in drafts:
        for code in _machines(draft):
            minutes[code] += _rough_minutes(draft, machines[code])
            earliest[code] = min(draft.wants[0].due, earliest.get(code, date.max))
    crowded = set()
    for code, work in minutes.items():
        try:
            ends_at = calendar_of(machines[code]).after(slots.free_at(machines[code], now), duration(work))
        except Conflict:  # no calendar holds so much work
            ends_at = None
        if ends_at is None or ends_at > deadline(earliest[code]):
            crowded.add(code)
    return crowded


def _machines(draft: Draft) -> list[str]:
    return [] if draft.obstacle else [code for rules in draft.rule_sets for code in rules.machines]


def _rough_minutes(draft: Draft, machine: Machine) -> Decimal:
    """As if each kind of part had a setup and two cuts for each copy, and the largest stock were used."""
    parts, pace = draft.problem["parts"], machine.pace(1)
    size = sum(size_of(part["length"], part.get("width")) * part["quantity"] for part in parts)
    largest = max(size_of(stock["length"], stock.get("width")) for stock in draft.problem["stock"])
    pieces = int(WITH_WASTE * size / largest) + len(parts)
    cuts = 2 * sum(part["quantity"] for part in parts) // pieces + 1
    return pace.setup_minutes * len(parts) + pace.cutting_minutes(pieces, cuts)
