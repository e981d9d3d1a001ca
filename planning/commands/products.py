from collections.abc import Mapping
from decimal import Decimal
from graphlib import CycleError
from typing import Any

from eventlog import records
from eventlog.errors import Fault, Invalid
from eventlog.fields import Count, Key, Metadata, Reference
from eventlog.inputs import Fields, Objects, Shape
from eventlog.log import Origin, writing
from eventlog.records import Body, Catalogue, Outcome
from inventory.commands.materials import PIECE, read_piece
from inventory.models import Material
from planning.commands.orders import MAX_PARTS_OF_A_KIND, follow_products
from planning.commands.parts import PART_DETAILS, SIZES_HELP, bands_named, check_grain_groups, read_details
from planning.demand.assemblies import Structure, bottom_up, held_by, with_holders
from planning.demand.explosion import name_by_size
from planning.events.masters import ProductPart, ProductRetired, ProductSaved, SubAssembly
from planning.models import Band, OrderPart, Product

MAX_LEVELS = 30  # of products within products, the outermost included

PRODUCT_PART = Shape({"name": Key(default=None, label="Part"), **PIECE, "quantity": Count(default=1), **PART_DETAILS})
SUB_ASSEMBLY = Shape({"product": Reference(Product), "quantity": Count(default=1)})
PRODUCT = Shape(
    {
        "parts": Objects(PRODUCT_PART, default=(), noun="part", help=SIZES_HELP),
        "products": Objects(
            SUB_ASSEMBLY,
            default=(),
            noun="sub-assembly",
            label="Sub-assemblies",
            help="Other products that each unit holds. A product needs a part or a sub-assembly.",
        ),
        "metadata": Metadata(),
    },
    name="ProductInput",
    example={"parts": [{"name": "post", "material": "steel", "length": 1800, "quantity": 2}]},
)


def save_products(origin: Origin, bodies: Mapping[str, Body]) -> dict[str, Outcome]:
    """Order lines that are not yet planned take on a product's new parts; the others keep what they have."""
    with writing(origin) as log:
        materials, bands = Catalogue(Material), Catalogue(Band)
        rows = records.existing(Product, bodies)
        readers = records.each_body(bodies, PRODUCT)
        events, products = {}, Catalogue(Product)
        for code, fields in readers:
            held = _read_sub_assemblies(fields, products, bodies, rows.get(code))
            events[code] = _read(code, fields, materials, bands, rows.get(code), held)
        structure = _checked_structure(events)
        outcomes = records.save_changed(log, rows, events)
        changed = [code for code, outcome in outcomes.items() if outcome == "changed"]
        follow_products(log, OrderPart.objects.filter(product__in=with_holders(changed, structure)))
        return outcomes


def save_product(origin: Origin, code: str, body: Body) -> Outcome:
    return records.save_one(save_products, origin, code, body)


def retire_product(origin: Origin, code: str) -> None:
    records.retire(origin, Product, code, ProductRetired(code))


def _read(
    code: str,
    fields: Fields,
    materials: Catalogue[Material],
    bands: Catalogue[Band],
    row: Product | None,
    held: list[SubAssembly],
) -> ProductSaved:
    before = row.parts if row else []
    used_materials, used_bands = {part["material"] for part in before}, bands_named(before)
    parts = []
    for entry in fields.each("parts"):
        material, length, width = read_piece(entry, materials, used_materials.__contains__)
        name = entry.get("name") or name_by_size(length or Decimal(0), width)
        part: dict[str, Any] = {"name": name, "material": material, "length": length, "width": width}
        part |= read_details(entry, part, materials.get(material), bands, used_bands)
        parts.append((entry, part | entry.rest()))
    check_grain_groups(parts)
    if (
        not parts
        and not held
        and fields.is_object
        and not any(fault.path[:1] == fields.path for fault in fields.faults)
    ):
        fields.fault("parts", "must not be empty, unless the product has sub-assemblies")
    return ProductSaved(code, [ProductPart(**part) for _, part in parts], products=held, **fields.rest())


def _read_sub_assemblies(
    fields: Fields, products: Catalogue[Product], bodies: Mapping[str, Body], row: Product | None
) -> list[SubAssembly]:
    """Those in `bodies` are saved with it. A retired product stays where it is already held."""
    already_held = held_by(row.products) if row else {}
    held = []
    for entry in fields.each("products"):
        held.append(SubAssembly(**entry.rest()))
        code = held[-1].product
        if code is None or code in bodies:
            continue
        if (product := products.get(code)) is None:
            entry.fault("product", f"there is no product {code!r}")
        elif product.retired and code not in already_held:
            entry.fault("product", f"product {code!r} is retired")
    return held


def _checked_structure(events: Mapping[str, ProductSaved]) -> Structure:
    """Which product holds which, once these are saved. Refuses a cycle, and too many parts or levels."""
    assembled = Product.objects.exclude(products=[]).values_list("pk", "products")
    structure = {code: held_by(entries) for code, entries in assembled if code not in events}
    structure |= {
        code: held_by([vars(one) for one in event.products]) for code, event in events.items() if event.products
    }
    try:
        order = bottom_up(structure)
    except CycleError as error:
        circle = error.args[1][:0:-1]
        start = next(index for index, code in enumerate(circle) if code in events)
        first, others = circle[start], circle[start + 1 :] + circle[: start + 1]
        cause = f"would go round in a circle: {first} holds {', which holds '.join(others)}"
        raise Invalid([Fault((first, "products"), cause)]) from None
    stored = records.existing(Product, [code for code in order if code not in events])
    parts = {code: sum(part["quantity"] for part in row.parts) for code, row in stored.items()}
    parts |= {code: sum(part.quantity for part in event.parts) for code, event in events.items()}
    levels = dict.fromkeys(order, 1)
    for code in order:
        if code in structure:
            parts[code] += sum(parts[held] * quantity for held, quantity in structure[code].items())
            levels[code] += max(levels[held] for held in structure[code])
            path = (code if code in events else next(iter(events)), "products")
            if parts[code] > MAX_PARTS_OF_A_KIND:
                raise Invalid([Fault(path, f"give one {code!r} more than {MAX_PARTS_OF_A_KIND} parts")])
            if levels[code] > MAX_LEVELS:
                raise Invalid([Fault(path, f"give {code!r} more than {MAX_LEVELS} levels of products")])
    return structure
