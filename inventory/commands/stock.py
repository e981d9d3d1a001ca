from collections.abc import Mapping, Sequence

from eventlog import records
from eventlog.errors import Conflict, Fault, Invalid
from eventlog.fields import Count, Flag, FreeText, Key, Metadata, Money
from eventlog.inputs import Fields, Shape, read_body
from eventlog.log import Origin, writing
from eventlog.records import Body, Catalogue, Outcome
from inventory.commands.materials import STOCK_PIECE, read_piece
from inventory.events import StockCounted, StockItemRetired, StockItemSaved, StockReceived, StockScrapped
from inventory.models import Material, StockItem

STOCK_ITEM = Shape(
    {
        **STOCK_PIECE,
        "cost": Money(label="Cost of one piece"),
        "remnant": Flag(default=None, in_form=False, help="By default as it was, and false for a new item."),
        "metadata": Metadata(),
    },
    name="StockItemInput",
    example={"material": "steel", "length": 6000, "cost": "58.40"},
)
RECEIPT = Shape(
    {"quantity": Count(label="Pieces received"), "reference": FreeText(help="A delivery note or heat number.")},
    name="Receipt",
    example={"quantity": 40, "reference": "DN-7731"},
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


def save_stock_items(origin: Origin, bodies: Mapping[str, Body]) -> dict[str, Outcome]:
    with writing(origin) as log:
        materials = Catalogue(Material)
        rows = records.existing(StockItem, bodies)
        readers = records.each_body(bodies, STOCK_ITEM)
        events = {sku: _read_item(sku, fields, materials, rows.get(sku)) for sku, fields in readers}
        for sku, row in rows.items():
            _check_change(row, events[sku])
        return records.save_changed(log, rows, events)


def save_stock_item(origin: Origin, sku: str, body: Body) -> Outcome:
    return records.save_one(save_stock_items, origin, sku, body)


def retire_stock_item(origin: Origin, sku: str) -> None:
    records.retire(origin, StockItem, sku, StockItemRetired(sku))


def _read_item(sku: str, fields: Fields, materials: Catalogue[Material], row: StockItem | None) -> StockItemSaved:
    material, length, width = read_piece(fields, materials, lambda code: row is not None and row.material_id == code)
    remnant = fields.get("remnant", default=row is not None and row.remnant)
    return StockItemSaved(sku, material, length, width, remnant=remnant, **fields.rest())


def _check_change(row: StockItem, event: StockItemSaved) -> None:
    if row.material_id != event.material and row.movements.exists():
        raise Conflict("stock_in_use", f"Stock {row.sku!r} has a ledger as {row.material_id!r}: use another SKU")
    if row.committed and (row.length, row.width) != (event.length, event.width):
        raise Conflict(
            "stock_in_use", f"The size of {row.sku!r} is fixed while approved plans hold {row.committed} of its pieces"
        )


def receive_stock(origin: Origin, sku: str, body: Body) -> None:
    with writing(origin) as log:
        item = records.get(StockItem, sku)
        receipt = StockReceived(sku, **read_body(body, RECEIPT))
        if not item.receivable:
            raise Conflict("stock_retired", f"Stock {sku!r} is retired: save it again before receiving more")
        log.append(receipt)


def receive_many(origin: Origin, receipts: Sequence[Body]) -> None:
    """All or nothing. Each receipt has `sku`, `quantity` and an optional `reference`; paths start at its index."""
    faults: list[Fault] = []
    events = []
    for index, body in enumerate(receipts):
        fields = Fields(body, RECEIPT_WITH_SKU, (index,), faults)
        events.append(StockReceived(**fields.rest()))
        fields.finish()
    with writing(origin) as log:
        items = records.existing(StockItem, {event.sku for event in events})
        for index, event in enumerate(events):
            if event.sku is not None and (event.sku not in items or not items[event.sku].receivable):
                faults.append(Fault((index, "sku"), f"stock {event.sku!r} does not exist or is retired"))
        if faults:
            raise Invalid(faults)
        log.append(*events)


def count_stock(origin: Origin, sku: str, body: Body) -> None:
    """A stock take counts the shelf, which holds the committed pieces too."""
    with writing(origin) as log:
        item, fields = records.get(StockItem, sku), Fields(body, STOCK_TAKE)
        count = _read_count(item, fields)
        fields.check()
        log.append(count)


def count_many(origin: Origin, counts: Mapping[str, Body]) -> None:
    """Stock takes by SKU, all or nothing; paths start at the SKU."""
    with writing(origin) as log:
        items = records.existing(StockItem, counts)
        if unknown := [sku for sku in counts if sku not in items]:
            raise Invalid(Fault((sku,), "there is no such stock item") for sku in unknown)
        log.append(*[_read_count(items[sku], fields) for sku, fields in records.each_body(counts, STOCK_TAKE)])


def _read_count(item: StockItem, fields: Fields) -> StockCounted:
    counted = fields.get("counted") or 0
    return StockCounted(item.sku, counted, counted - item.shelf, **fields.rest())


def scrap_stock(origin: Origin, sku: str, body: Body) -> None:
    with writing(origin) as log:
        item = records.get(StockItem, sku)
        scrap = StockScrapped(sku, **read_body(body, SCRAP))
        if scrap.quantity > item.on_hand:
            hint = f"; book a loss among the {item.committed} committed with a stock take" if item.committed else ""
            raise Conflict(
                "not_enough_stock", f"Cannot scrap {scrap.quantity} of {sku!r}: {item.on_hand} on hand{hint}"
            )
        log.append(scrap)
