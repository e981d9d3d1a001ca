"""Equal remnants keep their own numbers, but a plan takes them as one stock, so that one setup cuts them all.

A plan names such a pool by one of its SKUs. Which numbers it gets is settled at approval, and kept in its commitment.
"""

from collections import Counter, defaultdict
from collections.abc import Collection, Hashable, Iterable, Mapping

from eventlog.rows import Select, fetch, load
from inventory.models import Commitment, StockItem

_ALIKE = "remnant AND length = ANY(%s::numeric[]) AND (on_hand > 0 OR sku = ANY(%s::text[]))"


def likeness(item: StockItem) -> Hashable:
    """Equal for the items of one pool. New stock and a piece with defects each stand alone."""
    if not item.remnant or item.defects or item.retired:
        return item.sku
    # Prices that follow the policy differ only by the lot. One that was set by hand says which piece to prefer.
    price = item.cost if item.full_price is None else None
    return item.material_id, item.length, item.width, tuple(item.sawn_edges), price


def pools_among(items: Iterable[StockItem]) -> dict[Hashable, list[StockItem]]:
    """By likeness, in the order given."""
    pools = defaultdict(list)
    for item in items:
        pools[likeness(item)].append(item)
    return pools


def pools_on_hand(like: Iterable[StockItem], also: Collection[str] = ()) -> dict[Hashable, list[StockItem]]:
    """The pools of these items, lowest number first. `also` count though none is on hand. At most one query."""
    remnants = [item for item in like if item.remnant]
    if not remnants:
        return defaultdict(list)
    alike = Select(StockItem, {item.material_id for item in remnants}, "material_id", _ALIKE)
    text, materials = alike.statement()
    lengths = list({str(item.length) for item in remnants})
    return pools_among(alike.read(fetch(f"{text} ORDER BY sku", *materials, lengths, list(also))).values())


def stand_ins(items: Mapping[str, StockItem], pieces: Mapping[str, int]) -> dict[str, Counter[str]]:
    """By the SKU that a plan names: the pieces of equal remnants that make up what it does not have on hand itself."""
    lacking = [item for sku, item in items.items() if item.on_hand < pieces[sku]]
    pools = pools_on_hand(lacking)
    taken = Counter(pieces)
    found: dict[str, Counter[str]] = defaultdict(Counter)
    for item in lacking:
        lack = pieces[item.sku] - item.on_hand
        for other in pools[likeness(item)]:
            share = min(lack, other.on_hand - taken[other.sku])
            if share > 0:
                found[item.sku][other.sku] = share
                taken[other.sku] += share
                lack -= share
    return found


def held_for(plan: int, sku: str) -> dict[str, int]:
    """The pieces that an approved plan still holds under this SKU, by their own. Empty unless it is a pool."""
    own = load(Commitment, [Commitment.key(plan, sku)]).get(Commitment.key(plan, sku))
    if own is None or not own.stand_ins:
        return {}
    keys = {other: Commitment.key(plan, other) for other in own.stand_ins}
    others = load(Commitment, keys.values())
    return {sku: own.committed, **{other: others[key].committed for other, key in keys.items()}}


def first_pieces(held: Mapping[str, int], pieces: int) -> dict[str, int]:
    """So many of the pieces, or as many as there are, in the order given."""
    taken = {}
    for sku, there in held.items():
        if share := min(pieces, there):
            taken[sku] = share
            pieces -= share
    return taken
