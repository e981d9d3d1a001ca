from collections.abc import Iterable, Iterator
from typing import Any

from msgspec.structs import asdict

from eventlog import exactjson
from eventlog.tables import Tables, projects
from planning.events import orders as events
from planning.models import Allocation, Order, OrderPart


def _order_and_parts(event: Any) -> Iterator[tuple[Any, str]]:
    yield Order, event.key
    yield from ((OrderPart, part.id) for part in getattr(event, "parts", ()))
    yield from ((OrderPart, key) for key in event.dropped)


def rows_of_shares(order: str, shares: Iterable[events.Share]) -> Iterator[tuple[Any, str]]:
    yield Order, order
    for share in shares:
        yield OrderPart, share.order_part
        yield Allocation, Allocation.key(share.setup, share.order_part)


def _change(order: Order, part: OrderPart, **values: Any) -> None:
    """Changes a part, and keeps its order's totals in step without reading the order's other parts."""
    order.parts_open -= part.open
    order.parts_uncut -= part.uncut
    for name, value in values.items():
        setattr(part, name, value)
    part.open = max(0, part.uncut - part.planned)
    order.parts_open += part.open
    order.parts_uncut += part.uncut


def _settle(order: Order, tables: Tables) -> None:
    if order.status == Order.Status.CANCELLED:
        return
    if order.parts_uncut:
        order.status, order.finished_at = Order.Status.OPEN if order.parts_open else Order.Status.PLANNED, None
    else:
        order.status, order.finished_at = Order.Status.DONE, order.finished_at or tables.at.recorded_at


def _set_part(order: Order, part: events.LinePart, tables: Tables, *, new: bool) -> None:
    values = {**asdict(part), "material_id": part.material, "wanted": True}
    del values["material"]
    row = tables.add(OrderPart, part.id, order_id=order.key, wanted=False) if new else tables.edit(OrderPart, part.id)
    _change(order, row, **values)


@projects(events.OrderPlaced)
def order_placed(event: events.OrderPlaced, tables: Tables) -> None:
    order = tables.add(Order, event.key, due=event.due, lines=event.lines, metadata=event.metadata)
    for part in event.parts:
        _set_part(order, part, tables, new=True)
    _settle(order, tables)


@projects(events.OrderChanged, reads=_order_and_parts)
def order_changed(event: events.OrderChanged, tables: Tables) -> None:
    order = tables.edit(Order, event.key, due=event.due, lines=event.lines, metadata=event.metadata)
    for part in event.parts:
        _set_part(order, part, tables, new=tables.find(OrderPart, part.id) is None)
    for key in event.dropped:
        # Without a quantity, it is told from the parts that a cancelled order had to the last.
        _change(order, tables.edit(OrderPart, key), wanted=False, quantity=0, max_quantity=0)
    _settle(order, tables)


@projects(events.OrderCancelled, reads=_order_and_parts)
def order_cancelled(event: events.OrderCancelled, tables: Tables) -> None:
    order = tables.edit(Order, event.key, status=Order.Status.CANCELLED)
    for key in event.dropped:
        _change(order, tables.edit(OrderPart, key), wanted=False)


# What one part of a share adds to `planned` and to `cut`.
_EFFECTS = {
    events.PartsAllocated: (1, 0),
    events.PartsReleased: (-1, 0),
    events.PartsCut: (-1, 1),
    events.PartsUncut: (1, -1),
    events.PartsHandedOver: (0, -1),
    events.PartsTakenOver: (0, 1),
    events.PartsSetAside: (0, -1),
    events.PartsServed: (0, 1),
}


@projects(*_EFFECTS, reads=lambda event: rows_of_shares(event.order, event.shares))
def parts_moved(event: Any, tables: Tables) -> None:
    move_shares(event.order, event.shares, _EFFECTS[type(event)], tables)


def move_shares(key: str, shares: Iterable[events.Share], effect: tuple[int, int], tables: Tables) -> None:
    """`effect` has the signs with which the shares count as planned and as cut."""
    order = tables.edit(Order, key)
    for share in shares:
        planned, cut = (sign * share.quantity for sign in effect)
        part = tables.edit(OrderPart, share.order_part)
        _change(order, part, planned=part.planned + planned, cut=part.cut + cut)
        allocation = tables.put(
            Allocation,
            Allocation.key(share.setup, share.order_part),
            setup_id=share.setup,
            order_id=key,
            order_part_id=share.order_part,
        )
        if isinstance(share, events.CutShare):
            allocation.part = allocation.part or share.part
            batch = exactjson.dumps([share.run, share.sku, share.lot])
            allocation.moved[batch] = allocation.moved.get(batch, 0) + cut
        else:
            allocation.part = share.part
        allocation.planned += planned
        allocation.cut += cut
    _settle(order, tables)
