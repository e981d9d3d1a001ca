"""Whether a proposal still fits the stock, the open demand and its machine."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping
from datetime import datetime
from functools import cached_property
from itertools import islice

from django.utils import timezone

from eventlog import exactjson
from eventlog.rows import Select, fetch, load_all
from inventory.models import Material, StockItem
from inventory.supply import factory_day
from optimizer.core import Solution
from planning.models import Allocation, Alternative, Machine, OrderPart, Plan, PlanBasis, Policy, Setup
from planning.proposals import drafts
from planning.proposals.freed import Freed
from planning.proposals.problem_parts import may_rotate, was_regrouped
from planning.proposals.problem_rules import changed_rules
from planning.proposals.problem_stock import was_remarked
from planning.queries.trouble import stranded_setups
from planning.schedule.fitting import why_cannot_cut
from planning.supply.availability import Supply
from planning.supply.trouble import let_down_setups

CAUSES_SHOWN = 3

# A want fitted when the plan was asked for, so it still does unless its part or the material has changed since. A
# replacement is recorded later than it was drafted, and so is the problem of another machine's rules.
_WANTS_TO_CHECK = """
    SELECT id, CASE
        WHEN %s OR replaces <> '[]' OR borrows <> '[]' OR basis.updated_at > basis.created_at
            OR (SELECT version FROM inventory_material WHERE code = material_id) > basis.version
        THEN wants
        ELSE (
            SELECT jsonb_agg(want) FROM jsonb_array_elements(wants) AS want
            WHERE (SELECT version FROM planning_orderpart WHERE id = want ->> 'order_part') > basis.version
        )
    END FROM planning_plan JOIN planning_planbasis AS basis ON plan_id = id WHERE id = ANY(%s)
