"""Stock lists: bars and sheets to cut from."""

from collections.abc import Iterator, Sequence
from functools import partial

from optimizer.core.exact import plain

from .cells import shown
from .entries import Entry
from .errors import Fault
from .measuring import Tape
from .options import ReadOptions
from .orders import mixed_thicknesses, required
from .parts import missing_widths
from .reading import COMMON_ROLES, Walk
from .records import Reading, StockRow

STOCK_ROLES = (*COMMON_ROLES, "sku", "cost", "reference", "lot", "rolls")


def read_stock(
    content: bytes, file_name: str = "", options: ReadOptions | None = None, *, for_import: bool = True
) -> Reading[StockRow]:
    """Stock items. A SKU may repeat, as for two deliveries, if its material and size stay the same.

    An import needs a material in every row, and one thickness for each; a list only to plan with does not.
    """
    walk: Walk[StockRow] = Walk(content, file_name, options or ReadOptions(), STOCK_ROLES)
    walk.read(partial(_item_of, for_import=for_import))
    faults = list(missing_widths(walk.records, walk.column_name("width")))
    if for_import:
        faults += mixed_thicknesses(walk.records, walk)
        faults += _clashes(walk.records, walk.column_name("sku"))
    return walk.finish(walk.without(faults), "stock")


def _item_of(entry: Entry, tape: Tape, for_import: bool) -> StockRow:
    length, width, thickness = tape.measure(entry)
    material = required(entry, "material", entry.material) if for_import else entry.material
    if not (sku := entry.text("sku")):
        entry.habits.say("Where there is no SKU, it is made of the material and the size in mm.")
        sku = f"{material or ''} {'x'.join(plain(size) for size in (length, width) if size)}".strip()
    return StockRow(
        row=entry.number,
        sku=sku,
        material=material,
        length=length,
        width=width,
        thickness=thickness,
        quantity=entry.count("quantity"),
        cost=entry.money("cost"),
        reference=entry.text("reference"),
        lot=entry.text("lot"),
    )


def _clashes(items: Sequence[StockRow], column: str | None) -> Iterator[Fault]:
    first: dict[str, StockRow] = {}
    for item in items:
        other = first.setdefault(item.sku, item)
        # Each delivery has a price of its own.
        delivered = (item.reference, item.lot) != (other.reference, other.lot)
        for name in ("material", "length", "width") if delivered else ("material", "length", "width", "cost"):
            if getattr(item, name) != getattr(other, name):
                yield Fault(f"{shown(item.sku)} has another {name} in row {other.row}", item.row, column)
                break
