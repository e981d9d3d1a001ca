"""The one transaction that turns a proposal into committed stock, allocated parts and scheduled setups."""

from collections import Counter, defaultdict
from dataclasses import replace

from eventlog import records
from eventlog.errors import Conflict, Fault, Invalid
from eventlog.fields import Count
from eventlog.inputs import Fields, Shape
from eventlog.log import Log, Origin, writing
from eventlog.records import Body
from inventory.commands.waits import reserve
from inventory.models import StockItem
from planning.commands.cancelling import close_idle_plans, follow_withdrawal, withdraw
from planning.commands.plans import require_status
from planning.commands.shares import by_order
from planning.events.orders import PartsAllocated, Share
from planning.events.plans import PlanApproved, PlanSuperseded
from planning.events.setups import SetupScheduled
from planning.models import Alternative, Order, Plan, Setup
from planning.proposals.freed import Freed
from planning.proposals.staleness import stale_cause
from planning.schedule import slots
from planning.schedule.forecast import Forecast
from planning.schedule.needs import Claim, needs_of
from planning.schedule.queues import Queued
from planning.supply.availability import ready_times

APPROVAL = Shape(
    {
        "alternative": Count(default=None, least=0, in_form=False, help="Its number; by default the recommended one."),
        **records.REASON.fields,
    },
    name="Approval",
    example={"alternative": 0},
)


def approve_plan(origin: Origin, plan_id: int, body: Body | None = None) -> Plan:
    """Takes an optional `alternative` (its index) and `reason`. Approving twice changes nothing."""
    with writing(origin) as log:
        plan, fields = records.get(Plan, plan_id), Fields({} if body is None else body, APPROVAL)
        number, reason = fields.get("alternative", default=plan.alternative), fields.get("reason")
        fields.check()
        if plan.status in (Plan.Status.APPROVED, Plan.Status.DONE):
            if number != plan.alternative:
                raise Conflict("wrong_status", f"Plan {plan.id} is already approved, as alternative {plan.alternative}")
            return plan
        require_status(plan, "approved", Plan.Status.PROPOSED)
        offer = plan.alternatives.filter(number=number).first()
        if offer is None:
            raise Invalid([Fault(("alternative",), f"must be from 0 to {plan.alternatives.count() - 1}")])
        if cause := stale_cause(plan, alternative=number, now=log.now):
            raise Conflict("plan_stale", f"Plan {plan.id} no longer fits. {cause}")

        log.append(PlanApproved(plan.id, number, reason))
        replaced = list(slots.pending_setups().filter(pk__in=plan.replaces).order_by("pk"))
        if replaced:
            why = f"replaced by plan {plan.id}"
            withdraw(log, replaced, why)
            close_idle_plans(log, {setup.plan_id for setup in replaced}, lambda old: PlanSuperseded(old, why))
        _commit(log, plan, offer)
        if replaced:
            follow_withdrawal(log, replaced)
        return records.get(Plan, plan_id)


def _commit(log: Log, plan: Plan, offer: Alternative) -> None:
    patterns, first = offer.solution["patterns"], records.next_number(Setup)
    order_dues = dict(Order.objects.filter(pk__in={one["order"] for one in offer.allocations}).values_list("pk", "due"))
    claims = defaultdict(list)
    for one in offer.allocations:
        claims[one["pattern"]].append(Claim(order_dues[one["order"]], one["order_part"], one["part"], one["quantity"]))
    forecast = Forecast.load(log.now, [plan.machine_id])
    ready = ready_times([(pattern["stock"], pattern["count"]) for pattern in patterns], Freed(), log.now)
    book = plan.machine.book_of(plan.material)
    for index, pattern in enumerate(patterns):
        needs = needs_of(Counter(placement["part"] for placement in pattern["placements"]), claims[index])
        due = min((need.due for need in needs), default=None)
        entry = Queued(first + index, pattern["count"], due, needs, len(pattern["cuts"]), book, plan.id)
        forecast.insert_by_due(plan.machine_id, replace(entry, ready_at=ready[index]))
    new_slots = forecast.slots()

    items = StockItem.objects.in_bulk(offer.stock_used)
    prices = {stock["id"]: stock["cost"] for stock in plan.problem["stock"]}
    setups = [
        SetupScheduled(
            setup=first + index,
            plan=plan.id,
            pattern=index,
            machine=plan.machine_id,
            material=plan.material_id,
            sku=pattern["stock"],
            count=pattern["count"],
            piece_cost=prices[pattern["stock"]],
            piece_value=items[pattern["stock"]].value,
            setup_cost=plan.problem["setup_cost"],
            slot=new_slots[first + index],
            cuts=len(pattern["cuts"]),
            book=book,
        )
        for index, pattern in enumerate(patterns)
    ]
    shares = [
        Share(first + one["pattern"], one["order_part"], one["part"], one["quantity"]) for one in offer.allocations
    ]
    reserve(log, plan.id, offer.stock_used)
    log.append(
        *slots.changes(forecast, new_slots),
        *setups,
        *by_order(PartsAllocated, shares),
    )
