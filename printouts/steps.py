"""A pattern's cuts as the operator makes them: which piece to take, where to set the fence, and what comes off."""

from collections.abc import Callable
from decimal import Decimal
from typing import NamedTuple

from optimizer.core import Pattern
from optimizer.core.exact import ZERO, exactly

from .plan import PrintedPlan

# Near x, near y, far x, far y.
Piece = tuple[Decimal, Decimal, Decimal, Decimal]
REST = "the rest"


class Step(NamedTuple):
    """The cuts `first` to `last`, which share one fence setting. `gives` is what lies between fence and blade, and
    `rest` what the last of them leaves on the other side, if that is a part or a remnant."""

    first: int
    last: int
    action: str
    piece: str
    fence: str
    gives: str
    rest: str

    @property
    def numbers(self) -> str:
        return str(self.first) if self.first == self.last else f"{self.first}–{self.last}"


@exactly
def steps(plan: PrintedPlan, pattern: Pattern) -> list[Step]:
    problem, stock = plan.problem, plan.problem.stock_by_id[pattern.stock]
    pieces: list[Piece] = [(ZERO, ZERO, stock.length, stock.width or ZERO)]
    outcome, mitred = _outcomes(plan, pattern), _mitred_lengths(plan, pattern)
    cut_again = {cut.piece for cut in pattern.cuts}
    found: list[Step] = []
    for number, cut in enumerate(pattern.cuts, 1):
        x, y, far_x, far_y = pieces[cut.piece]
        beyond = cut.position + problem.kerf
        if cut.direction == "cross":
            near, far, fence = (x, y, cut.position, far_y), (beyond, y, far_x, far_y), cut.position - x
        else:
            near, far, fence = (x, y, far_x, cut.position), (x, beyond, far_x, far_y), cut.position - y
        pieces += [near, far]
        fence = mitred.get(x, fence)
        if cut.piece == 2 * (number - 1):
            piece = REST if cut.piece else f"whole {plan.noun}"
        else:
            origin = f"{'from' if cut.piece % 2 else 'rest of'} {(cut.piece + 1) // 2}"
            piece = f"{origin}: {plan.size(far_x - x, far_y - y if stock.width else None)}"
        gives = "piece" if 2 * number - 1 in cut_again else outcome(near) or "waste"
        step = Step(
            number,
            number,
            "Slit" if plan.is_slit else cut.direction.capitalize(),
            piece,
            plan.measure(fence) if fence > 0 else "edge",
            gives if cut.stage else "trim",
            "" if 2 * number in cut_again else outcome(far),
        )
        if found and piece == REST and _same_setting(found[-1], step):
            step = found.pop()._replace(last=number, rest=step.rest)
        found.append(step)
    return found


def _same_setting(one: Step, other: Step) -> bool:
    return (one.action, one.fence, one.gives) == (other.action, other.fence, other.gives)


def _outcomes(plan: PrintedPlan, pattern: Pattern) -> Callable[[Piece], str]:
    """What a piece that is not cut again is: a part's mark, "keep", or nothing."""
    marks = {(place.x, place.y or ZERO): plan.parts[place.part].mark for place in pattern.placements}
    kept = [leftover for leftover in pattern.leftovers if plan.keeps(leftover)]

    def outcome(piece: Piece) -> str:
        x, y, far_x, far_y = piece
        if (x, y) in marks:
            return marks[x, y]
        # A remnant need not begin at its piece's corner, where a defect or a trim may lie.
        holds_one = any(x <= one.x < far_x and (one.y is None or y <= one.y < far_y) for one in kept)
        return "keep" if holds_one else ""

    return outcome


def _mitred_lengths(plan: PrintedPlan, pattern: Pattern) -> dict[Decimal, Decimal]:
    """The fence is set to a bar part's long points, and not to the room that it takes. By where the part begins."""
    if plan.problem.kind != "bars":
        return {}
    purposes = zip(pattern.placements, plan.purposes_by_placement(pattern), strict=True)
    return {place.x: plan.cut_size(place.part, purpose)[0] for place, purpose in purposes if purpose}
