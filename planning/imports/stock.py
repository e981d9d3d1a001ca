import hashlib
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from decimal import Decimal
from functools import partial
from typing import Any

from django.db.models.functions import Left

from cutlists import CutListError, Fault, Reading, ReadOptions, StockRow, in_unit, read_stock
from cutlists.outline import Outline
from eventlog import exactjson, records
from eventlog.fields import MAX_COUNT
from eventlog.log import Origin
from inventory import commands
from inventory.events import StockReceived
from inventory.models import NOTE_INDEXED, Delivery, StockItem, StockMovement
from planning.imports.names import KnownNames
from planning.imports.report import ImportReport, faults_by_row, importing, refusal

# What a file's quantities can mean, and the sentence that tells the user.
QUANTITIES = {
    "counts": "Quantities are a stock take: each shelf is set to the file's figure. "
    "To add them, set quantities to receipts.",
    "receipts": "Quantities are deliveries: each is added, unless the ledger has it already under the same reference. "
    "To set the shelves instead, set quantities to counts.",
}
LOTS_NOT_COUNTED = "A stock take counts each shelf as a whole, so the lots are used only where the shelf is empty."
NO_COST = Fault("no column gives the cost of a piece, which new stock needs", option="cost")


def import_stock(
    origin: Origin,
    content: bytes,
    file_name: str = "",
    options: ReadOptions | None = None,
    *,
    dry_run: bool = False,
    quantities: str | None = None,
    cost: Decimal | None = None,
    new_material: Sequence[str] = (),
) -> ImportReport:
    """Saves the items and books their quantities. Raises CutListError, or a command's Conflict.

    Without `quantities`, a file with references is a list of receipts, and any other is a stock take. `cost` prices
    the new items for which the file gives none. Each result has `sku`, `outcome`, `material`, `length`, `width`,
    `cost`, `shelf_before` and `shelf_after`.
    """
    if quantities and quantities not in QUANTITIES:
        raise CutListError(Fault(f"{quantities!r} is not known", option="quantities", choices=tuple(QUANTITIES)))
    names = KnownNames(new_material)
    reading = names.read(read_stock, content, file_name, options, foresee=partial(_foresee_cost, cost))
    quantities = quantities or ("receipts" if any(row.reference for row in reading.rows) else "counts")
    firsts: dict[str, StockRow] = {}
    for row in reading.rows:
        firsts.setdefault(row.sku, row)

    with importing(origin, dry_run):
        reading = names.make_materials(origin, reading)
        known = records.existing(StockItem, firsts)
        bodies = {sku: _body(row, known.get(sku), names.units, cost) for sku, row in firsts.items()}
        unpriced = [firsts[sku] for sku, body in bodies.items() if body["cost"] is None]
        if unpriced and "cost" not in reading.columns:
            raise refusal([NO_COST], reading.outline)
        if unpriced:
            column = reading.columns["cost"]
            faults = [Fault("new stock needs a cost", row.row, column, "cost") for row in unpriced]
            raise refusal(faults, reading.outline)
        with faults_by_row(reading, lambda path: firsts[str(path[0])].row):
            outcomes = commands.save_stock_items(origin, bodies)
        before = {sku: known[sku].shelf if sku in known else 0 for sku in firsts}
        changes = _receive(origin, reading) if quantities == "receipts" else _count(origin, reading, before)

    results = [
        {
            "sku": sku,
            "outcome": "changed" if changes[sku] and outcomes[sku] == "unchanged" else outcomes[sku],
            **{name: body[name] for name in ("material", "length", "width", "cost")},
            "shelf_before": before[sku],
            "shelf_after": before[sku] + changes[sku],
        }
        for sku, body in bodies.items()
    ]
    if any(row.quantity is not None for row in reading.rows):
        reading = replace(reading, conventions=(*reading.conventions, QUANTITIES[quantities]))
    if quantities == "counts" and any(row.lot and before[row.sku] for row in reading.rows):
        reading = replace(reading, conventions=(*reading.conventions, LOTS_NOT_COUNTED))
    return ImportReport(dry_run, reading, results, names.units)


def _foresee_cost(cost: Decimal | None, outline: Outline, has_new_material: bool) -> list[Fault]:
    """Stock of a new material is new, so its cost is asked for along with the material."""
    priced = cost is not None or any(column.role == "cost" for column in outline.columns)
    return [NO_COST] if has_new_material and not priced else []


