"""What an operator reports: a setup is started, cut in whole or in part, or was reported by mistake."""

from collections import Counter
from collections.abc import Collection, Mapping
from datetime import datetime, timedelta

import msgspec
from django.utils import timezone

from eventlog import records
from eventlog.errors import Conflict
from eventlog.fields import Count, FreeText, Key, Moment
from eventlog.inputs import Fields, Objects, Shape
from eventlog.log import Log, Origin, writing
from eventlog.records import Body
from eventlog.rows import Select, load_all
from inventory.commands.waits import commit_for_run, settle
from inventory.events import RemnantWithdrawn
from inventory.layers import value_of
from inventory.models import Material, StockItem
from inventory.supply import factory_day
from planning.commands.cancelling import close_idle_plans
from planning.commands.handover import hand_back, hand_over_cut_parts, hand_over_run
from planning.commands.moving import pending_setup
from planning.commands.remnants import remnant_numbers
from planning.commands.shares import by_order, release_excess, released
from planning.commands.spares import keep_surplus, serve_from_spares, withdrawing_spares
from planning.commands.spoilage import take_back
from planning.events.orders import PartsAllocated, PartsCut, PartsUncut, Share
from planning.events.plans import PlanReopened
from planning.events.setups import RunReported, RunUndone, SetupStarted, Slot
from planning.floor import balance
from planning.floor.booking import book
from planning.floor.pooled_stock import restoring
from planning.floor.run_stock import remnants_left, take_stock
from planning.models import OrderPart, Plan, Run, Setup
from planning.proposals import drafts
from planning.queries.plans import pattern_of
from planning.queries.spoilage import standing_spoilage
from planning.schedule import progress, slots
from planning.schedule.needs import order_of
from planning.supply.following import follow_waits

# A terminal's clock may be a little ahead of ours.
CLOCK_TOLERANCE = timedelta(minutes=5)

SPOILED = Shape(
    {
        "part": Key(help="Its id in the plan's problem."),
        "quantity": Count(),
        "order_part": FreeText(
            default=None, help="Whose they were, as a scan gives it. By default the latest order's."
        ),
    }
)
RUN_REPORT = Shape(
    {
        "count": Count(default=None, label="Pieces of stock cut", help="By default all that are left."),
        "spoiled": Objects(SPOILED, default=(), in_form=False),
        "extra_stock": Count(default=0, least=0, label="Extra pieces used up", help="Such as a sheet that broke."),
        "lot": FreeText(default=None, label="Lot that was cut", help="By default the oldest on the shelf."),
        "at": Moment(default=None, label="Cut at", help="When the pieces were really cut. By default now."),
    },
    name="RunReport",
    example={"count": 1, "extra_stock": 1},
)


def start_setup(origin: Origin, setup_id: int) -> Setup:
    with writing(origin) as log:
        setup = pending_setup(setup_id, "started")
        if setup.status == Setup.Status.SCHEDULED:
            log.append(SetupStarted(setup.id))
            progress.follow_start(log, setup)
            if setup.stock.awaited:
                follow_waits(log, [setup.plan_id])
        return Setup.objects.get(pk=setup_id)


def complete_setup(origin: Origin, setup_id: int, body: Body | None = None) -> Setup:
    """Reports a run: `count` pieces (default: all that are left), `spoiled` parts and `extra_stock`."""
    with writing(origin) as log:
        setup = pending_setup(setup_id, "reported")
        items, materials = load_all(Select(StockItem, [setup.stock_id]), Select(Material, [setup.material_id]))
        setup.stock, setup.material = items[setup.stock_id], materials[setup.material_id]
        problem, pattern = pattern_of(setup)
        per_piece = Counter(placement.part for placement in pattern.placements)
        fields = Fields({} if body is None else body, RUN_REPORT)
        lot, at = fields.get("lot"), _read_time(fields, log.now)
        count, spoiled, charged, extra = _read_report(fields, setup, per_piece)
        stock = take_stock(setup, count, extra, lot)
        booking = book(setup, per_piece, count, spoiled, charged)
        size = balance.run_sizes(setup.material, problem, pattern, count, spoiled, extra)
        value = balance.run_value(size, count, extra, value_of(stock.cut), stock.value)
        remnants = remnants_left(setup, problem, pattern, stock, value.remnants, remnant_numbers())
        out_of_turn = commit_for_run(log, setup.stock, setup.plan_id, count)
        report = RunReported(
            run=records.next_number(Run),
            setup=setup.id,
            day=timezone.localdate(log.now, timezone.get_default_timezone()),
            count=count,
            extra_stock=extra,
            spoiled=spoiled,
            surplus=booking.surplus,
            delivered=booking.delivered,
            reopened=booking.reopened,
            remnants={remnant.sku: remnant.quantity for remnant in remnants},
            size=size,
            value=value,
            at=at,
            cut_day=timezone.localdate(at, timezone.get_default_timezone()) if at else None,
        )
        log.append(
            report,
            *stock.consumed,
            *by_order(PartsCut, booking.delivered),
            *released(booking.reopened, "spoiled"),
            *remnants,
        )
        if count == setup.count_left:
            progress.follow_finish(log, setup, at or log.now)
            close_idle_plans(log, [setup.plan_id])
        else:
            progress.follow_progress(log, setup, at or log.now)
        if out_of_turn:
            settle(log, [setup.stock_id])
        if setup.stock.awaited:  # a started setup gets its plan's pieces first, so another may now wait for them
            follow_waits(log, [setup.plan_id])
        # Parts that are told apart by their labels stay with the orders that these name.
        if not charged:
            hand_over_run(log, booking.delivered)
        if setup.material.keep_surplus and booking.surplus:
            keep_surplus(log, setup, problem, report, stock.pieces_cut)
        if booking.reopened:
            serve_from_spares(log, materials=[setup.material_id])
            if not charged:
                hand_over_cut_parts(log)
        return Setup.objects.get(pk=setup_id)


