"""For each limit, how to make a request of a given size. Each edge works in a material and under keys of its own."""

import io
import zipfile
from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import date, timedelta
from typing import Any

from api import limits as api
from cutlists import limits as files
from eventlog import limits as inputs
from optimizer.core import limits as solver
from printouts.labels import MAX_LABELS

DUE = "2100-01-01"
STEEL = {"material": "steel", "length": 100}
BOARD = {"material": "board", "length": 2800, "width": 2070}
SHOP = {
    "materials": {"steel": {"kind": "bars", "unit": "mm"}, "board": {"kind": "sheets", "unit": "mm"}},
    "stock": {"bar": {"material": "steel", "length": 6000, "cost": 30, "buy_as_needed": True}},
    "machines": {"saw": {"materials": ["steel", "board"], "unit": "mm", "kerf": 3}},
}
# These are declared beside Django models, which this process does not load.
KINDS_IN_AN_ORDER = 50_000
KINDS_IN_A_REQUEST = 500_000
LEVELS_OF_PRODUCTS = 30

PARTS_OF_A_PRODUCT = 1000
ORDER_FILE = "imports/orders/?unit=mm&material=steel&due=2100-01-01&order="


@dataclass(frozen=True)
class Call:
    """`body` is sent as JSON, or as it is if it is bytes. With a `file_name` it is uploaded.

    With a `plan_of`, those lines are first ordered and planned, and the plan's number takes the place of `{plan}`.
    """

    method: str
    route: str
    body: Any
    file_name: str | None = None
    headers: dict[str, str] = field(default_factory=dict)
    plan_of: list[dict[str, Any]] | None = None


@dataclass(frozen=True)
class Edge:
    name: str
    most: int
    call: Callable[[int], Call]
    step: int = 1


def _order(key: str, lines: list[dict[str, Any]]) -> Call:
    numbered = [{"id": str(number), "quantity": 1, **line} for number, line in enumerate(lines)]
    return Call("PUT", f"orders/{key}/", {"due": DUE, "lines": numbered})


def _padded_body(size: int) -> Call:
    return Call("PUT", "materials/padded/", b'{"kind": "bars", "unit": "mm"}'.ljust(size))


def _bulk_rows(rows: int) -> Call:
    order = _order("", [STEEL]).body
    return Call("POST", "bulk/", {"orders": {f"bulk-{number}": order for number in range(rows)}})


def _orders_of_products(name: str, kinds: int, in_one_order: int, name_length: int) -> Call:
    """Each line is of one product with 1,000 parts."""
    parts = [
        {"name": str(number).rjust(name_length, "板"), "material": "steel", "length": 100 + number, "quantity": 1}
        for number in range(PARTS_OF_A_PRODUCT)
    ]
    orders = {}
    for first in range(0, kinds, in_one_order):
        lines = min(in_one_order, kinds - first) // PARTS_OF_A_PRODUCT
        orders[f"{name}-{first}"] = _order("", [{"product": name}] * lines).body
    return Call("POST", "bulk/", {"products": {name: {"parts": parts}}, "orders": orders})


def _products_in_products(depth: int) -> Call:
    products: dict[str, Any] = {"level-1": {"parts": [{"name": "pin", "quantity": 1, **STEEL}]}}
    for level in range(2, depth + 1):
        products[f"level-{level}"] = {"products": [{"product": f"level-{level - 1}", "quantity": 1}]}
    order = _order("", [{"product": f"level-{depth}"}]).body
    return Call("POST", "bulk/", {"products": products, "orders": {"deep": order}})


