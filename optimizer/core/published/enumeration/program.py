"""The integer program over all patterns.

The paper minimises waste under exact demand, which is the same as minimising the cost of stock priced by its size.
"""

from collections import defaultdict
from dataclasses import replace
from decimal import Decimal
from math import ceil

import pulp

from ...budget import Budget
from ...exact import exactly, whole_units
from ...programs import Answer, solve_program
from ...solution import Solution
from ..catalogue import PartSet, PatternCatalogue
from ..order import LayoutRun, PaperOrder
from ..shortlist import NO_PLAN_YET, solution_from
from .apart import solve_apart

SECONDS_TO_STATE_A_VARIABLE = 60e-6
MOST_VARIABLES_IN_PROCESS = 1_000
MOST_RANGE_IN_PROCESS = 30_000  # of all variables together
# Up to these the objective is a whole number that HiGHS tells from its neighbours, so its bound is a proof.
EXACT_COEFFICIENT = 10**9
EXACT_OBJECTIVE = 10**12


def can_state(variables: int, budget: Budget) -> bool:
    return variables * SECONDS_TO_STATE_A_VARIABLE < budget.seconds_left + 0.1


class Program:
    """One whole number for each pattern: how often it is cut. Where setups matter, a second says whether at all."""

    def __init__(
        self, order: PaperOrder, catalogue: PatternCatalogue, max_patterns: int | None, charge_setups: bool = True
    ) -> None:
        self._order, self._catalogue, self._max_patterns = order, catalogue, max_patterns
        problem = order.problem
        self._maximising = problem.objective == "max_value"
        if self._maximising:
            amounts = [problem.parts[index].value for index in order.parts]
        else:
            amounts = [stock.price for stock in problem.stock] + [problem.setup_cost * charge_setups]
        self._unit, self._amounts = _in_units(amounts)
        self._setups = max_patterns is not None or (not self._maximising and self._amounts[-1] > 0)

    def solve(self, budget: Budget) -> Solution:
        order = self._order
        runs, answer = self.runs(budget)
        if answer.infeasible:
            return self._without_plan()
        if runs is None:
            return NO_PLAN_YET
        plan = solution_from(order, runs)
        bound = self._bound(answer)
        if bound is None or not plan.complete:
            return plan
        figure = plan.value if self._maximising else plan.cost
        assert figure is not None
        bound = max(bound, figure) if self._maximising else min(bound, figure)
        return replace(plan, bound=bound, status="optimal" if bound == figure else "feasible")

    def runs(self, budget: Budget) -> tuple[list[LayoutRun] | None, Answer]:
        order, entries = self._order, self._catalogue.entries
        variables = len(entries) * (1 + self._setups)
        if not can_state(variables, budget):
            cause = f"cannot state a program over {len(entries):,} patterns in that time"
            raise order.refusal("time_limit", cause, "a longer limit, or auto")
        program, cuts = self._stated()
        fullest = max(sum(entry.counts.values()) for entry in entries)
        placements = min(sum(order.demand) or fullest, len(order.parts) * fullest)
        small = variables <= MOST_VARIABLES_IN_PROCESS and sum(cut.upBound for cut in cuts) <= MOST_RANGE_IN_PROCESS
        solver = solve_program if small else solve_apart
        # There are few rows and no two columns are alike, so presolve takes long and finds little.
        answer = solver(program, order.search_budget(budget, placements), presolve="off")
        if not answer.found:
            return None, answer
        counts = (round(cut.varValue) for cut in cuts)
        used = [(entry, count) for entry, count in zip(entries, counts, strict=True) if count]
        if self._max_patterns is not None and len(used) > self._max_patterns:
            raise order.refusal("max_patterns", "cannot count setups exactly with quantities this large")
        return [LayoutRun(entry.stock, count, self._catalogue.spots(entry)) for entry, count in used], answer

    def _stated(self) -> tuple[pulp.LpProblem, list[pulp.LpVariable]]:
        order, entries = self._order, self._catalogue.entries
        program = pulp.LpProblem("cutting", pulp.LpMinimize)
        cuts, setups, objective = [], [], []
        by_part, by_stock = defaultdict(list), defaultdict(list)
        for number, entry in enumerate(entries):
            most = self._most_cuts(entry)
            cut = program.add_variable(f"cut{number:07}", 0, most, pulp.LpInteger)
            cuts.append(cut)
            objective.append((cut, self._coefficient(entry)))
            by_stock[entry.stock].append((cut, 1))
            for part, copies in entry.counts.items():
                by_part[part].append((cut, copies))
            if self._setups:
                setup = program.add_variable(f"setup{number:07}", 0, 1, pulp.LpInteger)
                setups.append((setup, 1))
                objective.append((setup, 0 if self._maximising else self._amounts[-1]))
                program += _row([(cut, 1), (setup, -most)], pulp.LpConstraintLE, 0)
        program += pulp.LpAffineExpression(objective)
        for part, (least, limit) in enumerate(zip(order.demand, order.most, strict=True)):
            program += _row(by_part[part], pulp.LpConstraintEQ if limit == least else pulp.LpConstraintGE, least)
            if limit is not None and limit > least:
                program += _row(by_part[part], pulp.LpConstraintLE, limit)
        for stock, terms in by_stock.items():
            if (quantity := order.problem.stock[stock].quantity) is not None:
                program += _row(terms, pulp.LpConstraintLE, quantity)
        if self._max_patterns is not None:
            program += _row(setups, pulp.LpConstraintLE, self._max_patterns)
        return program, cuts

    def _coefficient(self, entry: PartSet) -> float:
        if self._maximising:
            return -sum(self._amounts[part] * copies for part, copies in entry.counts.items())
        return self._amounts[entry.stock]

    def _most_cuts(self, entry: PartSet) -> int:
        order = self._order
        limits = [most // copies for part, copies in entry.counts.items() if (most := order.most[part]) is not None]
        if not self._maximising:
            limits.append(max(-(-order.demand[part] // copies) for part, copies in entry.counts.items()))
        if (quantity := order.problem.stock[entry.stock].quantity) is not None:
            limits.append(quantity)
        return min(limits)

    @exactly
    def _bound(self, answer: Answer) -> Decimal | None:
        if self._unit is None or not self._catalogue.complete or abs(answer.bound) > EXACT_OBJECTIVE:
            return None
        units = round(answer.bound) if answer.optimal else ceil(answer.bound - 1e-6 * (1 + abs(answer.bound)))
        return self._unit * (-units if self._maximising else units)

    def _without_plan(self) -> Solution:
        order = self._order
        limited = [stock for stock in order.stock if order.problem.stock[stock].quantity is not None]
        if limited:
            also = " within max_patterns" if self._max_patterns else ""
            cause = f"plans whole orders only, and the stock on hand does not hold this one{also}"
            raise order.refusal(f"stock[{limited[0]}].quantity", cause)
        if not self._catalogue.complete:
            return NO_PLAN_YET
        return Solution(status="infeasible", reason=f"no plan keeps max_patterns of {self._max_patterns}")


def _row(terms: list[tuple[pulp.LpVariable, int]], sense: int, limit: int) -> pulp.LpConstraint:
    return pulp.LpConstraint(pulp.LpAffineExpression(terms), sense, rhs=limit)


@exactly
def _in_units(amounts: list[Decimal]) -> tuple[Decimal | None, list[float]]:
    """The amounts as multiples of their largest common unit; or, if that is too fine, scaled and with no unit."""
    unit, multiples = whole_units(amounts)
    if max(multiples) <= EXACT_COEFFICIENT:
        return unit, list(map(float, multiples))
    return None, [1e6 * float(amount / max(amounts)) for amount in amounts]
