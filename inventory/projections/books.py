"""What the projections do to a stock item's layers and to its material's sums."""

from collections.abc import Iterable, Iterator
from decimal import Decimal

from eventlog.tables import Tables
from inventory.events import Draw
from inventory.layers import draw
from inventory.models import Layer, MaterialValue, StockItem, ValueMark
from inventory.money import scaled

LAYERS_A_TRIP = 64


def book(tables: Tables, item: StockItem, **amounts: Decimal) -> None:
    """Adds to the sums of the item's material, and marks where they now stand."""
    sums = tables.put(MaterialValue, item.material_id)
    for name, amount in amounts.items():
        setattr(sums, name, getattr(sums, name) + amount)
    # Events of one moment share a mark, which the last of them leaves.
    key = f"{item.material_id}/{tables.at.recorded_at.timestamp():.6f}"
    tables.add(ValueMark, key, material_id=item.material_id, **{name: getattr(sums, name) for name in sums.SUMS})


def lay(tables: Tables, item: StockItem, lot: str, pieces: int, unit_cost: Decimal, value: Decimal) -> Draw:
    """Adds the item's newest layer."""
    item.layers += 1
    tables.add(
        Layer,
        Layer.key(item.sku, item.layers),
        item_id=item.sku,
        number=item.layers,
        lot=lot,
        unit_cost=unit_cost,
        quantity=pieces,
        value=value,
    )
    return Draw(item.layers, lot, pieces, value)


def take(tables: Tables, item: StockItem, pieces: int, draws: list[Draw] | None) -> list[Draw]:
    """Takes the draws that an event names. One that names none takes the oldest pieces."""
    if draws is None:
        draws = draw(layers_from(tables, item, item.oldest_layer), pieces)
        if draws:
            item.oldest_layer = draws[-1].layer
    for one in draws:
        layer = tables.edit(Layer, Layer.key(item.sku, one.layer))
        layer.quantity -= one.quantity
        layer.value -= one.value
    return draws


def put_back(tables: Tables, item: StockItem, draws: Iterable[Draw]) -> None:
    """Each piece returns to its layer, and so to its cost and its place in the line."""
    keyed = {Layer.key(item.sku, one.layer): one for one in draws}
    tables.load(Layer, keyed)
    for key, one in keyed.items():
        layer = tables.edit(Layer, key)
        layer.quantity += one.quantity
        layer.value += one.value
        item.oldest_layer = min(item.oldest_layer, one.layer)


def follow_size(tables: Tables, item: StockItem, old_size: Decimal) -> Decimal:
    """Returns the change in value. Used-up layers follow too, since a stock take may find a piece again."""
    change = Decimal(0)
    for layer in layers_from(tables, item, 1):
        value = scaled(layer.value, item.size, old_size)
        change += value - layer.value
        tables.edit(Layer, layer.id, value=value, unit_cost=scaled(layer.unit_cost, item.size, old_size))
    return change


def layers_from(tables: Tables, item: StockItem, first: int) -> Iterator[Layer]:
    """By key, because a projection may ask the tables nothing else."""
    while first <= item.layers:
        # Trips end at fixed numbers, so that the events of one batch share them.
        end = min(item.layers + 1, (first // LAYERS_A_TRIP + 1) * LAYERS_A_TRIP)
        keys = [Layer.key(item.sku, number) for number in range(first, end)]
        tables.load(Layer, keys)
        for key in keys:
            layer = tables.find(Layer, key)
            assert layer is not None
            yield layer
        first = end