def _lines_of_holders(lines: int) -> Call:
    """Each line names a product of its own, and they all hold one product of 10,000 parts."""
    parts = [{**STEEL, "length": 100 + number / 2, "quantity": 1} for number in range(KINDS_IN_AN_ORDER // 5)]
    holders = {f"holder-{number}": {"products": [{"product": "huge"}]} for number in range(lines)}
    order = _order("", [{"product": code} for code in holders]).body
    return Call("POST", "bulk/", {"products": {"huge": {"parts": parts}, **holders}, "orders": {"holders": order}})


def _labels(count: int) -> Call:
    lines = [{"id": "1", "material": "steel", "length": 1997, "quantity": count}]
    return Call("GET", "plans/{plan}/labels.pdf", b"", plan_of=lines)


def _revision(patterns: int) -> Call:
    """Each pattern has its one part in another place."""
    own = [{"stock": "bar", "count": 1, "placements": [{"part": "1000", "x": n / 8}]} for n in range(patterns)]
    lines = [{"id": "1", "material": "steel", "length": 1000, "quantity": patterns}]
    return Call("POST", "plans/{plan}/revise/", {"patterns": own, "time_limit": 1}, plan_of=lines)


def _with_metadata(metadata: Any) -> Call:
    return Call("PUT", "materials/described/", {"kind": "bars", "unit": "mm", "metadata": metadata})


def _nested(levels: int) -> Any:
    return {"a": _nested(levels - 1)} if levels else 1


def _receipt(headers: dict[str, str] | None = None, **given: Any) -> Call:
    return Call("POST", "stock/bar/receipts/", {"quantity": 1, **given}, headers=headers or {})


def _knots(count: int) -> list[dict[str, int]]:
    return [{"x": 27 * number, "y": (613 * number) % 2000, "length": 10, "width": 10} for number in range(count)]


def _downtimes(count: int) -> Call:
    days = [date.fromisoformat(DUE) + timedelta(days=number) for number in range(count)]
    downtime = [{"start": f"{day}T01:00:00Z", "end": f"{day}T02:00:00Z"} for day in days]
    return Call("PUT", "machines/idle/", {"materials": ["steel"], "unit": "mm", "downtime": downtime})


def _cut_list(order: str, text: str) -> Call:
    return Call("POST", ORDER_FILE + order, text.encode(), "list.csv")


def _file_rows(rows: int) -> Call:
    """The header is not counted."""
    lines = (f"file-{row // 100},{100 + row % 5000},1\n" for row in range(rows))
    return Call("POST", ORDER_FILE.removesuffix("&order="), f"Order,Length,Qty\n{''.join(lines)}".encode(), "list.csv")


def _file_cells(cells: int) -> Call:
    padding = "," * 998
    return _cut_list("cells", f"Length,Qty{padding}\n" + f"100,1{padding}\n" * (cells // 1000 - 1))


def _file_bytes(size: int) -> Call:
    header, row = "Length,Qty,Unread\n", f"100,1,{'x' * 2000}\n"
    text = header + row * ((size - len(header)) // len(row))
    return _cut_list("bytes", text.rstrip().ljust(size, "x"))


def _unpacked_bytes(size: int) -> Call:
    from openpyxl import Workbook  # from requirements-dev.txt

    workbook, saved = Workbook(), io.BytesIO()
    for row in (["Length", "Qty"], [100, 1]):
        workbook.active.append(row)
    workbook.save(saved)
    with zipfile.ZipFile(saved, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/media/picture.bmp", bytes(size - sum(entry.file_size for entry in archive.infolist())))
    return Call("POST", ORDER_FILE + "unpacked", saved.getvalue(), "list.xlsx")


def _job(kind: str, stock: list[dict[str, Any]], parts: list[dict[str, Any]], **rules: Any) -> Call:
    named = {
        "stock": [{"id": f"s{number}", **entry} for number, entry in enumerate(stock)],
        "parts": [{"id": f"p{number}", "quantity": 1, **entry} for number, entry in enumerate(parts)],
    }
    return Call("POST", "jobs/", {"problem": {"kind": kind, **named, **rules}, "time_limit": 5})


def _panels(count: int) -> list[dict[str, Any]]:
    return [{"length": 200 + number % 997, "width": 150 + number % 601} for number in range(count)]


def _lengths(count: int) -> list[dict[str, Any]]:
    return [{"length": 200 + number / 2} for number in range(count)]


def _groups(count: int) -> Call:
    """There are only so many part types, so past the limit the last group takes parts of the first."""
    groups = [
        {"parts": [f"p{(2 * n + k) % solver.MAX_PART_TYPES}" for k in (0, 1)], "along": "length"} for n in range(count)
    ]
    return _job("sheets", [SHEET], _panels(solver.MAX_PART_TYPES), groups=groups)


def _one_group(parts: int) -> Call:
    group = {"parts": [f"p{number}" for number in range(parts)], "along": "length"}
    return _job("sheets", [SHEET], [{"length": 20, "width": 300}] * parts, groups=[group])


SHEET = {"length": 2800, "width": 2070}
BAR = {"length": 6000}

EDGES = [
    Edge("Bytes of a body", api.MAX_BODY_BYTES, _padded_body),
    Edge("Characters of a key", inputs.MAX_KEY_LENGTH, lambda size: _order("%F0%9F%AA%9A" * size, [STEEL])),
    Edge(
        "Characters of a text", inputs.MAX_TEXT_LENGTH, lambda size: _order("noted", [{**STEEL, "note": "🪚" * size}])
    ),
    Edge("Idempotency-Key", api.MAX_IDEMPOTENCY_KEY_LENGTH, lambda size: _receipt({"Idempotency-Key": "k" * size})),
    Edge("Bytes of metadata", inputs.MAX_METADATA_BYTES, lambda size: _with_metadata({"a": "x" * (size - 8)})),
    Edge("Levels of metadata", inputs.MAX_METADATA_DEPTH, lambda levels: _with_metadata(_nested(levels))),
    Edge("Money, for the most pieces", inputs.MAX_NUMBER, lambda cost: _receipt(quantity=10**7, unit_cost=cost)),
    Edge("A count", inputs.MAX_COUNT, lambda count: _order("many", [{**STEEL, "quantity": count}])),
    Edge("Decimal places", inputs.MAX_DECIMAL_PLACES, lambda places: _receipt(unit_cost="0." + "1" * places)),
    Edge("Lines of an order", inputs.MAX_LIST_LENGTH, lambda lines: _order("long", [STEEL] * lines)),
    Edge("Downtimes of a machine", inputs.MAX_LIST_LENGTH, _downtimes),
    Edge(
        "Defects of a remnant",
        solver.MAX_DEFECTS_ON_ONE_PIECE,
        lambda count: Call("POST", "remnants/", {**BOARD, "cost": 40, "defects": _knots(count)}),
    ),
    Edge("Bytes of a file", files.MAX_FILE_BYTES, _file_bytes),
    Edge("Bytes of an unpacked workbook", files.MAX_UNPACKED_BYTES, _unpacked_bytes),
    Edge(
        "Columns of a file",
        files.MAX_COLUMNS,
        lambda count: _cut_list("wide", f"Length,Qty{',x' * (count - 2)}\n100,1{',' * (count - 2)}\n"),
    ),
    Edge("Cells of a file", files.MAX_CELLS, _file_cells, step=1000),
    Edge("Rows of a file", files.MAX_ROWS, _file_rows),
    Edge("Part types, bars", solver.MAX_PART_TYPES, lambda count: _job("bars", [BAR], _lengths(count))),
    Edge("Part types, sheets", solver.MAX_PART_TYPES, lambda count: _job("sheets", [SHEET], _panels(count))),
    Edge("Stock types, bars", solver.MAX_STOCK_TYPES, lambda count: _job("bars", _lengths(count), _lengths(200))),
    Edge("Stock types, sheets", solver.MAX_STOCK_TYPES, lambda count: _job("sheets", _panels(count), _panels(200))),
    Edge(
        "Defects in a problem",
        solver.MAX_DEFECTS_ON_ONE_PIECE,
        lambda count: _job("sheets", [{**SHEET, "quantity": 1, "defects": _knots(count)}, SHEET], _panels(200)),
    ),
    Edge("Grain groups", solver.MAX_GROUPS, _groups),
    Edge("Parts of a grain group", solver.MAX_PARTS_IN_GROUP, _one_group),
    Edge(
        "Parts on one sheet",
        solver.MAX_PARTS_ON_ONE_PIECE,
        lambda count: _job("sheets", [SHEET], [{"length": 10, "width": 10, "quantity": count}]),
    ),
    Edge(
        "A quantity in a problem",
        solver.MAX_QUANTITY,
        lambda count: _job("bars", [BAR], [{**part, "quantity": count} for part in _lengths(20)]),
    ),
    Edge("A cost in a problem", solver.MAX_MONEY, lambda cost: _job("bars", [{**BAR, "cost": cost}], _lengths(50))),
    Edge(
        "A size in a problem",
        solver.MAX_SIZE,
        lambda size: _job("sheets", [{"length": size, "width": size}], [{"length": "3333333.0000000001", "width": 7}]),
    ),
    Edge("Patterns of a revision", inputs.MAX_LIST_LENGTH, _revision),
    Edge("Labels in a file", MAX_LABELS, _labels),
    Edge("Rows of a bulk request", api.MAX_BULK_ROWS, _bulk_rows),
    Edge("Products within products", LEVELS_OF_PRODUCTS, _products_in_products),
    Edge("Lines whose products each hold 10,000 kinds of part", 5, _lines_of_holders, step=inputs.MAX_LIST_LENGTH - 5),
    Edge(
        "Kinds of part in an order, with the longest names",
        KINDS_IN_AN_ORDER,
        lambda kinds: _orders_of_products("named", kinds, kinds, inputs.MAX_KEY_LENGTH),
        step=PARTS_OF_A_PRODUCT,
    ),
    Edge(
        "Kinds of part in a request",
        KINDS_IN_A_REQUEST,
        lambda kinds: _orders_of_products("rack", kinds, KINDS_IN_AN_ORDER, 1),
        step=PARTS_OF_A_PRODUCT,
    ),
    # With these names a part takes about 850 bytes of an event, so the limit lies between the two sizes.
    Edge(
        "Bytes of events, as kinds of part with the longest names",
        250_000,
        lambda kinds: _orders_of_products("long-named", kinds, KINDS_IN_AN_ORDER, inputs.MAX_KEY_LENGTH),
        step=250_000,
    ),
]
