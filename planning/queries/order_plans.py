"""An order as a whole job: the plans that cut it, and its share of what they cost."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal

from django.db.models import F, Sum

from eventlog import rows
from inventory.money import money
from planning.models import Allocation, Alternative, Order, OrderPart, Plan
from planning.proposals.staleness import stale_causes
from planning.queries.cutting import bands_used

_ORDERS = """
    SELECT plan_id, ARRAY(
        SELECT want ->> 'order' FROM jsonb_array_elements(wants) AS want GROUP BY 1 ORDER BY min(want ->> 'due'), 1
    ) FROM planning_planbasis WHERE plan_id = ANY(%s)
"""
# For each alternative, the pieces that it gives to each order part, and that part's size.
_OFFERED = """
    SELECT offer.plan_id, part.order_id, part.id, sum((one ->> 'quantity')::bigint)::bigint,
        part.length * coalesce(part.width, 1)
    FROM planning_alternative AS offer, jsonb_array_elements(allocations) AS one
    JOIN planning_orderpart AS part ON part.id = one ->> 'order_part'
    WHERE offer.id = ANY(%s) GROUP BY offer.plan_id, part.id
"""
# For each approved plan, the size of all that it has cut for orders, or still will.
_GIVEN = """
    SELECT setup.plan_id, sum((one.planned + one.cut) * part.length * coalesce(part.width, 1))
    FROM planning_setup AS setup JOIN planning_allocation AS one ON one.setup_id = setup.id
    JOIN planning_orderpart AS part ON part.id = one.order_part_id
    WHERE setup.plan_id = ANY(%s) GROUP BY setup.plan_id
"""
# For each material that the order still needs, the last plan that failed to cut it since the order was placed.
_FAILED = """
    SELECT (
        SELECT id FROM planning_plan JOIN planning_planbasis ON plan_id = id
        WHERE material_id = needed.material_id AND status = 'failed' AND planning_plan.created_at >= needed.since
            AND wants @> jsonb_build_array(jsonb_build_object('order', needed.order_id))
        ORDER BY id DESC LIMIT 1
    ) FROM (
        SELECT order_id, material_id, min(created_at) AS since FROM planning_orderpart
        WHERE order_id = %s AND open > 0 GROUP BY order_id, material_id
    ) AS needed
"""


@dataclass(frozen=True)
class PlanShare:
    """What a plan cuts for the order. `share` is by the parts' length or area. With an `aside`, it does not count."""

    plan: Plan
    other_orders: list[str]
    parts: int = 0
    share: Decimal = Decimal(0)
    band_cost: Decimal = Decimal(0)
    stale: str | None = None
    aside: str = ""

    @property
    def counts(self) -> bool:
        return bool(self.parts) and not self.aside

    @property
    def cost(self) -> Decimal:
        return money(self.share * (self.plan.cost or 0))


@dataclass(frozen=True)
class WholeJob:
    """`unplanned` are the order's open parts that none of the plans which count would cut."""

    plans: list[PlanShare]
    unplanned: int

    @property
    def counted(self) -> list[PlanShare]:
        return [one for one in self.plans if one.counts]

    @property
    def cutting_cost(self) -> Decimal:
        return sum((one.cost for one in self.counted), Decimal(0))

    @property
    def band_cost(self) -> Decimal:
        return sum((one.band_cost for one in self.counted), Decimal(0))

    @property
    def cost(self) -> Decimal:
        return self.cutting_cost + self.band_cost

    @property
    def to_approve(self) -> list[Plan]:
        return [one.plan for one in self.counted if one.plan.status == Plan.Status.PROPOSED]

    @property
    def to_print(self) -> list[PlanShare]:
        """A plan that was cancelled half way counts for what it cut, but has no more work for the saw."""
        return [one for one in self.counted if one.plan.status not in (Plan.Status.CANCELLED, Plan.Status.SUPERSEDED)]


