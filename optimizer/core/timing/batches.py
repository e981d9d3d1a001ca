"""Cuts some of a material's parts batch after batch, with the public solver. Later parts fill each batch's waste."""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal
from typing import Any

from ..budget import Budget
from ..errors import ProblemError
from ..problem import Part, Problem
from ..solution import Pattern, Solution

Solver = Callable[..., Solution]

FILLING_SHARE = 0.35
QUANTITY_POWER = 0.25  # sixteen times as many of a part make a batch twice as hard
LEAST_SECONDS = 0.002
# A filler that is needed in the next batch is worth this much more than its size, since it frees time where it counts.
SOONER_IS_WORTH = Decimal("1.02")


@dataclass
class Remainder:
    """What is still to be cut and what is left to cut it from. `spare` is the tolerance, by part.

    `too_late` gives, for the first batches, the pieces of `stock` that arrive only after them.
    """

    batches: list[Counter[str]]
    spare: Counter[str]
    stock: dict[str, int | None]
    too_late: list[Counter[str]] = field(default_factory=list)

    @property
    def stock_in_time(self) -> dict[str, int | None]:
        """For the first batch."""
        late = self.too_late[0] if self.too_late else Counter()
        return {stock: left and max(0, left - late[stock]) for stock, left in self.stock.items()}

    def finish_parts_once_begun(self) -> None:
        """Moves all of each part into the first batch that has any. No stack then stays open between two batches."""
        for index, batch in enumerate(self.batches):
            for later in self.batches[index + 1 :]:
                batch.update({part: later.pop(part) for part in batch if part in later})

    def take(self, patterns: Sequence[Pattern]) -> None:
        solution = Solution(status="feasible", patterns=tuple(patterns))
        cut = solution.parts_cut
        for wanted in (*self.batches, self.spare):
            served = wanted & cut
            wanted -= served
            cut -= served
        for stock, pieces in solution.stock_used.items():
            if (left := self.stock[stock]) is not None:
                self.stock[stock] = left - pieces


class BatchCutter:
    def __init__(self, problem: Problem, solve: Solver) -> None:
        self._problem, self._solve = problem, solve

    def cut(
        self, left: Remainder, start: Sequence[Pattern], budget: Budget, seed: int, *, fill: bool = True
    ) -> list[Pattern] | None:
        """The patterns for all the batches, or None if the stock does not reach. `start` is an earlier way."""
        patterns: list[Pattern] = []
        options = {"seed": seed, "warm_start": Solution(status="feasible", patterns=tuple(start)) if start else None}
        while left.batches:
            batch = left.batches[0]
            later: Counter[str] = sum(left.batches[1:], Counter())
            if batch:
                share = budget.share(self._size(batch) / self._size(batch + later) if not budget.spent else 1)
                filling = fill and bool(later)
                problem = self._narrowed(batch, batch + later + left.spare, left.stock_in_time)
                solution = problem and self._solved(problem, share.share(1 - FILLING_SHARE * filling), options)
                if not solution or not solution.complete:
                    return None
                if filling and not budget.spent:
                    solution = self._filled(solution, left, later, share, seed)
                patterns += solution.patterns
                left.take(solution.patterns)
            del left.batches[0], left.too_late[:1]
        return patterns

    def _filled(self, solution: Solution, left: Remainder, later: Counter[str], budget: Budget, seed: int) -> Solution:
        """The most that the same pieces of stock hold in as many patterns, with the batch's own parts among it."""
        batch, following = left.batches[0], left.batches[1]

        def valued(part: Part) -> Part:
            return replace(part, value=part.size * SOONER_IS_WORTH if part.id in following else part.size)

        problem = self._narrowed(batch, batch + later, dict(solution.stock_used), also=later)
        if problem is None:
            return solution
        try:
            parts = tuple(map(valued, problem.parts))
            problem = replace(problem, objective="max_value", max_patterns=len(solution.patterns), parts=parts)
            filled = self._solved(problem, budget, {"seed": seed, "warm_start": solution})
        except ProblemError:  # some rules have no meaning without a cost
            return solution
        return filled if filled.complete else solution

    def _narrowed(
        self, least: Counter[str], most: Counter[str], stock: Mapping[str, int | None], also: Mapping[str, int] = {}
    ) -> Problem | None:
        """The problem of the parts in `least` or `also`. A grain group's parts come together, and so stay together."""
        whole = self._problem
        parts = tuple(
            replace(part, quantity=least[part.id], max_quantity=most[part.id], priority=0)
            for part in whole.parts
            if least[part.id] or part.id in also
        )
        chosen = {part.id for part in parts}
        try:
            return replace(
                whole,
                parts=parts,
                stock=tuple(replace(one, quantity=stock[one.id]) for one in whole.stock if stock.get(one.id, 0) != 0),
                groups=tuple(group for group in whole.groups if chosen.intersection(group.parts)),
            )
        except ProblemError:  # no stock is left, or the batch would part a group
            return None

    def _solved(self, problem: Problem, budget: Budget, options: Mapping[str, Any]) -> Solution:
        steps = max(1, int(budget.iterations - budget.iterations_done)) if budget.counted else None
        seconds = max(LEAST_SECONDS, budget.seconds_left)
        solution = self._solve(problem, time_limit=seconds, iteration_limit=steps, **options)
        budget.tick(steps or 0)
        return solution

    def _size(self, parts: Counter[str]) -> float:
        """Kinds of part make a batch hard, more than their quantities do."""
        return sum(count**QUANTITY_POWER for count in parts.values())
