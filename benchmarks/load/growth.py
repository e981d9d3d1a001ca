"""Lives through the factory's working days with the real commands, on a simulated clock.

The days lie in the future. The log's time never runs backwards, so whenever a grown ledger is served, its backlog is
as fresh as on the night when it stopped growing.
"""

import random
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import UTC, date, datetime, time, timedelta
from functools import partial
from typing import Any
from unittest.mock import patch

from django.db import transaction

from benchmarks.load.factory import BARS, ORDERS_A_DAY, Factory
from eventlog.log import Origin
from eventlog.models import Head
from inventory import commands as inventory
from inventory.models import LIVE_STOCK, StockItem
from optimizer import core, running
from optimizer.models import Job
from planning import commands as planning
from planning.imports import save_bulk
from planning.models import Order, Plan, Setup
from planning.queries.plans import pattern_of
from planning.schedule import slots

FIRST_DAY = date(2100, 1, 4)
HORIZON_DAYS = 4
STOCK_LEVEL = 1000
PACK = 2  # pieces with one heat or batch number, each pack booked by itself
REMNANTS_KEPT = timedelta(days=3)
JOBS_KEPT = 150  # about those of the last 30 days; the scheduler forgets older ones by the real clock
ORIGIN = Origin("token:erp")


class SimulatedClock:
    def __init__(self, now: datetime) -> None:
        self.now = now

    def move_to(self, moment: datetime) -> None:
        self.now = max(self.now, moment)


def last_moment() -> datetime | None:
    return Head.objects.values_list("recorded_at", flat=True).first()


def is_midweek() -> bool:
    """Every ledger ends on the same day of the week, since the backlog swells and shrinks with the week."""
    moment = last_moment()
    return moment is not None and moment.weekday() == 1


@contextmanager
def simulation() -> Iterator[SimulatedClock]:
    """Jobs are solved in this process, and get one step of search: a ledger takes thousands of plans."""
    clock = SimulatedClock(last_moment() or _at(FIRST_DAY - timedelta(days=1), 23))
    with (
        patch("django.utils.timezone.now", lambda: clock.now),
        patch("optimizer.core.solve", partial(core.solve, iteration_limit=1)),
        patch("optimizer.queue.wake_a_worker", lambda: None),
    ):
        yield clock


def live_a_day(seed: int, orders: int = ORDERS_A_DAY) -> None:
    """The next working day, in one transaction, so that an interrupted growth can go on where it was."""
    factory = Factory(seed)
    with simulation() as clock, transaction.atomic():
        if last_moment() is None:
            save_bulk(ORIGIN, {name: getattr(factory, name) for name in ("materials", "stock", "machines", "products")})
            inventory.count_many(ORIGIN, {sku: {"counted": STOCK_LEVEL} for sku in factory.stock})
            planning.save_policy(ORIGIN, {"horizon_days": HORIZON_DAYS})
        today = clock.now.date() + timedelta(days=3 if clock.now.weekday() == 4 else 1)
        chance = random.Random(f"{seed} {today}")
        _cut(chance, clock, _at(today, 22))
        clock.move_to(_at(today, 22))
        _keep_the_store(chance, factory, clock.now)
        _take_orders(chance, factory, today, orders)
        clock.move_to(_at(today, 23))
        planning.start_replan(ORIGIN, "nightly")
        approve_proposals()
        Job.objects.filter(pk__in=Job.objects.order_by("-created_at").values("pk")[JOBS_KEPT:]).only("pk").delete()


def approve_proposals() -> None:
    running.run_waiting()
    for plan in Plan.objects.filter(status=Plan.Status.PROPOSED).order_by("pk"):
        if plan.replaces:
            planning.reject_plan(ORIGIN, plan.id, {"reason": "the saw has its lists"})
        else:
            planning.approve_plan(ORIGIN, plan.id)


def _at(day: date, hour: int) -> datetime:
    return datetime.combine(day, time(hour), UTC)


def _cut(chance: random.Random, clock: SimulatedClock, until: datetime) -> None:
    """Each setup is reported when its slot ends. Now and then a part is spoiled, or a report is a mistake."""
    for setup in slots.pending_setups().filter(ends_at__lte=until).order_by("ends_at", "pk"):
        clock.move_to(setup.ends_at)
        if chance.random() < 0.01:
            planning.complete_setup(ORIGIN, setup.id, {"count": 1})
            planning.undo_run(ORIGIN, setup.id, {"reason": "wrong setup"})
        planning.complete_setup(ORIGIN, setup.id, _spoilage(setup) if chance.random() < 0.03 else None)


def _spoilage(setup: Setup) -> dict[str, Any]:
    return {"spoiled": [{"part": pattern_of(setup)[1].placements[0].part, "quantity": 1}]}


def _keep_the_store(chance: random.Random, factory: Factory, now: datetime) -> None:
    items = list(StockItem.objects.filter(LIVE_STOCK).order_by("pk"))
    receipts = [
        {"sku": item.sku, "quantity": PACK, "reference": f"DN-{now:%y%m%d}-{pack}"}
        for item in items
        if not item.remnant
        for pack in range((STOCK_LEVEL - item.on_hand) // PACK)
    ]
    inventory.receive_many(ORIGIN, receipts)
    counted = StockItem.objects.get(pk=chance.choice(list(factory.stock)))
    inventory.count_stock(ORIGIN, counted.sku, {"counted": counted.shelf - 1, "reason": "cycle count"})
    for item in items:
        if item.remnant and item.on_hand and item.created_at < now - REMNANTS_KEPT:
            inventory.scrap_stock(ORIGIN, item.sku, {"quantity": item.on_hand, "reason": "in the way"})


def _take_orders(chance: random.Random, factory: Factory, today: date, count: int) -> None:
    """Each day one order has a part that fits no stock. It stays short until it is overdue, and is then cancelled."""
    orders = {f"SO-{today:%y%m%d}-{number:03}": factory.order(chance, today) for number in range(count)}
    too_long = {"id": "1", "quantity": 1, "material": BARS[0], "length": 7000}
    orders[f"SO-{today:%y%m%d}-long"] = {"due": today + timedelta(days=2), "lines": [too_long]}
    planning.save_orders(ORIGIN, orders)
    changed = chance.sample(sorted(orders), count // 20)
    planning.save_orders(ORIGIN, {key: factory.order(chance, today) for key in changed})
    overdue = Order.objects.filter(status=Order.Status.OPEN, due__lt=today - timedelta(days=2), key__endswith="long")
    for key in overdue.order_by("pk").values_list("pk", flat=True):
        planning.cancel_order(ORIGIN, key, {"reason": "cannot be made"})
