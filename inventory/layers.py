"""Which layers some pieces come from: first in, first out."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from decimal import Decimal, localcontext

from eventlog import exactjson, rows
from eventlog.errors import Conflict
from eventlog.exactjson import trimmed
from inventory.events import Draw
from inventory.models import NOTE_INDEXED, Layer
from inventory.money import MONEY_CONTEXT, sum_of
from inventory.queries import lots_of

LOTS_SHOWN = 5

_COLUMNS = ("number", "lot", "unit_cost", "quantity", "value")
# Every open layer holds a piece or more, so no more layers are needed than pieces.
_OLDEST = f"""
    SELECT sku, layer.* FROM jsonb_each_text(%s::jsonb) AS wanted (sku, pieces), LATERAL (
        SELECT {", ".join(_COLUMNS)} FROM inventory_layer WHERE item_id = sku AND quantity > 0 AND {{of_lot}}
        ORDER BY number LIMIT pieces::bigint
    ) AS layer ORDER BY sku, number
"""
_OF_LOT = f"left(lot, {NOTE_INDEXED}) = left(%s, {NOTE_INDEXED}) AND lot = %s"


def oldest_layers(pieces: Mapping[str, int], lot: str | None = None) -> dict[str, list[Layer]]:
    """By SKU, enough layers for so many pieces, as far as the shelf has them. At most one query."""
    layers: dict[str, list[Layer]] = defaultdict(list)
    if not pieces:
        return layers
    if lot is None:
        found = rows.fetch(_OLDEST.format(of_lot="true"), exactjson.dumps(pieces))
    else:
        found = rows.fetch(_OLDEST.format(of_lot=_OF_LOT), exactjson.dumps(pieces), lot, lot)
    for sku, *values in found:
        layers[sku].append(rows.instance(Layer, dict(zip(_COLUMNS, values, strict=True))))
    return layers


def layers_for(sku: str, pieces: int, lot: str | None = None) -> list[Layer]:
    """Refuses a lot that has too few: taking the rest from another would make the trace wrong."""
    layers = oldest_layers({sku: pieces}, lot)[sku]
    held = sum(layer.quantity for layer in layers)
    if lot is not None and held < pieces:
        lots = lots_of(sku)
        listed = ", ".join(f"{one.quantity} of {one.lot!r}" for one in lots[:LOTS_SHOWN]) or "nothing"
        more = f" and {len(lots) - LOTS_SHOWN} more lots" if len(lots) > LOTS_SHOWN else ""
        raise Conflict(
            "not_enough_stock",
            f"This takes {pieces} of lot {lot!r}, but stock {sku} has {held} of it. The shelf holds {listed}{more}",
        )
    return layers


def draw(layers: Iterable[Layer], pieces: int) -> list[Draw]:
    """The first pieces of these layers, or as many as they have. The layers are left as they are."""
    draws: list[Draw] = []
    if not pieces:
        return draws
    with localcontext(MONEY_CONTEXT):
        for layer in layers:
            if taken := min(pieces, layer.quantity):
                draws.append(Draw(layer.number, layer.lot, taken, trimmed(layer.value_of(taken))))
                pieces -= taken
            if not pieces:
                break
    return draws


def value_of(draws: Iterable[Draw]) -> Decimal:
    return trimmed(sum_of(one.value for one in draws))


def pieces_by_lot(draws: Iterable[Draw], first: int | None = None) -> Counter[str]:
    """Oldest lot first. With `first`, only so many pieces count."""
    lots: Counter[str] = Counter()
    for one in draws:
        pieces = one.quantity if first is None else min(one.quantity, first)
        if pieces:
            lots[one.lot] += pieces
        if first is not None:
            first -= pieces
    return lots
