"""In: what Tryton's own moves bring into the warehouse or take out of it."""

from collections import defaultdict
from datetime import datetime, timedelta
from decimal import Decimal
from functools import partial
from typing import Any, NamedTuple

from .catalogue import piece_price
from .memory import PendingBooking
from .productions import CONSUMPTION_MARK
from .rpc import Record
from .sides import CHECK_SHELF, RawMaterial, Sides, UnmappableError

# Tryton stamps a change when its transaction starts, so a slow one turns up behind changes that we have seen.
LOOK_BACK = timedelta(hours=1)
OPENING = "Tryton: opening stock"

_FIELDS = (
    "state internal_quantity from_location to_location write_date unit_price_company cost_price shipment.rec_name "
    "production_input.reference production_output.reference"
)


class StockMove(NamedTuple):
    """`amount` is what it adds to the warehouse, in the product's unit: 0 once it is cancelled."""

    id: int
    lot: str
    amount: Decimal
    unit_price: Decimal | None
    reference: str
    changed_at: datetime
    books_cutting: bool


def note_moves(sides: Sides, raw: RawMaterial) -> None:
    """Each new or cancelled move, its booking and the cursor are stored together. Nothing is sent yet."""
    memory, cursor = sides.memory, f"moves of {raw.sku}"
    seen_until = memory.note(cursor)
    moves = _moves(sides, raw, datetime.fromisoformat(seen_until) - LOOK_BACK if seen_until else None)
    changed = [move for move in moves if move.amount != memory.moved(move.id)]
    all_known = True
    with memory.together():
        if seen_until is None:
            _open(sides, raw, changed)
        else:
            for move in changed:
                with sides.record(f"Move {move.id} of {raw.sku}"):
                    _note(sides, raw, move)
                all_known = all_known and move.amount == memory.moved(move.id)
        if changed or seen_until is None:
            memory.add_todo(CHECK_SHELF, raw.sku)
        if all_known:
            times = [move.changed_at.isoformat() for move in moves]
            memory.set_note(cursor, max([seen_until or "", *times]))


def send_bookings(sides: Sides, raw: RawMaterial) -> None:
    for booking in sides.memory.bookings(raw.sku):
        with sides.record(f"{booking.reference} of {raw.sku}"):
            verb = "receive" if booking.pieces > 0 else "withdraw"
            lot = f", lot {booking.lot}" if booking.lot else ""
            what = f"Cutledger: {verb} {abs(booking.pieces)} of {raw.sku}{lot} ({booking.reference})"
            sides.do(what, partial(_send, sides, booking))
            if not sides.dry_run:  # where it stays unsent, so that the shelf is still compared rightly
                sides.memory.remove_booking(booking)


def _send(sides: Sides, booking: PendingBooking) -> None:
    same: dict[str, Any] = {"lot": booking.lot or None, "idempotency_key": booking.key}
    if booking.pieces > 0:
        sides.cutledger.receive(
            booking.sku, booking.pieces, reference=booking.reference, unit_cost=booking.unit_cost, **same
        )
    else:
        sides.cutledger.withdraw(booking.sku, -booking.pieces, reason=booking.reference, **same)


def _note(sides: Sides, raw: RawMaterial, move: StockMove) -> None:
    if not move.books_cutting:
        pieces = raw.pieces(move.amount - sides.memory.moved(move.id))
        cost = None if move.unit_price is None else piece_price(raw, move.unit_price)
        reference = move.reference if move.amount else f"{move.reference}, cancelled"
        sides.memory.add_booking(raw.sku, move.lot, pieces, cost, reference)
    sides.memory.set_moved(move.id, raw.sku, move.lot, move.amount)


def _open(sides: Sides, raw: RawMaterial, moves: list[StockMove]) -> None:
    """The first time, Cutledger's shelf is made equal to Tryton's, lot by lot. The history stays in Tryton."""
    bought = defaultdict(list)
    for move in moves:
        sides.memory.set_moved(move.id, raw.sku, move.lot, move.amount)
        if move.lot and move.amount > 0 and move.unit_price and not move.books_cutting:
            bought[move.lot].append(move.unit_price)
    held = {lot: raw.pieces(amount) for lot, amount in sides.memory.stock(raw.sku).items()}
    if negative := [lot for lot, pieces in held.items() if pieces < 0]:
        which = f"lot {negative[0]}" if negative[0] else "the stock without a lot"
        raise UnmappableError(f"{which} is below 0 in Tryton. Take stock there first")

    # Cutledger's lots that Tryton does not know stand for its stock without a lot, as far as there is such stock.
    surplus = {}
    for shelf in sides.cutledger.lots(raw.sku) if sides.cutledger.stock_item(raw.sku) else []:
        lot = shelf.lot if shelf.lot in held else ""
        kept = min(shelf.quantity, held.get(lot, 0))
        held[lot] = held.get(lot, 0) - kept
        surplus[shelf.lot] = shelf.quantity - kept
    for lot, pieces in held.items():
        if pieces:
            price = bought[lot][-1] if bought[lot] else raw.cost_price
            sides.memory.add_booking(raw.sku, lot, pieces, piece_price(raw, price), OPENING)
    for lot, pieces in surplus.items():
        if pieces:
            sides.memory.add_booking(raw.sku, lot, -pieces, None, OPENING)


def _moves(sides: Sides, raw: RawMaterial, since: datetime | None) -> list[StockMove]:
    """Those that cross the warehouse's edge, in the order in which they were done."""
    inside = list(sides.warehouse.locations)
    incoming = [["from_location", "not in", inside], ["to_location", "in", inside]]
    outgoing = [["from_location", "in", inside], ["to_location", "not in", inside]]
    domain = [
        ["product", "=", raw.product],
        ["company", "=", sides.warehouse.company],
        ["state", "in", ["done", "cancelled"]],
        ["OR", incoming, outgoing],
    ]
    if since:
        domain.append(["write_date", ">=", since])
    fields = _FIELDS.split()
    if sides.warehouse.has_lots:
        fields.append("lot.number")
    moves = [_move(sides, record) for record in sides.tryton.find("stock.move", domain, fields)]
    return sorted(moves, key=lambda move: (move.changed_at, move.id))


def _move(sides: Sides, record: Record) -> StockMove:
    amount = Decimal(record["internal_quantity"] if record["state"] == "done" else 0)
    shipment, taken_by = record["shipment."], record["production_input."]
    production = taken_by or record["production_output."] or {}
    ours = (production.get("reference") or "").startswith(CONSUMPTION_MARK)
    return StockMove(
        id=record["id"],
        lot=record["lot."]["number"] if record.get("lot.") else "",
        amount=amount if record["to_location"] in sides.warehouse.locations else -amount,
        unit_price=record["unit_price_company"] or record["cost_price"] or None,
        reference=f"Tryton shipment {shipment['rec_name']}" if shipment else f"Tryton move {record['id']}",
        changed_at=record["write_date"],
        # What a production takes by its bill of materials is an estimate of what Cutledger cuts for it.
        books_cutting=ours or bool(taken_by and sides.memory.was_linked(taken_by["id"])),
    )
