"""In: what Tryton's own moves bring into the warehouse or take out of it."""

from collections import defaultdict
from datetime import datetime, timedelta
from decimal import Decimal
from functools import partial
from typing import Any, NamedTuple

from cutledger.client import RefusedError

from .catalogue import piece_price
from .memory import KnownMove, PendingBooking
from .productions import CONSUMPTION_MARK
from .rpc import Record
from .sides import CHECK_SHELF, RawMaterial, Sides, UnmappableError

# Tryton stamps a change when its transaction starts, so a slow one turns up behind changes that we have seen.
LOOK_BACK = timedelta(hours=1)
OPENING = "Tryton: opening stock"
CANCELLED = ", cancelled"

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

    def as_known(self) -> KnownMove:
        return KnownMove(self.id, self.lot, self.amount, self.books_cutting)


def note_moves(sides: Sides, raw: RawMaterial) -> None:
    """Each new or cancelled move, its booking and the cursor are stored together. Nothing is sent yet."""
    memory, cursor, basis = sides.memory, f"moves of {raw.sku}", f"basis of {raw.sku}"
    # On another basis the two sides differ though nothing was cut, so the stock is opened anew.
    counted_as = f"{raw.per_piece.normalize():f} of product {raw.product} in warehouse {sides.warehouse.id}"
    seen_until = memory.note(cursor) if memory.note(basis) == counted_as else None
    moves = _moves(sides, raw, datetime.fromisoformat(seen_until) - LOOK_BACK if seen_until else None)
    with memory.together():
        if seen_until is None:
            _open(sides, raw, [move for move in moves if move.amount])
            memory.set_note(basis, counted_as)
        else:
            for move in moves:
                with sides.record(f"Move {move.id} of {raw.sku}"):
                    _note(sides, raw, move)
            _note_deleted(sides, raw)
        if all(memory.move(move.id) for move in moves if move.amount):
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
    sku, key, reference = booking.sku, booking.key, booking.reference
    if booking.pieces > 0:
        lot, cost = booking.lot or None, booking.unit_cost
        sides.cutledger.receive(sku, booking.pieces, reference=reference, lot=lot, unit_cost=cost, idempotency_key=key)
        return
    try:
        lot = _lot_to_withdraw(sides, booking)
        sides.cutledger.withdraw(sku, -booking.pieces, reason=reference, lot=lot, idempotency_key=key)
    except RefusedError as error:
        if error.code != "idempotency_key_reused":  # which says that it was done before, from another lot
            raise


def _lot_to_withdraw(sides: Sides, booking: PendingBooking) -> str | None:
    """None is the oldest. It also stands in for a lot that was cut meanwhile: the pieces have left all the same."""
    shelf = sides.cutledger.lots(booking.sku)
    enough = [one.lot for one in shelf if one.quantity >= -booking.pieces]
    # A receipt without a lot is called after its reference there.
    named = booking.lot or booking.reference.removesuffix(CANCELLED)
    if named in enough:
        return named
    trytons_lots = sides.memory.stock(booking.sku).keys() - {""}
    if not booking.lot and any(one.lot in trytons_lots for one in shelf):
        return next((lot for lot in enough if lot not in trytons_lots), None)
    return None


def _note(sides: Sides, raw: RawMaterial, move: StockMove) -> None:
    """Tryton lets nobody change the quantity of a move that is done, so a move is either new or cancelled."""
    memory = sides.memory
    known = memory.move(move.id)
    cost = None if move.unit_price is None else piece_price(raw, move.unit_price)
    if known and not move.amount:
        _reverse(sides, raw, known, cost, move.reference)
    elif move.amount and not known:
        if not move.books_cutting:
            memory.add_booking(raw.sku, move.lot, raw.pieces(move.amount), cost, move.reference)
        memory.add_move(raw.sku, move.as_known())
        memory.add_todo(CHECK_SHELF, raw.sku)


def _note_deleted(sides: Sides, raw: RawMaterial) -> None:
    """A move that is cancelled and deleted between two rounds leaves no trace but a lower count."""
    known = sides.memory.moves(raw.sku)
    standing = [*_crossing(sides, raw), ["internal_quantity", ">", 0], ["state", "=", "done"]]
    if sides.tryton.ask("stock.move", "search_count", standing, 0, None) == len(known):
        return
    either = [["product", "=", raw.product], ["state", "in", ["done", "cancelled"]]]
    existing = {record["id"] for record in sides.tryton.find("stock.move", either, ["id"])}
    for deleted in sorted(known - existing):
        if move := sides.memory.move(deleted):
            _reverse(sides, raw, move, None, f"Tryton move {deleted}")


def _reverse(sides: Sides, raw: RawMaterial, move: KnownMove, cost: Decimal | None, reference: str) -> None:
    if not move.books_cutting:
        sides.memory.add_booking(raw.sku, move.lot, raw.pieces(-move.amount), cost, reference + CANCELLED)
    sides.memory.remove_move(raw.sku, move)
    sides.memory.add_todo(CHECK_SHELF, raw.sku)


def _open(sides: Sides, raw: RawMaterial, moves: list[StockMove]) -> None:
    """The first time, Cutledger's shelf is made equal to Tryton's, lot by lot. The history stays in Tryton."""
    sides.memory.forget_stock(raw.sku, [move.id for move in moves])
    sides.memory.add_todo(CHECK_SHELF, raw.sku)
    bought = defaultdict(list)
    for move in moves:
        sides.memory.add_move(raw.sku, move.as_known())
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


def _crossing(sides: Sides, raw: RawMaterial) -> list[Any]:
    """The domain of the moves that cross the warehouse's edge."""
    inside = list(sides.warehouse.locations)
    incoming = [["from_location", "not in", inside], ["to_location", "in", inside]]
    outgoing = [["from_location", "in", inside], ["to_location", "not in", inside]]
    return [["product", "=", raw.product], ["company", "=", sides.warehouse.company], ["OR", incoming, outgoing]]


def _moves(sides: Sides, raw: RawMaterial, since: datetime | None) -> list[StockMove]:
    """In the order in which they were done."""
    domain = [*_crossing(sides, raw), ["state", "in", ["done", "cancelled"]]]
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
