"""The records of a PTX file. docs/saw-files.md says what each holds, and which limits are kept."""

from collections import Counter
from collections.abc import Iterator, Sequence
from decimal import Decimal
from itertools import groupby
from typing import NamedTuple

from optimizer.core import Pattern, Problem, Solution
from optimizer.core.exact import exactly, plain
from optimizer.core.units import from_mm, to_mm

from ..captions import Captions, PrintoutError
from ..plan import PrintedPlan
from ..remarks import bands
from ..runs import Stack, StockRun, runs_of
from ..wording import one_line
from .names import Codes, code, text
from .phases import PhasePiece, PhaseTree

UNTESTED = "This PTX file has not been tested on a saw. Check the first import against the cut sheet."

VERSION, JOB = "1.14", 1
LONGEST_TITLE, LONGEST_JOB_NAME = 25, 8
MOST_PARTS, MOST_BOARDS, MOST_PATTERNS, MOST_CUTS, MOST_PIECES, MOST_PHASES = 9_999, 5_000, 5_000, 5_000, 99_999, 9
LARGEST_MM = Decimal("9999.9")
# The format's numbers for what its fields can say.
UNITS = {"mm": 0, "in": 1}
FIXED_TRIM_FIRST = OPTIMISED = 1
MAY_TURN, ALONG_THE_BOARD = 0, 1
RIPS_ALONG_THE_BOARD, BOARD_TURNED = 0, 1
RECUT_PHASE = 3
NO_PART = 0

Record = tuple[object, ...]


class _Trimming(NamedTuple):
    """PTX keeps trims with the material, so boards that are trimmed in another way are another material."""

    rip: Decimal
    crosscut: Decimal


class _Wanted(NamedTuple):
    """One part of the file."""

    part: str
    stack: Stack
    material: int


@exactly
def patterns_ptx(problem: Problem, solution: Solution, captions: Captions | None = None) -> bytes:
    """Raises PrintoutError, with the reason, for a plan that the format cannot hold."""
    _refuse_other_kinds(problem, solution)
    records = _PtxFile(PrintedPlan(problem, solution, captions)).records()
    return "".join(",".join(map(str, record)) + "\r\n" for record in records).encode("ascii")


def _refuse_other_kinds(problem: Problem, solution: Solution) -> None:
    if problem.kind != "sheets":
        raise PrintoutError(
            "PTX is for sheets, and this plan cuts bars or rolls; the feeder's CSV is the file for those"
        )
    if problem.cuts != "guillotine":
        raise PrintoutError("PTX holds only cuts from edge to edge, and this plan is for a router; use the DXF")
    if not solution.patterns:
        raise PrintoutError("the plan has no patterns")
    for number, pattern in enumerate(solution.patterns, 1):
        if problem.stock_by_id[pattern.stock].defects:
            raise PrintoutError(
                f"PTX cannot say where a defect lies, and pattern {number} is cut from {one_line(pattern.stock)}, "
                "which has one; use the cut sheet, or plan without that piece"
            )


def _within(count: int, most: int, what: str) -> int:
    if count > most:
        raise PrintoutError(f"PTX holds at most {most:,} {what}, and this plan has {count:,}")
    return count


