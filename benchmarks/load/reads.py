"""Every kind of read. Records are drawn from the whole history; filters ask for what an ERP would poll."""

import random
from collections.abc import Callable
from datetime import datetime, timedelta
from string import Formatter
from typing import Any

from benchmarks.load.clients import LoadRequest
from benchmarks.load.factory import Factory
from eventlog.replay import events_written
from inventory.models import StockItem
from planning.models import Order, Plan, Replan, Setup

ROUTES = (
    "orders/{order}/",
    "stock/{sku}/",
    "stock/{remnant}/",
    "stock/{sku}/?as_of={any_time}",
    "setups/{setup}/",
    "plans/{plan}/",
    "plans/{proposal}/",
    "plans/{plan}/balance/",
    "replans/{replan}/",
    "policy/",
    "materials/",
    "machines/",
    "products/",
    "orders/",
    "orders/?status=open",
    "orders/?status=open&status=planned",
    "orders/?status=done&material={material}",
    "orders/?status=open&material={material}",
    "orders/?due_after={today}",
    "orders/?changed_since={today}",
    "stock/",
    "stock/?material={material}&available=true",
    "stock/?remnant=false",
    "stock/?changed_since={today}",
    "stock/?as_of={last_week}",
    "stock/?as_of={last_week}&available=true",
    "remnants/",
    "remnants/?available=true",
    "remnants/?plan={plan}",
    "stock/{sku}/movements/",
    "stock/{sku}/movements/?since={last_week}",
    "stock/{sku}/receipts/",
    "stock/{sku}/counts/",
    "plans/",
    "plans/?documents=false",
    "plans/?status=proposed",
    "plans/?status=proposed&documents=false",
    "plans/?material={material}&changed_since={today}",
    "setups/",
    "setups/?machine={machine}&status=scheduled&status=started",
    "setups/?machine={machine}&since={today}",
    "setups/?plan={plan}",
    "setups/?order={order}",
    "setups/?late=true",
    "setups/?lacks_stock=true",
    "setups/{setup}/runs/",
    "replans/?limit=30",  # the smaller ledger has no full page
    "jobs/",
    "webhooks/",
    "events/?after={position}",
    "events/?after={position}&type=parts.cut&type=run.reported",
    "events/?after={position}&type=plan.proposed",
    "events/?stream=order/{order}",
    "reports/balance/",
    "reports/balance/?since={last_month}&until={now}",
    "reports/balance/?plan={plan}",
    "reports/figures/",
    "reports/figures/?by=week&since={last_month}",
    "reports/load/?since={now}",
    "reports/late/",
    "reports/short/",
)


class Reads:
    def __init__(self, factory: Factory, chance: random.Random, now: datetime) -> None:
        def one_of(keys: Any) -> Callable[[], Any]:
            pool = list(keys)
            return lambda: chance.choice(pool)

        def key_of(rows: Any) -> Callable[[], Any]:
            return one_of(rows.order_by("pk").values_list("pk", flat=True))

        def ago(span: timedelta) -> str:
            return f"{now - span:%Y-%m-%dT%H:%M:%S}"

        end, age = events_written(), now - Order.objects.earliest("created_at").created_at
        self._values = {
            "order": key_of(Order.objects),
            "remnant": key_of(StockItem.objects),
            "setup": key_of(Setup.objects),
            "plan": key_of(Plan.objects.filter(alternative__isnull=False)),
            "proposal": key_of(Plan.objects.filter(status=Plan.Status.PROPOSED)),
            "replan": key_of(Replan.objects),
            "sku": one_of(factory.stock),
            "material": one_of(factory.materials),
            "machine": one_of(factory.machines),
            "position": lambda: chance.randrange(end),
            "today": now.date,
            "now": lambda: ago(timedelta()),
            "last_week": lambda: ago(min(age, timedelta(days=7))),
            "last_month": lambda: ago(timedelta(days=30, hours=11)),
            "any_time": lambda: ago(age * chance.random()),
        }

    def requests(self, route: str, count: int) -> list[LoadRequest]:
        names = [name for _, name, _, _ in Formatter().parse(route) if name]
        return [
            LoadRequest("GET", route.format(**{name: self._values[name]() for name in names})) for _ in range(count)
        ]
