"""Materials and stock items."""

from typing import Any

from eventlog.tables import Tables, projects
from inventory import events
from inventory.models import Material, StockItem, size_of
from inventory.projections import books
from inventory.projections.movements import item_of, move


def _material(event: Any) -> list[tuple[Any, str]]:
    return [(Material, event.code)]


@projects(events.MaterialSaved, reads=_material)
def material_saved(event: events.MaterialSaved, tables: Tables) -> None:
    tables.put(Material, event.code, **vars(event), retired=False)


@projects(events.MaterialRetired, reads=_material)
def material_retired(event: events.MaterialRetired, tables: Tables) -> None:
    tables.edit(Material, event.code, retired=True)


@projects(events.StockItemSaved, reads=item_of)
def item_saved(event: events.StockItemSaved, tables: Tables) -> None:
    item = tables.put(
        StockItem,
        event.sku,
        material_id=event.material,
        buy_as_needed=event.buy_as_needed,
        defects=event.defects,
        sawn_edges=event.sawn_edges,
        metadata=event.metadata,
        retired=False,
    )
    length, width = item.length, item.width
    described = (event.length, event.width, event.cost, event.remnant)
    if described != (item.length, item.width, item.cost, item.remnant):
        item.length, item.width, item.cost, item.remnant = described
        item.full_price = None  # a price set by hand no longer follows the remnant share
    # New stock is worth what was paid for it, whatever it measures. A remnant's value came from its size.
    if item.remnant and item.layers and item.size != size_of(length, width):
        change = books.follow_size(tables, item, size_of(length, width))
        if change:
            was = f"{length:f}" if width is None else f"{length:f} × {width:f}"
            move(event, tables, value=change, note=f"Measured again: it was {was}")
            books.book(tables, item, adjusted=change)


@projects(events.StockItemRetired, reads=item_of)
def item_retired(event: events.StockItemRetired, tables: Tables) -> None:
    tables.edit(StockItem, event.sku, retired=True)


@projects(events.RemnantRepriced, reads=item_of)
def remnant_repriced(event: events.RemnantRepriced, tables: Tables) -> None:
    tables.edit(StockItem, event.sku, cost=event.cost)
