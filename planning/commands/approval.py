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
from planning.proposals.intake import Intake
from planning.proposals.placing import planned_setups
from planning.proposals.staleness import stale_cause
from planning.schedule import slots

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
        _approve(log, records.get(Plan, plan_id), body)
        return records.get(Plan, plan_id)


def approve_plans(origin: Origin, body: Body) -> list[Plan]:
    """Approves the recommended alternative of every one of the `plans`, or of none."""
    with writing(origin) as log:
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
        intake = Intake(log.now)
        for number in sorted(known):  # by id, as `late` takes them
            plan = records.get(Plan, number)
            if plan.changes_setups:  # it reads and moves the stored slots
                log.append(*intake.hand_over())
                _approve(log, plan, {"reason": reason})
            else:
                _approve(log, plan, {"reason": reason}, intake)
        log.append(*intake.hand_over())
        return [records.get(Plan, number) for number in dict.fromkeys(numbers)]


def _approve(log: Log, plan: Plan, body: Body | None, shared: Intake | None = None) -> None:
    """With a `shared` intake, it is the caller who stores the setups that have moved."""
    fields = Fields({} if body is None else body, APPROVAL)
    number, reason = fields.get("alternative", default=plan.alternative), fields.get("reason")
    fields.check()
    if plan.status in (Plan.Status.APPROVED, Plan.Status.DONE):
        if number != plan.alternative:
            raise Conflict("wrong_status", f"Plan {plan.id} is already approved, as alternative {plan.alternative}")
        return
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
    _commit(log, plan, offer, shared)
    if replaced:
        follow_withdrawal(log, replaced)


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


def _commit(log: Log, plan: Plan, offer: Alternative, shared: Intake | None) -> None:
    setups, intake = planned_setups(plan, offer), shared or Intake(log.now)
    placed = intake.place(plan, setups)
    moved = intake.hand_over() if shared is None or intake.is_overdue() else []

    items = StockItem.objects.in_bulk(offer.stock_used)
    prices = {stock["id"]: stock["cost"] for stock in plan.problem["stock"]}
    scheduled, shares = [], []
    for setup, (entry, slot) in zip(setups, placed, strict=True):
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
                slot=slot,
                cuts=setup.cuts,
                book=entry.book,
            )
        )
        shares += [Share(entry.setup, one.order_part, one.part, one.needed + one.spare) for one in setup.shares]
    reserve(log, plan.id, offer.stock_used)
    log.append(*moved, *scheduled, *by_order(PartsAllocated, shares))
