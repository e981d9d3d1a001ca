"""Explodes order lines into parts, and recognises the parts that an order already has."""

from collections import Counter, defaultdict, deque
from collections.abc import Callable, Iterator, Mapping, Sequence
from decimal import Decimal
from typing import Any, NamedTuple

from msgspec.structs import asdict, replace

from eventlog.errors import Conflict
from eventlog.records import Catalogue
from inventory.models import Material
from planning.demand.assemblies import Recipes
from planning.demand.banding import sizes_of
from planning.events.orders import LinePart
from planning.models import Band, OrderPart, Product
from printouts.details import details_in

SQUARE = 90


class Masters(NamedTuple):
    """The records that order lines refer to."""

    materials: Catalogue[Material]
    products: Catalogue[Product]
    bands: Catalogue[Band]
    recipes: Recipes

    @classmethod
    def catalogues(cls) -> "Masters":
        products = Catalogue(Product)
        return cls(Catalogue(Material), products, Catalogue(Band), Recipes(products))


def name_by_size(length: Decimal | int, width: Decimal | int | None) -> str:
    return f"{length}" if width is None else f"{length} × {width}"


def as_line_part(row: OrderPart) -> LinePart:
    columns = {name: row.serializable_value(name) for name in LinePart.__struct_fields__}
    return LinePart(**{**columns, "details": row.part_details})


def kinds_by_line(lines: Sequence[Mapping[str, Any]], masters: Masters) -> Iterator[int]:
    """The kinds of part that each line would give, without making them."""
    products = (masters.products.get(line["product"]) if "product" in line else None for line in lines)
    return (len(masters.recipes.of(product).parts) if product else 1 for product in products)


def explode(
    order: str, lines: Sequence[Mapping[str, Any]], before: Sequence[OrderPart], masters: Masters
) -> list[LinePart]:
    """The parts that the lines need. `before` is every part that the order has ever had, oldest first."""
    by_line = defaultdict(list)
    for row in before:
        if row.wanted:
            by_line[row.line, row.product].append(row)
    parts: list[LinePart] = []
    for line in lines:
        parts += _parts_of(order, line, by_line[line["id"], line.get("product")], masters)
    _number_grain_groups(parts)

    materials = masters.materials
    if before:
        materials.expect({*(part.material for part in parts), *(row.material_id for row in before)})

    def shape(part: LinePart) -> tuple[Any, ...]:
        rotate = not materials[part.material].grain if part.rotate is None else part.rotate
        angles = part.details.angle_left, part.details.angle_right
        return part.material, part.length, part.width, rotate or part.width is None, angles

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


def _parts_of(order: str, line: Mapping[str, Any], had: Sequence[OrderPart], masters: Masters) -> Iterator[LinePart]:
    product = line.get("product")
    if product is not None and any(row.planned or row.cut for row in had):
        # Work has begun, so the line stays with the product as it was.
        for row in had:
            quantity = row.per_unit * line["quantity"]
            yield replace(as_line_part(row), id="", quantity=quantity, max_quantity=quantity)
        return
    recipe = [{**line, "quantity": 1}] if product is None else masters.recipes.of(masters.products[product]).parts
    for part in recipe:
        as_given = LinePart(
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
        if as_given.details.edges is None:
            yield _with_mitres(as_given)
        else:
            yield _with_bands(order, as_given, part, had, masters)


def _with_mitres(part: LinePart) -> LinePart:
    """A square end is stored as no angle, so that the part is like any other of its length."""
    details = part.details
    if details.angle_left is None and details.angle_right is None:
        return part
    left, right = (None if angle == SQUARE else angle for angle in (details.angle_left, details.angle_right))
    long_points = part.length if left or right else None
    details = replace(details, angle_left=left, angle_right=right, finished_length=long_points)
    return replace(part, details=details_in(asdict(details)))


def _with_bands(
    order: str, part: LinePart, given: Mapping[str, Any], had: Sequence[OrderPart], masters: Masters
) -> LinePart:
    """At its cut size."""
    cut, finished = sizes_of(given, masters.materials[part.material].unit, masters.bands)
    for row in had:
        old = row.part_details
        was = row.material_id, old.edges, old.finished_length, old.finished_width
        is_the_same = was == (part.material, part.details.edges, *finished)
        if is_the_same and (row.planned or row.cut) and not given.get("cut_size"):
            # Work has begun, so the line stays with its bands as they were.
            cut = cut._replace(length=row.length, width=row.width)
    if min(*cut, *finished) <= 0:
        raise Conflict("band_too_thick", f"The bands of {part.name} in order {order!r} would leave nothing of it")
    details = replace(part.details, finished_length=finished.length, finished_width=finished.width)
    return replace(part, length=cut.length, width=cut.width, details=details)


def _number_grain_groups(parts: list[LinePart]) -> None:
    counted: Counter[tuple[str | None, str]] = Counter()
    for index, part in enumerate(parts):
        if part.details.grain_group is not None:
            group = grain_group_of(part.line, part.product, part.details.grain_group)
            counted[group] += 1
            parts[index] = replace(part, details=replace(part.details, grain_position=counted[group]))


def grain_group_of(line: str, product: str | None, name: str) -> tuple[str | None, str]:
    """Within an order. A product's groups are its own on each line that names it."""
    return None if product is None else line, name
