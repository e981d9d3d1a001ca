"""Out: when each production will be cut, and that it is finished once its parts are."""

from collections.abc import Mapping, Sequence
from datetime import date
from functools import partial

from cutledger.client import OrderDates, OrderReply

from .consumption import lot_id
from .orders import set_waiting_again
from .productions import Production, take_to_done
from .rpc import TrytonRefusedError
from .sides import CHECK_ORDER, SET_WAITING, RawMaterial, Sides, UnmappableError


def finish_productions(sides: Sides, productions: Mapping[str, Production], stock: Sequence[RawMaterial]) -> None:
    """Looks at the orders that the feed has named."""
    linked = set(sides.memory.links().values())
    for key in sides.memory.todo(CHECK_ORDER):
        if key not in linked:
            sides.memory.tick_off(CHECK_ORDER, key)
        elif production := productions.get(key):
            with sides.record(production.name):
                order = sides.cutledger.order(key)
                if order and order.status == "cancelled":
                    raise UnmappableError(f"its order {key} was cancelled in Cutledger. Cancel it in Tryton too")
                if order and order.status == "done":
                    _check_all_is_cut(production, order)
                    finish = partial(_finish, sides, production, key, stock)
                    sides.do(f"Tryton: finish production {production.number}", finish)
                    sides.memory.end_link(production.id)
                sides.memory.tick_off(CHECK_ORDER, key)


def _check_all_is_cut(production: Production, order: OrderReply) -> None:
    """The production may have changed in a way that did not reach its order."""
    cut = sum(line["quantity"] for line in order.lines if line.get("product") == production.code)
    if cut < production.quantity:
        raise UnmappableError(
            f"it is for {production.quantity.normalize():f} of {production.product_name}, "
            f"but its order {order.key} was for {cut}, so it is not finished"
        )


def _finish(sides: Sides, production: Production, key: str, stock: Sequence[RawMaterial]) -> None:
    if sides.warehouse.has_lots and production.state in ("waiting", "assigned"):
        _name_lots(sides, production, key, stock)
    take_to_done(sides, production.id, production.state, {raw.product for raw in stock})


def _name_lots(sides: Sides, production: Production, key: str, stock: Sequence[RawMaterial]) -> None:
    """An input without a lot gets the one that gave the order most of its parts."""
    by_product = {raw.product: raw for raw in stock}
    unnamed = [
        ["production_input", "=", production.id],
        ["product", "in", list(by_product)],
        ["lot", "=", None],
        ["state", "in", ["draft", "assigned"]],
    ]
    moves = list(sides.tryton.find("stock.move", unnamed, ["product"]))
    traces = sorted(sides.cutledger.trace(key), key=lambda trace: -trace.quantity) if moves else []
    for move in moves:
        raw = by_product[move["product"]]
        lot = next((trace.lot for trace in traces if trace.sku == raw.sku), "")
        if lot and lot in sides.memory.stock(raw.sku):
            sides.tryton.call("stock.move", "write", [move["id"]], {"lot": lot_id(sides, raw, lot)})


def send_dates(sides: Sides, productions: Mapping[str, Production]) -> None:
    for dates in sides.cutledger.order_dates():
        if production := productions.get(dates.order):
            with sides.record(production.name):
                _send_dates(sides, production, dates)


def _send_dates(sides: Sides, production: Production, dates: OrderDates) -> None:
    """The production's own planned date is never written: it is the due date, and would echo back."""
    outputs = production.outputs
    start = dates.starts_on
    if start and start != production.start and production.state == "waiting":
        # Someone may have cancelled it since it was read, and the step to draft would bring it back.
        still_waiting = [["id", "=", production.id], ["state", "=", "waiting"]]
        if not sides.tryton.ask("production", "search_count", still_waiting, 0, None):
            return
        write_start = partial(_write_start, sides, production, start)
        sides.do(f"Tryton: production {production.number} starts on {start}", write_start)
        outputs = dict.fromkeys(outputs, production.due)  # as Tryton sets them with each change of the production
    end = dates.ends_on or production.due
    if moves := [move for move, planned in outputs.items() if planned != end]:
        write_end = partial(sides.tryton.call, "stock.move", "write", moves, {"planned_date": end})
        sides.do(f"Tryton: the output of production {production.number} is expected on {end}", write_end)


def _write_start(sides: Sides, production: Production, start: date) -> None:
    """Tryton takes the date only in draft."""
    sides.memory.add_todo(SET_WAITING, str(production.id))
    sides.tryton.call("production", "draft", [production.id])
    try:
        sides.tryton.call("production", "write", [production.id], {"planned_start_date": start})
    except TrytonRefusedError:
        set_waiting_again(sides, production.id)
        raise
    sides.tryton.call("production", "wait", [production.id])
    sides.memory.tick_off(SET_WAITING, str(production.id))
