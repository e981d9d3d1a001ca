"""What a worker does for a plan: solve it, share the parts out to orders, and find what is short and what to buy.

Nothing here reads or writes a table.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from functools import partial
from typing import Any

import msgspec

from eventlog import exactjson
from optimizer.core import InvalidPlanError, Pattern, Problem, Shortage, Solution, verify
from optimizer.core.balance import plan_balance
from optimizer.core.exact import ZERO, exactly
from optimizer.jobs import Solve
from optimizer.models import Job
from planning.events.plans import LineShortage, Offer, Purchase, Want
from planning.proposals.allocation import allocate, shortages
from planning.proposals.drafts import Draft
from planning.proposals.problem_parts import priorities
from planning.proposals.purchases import purchases

MAX_ALTERNATIVES = 5
PURCHASE_SECONDS = 2


@dataclass(frozen=True)
class Context:
    """What a plan's job carries beside its problem. The draft's own copy of the problem is left empty."""

    draft: Draft
    warm_start: dict[str, Any] | None


@dataclass(frozen=True)
class Outcome:
    """Without alternatives, `error` says why nothing can be cut."""

    alternatives: list[Offer] = field(default_factory=list)
    recommended: int = 0
    shortages: list[LineShortage] = field(default_factory=list)
    to_buy: list[Purchase] = field(default_factory=list)
    error: str = ""


def job_columns(draft: Draft, warm_start: dict[str, Any] | None) -> dict[str, Any]:
    return {"problem": draft.problem, "context": Context(replace(draft, problem={}), warm_start), "front": True}


def draft_of(job: Job) -> Draft:
    return replace(msgspec.convert(job.context["draft"], Draft), problem=job.problem)


def outcome_of(job: Job) -> Outcome:
    if job.status == Job.Status.DONE:
        return msgspec.convert(job.result, Outcome)
    return Outcome(error=job.error or "Its job was cancelled")


def work(job: Job, solve: Solve) -> dict[str, Any]:
    draft, problem = draft_of(job), Problem.from_dict(job.problem)
    warm_start = job.context["warm_start"] and Solution.from_dict(job.context["warm_start"])
    if not problem.setup_cost and not any(stock.price for stock in problem.stock):
        solve = partial(_with_least_material, solve)
    solution = solve(problem, front=job.front, warm_start=warm_start)
    if _dates_compete(problem, solution, draft.wants):
        solution = _earliest_first(problem, draft.wants, solve) or solution
    choices = _alternatives(solution) if solution.patterns else []
    offers = [_offer(problem, choice, draft.wants) for choice in choices]
    recommended = next((index for index, choice in enumerate(choices) if choice is solution), 0)
    reasons = {shortage.part: shortage.reason for shortage in solution.shortages}
    cause = solution.reason or next(iter(reasons.values()), "the time ran out before a plan was found")
    offer = offers[recommended] if offers else None
    short = shortages(draft.wants, offer.allocations if offer else [], reasons, cause)
    return exactjson.plain(
        Outcome(
            alternatives=offers,
            recommended=recommended,
            shortages=short,
            to_buy=purchases(draft, problem, offer, short, solve, float(min(job.time_limit, PURCHASE_SECONDS))),
            error="" if offers else f"Nothing can be cut: {cause}",
        )
    )


def _with_least_material(solve: Solve, problem: Problem, **options: Any) -> Solution:
    """Where nothing has a price, every plan costs 0 and the solver would spend any amount of stock to save a setup."""

    def free(plan: Solution) -> Solution:
        return replace(plan, cost=plan.cost and ZERO, bound=plan.bound and ZERO)

    by_size = replace(problem, stock=tuple(replace(stock, cost=None) for stock in problem.stock))
    best = solve(by_size, **{**options, "watched": False})
    return replace(free(best), front=tuple(map(free, best.front)))


def _dates_compete(problem: Problem, solution: Solution, wants: Sequence[Want]) -> bool:
    """Whether a late order may have taken stock from an earlier one.

    A merged part has the priority of its earliest order, which its later orders ride on.
    """
    if not solution.patterns or not solution.shortages:
        return False
    if all(shortage.reason.startswith("fits no stock") for shortage in solution.shortages):
        return False
    return len({(want.part, want.due) for want in wants}) > len(problem.parts)


@exactly
def _earliest_first(problem: Problem, wants: Sequence[Want], solve: Solve) -> Solution | None:
    """Solves with one part for each size and due date, then gives the answer in the merged parts."""
    urgency = priorities(want.due for want in wants)
    tiers: Counter[tuple[str, date]] = Counter()
    for want in wants:
        tiers[want.part, want.due] += want.quantity
    parts = tuple(
        replace(problem.part_by_id[part], id=f"{part}@{due}", quantity=count, max_quantity=None, priority=urgency[due])
        for (part, due), count in tiers.items()
    )
    split = solve(replace(problem, parts=parts))
    if not split.patterns:
        return None

    def merged(part: str) -> str:
        return part.rpartition("@")[0]

    # Patterns that differed only in due dates are now one setup.
    patterns: dict[tuple[str, ...], Pattern] = {}
    for pattern in split.patterns:
        placements = tuple(replace(placement, part=merged(placement.part)) for placement in pattern.placements)
        key = (pattern.stock, *sorted(placement.part for placement in placements))
        first = patterns.get(key) or replace(pattern, placements=placements, count=0)
        patterns[key] = replace(first, count=first.count + pattern.count)
    missing: dict[str, Shortage] = {}
    for shortage in split.shortages:
        part = merged(shortage.part)
        earlier = missing[part].quantity if part in missing else 0
        missing[part] = replace(shortage, part=part, quantity=shortage.quantity + earlier)
    solution = replace(
        split,
        status="partial" if missing else "feasible",
        cost=(split.cost or ZERO) - problem.setup_cost * (len(split.patterns) - len(patterns)),
        bound=None,
        patterns=tuple(patterns.values()),
        shortages=tuple(missing.values()),
    )
    if faults := verify(problem, solution):
        raise InvalidPlanError(f"merging the due dates made an invalid plan: {faults[0]}")
    return solution


def _alternatives(best: Solution) -> list[Solution]:
    """The best plan and a spread of the front, fewest patterns first. All of them leave the same parts uncut."""
    uncut = {(shortage.part, shortage.quantity) for shortage in best.shortages}
    others = [
        other
        for other in best.front
        if len(other.patterns) != len(best.patterns) and {(s.part, s.quantity) for s in other.shortages} == uncut
    ]
    room = MAX_ALTERNATIVES - 1
    if len(others) > room:
        others = [others[round(step * (len(others) - 1) / (room - 1))] for step in range(room)]
    return sorted([best, *others], key=lambda solution: len(solution.patterns))


@exactly
def _offer(problem: Problem, solution: Solution, wants: Sequence[Want]) -> Offer:
    patterns, allocations = allocate(solution.patterns, wants)
    balance = plan_balance(problem, solution)
    return Offer(
        solution=replace(solution, patterns=tuple(patterns), front=()).to_dict(),
        allocations=allocations,
        stock_used=dict(solution.stock_used),
        stock_cost=sum((problem.stock_by_id[sku].price * used for sku, used in solution.stock_used.items()), ZERO),
        setup_cost=problem.setup_cost * len(patterns),
        stock_size=balance.stock,
        parts_size=balance.parts,
    )
