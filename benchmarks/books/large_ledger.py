"""The upgrade of a large ledger of release 1.0.0, and the reports on it afterwards."""

import logging
import random
import resource
import time
from collections.abc import Callable
from datetime import timedelta
from statistics import median, quantiles
from urllib.parse import quote

from django.db.models import Max, Min
from django.test import Client
from django.utils.http import urlencode

from api.models import Token
from benchmarks.load import growth, ledgers
from cutledger import upgrading
from cutledger.embedded import DATABASE
from eventlog import replay
from inventory.models import LIVE_STOCK, Consumption, StockItem, ValueMark
from planning.models import Allocation

UPGRADED = "upgraded"
REQUESTS = 60


def upgrade() -> None:
    """The ledger itself stays as it is, so this can be repeated."""
    ledgers.use("postgres")
    ledgers.ask(f"DROP DATABASE IF EXISTS {UPGRADED}")
    ledgers.ask(f"CREATE DATABASE {UPGRADED} TEMPLATE {DATABASE} STRATEGY FILE_COPY")
    ledgers.use(UPGRADED)
    replay.logger.setLevel(logging.INFO)
    began = time.perf_counter()
    upgrading.migrate()
    seconds, megabytes = time.perf_counter() - began, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    print(f"Upgraded {replay.events_written():,} events in {seconds:.0f} s, with at most {megabytes:.0f} MB")


def verify() -> None:
    ledgers.use(UPGRADED)
    replay.logger.setLevel(logging.INFO)
    print("\n".join(replay.verify()) or "The upgraded tables are those of a replay")


def reports() -> None:
    """One client, through the whole of Django but no socket. Periods and keys are drawn from the whole history."""
    ledgers.use(UPGRADED)
    upgrading.migrate()
    chance = random.Random(1)
    first, last = ValueMark.objects.aggregate(Min("created_at"), Max("created_at")).values()
    # A young ledger has orders with cut parts, but perhaps none that is finished.
    orders = sorted(set(Allocation.objects.filter(cut__gt=0).values_list("order", flat=True)))
    lots = sorted({lot for own in Consumption.objects.values_list("lots", flat=True) for lot in own if lot})
    skus = list(StockItem.objects.filter(LIVE_STOCK, remnant=False).values_list("pk", flat=True))

    def period() -> str:
        ends = sorted(first + timedelta(seconds=chance.uniform(0, (last - first).total_seconds())) for _ in range(2))
        return urlencode({"since": ends[0].isoformat(), "until": ends[1].isoformat()})

    routes: dict[str, Callable[[], str]] = {
        "reports/stock-value/?": period,
        "reports/balance/?": period,
        "reports/figures/?": period,
        "reports/trace/?order=": lambda: quote(chance.choice(orders)),
        "reports/trace/?lot=": lambda: quote(chance.choice(lots)),
        "reports/to-buy/": str,
        "stock/": lambda: f"{quote(chance.choice(skus))}/lots/",
    }
    for route, keys in (("reports/trace/?order=", orders), ("reports/trace/?lot=", lots)):
        if not keys:
            print(f"{route:26} not measured: this ledger has cut nothing to look up")
            del routes[route]
    client = Client(headers={"Host": "localhost", "Authorization": f"Bearer {Token.issue('benchmark', 'viewer')}"})
    with growth.simulation():
        for route, rest in routes.items():
            times, rows = [], 0
            for _ in range(REQUESTS):
                address, began = f"/api/v1/{route}{rest()}", time.perf_counter()
                response = client.get(address, REQUEST_URI=address.partition("?")[0])
                times.append((time.perf_counter() - began) * 1000)
                rows += len(response.json()["results"])
            name, slow = route.replace("stock/", "stock/{sku}/lots/"), quantiles(times, n=20)[-1]
            print(f"{name:26} median {median(times):5.1f} ms, 95% {slow:5.1f} ms, {rows / REQUESTS:.0f} rows")
