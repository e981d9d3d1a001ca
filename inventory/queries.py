"""The stock of a past moment."""

from datetime import datetime

from django.db.models import BigIntegerField, Q, QuerySet
from django.db.models.expressions import RawSQL

from inventory.models import LIVE_STOCK, StockItem

_LEVEL_THEN = """
    coalesce((
        SELECT {} FROM inventory_stockmovement AS line
        WHERE line.item_id = inventory_stockitem.sku AND line.created_at <= %s
        ORDER BY line.created_at DESC, line.position DESC LIMIT 1
    ), 0)
"""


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
