"""In: the file's materials, stock items and products, with Tryton's prices."""

from collections.abc import Callable
from decimal import Decimal
from functools import partial

import msgspec

from .mapping import Body, SetupError, TrytonServer
from .rpc import Record, Tryton
from .sides import RawMaterial, Sides, UnmappableError, Warehouse

MONEY_STEP = Decimal("1e-9")  # the most that Cutledger stores

_WAREHOUSE_FIELDS = ["storage_location", "production_picking_location", "production_location"]


def find_warehouse(tryton: Tryton, server: TrytonServer) -> Warehouse:
    if not (company := tryton.company):
        raise SetupError(f"The Tryton user {server.user} works for no company. Give the user one")
    if not tryton.ask("stock.location", "fields_get", ["production_location"], 0):
        raise SetupError("Tryton's module production is not activated")
    named = [["type", "=", "warehouse"], ["code", "=", server.warehouse]]
    found = list(tryton.find("stock.location", named, _WAREHOUSE_FIELDS))
    if len(found) != 1:
        raise SetupError(f"Tryton has {len(found)} warehouses with the code {server.warehouse!r}, and must have one")
    (warehouse,) = found
    inside = [["parent", "child_of", [warehouse["id"]]], ["type", "=", "storage"]]
    return Warehouse(
        id=warehouse["id"],
        company=company,
        currency=tryton.ask("company.company", "read", [company], ["currency"])[0]["currency"],
        locations=frozenset(tryton.ask("stock.location", "search", inside, 0, None, None)),
        picking=warehouse["production_picking_location"] or warehouse["storage_location"],
        production=warehouse["production_location"],
        has_lots=bool(tryton.ask("stock.move", "fields_get", ["lot"], 0)),
    )


def send_catalogue(sides: Sides) -> list[RawMaterial]:
    """Gives the raw materials that both sides now know."""
    mapping, cutledger = sides.mapping, sides.cutledger
    for code, body in mapping.materials.items():
        with sides.record(f"Material {code}"):
            save_if_changed(sides, f"material {code}", body, partial(cutledger.save_material, code, body))
    for code, body in mapping.products.items():
        with sides.record(f"Product {code}"):
            save_if_changed(sides, f"product {code}", body, partial(cutledger.save_product, code, body))

    fields = ["code", "default_uom", "cost_price"]
    products = list(sides.tryton.find("product.product", [["code", "in", list(mapping.stock)]], fields))
    known = []
    for sku, entry in mapping.stock.items():
        with sides.record(f"Stock {sku}"):
            product = _only([product for product in products if product["code"] == sku])
            raw = RawMaterial(sku, product["id"], product["default_uom"], entry.per_piece, _price(sides, product))
            body = {**entry.body, "cost": piece_price(raw, raw.cost_price)}
            save_if_changed(sides, f"stock item {sku}", body, partial(cutledger.save_stock_item, sku, body))
            known.append(raw)
    return known


def piece_price(raw: RawMaterial, unit_price: Decimal) -> Decimal:
    return (unit_price * raw.per_piece).quantize(MONEY_STEP).normalize()


def save_if_changed(sides: Sides, name: str, body: Body, save: Callable[[], object]) -> None:
    text = msgspec.json.encode(body, order="sorted").decode()
    if sides.memory.note(name) != text:
        sides.memory.set_note(name, "")  # until the answer comes, Cutledger may hold the old body or the new one
        sides.do(f"Cutledger: save {name}", save)
        sides.memory.set_note(name, text)


def _only(products: list[Record]) -> Record:
    if len(products) != 1:
        raise UnmappableError(f"Tryton has {len(products) or 'no'} products with this code")
    return products[0]


def _price(sides: Sides, product: Record) -> Decimal:
    """Tryton leaves a fixed cost price at 0 until someone sets it. Plans would take such stock for free."""
    if product["cost_price"]:
        return product["cost_price"]
    bought = [
        ["product", "=", product["id"]],
        ["company", "=", sides.warehouse.company],
        ["from_location.type", "=", "supplier"],
        ["state", "=", "done"],
    ]
    latest = [["effective_date", "DESC"], ["id", "DESC"]]
    moves = sides.tryton.ask("stock.move", "search_read", bought, 0, 1, latest, ["unit_price_company"])
    return (moves[0]["unit_price_company"] if moves else None) or Decimal(0)
