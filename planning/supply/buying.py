"""What to buy and by when, over all plans."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from math import ceil
from typing import NamedTuple

import msgspec
from django.db.models import Q
from django.utils import timezone

from eventlog import records, rows
from eventlog.exactjson import trimmed
from inventory.models import StockItem
from inventory.supply import arrivals, factory_day, open_deliveries
from planning.events.plans import Purchase
from planning.models import Alternative, Machine, Plan, PlanBasis
from planning.proposals.staleness import stale_causes
from planning.queries.orders import short_open_parts
from planning.schedule import slots
from planning.supply.waiting import waiting_setups

# Beyond this, it is the machine that is lacking and not the stock.
MOST_DAYS_OF_CUTTING = 365


@dataclass(frozen=True)
class ToBuy:
    """Pieces of one stock item that are neither on the shelf nor on order. `cost` is theirs at today's price.

    `for_approved` of them are for approved setups, and the rest for proposals and for parts that are short.
    """

    sku: str
    material: str
    quantity: int
    needed: date | None
    cost: Decimal
    for_approved: int


class _Demand(NamedTuple):
    sku: str
    pieces: int
    needed: date | None
    is_approved: bool = False


def last_day_to_arrive(machine: Machine, due: date, minutes: Decimal) -> date:
    """The last day from whose start the machine has so many working minutes before the due date ends."""
    calendar, zone = slots.calendar_of(machine), timezone.get_default_timezone()
    left = slots.duration(minutes)
    for back in range(MOST_DAYS_OF_CUTTING):
        day = due - timedelta(days=back)
        start, end = (datetime.combine(one, time(), zone) for one in (day, day + timedelta(days=1)))
        if spans := calendar.between(start, end):
            left -= sum((closes - opens for opens, closes in spans), timedelta())
            if left <= timedelta():
                return day
    return due


def with_time_to_cut(purchases: Iterable[Purchase], machine: Machine) -> list[Purchase]:
    """Moves each day from the due date that the purchase serves to the one on which its cutting must begin."""
    timed = []
    for purchase in purchases:
        if purchase.needed is not None:
            minutes = machine.pace(1).minutes(purchase.quantity, 0)
            purchase = msgspec.structs.replace(purchase, needed=last_day_to_arrive(machine, purchase.needed, minutes))
        timed.append(purchase)
    return timed


def to_buy(now: datetime | None = None) -> list[ToBuy]:
    """The most urgent first. What is on hand or on order goes to approved setups first, then to proposals."""
    demands = defaultdict(list)
    for demand in (*_of_approved_setups(now), *_of_plans(now)):
        demands[demand.sku].append(demand)
    items = records.existing(StockItem, demands)
    deliveries, found = open_deliveries(demands), []
    for sku, item in items.items():
        if item.remnant:
            continue
        coming, _ = arrivals(deliveries[sku], 0, factory_day(now))
        supply = item.on_hand + sum(arrival.quantity for arrival in coming)
        lacking = []
        for demand in demands[sku]:
            if demand.pieces > supply:
                lacking.append(demand._replace(pieces=demand.pieces - supply))
            supply = max(0, supply - demand.pieces)
        if lacking:
            quantity = sum(demand.pieces for demand in lacking)
            needed = min((demand.needed for demand in lacking if demand.needed), default=None)
            approved = sum(demand.pieces for demand in lacking if demand.is_approved)
            found.append(ToBuy(sku, item.material_id, quantity, needed, trimmed(item.cost * quantity), approved))
    return sorted(found, key=lambda row: (row.needed or date.max, row.sku))


def _of_approved_setups(now: datetime | None) -> Iterator[_Demand]:
    """Pieces that a stock take found missing, and those that are awaited from no delivery."""
    missing = dict(StockItem.objects.filter(missing__gt=0).values_list("pk", "missing"))
    unordered = {
        setup: pieces
        for setup, own in waiting_setups(now=now).items()
        if (pieces := sum(wait.quantity for wait in own.waits if wait.expected is None))
    }
    if not missing and not unordered:
        return
    setups = list(slots.pending_setups().filter(Q(stock__in=missing) | Q(pk__in=unordered)).order_by("starts_at", "pk"))
    machines = records.existing(Machine, {setup.machine_id for setup in setups})
    lacks = {}
    for setup in reversed(setups):  # the last setups miss what is missing
        missed = min(missing.get(setup.stock_id, 0), setup.count_left - unordered.get(setup.id, 0))
        if missed:
            missing[setup.stock_id] -= missed
        lacks[setup.id] = missed + unordered.get(setup.id, 0)
    # Each setup needs time for itself and for those that lack stock behind it and are due no later.
    minutes: dict[tuple[str, date | None], Decimal] = defaultdict(Decimal)
    lacking = [setup for setup in setups if lacks[setup.id]]
    for setup in lacking:
        pace = setup.pace(machines[setup.machine_id])
        minutes[setup.machine_id, setup.due] += pace.minutes(setup.count_left, setup.cuts)
    days = {
        (machine, due): due and last_day_to_arrive(machines[machine], due, work)
        for (machine, due), work in minutes.items()
    }
    for setup in lacking:
        yield _Demand(setup.stock_id, lacks[setup.id], days[setup.machine_id, setup.due], is_approved=True)


def _of_plans(now: datetime | None) -> Iterator[_Demand]:
    """What each material's newest sound proposal takes, and what would cut the parts that are still short."""
    still_short: dict[int, int] = defaultdict(int)
    for short in short_open_parts():
        still_short[short["plan"]] += short["quantity"]
    proposals = list(Plan.objects.filter(status=Plan.Status.PROPOSED, replaces=[], borrows=[]).order_by("pk"))
    stale = stale_causes(proposals, now=now)
    newest = {plan.material_id: plan for plan in proposals if not stale[plan.id]}
    plans = {plan.id: plan for plan in newest.values()} | rows.load(Plan, still_short)
    purchases = {number: msgspec.convert(plan.to_buy, list[Purchase]) for number, plan in plans.items()}
    offers = [Alternative.key(plan.id, plan.alternative) for plan in plans.values() if plan.alternative is not None]
    used = dict(Alternative.objects.filter(pk__in=offers).values_list("plan", "stock_used"))

    # The short parts were worked out on top of their plan, so its stock counts unless an approval has taken it.
    for number, plan in sorted(plans.items()):
        if plan.approved_at is None and not plan.changes_setups and newest.get(plan.material_id, plan).id == number:
            needed = {purchase.sku: purchase.needed for purchase in purchases[number]}
            yield from (_Demand(sku, pieces, needed.get(sku)) for sku, pieces in used.get(number, {}).items())
    # The shelf and the deliveries may have changed since, so what the plan counted on of them is added back.
    for number, stock in (
        PlanBasis.objects.filter(pk__in=still_short).order_by("pk").values_list("pk", "problem__stock")
    ):
        offered = {entry["id"]: entry["quantity"] for entry in stock if "quantity" in entry}
        at_first = sum(short["quantity"] for short in plans[number].shortages)
        for purchase in purchases[number]:
            if purchase.sku in offered:
                left_over = offered[purchase.sku] - used.get(number, {}).get(purchase.sku, 0)
                pieces = purchase.quantity - purchase.for_approved + left_over
                yield _Demand(purchase.sku, ceil(pieces * still_short[number] / at_first), purchase.needed)
