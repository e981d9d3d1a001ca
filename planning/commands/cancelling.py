"""Gives back the stock, the demand and the machine time of what will not be cut."""

from collections import Counter
from collections.abc import Callable, Collection, Sequence

from eventlog import records, rows
from eventlog.errors import Conflict
from eventlog.events import DomainEvent
from eventlog.log import Log, Origin, writing
from eventlog.records import Body
from inventory.commands.waits import giving_back, settle
from optimizer import jobs
from planning.commands.orders import follow_products
from planning.commands.plans import require_status
from planning.commands.shares import released, share_of
from planning.commands.spares import serve_from_spares
from planning.events.plans import PlanCancelled, PlanCompleted
from planning.events.setups import SetupCancelled
from planning.models import Allocation, OrderPart, Plan, Setup
from planning.schedule import slots
from planning.supply.following import follow_waits

_IDLE_PLANS = """
    SELECT plan_id, bool_or(count_done > 0) FROM planning_setup WHERE plan_id = ANY(%s)
    GROUP BY plan_id HAVING NOT bool_or(status IN ('scheduled', 'started')) ORDER BY plan_id
"""


def cancel_plan(origin: Origin, plan_id: int, body: Body | None = None) -> Plan:
    """What is already cut stays cut. A plan that is still solving or only proposed can be cancelled too."""
    with writing(origin) as log:
        plan, reason = records.get(Plan, plan_id), records.read_reason(body)
        if plan.status == Plan.Status.CANCELLED:
            return plan
        require_status(plan, "cancelled", Plan.Status.SOLVING, Plan.Status.PROPOSED, Plan.Status.APPROVED)
        log.append(PlanCancelled(plan.id, reason))
        if plan.status == Plan.Status.SOLVING:
            jobs.cancel(plan.job)
        elif plan.status == Plan.Status.APPROVED:
            setups = list(slots.pending_setups().filter(plan=plan).order_by("pk"))
            withdraw(log, setups, "plan cancelled")
            follow_products(log, OrderPart.objects.filter(allocations__setup__plan=plan))
            follow_withdrawal(log, setups)
        return records.get(Plan, plan_id)


def cancel_setup(origin: Origin, setup_id: int, body: Body | None = None) -> Setup:
    """Cancels what is left of one setup, and leaves the rest of its plan alone."""
    with writing(origin) as log:
        setup, reason = records.get(Setup, setup_id), records.read_reason(body)
        if setup.status == Setup.Status.DONE:
            raise Conflict("wrong_status", f"Setup {setup.id} is done, so it cannot be cancelled")
        if setup.status != Setup.Status.CANCELLED:
            withdraw(log, [setup], reason or "setup cancelled")
            follow_products(log, OrderPart.objects.filter(allocations__setup=setup))
            close_idle_plans(log, [setup.plan_id], lambda plan: PlanCancelled(plan, reason))
            follow_withdrawal(log, [setup])
        return Setup.objects.get(pk=setup_id)


def withdraw(log: Log, setups: Sequence[Setup], reason: str) -> None:
    """The opposite of approval, for some pending setups. The caller then calls `follow_withdrawal`."""
    pieces: Counter[tuple[str, int]] = Counter()
    for setup in setups:
        pieces[setup.stock_id, setup.plan_id] += setup.count_left
    allocations = Allocation.objects.filter(setup__in=setups).order_by("pk")
    log.append(
        *(SetupCancelled(setup.id, reason) for setup in setups),
        *giving_back(log, pieces),
        *released((share_of(allocation, allocation.planned) for allocation in allocations), reason),
    )


def follow_withdrawal(log: Log, setups: Sequence[Setup]) -> None:
    """Spare parts serve what is open again, plans that wait take the stock that came free, and the queues move up."""
    serve_from_spares(log, materials={setup.material_id for setup in setups})
    settle(log, {setup.stock_id for setup in setups})
    follow_waits(log, {setup.plan_id for setup in setups}, {setup.machine_id for setup in setups})


def close_idle_plans(log: Log, plans: Collection[int], never_cut: Callable[[int], DomainEvent] = PlanCompleted) -> None:
    """A plan with no pending setup is done, or ends with `never_cut` if none of it was cut."""
    idle = rows.fetch(_IDLE_PLANS, list(plans))
    log.append(*(PlanCompleted(plan) if begun else never_cut(plan) for plan, begun in idle))
