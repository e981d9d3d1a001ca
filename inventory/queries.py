"""The stock of a past moment, its lots, and its value."""

from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal, localcontext

from django.db.models import BigIntegerField, Q, QuerySet, Sum
from django.db.models.expressions import RawSQL

from eventlog import rows
from eventlog.exactjson import trimmed
from inventory.models import LIVE_STOCK, Layer, StockItem, ValueMark
from inventory.money import MONEY_CONTEXT

_LEVEL_THEN = """
    coalesce((
        SELECT {} FROM inventory_stockmovement AS line
        WHERE line.item_id = inventory_stockitem.sku AND line.created_at <= %s
        ORDER BY line.created_at DESC, line.position DESC LIMIT 1
    ), 0)
"""
_LOTS = """
    SELECT lot, sum(quantity)::bigint, sum(value), min(created_at) FROM inventory_layer
    WHERE item_id = %s AND quantity > 0 GROUP BY lot ORDER BY min(number)
"""
_MARK_BEFORE = f"""(
    SELECT ARRAY[{", ".join(ValueMark.SUMS)}] FROM inventory_valuemark
    WHERE material_id = code AND created_at < coalesce(%s::timestamptz, %s::timestamptz)
    ORDER BY created_at DESC LIMIT 1
)"""
_MARKS = f"SELECT code, {_MARK_BEFORE}, {_MARK_BEFORE} FROM inventory_material WHERE code = coalesce(%s, code)"


def stock_as_of(moment: datetime) -> QuerySet:
    """The items that existed at a past moment, with `on_hand_then`, `committed_then` and `missing_then`."""
    levels = {
        f"{name}_then": RawSQL(_LEVEL_THEN.format(name), [moment], BigIntegerField())
        for name in ("on_hand", "committed", "missing")
    }
    return StockItem.objects.filter(created_at__lte=moment).annotate(**levels)


def held_at(moment: datetime) -> Q:
    """Leaves out the remnants that were used up by then, without a look into their ledgers."""
    return LIVE_STOCK | Q(updated_at__gt=moment)


@dataclass(frozen=True)
class ShelvedLot:
    """What the shelf holds of one lot. Pieces that came without a lot have an empty one."""

    lot: str
    quantity: int
    value: Decimal
    received_at: datetime


def lots_of(sku: str) -> list[ShelvedLot]:
    """Oldest first."""
    return [ShelvedLot(lot, pieces, trimmed(value), since) for lot, pieces, value, since in rows.fetch(_LOTS, sku)]


def shelves_with(lot: str) -> list[tuple[str, int]]:
    """The stock items that still hold pieces of a lot, each with their number."""
    held = Layer.objects.filter(lot=lot, quantity__gt=0).values_list("item").annotate(pieces=Sum("quantity"))
    return [(sku, int(pieces)) for sku, pieces in held.order_by("item")]


@dataclass(frozen=True)
class StockValue:
    """opening + received + remnants_made - consumed - scrapped + adjusted = closing, exactly."""

    material: str
    opening: Decimal
    received: Decimal
    remnants_made: Decimal
    consumed: Decimal
    scrapped: Decimal
    adjusted: Decimal
    closing: Decimal


def stock_value(
    since: datetime | None = None, until: datetime | None = None, material: str | None = None
) -> list[StockValue]:
    """From `since` up to but not including `until`. Unless one is named, a material with only zeros is left out."""
    if since and until:
        until = max(since, until)
    nothing = [Decimal(0)] * len(ValueMark.SUMS)
    report = []
    with localcontext(MONEY_CONTEXT):
        for code, first, last in sorted(rows.fetch(_MARKS, since, "-infinity", until, "infinity", material)):
            first, last = first or nothing, last or nothing
            moved = [end - start for start, end in zip(first, last, strict=True)]
            amounts = [_held(*first), *moved, _held(*last)]
            if material is not None or any(amounts):
                report.append(StockValue(code, *map(trimmed, amounts)))
    return report


def _held(received: Decimal, made: Decimal, consumed: Decimal, scrapped: Decimal, adjusted: Decimal) -> Decimal:
    return received + made - consumed - scrapped + adjusted
