from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from datetime import date
from typing import Any, NamedTuple

from django.db.models import QuerySet

from eventlog import records
from eventlog.errors import Conflict
from eventlog.events import DomainEvent
from eventlog.fields import Count, Day, Key, Metadata, Reference
from eventlog.inputs import EitherShape, Fields, Objects, Shape
from eventlog.log import Log, Origin, writing
from eventlog.records import Body, Catalogue, Outcome
from eventlog.rows import Select, load_all
from inventory.commands.materials import PIECE, read_piece
from inventory.models import Material
from planning.commands.parts import PART_DETAILS, SIZES_HELP
from planning.commands.shares import reclaim_surplus, release_excess
from planning.demand.explosion import as_line_part, count_kinds, explode
from planning.events.orders import OrderCancelled, OrderChanged, OrderPlaced
from planning.models import Order, OrderPart, Product
from planning.schedule.slots import follow_dues

MAX_PARTS_OF_A_KIND = 100_000_000
# Products multiply a request's lines, and every writer waits while the parts are stored.
MAX_KINDS_IN_AN_ORDER = 50_000
MAX_KINDS_IN_A_REQUEST = 500_000

_LINE_ID = {"id": Key(label="Line")}
PRODUCT_LINE = Shape(
    {**_LINE_ID, "product": Reference(Product), "quantity": Count(), "metadata": Metadata()}, name="ProductLine"
)
PART_LINE = Shape(
    {
        **_LINE_ID,
        "name": Key(default=None, label="Part"),
        **PIECE,
        "quantity": Count(),
        "max_quantity": Count(default=None, label="Up to", help="The customer's tolerance."),
        **PART_DETAILS,
        "metadata": Metadata(),
    },
    name="PartLine",
)
LINE = EitherShape(
    {**_LINE_ID, "product": PRODUCT_LINE.fields["product"], **PART_LINE.fields},
    mark="product",
    with_mark=PRODUCT_LINE,
    without_mark=PART_LINE,
)
_LINES_HELP = (
    f"Give a line either a product, or a part's material and size. {SIZES_HELP} “Up to” allows more than ordered."
)
ORDER = Shape(
    {"due": Day(), "lines": Objects(LINE, least=1, noun="line", help=_LINES_HELP), "metadata": Metadata()},
    name="OrderInput",
    example={
        "due": "2030-01-31",
        "lines": [
            {"id": "10", "product": "frame", "quantity": 3},
            {"id": "20", "name": "brace", "material": "steel", "length": 811.2, "quantity": 4},
        ],
    },
)


class _Content(NamedTuple):
    due: date
    lines: list[dict[str, Any]]
    metadata: dict[str, Any]

    @classmethod
    def of(cls, order: Order) -> "_Content":
        return cls(order.due, order.lines, order.metadata)


def save_orders(origin: Origin, bodies: Mapping[str, Body]) -> dict[str, Outcome]:
    with writing(origin) as log:
        materials, products, orders = Catalogue(Material), Catalogue(Product), Catalogue(Order)
        records.expect_all(
            (materials, _named(bodies, "material")), (products, _named(bodies, "product")), (orders, bodies)
        )
        rows = {key: row for key in bodies if (row := orders.get(key))}
        contents = {
            key: _read_order(fields, rows.get(key), materials, products)
            for key, fields in records.each_body(bodies, ORDER)
        }
        news = {
            key: new
            for key, new in contents.items()
            if key not in rows or not records.same(new, _Content.of(rows[key]))
        }
        for key in news.keys() & rows.keys():
            if rows[key].status == Order.Status.CANCELLED:
                raise Conflict("order_cancelled", f"Order {key!r} is cancelled: send it again under a new key")
        if sum(count_kinds(new.lines, products) for new in news.values()) > MAX_KINDS_IN_A_REQUEST:
            raise Conflict("too_many_parts", f"The orders have over {MAX_KINDS_IN_A_REQUEST} kinds of part: send fewer")
        _write(log, news, rows, materials, products)
        return {key: "unchanged" if key not in news else "changed" if key in rows else "created" for key in contents}


def _named(bodies: Mapping[str, Body], field: str) -> Iterator[Any]:
    """What the lines have in a field, before anything has been checked."""
    for body in bodies.values():
        if isinstance(body, Mapping) and isinstance(lines := body.get("lines"), list):
            yield from (line.get(field) for line in lines if isinstance(line, Mapping))


def save_order(origin: Origin, key: str, body: Body) -> Outcome:
    return records.save_one(save_orders, origin, key, body)


