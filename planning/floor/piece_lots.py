"""The lot of each piece of a plan, for its labels."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import islice, repeat

from inventory.events import Draw
from inventory.layers import draw, oldest_layers, pieces_by_lot
from inventory.models import Layer
from inventory.pools import held_for
from inventory.queries import lots_of
from planning.models import Plan, Setup
from planning.queries.trace import runs_with_pieces
from planning.schedule import slots
from printouts import Remnant


def with_lots(remnants: Sequence[Remnant]) -> list[Remnant]:
    """A remnant of several lots is listed once for each."""
    layers = oldest_layers({remnant.sku: remnant.quantity for remnant in remnants})
    return [
        replace(remnant, lot=lot, quantity=pieces)
        for remnant in remnants
        for lot, pieces in pieces_by_lot(draw(layers[remnant.sku], remnant.quantity)).items()
    ]


def lots_by_setup(plan: Plan) -> dict[int, list[str]]:
    """What each piece's labels say of its lot, in the order of cutting.

    A piece that is not yet cut gets the lot that its run will take by default, marked unless the shelf has no other.
    """
    setups = {setup.id: setup for setup in Setup._base_manager.filter(plan=plan)}
    lots: dict[int, list[str]] = defaultdict(list)
    for run, pieces in runs_with_pieces(setups):
        for source, count in pieces.items():
            lots[run.setup_id] += [source.lot] * count

    # Other plans' setups that come first take the older pieces.
    skus = {setup.stock_id for setup in setups.values() if setup.count_left}
    queued = list(slots.pending_setups().filter(stock__in=skus).order_by("starts_at", "pk"))
    wanted: Counter[str] = Counter()
    for setup in queued:
        wanted[setup.stock_id] += setup.count_left
    layers = oldest_layers(wanted)
    shelves = {sku: _planned_lots(layers[sku], is_sure=len(lots_of(sku)) == 1) for sku in wanted}
    pools = {sku: _lots_of_pool(held) for sku in skus if (held := held_for(plan.id, sku))}
    for setup in queued:
        taken = list(islice(shelves[setup.stock_id], setup.count_left))
        if setup.id in setups:
            if setup.stock_id in pools:
                taken = list(islice(pools[setup.stock_id], setup.count_left))
            lots[setup.id] += taken
    return lots


def _lots_of_pool(held: Mapping[str, int]) -> Iterator[str]:
    """Of the equal remnants that a plan holds, in the order in which its runs take them."""
    held = {sku: pieces for sku, pieces in held.items() if pieces}
    layers = oldest_layers(held)
    draws = [one for sku, pieces in held.items() for one in draw(layers[sku], pieces)]
    return _planned_lots(draws, is_sure=len({one.lot for sku in held for one in lots_of(sku)}) == 1)


def _planned_lots(pieces: Iterable[Layer | Draw], *, is_sure: bool) -> Iterator[str]:
    """Without end: a piece beyond the shelf has no lot yet."""
    mark = "" if is_sure else " (planned)"
    for alike in pieces:
        yield from repeat(alike.lot + mark if alike.lot else "", alike.quantity)
    yield from repeat("")
