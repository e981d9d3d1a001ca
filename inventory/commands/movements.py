"""What people book on a shelf: receipts, stock takes, scrap and withdrawals."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from eventlog import records
from eventlog.errors import Conflict, Fault, Invalid
from eventlog.fields import Count, FreeText, Key, Money
from eventlog.inputs import Fields, Shape, read_body
from eventlog.log import Log, Origin, writing
from eventlog.records import Body
from inventory.commands.waits import settle
from inventory.events import StockCounted, StockReceived, StockScrapped, StockWithdrawn
from inventory.layers import draw, layers_for, oldest_layers
from inventory.models import Delivery, StockItem

RECEIPT = Shape(
    {
        "quantity": Count(label="Pieces received"),
        "reference": FreeText(help="Such as the number of the delivery note."),
        "lot": FreeText(default=None, help="The heat or batch number. By default the reference."),
        "unit_cost": Money(
            default=None, label="Cost of one piece", help="By default that of the delivery, or else of the item."
        ),
        "delivery": Key(default=None, help="The delivery on order that these pieces belong to."),
    },
    name="Receipt",
    example={"quantity": 40, "reference": "DN-7731", "lot": "H-55102", "unit_cost": "61.20"},
)
RECEIPT_WITH_SKU = Shape({"sku": Key(), **RECEIPT.fields})
STOCK_TAKE = Shape(
    {
        "counted": Count(least=0, label="Pieces on the shelf", help="Count the committed ones too."),
        "reason": FreeText(),
    },
    name="Count",
    example={"counted": 38, "reason": "year end"},
)
SCRAP = Shape(
    {"quantity": Count(label="Pieces to scrap"), "reason": FreeText()},
    name="Scrap",
    example={"quantity": 1, "reason": "bent"},
)
WITHDRAWAL = Shape(
    {
        "quantity": Count(label="Pieces that leave"),
        "lot": FreeText(default=None, help="By default the oldest."),
        "reason": FreeText(help="Such as a sale, or a return to the supplier."),
    },
    name="Withdrawal",
    example={"quantity": 2, "reason": "sold uncut"},
)


def receive_stock(origin: Origin, sku: str, body: Body) -> None:
    with writing(origin) as log:
        item = records.get(StockItem, sku)
        receipt = StockReceived(sku, **read_body(body, RECEIPT))
        if not item.receivable and receipt.delivery is None:
            raise Conflict("stock_retired", f"Stock {sku!r} is retired: save it again before receiving more")
        deliveries = records.existing(Delivery, [receipt.delivery])
        if cause := _delivery_fault(receipt, deliveries):
            raise Invalid([Fault(("delivery",), cause)])
        _receive(log, [receipt], {sku: item}, deliveries)


def receive_many(origin: Origin, receipts: Sequence[Body]) -> None:
    """All or nothing. Each receipt has its `sku`; paths start at its index."""
    faults: list[Fault] = []
    events = []
    for index, body in enumerate(receipts):
        fields = Fields(body, RECEIPT_WITH_SKU, (index,), faults)
        events.append(StockReceived(**fields.rest()))
        fields.finish()
    with writing(origin) as log:
        items = records.existing(StockItem, {event.sku for event in events})
        deliveries = records.existing(Delivery, {event.delivery for event in events})
        for index, event in enumerate(events):
            if event.sku is None:
                continue
            if event.sku not in items or not (items[event.sku].receivable or event.delivery):
                faults.append(Fault((index, "sku"), f"stock {event.sku!r} does not exist or is retired"))
            elif cause := _delivery_fault(event, deliveries):
                faults.append(Fault((index, "delivery"), cause))
        if faults:
            raise Invalid(faults)
        _receive(log, events, items, deliveries)


def _delivery_fault(receipt: StockReceived, deliveries: Mapping[str, Delivery]) -> str | None:
    """More pieces than were ordered are no fault: they are on the shelf."""
    if receipt.delivery is None:
        return None
    delivery = deliveries.get(receipt.delivery)
    if delivery is None:
        return f"there is no delivery {receipt.delivery!r}"
    if delivery.sku != receipt.sku:
        return f"delivery {delivery.key!r} is of stock {delivery.sku!r}"
    if delivery.retired:
        return f"delivery {delivery.key!r} is cancelled: save it again, or book the receipt without it"
    return None


def _receive(
    log: Log, receipts: Sequence[StockReceived], items: Mapping[str, StockItem], deliveries: Mapping[str, Delivery]
) -> None:
    """The defaults are filled in, so that a reader of the log need not work them out."""
    events = []
    for receipt in receipts:
        unit_cost = receipt.unit_cost
        if unit_cost is None and receipt.delivery is not None:
            unit_cost = deliveries[receipt.delivery].unit_cost
        if unit_cost is None:
            unit_cost = items[receipt.sku].value
        lot = receipt.reference if receipt.lot is None else receipt.lot
        events.append(replace(receipt, unit_cost=unit_cost, lot=lot))
    log.append(*events)
    settle(log, [sku for sku, item in items.items() if item.awaited], received=deliveries)


def count_stock(origin: Origin, sku: str, body: Body) -> None:
    """A stock take counts the shelf, which holds the committed pieces too."""
    with writing(origin) as log:
        item = records.get(StockItem, sku)
        _count(log, {sku: item}, {sku: read_body(body, STOCK_TAKE)})


def count_many(origin: Origin, counts: Mapping[str, Body]) -> None:
    """Stock takes by SKU, all or nothing; paths start at the SKU."""
    with writing(origin) as log:
        items = records.existing(StockItem, counts)
        if unknown := [sku for sku in counts if sku not in items]:
            raise Invalid(Fault((sku,), "there is no such stock item") for sku in unknown)
        _count(log, items, {sku: fields.rest() for sku, fields in records.each_body(counts, STOCK_TAKE)})


def _count(log: Log, items: Mapping[str, StockItem], counts: Mapping[str, Body]) -> None:
    differences = {sku: count["counted"] - items[sku].shelf for sku, count in counts.items()}
    losses = {sku: -difference for sku, difference in differences.items() if difference < 0}
    layers = oldest_layers(losses)
    log.append(
        *(
            StockCounted(sku, difference=differences[sku], draws=draw(layers[sku], losses.get(sku, 0)), **count)
            for sku, count in counts.items()
        )
    )
    settle(log, [sku for sku, item in items.items() if item.awaited])


def scrap_stock(origin: Origin, sku: str, body: Body) -> None:
    with writing(origin) as log:
        item = records.get(StockItem, sku)
        scrap = StockScrapped(sku, **read_body(body, SCRAP))
        if scrap.quantity > item.on_hand:
            hint = f"; book a loss among the {item.committed} committed with a stock take" if item.committed else ""
            raise Conflict(
                "not_enough_stock", f"Cannot scrap {scrap.quantity} of {sku!r}: {item.on_hand} on hand{hint}"
            )
        log.append(replace(scrap, draws=draw(layers_for(sku, scrap.quantity), scrap.quantity)))


def withdraw_stock(origin: Origin, sku: str, body: Body) -> None:
    """The pieces are gone, so it may take committed ones, as a stock take does."""
    with writing(origin) as log:
        item, asked = records.get(StockItem, sku), read_body(body, WITHDRAWAL)
        pieces = asked["quantity"]
        if pieces > item.shelf:
            raise Conflict("not_enough_stock", f"Cannot withdraw {pieces} of {sku!r}: {item.shelf} on the shelf")
        log.append(StockWithdrawn(sku, pieces, asked["reason"], draw(layers_for(sku, pieces, asked["lot"]), pieces)))