def cancel_order(origin: Origin, key: str, body: Body | None = None) -> None:
    """Setups that were approved for it stay, and its parts in them become surplus."""
    with writing(origin) as log:
        order, reason = records.get(Order, key), records.read_reason(body)
        if order.status != Order.Status.CANCELLED:
            parts = order.parts.filter(wanted=True).order_by("pk").values_list("pk", flat=True)
            log.append(OrderCancelled(key, reason, list(parts)))
            follow_dues(log, release_excess(log, [key], "order cancelled"))


def follow_products(log: Log, parts: QuerySet) -> None:
    """Brings the unplanned product lines of these parts' orders up to date with their products."""
    rows = Order.objects.filter(pk__in=parts.filter(product__isnull=False, open__gt=0).values("order"))
    if orders := {order.key: order for order in rows.order_by("pk")}:
        contents = {key: _Content.of(order) for key, order in orders.items()}
        products = Catalogue(Product)
        for key, content in contents.items():
            if count_kinds(content.lines, products) > MAX_KINDS_IN_AN_ORDER:
                raise Conflict("too_many_parts", f"Order {key!r} would have over {MAX_KINDS_IN_AN_ORDER} kinds of part")
        _write(log, contents, orders, Catalogue(Material), products)


def _write(
    log: Log,
    contents: Mapping[str, _Content],
    rows: Mapping[str, Order],
    materials: Catalogue[Material],
    products: Catalogue[Product],
) -> None:
    known = [key for key in contents if key in rows]
    before = defaultdict(list)
    (stored,) = load_all(Select(OrderPart, known, "order_id"))
    for part in sorted(stored.values(), key=lambda part: (len(part.id), part.id)):
        before[part.order_id].append(part)
    events: list[DomainEvent] = []
    for key, content in contents.items():
        parts = explode(key, content.lines, before[key], products, materials)
        if key not in rows:
            events.append(OrderPlaced(key, content.due, content.lines, parts, content.metadata))
            continue
        had = {as_line_part(part) for part in before[key] if part.wanted}
        if had != set(parts) or not records.same(content, _Content.of(rows[key])):
            dropped = sorted({part.id for part in had} - {part.id for part in parts})
            events.append(OrderChanged(key, content.due, content.lines, parts, content.metadata, dropped))
    log.append(*events)
    planned = [key for key in known if any(part.planned for part in before[key])]
    changed = {event.key: event.due for event in events if isinstance(event, OrderChanged)}
    follow_dues(log, release_excess(log, planned, "order changed") | reclaim_surplus(log, changed))


def _read_order(
    fields: Fields, row: Order | None, materials: Catalogue[Material], products: Catalogue[Product]
) -> _Content:
    before: Sequence[Mapping[str, Any]] = row.lines if row else ()
    used_materials, used_products = ({line.get(name) for line in before} for name in ("material", "product"))
    lines, ids = [], set()
    for entry in fields.each("lines"):
        line = {"id": entry.get("id"), "quantity": entry.get("quantity"), "metadata": entry.get("metadata") or None}
        if line["id"] is not None and line["id"] in ids:
            entry.fault("id", f"line {line['id']!r} is in the order twice")
        ids.add(line["id"])
        if entry.has("product"):
            line |= _read_product_line(entry, line["quantity"], products, used_products)
        else:
            line |= _read_part_line(entry, line["quantity"], materials, used_materials)
        lines.append({name: value for name, value in line.items() if value is not None})
    if count_kinds(lines, products) > MAX_KINDS_IN_AN_ORDER:
        fields.fault("lines", f"give over {MAX_KINDS_IN_AN_ORDER} kinds of part: split the order")
    return _Content(lines=lines, **fields.rest())


def _read_product_line(
    entry: Fields, quantity: int | None, products: Catalogue[Product], used: Collection[Any]
) -> dict[str, Any]:
    for name in PART_LINE.fields:
        if name not in PRODUCT_LINE.fields:
            entry.forbid(name, "must be left out of a line that names a product")
    if (code := entry.get("product")) is not None:
        product = products.get(code)
        if product is None:
            entry.fault("product", f"there is no product {code!r}")
        elif product.retired and code not in used:
            entry.fault("product", f"product {code!r} is retired")
        elif (quantity or 0) * max(part["quantity"] for part in product.parts) > MAX_PARTS_OF_A_KIND:
            entry.fault("quantity", f"gives more than {MAX_PARTS_OF_A_KIND} of one part")
    return {"product": code, **entry.rest()}


def _read_part_line(
    entry: Fields, quantity: int | None, materials: Catalogue[Material], used: Collection[Any]
) -> dict[str, Any]:
    material, length, width = read_piece(entry, materials, used.__contains__)
    # Most lines have no tolerance, and an order can have thousands of them.
    max_quantity = entry.get("max_quantity", least=quantity or 1) if entry.has("max_quantity") else None
    return {"material": material, "length": length, "width": width, "max_quantity": max_quantity, **entry.rest()}
