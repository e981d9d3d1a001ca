"""Stock that is not here yet: what is on order, and what plans wait for."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable
from dataclasses import replace
from datetime import date, datetime
from typing import NamedTuple

from django.utils import timezone

from eventlog.rows import Select, load_all
from inventory.events import Wait
from inventory.models import Commitment, Delivery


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


def arrivals(
    deliveries: Iterable[Delivery], missing: int, today: date, freed: Iterable[Wait] = ()
) -> tuple[list[Arrival], int]:
    """What a new plan may count on from one item's deliveries, if nobody awaits the `freed` pieces any more.

    An overdue delivery does not count. The first pieces go to those that are `missing`; the number is those left.
    """
    given_back: Counter[str | None] = Counter()
    for wait in freed:
        if wait.expected is not None:
            given_back[wait.delivery] += wait.quantity
    found = []
    for delivery in deliveries:
        if delivery.expected >= today:
            free = delivery.outstanding - delivery.awaited + given_back[delivery.key]
            if free > missing:
                found.append(Arrival(delivery.key, delivery.expected, free - missing))
            missing = max(0, missing - free)
    return found, missing


def waits_for(pieces: int, coming: Iterable[Arrival]) -> list[Wait]:
    """From the first arrivals, and what they do not bring from a purchase."""
    waits = []
    for arrival in coming:
        if taken := min(pieces, arrival.quantity):
            waits.append(Wait(taken, arrival.delivery, arrival.day, arrival.day))
            pieces -= taken
    return [*waits, Wait(pieces)] if pieces else waits


def in_turn(waits: Iterable[Wait], today: date) -> list[Wait]:
    """The order in which a plan's setups get their pieces: those that are on time first, by their day."""
    return sorted(waits, key=lambda wait: (wait.state(today) != "on_time", wait.expected or date.max))


def split_off(commitment: Commitment, pieces: int, today: date) -> tuple[list[Wait], list[Wait]]:
    """The plan's waits without their last pieces, and those pieces."""
    staying = commitment.awaited - pieces
    kept, rest = [], []
    for wait in in_turn(commitment.wait_records, today):
        stays = max(0, min(staying, wait.quantity))
        staying -= stays
        kept.append(replace(wait, quantity=stays))
        rest.append(replace(wait, quantity=wait.quantity - stays))
    return merged(kept), merged(rest)


def merged(waits: Iterable[Wait]) -> list[Wait]:
    pieces: Counter[Wait] = Counter()
    for wait in waits:
        pieces[replace(wait, quantity=0)] += wait.quantity
    return [replace(wait, quantity=quantity) for wait, quantity in pieces.items() if quantity]
