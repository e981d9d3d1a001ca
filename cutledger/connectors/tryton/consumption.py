"""Out: what left Cutledger's shelf. Tryton gets the difference between the two, so nothing can be booked twice.

Tryton lets stock out of a warehouse only through a document. Ours is a production without a product: its inputs are
what was cut, and its outputs what came back.
"""

from collections.abc import Mapping
from decimal import Decimal
from functools import partial

from .productions import CONSUMPTION_MARK, UNDER_WAY, find_productions, here, take_to_done
from .rpc import Record
from .sides import RawMaterial, Sides, UnmappableError

PRICE_STEP = Decimal("1e-4")  # Tryton's default


def settle_unfinished(sides: Sides, raw: RawMaterial) -> bool:
    """Says whether there was such a booking. A draft is deleted, since it may have a twin. Others are finished."""
    ours = [["reference", "=", CONSUMPTION_MARK + raw.sku], ["state", "in", ["draft", *UNDER_WAY]]]
    unfinished = find_productions(sides, [*here(sides), ["product", "=", None], *ours])
    for one in unfinished:
        if one.state == "draft":
            delete = partial(sides.tryton.call, "production", "delete", [one.id])
            sides.do(f"Tryton: delete a draft booking of {raw.sku}", delete)
        else:
            finish = partial(take_to_done, sides, one.id, one.state, [raw.product])
            sides.do(f"Tryton: finish the booking {one.number} of {raw.sku}", finish)
    return bool(unfinished)


def differences(sides: Sides, raw: RawMaterial) -> dict[str, Decimal]:
    """By lot, how much more Tryton holds than Cutledger's shelf, leaving aside what has still to be sent there."""
    more = sides.memory.stock(raw.sku)
    known = set(more)
    on_shelf = sides.cutledger.lots(raw.sku) if sides.cutledger.stock_item(raw.sku) else []
    for lot, pieces in [*((one.lot, one.quantity) for one in on_shelf), *sides.memory.unsent(raw.sku).items()]:
        name = lot if lot in known else ""  # a receipt without a lot is called after its reference there
        more[name] = more.get(name, Decimal(0)) - pieces * raw.per_piece
    return {lot: amount for lot, amount in more.items() if amount}


def book(sides: Sides, raw: RawMaterial, amounts: Mapping[str, Decimal]) -> None:
    words = [
        f"{'take' if amount > 0 else 'give back'} {abs(amount).normalize():f}{f' of lot {lot}' if lot else ''}"
        for lot, amount in amounts.items()
    ]
    sides.do(f"Tryton: {raw.sku}: {', '.join(words)}", partial(_book, sides, raw, amounts))


def lot_id(sides: Sides, raw: RawMaterial, lot: str) -> int:
    domain = [["product", "=", raw.product], ["number", "=", lot]]
    found = sides.tryton.ask("stock.lot", "search", domain, 0, None, None)
    if len(found) != 1:
        raise UnmappableError(f"Tryton has {len(found) or 'no'} lots of {raw.sku} with the number {lot}")
    return found[0]


def _book(sides: Sides, raw: RawMaterial, amounts: Mapping[str, Decimal]) -> None:
    warehouse = sides.warehouse
    inputs, outputs = [], []
    for lot, amount in amounts.items():
        move: Record = {
            "product": raw.product,
            "unit": raw.unit,
            "quantity": float(abs(amount)),
            "company": warehouse.company,
        }
        if lot:
            move["lot"] = lot_id(sides, raw, lot)
        if amount > 0:
            inputs.append({**move, "from_location": warehouse.picking, "to_location": warehouse.production})
        else:
            price = {"unit_price": raw.cost_price.quantize(PRICE_STEP), "currency": warehouse.currency}
            outputs.append({**move, **price, "from_location": warehouse.production, "to_location": warehouse.picking})
    document = {
        "reference": CONSUMPTION_MARK + raw.sku,
        "company": warehouse.company,
        "warehouse": warehouse.id,
        "location": warehouse.production,
        "inputs": [["create", inputs]],
        "outputs": [["create", outputs]],
    }
    (production,) = sides.tryton.call("production", "create", [document])
    take_to_done(sides, production, "draft", [raw.product])
