"""The setups and orders that a late, short or cancelled delivery lets down."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date, datetime

from eventlog import rows
from inventory.supply import factory_day
from planning.models import Allocation, Order, Setup
from planning.supply.waiting import waiting_setups

FAILED = ("late", "short", "cancelled")

_ANY_LACKING = """
    SELECT EXISTS (SELECT FROM inventory_stockitem WHERE missing > 0)
        OR EXISTS (SELECT FROM inventory_commitment WHERE awaited > 0)
"""


@dataclass(frozen=True)
class DeliveryTrouble:
    """So many pieces of a delivery are `late`, `short` or `cancelled`, and these setups and orders counted on them."""

    delivery: str
    sku: str
    state: str
    expected: date | None
    quantity: int
    setups: list[int]
    orders: list[str]


def delivery_trouble(now: datetime | None = None) -> list[DeliveryTrouble]:
    today = factory_day(now)
    pieces: dict[tuple[str, str, date | None], dict[int, int]] = defaultdict(lambda: defaultdict(int))
    for setup, own in waiting_setups(now=now).items():
        for wait in own.waits:
            if wait.delivery is not None and (state := wait.state(today)) in FAILED:
                pieces[wait.delivery, state, wait.expected][setup] += wait.quantity
    if not pieces:
        return []
    concerned = {setup for setups in pieces.values() for setup in setups}
    skus = dict(Setup._base_manager.filter(pk__in=concerned).values_list("pk", "stock"))
    served = defaultdict(set)
    for setup, order in Allocation.objects.filter(setup__in=concerned, planned__gt=0).values_list("setup", "order"):
        served[setup].add(order)
    troubles = []
    for (delivery, state, expected), setups in pieces.items():
        orders = sorted({order for setup in setups for order in served[setup]})
        sku, quantity = skus[min(setups)], sum(setups.values())
        troubles.append(DeliveryTrouble(delivery, sku, state, expected, quantity, sorted(setups), orders))
    return sorted(troubles, key=lambda one: (one.delivery, one.state))


def let_down_setups(now: datetime) -> set[int]:
    """Those that wait for a delivery which has no day any more: it is overdue, short or cancelled."""
    today = factory_day(now)
    return {
        setup
        for setup, own in waiting_setups(now=now).items()
        if any(wait.delivery is not None and (wait.expected is None or wait.expected < today) for wait in own.waits)
    }


def orders_lacking_stock(orders: Iterable[Order]) -> set[str]:
    """Those with a part in a setup that is flagged `lacks_stock`. Where no stock is lacking, this is quickly known."""
    planned = [order.key for order in orders if order.parts_uncut > order.parts_open]
    if not planned or not rows.fetch(_ANY_LACKING)[0][0]:
        return set()
    shares = Allocation.objects.filter(planned__gt=0, order__in=planned)
    lacking = Setup.objects.filter(pk__in=shares.values("setup"), lacks_stock=True).values_list("pk", flat=True)
    return set(shares.filter(setup__in=list(lacking)).values_list("order", flat=True))
