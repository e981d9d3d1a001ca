"""Pieces that come, go, or are held for a plan. Each event is a line of its stock item's ledger."""

from collections.abc import Iterator, Sequence
from datetime import UTC
from decimal import Decimal
from typing import Any

import msgspec

from eventlog import exactjson
from eventlog.tables import Tables, projects
from inventory import events
from inventory.events import Draw, Portion
from inventory.layers import pieces_by_lot, value_of
from inventory.models import Commitment, Consumption, Delivery, Layer, ScrapTotal, StockItem, StockMovement
from inventory.money import scaled
from inventory.projections import books
from inventory.projections.supply import commitment_of, update_status


def item_of(event: Any) -> Iterator[tuple[Any, str]]:
    yield StockItem, event.sku
    for one in getattr(event, "draws", None) or ():
        yield Layer, Layer.key(event.sku, one.layer)
    if getattr(event, "plan", None):
        yield Commitment, Commitment.key(event.plan, event.sku)
    if getattr(event, "delivery", None):
        yield Delivery, event.delivery


def move(
    event: Any,
    tables: Tables,
    *,
    shelf: int = 0,
    committed: int = 0,
    value: Decimal = Decimal(0),
    draws: Sequence[Draw] = (),
    note: str = "",
) -> None:
    """`draws` are the pieces by which the shelf changes, and bring their own value."""
    item = tables.edit(StockItem, event.sku)
    if draws:
        value = value_of(draws) if shelf > 0 else -value_of(draws)
    on_shelf = item.shelf + shelf
    item.committed += committed
    item.on_hand = max(0, on_shelf - item.committed)
    item.missing = max(0, item.committed - on_shelf)
    item.shelf_value += value
    if committed:
        commitment_of(tables, item, event.plan).committed += committed
    tables.add(
        StockMovement,
        tables.at.position,
        item_id=item.sku,
        kind=event.type,
        shelf_change=shelf,
        committed_change=committed,
        value_change=value,
        lots=dict(pieces_by_lot(draws)),
        on_hand=item.on_hand,
        committed=item.committed,
        missing=item.missing,
        piece_size=item.size,
        piece_value=item.value,
        note=note,
        plan=getattr(event, "plan", None),
        setup=getattr(event, "setup", None),
        actor=tables.at.actor,
    )


@projects(events.StockReceived, reads=item_of)
def received(event: events.StockReceived, tables: Tables) -> None:
    item = tables.edit(StockItem, event.sku)
    unit_cost = item.value if event.unit_cost is None else event.unit_cost
    lot = event.reference if event.lot is None else event.lot
    layer = books.lay(tables, item, lot, event.quantity, unit_cost, unit_cost * event.quantity)
    move(event, tables, shelf=event.quantity, draws=[layer], note=event.reference)
    books.book(tables, item, received=layer.value)
    if event.delivery is not None:
        delivery = tables.edit(Delivery, event.delivery)
        delivery.received += event.quantity
        update_status(delivery)


@projects(events.StockCounted, reads=item_of)
def counted(event: events.StockCounted, tables: Tables) -> None:
    item = tables.edit(StockItem, event.sku)
    if event.difference > 0:
        lot, unit_cost = _found_as(tables, item)
        draws = [books.lay(tables, item, lot, event.difference, unit_cost, unit_cost * event.difference)]
        books.book(tables, item, adjusted=value_of(draws))
    else:
        draws = books.take(tables, item, -event.difference, event.draws)
        books.book(tables, item, adjusted=-value_of(draws))
    move(event, tables, shelf=event.difference, draws=draws, note=event.reason)


def _found_as(tables: Tables, item: StockItem) -> tuple[str, Decimal]:
    """The lot and the cost of a piece that a stock take finds. A numbered remnant is known, if it had only one lot."""
    if item.number is None:
        return "", item.value
    layers = list(books.layers_from(tables, item, 1))
    lots = {layer.lot for layer in layers}
    return lots.pop() if len(lots) == 1 else "", layers[-1].unit_cost


@projects(events.StockWithdrawn, reads=item_of)
def withdrawn(event: events.StockWithdrawn, tables: Tables) -> None:
    item = tables.edit(StockItem, event.sku)
    draws = books.take(tables, item, event.quantity, event.draws)
    move(event, tables, shelf=-event.quantity, draws=draws, note=event.reason)
    books.book(tables, item, adjusted=-value_of(draws))


@projects(events.StockScrapped, reads=item_of)
def scrapped(event: events.StockScrapped, tables: Tables) -> None:
    item = tables.edit(StockItem, event.sku)
    draws = books.take(tables, item, event.quantity, event.draws)
    booked = item.value * event.quantity if event.draws is None else value_of(draws)
    move(event, tables, shelf=-event.quantity, draws=draws, note=event.reason)
    tables.edit(StockMovement, tables.at.position, scrap_value=booked)
    books.book(tables, item, scrapped=booked, adjusted=booked - value_of(draws))

    month = tables.at.recorded_at.astimezone(UTC).date().replace(day=1)
    total = tables.put(ScrapTotal, f"{month}/{item.material_id}", material_id=item.material_id, month=month)
    total.size += item.size * event.quantity
    total.value += booked


