"""Marks the defects of one piece of stock, which thereby gets a number of its own."""

from dataclasses import replace

from eventlog import records
from eventlog.errors import Conflict
from eventlog.fields import FreeText
from eventlog.inputs import REQUIRED, Fields, Shape
from eventlog.log import Log, Origin, writing
from eventlog.records import Body
from inventory.commands.pieces import DEFECTS, check_defects
from inventory.commands.stock import save_stock_item
from inventory.events import MarkedDefect, Portion, RemnantStocked, StockWithdrawn
from inventory.layers import draw, layers_for
from inventory.models import Material, StockItem
from inventory.money import money
from planning.commands.remnants import remnant_numbers
from planning.models import Policy

DEFECTIVE_PIECE = Shape(
    {
        "defects": replace(DEFECTS, default=REQUIRED),
        "lot": FreeText(default=None, label="Lot of the piece", help="By default the oldest on the shelf."),
    },
    name="DefectivePiece",
    example={"defects": [{"x": 1200, "length": 80}]},
)


def is_single_piece(item: StockItem) -> bool:
    """Whether its number already stands for one piece."""
    return item.remnant and item.shelf == 1


def mark_defects(origin: Origin, sku: str, body: Body) -> StockItem:
    """Returns the piece. A single remnant keeps its number; of any other stock, one piece on hand gets a new one.

    `defects` are all that the piece has, so an empty list clears those of a single remnant.
    """
    with writing(origin) as log:
        item = records.get(StockItem, sku)
        material = records.get(Material, item.material_id)
        fields = Fields(body, DEFECTIVE_PIECE, unit=material.unit)
        defects, lot = fields.get("defects"), fields.get("lot")
        check_defects(fields, defects, item.length, item.width)
        if defects == [] and not is_single_piece(item) and not item.defects:
            fields.fault("defects", "must not be empty")
        fields.check()
        if item.retired:
            raise Conflict("stock_retired", f"Stock {sku!r} is retired: save it again before marking its defects")
        if not item.on_hand:
            hint = ": cancel a setup that holds one first" if item.committed else ""
            raise Conflict("not_enough_stock", f"No piece of {sku!r} is on hand{hint}")
        if not is_single_piece(item):
            return _set_apart(log, item, material, defects, lot)
        same = {name: item.serializable_value(name) for name in ("material", "length", "width", "cost", "metadata")}
        save_stock_item(origin, sku, {**same, "defects": body["defects"]})
        return records.get(StockItem, sku)


def _set_apart(
    log: Log, item: StockItem, material: Material, defects: list[MarkedDefect], lot: str | None
) -> StockItem:
    """The piece keeps its lot and its value, so the books do not move. Plans are offered it as a remnant."""
    (taken,) = draw(layers_for(item.sku, 1, lot), 1)
    number, sku = next(remnant_numbers())
    if item.remnant:
        cost, full_price = item.cost, item.full_price
    else:
        cost, full_price = money(item.cost * Policy.current().remnant_price_share), item.cost
    piece = RemnantStocked(
        sku=sku,
        number=number,
        material=material.code,
        length=item.length,
        width=item.width,
        grain=material.grain,
        quantity=1,
        cost=cost,
        full_price=full_price,
        cut_from=item.sku,
        plan=None,
        setup=None,
        portions=[Portion(taken.lot, 1, taken.value)],
        defects=defects,
        sawn_edges=item.sawn_edges,
    )
    log.append(StockWithdrawn(item.sku, 1, f"set apart as {sku}, for its defects", [taken]), piece)
    return records.get(StockItem, sku)
