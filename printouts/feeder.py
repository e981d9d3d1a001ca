"""Bars as CSV in cutting order, for a saw with a push feeder or a length stop."""

from collections.abc import Iterator

from optimizer.core import Problem, Solution

from .captions import Captions, PrintoutError
from .plan import PrintedPlan
from .remarks import SQUARE, angles
from .runs import runs_of
from .spreadsheet import csv_file

COLUMNS = (
    *("run", "pattern", "bars", "stock", "stock_length", "piece", "start", "length", "angle_left", "angle_right"),
    *("unit", "mark", "name", "assembly", "note", "material", "orders", "status"),
)


def feeder_csv(problem: Problem, solution: Solution, captions: Captions | None = None) -> bytes:
    """One row for each piece of each run, from the bar's left end. Raises PrintoutError for sheets."""
    if problem.kind != "bars":
        raise PrintoutError("a feeder's list is for bars, and this plan cuts sheets; PTX is the file for a panel saw")
    return csv_file(COLUMNS, _rows(PrintedPlan(problem, solution, captions)))


def _rows(plan: PrintedPlan) -> Iterator[tuple[object, ...]]:
    status, run_number = "draft" if plan.captions.draft else "", 0
    for index, pattern in enumerate(plan.solution.patterns):
        stock = plan.problem.stock_by_id[pattern.stock]
        for run in runs_of(plan, index):
            run_number += 1
            left_to_right = sorted(zip(pattern.placements, run.stacks, strict=True), key=lambda pair: pair[0].x)
            for piece, (placement, stack) in enumerate(left_to_right, 1):
                name, details, _ = stack.purpose
                length, _ = plan.cut_size(placement.part, stack.purpose)
                yield (
                    *(run_number, index + 1, run.pieces, stock.id, stock.length, piece, placement.x, length),
                    *(angles(details) or (SQUARE, SQUARE)),
                    *(plan.problem.unit, plan.parts[placement.part].mark, name, details.assembly, details.note),
                    *(plan.material, stack.orders, status),
                )
