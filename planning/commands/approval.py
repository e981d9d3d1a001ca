"""The one transaction that turns a proposal into committed stock, allocated parts and scheduled setups."""

from eventlog import records
from eventlog.errors import Conflict, Fault, Invalid
from eventlog.fields import Count
from eventlog.inputs import Fields, Shape, Values
from eventlog.log import Log, Origin, writing
from eventlog.records import Body
from inventory.commands.waits import reserve
from inventory.models import StockItem
from planning.commands.cancelling import close_idle_plans, follow_withdrawal, withdraw
from planning.commands.moving import split_off
from planning.commands.plans import require_no_revision, require_status
from planning.commands.shares import by_order
from planning.events.orders import PartsAllocated, Share
from planning.events.plans import PlanApproved, PlanSuperseded
from planning.events.setups import SetupScheduled
from planning.models import Alternative, Plan, Setup
from planning.proposals.placing import Placer, planned_setups
from planning.proposals.staleness import stale_cause
from planning.schedule import slots
from planning.schedule.forecast import Forecast

APPROVAL = Shape(
    {
        "alternative": Count(default=None, least=0, in_form=False, help="Its number; by default the recommended one."),
        **records.REASON.fields,
    },
    name="Approval",
    example={"alternative": 0},
)
APPROVALS = Shape(
    {"plans": Values(Count(), help="Their ids. Each is approved as recommended."), **records.REASON.fields},
    name="Approvals",
    example={"plans": [1]},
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
        require_no_revision(plan)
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
        replaced += _take_loans(log, plan)
        _commit(log, plan, offer)
        if replaced:
            follow_withdrawal(log, replaced)
        return records.get(Plan, plan_id)


def approve_plans(origin: Origin, body: Body) -> list[Plan]:
    """Approves the recommended alternative of every one of the `plans`, or of none."""
    with writing(origin):
        fields = Fields(body, APPROVALS)
        numbers, reason = fields.get("plans"), fields.get("reason")
        fields.check()
        known = set(Plan.objects.filter(pk__in=numbers).values_list("pk", flat=True))
        for index, number in enumerate(numbers):
            if number not in known:
                fields.fault("plans", f"there is no plan {number}", index)
        if not numbers:
            fields.fault("plans", "must name at least one plan")
        fields.check()
        # By id, as `late` takes them.
        for number in sorted(known):
            approve_plan(origin, number, {"reason": reason})
        return [records.get(Plan, number) for number in dict.fromkeys(numbers)]


def _take_loans(log: Log, plan: Plan) -> list[Setup]:
    """Cancels the pieces that the plan borrows, and gives the setups that held them."""
    why, lent = f"its stock was lent to plan {plan.id}", []
    for loan in plan.loans:
        setup = records.get(Setup, loan.setup)
        if loan.count < setup.count:
            setup = records.get(Setup, split_off(log, setup, loan.count, to_be_cut=False))
        withdraw(log, [setup], why)
        lent.append(setup)
    if lent:
        close_idle_plans(log, {setup.plan_id for setup in lent}, lambda old: PlanSuperseded(old, why))
    return lent


def _commit(log: Log, plan: Plan, offer: Alternative) -> None:
    setups = planned_setups(plan, offer)
    forecast = Forecast.load(log.now, {setup.machine for setup in setups})
    placer = Placer(forecast, plan.batch)
    entries = placer.entries(plan, setups, first_id=records.next_number(Setup))
    placer.put(forecast, plan, setups, entries)
    new_slots = forecast.slots()

    items = StockItem.objects.in_bulk(offer.stock_used)
    prices = {stock["id"]: stock["cost"] for stock in plan.problem["stock"]}
    scheduled, shares = [], []
    for setup, entry in zip(setups, entries, strict=True):
        scheduled.append(
            SetupScheduled(
                setup=entry.setup,
                plan=plan.id,
                pattern=setup.pattern,
                machine=setup.machine,
                material=plan.material_id,
                sku=setup.sku,
                count=setup.count,
                piece_cost=prices[setup.sku],
                piece_value=items[setup.sku].value,
                setup_cost=setup.setup_cost,
                slot=new_slots[entry.setup],
                cuts=setup.cuts,
                book=entry.book,
            )
        )
        shares += [Share(entry.setup, one.order_part, one.part, one.needed + one.spare) for one in setup.shares]
    reserve(log, plan.id, offer.stock_used)
    log.append(*slots.changes(forecast, new_slots), *scheduled, *by_order(PartsAllocated, shares))
