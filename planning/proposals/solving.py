"""What a worker does for a plan: search its patterns without regard to time, and then plan it in time."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import partial
from typing import Any

import msgspec

from eventlog import exactjson
from optimizer.core import InvalidPlanError, OutOfScopeError, Pattern, Problem, Shortage, Solution, verify
from optimizer.core.costs import cut_count, cut_length, plan_costs
from optimizer.core.exact import ZERO, exactly
from optimizer.jobs import Solve
from optimizer.models import Job
from planning.events.plans import Want
from planning.proposals.drafts import Draft
from planning.proposals.method_advice import with_advice
from planning.proposals.offers import Outcome, worth_offering
from planning.proposals.problem_parts import priorities
from planning.proposals.timing import BlindPlans, timed_outcomes

# Where machines differ in their rules, so many sets of them are searched, in so many time limits between them.
MOST_RULE_SETS = 6
TIME_LIMITS_FOR_RULES = 2


@dataclass(frozen=True)
class Context:
    """What a plan's job carries beside its problem. The draft's own copy of the problem is left empty."""

    draft: Draft
    warm_start: dict[str, Any] | None
    has_siblings: bool = False


def job_columns(draft: Draft, warm_start: dict[str, Any] | None, *, has_siblings: bool = False) -> dict[str, Any]:
    context = Context(replace(draft, problem={}), warm_start, has_siblings)
    return {"problem": draft.problem, "context": context, "front": True}


def draft_of(job: Job) -> Draft:
    return replace(msgspec.convert(job.context["draft"], Draft), problem=job.problem)


def awaits_siblings(job: Job) -> bool:
    """Whether the job has found patterns, and left their times to its batch."""
    return job.status == Job.Status.DONE and "blind" in job.result


def outcome_of(job: Job, plan: int | None = None) -> Outcome:
    """`plan` is given for a batch's job, which has an outcome for each."""
    if job.status == Job.Status.DONE:
        return msgspec.convert(job.result if plan is None else job.result[str(plan)], Outcome)
    return Outcome(error=job.error or "Its job was cancelled")


def work(job: Job, solve: Solve) -> dict[str, Any]:
    solve, seconds = partial(with_least_material, solve), float(job.time_limit)
    blind = _blind_plans(draft_of(job), job.context["warm_start"], job, solve, seconds)
    if job.context.get("has_siblings") and blind.with_patterns:
        return {"blind": {machine: solution.to_dict() for machine, solution in blind.solutions.items()}}
    (outcome,) = timed_outcomes([blind], solve, seconds, lambda: job.stop_requested)
    return exactjson.plain(outcome)


def outcome_alone(draft: Draft, warm_start: dict[str, Any] | None, job: Job, solve: Solve, seconds: float) -> Outcome:
    """Both searches, for a draft that is not the job's own."""
    solve = partial(with_least_material, solve)
    blind = _blind_plans(draft, warm_start, job, solve, seconds)
    return timed_outcomes([blind], solve, seconds, lambda: job.stop_requested)[0]


def _blind_plans(draft: Draft, warm_start: dict[str, Any] | None, job: Job, solve: Solve, seconds: float) -> BlindPlans:
    start = Solution.from_dict(warm_start) if warm_start else None
    rule_sets = draft.rule_sets[:MOST_RULE_SETS]
    share = partial(solve, time_limit=seconds * min(1, TIME_LIMITS_FOR_RULES / len(rule_sets)))
    solutions = {
        rules.machines[0]: blind_plan(Problem.from_dict(rules.problem), draft.wants, start, share)
        for rules in rule_sets
    }
    return BlindPlans(draft, solutions, job.algorithm)


def work_on_batch(job: Job, solve: Solve) -> dict[str, Any]:
    searches = sorted(Job.objects.filter(pk__in=job.context["searches"]), key=lambda search: int(search.key))
    materials = {}
    for search in filter(awaits_siblings, searches):
        solutions = {machine: Solution.from_dict(found) for machine, found in search.result["blind"].items()}
        materials[search.key] = BlindPlans(draft_of(search), solutions, search.algorithm)
    solve = partial(with_least_material, solve)
    outcomes = timed_outcomes(list(materials.values()), solve, float(job.time_limit), lambda: job.stop_requested)
    return exactjson.plain(dict(zip(materials, outcomes, strict=True)))


def blind_plan(problem: Problem, wants: Sequence[Want], warm_start: Solution | None, solve: Solve) -> Solution:
    try:
        solution = solve(problem, front=True, warm_start=warm_start)
    except OutOfScopeError as refusal:
        raise with_advice(refusal, problem) from None
    if _dates_compete(problem, solution, wants):
        solution = _earliest_first(problem, wants, solve) or solution
    return worth_offering(solution)


def with_least_material(solve: Solve, problem: Problem, **options: Any) -> Solution:
    """Where stock and setups have no price, the solver would spend any amount of stock to save a setup or a cut."""
    if problem.setup_cost or any(stock.price for stock in problem.stock):
        return solve(problem, **options)

    def free(plan: Solution) -> Solution:
        if problem.cut_cost and plan.patterns:
            cost = plan_costs(problem, plan.patterns).total
            return replace(plan, status="partial" if plan.shortages else "feasible", cost=cost, bound=None)
        return replace(plan, cost=plan.cost and ZERO, bound=plan.bound and ZERO)

    by_size = replace(problem, cut_cost=ZERO, stock=tuple(replace(stock, cost=None) for stock in problem.stock))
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
    # A part of a grain group is for one order, and so has one date.
    dated = {part: f"{part}@{due}" for part, due in tiers}
    groups = tuple(replace(group, parts=tuple(dated[part] for part in group.parts)) for group in problem.groups)
    split = solve(replace(problem, parts=parts, groups=groups))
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
        cost=plan_costs(problem, list(patterns.values())).total,
        bound=None,
        patterns=tuple(patterns.values()),
        shortages=tuple(missing.values()),
    )
    solution = replace(
        solution, cut_count=cut_count(problem, solution.patterns), cut_length=cut_length(problem, solution.patterns)
    )
    if faults := verify(problem, solution):
        if problem.max_open_stacks:
            return None  # a part's stack now stays open from its first date to its last
        raise InvalidPlanError(f"merging the due dates made an invalid plan: {faults[0]}")
    return solution
