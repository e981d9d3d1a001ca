"""From a material's timed plans to the alternatives of its proposal. Nothing here reads or writes a table."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from optimizer.core import Problem, Solution
from optimizer.core.balance import plan_balance
from optimizer.core.costs import plan_costs
from optimizer.core.exact import ZERO, exactly
from optimizer.core.timing.workshop import TimedPlan, Workshop
from optimizer.jobs import Solve
from planning.events.plans import LineShortage, Offer, PlannedSetup, PlannedShare, Purchase, Want
from planning.proposals.allocation import allocate, shortages
from planning.proposals.drafts import Draft
from planning.proposals.purchases import purchases

MAX_ALTERNATIVES = 5
PURCHASE_SECONDS = 2


@dataclass(frozen=True)
class Outcome:
    """Without alternatives, `error` says why nothing can be cut. `machine` and `problem` are as in `PlanProposed`."""

    alternatives: list[Offer] = field(default_factory=list)
    recommended: int = 0
    shortages: list[LineShortage] = field(default_factory=list)
    to_buy: list[Purchase] = field(default_factory=list)
    error: str = ""
    machine: str | None = None
    problem: dict[str, Any] | None = None
    if_bought: Offer | None = None


def proposal(draft: Draft, workshop: Workshop, plans: Sequence[TimedPlan], solve: Solve, seconds: float) -> Outcome:
    """The first plan is recommended. They all follow the rules of one machine, and leave the same parts uncut."""
    machine = plans[0].machine
    problem = workshop.materials[draft.material].toolings[machine].problem
    best, *others = [_offer(workshop, draft, plan) for plan in plans]
    while len(others) >= MAX_ALTERNATIVES:
        del others[len(others) // 2]  # the first is the cheapest, and the ends of the front tell most
    offers = sorted([best, *others], key=lambda offer: (len(offer.solution["patterns"]), len(offer.setups)))
    short = _shortages(draft, plans[0].solution, best)
    stated = next(rules.problem for rules in draft.rule_sets if machine in rules.machines)
    buying = purchases(draft, problem, best, short, solve, min(seconds, PURCHASE_SECONDS))
    return Outcome(
        alternatives=offers,
        recommended=next(number for number, offer in enumerate(offers) if offer is best),
        shortages=short,
        to_buy=buying.to_buy,
        if_bought=buying.layout,
        machine=None if machine == draft.machine else machine,
        problem=None if stated is draft.problem else stated,
    )


def failure(draft: Draft, solution: Solution, solve: Solve, seconds: float) -> Outcome:
    short, problem = _shortages(draft, solution, None), Problem.from_dict(draft.problem)
    buying = purchases(draft, problem, None, short, solve, min(seconds, PURCHASE_SECONDS))
    return Outcome(
        shortages=short,
        to_buy=buying.to_buy,
        if_bought=buying.layout,
        error=f"Nothing can be cut: {_cause(solution)}",
    )


def worth_offering(best: Solution) -> Solution:
    """With only a spread of its front: those that leave the same parts uncut, and no more than a proposal holds."""
    uncut = {(shortage.part, shortage.quantity) for shortage in best.shortages}
    others = [
        other
        for other in best.front
        if len(other.patterns) != len(best.patterns) and {(s.part, s.quantity) for s in other.shortages} == uncut
    ]
    room = MAX_ALTERNATIVES - 1
    if len(others) > room:
        others = [others[round(step * (len(others) - 1) / (room - 1))] for step in range(room)]
    return replace(best, front=tuple(others))


def _cause(solution: Solution) -> str:
    reasons = (shortage.reason for shortage in solution.shortages)
    return solution.reason or next(reasons, "the time ran out before a plan was found")


def _shortages(draft: Draft, solution: Solution, offer: Offer | None) -> list[LineShortage]:
    reasons = {shortage.part: shortage.reason for shortage in solution.shortages}
    return shortages(draft.wants, offer.allocations if offer else [], reasons, _cause(solution))


@exactly
def _offer(workshop: Workshop, draft: Draft, plan: TimedPlan) -> Offer:
    toolings, solution = workshop.materials[draft.material].toolings, plan.solution
    allocations, shares = allocate(plan, draft.wants)
    costs = [
        plan_costs(toolings[setup.machine].problem, [replace(solution.patterns[setup.pattern], count=setup.count)])
        for setup in plan.setups
    ]
    balance = plan_balance(toolings[plan.machine].problem, solution)
    return Offer(
        solution=solution.to_dict(),
        allocations=allocations,
        stock_used=dict(solution.stock_used),
        stock_cost=sum((cost.stock for cost in costs), ZERO),
        setup_cost=sum((cost.setups for cost in costs), ZERO),
        cut_cost=sum((cost.cuts for cost in costs), ZERO),
        credit=sum((cost.credit for cost in costs), ZERO),
        stock_size=balance.stock,
        parts_size=balance.parts,
        setups=_planned_setups(workshop, draft, plan, shares),
    )


def _planned_setups(
    workshop: Workshop, draft: Draft, plan: TimedPlan, shares: Mapping[tuple[int, Want], int]
) -> list[PlannedSetup]:
    by_setup = defaultdict(list)
    served: Counter[Want] = Counter()
    for (index, want), quantity in shares.items():
        needed = max(0, min(quantity, want.quantity - served[want]))
        served[want] += quantity
        by_setup[index].append(PlannedShare(want.order_part, want.part, needed, quantity - needed))
    ahead_of = {}
    for machine in {setup.machine for setup in plan.setups}:
        queue = [work.setup for work in workshop.stations[machine].queue]
        ahead_of[machine] = dict(zip([*queue, None], [None, *queue], strict=True))
    planned = []
    for index, setup in enumerate(plan.setups):
        pattern = plan.solution.patterns[setup.pattern]
        planned.append(
            PlannedSetup(
                pattern=setup.pattern,
                count=setup.count,
                machine=setup.machine,
                sku=pattern.stock,
                cuts=len(pattern.cuts),
                setup_cost=workshop.materials[draft.material].toolings[setup.machine].problem.setup_cost,
                per_piece=dict(Counter(placement.part for placement in pattern.placements)),
                shares=by_setup[index],
                turn=setup.turn,
                after=ahead_of[setup.machine][setup.before],
                before=setup.before,
            )
        )
    return planned
