from collections.abc import Mapping
from decimal import Decimal

from eventlog import records
from eventlog.fields import Fields
from eventlog.log import Origin, writing
from eventlog.records import Body, Catalogue, Outcome
from inventory.commands.materials import read_piece
from inventory.models import Material
from planning.commands.orders import follow_products
from planning.demand.explosion import name_by_size
from planning.events.masters import ProductPart, ProductRetired, ProductSaved
from planning.models import OrderPart, Product


def save_products(origin: Origin, bodies: Mapping[str, Body]) -> dict[str, Outcome]:
    """Order lines that are not yet planned take on a product's new parts; the others keep what they have."""
    with writing(origin) as log:
        materials = Catalogue(Material)
        rows = records.existing(Product, bodies)
        events = {code: _read(code, fields, materials, rows.get(code)) for code, fields in records.each_body(bodies)}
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
    for part in fields.objects("parts", least=1):
        material, length, width = read_piece(part, materials, used.__contains__)
        name = part.key("name", None) or name_by_size(length or Decimal(0), width)
        parts.append(ProductPart(name, material, length, width, part.count("quantity", 1), part.flag("rotate", None)))
    return ProductSaved(code, parts, fields.metadata())
