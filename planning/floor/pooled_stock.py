"""Which numbers a run takes where its setup cuts a pool of equal remnants, and which an undo puts back."""

from collections import Counter

from eventlog import records
from eventlog.errors import Conflict
from inventory.events import StockRestored
from inventory.models import Consumption, StockItem
from inventory.pools import first_pieces, held_for
from inventory.queries import lots_of
from planning.models import Run, Setup


def pieces_for_run(setup: Setup, count: int, extra: int, lot: str | None) -> dict[str, tuple[int, int]]:
    """By SKU, the pieces that are cut and the extra ones. Of a pool, the lowest numbers go first."""
    held = held_for(setup.plan_id, setup.stock_id) if setup.stock.remnant else {}
    if not held:
        if setup.stock.shelf < count + extra:
            raise Conflict(
                "not_enough_stock",
                f"The run used {count + extra} of stock {setup.stock_id}, but the ledger has {setup.stock.shelf} on "
                "the shelf: book a receipt or a stock take first",
            )
        return {setup.stock_id: (count, extra)}
    there = Counter({sku: _on_shelf(item, lot) for sku, item in records.existing(StockItem, held).items()})
    cut = first_pieces({sku: min(pieces, there[sku]) for sku, pieces in held.items()}, count)
    used_up = first_pieces({sku: there[sku] - cut.get(sku, 0) for sku in held}, extra)
    if sum(cut.values()) < count or sum(used_up.values()) < extra:
        of_lot = "" if lot is None else f" of lot {lot!r}"
        raise Conflict(
            "not_enough_stock",
            f"The run used {count + extra}{of_lot} of the remnants {', '.join(held)}, but the ledger has "
            f"{there.total()} on the shelf: book a stock take first",
        )
    return {sku: (cut.get(sku, 0), used_up.get(sku, 0)) for sku in held if sku in cut or sku in used_up}


def _on_shelf(item: StockItem, lot: str | None) -> int:
    return item.shelf if lot is None else sum(one.quantity for one in lots_of(item.sku) if one.lot == lot)


def restoring(setup: Setup, run: Run) -> list[StockRestored]:
    """For the setup's last run that stands. In the log, and so by position, its consumptions follow its report."""
    if not setup.stock.remnant:
        return [StockRestored(setup.stock_id, run.count, run.extra_stock, setup.plan_id, setup.id)]
    restored = []
    for one in Consumption.objects.filter(setup=setup.id, undone=False, position__gt=run.version).order_by("pk"):
        extra = sum(draw["quantity"] for draw in one.draws) - one.pieces
        restored.append(StockRestored(one.item_id, one.pieces, extra, setup.plan_id, setup.id))
    return restored
