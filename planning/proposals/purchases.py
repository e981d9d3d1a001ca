"""What to buy for a plan, and for which due date. Nothing here reads a table."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import replace
from datetime import date
from typing import NamedTuple

from optimizer.core import Problem, Solution
from optimizer.core.balance import plan_balance
from optimizer.core.costs import plan_costs
from optimizer.core.exact import exactly
from optimizer.jobs import Solve
from planning.events.plans import Assignment, LineShortage, Offer, Purchase
from planning.proposals.drafts import Draft


class Buying(NamedTuple):
    """`layout` cuts the short parts once `to_buy` has come. It is None where buying would cut none of them."""

    to_buy: list[Purchase]
    layout: Offer | None


def purchases(
    draft: Draft, problem: Problem, offer: Offer | None, short: list[LineShortage], solve: Solve, seconds: float
) -> Buying:
    """For an offer with these shortages, or for a plan that can cut nothing."""
    found, layout = [], None
    if rest := _with_endless_stock(draft, problem, short):
        solution: Solution = solve(rest, watched=False, algorithm="auto", time_limit=seconds)
        found = list(_for_short_parts(draft, problem, Counter(offer.stock_used if offer else {}), short, solution))
        layout = _layout(rest, solution, short) if found else None
    if offer is not None:
        found += _bought_as_needed(draft, offer)
    return Buying(sorted(found, key=lambda purchase: purchase.sku), layout)


def _with_endless_stock(draft: Draft, problem: Problem, short: list[LineShortage]) -> Problem | None:
    """The short parts alone, on the stock that can be bought."""
    missing: Counter[str] = Counter()
    for one in short:
        missing[one.part] += one.quantity
    stock = tuple(replace(problem.stock_by_id[sku], quantity=None) for sku in draft.purchasable)
    parts = tuple(
        replace(part, quantity=missing[part.id], max_quantity=None, priority=0)
        for part in problem.parts
        if part.id in missing
    )
    if not stock or not parts:
        return None
    # A grain group is cut whole or not at all, so all its parts are short alike.
    groups = tuple(group for group in problem.groups if all(part in missing for part in group.parts))
    return replace(problem, stock=stock, parts=parts, groups=groups, max_patterns=None)


@exactly
def _layout(rest: Problem, solution: Solution, short: list[LineShortage]) -> Offer:
    """It has no setups, so nothing can approve it."""
    waiting = defaultdict(list)
    for one in short:
        waiting[one.part].append(one)
    lacking = {one.order_part: one.quantity for one in short}
    allocations = []
    for index, pattern in enumerate(solution.patterns):
        for part, copies in Counter(placement.part for placement in pattern.placements).items():
            left = copies * pattern.count
            for one in waiting[part]:
                if quantity := min(left, lacking[one.order_part]):
                    allocations.append(Assignment(**one.destination(), pattern=index, quantity=quantity))
                    lacking[one.order_part] -= quantity
                    left -= quantity
    costs, balance = plan_costs(rest, solution.patterns), plan_balance(rest, solution)
    return Offer(
        solution=solution.to_dict(),
        allocations=allocations,
        stock_used=dict(solution.stock_used),
        stock_cost=costs.stock,
        setup_cost=costs.setups,
        cut_cost=costs.cuts,
        credit=costs.credit,
        stock_size=balance.stock,
        parts_size=balance.parts,
    )


def _for_short_parts(
    draft: Draft, problem: Problem, used: Counter[str], short: list[LineShortage], solution: Solution
) -> Iterator[Purchase]:
    """The new stock on which `solution` cuts the short parts, less what the plan leaves, plus what others lack."""
    dues = {want.order_part: want.due for want in draft.wants}
    first_due: dict[str, date] = {}
    for one in short:
        first_due[one.part] = min(dues[one.order_part], first_due.get(one.part, date.max))
    for sku, pieces in solution.stock_used.items():
        offered = problem.stock_by_id[sku].quantity
        if offered is not None and pieces > offered - used[sku]:
            cut = (one.part for pattern in solution.patterns if pattern.stock == sku for one in pattern.placements)
            quantity = pieces - (offered - used[sku]) + draft.purchasable[sku]
            yield Purchase(
                sku, quantity, needed=min(first_due[part] for part in cut), for_approved=draft.purchasable[sku]
            )


def _bought_as_needed(draft: Draft, offer: Offer) -> Iterator[Purchase]:
    """What the offer takes beyond the shelf and the deliveries. Its last patterns wait for that."""
    dues = {want.order_part: want.due for want in draft.wants}
    for sku, within_reach in draft.within_reach.items():
        waiting, taken = set(), 0
        for index, pattern in enumerate(offer.solution["patterns"]):
            if pattern["stock"] == sku:
                taken += pattern["count"]
                if taken > within_reach:
                    waiting.add(index)
        if waiting:
            served = (dues[one.order_part] for one in offer.allocations if one.pattern in waiting)
            yield Purchase(sku, taken - within_reach, needed=min(served, default=None))