def _body(row: StockRow, item: StockItem | None, units: Mapping[str, str], cost: Decimal | None) -> dict[str, Any]:
    """What the file does not say stays as it is."""
    unit = units.get(row.material or "", "mm")
    return {
        "material": row.material,
        "length": in_unit(row.length, unit, round_up=False),
        "width": row.width and in_unit(row.width, unit, round_up=False),
        "cost": row.cost if row.cost is not None else item.cost if item else cost,
        "buy_as_needed": item.buy_as_needed if item else False,
        "metadata": item.metadata if item else None,
    }


def _count(origin: Origin, reading: Reading[StockRow], shelves: Mapping[str, int]) -> Counter[str]:
    """Books the counts that differ from the ledger, and returns each shelf's change."""
    counted: Counter[str] = Counter()
    for row in reading.rows:
        if row.quantity is not None:
            counted[row.sku] += row.quantity
            if counted[row.sku] > MAX_COUNT:
                raise CutListError(Fault(f"must be at most {MAX_COUNT}", row.row, reading.columns.get("quantity")))
    changes = {sku: pieces - shelves[sku] for sku, pieces in counted.items() if pieces != shelves[sku]}
    # A stock take knows no lots, so an empty shelf for which the file names some is filled by receipts.
    opening = {row.sku for row in reading.rows if row.lot and not shelves[row.sku]}
    _book_receipts(origin, reading, [row for row in reading.rows if row.sku in opening and row.quantity], "import")
    counts = {sku: {"counted": counted[sku], "reason": "import"} for sku in changes if sku not in opening}
    commands.count_many(origin, counts)
    return Counter(changes)


def _receive(origin: Origin, reading: Reading[StockRow]) -> Counter[str]:
    """Books the deliveries that the ledger lacks, and returns each shelf's change."""
    rows = [row for row in reading.rows if row.quantity]
    unnamed = _reference_of(rows)
    receipts = StockMovement.objects.filter(kind=StockReceived.type)
    starts = {(row.reference or unnamed)[:NOTE_INDEXED] for row in rows}
    named = receipts.alias(start=Left("note", NOTE_INDEXED)).filter(
        start__in=starts, item__in={row.sku for row in rows}
    )
    booked: dict[tuple[str, str, int | None], list[str]] = defaultdict(list)
    for sku, note, quantity, lots in named.values_list("item", "note", "shelf_change", "lots"):
        booked[sku, note, quantity] += lots
    new: list[StockRow] = []
    changes: Counter[str] = Counter()
    for row in rows:
        reference = row.reference or unnamed
        earlier = booked[row.sku, reference, row.quantity]
        # Only a lot that both sides name tells two receipts apart. One that named none has its reference as its lot.
        same = [lot for lot in (row.lot, reference) if lot in earlier] if row.lot else earlier
        if same:
            earlier.remove(same[0])
        else:
            new.append(row)
            changes[row.sku] += row.quantity or 0
    _book_receipts(origin, reading, new, unnamed)
    return changes


def _book_receipts(origin: Origin, reading: Reading[StockRow], rows: Sequence[StockRow], unnamed: str) -> None:
    """A row whose reference is the key of a delivery of its stock belongs to that delivery."""
    deliveries = records.existing(Delivery, {row.reference for row in rows})
    on_order = {(key, delivery.sku) for key, delivery in deliveries.items() if not delivery.retired}
    receipts = [
        {
            "sku": row.sku,
            "quantity": row.quantity,
            "reference": row.reference or unnamed,
            "unit_cost": row.cost,
            "lot": row.lot,
            "delivery": row.reference if (row.reference, row.sku) in on_order else None,
        }
        for row in rows
    ]
    with faults_by_row(reading, lambda path: rows[int(path[0])].row):
        commands.receive_many(origin, receipts)


def _reference_of(rows: Sequence[StockRow]) -> str:
    """Stands in for a delivery note. It comes from the rows, so the same list saved in another format is a repeat."""
    content = exactjson.dumps(sorted((row.sku, row.quantity or 0) for row in rows if not row.reference))
    return f"import {hashlib.sha256(content.encode()).hexdigest()[:12]}"
