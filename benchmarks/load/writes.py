"""What an ERP and a shop floor write, and the large approvals and imports."""

import itertools
import random
from collections.abc import Callable
from datetime import datetime, timedelta

from benchmarks.load import growth
from benchmarks.load.clients import LoadRequest
from benchmarks.load.factory import BARS, SHEETS, Factory
from optimizer import running
from planning import commands
from planning.models import Order, Plan
from planning.schedule import slots

# Each kind's share of the mix.
MIX = {"new order": 45, "receipt": 30, "changed order": 8, "cancelled order": 2, "stock take": 5, "run": 10}
LINES_PER_IMPORTED_ORDER = 4


def plan_ahead(now: datetime) -> None:
    """Lengthens the queues past their frozen part, and leaves a day's proposals waiting."""
    with growth.simulation():
        commands.request_plans(growth.ORIGIN, {"due_before": now.date() + timedelta(days=growth.HORIZON_DAYS + 4)})
        growth.approve_proposals()
        commands.request_plans(growth.ORIGIN, {"due_before": now.date() + timedelta(days=growth.HORIZON_DAYS + 5)})
        running.run_waiting()


class Writes:
    def __init__(self, factory: Factory, chance: random.Random, now: datetime) -> None:
        self._factory, self._chance, self._today = factory, chance, now.date()
        self._numbers = itertools.count(1)
        self._orders = list(
            Order.objects.filter(status__in=Order.UNFINISHED).order_by("pk").values_list("pk", flat=True)
        )
        chance.shuffle(self._orders)
        queue = slots.pending_setups().order_by("-starts_at", "pk")
        self._pieces = [setup.id for setup in queue for _ in range(setup.count_left)]
        self._kinds: dict[str, Callable[[], LoadRequest]] = {
            "new order": lambda: self._order(f"SO-NEW-{next(self._numbers)}"),
            "changed order": lambda: self._order(self._orders.pop()),
            "cancelled order": lambda: LoadRequest.json("POST", f"orders/{self._orders.pop()}/cancel/"),
            "receipt": lambda: self._booking("receipts", quantity=5, reference=f"DN-{next(self._numbers)}"),
            "stock take": lambda: self._booking("counts", counted=2 * growth.STOCK_LEVEL + chance.randrange(100)),
            "run": lambda: LoadRequest.json("POST", f"setups/{self._pieces.pop()}/complete/", {"count": 1}),
        }

    def requests(self, kind: str | None, count: int) -> list[LoadRequest]:
        """Of one kind, or else of the mix."""
        kinds = [kind] * count if kind else self._chance.choices(list(MIX), list(MIX.values()), k=count)
        try:
            return [self._kinds[one]() for one in kinds]
        except IndexError:
            raise SystemExit("The backlog is too small for so many writes: lower --requests.") from None

    def _order(self, key: str) -> LoadRequest:
        return LoadRequest.json("PUT", f"orders/{key}/", self._factory.order(self._chance, self._today))

    def _booking(self, route: str, **body: object) -> LoadRequest:
        return LoadRequest.json("POST", f"stock/{self._chance.choice(list(self._factory.stock))}/{route}/", body)

    def large_proposal(self, patterns: int) -> int:
        """Each order has a panel of its own size that takes over half a sheet, and so makes a pattern; and shelves."""
        material, batch = SHEETS[0], next(self._numbers)
        orders = {
            f"SO-LARGE-{batch}-{number}": {
                "due": self._today + timedelta(days=self._chance.randint(5, 14)),
                "lines": [
                    {"id": "1", "quantity": 1, "material": material, "length": 1500 + number, "width": 1450},
                    {"id": "2", "quantity": 2, **self._chance.choice(self._factory.sizes[material])},
                ],
            }
            for number in range(patterns)
        }
        with growth.simulation():
            commands.save_orders(growth.ORIGIN, orders)
            (asked,) = commands.request_plans(growth.ORIGIN, {"orders": list(orders)})
            running.run_waiting()
        offer = Plan.objects.get(pk=asked.id).chosen
        if offer is None or offer.patterns < patterns:
            raise RuntimeError(f"Plan {asked.id} has fewer than {patterns} patterns")
        return asked.id

    def order_import(self, rows: int) -> LoadRequest:
        batch, due, lines = next(self._numbers), self._today + timedelta(days=10), []
        for row in range(rows):
            size = self._chance.choice(self._factory.sizes[self._chance.choice([*BARS, *SHEETS])])
            order = f"SO-FILE-{batch}-{row // LINES_PER_IMPORTED_ORDER}"
            lines.append(f"{order},{due},part {row},{size['material']},{size['length']},{size.get('width', '')},2")
        return LoadRequest.upload("imports/orders/", ["Order,Due date,Name,Material,Length,Width,Quantity", *lines])

    def stock_import(self, rows: int) -> LoadRequest:
        """Each row is a new item and its delivery."""
        batch = next(self._numbers)
        lines = [f"BAR-{batch}-{row},{BARS[1]},{3000 + row % 3000},19.5,4,DN-{batch}-{row}" for row in range(rows)]
        return LoadRequest.upload("imports/stock/", ["SKU,Material,Length,Price,Quantity,Heat number", *lines])
