"""The shop's rules, translated to the grid."""

from decimal import Decimal
from math import ceil, floor, inf

import numpy as np

from ...exact import ONE, WIDE, ZERO, exactly
from ...grid import Grid
from ...kernels import Floats, Ints
from ...layout import MAX_LEVEL, GridRules
from ...problem import Stock
from .blocks import PartBlock
from .order import BLANK_COLUMNS, DEFECT_COLUMNS, PLENTY, Tariff

FIRST_LEVELS = {None: 0, "cross": 1, "rip": 2}


@exactly
def rules_of(grid: Grid, stock: list[Stock], most_on_one_piece: int) -> GridRules:
    problem = grid.problem
    most_parts = problem.max_parts_per_pattern or PLENTY
    defects = any(piece.defects for piece in stock)
    return GridRules(
        knives=min(most_parts, most_on_one_piece),
        stages=min(problem.max_stages or MAX_LEVEL, MAX_LEVEL - 2) if grid.sheets else 1,
        first_level=FIRST_LEVELS[problem.first_cut] if grid.sheets else 1,
        min_strip=int((problem.min_strip + problem.kerf) / grid.step) if problem.min_strip else 0,
        most_parts=most_parts,
        open_stacks=problem.max_open_stacks or PLENTY,
        awkward=bool(defects or problem.groups or problem.min_strip or problem.max_open_stacks),
    )


@exactly
def tariff_of(grid: Grid, money: Decimal) -> Tariff:
    """`money` is the amount that the search calls 1."""
    problem, remnants = grid.problem, grid.problem.remnants
    cut = 0.0 if problem.cuts == "free" else float(problem.cut_cost / money)
    kerf, least_length, least_width = float(problem.kerf / grid.step), inf, 0.0
    if remnants is not None:
        least_length = float(remnants.min_length / grid.step)
        if grid.sheets:
            least_width = least_length if remnants.min_width is None else float(remnants.min_width / grid.step)
    credit = float(remnants.credit) if remnants else 0.0
    return Tariff(
        priced=cut > 0 or credit > 0,
        cut=cut,
        book=problem.book,
        credit=credit,
        least_length=least_length,
        least_width=least_width,
        remnant_turns=bool(grid.sheets and remnants and remnants.rotate),
        kerf=kerf,
        kerf_across=kerf if grid.sheets else 0.0,
    )


def block_table(blocks: list[PartBlock]) -> Ints:
    rows = [
        (len(block.members), block.axis, min(side[block.axis] for side in block.sides), block.inner_cuts)
        for block in blocks
    ]
    return np.array(rows, np.int64)


@exactly
def blank_table(grid: Grid, stock: list[Stock], prices: Floats) -> Floats:
    problem, table = grid.problem, np.zeros((len(stock), BLANK_COLUMNS))
    for row, (piece, price) in enumerate(zip(stock, prices, strict=True)):
        left, right, bottom, top = problem.margins_of(piece)
        reach_x, reach_y, area = (piece.length - left - right + problem.kerf) / grid.step, ONE, piece.size / grid.step
        if piece.width is not None:
            reach_y, area = (piece.width - bottom - top + problem.kerf) / grid.step, area / grid.step
        table[row] = reach_x, reach_y, right > 0, top > 0, (left > 0) + (bottom > 0), area, price
    return table


@exactly
def defect_tables(grid: Grid, stock: list[Stock]) -> tuple[Ints, Ints]:
    """All defects, and where those of each stock begin. A part's kerf may cover one, so its near sides move by that."""
    problem, rows, first = grid.problem, [], [0]
    for piece in stock:
        margins = problem.margins_of(piece)
        for defect in piece.defects:
            x, y = defect.x - margins.left, (defect.y or ZERO) - margins.bottom
            near_x, far_x = floor((x + problem.kerf) / grid.step), ceil((x + defect.length) / grid.step)
            near_y, far_y = 0, 1
            if defect.width is not None:
                near_y, far_y = floor((y + problem.kerf) / grid.step), ceil((y + defect.width) / grid.step)
            rows.append((near_x, near_y, far_x, far_y))
        first.append(len(rows))
    return np.array(rows, np.int64).reshape(-1, DEFECT_COLUMNS), np.array(first, np.int64)


@exactly
def least_fills(grid: Grid, stock: list[Stock]) -> Ints:
    """By stock, the length on the grid that parts must take up to keep max_waste."""
    problem, fills = grid.problem, np.zeros(len(stock), np.int64)
    if problem.max_waste is not None:
        for row, piece in enumerate(stock):
            margins = problem.margins_of(piece)
            least = piece.length - margins.left - margins.right + problem.kerf - problem.max_waste
            fills[row] = max(0, ceil(WIDE.divide(least, grid.step)))
    return fills
