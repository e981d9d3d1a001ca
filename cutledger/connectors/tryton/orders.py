"""In: each production that is under way is an order, and its changes and its cancellation follow."""

from functools import partial
from itertools import count

from cutledger.client import RefusedError

from .catalogue import save_if_changed
from .mapping import Body
from .productions import UNDER_WAY, Production, find_productions, here
from .sides import CHECK_ORDER, SET_WAITING, Sides, UnmappableError

PRODUCTION_ID = "tryton_production"  # in an order's metadata


def send_orders(sides: Sides) -> dict[str, Production]:
    """Gives the productions that are under way, by their orders' keys."""
    for held in sides.memory.todo(SET_WAITING):
        set_waiting_again(sides, int(held))
    links = sides.memory.links()
    under_way = [*here(sides), ["state", "in", UNDER_WAY], ["product", "!=", None]]
    found = {one.id: one for one in find_productions(sides, ["OR", under_way, ["id", "in", list(links)]])}

    for production, key in links.items():
        state = found[production].state if production in found else "deleted"
        if state in ("cancelled", "deleted", "done"):
            with sides.record(f"Order {key}"):
                _end(sides, production, key, state)

    # One that was put back to draft is being edited. Its order waits for the outcome.
    for one in found.values():
        if one.state in UNDER_WAY and (one.code in sides.mapping.products or not sides.mapping.ignores(one.code)):
            with sides.record(one.name):
                _send(sides, one, links.get(one.id))
    return {
        key: found[one] for one, key in sides.memory.links().items() if one in found and found[one].state in UNDER_WAY
    }


def set_waiting_again(sides: Sides, production: int) -> None:
    """For one that we may have left in draft, when writing its date was refused or broken off."""
    drafts = find_productions(sides, [["id", "=", production], ["state", "=", "draft"]])
    if not drafts:
        sides.memory.tick_off(SET_WAITING, str(production))
        return
    with sides.record(drafts[0].name):
        wait = partial(sides.tryton.call, "production", "wait", [production])
        sides.do(f"Tryton: set production {drafts[0].number} waiting again", wait)
        sides.memory.tick_off(SET_WAITING, str(production))


def _end(sides: Sides, production: int, key: str, state: str) -> None:
    order = sides.cutledger.order(key)
    if order and order.status not in ("done", "cancelled"):
        reason = f"its production was {'finished' if state == 'done' else state} in Tryton"
        sides.do(f"Cutledger: cancel order {key}, since {reason}", partial(sides.cutledger.cancel_order, key, reason))
    sides.memory.end_link(production)


def _send(sides: Sides, production: Production, key: str | None) -> None:
    if production.code not in sides.mapping.products:
        raise UnmappableError(f"the file gives no parts for {production.product_name}. List it, or ignore it")
    if not production.assembles:
        raise UnmappableError("it is a disassembly, for which nothing is cut")
    if production.due is None:
        raise UnmappableError("it has no planned date, which is its due date here")
    if production.quantity <= 0 or production.quantity % 1:
        raise UnmappableError(f"its quantity, {production.quantity.normalize():f}, is not a whole number above 0")
    if key is None:
        key = _free_key(sides, production)
        with sides.memory.together():
            sides.memory.set_note(f"order {key}", "")
            sides.memory.link(production.id, key)
            sides.memory.add_todo(CHECK_ORDER, key)
    line: Body = {"id": "1", "product": production.code, "quantity": int(production.quantity)}
    metadata = {PRODUCTION_ID: production.id, "reference": production.reference}
    save = partial(sides.cutledger.save_order, key, production.due, [line], metadata)
    try:
        save_if_changed(sides, f"order {key}", {"due": production.due, **line, **metadata}, save)
    except RefusedError:
        if sides.cutledger.order(key) is None:
            sides.memory.unlink(production.id)  # nothing is cut for it here, so its inputs are no mere estimate
        raise


def _free_key(sides: Sides, production: Production) -> str:
    """A cancelled order cannot come back, so a production that does gets a new one."""
    first = sides.mapping.tryton.order_prefix + production.number
    keys = (first if number == 1 else f"{first} ({number})" for number in count(1))
    while True:
        key = next(keys)
        order = sides.cutledger.order(key)
        if order is None:
            return key
        if order.metadata.get(PRODUCTION_ID) != production.id:
            raise UnmappableError(f"Cutledger already has another order {key}. Choose another order_prefix")
        if order.status != "cancelled":
            return key
