from collections.abc import Iterator
from dataclasses import replace
from decimal import Decimal
from itertools import count

from eventlog import records
from eventlog.fields import Count, FreeText, Money
from eventlog.inputs import Fields, Shape
from eventlog.log import Log, Origin, writing
from eventlog.records import Body, Catalogue
from inventory.commands.materials import STOCK_PIECE, read_piece
from inventory.commands.pieces import DEFECTS, SAWN_EDGES, check_defects, checked_edges
from inventory.events import Portion, RemnantRepriced, RemnantStocked
from inventory.models import LIVE_STOCK, Material, StockItem, size_of
from inventory.money import money
from planning.models import Policy

REMNANT = Shape(
    {
        **STOCK_PIECE,
        "quantity": Count(default=1, label="Pieces"),
        "cost": Money(default=None, help="Without one, it is priced from the material's new stock."),
        "lot": FreeText(help="The heat or batch that it was cut from."),
        "sawn_edges": SAWN_EDGES,
        "defects": DEFECTS,
    },
    name="RemnantInput",
    example={"material": "steel", "length": 1450},
)


def remnant_numbers() -> Iterator[tuple[int, str]]:
    """The next numbers with their SKUs, passing over any SKU that the ERP has taken."""
    for number in count(records.next_number(StockItem, "number")):
        if not records.existing(StockItem, [sku := f"R-{number:06}"]):
            yield number, sku


def add_remnant(origin: Origin, body: Body) -> StockItem:
    """Numbers an offcut that is already on the shelf: `material`, `length`, `width`; optional `quantity` and `cost`.

    Without a `cost` it is priced from the material's cheapest new stock, like a remnant that a run leaves.
    """
    with writing(origin) as log:
        fields, materials = Fields(body, REMNANT), Catalogue(Material)
        material, length, width = read_piece(fields, materials)
        quantity, cost, lot = fields.get("quantity"), fields.get("cost"), fields.get("lot")
        defects = fields.get("defects") or []
        check_defects(fields, defects, length, width)
        edges = checked_edges(fields, fields.get("sawn_edges") or [], is_bar=width is None)
        fields.check()
        full_price: Decimal | None = None
        if cost is None:
            new_stock = StockItem.objects.filter(material=material, remnant=False, retired=False)
            if not new_stock:
                fields.fault("cost", f"is required, since {material!r} has no new stock to take a price from")
                fields.check()
            full_price = money(min(item.cost * size_of(length, width) / item.size for item in new_stock))
            cost = money(full_price * Policy.current().remnant_price_share)
        number, sku = next(remnant_numbers())
        grain = materials[material].grain
        remnant = RemnantStocked(
            sku, number, material, length, width, grain, quantity, cost, full_price, None, None, None
        )
        value = (cost if full_price is None else full_price) * quantity
        log.append(replace(remnant, portions=[Portion(lot, quantity, value)], defects=defects, sawn_edges=edges))
        return records.get(StockItem, sku)


def reprice_remnants(log: Log) -> None:
    """Also before planning, since a stock take or an undone run can bring back a remnant that missed a change."""
    share = Policy.current().remnant_price_share
    held = StockItem.objects.filter(LIVE_STOCK, full_price__isnull=False).order_by("pk")
    prices = ((sku, cost, money(full * share)) for sku, cost, full in held.values_list("pk", "cost", "full_price"))
    log.append(*(RemnantRepriced(sku, due) for sku, cost, due in prices if cost != due))