def _read_time(fields: Fields, now: datetime) -> datetime | None:
    """None stands for now."""
    at = fields.get("at")
    if at is not None and at > now + CLOCK_TOLERANCE:
        fields.fault("at", "must not be in the future")
    return at if at is not None and at < now else None


def _read_report(
    fields: Fields, setup: Setup, per_piece: Mapping[str, int]
) -> tuple[int, dict[str, int], dict[str, int], int]:
    """The pieces, the spoiled parts by part and by order part, and the extra stock."""
    count = fields.get("count", default=setup.count_left)
    spoiled: Counter[str] = Counter()
    charged: Counter[str] = Counter()
    for entry in fields.each("spoiled"):
        part, quantity, order_part = entry.get("part"), entry.get("quantity"), entry.get("order_part")
        if part is not None and part not in per_piece:
            entry.fault("part", f"this setup cuts only {', '.join(per_piece)}")
        elif part and quantity and count:
            spoiled[part] += quantity
            if spoiled[part] > per_piece[part] * count:
                entry.fault("quantity", f"is more than the {per_piece[part] * count} that this run cuts")
            elif order_part:
                charged[order_part] += quantity
                share = setup.allocations.filter(order_part=order_part, part=part).first()
                if charged[order_part] > (planned := share.planned if share else 0):
                    entry.fault("order_part", f"has {planned} of this part left to cut in this setup")
    extra = fields.get("extra_stock")
    fields.check()
    if count > setup.count_left:
        raise Conflict("count_too_high", f"Setup {setup.id} has {setup.count_left} pieces left to cut, not {count}")
    return count, dict(spoiled), dict(charged), extra


def undo_run(origin: Origin, setup_id: int, body: Body | None = None) -> Setup:
    """Reverses the setup's last report, unless its remnants are already used."""
    with writing(origin) as log:
        setup, reason = records.get(Setup, setup_id), records.read_reason(body)
        run = setup.runs.filter(undone=False).order_by("-pk").first()
        if run is None:
            raise Conflict("nothing_to_undo", f"Setup {setup.id} has no report to undo")
        restored = restoring(setup, run)
        _check_undoable(setup, run, {event.sku for event in restored})
        delivered = msgspec.convert(run.delivered, list[Share])
        log.append(*withdrawing_spares(run))
        take_back(log, standing_spoilage(run=run.id), "the run was undone")
        hand_back(log, run)
        log.append(
            RunUndone(run.id, setup.id, reason, factory_day(log.now)),
            *([PlanReopened(setup.plan_id)] if setup.plan.status == Plan.Status.DONE else []),
            *restored,
            *by_order(PartsUncut, delivered),
            *(RemnantWithdrawn(sku, quantity) for sku, quantity in sorted(run.remnants.items())),
        )
        _reallocate(log, msgspec.convert(run.reopened, list[Share]))
        touched = release_excess(log, {order_of(share.order_part) for share in delivered}, "order changed")
        progress.follow_undo(log, setup, msgspec.convert(run.before["slot"], Slot))
        slots.follow_dues(log, touched)
        settle(log, [setup.stock_id])
        if setup.stock.awaited:
            follow_waits(log, [setup.plan_id])
        return Setup.objects.get(pk=setup_id)


def _check_undoable(setup: Setup, run: Run, cut_from: Collection[str]) -> None:
    """`cut_from` are the SKUs whose pieces would come back: the setup's own, or remnants that stood in for it."""
    if setup.status == Setup.Status.CANCELLED or setup.plan.status == Plan.Status.CANCELLED:
        raise Conflict("wrong_status", f"The rest of setup {setup.id} or its plan is cancelled, so its runs are final")
    for remnant in StockItem.objects.filter(pk__in=run.remnants):
        if remnant.committed or remnant.on_hand < run.remnants[remnant.sku]:
            raise Conflict("remnant_used", f"Remnant {remnant.sku} of this run is already planned, cut or scrapped")
    if drafts.was_resized(setup.stock, setup.material, setup.plan.problem):
        raise Conflict("stock_changed", f"The size of stock {setup.stock_id} has changed since this run")
    for sku, item in records.existing(StockItem, set(cut_from) - {setup.stock_id}).items():
        if (item.length, item.width) != (setup.stock.length, setup.stock.width):
            raise Conflict("stock_changed", f"The size of stock {sku} has changed since this run")


def _reallocate(log: Log, reopened: list[Share]) -> None:
    """The parts were not spoiled after all. Those that another plan has taken on meanwhile stay with it."""
    parts = OrderPart.objects.in_bulk([share.order_part for share in reopened])
    shares = [
        Share(share.setup, share.order_part, share.part, max(0, min(share.quantity, parts[share.order_part].room)))
        for share in reopened
    ]
    log.append(*by_order(PartsAllocated, shares))
