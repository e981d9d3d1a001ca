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
from planning.commands.parts import PART_DETAILS, SIZES_HELP, bands_named, check_grain_groups, read_details
from planning.demand.explosion import name_by_size
from planning.events.masters import ProductPart, ProductRetired, ProductSaved
from planning.models import Band, OrderPart, Product

PRODUCT_PART = Shape({"name": Key(default=None, label="Part"), **PIECE, "quantity": Count(default=1), **PART_DETAILS})
PRODUCT = Shape(
    {"parts": Objects(PRODUCT_PART, least=1, noun="part", help=SIZES_HELP), "metadata": Metadata()},
    name="ProductInput",
    example={"parts": [{"name": "post", "material": "steel", "length": 1800, "quantity": 2}]},
)


def save_products(origin: Origin, bodies: Mapping[str, Body]) -> dict[str, Outcome]:
    """Order lines that are not yet planned take on a product's new parts; the others keep what they have."""
    with writing(origin) as log:
        materials, bands = Catalogue(Material), Catalogue(Band)
        rows = records.existing(Product, bodies)
        readers = records.each_body(bodies, PRODUCT)
        events = {code: _read(code, fields, materials, bands, rows.get(code)) for code, fields in readers}
        outcomes = records.save_changed(log, rows, events)
        changed = [code for code, outcome in outcomes.items() if outcome == "changed"]
        follow_products(log, OrderPart.objects.filter(product__in=changed))
        return outcomes


def save_product(origin: Origin, code: str, body: Body) -> Outcome:
    return records.save_one(save_products, origin, code, body)


def retire_product(origin: Origin, code: str) -> None:
    records.retire(origin, Product, code, ProductRetired(code))


def _read(
    code: str, fields: Fields, materials: Catalogue[Material], bands: Catalogue[Band], row: Product | None
) -> ProductSaved:
    before = row.parts if row else []
    used_materials, used_bands = {part["material"] for part in before}, bands_named(before)
    parts = []
    for entry in fields.each("parts"):
        material, length, width = read_piece(entry, materials, used_materials.__contains__)
        name = entry.get("name") or name_by_size(length or Decimal(0), width)
        part = {"name": name, "material": material, "length": length, "width": width}
        part |= read_details(entry, part, materials.get(material), bands, used_bands)
        parts.append((entry, part | entry.rest()))
    check_grain_groups(parts)
    return ProductSaved(code, [ProductPart(**part) for _, part in parts], **fields.rest())
