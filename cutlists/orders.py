"""Cut lists as orders: each row is a line of an order that is due on some day."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import date
from typing import Any

from .cells import shown
from .details import given_details
from .entries import Entry, SkipRow
from .errors import Fault
from .measuring import Tape
from .options import ReadOptions
from .parts import PART_ROLES, missing_widths, part_of, quantity_of
from .reading import Walk
from .records import OrderRow, PartRow, Reading, StockRow
from .sizes import in_unit

ORDER_ROLES = (*PART_ROLES, "order", "line", "due", "product")
# Stands for an empty cell until the order's other rows are known.
NO_DUE = date.max


def read_orders(content: bytes, file_name: str = "", options: ReadOptions | None = None) -> Reading[OrderRow]:
    """Order lines, each with its order, due date and line id. The same file always gives the same ids."""
    walk: Walk[OrderRow] = Walk(content, file_name, options or ReadOptions(), ORDER_ROLES)
    walk.read(_line_of)
    if not walk.options.order and not walk.column_name("order"):
        walk.refuse(Fault("no column gives the order", option="order"))
    if not walk.options.due and not walk.column_name("due"):
        walk.refuse(Fault("no column gives the due date", option="due"))
    parts = [line.part for line in walk.records if line.part]
    faults = [
        *missing_widths(parts, walk.column_name("width")),
        *mixed_thicknesses(parts, walk),
    ]
    orders = defaultdict(list)
    for line in walk.without(faults):
        orders[line.order].append(line)
    lines = [line for order in orders.values() for line in _completed(order, walk)]
    return walk.finish(sorted(lines, key=lambda line: line.row), "order lines")


def order_bodies(lines: Iterable[OrderRow], material_units: Mapping[str, str]) -> dict[str, dict[str, Any]]:
    """The body of `PUT orders/{key}/` for each key, with sizes in their material's unit."""
    bodies: dict[str, dict[str, Any]] = {}
    for line in lines:
        fields: dict[str, Any] = {"id": line.line, "quantity": line.quantity or None, "product": line.product}
        if part := line.part:
            unit = material_units.get(part.material or "", "mm")
            fields |= {
                "name": part.name or f"Line {line.line}",
                "material": part.material,
                "length": in_unit(part.length, unit),
                "width": part.width and in_unit(part.width, unit),
                "rotate": part.rotate if part.width else None,
                "max_quantity": part.max_quantity,
                **given_details(part),
            }
        body = bodies.setdefault(line.order, {"due": line.due, "lines": []})
        body["lines"].append({name: value for name, value in fields.items() if value is not None})
    return bodies


def mixed_thicknesses(records: Sequence[PartRow | StockRow], walk: Walk[Any]) -> Iterator[Fault]:
    """A material has one thickness. Two under one name would be planned on the same board."""
    column, key = walk.column_name("thickness"), walk.column_key("thickness")
    # As a grade, the thickness joins the material's name.
    joining = (f"grade={key}",) if key and not walk.column_name("grade") else ()
    first: dict[str | None, PartRow | StockRow] = {}
    for record in records:
        if record.thickness and (other := first.setdefault(record.material, record)).thickness != record.thickness:
            message = (
                f"{shown(record.material or '')} is {record.thickness} thick here and {other.thickness} in row "
                f"{other.row}; give each thickness a material of its own"
            )
            yield Fault(message, record.row, column, "column" if joining else None, joining)


def required(entry: Entry, role: str, value: str | None) -> str:
    """A missing column is one fault for the file, not one for each row."""
    if value:
        return value
    if entry.has(role):
        raise entry.error(role, f"the {role} is missing", role)
    entry.habits.lacking[role] = None
    return ""


def _line_of(entry: Entry, tape: Tape) -> OrderRow:
    part, product = None, None
    try:
        part = part_of(entry, tape)
        required(entry, "material", part.material)
    except SkipRow:
        # Beside sizes, a product column says what the part belongs to, and a named row without sizes is hardware.
        sized = not all(map(entry.blank, ("length", "width", "size")))
        product = entry.text("product")
        if sized or not product or (entry.text("name") and (entry.has("length") or entry.has("size"))):
            raise
    return OrderRow(
        row=entry.number,
        order=required(entry, "order", entry.text("order") or entry.options.order),
        due=entry.day("due") or NO_DUE,
        line=entry.text("line") or "",
        quantity=part.quantity if part else quantity_of(entry),
        product=product,
        part=part,
    )


def _completed(lines: list[OrderRow], walk: Walk[OrderRow]) -> list[OrderRow]:
    """One order's lines, with its due date and with ids that differ."""
    dues = {line.due for line in lines} - {NO_DUE}
    due = min(dues, default=walk.options.due)
    if due is None:
        if column := walk.column_name("due"):
            walk.refuse(Fault(f"the order {shown(lines[0].order)} has no due date", lines[0].row, column, "due"))
        return []
    if len(dues) > 1:
        walk.say(f"The order {shown(lines[0].order)} has several due dates; the earliest, {due}, holds for all of it.")
    ids = [line.line for line in lines]
    if "" in ids or len(set(ids)) < len(ids):
        walk.say("Where an order's lines have no ids that differ, they are numbered from 1 in the file's order.")
        ids = [str(number) for number in range(1, len(lines) + 1)]
    return [replace(line, due=due, line=line_id) for line, line_id in zip(lines, ids, strict=True)]