def orders_of(plans: Iterable[Plan]) -> dict[int, list[str]]:
    """By plan id: the orders that it was asked to cut, the earliest due first. It takes one query."""
    return dict(rows.fetch(_ORDERS, [plan.id for plan in plans]))


def job_of(order: Order) -> WholeJob:
    parts = order.parts.select_related("material").in_bulk()
    approved = _approved_pieces(order)
    undecided = Plan.objects.filter(
        status__in=(Plan.Status.SOLVING, Plan.Status.PROPOSED), basis__wants__contains=[{"order": order.key}]
    )
    numbers = {*approved, *undecided.values_list("pk", flat=True), *(one for (one,) in rows.fetch(_FAILED, order.key))}
    plans = list(Plan.objects.filter(pk__in=numbers - {None}).select_related("material").order_by("-pk"))
    offered, whole = _offered(order, plans)
    stale, orders = stale_causes(plans), orders_of(plans)

    shares: list[PlanShare] = []
    proposed: Counter[str] = Counter()
    for plan in plans:
        if plan.status == Plan.Status.FAILED and any(one.plan.material_id == plan.material_id for one in shares):
            continue  # a later plan has the last word
        pieces, aside = approved.get(plan.id, {}), ""
        if plan.status == Plan.Status.PROPOSED:
            pieces = offered[plan.id]
            aside = _why_aside(plan, stale[plan.id], is_overtaken=not proposed.keys().isdisjoint(pieces))
            proposed.update({} if aside else pieces)
        own_size = sum(_size(parts[part]) * count for part, count in pieces.items())
        allocations = [{"order_part": part, "quantity": count} for part, count in pieces.items()]
        shares.append(
            PlanShare(
                plan,
                other_orders=[key for key in orders[plan.id] if key != order.key],
                parts=sum(pieces.values()),
                share=own_size / whole[plan.id] if own_size else Decimal(0),
                band_cost=sum((use.cost for use in bands_used(allocations, parts, plan.material.unit)), Decimal(0)),
                stale=stale[plan.id],
                aside=aside,
            )
        )
    unplanned = sum(max(0, part.open - proposed[part.id]) for part in parts.values())
    return WholeJob(shares[::-1], unplanned)


def _why_aside(plan: Plan, stale: str | None, *, is_overtaken: bool) -> str:
    if stale:
        return "It no longer fits"
    if plan.changes_setups:
        return "It would change approved work, so decide on it by itself"
    return "A newer plan cuts the same parts" if is_overtaken else ""


def _size(part: OrderPart) -> Decimal:
    return part.length * (part.width or 1)


def _approved_pieces(order: Order) -> dict[int, dict[str, int]]:
    """By plan id: the pieces of each order part that its setups have cut, or still will."""
    live = Allocation.objects.filter(order=order).values_list("setup__plan", "order_part")
    by_plan: dict[int, dict[str, int]] = defaultdict(dict)
    for plan, part, pieces in live.annotate(pieces=Sum(F("planned") + F("cut"))).filter(pieces__gt=0):
        by_plan[plan][part] = pieces
    return dict(by_plan)


def _offered(order: Order, plans: list[Plan]) -> tuple[dict[int, dict[str, int]], dict[int, Decimal]]:
    """By plan id: the pieces that it was proposed with for this order, and the size of those for all orders."""
    keys = [Alternative.key(plan.id, plan.alternative) for plan in plans if plan.alternative is not None]
    own: dict[int, dict[str, int]] = defaultdict(dict)
    whole: dict[int, Decimal] = defaultdict(Decimal)
    for plan, key, part, pieces, size in rows.fetch(_OFFERED, keys):
        whole[plan] += pieces * size
        if key == order.key:
            own[plan][part] = pieces
    # Orders may since have been given a plan's surplus too, and their shares must not add up to more than the plan.
    for plan, total in rows.fetch(_GIVEN, [plan.id for plan in plans]):
        whole[plan] = max(whole[plan], total)
    return own, whole
