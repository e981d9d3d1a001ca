"""A planner's hand in the schedule: another machine or turn for a setup, a wait, a pin, or a split."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import datetime
from decimal import Decimal
from typing import Any

from eventlog import records
from eventlog.errors import Conflict
from eventlog.fields import Count, Flag, Moment, Reference
from eventlog.inputs import Fields, Shape
from eventlog.log import Log, Origin, writing
from eventlog.records import Body
from optimizer.core.verifier import open_stacks
from planning.commands.shares import by_order, released
from planning.events.orders import PartsAllocated, Share
from planning.events.setups import SetupMoved, SetupSplit
from planning.models import Machine, Setup
from planning.queries.plans import documents_of, pattern_of
from planning.schedule import progress, slots
from planning.schedule.fitting import why_cannot_cut
from planning.schedule.forecast import Forecast
from planning.schedule.needs import beyond, contents_of
from planning.schedule.queues import MachineQueue
from planning.supply.following import follow_waits

MOVE = Shape(
    {
        "machine": Reference(Machine, default=None, help="By default it stays, or goes to that of `before`."),
        "before": Count(default=None, most=2**63 - 1, help="The setup that it goes ahead of. Null puts it last."),
        "not_before": Moment(default=None, label="Not before", help="It waits until then. Null ends the wait."),
        "pinned": Flag(default=None, help="A pinned setup is frozen."),
    },
    name="Move",
    example={"pinned": True},
)
SPLIT = Shape(
    {"count": Count(label="Pieces to split off", help="The last so many become a setup of their own.")},
    name="Split",
    example={"count": 1},
)


def pending_setup(setup_id: int, verb: str) -> Setup:
    setup = records.get(Setup, setup_id)
    if setup.status not in Setup.PENDING:
        raise Conflict("wrong_status", f"Setup {setup.id} is {setup.status}, so it cannot be {verb}")
    return setup


def move_setup(origin: Origin, setup_id: int, body: Body | None = None) -> Setup:
    """What the body leaves out stays. Of a setup that is partly cut, the rest is split off, moved and returned."""
    with writing(origin) as log:
        setup, fields = pending_setup(setup_id, "moved"), Fields({} if body is None else body, MOVE)
        values = fields.rest()
        machine, before = _read_place(fields, values, setup)
        named = body or {}
        not_before = values["not_before"] if "not_before" in named else setup.not_before
        pinned = setup.pinned if values["pinned"] is None else values["pinned"]
        leaves = machine.code != setup.machine_id
        if leaves and (cause := why_cannot_cut(machine, setup.material, setup.plan.problem, pattern_of(setup)[1])):
            raise Conflict("cannot_cut", f"Setup {setup.id} cannot move. {cause}")
        if not leaves and "before" not in named and (not_before, pinned) == (setup.not_before, setup.pinned):
            return Setup.objects.get(pk=setup.id)

        stops = setup.status == Setup.Status.STARTED and (leaves or _waits(not_before, setup, log.now))
        if stops and setup.count_done:
            setup, stops = records.get(Setup, split_off(log, setup, setup.count_left)), False
        event = SetupMoved(
            setup=setup.id,
            machine=machine.code,
            before=before,
            not_before=not_before,
            pinned=pinned,
            stopped=stops,
            setup_cost=machine.setup_cost if leaves else setup.setup_cost,
            book=machine.book_of(setup.material) if leaves else setup.book,
        )
        _move(log, setup, event, last="before" in named and before is None)
        if stops and setup.stock.awaited:  # it no longer gets its plan's pieces first
            follow_waits(log, [setup.plan_id])
        return Setup.objects.get(pk=setup.id)


def _waits(not_before: datetime | None, setup: Setup, now: datetime) -> bool:
    return not_before is not None and not_before != setup.not_before and not_before > now


def _read_place(fields: Fields, values: Mapping[str, Any], setup: Setup) -> tuple[Machine, int | None]:
    code, other = values["machine"], None
    if values["before"] is not None:
        other = slots.pending_setups().filter(pk=values["before"]).first()
        if other is None:
            fields.fault("before", f"there is no setup {values['before']} that is still to be cut")
        elif other.id == setup.id:
            fields.fault("before", "a setup cannot go ahead of itself")
        elif code not in (None, other.machine_id):
            fields.fault("before", f"setup {other.id} is on machine {other.machine_id}, not on {code}")
    code = code or (other or setup).machine_id
    machines = records.existing(Machine, [code])
    if not machines:
        fields.fault("machine", f"there is no machine {code!r}")
    fields.check()
    return machines[code], values["before"]


def _move(log: Log, setup: Setup, event: SetupMoved, *, last: bool) -> None:
    forecast = Forecast.load(log.now, [setup.machine_id, event.machine])
    source, target = forecast.queues[setup.machine_id], forecast.queues[event.machine]
    if target.running and target.running.setup == event.before:
        raise Conflict(
            "setup_running", f"Setup {event.before} is running: split it, and move this one ahead of its rest"
        )
    index = source.index_of(setup.id)
    entry = replace(source.take(setup.id), not_before=event.not_before, book=event.book)
    if event.stopped or source is not target:
        entry = replace(entry, started=False, held=None, turn=None)
    if event.before is not None or last:
        forecast.insert(event.machine, entry, event.before)
    elif source is not target:
        forecast.insert_by_due(event.machine, entry)
    else:
        source.entries.insert(index, entry)
    if slots.in_fixed_order([setup.plan_id]):
        _check_pattern_order(setup, target)
    if source is not target and target.machine.max_open_stacks:
        _check_open_stacks(setup, target)
    log.append(event, *slots.changes(forecast))


def _patterns_in_turn(setup: Setup, queue: MachineQueue) -> list[int]:
    """Those of the setup's plan that this machine has still to cut."""
    patterns = dict(slots.pending_setups().filter(plan=setup.plan_id).values_list("pk", "pattern"))
    return [patterns[number] for number in queue.times() if number in patterns]


