"""Stock that is not here yet: what is on order, and what plans wait for."""

from collections import defaultdict
from collections.abc import Collection, Iterable
from datetime import date, datetime
from typing import NamedTuple

from django.utils import timezone

from eventlog.rows import Select, load_all
from inventory.events import Wait
from inventory.models import Commitment, Delivery, StockItem


class Arrival(NamedTuple):
    """Pieces on order that no plan awaits. They count from the start of `day`."""

    delivery: str
    day: date
    quantity: int


def factory_day(moment: datetime | None = None) -> date:
    return timezone.localdate(moment or timezone.now(), timezone.get_default_timezone())


def open_deliveries(skus: Collection[str]) -> dict[str, list[Delivery]]:
    """By SKU, earliest first."""
    (found,) = load_all(Select(Delivery, skus, "item_id", "status = 'open'"))
    deliveries = defaultdict(list)
    for delivery in sorted(found.values(), key=lambda one: (one.expected, one.key)):
        deliveries[delivery.sku].append(delivery)
    return deliveries


def waiting_plans(skus: Collection[str]) -> dict[str, list[Commitment]]:
    """By SKU, in the order of the plans' numbers."""
    (found,) = load_all(Select(Commitment, skus, "item_id", "awaited > 0"))
    waiting = defaultdict(list)
    for commitment in sorted(found.values(), key=lambda one: one.plan):
        waiting[commitment.item_id].append(commitment)
    return waiting


def arrivals(items: Iterable[StockItem], today: date, freed: Iterable[Wait] = ()) -> dict[str, list[Arrival]]:
    """By SKU, earliest first: what a new plan may count on, if the plans that hold `freed` wait no longer.

    An overdue delivery does not count, and the first pieces to arrive go to those that are `missing`.
    """
    missing = {item.sku: item.missing for item in items if not item.remnant}
    given_back: dict[str | None, int] = defaultdict(int)
    for wait in freed:
        if wait.expected is not None:
            given_back[wait.delivery] += wait.quantity
    found = defaultdict(list)
    for sku, deliveries in open_deliveries(missing).items():
        for delivery in deliveries:
            if delivery.expected < today:
                continue
            free = delivery.outstanding - delivery.awaited + given_back[delivery.key]
            owed = min(free, missing[sku])
            missing[sku] -= owed
            if free > owed:
                found[sku].append(Arrival(delivery.key, delivery.expected, free - owed))
    return found


def in_turn(waits: Iterable[Wait], today: date) -> list[Wait]:
    """The order in which a plan's setups get their pieces: those that are on time first, by their day."""
    return sorted(waits, key=lambda wait: (wait.state(today) != "on_time", wait.expected or date.max))
