"""Stock on order."""

from collections.abc import Mapping

from eventlog import records
from eventlog.errors import Conflict
from eventlog.fields import Count, Day, Key, Metadata, Money
from eventlog.inputs import Fields, Shape
from eventlog.log import Origin, writing
from eventlog.records import Body, Catalogue, Outcome
from inventory.commands.waits import settle
from inventory.events import DeliveryCancelled, DeliverySaved
from inventory.models import Delivery, StockItem

DELIVERY = Shape(
    {
        "sku": Key(label="Stock"),
        "quantity": Count(least=0, label="Pieces ordered", help="In all, with any that are already received."),
        "expected": Day(label="Expected on", help="Plans count on it from the start of that day."),
        "unit_cost": Money(default=None, label="Cost of one piece", help="By default the item's cost when it arrives."),
        "metadata": Metadata(),
    },
    name="DeliveryInput",
    example={"sku": "steel-6000", "quantity": 40, "expected": "2030-01-17", "unit_cost": "61.20"},
)


def save_deliveries(origin: Origin, bodies: Mapping[str, Body]) -> dict[str, Outcome]:
    with writing(origin) as log:
        items, rows = Catalogue(StockItem), records.existing(Delivery, bodies)
        items.expect(body.get("sku") for body in bodies.values() if isinstance(body, Mapping))
        readers = records.each_body(bodies, DELIVERY)
        events = {key: _read_delivery(key, fields, items, rows.get(key)) for key, fields in readers}
        for key, row in rows.items():
            if row.received and row.sku != events[key].sku:
                raise Conflict(
                    "delivery_begun", f"Delivery {key!r} has brought {row.received} of {row.sku!r}: use another key"
                )
        outcomes = records.save_changed(log, rows, events)
        settle(log, {event.sku for event in events.values()} | {row.sku for row in rows.values()})
        return outcomes


def save_delivery(origin: Origin, key: str, body: Body) -> Outcome:
    return records.save_one(save_deliveries, origin, key, body)


def cancel_delivery(origin: Origin, key: str, body: Body | None = None) -> None:
    """What is received stays. Plans that awaited the rest turn to another delivery, or lack their stock."""
    with writing(origin) as log:
        delivery, reason = records.get(Delivery, key), records.read_reason(body)
        if delivery.status == Delivery.Status.RECEIVED:
            raise Conflict("wrong_status", f"Delivery {key!r} is received in full, so it cannot be cancelled")
        if delivery.status == Delivery.Status.OPEN:
            log.append(DeliveryCancelled(key, reason))
            settle(log, [delivery.sku])


def _read_delivery(key: str, fields: Fields, items: Catalogue[StockItem], row: Delivery | None) -> DeliverySaved:
    delivery = DeliverySaved(key, **fields.rest())
    if delivery.sku is not None:
        item = items.get(delivery.sku)
        if item is None:
            fields.fault("sku", f"there is no stock item {delivery.sku!r}")
        elif item.remnant:
            fields.fault("sku", f"stock {item.sku!r} is a remnant, which cannot be ordered")
        elif not item.receivable and (row is None or row.sku != item.sku):
            fields.fault("sku", f"stock {item.sku!r} is retired")
    return delivery
