"""Collects a method's plans, and hands back the cheapest that keeps the problem's limits."""

from collections import Counter
from dataclasses import replace
from decimal import Decimal

from ..errors import OutOfScopeError
from ..exact import ZERO, exactly
from ..methods import Request
from ..outcome import efficient, solution_of
from ..solution import Solution
from .order import LayoutRun, PaperOrder
from .surplus import without_surplus

NO_PLAN_YET = Solution(status="unknown", reason="the search ended before it had a plan that keeps the limits")


def solution_from(order: PaperOrder, runs: list[LayoutRun], bound: Decimal | None = None) -> Solution:
    patterns = (
        order.grid.pattern(run.stock, run.count, (spot._replace(part=order.parts[spot.part]) for spot in run.spots))
        for run in runs
    )
    return solution_of(order.problem, patterns, bound)


class Shortlist:
    """The plan of least stock cost for each number of patterns.

    The papers' methods do not steer by stock on hand, and most not by max_patterns. Their plans often keep those
    limits anyway, so a limit is refused only when every plan has broken it.
    """

    def __init__(self, order: PaperOrder, request: Request, bound: Decimal | None = None) -> None:
        self._order, self._request, self._bound = order, request, bound
        self._plans: dict[int, tuple[Decimal, list[LayoutRun]]] = {}
        self._broken: OutOfScopeError | None = None

    @exactly
    def add(self, runs: list[LayoutRun]) -> None:
        order = self._order
        runs = without_surplus(order, runs)
        if broken := self._broken_limit(runs):
            self._broken = broken
            return
        cost = sum((order.problem.stock[run.stock].price * run.count for run in runs), ZERO)
        if len(runs) not in self._plans or cost < self._plans[len(runs)][0]:
            self._plans[len(runs)] = cost, runs
            if self._cheapest() == len(runs):
                self._request.report(lambda: solution_from(order, runs, self._bound))

    def _broken_limit(self, runs: list[LayoutRun]) -> OutOfScopeError | None:
        order, problem = self._order, self._order.problem
        used: Counter[int] = Counter()
        for run in runs:
            used[run.stock] += run.count
        for stock, pieces in used.items():
            quantity = problem.stock[stock].quantity
            if quantity is not None and pieces > quantity:
                cause = f"cannot ration stock: its plan takes {pieces:,} pieces, and {quantity:,} are there"
                return order.refusal(f"stock[{stock}].quantity", cause)
        if problem.max_patterns is not None and len(runs) > problem.max_patterns:
            cause = f"needs {len(runs):,} patterns to cut these quantities, past the limit of {problem.max_patterns:,}"
            return order.refusal("max_patterns", cause)
        return None

    @exactly
    def _cheapest(self) -> int:
        setup_cost = self._order.problem.setup_cost
        return min(self._plans, key=lambda patterns: (self._plans[patterns][0] + setup_cost * patterns, patterns))

    def solution(self) -> Solution:
        if not self._plans:
            if self._broken:
                raise self._broken
            return NO_PLAN_YET
        cheapest = self._cheapest()
        best = solution_from(self._order, self._plans[cheapest][1], self._bound)
        if not self._request.front:
            return best
        front, least = [best], None
        for patterns, (cost, runs) in sorted(self._plans.items()):
            if least is None or cost < least:
                least = cost
                if patterns != cheapest:
                    front.append(solution_from(self._order, runs, self._bound))
        return replace(best, front=efficient(self._order.problem, front))
