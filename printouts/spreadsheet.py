"""The patterns as CSV: one row for each part on each pattern."""

import csv
import io
from collections.abc import Iterable
from decimal import Decimal

from optimizer.core import Problem, Solution
from optimizer.core.exact import plain

from .captions import Captions
from .plan import PrintedPlan
from .wording import one_line

COLUMNS = (
    *("pattern", "count", "stock", "stock_length", "stock_width", "mark", "part", "name", "length", "width"),
    *("x", "y", "rotated", "unit", "material", "orders", "status"),
)
FORMULA_STARTS = tuple("=+-@＝＋－＠")


def patterns_csv(problem: Problem, solution: Solution, captions: Captions | None = None) -> bytes:
    plan, rows = PrintedPlan(problem, solution, captions), []
    for index, pattern in enumerate(solution.patterns):
        stock = problem.stock_by_id[pattern.stock]
        for placement, purpose in zip(pattern.placements, plan.purposes_by_placement(pattern), strict=True):
            part, marked = problem.part_by_id[placement.part], plan.parts[placement.part]
            length = part.length
            if purpose and part.width is None:  # the problem's length of a mitred part holds its wider kerf
                length, _ = plan.cut_size(part.id, purpose)
            row = (
                *(index + 1, pattern.count, stock.id, stock.length, stock.width),
                *(marked.mark, part.id, marked.name, length, part.width),
                *(placement.x, placement.y, "yes" if placement.rotated else "no", problem.unit),
                *(plan.material, plan.orders(index, part.id), "draft" if plan.captions.draft else ""),
            )
            rows.append(row)
    return csv_file(COLUMNS, rows)


def csv_file(columns: Iterable[str], rows: Iterable[Iterable[object]]) -> bytes:
    """UTF-8 with a byte-order mark, without which Excel reads it as a Windows code page."""
    file = io.StringIO()
    csv.writer(file).writerow(columns)
    # Text is quoted so that a semicolon in a name starts no new cell where semicolons separate.
    csv.writer(file, quoting=csv.QUOTE_NONNUMERIC).writerows(map(_cell, row) for row in rows)
    return file.getvalue().encode("utf-8-sig")


def _cell(value: object) -> object:
    if isinstance(value, Decimal):
        return Decimal(plain(value))
    if isinstance(value, str):
        # A spreadsheet would run the text as a formula; after an apostrophe it stays text.
        text = one_line(value)
        return f"'{text}" if text.startswith(FORMULA_STARTS) else text
    return value
