"""What a worker does for a revision: it plans the rest around the kept patterns, and all of it around its siblings."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from functools import partial
from typing import Any

from msgspec import structs

from eventlog import exactjson, records
from optimizer.core import Pattern, Problem, Solution, verify
from optimizer.core.costs import plan_costs
from optimizer.core.outcome import solution_of
from optimizer.core.solution import WITHOUT_PLAN
from optimizer.core.verifier import open_stacks, pattern_fault
from optimizer.jobs import Solve
from optimizer.models import Job
from planning.events.plans import Want
from planning.models import Plan
from planning.proposals import solving
from planning.proposals.drafts import Draft
from planning.proposals.offers import Outcome
from planning.proposals.sibling_turns import SiblingTurns
from planning.proposals.timing import BlindPlans, timed_outcomes


@dataclass(frozen=True)
class Context:
    """What a revision's job carries beside its problem. `earlier` is what still holds of the old solution."""

    draft: Draft
    revises: int
    kept: list[dict[str, Any]]
    earlier: dict[str, Any]


def job_columns(
    draft: Draft, old: Plan, kept: list[dict[str, Any]], earlier: Sequence[Pattern], bound: Decimal | None
) -> dict[str, Any]:
    solution = Solution(status="feasible", patterns=tuple(earlier), bound=bound)
    context = Context(replace(draft, problem={}), old.id, kept, solution.to_dict())
    return {"problem": draft.problem, "context": context, "front": True}


def work(job: Job, solve: Solve) -> dict[str, Any]:
    draft, solve = solving.draft_of(job), partial(solving.with_least_material, solve)
    assert draft.machine is not None
    kept = Solution.from_dict({"status": "feasible", "patterns": job.context["kept"]}).patterns
    # The old plan is the starting point, and another seed gives the search a chance to find something else.
    search = _Completion(Problem.from_dict(draft.problem), draft.wants, kept, partial(solve, seed=int(job.key)))
    solution = search.best(Solution.from_dict(job.context["earlier"]))
    if kept and not solution.patterns:
        return exactjson.plain(Outcome(error=f"The rest cannot be planned: {solution.reason}"))
    siblings = SiblingTurns(records.get(Plan, job.context["revises"]))
    blind = BlindPlans(draft, {draft.machine: solution}, job.algorithm, kept)
    (outcome,) = timed_outcomes([blind], solve, float(job.time_limit), lambda: job.stop_requested, siblings.queue)
    return exactjson.plain(replace(outcome, alternatives=[siblings.fitted(one) for one in outcome.alternatives]))


@dataclass(frozen=True)
class _Completion:
    """Makes whole plans of the kept patterns, without regard to time."""

    problem: Problem
    wants: Sequence[Want]
    kept: Sequence[Pattern]
    solve: Solve

    def best(self, earlier: Solution) -> Solution:
        """With its front. The bound is the earlier one, as that of the rest holds only with these patterns."""
        if not self.kept:
            return solving.blind_plan(self.problem, self.wants, earlier, self.solve)
        rest = self._rest_after(self.kept, _not_among(earlier.patterns, self.kept))
        if rest.status in WITHOUT_PLAN:
            ways = [replace(rest, reason=self._why_not(rest))]
        else:
            ways = list(filter(None, (self._whole(way.patterns) for way in (rest, *rest.front))))
            ways = ways or [self._stack_by_stack()]
        # Keeping some of a plan's patterns never gives a worse plan than keeping them all.
        before = self._as_before(earlier)
        if before and not (ways[0].complete and (ways[0].cost or 0) <= (before.cost or 0)):
            ways = [before, *(way for way in ways if way.complete and len(way.patterns) < len(before.patterns))]
        ways = [solution_of(self.problem, way.patterns, earlier.bound) if way.complete else way for way in ways]
        return replace(ways[0], front=tuple(ways[1:]), seconds=rest.seconds)

    def _why_not(self, rest: Solution) -> str:
        if (most := self.problem.max_patterns) is None:
            return rest.reason or "the time ran out before a plan was found"
        left = most - len(self.kept)
        return f"no way was found within the {left} that the kept patterns leave of max_patterns of {most}"

    def _as_before(self, earlier: Solution) -> Solution | None:
        """The earlier plan, if it holds the kept patterns and still cuts everything."""
        unplaced = list(self.kept)
        patterns = [unplaced.pop(unplaced.index(one)) if one in unplaced else one for one in earlier.patterns]
        if unplaced or any(pattern_fault(self.problem, pattern) for pattern in patterns):
            return None
        whole = solution_of(self.problem, patterns)
        return whole if whole.complete and not verify(self.problem, whole) else None

    def _rest_after(self, patterns: Sequence[Pattern], start: Sequence[Pattern], only_begun: bool = False) -> Solution:
        """The best plan of what these patterns leave. It has no patterns if nothing more can or need be cut."""
        done = Solution(status="feasible", patterns=tuple(patterns))
        rest = _problem_after(self.problem, done, only_begun)
        if rest is None:
            return Solution(status="feasible")
        wants = [want for want in _wants_after(self.wants, done) if want.part in rest.part_by_id]
        solve = partial(self.solve, cost_so_far=plan_costs(self.problem, patterns).total)
        return solving.blind_plan(rest, wants, Solution(status="feasible", patterns=tuple(start)), solve)

    def _whole(self, rest: Sequence[Pattern]) -> Solution | None:
        """None if no order of cutting is found that keeps max_open_stacks."""
        patterns = _in_cutting_order([*self.kept, *rest], self.problem.max_open_stacks)
        return None if patterns is None else solution_of(self.problem, patterns)

    def _stack_by_stack(self) -> Solution:
        """Finishes the stacks that the kept patterns begin before it begins others."""
        finishing = self._rest_after(self.kept, (), only_begun=True).patterns
        others = self._rest_after([*self.kept, *finishing], ()).patterns
        if whole := self._whole([*finishing, *others]):
            return whole
        most = self.problem.max_open_stacks
        return Solution(status="unknown", reason=f"no order of cutting was found that keeps max_open_stacks of {most}")


