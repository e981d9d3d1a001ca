"""`read`: shows how a cut list is understood, with no database."""

from argparse import ArgumentParser, Namespace
from collections.abc import Callable
from datetime import date
from decimal import Decimal
from typing import Any

from cutlists import OrderRow, PartRow, Reading, StockRow, read_orders, read_parts, read_stock
from cutlists.details import DETAILS, given_details
from cutlists.options import CHOICES
from optimizer.core import jsontext
from optimizer.core.exact import plain
from optimizer.core.units import from_mm
from printouts.wording import counted, measure, one_line, unit_name, unit_to_show

from .cut_list_flags import add_reading_flags, read_with
from .problem_files import read_bytes
from .tables import table
from .terminal import exit_status, program

Fields = dict[str, Any]


def main(argv: list[str]) -> int:
    parser = ArgumentParser(
        prog=program("read"),
        usage="%(prog)s FILE [options]",
        description="Show how a cut list is understood. Sizes are in mm, or in the file's inches. Needs no database.",
        epilog="Exit status: 0 when the file can be read, skipped rows or not; 2 when it cannot.",
        allow_abbrev=False,
    )
    parser.add_argument("file", metavar="FILE", help="CSV, TSV, XLSX, XLS or ODS, or - for standard input")
    parser.add_argument("--json", action="store_true", help="print one JSON object, with sizes in mm")
    parser.add_argument("--as", dest="kind", choices=KINDS, default="parts", help="read it as an import would")
    add_reading_flags(parser)
    add = parser.add_argument_group("with --as orders").add_argument
    add("--order", metavar="KEY", help="of rows that name none")
    add("--due", type=date.fromisoformat, metavar="YYYY-MM-DD", help="of orders that name none")
    add("--date-order", choices=CHOICES["date_order"], help="for dates such as 03/04/2027")
    add = parser.add_argument_group("edge bands").add_argument
    add("--sizes", choices=CHOICES["sizes"], help="whether the sizes of banded parts are finished or as cut")
    flags = parser.parse_args(argv)
    if flags.kind != "orders" and (flags.order or flags.due or flags.date_order):
        parser.error("--order, --due and --date-order go with --as orders")
    return exit_status(lambda: _show(flags))


def _show(flags: Namespace) -> int:
    reader, fields_of = KINDS[flags.kind]
    reading = read_with(reader, flags.file, read_bytes(flags.file), flags)
    rows = [fields_of(row) for row in reading.rows]
    if flags.json:
        account: Fields = {"ignored_columns": reading.ignored_columns, "conventions": reading.conventions}
        if details := [{"row": row.row, **found} for row in reading.rows if (found := _details(row))]:
            account["details"] = details
        print(jsontext.dumps({flags.kind: rows, "skipped": [vars(skip) for skip in reading.skipped], **account}))
    else:
        print("\n".join([*_listing(reading, rows), "", *account_of(reading)]))
    return 0


def account_of(reading: Reading[Any]) -> list[str]:
    """What was assumed and what was left out."""
    lines = [*reading.conventions, *(f"Skipped row {skip.row}: {skip.reason}" for skip in reading.skipped)]
    if reading.ignored_columns:
        lines.append(f"Ignored columns: {', '.join(reading.ignored_columns)}")
    return list(map(one_line, lines))


def _listing(reading: Reading[Any], rows: list[Fields]) -> list[str]:
    rows = [
        {"row": record.row, **row, "thickness": getattr(record, "thickness", None), **_details(record)}
        for record, row in zip(reading.rows, rows, strict=True)
    ]
    names = [
        name for name in dict.fromkeys([*rows[0], *DETAILS, "lot"]) if any(row.get(name) is not None for row in rows)
    ]
    align = "".join(">" if name in ("row", "length", "width", "quantity", "cost") else "<" for name in names)
    headings = [name.capitalize().replace("_", " ") for name in names]
    unit = unit_to_show("mm", reading.outline.unit)
    for row in rows:
        for side in ("length", "width"):
            row[side] = row[side] and measure(from_mm(row[side], unit), unit)
    lines = table([headings, *([_shown(row.get(name)) for name in names] for row in rows)], align)
    pieces = sum(row["quantity"] or 0 for row in rows)
    return [*lines, "", f"{counted(len(rows), 'row')} with {counted(pieces, 'piece')}; sizes in {unit_name(unit)}"]


def _details(record: PartRow | OrderRow | StockRow) -> Fields:
    """What only some rows have."""
    if isinstance(record, StockRow):
        return {"lot": record.lot} if record.lot else {}
    part = record.part if isinstance(record, OrderRow) else record
    return given_details(part) if part else {}


def _shown(value: Any) -> str:
    if isinstance(value, dict):
        return ", ".join(f"{side} {band}" for side, band in value.items())
    if isinstance(value, bool):
        return "yes" if value else "no"
    return "" if value is None else plain(value) if isinstance(value, Decimal) else str(value)


def _part(part: PartRow | None) -> Fields:
    fields = {name: getattr(part, name, None) for name in ("name", "material", "length", "width", "quantity")}
    return {**fields, "rotate": part and part.rotate is not False}


def _order_line(line: OrderRow) -> Fields:
    about = {"order": line.order, "due": line.due.isoformat(), "line": line.line, "product": line.product}
    return {**about, **_part(line.part), "quantity": line.quantity or None}


def _stock_item(item: StockRow) -> Fields:
    return {name: value for name, value in vars(item).items() if name not in ("row", "thickness", "lot")}


KINDS: dict[str, tuple[Callable[..., Reading[Any]], Callable[[Any], Fields]]] = {
    "parts": (read_parts, _part),
    "orders": (read_orders, _order_line),
    "stock": (read_stock, _stock_item),
}
