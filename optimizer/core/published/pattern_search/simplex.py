"""The linear program of a set of patterns: fewest sheets, in fractions, that meet the demand.

The search solves it once for every change to a pattern, so it lives in a dense tableau inside the kernels, where
swapping a column takes a few pivots. Rows: one for each part, then the reduced costs. Columns: the patterns, one
for a pattern on its way out, each part's surplus, and the values.
"""

from typing import NamedTuple

import numpy as np

from ...kernels import Floats, Ints, inner

TINY = 1e-7


class Tableau(NamedTuple):
    """`cuts` and `surplus` hold the optimum: how often each pattern is cut, and each part's overproduction."""

    cells: Floats
    basis: Ints
    cuts: Floats
    surplus: Floats


def new_tableau(patterns: int, parts: int) -> Tableau:
    cells = np.zeros((parts + 1, patterns + parts + 2))
    return Tableau(cells, np.zeros(parts, np.int64), np.zeros(patterns), np.zeros(parts))


@inner
def sheets(tableau: Tableau) -> float:
    """The program's value."""
    return -tableau.cells[-1, -1]


@inner
def price(tableau: Tableau, part: int) -> float:
    """The dual value: the sheets that one more of the part would cost."""
    return tableau.cells[-1, len(tableau.cuts) + 1 + part]


@inner
def copy_tableau(source: Tableau, target: Tableau) -> None:
    for row in range(len(source.cells)):
        cells, into = source.cells[row], target.cells[row]
        for column in range(len(cells)):
            into[column] = cells[column]
    for row in range(len(source.basis)):
        target.basis[row] = source.basis[row]


@inner
def solve_afresh(tableau: Tableau, counts: Ints, demand: Ints) -> bool:
    """The patterns are the first rows of `counts`. With none cut the basis is dual feasible, so it needs no phase 1."""
    cells, patterns = tableau.cells, len(tableau.cuts)
    cells[:] = 0.0
    for part in range(len(demand)):
        for pattern in range(patterns):
            cells[part, pattern], cells[-1, pattern] = -counts[pattern, part], 1.0
        tableau.basis[part] = patterns + 1 + part
        cells[part, patterns + 1 + part], cells[part, -1] = 1.0, -demand[part]
    return _dual_simplex(tableau)


@inner
def swap_pattern(tableau: Tableau, pattern: int, counts: Ints) -> bool:
    """From one optimum to the next: bring the new column in, then drive the old one out. False if none exists."""
    cells, basis, leaving = tableau.cells, tableau.basis, len(tableau.cuts)
    for row in range(len(cells)):
        cells[row, leaving], cells[row, pattern] = cells[row, pattern], 0.0
    cells[-1, pattern] = 1.0
    for part in range(len(basis)):
        if basis[part] == pattern:
            basis[part] = leaving
        if counts[part]:
            for row in range(len(cells)):
                cells[row, pattern] -= counts[part] * cells[row, leaving + 1 + part]
    if not _primal_simplex(tableau):
        return False
    for row in range(len(basis)):
        if basis[row] == leaving and not _drive_out(tableau, row, 1.0):
            return False
    for row in range(len(cells)):
        cells[row, leaving] = 0.0
    return _dual_simplex(tableau)


@inner
def _primal_simplex(tableau: Tableau) -> bool:
    """Pivot until no reduced cost is negative, keeping the demand met. False if that does not end."""
    cells = tableau.cells
    for _ in range(10 * cells.shape[1]):
        column, lowest = -1, -TINY
        for candidate in range(cells.shape[1] - 1):
            if cells[-1, candidate] < lowest:
                column, lowest = candidate, cells[-1, candidate]
        if column < 0:
            return True
        row, least = -1, np.inf
        for candidate in range(len(cells) - 1):
            if cells[candidate, column] > TINY:
                # The small term prefers the larger pivot among ties.
                ratio = (max(0.0, cells[candidate, -1]) + 1e-12) / cells[candidate, column]
                if ratio < least:
                    row, least = candidate, ratio
        if row < 0:
            return False
        _pivot(tableau, row, column)
    return False


@inner
def _dual_simplex(tableau: Tableau) -> bool:
    """Pivot until the demand is met, keeping every reduced cost at zero or more, and read the optimum."""
    cells = tableau.cells
    for _ in range(10 * cells.shape[1]):
        row, lowest = -1, -TINY
        for candidate in range(len(cells) - 1):
            if cells[candidate, -1] < lowest:
                row, lowest = candidate, cells[candidate, -1]
        if row < 0:
            _read_optimum(tableau)
            return True
        if not _drive_out(tableau, row, -1.0):
            return False
    return False


@inner
def _drive_out(tableau: Tableau, row: int, sign: float) -> bool:
    """Bring the row's variable to zero, from the side of `sign`, keeping every reduced cost at zero or more."""
    cells = tableau.cells
    column, least = -1, np.inf
    for candidate in range(cells.shape[1] - 1):
        if sign * cells[row, candidate] > TINY and candidate != tableau.basis[row]:
            ratio = (max(0.0, cells[-1, candidate]) + 1e-12) / (sign * cells[row, candidate])
            if ratio < least:
                column, least = candidate, ratio
    if column >= 0:
        _pivot(tableau, row, column)
    return column >= 0


@inner
def _pivot(tableau: Tableau, row: int, column: int) -> None:
    """Make the column basic in the row."""
    source = tableau.cells[row]
    scale = 1.0 / source[column]
    for at in range(len(source)):
        source[at] *= scale
    for other in range(len(tableau.cells)):
        target = tableau.cells[other]
        factor = target[column]
        if other != row and abs(factor) > 1e-13:
            for at in range(len(source)):
                target[at] -= factor * source[at]
    tableau.basis[row] = column


@inner
def _read_optimum(tableau: Tableau) -> None:
    """Fill `cuts` and `surplus` from the basis."""
    patterns = len(tableau.cuts)
    tableau.cuts[:] = 0.0
    tableau.surplus[:] = 0.0
    for row in range(len(tableau.basis)):
        column, value = tableau.basis[row], tableau.cells[row, -1]
        if value > TINY and column < patterns:
            tableau.cuts[column] = value
        elif value > TINY and column > patterns:
            tableau.surplus[column - patterns - 1] = value
