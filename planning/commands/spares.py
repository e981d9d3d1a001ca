"""Spare parts: where they come from, whom they serve, and their counts and scrap."""

from collections import Counter
from collections.abc import Collection
from functools import cache
from itertools import count

from eventlog import records, rows
from eventlog.errors import Conflict
from eventlog.events import DomainEvent
from eventlog.fields import Count, FreeText
from eventlog.inputs import Shape, read_body
from eventlog.log import Log, Origin, writing
from eventlog.records import Body
from eventlog.rows import Select, load_all
from inventory.models import Material
from optimizer.core import Problem
from planning.commands.shares import by_order
from planning.demand.spares import can_serve, shaping
from planning.events.orders import CutShare, PartsServed, PartsSetAside
from planning.events.setups import RunReported
from planning.events.spares import SpareCounted, SpareKept, SpareScrapped, SpareUsed, SpareWithdrawn
from planning.floor.tracing import Source, lots_of_parts
from planning.models import Allocation, OrderPart, Run, Setup, SparePart
from planning.proposals.problem_parts import may_rotate
from planning.queries.plans import pattern_of
from planning.queries.trace import Batch, holdings, take_last

SPARE_COUNT = Shape(
    {"counted": Count(least=0, label="Parts on the shelf"), "reason": FreeText()},
    name="SpareCount",
    example={"counted": 3, "reason": "year end"},
)
SPARE_SCRAP = Shape(
    {"quantity": Count(label="Parts to scrap"), "reason": FreeText()},
    name="SpareScrap",
    example={"quantity": 1, "reason": "scratched"},
)

_AN_ORDER_PART_FOR_EACH = """
    SELECT DISTINCT ON (want ->> 'part') want ->> 'part', want ->> 'order_part'
    FROM planning_planbasis, jsonb_array_elements(wants) AS want WHERE plan_id = %s AND want ->> 'part' = ANY(%s)
"""
_UNWANTED = """
    cut > max_quantity * wanted::int AND material_id IN (SELECT code FROM inventory_material WHERE keep_surplus)
"""
# Open parts with the spares of their size, the earliest order and the oldest spare first.
_MATCHES = """
    SELECT part.id, spare.id FROM planning_orderpart AS part JOIN planning_sparepart AS spare
        ON spare.quantity > 0 AND spare.material_id = part.material_id AND spare.length IN (part.length, part.width)
    WHERE part.open > 0 AND {which}
    ORDER BY (SELECT due FROM planning_order WHERE key = order_id), order_id, length(part.id), part.id, spare.id
"""


def keep_surplus(log: Log, setup: Setup, problem: Problem, report: RunReported, pieces: Counter[Source]) -> None:
    """After a run on a material that keeps its surplus. `pieces` are those that it cut."""
    surplus = lots_of_parts(pieces, report.delivered, report.surplus, report.spoiled).surplus
    models = dict(rows.fetch(_AN_ORDER_PART_FOR_EACH, setup.plan_id, list(surplus)))
    parts, numbers = rows.load(OrderPart, models.values()), count(records.next_number(SparePart))
    for part, sources in surplus.items():
        rotate = bool(problem.part_by_id[part].rotate)
        for source, quantity in sources.items():
            batch = Batch(report.run, setup.id, part, source)
            log.append(_kept(next(numbers), parts[models[part]], batch, quantity, rotate, is_surplus=True))
    serve_from_spares(log, materials=[setup.material_id])


def set_aside_unwanted(log: Log, orders: Collection[str]) -> None:
    """Cut parts that these orders no longer want become spare parts, the last cut first, and serve other orders."""
    (unwanted,) = load_all(Select(OrderPart, orders, "order_id", _UNWANTED))
    if not unwanted:
        return
    cut_in = Allocation.objects.filter(order__in=orders, order_part__in=unwanted, cut__gt=0)
    setups = rows.load(Setup, set(cut_in.values_list("setup", flat=True)))
    materials = rows.load(Material, {part.material_id for part in unwanted.values()})
    held, numbers = holdings(setups), count(records.next_number(SparePart))
    problem_of = cache(lambda setup: pattern_of(setups[setup])[0])
    kept, shares = [], []
    for key, part in sorted(unwanted.items()):
        for batch, quantity in take_last(held[key], part.cut - (part.max_quantity if part.wanted else 0)):
            rotate = may_rotate(part, materials[part.material_id])
            rotate = rotate or bool(problem_of(batch.setup).part_by_id[batch.part].rotate)
            kept.append(_kept(next(numbers), part, batch, quantity, rotate, is_surplus=False))
            shares.append(batch.share(key, quantity))
    log.append(*by_order(PartsSetAside, shares), *kept)
    serve_from_spares(log, materials=materials)


