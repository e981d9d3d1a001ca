"""Which lots an order holds, and where a lot went."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from typing import NamedTuple

import msgspec

from eventlog import exactjson
from eventlog.rows import Select, load_all
from inventory.events import Draw
from inventory.layers import pieces_by_lot
from inventory.models import Consumption
from planning.events.orders import CutShare, Share
from planning.floor.tracing import Source, lots_of_parts
from planning.models import Allocation, OrderPart, Run


@dataclass(frozen=True)
class TraceRow:
    """So many parts of an order line were cut from this lot of this stock."""

    order: str
    line: str
    sku: str
    lot: str
    quantity: int


class Batch(NamedTuple):
    """The parts of one size that one run cut from one lot. `part` is their id in the plan's problem."""

    run: int
    setup: int
    part: str
    source: Source

    def share(self, order_part: str, quantity: int) -> CutShare:
        return CutShare(self.setup, order_part, self.part, quantity, self.run, *self.source)


def trace_lots(order: str | None = None, lot: str | None = None) -> list[TraceRow]:
    """For an order, a lot, or what the two have in common."""
    if order is not None:
        setups = Allocation.objects.filter(order=order, cut__gt=0).values_list("setup", flat=True)
    else:
        setups = Consumption.objects.filter(lots__contains=[lot], undone=False).values_list("setup", flat=True)
    held = holdings(set(setups))
    parts = OrderPart.objects.filter(pk__in=held)
    found: Counter[tuple[str, str, str, str]] = Counter()
    for key, order_key, line in parts.values_list("pk", "order", "line"):
        for batch, quantity in held[key].items():
            if order in (None, order_key) and lot in (None, batch.source.lot):
                found[order_key, line, *batch.source] += quantity
    in_order = sorted(found, key=lambda row: (row[0], len(row[1]), *row[1:]))
    return [TraceRow(*row, found[row]) for row in in_order]


def holdings(setups: Collection[int]) -> dict[str, Counter[Batch]]:
    """By order part, the parts that it holds out of these setups, first run first."""
    (allocations,) = load_all(Select(Allocation, setups, "setup_id", "moved <> '{}'"))
    held: dict[str, Counter[Batch]] = defaultdict(Counter)
    for run, pieces in runs_with_pieces(setups):
        delivered = msgspec.convert(run.delivered, list[Share])
        for share, sources in lots_of_parts(pieces, delivered, run.surplus, run.spoiled).delivered:
            for source, quantity in sources.items():
                held[share.order_part][Batch(run.id, run.setup_id, share.part, source)] += quantity
    for allocation in allocations.values():
        for batch, quantity in moved(allocation).items():
            held[allocation.order_part_id][batch] += quantity
    return {part: Counter(dict(sorted((+batches).items(), key=_by_run))) for part, batches in held.items()}


def _by_run(held: tuple[Batch, int]) -> int:
    return held[0].run


def moved(allocation: Allocation) -> dict[Batch, int]:
    """The cut parts that it got from other orders or from the spare parts. Those that it gave up are negative."""
    batches = {}
    for key, quantity in allocation.moved.items():
        run, sku, lot = exactjson.loads(key)
        batches[Batch(run, allocation.setup_id, allocation.part, Source(sku, lot))] = quantity
    return batches


def take_last(held: Counter[Batch], parts: int, setup: int | None = None) -> Iterator[tuple[Batch, int]]:
    """Takes parts out of an order part's holding, the last cut first."""
    for batch in reversed(held):
        if setup in (None, batch.setup) and (quantity := min(parts, held[batch])):
            held[batch] -= quantity
            parts -= quantity
            yield batch, quantity


def runs_with_pieces(setups: Collection[int]) -> Iterator[tuple[Run, Counter[Source]]]:
    """Each run of these setups that stands, first run first, with the pieces that it cut."""
    runs, consumptions = load_all(
        Select(Run, setups, "setup_id", "NOT undone", without=("size", "value", "before")),
        Select(Consumption, setups, "setup", "NOT undone"),
    )
    pieces: dict[int, Counter[Source]] = defaultdict(Counter)
    last_run: dict[int, int] = {}
    # In the log a run's stock follows its report. Until an undo, the versions of both rows are their places there.
    for row in sorted([*runs.values(), *consumptions.values()], key=lambda row: row.version):
        if isinstance(row, Run):
            last_run[row.setup_id] = row.id
            continue
        for lot, count in pieces_by_lot(msgspec.convert(row.draws, list[Draw]), row.pieces).items():
            pieces[last_run[row.setup]][Source(row.item_id, lot)] += count
    for number, run in sorted(runs.items()):
        yield run, pieces[number]
