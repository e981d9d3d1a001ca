"""A part that is found spoiled after its run was reported, such as at the edge bander."""

from eventlog import records
from eventlog.errors import Conflict
from eventlog.fields import Count, FreeText
from eventlog.inputs import REQUIRED, Shape, read_body
from eventlog.log import Origin, writing
from eventlog.records import Body
from planning.commands.shares import reclaim_surplus
from planning.commands.spares import serve_from_spares, setting_aside
from planning.events.spares import SpareKept, SpareScrapped
from planning.models import Setup
from planning.schedule.slots import follow_dues

SPOILAGE = Shape(
    {
        "order_part": FreeText(default=REQUIRED, help="Whose they were, as a scan gives it."),
        "quantity": Count(default=1, label="Parts that are spoiled"),
        "reason": FreeText(),
    },
    name="Spoilage",
    example={"order_part": "SO-1001#1", "reason": "chipped at the edge bander"},
)


def spoil_parts(origin: Origin, setup_id: int, body: Body) -> None:
    """The order gives the parts up as spare parts, which are scrapped at once, and so needs them again.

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
        events = setting_aside({share.order_part: asked["quantity"]}, {setup.id: setup}, spoiled=True)
        reason = ": ".join(filter(None, ("spoiled", asked["reason"])))
        scrapped = [SpareScrapped(one.spare, one.quantity, reason) for one in events if isinstance(one, SpareKept)]
        log.append(*events, *scrapped)
        serve_from_spares(log, orders=[share.order_id])
        follow_dues(log, reclaim_surplus(log, {share.order_id: share.order.due}))