class _PtxFile:
    """The patterns are written first, since they decide which parts, boards and materials there are."""

    def __init__(self, plan: PrintedPlan) -> None:
        self._plan, self._problem = plan, plan.problem
        self._unit = "in" if plan.problem.unit in ("in", "ft") else "mm"
        # Each under its number in the file, which counts from 1.
        self._materials: dict[_Trimming, int] = {}
        self._boards: dict[tuple[str, int], int] = {}
        self._parts: dict[_Wanted, int] = {}
        self._boards_used: Counter[int] = Counter()
        self._parts_made: Counter[int] = Counter()
        self._phases, self._any_turned, self._patterns = RECUT_PHASE, False, 0

    def records(self) -> list[Record]:
        patterns = [record for index in range(len(self._plan.solution.patterns)) for record in self._pattern(index)]
        _within(len(self._parts), MOST_PARTS, "kinds of part")
        _within(len(self._boards), MOST_BOARDS, "kinds of board")
        _within(self._patterns, MOST_PATTERNS, "patterns")
        return [*self._head(), *self._required(), *self._labels(), *self._stock(), *self._material(), *patterns]

    def _size(self, size: Decimal) -> str:
        """Exact, since a size that is rounded here would differ from its label."""
        in_mm = to_mm(size, self._problem.unit)
        if in_mm > LARGEST_MM:
            raise PrintoutError(
                f"PTX holds sizes up to {LARGEST_MM} mm, and this plan has {self._plan.size_with_unit(size)}"
            )
        digits = plain(from_mm(in_mm, self._unit))
        return digits if "." in digits else f"{digits}.0"

    def _head(self) -> Iterator[Record]:
        plan = self._plan
        title = f"DRAFT {plan.title}" if plan.captions.draft else plan.title
        name = code(plan.captions.reference)[-LONGEST_JOB_NAME:] or code(plan.title, LONGEST_JOB_NAME) or "PLAN"
        yield "HEADER", VERSION, text(title, LONGEST_TITLE) or "PLAN", UNITS[self._unit], 0, FIXED_TRIM_FIRST
        yield "JOBS", JOB, name, "Cutledger PTX: not tested on a saw", "", "", "", OPTIMISED

    def _required(self) -> Iterator[Record]:
        codes = Codes("PART")
        for wanted, number in self._parts.items():
            marked, purpose = self._plan.parts[wanted.part], wanted.stack.purpose
            length, width = self._plan.cut_size(wanted.part, purpose)
            assert width is not None
            made = _within(self._parts_made[number], MOST_PIECES, "pieces of one part")
            name = codes.of(wanted, f"{marked.mark}-{purpose.name}")
            grain = ALONG_THE_BOARD if marked.grain else MAY_TURN
            sides = self._size(length), self._size(width)
            yield "PARTS_REQ", JOB, number, name, wanted.material, *sides, made, 0, 0, grain, made

    def _labels(self) -> Iterator[Record]:
        band_codes = Codes("BAND")
        for wanted, number in self._parts.items():
            purpose = wanted.stack.purpose
            details, banded = purpose.details, bands(purpose.details)
            length, width = self._plan.cut_size(wanted.part, purpose)
            assert width is not None
            finished = self._size(details.finished_length or length), self._size(details.finished_width or width)
            edges = [
                band_codes.of(banded[edge], banded[edge]) if edge in banded else "" for edge in ("L1", "L2", "W1", "W2")
            ]
            # Four edge programs, two laminates, the core, the pallet and the drawing.
            unused = [""] * 9
            about = text(purpose.name), 1, *finished, text(wanted.stack.orders)
            yield "PARTS_INF", JOB, number, *about, *edges, *unused, text(details.assembly), text(details.note)

    def _stock(self) -> Iterator[Record]:
        codes = Codes("BOARD")
        for (stock_id, material), number in self._boards.items():
            stock = self._problem.stock_by_id[stock_id]
            assert stock.width is not None
            used = _within(self._boards_used[number], MOST_PIECES, "boards of one kind")
            sides = self._size(stock.length), self._size(stock.width)
            yield "BOARDS", JOB, number, codes.of(number, stock_id), material, *sides, used, used, 0, 0

    def _material(self) -> Iterator[Record]:
        plan, problem, codes = self._plan, self._problem, Codes("MATERIAL")
        # An empty field leaves the saw's own setting.
        thickness = self._size(plan.captions.thickness) if plan.captions.thickness else ""
        kerf, book = self._size(problem.kerf), _within(problem.book, MOST_PIECES, "sheets in a book")
        for trimming, number in self._materials.items():
            about = codes.of(number, plan.material), text(plan.material), thickness, book, kerf, kerf
            # The far trims are in the sizes already. There is no head cut, and a recut has no trim.
            trims = self._size(trimming.rip), 0, self._size(trimming.crosscut), 0, 0, 0, 0
            yield "MATERIALS", JOB, number, *about, *trims, self._phases, 0, int(self._any_turned), 1

    def _pattern(self, index: int) -> Iterator[Record]:
        problem, pattern = self._problem, self._plan.solution.patterns[index]
        tree = PhaseTree(problem, pattern)
        if sum(map(_placements_in, tree.strips)) != len(pattern.placements):
            raise PrintoutError(f"the cuts of pattern {index + 1} are missing, or do not give its parts")
        phases = _within(max(strip.phases for strip in tree.strips), MOST_PHASES, "stages (set max_stages)")
        self._phases, self._any_turned = max(self._phases, phases), self._any_turned or tree.turned
        material = self._materials.setdefault(_Trimming(tree.rip_trim, tree.crosscut_trim), len(self._materials) + 1)
        board = self._boards.setdefault((pattern.stock, material), len(self._boards) + 1)
        kind = BOARD_TURNED if tree.turned else RIPS_ALONG_THE_BOARD
        for run in runs_of(self._plan, index):
            self._patterns += 1
            self._boards_used[board] += run.pieces
            books = problem.books(run.pieces), min(problem.book, run.pieces)
            yield "PATTERNS", JOB, self._patterns, board, kind, run.pieces, *books
            rows = _cut_rows(tree.strips, self._part_numbers(pattern, run, material), phase=1, sequence=1)
            _within(len(rows), MOST_CUTS, "cuts in one pattern")
            for number, row in enumerate(rows, 1):
                made = 0 if row.part == NO_PART else row.repeats * run.pieces
                cut = row.sequence, row.phase, self._size(row.size), row.repeats, row.part, made
                comment = [f"Pattern {index + 1} of the cut sheet"] if number == 1 else []
                yield "CUTS", JOB, self._patterns, number, *cut, *comment

    def _part_numbers(self, pattern: Pattern, run: StockRun, material: int) -> list[int]:
        """The file's part for each placement."""
        numbers = []
        for placement, stack in zip(pattern.placements, run.stacks, strict=True):
            numbers.append(self._parts.setdefault(_Wanted(placement.part, stack, material), len(self._parts) + 1))
            self._parts_made[numbers[-1]] += run.pieces
        return numbers


class _CutRow(NamedTuple):
    sequence: int
    phase: int
    size: Decimal
    repeats: int
    part: int


def _placements_in(piece: PhasePiece) -> int:
    return 1 if piece.placement is not None else sum(map(_placements_in, piece.pieces))


def _cut_rows(pieces: Sequence[PhasePiece], parts: list[int], phase: int, sequence: int) -> list[_CutRow]:
    """Depth first. The saw's `sequence` differs: it makes all the cuts of one piece before it takes up the next."""

    def sameness(piece: PhasePiece) -> object:
        """Neighbours that are the same part share a row."""
        return object() if piece.placement is None else (piece.size, parts[piece.placement])

    rows: list[_CutRow] = []
    following = sequence + len(pieces)
    for _, alike in groupby(pieces, sameness):
        piece, *repeated = alike
        part = NO_PART if piece.placement is None else parts[piece.placement]
        rows.append(_CutRow(sequence, phase, piece.size, 1 + len(repeated), part))
        sequence += rows[-1].repeats
        inner = _cut_rows(piece.pieces, parts, phase + 1, following)
        following += sum(row.repeats for row in inner)
        rows += inner
    return rows