def _check_open_stacks(setup: Setup, queue: MachineQueue) -> None:
    """The plan was made for another machine, which may have room for more stacks."""
    _, solution = documents_of(setup.plan)
    stacks = open_stacks([solution.patterns[index] for index in _patterns_in_turn(setup, queue)])
    machine = queue.machine
    if stacks > machine.max_open_stacks:
        raise Conflict(
            "cannot_cut",
            f"Setup {setup.id} cannot move. Its plan would have {stacks} stacks open on machine {machine.code}, "
            f"whose max_open_stacks is {machine.max_open_stacks}",
        )


def _check_pattern_order(setup: Setup, queue: MachineQueue) -> None:
    in_turn = _patterns_in_turn(setup, queue)
    if in_turn != sorted(in_turn):
        raise Conflict(
            "cannot_cut", f"The patterns of plan {setup.plan_id} must keep their order, or too many stacks are open"
        )


def split_setup(origin: Origin, setup_id: int, body: Body | None = None) -> Setup:
    """Returns the new setup, which is next in turn and pays a setup cost of its own."""
    with writing(origin) as log:
        setup, fields = pending_setup(setup_id, "split"), Fields({} if body is None else body, SPLIT)
        count = fields.get("count")
        fields.check()
        most = setup.count_left if setup.count_done else setup.count - 1
        if count > most:
            raise Conflict("count_too_high", f"At most {most} pieces can be split off setup {setup.id}, not {count}")
        return Setup.objects.get(pk=split_off(log, setup, count))


def split_off(log: Log, setup: Setup, count: int, *, to_be_cut: bool = True) -> int:
    """The last pieces take with them the shares that they would have cut, which are those of the latest orders."""
    slots.reschedule(log, [setup.machine_id])  # the new setup follows by its turn, and 1.0.0 stored none
    setup, into = records.get(Setup, setup.id), records.next_number(Setup)
    leaving = _shares_of_last_pieces(setup, count)
    setup_cost = records.get(Machine, setup.machine_id).setup_cost if to_be_cut else Decimal(0)
    log.append(
        SetupSplit(setup.id, into, count, setup_cost),
        *released(leaving, "setup split"),
        *by_order(PartsAllocated, [replace(share, setup=into) for share in leaving]),
    )
    if count == setup.count_left:
        progress.follow_finish(log, setup, log.now)
    if setup.status == Setup.Status.STARTED and setup.stock.awaited:  # the pieces no longer get their stock first
        follow_waits(log, [setup.plan_id])
    else:
        slots.reschedule(log, [setup.machine_id])
    return into


def _shares_of_last_pieces(setup: Setup, count: int) -> list[Share]:
    contents = contents_of([setup.id]).get(setup.id)
    if contents is None:
        return []
    leaving = beyond(contents, setup.count_left - count)
    return [Share(setup.id, claim.order_part, claim.part, quantity) for claim, quantity in leaving.items()]
