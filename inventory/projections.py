"""Event to row."""

from datetime import UTC
from decimal import MAX_PREC, localcontext
from typing import Any

from eventlog.tables import Tables, projects
from inventory import events
from inventory.models import Material, ScrapTotal, StockItem, StockMovement


def _material(event: Any) -> list[tuple[Any, str]]:
    return [(Material, event.code)]


def _item(event: Any) -> list[tuple[Any, str]]:
    return [(StockItem, event.sku)]


@projects(events.MaterialSaved, reads=_material)
def material_saved(event: events.MaterialSaved, tables: Tables) -> None:
    tables.put(Material, event.code, **vars(event), retired=False)


@projects(events.MaterialRetired, reads=_material)
def material_retired(event: events.MaterialRetired, tables: Tables) -> None:
    tables.edit(Material, event.code, retired=True)


@projects(events.StockItemSaved, reads=_item)
def item_saved(event: events.StockItemSaved, tables: Tables) -> None:
    item = tables.put(StockItem, event.sku, material_id=event.material, metadata=event.metadata, retired=False)
    described = (event.length, event.width, event.cost, event.remnant)
    if described != (item.length, item.width, item.cost, item.remnant):
        item.length, item.width, item.cost, item.remnant = described
        item.full_price = None  # a price set by hand no longer follows the remnant share


@projects(events.StockItemRetired, reads=_item)
def item_retired(event: events.StockItemRetired, tables: Tables) -> None:
    tables.edit(StockItem, event.sku, retired=True)


def _move(event: Any, tables: Tables, *, shelf: int = 0, committed: int = 0, note: str = "") -> None:
    item = tables.edit(StockItem, event.sku)
    on_shelf = item.shelf + shelf
    item.committed += committed
    item.on_hand = max(0, on_shelf - item.committed)
    item.missing = max(0, item.committed - on_shelf)
    tables.add(
        StockMovement,
        tables.at.position,
        item_id=item.sku,
        kind=event.type,
        shelf_change=shelf,
        committed_change=committed,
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


@projects(events.StockReceived, reads=_item)
def received(event: events.StockReceived, tables: Tables) -> None:
    _move(event, tables, shelf=event.quantity, note=event.reference)


@projects(events.StockCounted, reads=_item)
def counted(event: events.StockCounted, tables: Tables) -> None:
    _move(event, tables, shelf=event.difference, note=event.reason)


@projects(events.StockScrapped, reads=_item)
def scrapped(event: events.StockScrapped, tables: Tables) -> None:
    _move(event, tables, shelf=-event.quantity, note=event.reason)
    item, month = tables.edit(StockItem, event.sku), tables.at.recorded_at.astimezone(UTC).date().replace(day=1)
    total = tables.put(ScrapTotal, f"{month}/{item.material_id}", material_id=item.material_id, month=month)
    size, value = item.size, item.value
    with localcontext(prec=MAX_PREC):
        total.size += size * event.quantity
        total.value += value * event.quantity


@projects(events.StockCommitted, reads=_item)
def committed(event: events.StockCommitted, tables: Tables) -> None:
    _move(event, tables, committed=event.quantity)


@projects(events.StockReleased, reads=_item)
def released(event: events.StockReleased, tables: Tables) -> None:
    _move(event, tables, committed=-event.quantity)


@projects(events.StockConsumed, reads=_item)
def consumed(event: events.StockConsumed, tables: Tables) -> None:
    _move(event, tables, shelf=-event.quantity - event.extra_stock, committed=-event.quantity)


@projects(events.StockRestored, reads=_item)
def restored(event: events.StockRestored, tables: Tables) -> None:
    _move(event, tables, shelf=event.quantity + event.extra_stock, committed=event.quantity)


@projects(events.RemnantStocked)
def remnant_stocked(event: events.RemnantStocked, tables: Tables) -> None:
    tables.add(
        StockItem,
        event.sku,
        material_id=event.material,
        length=event.length,
        width=event.width,
        cost=event.cost,
        remnant=True,
        number=event.number,
        grain=event.grain,
        full_price=event.full_price,
        cut_from_id=event.cut_from,
        plan=event.plan,
        setup=event.setup,
    )
    _move(event, tables, shelf=event.quantity)


@projects(events.RemnantWithdrawn, reads=_item)
def remnant_withdrawn(event: events.RemnantWithdrawn, tables: Tables) -> None:
    tables.edit(StockItem, event.sku, retired=True)
    _move(event, tables, shelf=-event.quantity)


@projects(events.RemnantRepriced, reads=_item)
def remnant_repriced(event: events.RemnantRepriced, tables: Tables) -> None:
    tables.edit(StockItem, event.sku, cost=event.cost)
