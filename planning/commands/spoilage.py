"""A part that is found spoiled after its run was reported, such as at the edge bander."""

from collections.abc import Iterable
from datetime import datetime

from eventlog import records
from eventlog.errors import Conflict
from eventlog.fields import Count, Flag, FreeText
from eventlog.inputs import REQUIRED, Shape, read_body
from eventlog.log import Log, Origin, writing
from eventlog.records import Body
from inventory.supply import factory_day
from planning.commands.shares import reclaim_surplus, release_excess
from planning.commands.spares import serve_from_spares, set_aside_unwanted
from planning.events.orders import CutShare
from planning.events.setups import Amounts
from planning.events.spoilage import PartsSpoiled, PartsUnspoiled
from planning.floor import balance
from planning.models import Allocation, Run, Setup, Spoilage
from planning.queries.plans import pattern_of
from planning.queries.spoilage import standing_spoilage, was_just_spoiled
from planning.queries.trace import holdings, take_last
from planning.schedule.needs import order_of
from planning.schedule.slots import follow_dues

_WHOSE = FreeText(default=REQUIRED, help="Whose they were, as a scan gives it.")
SPOILAGE = Shape(
    {
        "order_part": _WHOSE,
        "quantity": Count(default=1, label="Parts that are spoiled"),
        "reason": FreeText(),
        "another": Flag(
            label="This is another part", help="Needed where one like it was reported spoiled in the last ten minutes."
        ),
    },
    name="Spoilage",
    example={"order_part": "SO-1001#1", "reason": "chipped at the edge bander"},
)
UNSPOILING = Shape(
    {"order_part": _WHOSE, "reason": FreeText()},
    name="Unspoiling",
    example={"order_part": "SO-1001#1", "reason": "scanned the wrong part"},
)


def spoil_parts(origin: Origin, setup_id: int, body: Body) -> None:
    """The parts become scrap, the last cut first, and their order needs them again.

    The run stands, and with it the stock that it used and the numbers of its remnants.
    """
    with writing(origin) as log:
        setup, asked = records.get(Setup, setup_id), read_body(body, SPOILAGE)
        share = setup.allocations.filter(order_part=asked["order_part"]).first()
        if share is None or share.cut < asked["quantity"]:
            raise Conflict(
                "count_too_high",
                f"Setup {setup.id} has cut {share.cut if share else 0} for order part {asked['order_part']!r}, "
                f"not {asked['quantity']}: a part that is not yet reported is spoiled in its run's report",
            )
        if not asked["another"]:
            refuse_repeat(share, log.now)
        problem, held = pattern_of(setup)[0], holdings([setup.id])[share.order_part_id]
        for batch, quantity in take_last(held, asked["quantity"]):
            size, value = balance.spoiled_amounts(problem, batch.part, quantity, *_good_parts(batch.run))
            lost, number = batch.share(share.order_part_id, quantity), records.next_number(Spoilage)
            log.append(PartsSpoiled(share.order_id, number, lost, factory_day(log.now), size, value, asked["reason"]))
        serve_from_spares(log, orders=[share.order_id])
        follow_dues(log, reclaim_surplus(log, {share.order_id: share.order.due}))


def refuse_repeat(share: Allocation, now: datetime) -> None:
    """So that a label that is scanned twice, or a request that is sent again, does not spoil two parts."""
    if was_just_spoiled(share, now):
        raise Conflict(
            "just_spoiled",
            f"A part like this one was just reported spoiled in setup {share.setup_id}. "
            "If this is another, say so and report it again",
        )


def _good_parts(run_id: int) -> tuple[Amounts, Amounts]:
    """The run's size and value, after the parts that were spoiled since."""
    booked = [records.get(Run, run_id), *standing_spoilage(run=run_id)]
    return balance.total(Amounts(**one.size) for one in booked), balance.total(Amounts(**one.value) for one in booked)


def unspoil_parts(origin: Origin, setup_id: int, body: Body) -> None:
    """Takes back the order part's last report. What was planned or cut in its place is then surplus."""
    with writing(origin) as log:
        setup, asked = records.get(Setup, setup_id), read_body(body, UNSPOILING)
        reports = standing_spoilage(setup=setup.id, order_part=asked["order_part"])
        last = reports.first()
        if last is None:
            raise Conflict(
                "nothing_to_undo",
                f"Setup {setup.id} has no part of order part {asked['order_part']!r} that was spoiled after its run",
            )
        # A report of several parts has a row for each run and lot.
        orders = take_back(log, reports.filter(created_at=last.created_at), asked["reason"])
        follow_dues(log, release_excess(log, orders, "order changed"))
        set_aside_unwanted(log, orders)


def take_back(log: Log, reports: Iterable[Spoilage], reason: str) -> set[str]:
    """Returns the orders, which may now have more than they want."""
    events = [
        PartsUnspoiled(
            order=order_of(one.order_part),
            spoilage=one.id,
            share=CutShare(one.setup, one.order_part, one.part, one.quantity, one.run, one.sku, one.lot),
            day=factory_day(log.now),
            reason=reason,
        )
        for one in reports
    ]
    log.append(*events)
    return {one.order for one in events}
