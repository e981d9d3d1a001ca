"""Which orders get a plan's parts, and which go short."""

from collections import Counter, deque
from collections.abc import Sequence
from datetime import date

from optimizer.core import Pattern
from planning.events.plans import Assignment, LineShortage, Want
from planning.proposals.problem_parts import by_part


def allocate(patterns: Sequence[Pattern], wants: Sequence[Want]) -> tuple[list[Pattern], list[Assignment]]:
    """Puts the patterns in cutting order and shares out their parts, the earliest due date to the first setup.

    `wants` are in order of due date. Every order gets its quantity before any gets its tolerance.
    """
    queues = {
        part: deque(
            [(want, want.due, want.quantity) for want in merged]
            + [(want, date.max, extra) for want in merged if (extra := want.max_quantity - want.quantity)]
        )
        for part, merged in by_part(wants).items()
    }
    waiting = [(pattern, Counter(placement.part for placement in pattern.placements)) for pattern in patterns]

    def first_due(index: int) -> date:
        return min((queues[part][0][1] for part in waiting[index][1] if queues[part]), default=date.max)

    ordered: list[Pattern] = []
    shares: Counter[tuple[int, Want]] = Counter()
    while waiting:
        pattern, per_piece = waiting.pop(min(range(len(waiting)), key=first_due))
        for part, copies in per_piece.items():
            left, queue = copies * pattern.count, queues[part]
            while left and queue:
                want, due, needed = queue.popleft()
                shares[len(ordered), want] += min(left, needed)
                if needed > left:
                    queue.appendleft((want, due, needed - left))
                left = max(0, left - needed)
        ordered.append(pattern)
    return ordered, [
        Assignment(**want.destination(), pattern=index, quantity=quantity) for (index, want), quantity in shares.items()
    ]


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
