from collections.abc import Mapping
from decimal import Decimal

from eventlog import records
from eventlog.fields import Count, Key, Metadata
from eventlog.inputs import Fields, Objects, Shape
from eventlog.log import Origin, writing
from eventlog.records import Body, Catalogue, Outcome
from inventory.commands.materials import PIECE, read_piece
from inventory.models import Material
from planning.commands.orders import follow_products
from planning.commands.parts import PART_DETAILS, SIZES_HELP
from planning.demand.explosion import name_by_size
from planning.events.masters import ProductPart, ProductRetired, ProductSaved
from planning.models import OrderPart, Product

PRODUCT_PART = Shape({"name": Key(default=None, label="Part"), **PIECE, "quantity": Count(default=1), **PART_DETAILS})
PRODUCT = Shape(
    {"parts": Objects(PRODUCT_PART, least=1, noun="part", help=SIZES_HELP), "metadata": Metadata()},
    name="ProductInput",
    example={"parts": [{"name": "post", "material": "steel", "length": 1800, "quantity": 2}]},
)


def save_products(origin: Origin, bodies: Mapping[str, Body]) -> dict[str, Outcome]:
    """Order lines that are not yet planned take on a product's new parts; the others keep what they have."""
    with writing(origin) as log:
        materials = Catalogue(Material)
        rows = records.existing(Product, bodies)
        readers = records.each_body(bodies, PRODUCT)
        events = {code: _read(code, fields, materials, rows.get(code)) for code, fields in readers}
        outcomes = records.save_changed(log, rows, events)
        changed = [code for code, outcome in outcomes.items() if outcome == "changed"]
        follow_products(log, OrderPart.objects.filter(product__in=changed))
        return outcomes


def save_product(origin: Origin, code: str, body: Body) -> Outcome:
    return records.save_one(save_products, origin, code, body)


def retire_product(origin: Origin, code: str) -> None:
    records.retire(origin, Product, code, ProductRetired(code))


def _read(code: str, fields: Fields, materials: Catalogue[Material], row: Product | None) -> ProductSaved:
    used = {part["material"] for part in row.parts} if row else set()
    parts = []
    for part in fields.each("parts"):
        material, length, width = read_piece(part, materials, used.__contains__)
        name = part.get("name") or name_by_size(length or Decimal(0), width)
        parts.append(ProductPart(name, material, length, width, **part.rest()))
    return ProductSaved(code, parts, **fields.rest())
