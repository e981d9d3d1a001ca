"""Simulates a month of a cabinet shop through the real commands, planned in several ways, and compares the outcome.

Every way gets the same orders. The shop is the demo's kitchen shop, with so few hours on its saw that it is full. Plans
are approved as soon as they are proposed, and each setup is reported when its slot ends.
"""

import argparse
import random
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from operator import attrgetter
from typing import Any
from unittest.mock import patch

from benchmarks.installation import throwaway_installation
from cutledger.startup import start_afresh

WORKING_DAYS = 22
FIRST_DAY = datetime(2030, 4, 1, 2, tzinfo=UTC)
SHIFT = {"days": ["mon", "tue", "wed", "thu", "fri"], "start": "07:00", "end": "08:00"}
DAYS_TO_DELIVER = (1, 2, 3, 5, 7, 7, 14, 14)


@dataclass(frozen=True)
class Way:
    name: str
    nightly: bool
    remnants: bool
    cheapest: bool = False


WAYS = {
    "single": Way("order by order", nightly=False, remnants=False),
    "single-remnants": Way("order by order, with remnants", nightly=False, remnants=True),
    "nightly": Way("nightly batch", nightly=True, remnants=False),
    "nightly-remnants": Way("nightly batch, with remnants", nightly=True, remnants=True),
    "cheapest": Way("the same, always the cheapest", nightly=True, remnants=True, cheapest=True),
}


def working_days(count: int) -> Iterator[datetime]:
    days = (FIRST_DAY + timedelta(days=offset) for offset in range(2 * count + 2))
    yield from [day for day in days if day.weekday() < 5][:count]


def orders_of_a_day(chance: random.Random, day: datetime, products: list[str]) -> dict[str, dict[str, Any]]:
    """Two to four orders, each of one to three kinds of cabinet. Every other one has a panel made to measure."""
    orders = {}
    for number in range(chance.randint(2, 4)):
        kinds = chance.sample(products, chance.randint(1, 3))
        lines: list[dict[str, Any]] = [{"product": product, "quantity": chance.randint(1, 3)} for product in kinds]
        if chance.random() < 0.5:
            panel = {"length": chance.randrange(500, 2200), "width": chance.randrange(150, 650)}
            lines.append({"material": "oak-19", "name": "panel", "quantity": 1, **panel})
        numbered = [{"id": str(index), **line} for index, line in enumerate(lines)]
        due = day.date() + timedelta(days=chance.choice(DAYS_TO_DELIVER))
        orders[f"{day:%m%d}-{number}"] = {"due": due, "lines": numbered}
    return orders


def simulate(way: Way, days: int, time_limit: float, seed: int) -> None:
    from cutledger.demo.shop import read_shop
    from eventlog.log import Origin
    from inventory import commands as inventory
    from optimizer import running
    from planning import commands as planning
    from planning.models import Plan, Setup
    from planning.proposals.staleness import stale_cause

    origin, shop, chance = Origin("benchmark"), read_shop("kitchen"), random.Random(seed)
    dropped = () if way.remnants else ("min_remnant_length", "min_remnant_width")
    materials = {code: {**body, **dict.fromkeys(dropped)} for code, body in shop["materials"].items()}

    def approve() -> None:
        running.run_waiting()
        # A replacement goes first, and makes the plan for the same open parts stale.
        for plan in sorted(
            Plan.objects.filter(status=Plan.Status.PROPOSED), key=lambda one: (not one.replaces, one.id)
        ):
            number = min(plan.alternatives.all(), key=attrgetter("cost")).number if way.cheapest else plan.alternative
            if not stale_cause(plan, alternative=number):
                planning.approve_plan(origin, plan.id, {"alternative": number})

    def cut_until(moment: datetime) -> None:
        while setup := Setup.objects.filter(status__in=Setup.PENDING, ends_at__lte=moment).order_by("ends_at").first():
            now.return_value = max(now.return_value, setup.ends_at)
            planning.complete_setup(origin, setup.id)

    with patch("django.utils.timezone.now", return_value=FIRST_DAY) as now:
        inventory.save_materials(origin, materials)
        inventory.save_stock_items(origin, shop["stock"])
        inventory.receive_many(origin, [{"sku": sku, "quantity": 10_000} for sku in shop["stock"]])
        planning.save_machines(origin, {code: {**body, "shifts": [SHIFT]} for code, body in shop["machines"].items()})
        planning.save_products(origin, shop["products"])
        planning.save_policy(origin, {"time_limit": time_limit})
        for day in working_days(days):
            cut_until(day)
            now.return_value = day
            for key, order in orders_of_a_day(chance, day, sorted(shop["products"])).items():
                planning.save_order(origin, key, order)
                if not way.nightly:
                    planning.request_plans(origin, {"orders": [key]})
                    approve()
            if way.nightly:
                planning.start_replan(origin)
                approve()
        cut_until(FIRST_DAY + timedelta(days=10 * days + 30))
    report(way)


def report(way: Way) -> None:
    """What counts is what the shop pays: new stock and setups. Remnants left at the end are shown, not credited."""
    from inventory.models import StockItem
    from planning.models import Order, Setup

    if Order.objects.exclude(status=Order.Status.DONE).exists():
        raise SystemExit(f"{way.name}: not every order was cut")
    days_late = [(order.finished_at.date() - order.due).days for order in Order.objects.all()]
    late = [days for days in days_late if days > 0]
    setups = list(Setup.objects.filter(status=Setup.Status.DONE).select_related("stock"))
    new = [setup for setup in setups if not setup.stock.remnant]
    stock_cost, setup_cost = sum(setup.piece_cost * setup.count for setup in new), sum(s.setup_cost for s in setups)
    left = sum(item.value * item.on_hand for item in StockItem.objects.filter(remnant=True))
    counts = f"{Order.objects.count():>6} {sum(setup.count for setup in new):>10} {len(setups):>6}"
    costs = f"{stock_cost:>9.0f} {setup_cost:>10.0f} {stock_cost + setup_cost:>7.0f}"
    print(f"{way.name:<30} {counts} {costs} {len(late):>11} {sum(late):>9} {left:>13.0f}", flush=True)


def main(argv: list[str] | None = None) -> int:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.cabinet_month", description=__doc__)
    parser.add_argument("--ways", nargs="+", choices=WAYS, default=list(WAYS))
    parser.add_argument("--days", type=int, default=WORKING_DAYS)
    parser.add_argument("--time-limit", type=float, default=0.25, help="solver seconds for each plan")
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args(argv)
    print(f"{'':<30} orders new sheets setups new stock setup cost   total late orders days late remnants left")
    with throwaway_installation():
        from optimizer import queue

        for way in options.ways:
            start_afresh()
            simulate(WAYS[way], options.days, options.time_limit, options.seed)
            queue.close()
    return 0


if __name__ == "__main__":
    raise SystemExit(main())
