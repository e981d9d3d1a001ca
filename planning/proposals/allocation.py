"""Which orders get a plan's parts, and which go short."""

from collections import Counter, deque
from collections.abc import Sequence

from optimizer.core.timing.workshop import TimedPlan
from planning.events.plans import Assignment, LineShortage, Want
from planning.proposals.problem_parts import by_part


def allocate(plan: TimedPlan, wants: Sequence[Want]) -> tuple[list[Assignment], Counter[tuple[int, Want]]]:
    """Shares out the parts as they are cut, and gives the shares by pattern and by setup.

    `wants` are in order of due date. Every order gets its quantity before any gets its tolerance.
    """
    queues = {
        part: deque(
            [(want, want.quantity) for want in merged]
            + [(want, extra) for want in merged if (extra := want.max_quantity - want.quantity)]
        )
        for part, merged in by_part(wants).items()
    }
    per_piece = [Counter(placement.part for placement in pattern.placements) for pattern in plan.solution.patterns]
    by_setup: Counter[tuple[int, Want]] = Counter()
    for setup, pieces in plan.stints:
        for part, copies in per_piece[plan.setups[setup].pattern].items():
            left, queue = copies * pieces, queues[part]
            while left and queue:
                want, needed = queue.popleft()
                by_setup[setup, want] += min(left, needed)
                if needed > left:
                    queue.appendleft((want, needed - left))
                left = max(0, left - needed)
    by_pattern: Counter[tuple[int, Want]] = Counter()
    for (setup, want), quantity in by_setup.items():
        by_pattern[plan.setups[setup].pattern, want] += quantity
    assignments = [
        Assignment(**want.destination(), pattern=index, quantity=quantity)
        for (index, want), quantity in by_pattern.items()
    ]
    return sorted(assignments, key=lambda one: one.pattern), by_setup


def shortages(
    wants: Sequence[Want], served: Sequence[Assignment], reasons: dict[str, str], otherwise: str
) -> list[LineShortage]:
    got: Counter[str] = Counter()
    for assignment in served:
        got[assignment.order_part] += assignment.quantity
    return [
        LineShortage(**want.destination(), quantity=short, reason=reasons.get(want.part, otherwise))
        for want in wants
        if (short := want.quantity - got[want.order_part]) > 0
    ]
