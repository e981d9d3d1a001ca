"""A pattern's cuts as PTX sees them: a tree of pieces, each given by its net size and not by a position."""

from collections.abc import Iterator
from decimal import Decimal
from typing import NamedTuple

from optimizer.core import Pattern, Problem
from optimizer.core.exact import ZERO

AXES = {"cross": 0, "rip": 1}

# Near x, near y, far x, far y.
Outline = tuple[Decimal, Decimal, Decimal, Decimal]


class PhasePiece(NamedTuple):
    """It is the pattern's `placement` of that index, or is cut further into `pieces`, or else is waste."""

    size: Decimal
    placement: int | None = None
    pieces: tuple["PhasePiece", ...] = ()

    @property
    def phases(self) -> int:
        return 1 + max((piece.phases for piece in self.pieces), default=0)


class PhaseTree:
    """`strips` are the pieces of phase 1. It is `turned` where those are cut across the board.

    The saw makes the trims by itself: `rip_trim` before the first strip, and `crosscut_trim` at the start of each.
    """

    def __init__(self, problem: Problem, pattern: Pattern) -> None:
        stock = problem.stock_by_id[pattern.stock]
        margins, self._kerf = problem.margins_of(stock), problem.kerf
        self._placements = {(place.x, place.y): index for index, place in enumerate(pattern.placements)}
        self._cut_of = {cut.piece: (number, cut) for number, cut in enumerate(pattern.cuts, 1)}
        self._outlines: list[Outline] = [(margins.left, margins.bottom, stock.length, stock.width or ZERO)]
        board, first_axis = 0, None
        for number, cut in enumerate(pattern.cuts, 1):
            self._outlines += _halves(self._outlines[cut.piece], AXES[cut.direction], cut.position, self._kerf)
            if cut.stage == 0:
                board = 2 * number
            elif first_axis is None:
                # A first cut in stage 2 means that the whole board is the one strip of stage 1.
                first_axis = AXES[cut.direction] if cut.stage == 1 else 1 - AXES[cut.direction]
        self.turned = first_axis == AXES["cross"]
        self.rip_trim, self.crosscut_trim = margins.bottom, margins.left
        if self.turned:
            self.rip_trim, self.crosscut_trim = margins.left, margins.bottom
        self.strips = self._pieces_in(board, AXES["cross" if self.turned else "rip"], phase=1)

    def _pieces_in(self, whole: int, axis: int, phase: int) -> tuple[PhasePiece, ...]:
        """Waste needs no row, unless parts come after it. A gap no wider than the blade is closed."""
        pieces: list[PhasePiece] = []
        edge = self._outlines[whole][axis]
        for number in self._slices(whole, axis):
            if piece := self._piece(number, axis, phase):
                start = self._outlines[number][axis]
                if start - edge > self._kerf:
                    pieces.append(PhasePiece(start - edge - self._kerf))
                pieces.append(piece)
                edge = start + piece.size + self._kerf
        return tuple(pieces)

    def _slices(self, whole: int, axis: int) -> Iterator[int]:
        """The pieces that one round of parallel cuts makes. Each cut of a round takes the rest of the one before."""
        while whole in self._cut_of:
            number, cut = self._cut_of[whole]
            if AXES[cut.direction] != axis:
                break
            yield 2 * number - 1
            whole = 2 * number
            if whole in self._cut_of and self._cut_of[whole][1].stage != cut.stage:
                break
        yield whole

    def _piece(self, number: int, axis: int, phase: int) -> PhasePiece | None:
        """None for a piece without parts."""
        outline = self._outlines[number]
        size = outline[axis + 2] - outline[axis]
        if number in self._cut_of:
            pieces = self._pieces_in(number, 1 - axis, phase + 1)
            return PhasePiece(size, pieces=pieces) if pieces else None
        placement = self._placements.get(outline[:2])
        if placement is None or outline[0] >= outline[2] or outline[1] >= outline[3]:
            return None
        if phase == 1:
            # A strip is never a part by itself: a crosscut gives it its length.
            return PhasePiece(size, pieces=(PhasePiece(outline[3 - axis] - outline[1 - axis], placement),))
        return PhasePiece(size, placement)


def _halves(outline: Outline, axis: int, position: Decimal, kerf: Decimal) -> tuple[Outline, Outline]:
    x, y, far_x, far_y = outline
    if axis == AXES["cross"]:
        return (x, y, position, far_y), (max(x, position + kerf), y, far_x, far_y)
    return (x, y, far_x, position), (x, max(y, position + kerf), far_x, far_y)
