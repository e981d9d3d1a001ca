"""What to buy for a plan, and for which due date. Nothing here reads a table."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from datetime import date

from optimizer.core import Problem, Solution
from optimizer.jobs import Solve
from planning.events.plans import LineShortage, Offer, Purchase
from planning.proposals.drafts import Draft


def purchases(
    draft: Draft, problem: Problem, offer: Offer | None, short: list[LineShortage], solve: Solve, seconds: float
) -> list[Purchase]:
    """For an offer with these shortages, or for a plan that can cut nothing."""
    found = list(_for_short_parts(draft, problem, Counter(offer.stock_used if offer else {}), short, solve, seconds))
    if offer is not None:
        found += _bought_as_needed(draft, offer)
    return sorted(found, key=lambda purchase: purchase.sku)


def _for_short_parts(
    draft: Draft, problem: Problem, used: Counter[str], short: list[LineShortage], solve: Solve, seconds: float
) -> Iterator[Purchase]:
    """The new stock that would cut the short parts, less what the plan leaves, plus what approved plans lack."""
    dues = {want.order_part: want.due for want in draft.wants}
    missing: Counter[str] = Counter()
    first_due: dict[str, date] = {}
    for one in short:
        missing[one.part] += one.quantity
        first_due[one.part] = min(dues[one.order_part], first_due.get(one.part, date.max))
    stock = tuple(replace(problem.stock_by_id[sku], quantity=None) for sku in draft.purchasable)
    parts = tuple(
        replace(part, quantity=missing[part.id], max_quantity=None, priority=0)
        for part in problem.parts
        if part.id in missing
    )
    if not stock or not parts:
        return
    # A grain group is cut whole or not at all, so all its parts are short alike.
    groups = tuple(group for group in problem.groups if all(part in missing for part in group.parts))
    rest = replace(problem, stock=stock, parts=parts, groups=groups, max_patterns=None)
    solution: Solution = solve(rest, watched=False, algorithm="auto", time_limit=seconds)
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
