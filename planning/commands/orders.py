from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from datetime import date
from itertools import accumulate
from typing import Any, NamedTuple

from django.db.models import Q, QuerySet

from eventlog import records
from eventlog.errors import Conflict
from eventlog.events import DomainEvent
from eventlog.fields import Count, Day, Key, Metadata, Reference
from eventlog.inputs import EitherShape, Fields, Objects, Shape
from eventlog.log import Log, Origin, writing
from eventlog.records import Body, Catalogue, Outcome
from eventlog.rows import Select, load_all
from inventory.commands.materials import PIECE, read_piece
from planning.commands.parts import PART_DETAILS, SIZES_HELP, bands_named, check_grain_groups, read_details
from planning.commands.roll_lines import ROLL_AMOUNT, TOLERANCES, gives_amount, read_roll_amount
from planning.commands.shares import reclaim_surplus, release_excess
from planning.commands.spares import serve_from_spares, set_aside_unwanted
from planning.demand.explosion import Masters, as_line_part, explode, kinds_by_line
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
        "quantity": Count(default=None, help="Required, unless a line of rolls gives metres or kg."),
        "max_quantity": Count(default=None, label="Up to", help="The customer's tolerance."),
        **PART_DETAILS,
        **ROLL_AMOUNT,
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
        masters, orders = Masters.catalogues(), Catalogue(Order)
        records.expect_all(
            (masters.materials, _named(bodies, "material")),
            (masters.products, _named(bodies, "product")),
            (orders, bodies),
        )
        rows = {key: row for key in bodies if (row := orders.get(key))}
        contents = {
            key: _read_order(fields, rows.get(key), masters) for key, fields in records.each_body(bodies, ORDER)
        }
        news = {
            key: new
            for key, new in contents.items()
            if key not in rows or not records.same(new, _Content.of(rows[key]))
        }
        for key in news.keys() & rows.keys():
            if rows[key].status == Order.Status.CANCELLED:
                raise Conflict("order_cancelled", f"Order {key!r} is cancelled: send it again under a new key")
        _check_kinds_in_request(sum(sum(kinds_by_line(new.lines, masters)) for new in news.values()))
        _write(log, news, rows, masters)
        return {key: "unchanged" if key not in news else "changed" if key in rows else "created" for key in contents}


def _check_kinds_in_request(kinds: int) -> None:
    if kinds > MAX_KINDS_IN_A_REQUEST:
        raise Conflict("too_many_parts", f"The orders have over {MAX_KINDS_IN_A_REQUEST} kinds of part: send fewer")


def _has_too_many_kinds(lines: list[dict[str, Any]], masters: Masters) -> bool:
    """Stops at the limit, since each further line may name another product that holds a huge one."""
    return any(kinds > MAX_KINDS_IN_AN_ORDER for kinds in accumulate(kinds_by_line(lines, masters)))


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
            set_aside_unwanted(log, [key])


def follow_products(log: Log, parts: QuerySet) -> None:
    """Brings the unplanned lines of these parts' orders up to date with their products and their bands."""
    following = parts.filter(Q(product__isnull=False) | Q(details__has_key="edges"), open__gt=0)
    rows = Order.objects.filter(pk__in=following.values("order"))
    if orders := {order.key: order for order in rows.order_by("pk")}:
        contents = {key: _Content.of(order) for key, order in orders.items()}
        masters = Masters.catalogues()
        for key, content in contents.items():
            if _has_too_many_kinds(content.lines, masters):
                raise Conflict("too_many_parts", f"Order {key!r} would have over {MAX_KINDS_IN_AN_ORDER} kinds of part")
        _write(log, contents, orders, masters)


def _write(log: Log, contents: Mapping[str, _Content], rows: Mapping[str, Order], masters: Masters) -> None:
    known = [key for key in contents if key in rows]
    before = defaultdict(list)
    (stored,) = load_all(Select(OrderPart, known, "order_id"))
    for part in sorted(stored.values(), key=lambda part: (len(part.id), part.id)):
        before[part.order_id].append(part)
    events: list[DomainEvent] = []
    for key, content in contents.items():
        parts = explode(key, content.lines, before[key], masters)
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
    set_aside_unwanted(log, [key for key in changed if any(part.cut for part in before[key])])
    serve_from_spares(log, orders=contents)


def _read_order(fields: Fields, row: Order | None, masters: Masters) -> _Content:
    before: Sequence[Mapping[str, Any]] = row.lines if row else ()
    used_materials, used_products = ({line.get(name) for line in before} for name in ("material", "product"))
    used_bands = bands_named(before)
    lines, grouped, ids = [], [], set()
    for entry in fields.each("lines"):
        line = {"id": entry.get("id"), "metadata": entry.get("metadata") or None}
        if line["id"] is not None and line["id"] in ids:
            entry.fault("id", f"line {line['id']!r} is in the order twice")
        ids.add(line["id"])
        if entry.has("product"):
            line |= _read_product_line(entry, masters, used_products)
        else:
            line |= _read_part_line(entry, masters, used_materials, used_bands)
        lines.append({name: value for name, value in line.items() if value is not None})
        if "grain_group" in line:
            grouped.append((entry, line))
    check_grain_groups(grouped)
    if _has_too_many_kinds(lines, masters):
        fields.fault("lines", f"give over {MAX_KINDS_IN_AN_ORDER} kinds of part: split the order")
    return _Content(lines=lines, **fields.rest())


def _read_product_line(entry: Fields, masters: Masters, used: Collection[Any]) -> dict[str, Any]:
    quantity = entry.get("quantity")
    for name in PART_LINE.fields:
        if name not in PRODUCT_LINE.fields:
            entry.forbid(name, "must be left out of a line that names a product")
    if (code := entry.get("product")) is not None:
        product = masters.products.get(code)
        if product is None:
            entry.fault("product", f"there is no product {code!r}")
        elif product.retired and code not in used:
            entry.fault("product", f"product {code!r} is retired")
        elif (quantity or 0) * masters.recipes.of(product).most_of_one_part > MAX_PARTS_OF_A_KIND:
            entry.fault("quantity", f"gives more than {MAX_PARTS_OF_A_KIND} of one part")
        # A small request can name many products that each hold a huge one. Stop before all are worked out.
        _check_kinds_in_request(masters.recipes.kinds_from_assemblies)
    return {"product": code, "quantity": quantity, **entry.rest()}


def _read_part_line(
    entry: Fields, masters: Masters, used_materials: Collection[Any], used_bands: Collection[str]
) -> dict[str, Any]:
    # Most lines have few of the optional fields, and an order can have thousands of them: only what is given is read.
    by_amount = gives_amount(entry)
    quantity = None if by_amount else entry.get("quantity")
    if not by_amount and entry.is_object and not entry.has("quantity"):
        entry.fault("quantity", "is required")
    code, length, width = read_piece(entry, masters.materials, used_materials.__contains__)
    material = masters.materials.get(code)
    line = {"name": entry.get("name"), "material": code, "length": length, "width": width, "quantity": quantity}
    if by_amount:
        line |= read_roll_amount(entry, material, length)
    else:
        for name in TOLERANCES:
            entry.forbid(name, "applies only to a line that gives metres or kg; otherwise use max_quantity")
        if entry.has("max_quantity"):
            line["max_quantity"] = entry.get("max_quantity", least=quantity or 1)
    return line | read_details(entry, line, material, masters.bands, used_bands)