def _kept(number: int, like: OrderPart, batch: Batch, quantity: int, rotate: bool, *, is_surplus: bool) -> SpareKept:
    return SpareKept(
        spare=number,
        material=like.material_id,
        name=like.name,
        length=like.length,
        width=like.width,
        rotate=rotate or like.width is None,
        details=shaping(like.details, banded=not is_surplus),
        quantity=quantity,
        run=batch.run,
        setup=batch.setup,
        part=batch.part,
        sku=batch.source.sku,
        lot=batch.source.lot,
        from_order_part=None if is_surplus else like.id,
    )


def serve_from_spares(
    log: Log, orders: Collection[str] | None = None, materials: Collection[str] | None = None
) -> None:
    """Gives spare parts to the open parts of these orders, or of these materials, or else of all."""
    if orders is not None:
        matches = rows.fetch(_MATCHES.format(which="order_id = ANY(%s)"), list(orders)) if orders else []
    elif materials is not None:
        matches = rows.fetch(_MATCHES.format(which="spare.material_id = ANY(%s)"), list(materials))
    else:
        matches = rows.fetch(_MATCHES.format(which="true"))
    if not matches:
        return
    parts, spares = load_all(
        Select(OrderPart, {part for part, _ in matches}), Select(SparePart, {one for _, one in matches})
    )
    known = rows.load(Material, {spare.material_id for spare in spares.values()})
    used, shares = [], []
    for part_id, spare_id in matches:
        part, spare = parts[part_id], spares[spare_id]
        quantity = min(part.open, spare.quantity)
        if quantity and can_serve(spare, part, known[part.material_id]):
            part.open -= quantity
            spare.quantity -= quantity
            used.append(SpareUsed(spare.id, quantity, part.order_id, part.id))
            shares.append(_share(spare, part.id, quantity))
    log.append(*used, *by_order(PartsServed, shares))


def _share(spare: SparePart, order_part: str, quantity: int) -> CutShare:
    return CutShare(spare.setup, order_part, spare.part, quantity, spare.run, spare.sku, spare.lot)


def withdrawing_spares(run: Run) -> list[DomainEvent]:
    """The events that come before a run is undone: its spare parts go, and an order takes back those that it gave."""
    spares = list(SparePart.objects.filter(setup=run.setup_id, run=run.id).order_by("pk"))
    for spare in spares:
        if spare.uses or spare.quantity < spare.kept:
            raise Conflict("spare_used", f"Spare parts {spare.id} of this run are already used, lost or scrapped")
    given = [_share(one, one.from_order_part, one.kept) for one in spares if one.from_order_part]
    return [*(SpareWithdrawn(spare.id) for spare in spares), *by_order(PartsServed, given)]


def count_spares(origin: Origin, spare_id: int, body: Body) -> None:
    with writing(origin) as log:
        spare, asked = records.get(SparePart, spare_id), read_body(body, SPARE_COUNT)
        if spare.withdrawn:
            raise Conflict("wrong_status", f"The run that cut spare parts {spare.id} was undone")
        log.append(SpareCounted(spare.id, difference=asked["counted"] - spare.quantity, **asked))
        serve_from_spares(log, materials=[spare.material_id])


def scrap_spares(origin: Origin, spare_id: int, body: Body) -> None:
    with writing(origin) as log:
        spare = records.get(SparePart, spare_id)
        scrap = SpareScrapped(spare.id, **read_body(body, SPARE_SCRAP))
        if scrap.quantity > spare.quantity:
            raise Conflict("not_enough_stock", f"Cannot scrap {scrap.quantity} spare parts: there are {spare.quantity}")
        log.append(scrap)
