from datetime import date
from typing import Any

from eventlog import exactjson
from eventlog.tables import Tables, projects
from optimizer.core.exact import exactly
from planning.events import setups as events
from planning.models import Plan, Run, RunTotal, Setup, Spoilage
from planning.schedule.forecast import slot_of


def _setup(event: Any) -> list[tuple[Any, int]]:
    return [(Setup, event.setup)]


def _place(slot: events.Slot, tables: Tables) -> None:
    tables.edit(Setup, slot.setup, **{name: value for name, value in vars(slot).items() if name != "setup"})


@projects(events.SetupScheduled)
def scheduled(event: events.SetupScheduled, tables: Tables) -> None:
    tables.add(
        Setup,
        event.setup,
        plan_id=event.plan,
        pattern=event.pattern,
        machine_id=event.machine,
        material_id=event.material,
        stock_id=event.sku,
        count=event.count,
        piece_cost=event.piece_cost,
        piece_value=event.piece_value,
        setup_cost=event.setup_cost,
        cuts=event.cuts,
        book=event.book,
    )
    _place(event.slot, tables)


@projects(events.ScheduleChanged, reads=lambda event: [(Setup, slot.setup) for slot in event.slots])
def schedule_changed(event: events.ScheduleChanged, tables: Tables) -> None:
    for slot in event.slots:
        setup = tables.edit(Setup, slot.setup, outdated=False)
        if slot.ends_at != setup.ends_at:
            setup.expected_at = (setup.expected_at or setup.ends_at) if event.by_clock else None
        _place(slot, tables)
    if event.outdated_from is not None:
        tables.edit(Setup, event.outdated_from, outdated=True)


@projects(events.SetupMoved, reads=_setup)
def moved(event: events.SetupMoved, tables: Tables) -> None:
    setup = tables.edit(Setup, event.setup, not_before=event.not_before, pinned=event.pinned, book=event.book)
    if event.setup_cost != setup.setup_cost:
        tables.edit(Plan, setup.plan_id).cost += event.setup_cost - setup.setup_cost
    setup.machine_id, setup.setup_cost = event.machine, event.setup_cost
    if event.stopped:
        setup.status, setup.started_at = Setup.Status.SCHEDULED, None


# What the pieces that are split off do not take with them: they begin anew.
_FRESH = {
    "status": Setup.Status.SCHEDULED,
    "count_done": 0,
    "started_at": None,
    "cut_late": False,
    "pinned": False,
    "expected_at": None,
    "outdated": False,
}


@projects(events.SetupSplit, reads=_setup)
def split(event: events.SetupSplit, tables: Tables) -> None:
    setup = tables.edit(Setup, event.setup)
    same = {column.attname: getattr(setup, column.attname) for column in Setup._meta.concrete_fields}
    del same["id"], same["created_at"]
    setup.count -= event.count
    own = {
        "count": event.count,
        "setup_cost": event.setup_cost,
        "split_from": setup.split_from or setup.id,
        "pieces_ahead": setup.pieces_ahead + setup.count,
    }
    tables.add(Setup, event.into, **(same | _FRESH | own))
    tables.edit(Plan, setup.plan_id).cost += event.setup_cost
    if setup.count == setup.count_done:
        setup.status, setup.finished_at = Setup.Status.DONE, tables.at.recorded_at


@projects(events.SetupStarted, reads=_setup)
def started(event: events.SetupStarted, tables: Tables) -> None:
    tables.edit(Setup, event.setup, status=Setup.Status.STARTED, started_at=tables.at.recorded_at, expected_at=None)


@projects(events.SetupCancelled, reads=_setup)
def cancelled(event: events.SetupCancelled, tables: Tables) -> None:
    tables.edit(Setup, event.setup, status=Setup.Status.CANCELLED)


@projects(events.RunReported, reads=_setup)
def run_reported(event: events.RunReported, tables: Tables) -> None:
    setup, cut_at = tables.edit(Setup, event.setup, expected_at=None), event.at or tables.at.recorded_at
    slot = {name: value for name, value in vars(slot_of(setup)).items() if value is not None or name == "due"}
    values = {name: value for name, value in vars(event).items() if name not in ("run", "setup", "cut_day")}
    values |= {"size": vars(event.size), "value": vars(event.value)}
    run = tables.add(
        Run,
        event.run,
        setup_id=event.setup,
        actor=tables.at.actor,
        first=not setup.count_done,
        first_late=not setup.cut_late and setup.due is not None and (event.cut_day or event.day) > setup.due,
        before=exactjson.plain({"started": setup.started_at is not None, "slot": slot}),
        **values,
    )
    _add_to_totals(run, setup, run.day, 1, tables)
    setup.cut_late |= run.first_late
    setup.count_done += event.count
    setup.started_at = min(setup.started_at or cut_at, cut_at)
    if setup.count_done < setup.count:
        setup.status = Setup.Status.STARTED
    else:
        setup.status, setup.finished_at = Setup.Status.DONE, cut_at


@projects(events.RunUndone, reads=lambda event: [(Setup, event.setup), (Run, event.run)])
def run_undone(event: events.RunUndone, tables: Tables) -> None:
    run = tables.edit(Run, event.run, undone=True)
    setup = tables.edit(Setup, event.setup, status=Setup.Status.STARTED, finished_at=None)
    _add_to_totals(run, setup, event.day or run.day, -1, tables)
    if event.day is not None:
        run.reversed_at, run.reversed_day = tables.at.recorded_at, event.day
        run.reversed_machine, run.reversed_setup_cost = setup.machine_id, setup.setup_cost
    setup.cut_late &= not run.first_late
    setup.count_done -= run.count
    if not run.before["started"]:
        setup.status, setup.started_at = Setup.Status.SCHEDULED, None


@exactly
def _add_to_totals(run: Run, setup: Setup, booked_on: date, sign: int, tables: Tables) -> None:
    for total in totals_of(setup.material_id, setup.machine_id, booked_on, tables):
        total.setups += sign * run.first
        total.late_setups += sign * run.first_late
        total.pieces += sign * (run.count + run.extra_stock)
        total.setup_cost += sign * run.first * setup.setup_cost
        add_amounts(total, run, sign)


def totals_of(material: str, machine: str, booked_on: date, tables: Tables) -> list[RunTotal]:
    """That day's and that month's, to change."""
    where = {"material_id": material, "machine_id": machine}
    spans = zip(RunTotal.SPANS, (booked_on, booked_on.replace(day=1)), strict=True)
    keys = {exactjson.dumps([day, span, *where.values()]): (span, day) for span, day in spans}
    tables.load(RunTotal, keys)
    return [tables.put(RunTotal, key, span=span, day=day, **where) for key, (span, day) in keys.items()]


@exactly
def add_amounts(total: RunTotal, booked: Run | Spoilage, sign: int) -> None:
    for sums, amounts in ((total.size, booked.size), (total.value, booked.value)):
        sums.update({name: sums.get(name, 0) + sign * amount for name, amount in amounts.items()})
