"""The verifier's saw: it makes a pattern's cuts on a blank, and looks at what lies on the bench afterwards."""

from collections import Counter
from decimal import Decimal
from typing import NamedTuple

from .costs import kept_leftovers
from .exact import ONE, ZERO, exactly, plain
from .problem import Problem, Stock
from .problem_format import Defect
from .solution import Cut, Leftover, Pattern, Placement

AXES = {"cross": 0, "rip": 1}


class _Outline(NamedTuple):
    """A rectangle at its true size. A bar is one unit wide."""

    x: Decimal
    y: Decimal
    far_x: Decimal
    far_y: Decimal

    def span(self, axis: int) -> tuple[Decimal, Decimal]:
        return self[axis], self[axis + 2]

    def holds(self, other: "_Outline") -> bool:
        return self.x <= other.x and self.y <= other.y and other.far_x <= self.far_x and other.far_y <= self.far_y

    def meets(self, other: "_Outline", gap: Decimal = ZERO) -> bool:
        """Whether the two overlap, or are less than `gap` apart."""
        along = self.x < other.far_x + gap and other.x < self.far_x + gap
        return along and self.y < other.far_y + gap and other.y < self.far_y + gap


class _Sawn(NamedTuple):
    """A piece, with the stage and the axis of the cut that made it."""

    outline: _Outline
    stage: int
    axis: int


class _SawingError(Exception):
    """A cut cannot be made as it is stated."""


@exactly
def sawing_fault(problem: Problem, pattern: Pattern) -> str | None:
    """The first fault in the cuts or the remnants of a pattern whose placements are valid."""
    stock = problem.stock_by_id[pattern.stock]
    parts = [_outline_of_part(problem, placement) for placement in pattern.placements]
    remnants = [_outline_of(leftover) for leftover in kept_leftovers(problem, pattern)]
    if fault := _remnant_fault(problem, stock, parts, remnants):
        return fault
    if problem.cuts == "free":
        return None
    if not (pattern.cuts or problem.cut_cost or problem.remnants or problem.min_strip):
        return None
    try:
        pieces = _saw(problem, stock, pattern.cuts)
    except _SawingError as error:
        return str(error)
    cut_up = {cut.piece for cut in pattern.cuts}
    bench = {piece.outline: number for number, piece in enumerate(pieces) if number not in cut_up}
    if not all(part in bench for part in parts):
        return "its cuts do not give its parts"
    if not all(any(outline.holds(remnant) for outline in bench) for remnant in remnants):
        return "its cuts divide a remnant"
    parts_in = Counter(bench[part] for part in parts)
    for number, cut in reversed(list(enumerate(pattern.cuts, 1))):
        parts_in[cut.piece] = parts_in[2 * number - 1] + parts_in[2 * number]
    return _stage_fault(problem, pattern.cuts, pieces, parts_in) or _strip_fault(
        problem, pattern.cuts, pieces, parts_in
    )


def _outline_of_part(problem: Problem, placement: Placement) -> _Outline:
    part = problem.part_by_id[placement.part]
    if part.width is None:
        return _Outline(placement.x, ZERO, placement.x + part.length, ONE)
    along, across = (part.width, part.length) if placement.rotated else (part.length, part.width)
    y = placement.y or ZERO
    return _Outline(placement.x, y, placement.x + along, y + across)


def _outline_of(rectangle: Leftover | Defect) -> _Outline:
    y = rectangle.y or ZERO
    return _Outline(rectangle.x, y, rectangle.x + rectangle.length, y + (rectangle.width or ONE))


def _remnant_fault(problem: Problem, stock: Stock, parts: list[_Outline], remnants: list[_Outline]) -> str | None:
    if not remnants:
        return None
    left, right, bottom, top = problem.margins_of(stock)
    usable = _Outline(left, bottom, stock.length - right, (stock.width or ONE) - top)
    defects = [_outline_of(defect) for defect in stock.defects]
    for index, remnant in enumerate(remnants):
        if not usable.holds(remnant):
            return "a remnant reaches into the trim"
        if any(remnant.meets(defect) for defect in defects):
            return "a remnant covers a defect"
        if any(remnant.meets(other, problem.kerf) for other in parts + remnants[:index]):
            return "a remnant overlaps a part or another remnant, or leaves no room for the kerf"
    return None


def _saw(problem: Problem, stock: Stock, cuts: tuple[Cut, ...]) -> list[_Sawn]:
    """Every piece that there ever is, by its number: cut n makes the pieces 2n - 1 and 2n."""
    margins, kerf = problem.margins_of(stock), problem.kerf
    pieces = [_Sawn(_Outline(ZERO, ZERO, stock.length, stock.width or ONE), 0, 0)]
    on_bench = {0}
    for number, cut in enumerate(cuts, 1):
        axis = AXES.get(cut.direction)
        if cut.piece not in on_bench or axis is None or (axis and stock.width is None):
            raise _SawingError(f"cut {number} names a piece or a direction that is not there")
        piece = pieces[cut.piece]
        start, end = piece.outline.span(axis)
        if not start - kerf <= cut.position < end:
            raise _SawingError(f"cut {number} misses its piece")
        if cut.start is not None and (cut.start, cut.end) != piece.outline.span(1 - axis):
            raise _SawingError(f"cut {number} does not run from edge to edge of its piece")
        in_near_trim = cut.position + kerf <= (margins.bottom if axis else margins.left)
        stage = 0 if in_near_trim and not piece.stage else _stage(problem, piece, cut)
        x, y, far_x, far_y = piece.outline
        if axis:
            near, far = _Outline(x, y, far_x, cut.position), _Outline(x, cut.position + kerf, far_x, far_y)
        else:
            near, far = _Outline(x, y, cut.position, far_y), _Outline(cut.position + kerf, y, far_x, far_y)
        pieces += [_Sawn(near, stage, axis), _Sawn(far, stage, axis)]
        on_bench.remove(cut.piece)
        on_bench.update((2 * number - 1, 2 * number))
    return pieces


def _stage(problem: Problem, piece: _Sawn, cut: Cut) -> int:
    """Stages are counted from the turns of the piece. Only a recut that skips a stage is taken at its word."""
    if not piece.stage:
        return 1 if problem.first_cut in (None, cut.direction) else 2
    if AXES[cut.direction] != piece.axis:
        return piece.stage + 1
    return cut.stage if cut.stage == piece.stage + 2 else piece.stage


def _stage_fault(problem: Problem, cuts: tuple[Cut, ...], pieces: list[_Sawn], parts_in: Counter[int]) -> str | None:
    """Cutting waste off a single part is not a stage."""
    if problem.max_stages is None:
        return None
    for number, cut in enumerate(cuts, 1):
        stage = pieces[2 * number].stage
        if stage > problem.max_stages and parts_in[cut.piece] > 1:
            return f"cut {number} is in stage {stage}, and max_stages is {problem.max_stages}"
    return None


def _strip_fault(problem: Problem, cuts: tuple[Cut, ...], pieces: list[_Sawn], parts_in: Counter[int]) -> str | None:
    """A piece that leaves stage 1 with parts in it is a strip, which the clamps must be able to hold."""
    if not problem.min_strip:
        return None
    cut_in_stage_1 = {cut.piece for number, cut in enumerate(cuts, 1) if pieces[2 * number].stage == 1}
    for number, piece in enumerate(pieces):
        start, end = piece.outline.span(piece.axis)
        if piece.stage == 1 and parts_in[number] and number not in cut_in_stage_1 and end - start < problem.min_strip:
            return f"a strip is {plain(end - start)} wide, and min_strip is {plain(problem.min_strip)}"
    return None
