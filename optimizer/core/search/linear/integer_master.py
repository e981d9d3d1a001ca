"""The integer master problem: whole counts for known layouts, with a cost for each one that is used."""

from typing import Any

import numpy as np
import pulp

from ...budget import Budget
from ...kernels import Floats, Ints
from ...programs import Answer, solve_program
from ..model.order import PLENTY, GridOrder
from ..rules.review import BOOK_COST, PIECE_CREDIT

# Past this, HiGHS overruns its time, and its tolerances could make its bound untrue.
MOST_QUANTITY = 100_000
MATTERS = 1e-5
# Costs are whole units of money, so a plan that is nearer than this to the bound is the best.
UNDER_ONE_UNIT = 0.9
NO_GAP = 1e-9
# A goal that was reached is kept with this much room, as a share and as an amount, for HiGHS's rounding.
KEPT_SHARE, KEPT_AMOUNT = 1e-9, 1e-7
BRANCH_EARLY: dict[str, Any] = {
    "presolve": "off",
    "mip_allow_restart": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
}


class IntegerMaster:
    """Layout k takes one piece of `stock[k]` and yields `copies[k]` of each part."""

    def __init__(
        self, order: GridOrder, stock: Ints, copies: Ints, allow_short: bool = False, sawing: Floats | None = None
    ) -> None:
        """`sawing` holds each layout's BOOK_COST and PIECE_CREDIT, if those are to count."""
        self._program = program = pulp.LpProblem("plan", pulp.LpMinimize)
        cuts = np.maximum(copies, 1)
        useful = np.where(copies > 0, -(-order.need // cuts), 0).max(axis=1, initial=0)
        longest = np.minimum(useful, order.supply[stock]).tolist()
        self._counts = [program.add_variable(f"n{k}", 0, most, pulp.LpInteger) for k, most in enumerate(longest)]
        # Branching on the total of each stock closes the gap far sooner than branching on single layouts.
        self._stock, self._totals = stock, {}
        for kind in np.unique(stock).tolist():
            users = np.flatnonzero(stock == kind).tolist()
            most = min(int(order.supply[kind]), sum(longest[k] for k in users))
            self._totals[kind] = program.add_variable(f"t{kind}", 0, most, pulp.LpInteger)
            program += pulp.lpSum(self._counts[k] for k in users) <= self._totals[kind]
        self._cost = pulp.LpAffineExpression((total, order.price[kind]) for kind, total in self._totals.items())
        self._setups: list[pulp.LpVariable] = []
        self._short: dict[str, list[pulp.LpVariable]] = {"required": [], "wanted": []}
        # Taking surplus off a layout can split it in two. Where that is harmless, the program need not avoid it.
        self._counts_setups = order.setup > MATTERS or order.max_patterns < len(stock)
        if self._counts_setups:
            self._setups = [program.add_variable(f"s{k}", 0, 1, pulp.LpInteger) for k in range(len(stock))]
            for count, setup, most in zip(self._counts, self._setups, longest, strict=True):
                program += pulp.LpAffineExpression([(count, 1), (setup, -most)]) <= 0
            program += pulp.lpSum(self._setups) <= min(order.max_patterns, len(stock))
            self._cost += pulp.LpAffineExpression((setup, order.setup) for setup in self._setups)
        # Nor is it harmless where it changes the cost of sawing, or leaves too much waste.
        self._keeps_most = self._counts_setups or sawing is not None or bool(order.least_fill.any())
        if sawing is not None:
            self._add_sawing(order.tariff.book, sawing)
        for part in range(len(order.need)):
            self._add_part(order, part, copies[:, part], allow_short)

    def _add_sawing(self, book: int, sawing: Floats) -> None:
        for layout, (count, figures) in enumerate(zip(self._counts, sawing.tolist(), strict=True)):
            books = count
            if book > 1 and figures[BOOK_COST]:
                books = self._program.add_variable(f"b{layout}", 0, None, pulp.LpInteger)
                self._program += pulp.LpAffineExpression([(count, 1), (books, -book)]) <= 0
            self._cost.addterm(books, figures[BOOK_COST])
            self._cost.addterm(count, -figures[PIECE_CREDIT])

    def _add_part(self, order: GridOrder, part: int, copies: Ints, allow_short: bool) -> None:
        holders = np.flatnonzero(copies).tolist()
        made = pulp.LpAffineExpression((self._counts[k], int(copies[k])) for k in holders)
        for name, wanted in (("required", int(order.required[part])), ("wanted", int(order.need[part]))):
            if allow_short:
                self._short[name].append(self._program.add_variable(f"{name}{part}", 0, wanted, pulp.LpInteger))
                self._program += made + self._short[name][-1] >= wanted
        if not allow_short:
            self._program += made >= int(order.need[part])
        if self._keeps_most and order.most[part] < PLENTY // 2:
            self._program += made <= int(order.most[part])
        if self._counts_setups and not allow_short:
            self._program += pulp.lpSum(self._setups[k] for k in holders) >= 1

    def cheapest(self, budget: Budget, start: Ints | None = None, gap: float = 0.0) -> Answer:
        """`start` holds the counts of a known plan. The search ends once it is within `gap` of the bound."""
        self._program.setObjective(self._cost)
        known = None
        if start is not None:
            known = dict(zip(self._counts, start.tolist(), strict=True))
            known |= {total: start[self._stock == kind].sum() for kind, total in self._totals.items()}
            known |= dict(zip(self._setups, np.minimum(start, 1).tolist(), strict=False))
        # Presolve would remove the totals, and the sub-MIP heuristics only delay the branching on them.
        options = BRANCH_EARLY if len(self._totals) > 1 else {}
        return solve_program(self._program, budget, known, mip_abs_gap=max(gap, NO_GAP), **options)

    def least_short(self, of: str, weights: Floats, budget: Budget) -> Answer:
        """Minimise the weight of the "required" or the "wanted" pieces that are not cut, and keep it there."""
        short = pulp.LpAffineExpression(zip(self._short[of], weights.tolist(), strict=True))
        self._program.setObjective(short)
        answer = solve_program(self._program, budget, mip_abs_gap=NO_GAP)
        if answer.found:
            self._program += short <= short.value() * (1 + KEPT_SHARE) + KEPT_AMOUNT
        return answer

    def forbid(self, layout: int) -> None:
        self._counts[layout].upBound = 0

    @property
    def counts(self) -> Ints:
        return np.array([round(count.varValue or 0) for count in self._counts], np.int64)
