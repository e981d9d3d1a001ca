"""Where the material of a pattern or a plan goes."""

from dataclasses import dataclass
from decimal import Decimal
from itertools import pairwise

from .exact import ONE, ZERO, exactly
from .problem import Problem, Stock
from .solution import Pattern, Solution


@dataclass(frozen=True)
class Balance:
    """Lengths for bars, areas for sheets. stock = parts + kerf + trim + leftovers, exactly.

    Defects count as trim: they too are unusable before any cut is made.
    """

    stock: Decimal
    parts: Decimal
    kerf: Decimal
    trim: Decimal
    leftovers: Decimal

    @property
    @exactly
    def waste(self) -> Decimal:
        """Everything that is not a part."""
        return self.stock - self.parts

    @property
    def yield_share(self) -> float:
        """Parts as a share of the stock, from 0 to 1."""
        return float(self.parts / self.stock) if self.stock else 0.0


@exactly
def pattern_balance(problem: Problem, pattern: Pattern) -> Balance:
    """The balance of one piece of stock cut to the pattern."""
    stock = problem.stock_by_id[pattern.stock]
    usable = _sound_size(problem, stock)
    parts = sum((problem.part_by_id[placement.part].size for placement in pattern.placements), ZERO)
    leftovers = sum((leftover.length * (leftover.width or ONE) for leftover in pattern.leftovers), ZERO)
    return Balance(stock.size, parts, usable - parts - leftovers, stock.size - usable, leftovers)


def _sound_size(problem: Problem, stock: Stock) -> Decimal:
    """What the trims and the defects leave of a piece. Defects may overlap one another and the trim."""
    margins = problem.margins_of(stock)
    left, right = margins.left, stock.length - margins.right
    bottom, top = margins.bottom, (stock.width or ONE) - margins.top
    ends = {end for defect in stock.defects for end in (defect.x, defect.x + defect.length) if left < end < right}
    lowest_first = sorted(stock.defects, key=lambda defect: defect.y or ZERO)
    size = ZERO
    for start, end in pairwise([left, *sorted(ends), right]):
        sound, reach = top - bottom, bottom
        for defect in lowest_first:
            near = max(defect.y or ZERO, reach)
            far = min((defect.y or ZERO) + (defect.width or ONE), top)
            if defect.x <= start < defect.x + defect.length and near < far:
                sound, reach = sound - (far - near), far
        size += (end - start) * sound
    return size


@exactly
def plan_balance(problem: Problem, solution: Solution) -> Balance:
    """The balance of every piece of stock that the plan cuts."""
    totals = dict.fromkeys(("stock", "parts", "kerf", "trim", "leftovers"), ZERO)
    for pattern in solution.patterns:
        for name, amount in vars(pattern_balance(problem, pattern)).items():
            totals[name] += amount * pattern.count
    return Balance(**totals)