"""


def stale_causes(
    plans: Iterable[Plan], *, alternative: int | None = None, now: datetime | None = None, thorough: bool = False
) -> dict[int, str | None]:
    """By plan id: why a proposal can no longer be approved, or None. The number of queries is fixed.

    Each plan is judged by its recommended alternative, unless another is named. `thorough` also checks the demand
    that no event has touched, which a decision should and a list cannot afford.
    """
    plans = list(plans)
    proposals = [plan for plan in plans if plan.status == Plan.Status.PROPOSED]
    causes: dict[int, str | None] = dict.fromkeys(plan.id for plan in plans)
    if proposals:
        present = _Present(proposals, alternative, now or timezone.now(), thorough)
        for plan in proposals:
            found = list(dict.fromkeys(present.causes(plan)))
            more = f"; and {len(found) - CAUSES_SHOWN} more" if len(found) > CAUSES_SHOWN else ""
            causes[plan.id] = "; ".join(found[:CAUSES_SHOWN]) + more or None
    return causes


def stale_cause(plan: Plan, *, alternative: int | None = None, now: datetime | None = None) -> str | None:
    return stale_causes([plan], alternative=alternative, now=now, thorough=True)[plan.id]


class _Present:
    """The rows that some proposals depend on, as they are now."""

    def __init__(self, plans: list[Plan], alternative: int | None, now: datetime, thorough: bool) -> None:
        keys = {
            plan.id: Alternative.key(plan.id, plan.alternative if alternative is None else alternative)
            for plan in plans
        }
        self._own_machines = {plan.id: plan.machine_id for plan in plans}
        found = fetch(_WANTS_TO_CHECK, thorough, list(keys))
        self.wants = {plan: exactjson.loads_stored(wants) for plan, wants in found if wants}
        replaced = {setup for plan in plans for setup in plan.replaces}
        offers, with_allocations, self.bases, self.materials, self.machines, self.setups, allocations = load_all(
            Select(Alternative, keys.values(), without=("solution", "allocations")),
            Select(Alternative, [keys[plan] for plan in self.wants], without=("solution",)),
            Select(PlanBasis, keys, without=("wants", "kept", "if_bought")),
            Select(Material, {plan.material_id for plan in plans}),
            Select(Machine, {plan.machine_id for plan in plans}),
            Select(Setup, replaced | {loan.setup for plan in plans for loan in plan.loans}),
            Select(Allocation, replaced, "setup_id"),
        )
        self.offers = {offer.plan_id: offer for offer in (offers | with_allocations).values()}
        used = {setup.machine_id for setup in self.setups.values()}
        used |= {setup["machine"] for offer in offers.values() for setup in offer.setups}
        self.stock, self.parts, more_machines = load_all(
            Select(StockItem, {sku for offer in offers.values() for sku in offer.stock_used}),
            Select(OrderPart, {want["order_part"] for wants in self.wants.values() for want in wants}),
            Select(Machine, used - self.machines.keys()),
        )
        self.machines |= more_machines
        self.supply = Supply(self.stock.values(), factory_day(now), {one.stock_id for one in self.setups.values()})
        self.allocations = defaultdict(list)
        for allocation in allocations.values():
            self.allocations[allocation.setup_id].append(allocation)
        self.let_down = let_down_setups(now) if replaced else set()
        self.frozen_until = Policy.current().frozen_until(now)
        any_frozen = any(self.setups[key].is_frozen(self.frozen_until) for key in replaced)
        self.stranded = set(stranded_setups(now)) if any_frozen else set()

    def causes(self, plan: Plan) -> Iterator[str]:
        replaced = [self.setups[key] for key in plan.replaces]
        for setup in replaced:
            if setup.is_frozen(self.frozen_until) and not self._is_stuck(setup):
                state = "frozen" if setup.status == Setup.Status.SCHEDULED else setup.status
                yield f"Setup {setup.id}, which this plan replaces, is now {state}"
        freed = Freed.by(replaced, [one for setup in replaced for one in self.allocations[setup.id]])
        for loan in plan.loans:
            if self.setups[loan.setup].count_left < loan.count:
                yield f"Setup {loan.setup} no longer has the {loan.count} pieces that this plan borrows"
        freed.stock.update(Freed.lent(plan.loans, self.setups))
        material, problem = self.materials[plan.material_id], self.bases[plan.id].problem
        yield from self._machine_causes(self.machines[plan.machine_id], material, problem)
        yield from self._shared_load_causes(plan, material, problem)
        yield from self._stock_causes(plan, material, freed)
        if plan.id in self.wants:
            yield from self._demand_causes(plan, material, freed)

    def _is_stuck(self, setup: Setup) -> bool:
        """Whether it cannot be cut as planned, so that being frozen does not protect it."""
        if setup.id in self.stranded and (not setup.pinned or self.machines[setup.machine_id].retired):
            return True
        return setup.id in self.let_down and setup.status == Setup.Status.SCHEDULED

    def _machine_causes(self, machine: Machine, material: Material, problem: Mapping) -> Iterator[str]:
        if cause := drafts.why_not(machine, material):
            yield cause
            return
        for name in changed_rules(machine, material, problem):
            yield f"The {name} of machine {machine.code} has changed"

    def _shared_load_causes(self, plan: Plan, material: Material, problem: Mapping) -> Iterator[str]:
        """The other machines need not have the plan's rules, as long as they can cut their patterns."""
        offer, patterns = self.offers[plan.id], defaultdict(set)
        for setup in offer.setups:
            patterns[setup["machine"]].add(setup["pattern"])
        for code in sorted(patterns.keys() - {plan.machine_id}):
            machine = self.machines[code]
            if cause := drafts.why_not(machine, material):
                yield cause
            elif any(changed_rules(machine, material, problem)):
                solution = Solution.from_dict(self._shared_offers[offer.pk].solution)
                causes = (why_cannot_cut(machine, material, problem, solution.patterns[one]) for one in patterns[code])
                yield from islice(filter(None, causes), 1)

    @cached_property
    def _shared_offers(self) -> dict[str, Alternative]:
        """Those that use another machine than their plan's, with their solutions."""
        keys = [offer.pk for offer in self.offers.values() if self._machines_beside(offer)]
        return load_all(Select(Alternative, keys, without=("allocations",)))[0]

    def _machines_beside(self, offer: Alternative) -> set[str]:
        return {setup["machine"] for setup in offer.setups} - {self._own_machines[offer.plan_id]}

    def _stock_causes(self, plan: Plan, material: Material, freed: Freed) -> Iterator[str]:
        problem = self.bases[plan.id].problem
        for sku, pieces in self.offers[plan.id].stock_used.items():
            item = self.stock[sku]
            if item.retired:
                yield f"Stock {sku} is retired"
            elif drafts.was_resized(item, material, problem):
                yield f"The size of stock {sku} has changed"
            elif was_remarked(item, material, problem):
                yield f"The defects or the sawn edges of stock {sku} have changed"
            elif not item.buy_as_needed and (available := self.supply.of_pool(item, freed)).pieces < pieces:
                on_order = available.pieces - available.on_hand
                coming = f", with {on_order} on order" if on_order else ""
                yield f"The plan needs {pieces} of stock {sku}, and {available.on_hand} are on hand{coming}"

    def _demand_causes(self, plan: Plan, material: Material, freed: Freed) -> Iterator[str]:
        turning = {entry["id"] for entry in self.bases[plan.id].problem["parts"] if entry.get("rotate")}
        allocated: Counter[str] = Counter()
        for one in self.offers[plan.id].allocations:
            allocated[one["order_part"]] += one["quantity"]
        for want in self.wants[plan.id]:
            if not (quantity := allocated[want["order_part"]]):
                continue
            part = self.parts[want["order_part"]]
            where = f"order {part.order_id}, line {want['line']}"
            if not part.wanted:
                yield f"{part.name} is no longer wanted by {where}"
            elif freed.open(part) < min(quantity, want["quantity"]) or freed.room(part) < quantity:
                yield f"The plan cuts {quantity} of {part.name} for {where}, and {freed.open(part)} are still open"
            elif was_regrouped(part, want):
                yield f"The grain group of {part.name} of {where} has changed"
            elif want["part"] in turning and not may_rotate(part, material):
                yield f"{part.name} of {where} must now follow the grain"
