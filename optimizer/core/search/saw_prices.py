"""What cuts cost and remnants earn, as exact fractions of the task's unit of money. Only proofs need them so."""

from collections.abc import Iterable
from fractions import Fraction
from math import gcd, lcm

from ..exact import exactly
from ..kernels import Ints
from .model.order import MEMBERS
from .model.task import Task


class SawPrices:
    """By stock and in steps, `reach` is the usable size with one kerf, and `credit_by_size` what a remnant earns."""

    @exactly
    def __init__(self, task: Task) -> None:
        self._task, problem, step = task, task.problem, Fraction(task.grid.step)
        self.cut = Fraction(0 if problem.cuts == "free" else problem.cut_cost) / Fraction(task.money_unit)
        self.credit = Fraction(problem.remnants.credit if problem.remnants else 0)
        self._stock = [problem.stock[index] for index in task.stock_index]
        self._margins = [problem.margins_of(stock) for stock in self._stock]
        self.reach: list[Fraction] = []
        self.credit_by_size: list[Fraction] = []
        cell = step**2 if task.grid.sheets else step
        for stock, margins, price in zip(self._stock, self._margins, task.price_units, strict=True):
            reach = stock.length - margins.left - margins.right + problem.kerf
            if stock.width is not None:
                reach *= stock.width - margins.bottom - margins.top + problem.kerf
            self.reach.append(Fraction(reach) / cell)
            self.credit_by_size.append(self.credit * price * cell / Fraction(stock.size))

    @exactly
    def of_bars(self, stocks: Ints, copies: Ints) -> tuple[list[Fraction], list[Fraction]]:
        """By layout, the cost of one book's cuts and the credit for one bar. The parts lie at the left, in one row."""
        problem, order, step = self._task.problem, self._task.order, self._task.grid.step
        fills, pieces = (copies @ order.length).tolist(), (copies @ order.blocks[:, MEMBERS]).tolist()
        cuts, credits = [], []
        for stock, filled, parts in zip(stocks.tolist(), fills, pieces, strict=True):
            left, right, _, _ = self._margins[stock]
            leftover = self._stock[stock].length - left - right - filled * step
            reaches_the_end = leftover + problem.kerf == 0 and not right
            cuts.append(self.cut * (parts + (left > 0) - reaches_the_end))
            kept = leftover > 0 and problem.keeps(leftover, None)
            credits.append(self.credit_by_size[stock] * Fraction(leftover) / Fraction(step) if kept else Fraction(0))
        return cuts, credits


def common_step(amounts: Iterable[Fraction | int]) -> Fraction:
    """The largest amount of which all these are whole multiples."""
    distinct = set(amounts)
    numerator = gcd(*(amount.numerator for amount in distinct))
    return Fraction(numerator or 1, lcm(*(amount.denominator for amount in distinct)))
