"""What a plan costs: stock + setups + cuts - the credit for remnants."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from decimal import ROUND_DOWN, Decimal
from fractions import Fraction

from .exact import ONE, ZERO, exactly
from .problem import Problem
from .solution import Leftover, Pattern

# A remnant's share of its stock is seldom a finite decimal. Its credit is rounded down, so that a bound stays true.
CREDIT_STEP = Decimal("1e-10")


@dataclass(frozen=True)
class Costs:
    stock: Decimal
    setups: Decimal
    cuts: Decimal
    credit: Decimal

    @property
    @exactly
    def without_setups(self) -> Decimal:
        return self.stock + self.cuts - self.credit

    @property
    @exactly
    def total(self) -> Decimal:
        return self.without_setups + self.setups


@exactly
def plan_costs(problem: Problem, patterns: Sequence[Pattern]) -> Costs:
    return Costs(
        stock=sum((problem.stock_by_id[pattern.stock].price * pattern.count for pattern in patterns), ZERO),
        setups=problem.setup_cost * len(patterns),
        cuts=problem.cut_cost * cut_count(problem, patterns),
        credit=sum((_credit(problem, pattern) for pattern in patterns), ZERO),
    )


def pattern_cost(problem: Problem, pattern: Pattern) -> Decimal:
    """What the pattern adds to a plan's cost, for all its pieces and with its setup."""
    return plan_costs(problem, [pattern]).total


def kept_leftovers(problem: Problem, pattern: Pattern) -> list[Leftover]:
    """The leftovers that are large enough to be remnants under the problem's `remnants`."""
    return [leftover for leftover in pattern.leftovers if problem.keeps(leftover.length, leftover.width)]


@exactly
def unrounded_cost(problem: Problem, patterns: Sequence[Pattern]) -> Fraction:
    """The total with each credit as the fraction that it is, to be compared with a bound."""
    costs = plan_costs(problem, patterns)
    credits = (
        Fraction(_credit_times_size(problem, pattern)) / Fraction(problem.stock_by_id[pattern.stock].size)
        for pattern in patterns
    )
    return Fraction(costs.total + costs.credit) - sum(credits)


def _credit(problem: Problem, pattern: Pattern) -> Decimal:
    credit = _credit_times_size(problem, pattern) / problem.stock_by_id[pattern.stock].size
    return credit.quantize(CREDIT_STEP, ROUND_DOWN).normalize()


def _credit_times_size(problem: Problem, pattern: Pattern) -> Decimal:
    if problem.remnants is None or not problem.remnants.credit:
        return ZERO
    kept = sum((leftover.length * (leftover.width or ONE) for leftover in kept_leftovers(problem, pattern)), ZERO)
    return problem.remnants.credit * problem.stock_by_id[pattern.stock].price * pattern.count * kept


def cut_count(problem: Problem, patterns: Iterable[Pattern]) -> int:
    """Passes of the blade: each cut once for each book."""
    return sum(len(pattern.cuts) * problem.books(pattern.count) for pattern in patterns)


@exactly
def cut_length(problem: Problem, patterns: Iterable[Pattern]) -> Decimal | None:
    """How far the blade travels through sheets. A bar's cut has no length."""
    if problem.kind == "bars":
        return None
    length = ZERO
    for pattern in patterns:
        one_book = sum((cut.end - cut.start for cut in pattern.cuts if cut.end and cut.start is not None), ZERO)
        length += one_book * problem.books(pattern.count)
    return length
