from collections.abc import Mapping
from dataclasses import replace

import msgspec

from eventlog import records
from eventlog.errors import Conflict
from eventlog.fields import Flag, Metadata, Money
from eventlog.inputs import Fields, Shape
from eventlog.log import Origin, writing
from eventlog.records import Body, Catalogue, Outcome
from inventory.commands.materials import STOCK_PIECE, read_piece
from inventory.commands.pieces import DEFECTS, SAWN_EDGES, check_defects, checked_edges
from inventory.events import MarkedDefect, StockItemRetired, StockItemSaved
from inventory.models import Material, StockItem

STOCK_ITEM = Shape(
    {
        **STOCK_PIECE,
        "cost": Money(label="Cost of one piece"),
        "buy_as_needed": Flag(label="It is bought as needed, so plans take it as unlimited"),
        "remnant": Flag(default=None, in_form=False, help="By default as it was, and false for a new item."),
        "defects": replace(DEFECTS, help=f"{DEFECTS.help} For remnants; by default as they were."),
        "sawn_edges": replace(
            SAWN_EDGES, in_form=False, help=f"{SAWN_EDGES.help} For remnants; by default as they were."
        ),
        "metadata": Metadata(),
    },
    name="StockItemInput",
    example={"material": "steel", "length": 6000, "cost": "58.40"},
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
    defects, edges = fields.get("defects"), fields.get("sawn_edges")
    if defects is None:
        defects = msgspec.convert(row.defects, list[MarkedDefect]) if row else []
    if edges is None:
        edges = row.sawn_edges if row and remnant else []
    for name, marks in (("defects", defects), ("sawn_edges", edges)):
        if marks and not remnant:
            fields.fault(name, "must be empty, since only a remnant has them")
    check_defects(fields, defects, length, width)
    edges = checked_edges(fields, edges, is_bar=width is None)
    item = StockItemSaved(
        sku, material, length, width, remnant=remnant, defects=defects, sawn_edges=edges, **fields.rest()
    )
    if item.remnant and item.buy_as_needed:
        fields.fault("buy_as_needed", "must be false: a remnant cannot be bought")
    return item


def _check_change(row: StockItem, event: StockItemSaved) -> None:
    if row.material_id != event.material and (row.awaited or row.movements.exists() or row.deliveries.exists()):
        raise Conflict("stock_in_use", f"Stock {row.sku!r} has a ledger as {row.material_id!r}: use another SKU")
    held = row.committed + row.awaited
    if held and (row.length, row.width) != (event.length, event.width):
        raise Conflict(
            "stock_in_use", f"The size of {row.sku!r} is fixed while approved plans hold {held} of its pieces"
        )
    if held and not records.same(row.defects, event.defects):
        raise Conflict(
            "stock_in_use", f"The defects of {row.sku!r} are fixed while approved plans hold it: cancel its setup first"
        )
