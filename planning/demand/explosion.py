"""Explodes order lines into parts, and recognises the parts that an order already has."""

from collections import defaultdict, deque
from collections.abc import Callable, Iterator, Mapping, Sequence
from decimal import Decimal
from typing import Any

from msgspec.structs import replace

from eventlog.records import Catalogue
from inventory.models import Material
from planning.events.orders import LinePart
from planning.models import OrderPart, Product
from printouts.details import details_in


def name_by_size(length: Decimal | int, width: Decimal | int | None) -> str:
    return f"{length}" if width is None else f"{length} × {width}"


def as_line_part(row: OrderPart) -> LinePart:
    columns = {name: row.serializable_value(name) for name in LinePart.__struct_fields__}
    return LinePart(**{**columns, "details": row.part_details})


def count_kinds(lines: Sequence[Mapping[str, Any]], products: Catalogue[Product]) -> int:
    """The kinds of part that these lines would give, without making them."""
    recipes = (products.get(line["product"]) if "product" in line else None for line in lines)
    return sum(len(product.parts) if product else 1 for product in recipes)


def explode(
    order: str,
    lines: Sequence[Mapping[str, Any]],
    before: Sequence[OrderPart],
    products: Catalogue[Product],
    materials: Catalogue[Material],
) -> list[LinePart]:
    """The parts that the lines need. `before` is every part that the order has ever had, oldest first."""
    by_line = defaultdict(list)
    for row in before:
        if row.wanted:
            by_line[row.line, row.product].append(row)
    parts = [part for line in lines for part in _parts_of(line, by_line[line["id"], line.get("product")], products)]

    if before:
        materials.expect({*(part.material for part in parts), *(row.material_id for row in before)})

    def shape(part: LinePart) -> tuple[Any, ...]:
        rotate = not materials[part.material].grain if part.rotate is None else part.rotate
        return part.material, part.length, part.width, rotate or part.width is None

    # A part keeps its id, and with it its progress, through a new name or a new line id, but not a new size.
    likenesses: list[Callable[[LinePart], tuple[Any, ...]]] = [
        lambda part: (part.line, part.name, shape(part)),
        lambda part: (part.line, shape(part)),
        lambda part: (part.name, shape(part)),
    ]
    unclaimed = {row.id: as_line_part(row) for row in sorted(before, key=lambda row: not row.wanted)}
    ids: dict[int, str] = {}
    for likeness in likenesses if before else ():
        candidates: dict[tuple[Any, ...], deque[str]] = defaultdict(deque)
        for old in unclaimed.values():
            candidates[likeness(old)].append(old.id)
        for index, part in enumerate(parts):
            if index not in ids and (alike := candidates[likeness(part)]):
                ids[index] = unclaimed.pop(alike.popleft()).id
    fresh = (f"{order}#{number}" for number in range(len(before) + 1, len(before) + len(parts) + 1))
    return [replace(part, id=ids.get(index) or next(fresh)) for index, part in enumerate(parts)]


def _parts_of(line: Mapping[str, Any], had: Sequence[OrderPart], products: Catalogue[Product]) -> Iterator[LinePart]:
    product = line.get("product")
    if product is not None and any(row.planned or row.cut for row in had):
        # Work has begun, so the line stays with the product as it was.
        for row in had:
            quantity = row.per_unit * line["quantity"]
            yield replace(as_line_part(row), id="", quantity=quantity, max_quantity=quantity)
        return
    recipe = [{**line, "quantity": 1}] if product is None else products[product].parts
    for part in recipe:
        yield LinePart(
            id="",
            line=line["id"],
            product=product,
            name=part.get("name") or name_by_size(part["length"], part.get("width")),
            material=part["material"],
            length=part["length"],
            width=part.get("width"),
            rotate=part.get("rotate"),
            details=details_in(part),
            per_unit=part["quantity"],
            quantity=part["quantity"] * line["quantity"],
            max_quantity=part["quantity"] * line.get("max_quantity", line["quantity"]),
        )
