"""A pattern's cuts as the operator makes them: which piece to take, where to set the fence, and what comes off."""

from decimal import Decimal
from typing import NamedTuple

from optimizer.core import Defect, Leftover, Pattern, Placement, Problem, Stock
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
    pieces = pieces_of(problem, pattern)
    outcomes = {number: _outcome(plan, things) for number, things in freed(plan, pattern).items()}
    mitred = _mitred_lengths(plan, pattern)
    found: list[Step] = []
    for number, cut in enumerate(pattern.cuts, 1):
        x, y, far_x, far_y = pieces[cut.piece]
        fence = mitred.get(x, cut.position - (x if cut.direction == "cross" else y))
        if cut.piece == 2 * (number - 1):
            piece = REST if cut.piece else f"whole {plan.noun}"
        else:
            origin = f"{'from' if cut.piece % 2 else 'rest of'} {(cut.piece + 1) // 2}"
            piece = f"{origin}: {plan.size(far_x - x, far_y - y if stock.width else None)}"
        gives = outcomes.get(2 * number - 1, "piece") or "waste"
        step = Step(
            number,
            number,
            "Slit" if plan.is_slit else cut.direction.capitalize(),
            piece,
            plan.measure(fence) if fence > 0 else "edge",
            gives if cut.stage else "trim",
            outcomes.get(2 * number, ""),
        )
        if found and piece == REST and _same_setting(found[-1], step):
            step = found.pop()._replace(last=number, rest=step.rest)
        found.append(step)
    return found


@exactly
def remnants_to_free(plan: PrintedPlan, pattern: Pattern) -> str:
    """What to do about remnants that the cuts leave on one piece with a defect. Empty if there are none.

    The ledger stocks each at its clean size. With the defect still on it, a later plan would put a part there.
    """
    problem = plan.problem
    defects = problem.stock_by_id[pattern.stock].defects
    if not defects or not pattern.cuts:
        return ""
    cut_again = {cut.piece for cut in pattern.cuts}
    flawed = [
        piece
        for number, piece in enumerate(pieces_of(problem, pattern))
        if number not in cut_again and any(_lies_on(piece, defect) for defect in defects)
    ]
    sizes = [
        plan.size(leftover.length, leftover.width)
        for leftover in pattern.leftovers
        if plan.keeps(leftover) and any(_lies_on(piece, leftover) for piece in flawed)
    ]
    if not sizes:
        return ""
    return f"The numbered cuts leave a defect on what you keep. Before shelving, saw out as drawn: {', '.join(sizes)}."


def sawn_edges(stock: Stock) -> list[str]:
    return [side for side, trim in vars(stock.trims).items() if trim == 0] if stock.trims else []


def freed(plan: PrintedPlan, pattern: Pattern) -> dict[int, list[Placement | Leftover]]:
    """By the number of each piece that is not cut again: the part that it is, or the remnants that lie on it."""
    parts = {(place.x, place.y or ZERO): place for place in pattern.placements}
    kept, cut_again = list(filter(plan.keeps, pattern.leftovers)), {cut.piece for cut in pattern.cuts}
    found: dict[int, list[Placement | Leftover]] = {}
    for number, piece in enumerate(pieces_of(plan.problem, pattern)):
        if number not in cut_again:
            part = parts.get(piece[:2])
            # A remnant need not begin at its piece's corner, where a defect or a trim may lie.
            found[number] = [part] if part else [one for one in kept if _lies_on(piece, one)]
    return found


def cutting_order(plan: PrintedPlan, pattern: Pattern) -> list[Placement | Leftover]:
    """The parts and remnants as they come off. A free layout has no cuts, and keeps the order of its placements."""
    by_cuts = [one for piece in freed(plan, pattern).values() for one in piece] if pattern.cuts else []
    return list(dict.fromkeys([*by_cuts, *pattern.placements, *filter(plan.keeps, pattern.leftovers)]))


@exactly
def pieces_of(problem: Problem, pattern: Pattern) -> list[Piece]:
    """Every piece that there ever is, by its number: cut n makes the pieces 2n - 1 and 2n."""
    stock = problem.stock_by_id[pattern.stock]
    pieces: list[Piece] = [(ZERO, ZERO, stock.length, stock.width or ZERO)]
    for cut in pattern.cuts:
        x, y, far_x, far_y = pieces[cut.piece]
        beyond = cut.position + problem.kerf
        if cut.direction == "cross":
            pieces += [(x, y, cut.position, far_y), (beyond, y, far_x, far_y)]
        else:
            pieces += [(x, y, far_x, cut.position), (x, beyond, far_x, far_y)]
    return pieces


def _lies_on(piece: Piece, area: Leftover | Defect) -> bool:
    """Whether any of it does."""
    x, y, far_x, far_y = piece
    along = area.x < far_x and x < area.x + area.length
    if area.y is None or area.width is None:
        return along
    return along and area.y < far_y and y < area.y + area.width


def _same_setting(one: Step, other: Step) -> bool:
    return (one.action, one.fence, one.gives) == (other.action, other.fence, other.gives)


def _outcome(plan: PrintedPlan, things: list[Placement | Leftover]) -> str:
    """What a piece that is not cut again is: a part's mark, "keep", or nothing."""
    if not things:
        return ""
    return plan.parts[things[0].part].mark if isinstance(things[0], Placement) else "keep"


def _mitred_lengths(plan: PrintedPlan, pattern: Pattern) -> dict[Decimal, Decimal]:
    """The fence is set to a bar part's long points, and not to the room that it takes. By where the part begins."""
    if plan.problem.kind != "bars":
        return {}
    purposes = zip(pattern.placements, plan.purposes_by_placement(pattern), strict=True)
    return {place.x: plan.cut_size(place.part, purpose)[0] for place, purpose in purposes if purpose}
