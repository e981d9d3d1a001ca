"""Deliveries, and the plans that wait for them."""

from typing import Any

from eventlog import exactjson
from eventlog.tables import Tables, projects
from inventory import events
from inventory.models import Commitment, Delivery, StockItem


def commitment_of(tables: Tables, item: StockItem, plan: int) -> Commitment:
    key = Commitment.key(plan, item.sku)
    if tables.find(Commitment, key) is None:
        return tables.add(Commitment, key, plan=plan, item_id=item.sku, piece_value=item.value)
    return tables.edit(Commitment, key)


def update_status(delivery: Delivery) -> None:
    delivery.status = Delivery.Status.OPEN if delivery.received < delivery.quantity else Delivery.Status.RECEIVED


def _delivery(event: Any) -> list[tuple[Any, str]]:
    return [(Delivery, event.key)]


@projects(events.DeliverySaved, reads=_delivery)
def delivery_saved(event: events.DeliverySaved, tables: Tables) -> None:
    delivery = tables.put(
        Delivery,
        event.key,
        item_id=event.sku,
        quantity=event.quantity,
        expected=event.expected,
        unit_cost=event.unit_cost,
        metadata=event.metadata,
    )
    update_status(delivery)
    if not event.quantity and not delivery.received:
        delivery.status = Delivery.Status.CANCELLED


@projects(events.DeliveryCancelled, reads=_delivery)
def delivery_cancelled(event: events.DeliveryCancelled, tables: Tables) -> None:
    tables.edit(Delivery, event.key, status=Delivery.Status.CANCELLED)


def _item_and_commitment(event: events.StockAwaited) -> list[tuple[Any, str]]:
    return [(StockItem, event.sku), (Commitment, Commitment.key(event.plan, event.sku))]


@projects(events.StockAwaited, reads=_item_and_commitment)
def awaited(event: events.StockAwaited, tables: Tables) -> None:
    item = tables.edit(StockItem, event.sku)
    commitment = commitment_of(tables, item, event.plan)
    for sign, waits in ((1, event.waits), (-1, commitment.wait_records)):
        for wait in waits:
            if wait.expected is not None:
                tables.edit(Delivery, wait.delivery).awaited += sign * wait.quantity
    item.awaited += event.quantity - commitment.awaited
    commitment.awaited, commitment.waits = event.quantity, exactjson.plain(event.waits)