def _problem_after(problem: Problem, done: Solution, only_begun: bool) -> Problem | None:
    """None if no part is left to cut, or no pattern is left to cut it with."""
    cut, used, parts = done.parts_cut, done.stock_used, []
    for part in problem.parts:
        room = (problem.most_of(part) or 0) - cut[part.id]
        if room > 0 and (cut[part.id] or not only_begun):
            parts.append(replace(part, quantity=max(0, part.quantity - cut[part.id]), max_quantity=room))
    patterns_left = None if problem.max_patterns is None else problem.max_patterns - len(done.patterns)
    if patterns_left == 0 or not any(part.quantity for part in parts):
        return None
    stock = (
        one if one.quantity is None else replace(one, quantity=one.quantity - used[one.id]) for one in problem.stock
    )
    # A pattern holds a grain group whole, so all of its parts are left alike.
    left = {part.id for part in parts}
    groups = (group for group in problem.groups if group.parts[0] in left)
    return replace(problem, parts=tuple(parts), stock=tuple(stock), groups=tuple(groups), max_patterns=patterns_left)


def _wants_after(wants: Sequence[Want], done: Solution) -> list[Want]:
    """What is cut goes to the earliest orders."""
    cut, left = done.parts_cut, []
    for want in wants:
        served = min(want.quantity, cut[want.part])
        cut[want.part] -= served
        left.append(structs.replace(want, quantity=want.quantity - served))
    return left


def _not_among(earlier: Sequence[Pattern], kept: Sequence[Pattern]) -> list[Pattern]:
    """The pieces of the earlier patterns that no kept pattern of the same parts stands for."""
    pieces: Counter[tuple[str, ...]] = Counter()
    for pattern in kept:
        pieces[_contents(pattern)] += pattern.count
    left = []
    for pattern in earlier:
        taken = min(pattern.count, pieces[_contents(pattern)])
        pieces[_contents(pattern)] -= taken
        if taken < pattern.count:
            left.append(replace(pattern, count=pattern.count - taken))
    return left


def _contents(pattern: Pattern) -> tuple[str, ...]:
    return pattern.stock, *sorted(placement.part for placement in pattern.placements)


def _in_cutting_order(patterns: list[Pattern], most_stacks: int | None) -> list[Pattern] | None:
    # Only workers come here, and the other processes should not have to load Numba.
    from optimizer.core.search.rules.stacks import sequence_within

    if most_stacks is None or open_stacks(patterns) <= most_stacks:
        return patterns
    bits: dict[str, int] = {}
    stacks = [sum({bits.setdefault(one.part, 1 << len(bits)) for one in pattern.placements}) for pattern in patterns]
    sequence = sequence_within(stacks, most_stacks)
    return None if sequence is None else [patterns[index] for index in sequence]
