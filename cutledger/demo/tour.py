"""The whole job, through the real database and queue, told as it happens."""

import time
from collections.abc import Iterable, Sequence
from contextlib import closing
from datetime import datetime

from django.core.management import CommandError
from django.db.models import QuerySet
from django.utils import timezone

from cutledger import processes, startup
from cutledger.cli.plan_text import describe
from cutledger.cli.tables import table
from cutledger.demo.shop import load_shop
from cutledger.program import program
from eventlog import replay
from eventlog.log import Origin
from eventlog.models import Event
from inventory.models import StockItem
from optimizer import queue
from planning import commands
from planning.floor.printing import printed_plan
from planning.models import Order, Plan, Setup
from planning.queries.figures import material_balance
from planning.queries.lateness import late_if_approved
from planning.schedule.forecast import Forecast
from planning.schedule.needs import deadline
from printouts.wording import counted

ORIGIN = Origin("demo")
SOLVER_SECONDS = 2
RUSH_SECONDS = 1
PATIENCE_SECONDS = 600
EVENTS_SHOWN = 12


def run(*, leave_a_proposal: bool) -> None:
    _say("Cutledger demo. The first run compiles the solver, which takes up to a minute.")
    startup.start_afresh()
    with processes.Supervisor([["worker"]] * 2) as workers, closing(queue):
        load_shop(ORIGIN, "furniture")
        load_shop(ORIGIN, "kitchen")
        _heading("Orders")
        orders = Order.objects.order_by("due")
        _table(("Order", "Due", "Lines", "Parts"), ((o.key, o.due, len(o.lines), o.parts_open) for o in orders))
        plans = _plan(workers)
        _approve(plans)
        _cut(next(plan for plan in plans if plan.material.grain))
        _rush_order(workers)
        _show_the_log()
        if leave_a_proposal:
            line = {"id": "1", "product": "wall-600", "quantity": 6}
            commands.save_order(ORIGIN, "K-2043", {"due": orders[0].due, "lines": [line]})
            commands.request_plans(ORIGIN, {"time_limit": SOLVER_SECONDS})
            _say("A new order, K-2043, is being planned for you to approve in the admin.")
        else:
            _say(f"To look around in the admin: {program()} demo --serve")


def _plan(workers: processes.Supervisor) -> list[Plan]:
    asked = commands.request_plans(ORIGIN, {"time_limit": SOLVER_SECONDS})
    _say(f"\n{len(asked)} plans are queued, one for each material. Two workers are solving them ...")
    plans = _proposed(workers, asked)
    for plan in plans:
        _heading(f"Plan {plan.id}: {plan.material_id} on {plan.machine_id}")
        _say(describe(printed_plan(plan)))
    return plans


def _proposed(workers: processes.Supervisor, asked: Sequence[Plan]) -> list[Plan]:
    deadline = time.monotonic() + PATIENCE_SECONDS
    while Plan.objects.filter(status=Plan.Status.SOLVING).exists() and time.monotonic() < deadline:
        workers.restart_the_dead()
        time.sleep(0.1)
    plans = list(Plan.objects.filter(pk__in=[plan.id for plan in asked]).order_by("pk"))
    for plan in plans:
        if plan.status != Plan.Status.PROPOSED:
            raise CommandError(f"The plan for {plan.material_id} is {plan.status}. {plan.error}")
    return plans


def _approve(plans: Sequence[Plan]) -> None:
    before = dict(StockItem.objects.values_list("sku", "on_hand"))
    commands.approve_plans(ORIGIN, {"plans": [plan.id for plan in plans]})
    _heading("Stock before and after approval")
    items = StockItem.objects.order_by("material", "sku")
    _table(("Stock", "Before", "On hand", "Committed"), ((i.sku, before[i.sku], i.on_hand, i.committed) for i in items))
    furniture = [plan for plan in plans if plan.material.unit == "ft"]
    taken = sum(item.committed * item.size for item in items.filter(material__unit="ft"))
    waste = taken - sum(plan.chosen.parts_size for plan in furniture if plan.chosen)
    _say(f"\nThe furniture order takes {taken} from stock (ft² of board and ft of rod), and wastes {waste}.")

    _heading("Setups")
    _show_setups(Setup.objects.all())


def _show_setups(setups: QuerySet) -> None:
    _table(
        ("Machine", "Stock", "Starts", "Ends", "Setup", "Plan", "Pieces"),
        (
            (s.machine_id, s.stock_id, _clock(s.starts_at), _clock(s.ends_at), s.id, s.plan_id, s.count)
            for s in setups.order_by("machine", "starts_at", "pk")
        ),
    )


def _cut(plan: Plan) -> None:
    for setup in plan.setups.order_by("starts_at"):
        commands.complete_setup(ORIGIN, setup.id)
    _heading(f"The operator cuts plan {plan.id}")
    for remnant in StockItem.objects.filter(remnant=True).order_by("number"):
        _say(
            f"Remnant {remnant.sku}: {remnant.on_hand} of {remnant.length} × {remnant.width}, offered at {remnant.cost}"
        )
    for balance in material_balance():
        stock, *shares = (f"{name} {amount}" for name, amount in vars(balance.value).items())
        _say(f"Balance of {balance.material} in money: {stock} = {' + '.join(shares)}")


def _rush_order(workers: processes.Supervisor) -> None:
    load_shop(ORIGIN, "windows")
    rush, far = Order.objects.filter(status=Order.Status.OPEN).order_by("due")
    _heading("A rush order")
    _say(f"{far.key} wants {far.parts_open} window parts by {far.due}.")
    _say(f"{rush.key} wants {rush.parts_open} of the same by {rush.due}.\n")
    (plan,) = _proposed(workers, commands.request_plans(ORIGIN, {"time_limit": RUSH_SECONDS}))
    late, rows = late_if_approved([plan], every_alternative=True)[plan.id], []
    for offer in plan.alternatives.all():
        name = f"{offer.number + 1}{' (recommended)' if offer.number == plan.alternative else ''}"
        missed = ", ".join(f"{order.order}, by {counted(order.days, 'day')}" for order in late[offer.number])
        rows.append((name, len(offer.setups), offer.cost, missed or "nobody"))
    _table(("Alternative", "Setups", "Cost", "Late"), rows)
    commands.approve_plan(ORIGIN, plan.id)
    _say("")
    _show_setups(Setup.objects.filter(plan=plan))
    ends_at = Forecast.load(timezone.now()).order_ends()[rush.key]
    if ends_at is None or ends_at > deadline(rush.due):
        raise CommandError(f"The rush order {rush.key} is late.")
    _say(f"\n{rush.key} is on time: its last part is cut {_clock(ends_at)}.")


def _show_the_log() -> None:
    _heading("The log's last events")
    events = reversed(Event.objects.order_by("-position").defer("data")[:EVENTS_SHOWN])
    _table(("Position", "Event", "Stream", "Hash"), ((e.position, e.type, e.stream, e.hash[:12]) for e in events))
    if faults := replay.verify():
        raise CommandError(f"The ledger is not sound: {faults[0]}")
    _say(f"\nThe hash chain of all {replay.events_written()} events holds, and the tables equal its replay.")


def _clock(moment: datetime) -> str:
    return f"{timezone.localtime(moment):%a %d %b %H:%M}"


def _say(text: str) -> None:
    print(text, flush=True)


def _heading(text: str) -> None:
    _say(f"\n{text}\n{'=' * len(text)}")


def _table(titles: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    body = list(rows)
    align = "".join(">" if isinstance(cell, int) else "<" for cell in body[0])
    _say("\n".join(table([titles, *([str(cell) for cell in row] for row in body)], align)))
