"""One round: first what Tryton owns comes in, then what Cutledger owns goes out."""

from cutledger.client import RefusedError

from . import arrivals, catalogue, consumption, orders, progress
from .mapping import SetupError
from .sides import CHECK_ORDER, CHECK_SHELF, RawMaterial, Sides

FEED_CURSOR = "feed"


def run_round(sides: Sides) -> None:
    _follow_feed(sides)
    stock = catalogue.send_catalogue(sides)
    productions = orders.send_orders(sides)
    progress.finish_productions(sides, productions, stock)
    progress.send_dates(sides, productions)
    for raw in stock:
        with sides.record(f"Stock {raw.sku}"):
            _balance(sides, raw)


def _follow_feed(sides: Sides) -> None:
    """The feed says what to look at. What it holds now is then read from the record, so no event is applied twice."""
    memory = sides.memory
    position = int(memory.note(FEED_CURSOR) or sides.cutledger.last_position())
    try:
        with memory.together():
            for event in sides.cutledger.events(position):
                kind, _, key = event.stream.partition("/")
                if kind == "stock" and key in sides.mapping.stock:
                    memory.add_todo(CHECK_SHELF, key)
                elif kind == "order":
                    memory.add_todo(CHECK_ORDER, key)
                position = event.position
            memory.set_note(FEED_CURSOR, str(position))
    except RefusedError as error:
        if error.code != "invalid":
            raise
        raise SetupError(
            f"Cutledger's log ends before event {position}, which was read from it earlier. If a backup was restored, "
            "delete the state file: the next round then takes Tryton's stock as the opening stock"
        ) from None


def _balance(sides: Sides, raw: RawMaterial) -> None:
    arrivals.note_moves(sides, raw)
    arrivals.send_bookings(sides, raw)
    if raw.sku not in sides.memory.todo(CHECK_SHELF):
        return
    if consumption.settle_unfinished(sides, raw):
        arrivals.note_moves(sides, raw)
    if amounts := consumption.differences(sides, raw):
        consumption.book(sides, raw, amounts)
    sides.memory.tick_off(CHECK_SHELF, raw.sku)
