"""What a run does to the stock: the layers that it takes, what they were worth, and the remnants that it leaves."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal

from inventory.commands.pieces import SIDES
from inventory.events import Draw, Portion, RemnantStocked, StockConsumed
from inventory.layers import draw, layers_for, pieces_by_lot, value_of
from inventory.models import size_of
from inventory.money import money, scaled, shared_out
from optimizer.core import Pattern, Problem
from optimizer.core.exact import exactly
from planning.floor.balance import kept_by_size
from planning.floor.pooled_stock import pieces_for_run
from planning.floor.sawn_edges import sawn_edges
from planning.floor.tracing import Source
from planning.models import Policy, Setup


@dataclass(frozen=True)
class RunStock:
    """The stock of one run. `cut` are the draws of the pieces that were cut, without the extra stock."""

    consumed: list[StockConsumed]
    cut: list[Draw]

    @property
    def value(self) -> Decimal:
        return value_of(one for event in self.consumed for one in event.draws or ())

    @property
    def pieces_cut(self) -> Counter[Source]:
        pieces: Counter[Source] = Counter()
        for event in self.consumed:
            for lot, count in pieces_by_lot(event.draws or (), event.quantity).items():
                pieces[Source(event.sku, lot)] += count
        return pieces


def take_stock(setup: Setup, count: int, extra: int, lot: str | None) -> RunStock:
    """From the lot, or else oldest first. Refuses a run beyond the shelf."""
    stock = RunStock([], [])
    for sku, (cut, used_up) in pieces_for_run(setup, count, extra, lot).items():
        layers = layers_for(sku, cut + used_up, lot)
        stock.consumed.append(StockConsumed(sku, cut, used_up, setup.plan_id, setup.id, draw(layers, cut + used_up)))
        stock.cut.extend(draw(layers, cut))
    return stock


@exactly
def remnants_left(
    setup: Setup,
    problem: Problem,
    pattern: Pattern,
    stock: RunStock,
    value: Decimal,
    numbers: Iterator[tuple[int, str]],
) -> list[RemnantStocked]:
    """Equal leftovers of a run share one number, so that a later plan can cut them in one setup.

    The remnants share the `value` that the run's balance gives them, by their size and by what their lot cost.
    """
    kept = kept_by_size(setup.material, problem, pattern)
    if not kept:
        return []
    sizes = {size: len(alike) for size, alike in kept.items()}
    cut, price_share = stock.cut, Policy.current().remnant_price_share
    pieces = pieces_by_lot(cut)
    count, cut_value = pieces.total(), value_of(cut)
    lot_values = {lot: value_of(one for one in cut if one.lot == lot) for lot in pieces}
    weights = [size_of(*size) * copies * lot_values[lot] for size, copies in sizes.items() for lot in pieces]
    values = iter(shared_out(value, weights))
    remnants = []
    for (length, width), copies in sizes.items():
        number, sku = next(numbers)
        full_price = scaled(cut_value, size_of(length, width), setup.stock.size * count)
        # Those under one number are alike, so an edge counts as sawn only if it is on each.
        sawn = [sawn_edges(problem, pattern, one, setup.stock.sawn_edges) for one in kept[length, width]]
        remnants.append(
            RemnantStocked(
                sku=sku,
                number=number,
                material=setup.material_id,
                length=length,
                width=width,
                grain=setup.material.grain,
                quantity=copies * count,
                cost=money(full_price * price_share),
                full_price=full_price,
                cut_from=stock.consumed[0].sku,
                plan=setup.plan_id,
                setup=setup.id,
                portions=[Portion(lot, copies * pieces[lot], next(values)) for lot in pieces],
                sawn_edges=[side for side in SIDES if all(side in edges for edges in sawn)],
            )
        )
    return remnants