@projects(events.StockCommitted, reads=item_of)
def committed(event: events.StockCommitted, tables: Tables) -> None:
    move(event, tables, committed=event.quantity)
    if event.stands_in_for is not None:
        named = tables.find(StockItem, event.stands_in_for)
        assert named is not None
        commitment_of(tables, named, event.plan).stand_ins.append(event.sku)


@projects(events.StockReleased, reads=item_of)
def released(event: events.StockReleased, tables: Tables) -> None:
    move(event, tables, committed=-event.quantity)


@projects(events.StockConsumed, reads=item_of)
def consumed(event: events.StockConsumed, tables: Tables) -> None:
    item, pieces = tables.edit(StockItem, event.sku), event.quantity + event.extra_stock
    commitment = commitment_of(tables, item, event.plan)
    draws = books.take(tables, item, pieces, event.draws)
    booked = commitment.piece_value * pieces if event.draws is None else value_of(draws)
    move(event, tables, shelf=-pieces, committed=-event.quantity, draws=draws)
    books.book(tables, item, consumed=booked, adjusted=booked - value_of(draws))
    tables.add(
        Consumption,
        tables.at.position,
        item_id=item.sku,
        setup=event.setup,
        pieces=event.quantity,
        draws=exactjson.plain(draws),
        lots=list(pieces_by_lot(draws, event.quantity)),
        booked=booked,
        previous=commitment.last_consumptions.get(str(event.setup)),
    )
    commitment.last_consumptions[str(event.setup)] = tables.at.position


@projects(events.StockRestored, reads=item_of)
def restored(event: events.StockRestored, tables: Tables) -> None:
    item = tables.edit(StockItem, event.sku)
    last = commitment_of(tables, item, event.plan).last_consumptions
    consumption = tables.edit(Consumption, last[str(event.setup)], undone=True)
    last[str(event.setup)] = consumption.previous
    draws = msgspec.convert(consumption.draws, list[Draw])
    books.put_back(tables, item, draws)
    move(event, tables, shelf=event.quantity + event.extra_stock, committed=event.quantity, draws=draws)
    books.book(tables, item, consumed=-consumption.booked, adjusted=value_of(draws) - consumption.booked)


@projects(events.RemnantStocked)
def remnant_stocked(event: events.RemnantStocked, tables: Tables) -> None:
    item = tables.add(
        StockItem,
        event.sku,
        material_id=event.material,
        length=event.length,
        width=event.width,
        cost=event.cost,
        remnant=True,
        number=event.number,
        grain=event.grain,
        defects=event.defects,
        sawn_edges=event.sawn_edges,
        full_price=event.full_price,
        cut_from_id=event.cut_from,
        plan=event.plan,
        setup=event.setup,
    )
    draws = []
    for portion in event.portions or _portions_of(event, item, tables):
        unit_cost = scaled(portion.value, 1, portion.quantity)
        draws.append(books.lay(tables, item, portion.lot, portion.quantity, unit_cost, portion.value))
    move(event, tables, shelf=event.quantity, draws=draws)
    if event.setup is None:  # entered by hand, and so found, as by a stock take
        books.book(tables, item, adjusted=value_of(draws))
    else:
        item.made_value = value_of(draws)
        books.book(tables, item, remnants_made=item.made_value)


def _portions_of(event: events.RemnantStocked, item: StockItem, tables: Tables) -> list[Portion]:
    """For an event that names none: the lots that its run cut, each at the remnant's full price."""
    if event.plan is None or event.cut_from is None:
        return [Portion("", event.quantity, item.value * event.quantity)]
    commitment = tables.find(Commitment, Commitment.key(event.plan, event.cut_from))
    assert commitment is not None
    run = tables.find(Consumption, commitment.last_consumptions[str(event.setup)])
    assert run is not None
    per_piece = event.quantity // run.pieces
    lots = pieces_by_lot(msgspec.convert(run.draws, list[Draw]), run.pieces)
    return [Portion(lot, pieces * per_piece, item.value * pieces * per_piece) for lot, pieces in lots.items()]


@projects(events.RemnantWithdrawn, reads=item_of)
def remnant_withdrawn(event: events.RemnantWithdrawn, tables: Tables) -> None:
    """The run's figure is reversed whole. So is any write-down since, under `adjusted`."""
    item = tables.edit(StockItem, event.sku, retired=True)
    draws = books.take(tables, item, event.quantity, None)
    move(event, tables, shelf=-event.quantity, draws=draws)
    books.book(tables, item, remnants_made=-item.made_value, adjusted=item.made_value - value_of(draws))
