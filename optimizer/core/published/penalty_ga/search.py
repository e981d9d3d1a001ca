"""Runs the genetic algorithm several times, and keeps the most valuable layout that it ever placed."""

from collections.abc import Iterator
from decimal import Decimal
from functools import cache, partial
from math import inf
from typing import Any

import numpy as np

from ... import fields
from ...budget import Budget
from ...chance import new_rng
from ...exact import ZERO, exactly
from ...grid import Spot
from ...kernels import compiling
from ...methods import Request
from ...problem import Problem
from ...solution import Solution
from ..guillotine import PART, TURNED, X, Y, stages_allowed
from ..order import LayoutRun, PaperOrder
from ..scope import read_options, refusal
from ..shortlist import solution_from
from .evolution import PENALTIES, SELECTIONS, Pieces, Population, Rules, evolve
from .holes import new_sheet

NAME = "penalty-ga"
MOST_GENES = 500
WORK_BETWEEN_CLOCKS = 300_000  # in genes squared


@cache
def prepare(kind: str) -> None:
    with compiling(NAME):
        one, weight = np.ones(1, np.int64), np.ones(1)
        pieces = Pieces(one, one, one, one, one, weight, weight, 1)
        evolve(pieces, Rules(0, 0, 0.0, 0.0), _new_population(2, 1, 0), new_sheet(1, 1, 0, 1), 0, 0, 0.0)


def run(problem: Problem, request: Request) -> Solution:
    options = read_options(
        NAME,
        request.options,
        penalty=(fields.one_of(*PENALTIES), "linear"),
        selection=(fields.one_of(*SELECTIONS), "roulette"),
        runs=(fields.whole(1), 50),
        steps=(fields.whole(0), 15_000),
        population=(fields.whole(2, 10_000), 120),
        crossover=(_probability, 0.6),
        mutation=(_probability, 0.1),
    )
    if problem.objective != "max_value":
        raise refusal(NAME, "objective", "solves max_value only")
    order = PaperOrder(NAME, problem)
    if not order.parts:
        return solution_from(order, [])
    stock = order.stock[0]
    if len(order.stock) > 1 or problem.stock[stock].quantity != 1:
        raise order.refusal("stock" if len(order.stock) > 1 else f"stock[{stock}].quantity", "fills one piece of stock")
    pieces, bound = _pieces(order, stock), _bound(order, stock)

    best: list[LayoutRun] | None = None
    budget = order.search_budget(request.budget, len(pieces.part))
    for spots in _records(order, pieces, options, request.seed, budget):
        best = [LayoutRun(stock, 1, spots)] if spots else []
        request.report(partial(solution_from, order, best, bound))
        if len(spots) == len(pieces.part):
            break
    if best is None and any(order.demand):
        raise _unmet_quantities(order)
    return solution_from(order, best or [], bound)


def _probability(value: Any) -> float:
    if not 0 <= fields.number(value) <= 1:
        raise ValueError("must be from 0 to 1")
    return float(value)


def _unmet_quantities(order: PaperOrder) -> Exception:
    first = min(index for index, demand in zip(order.parts, order.demand, strict=True) if demand)
    return order.refusal(f"parts[{first}].quantity", "cannot steer by least quantities, and no layout held them all")


def _pieces(order: PaperOrder, stock: int) -> Pieces:
    types = range(len(order.parts))
    copies = [order.copies(part, stock) for part in types]
    if sum(copies) > MOST_GENES:
        raise order.refusal("parts", f"chooses among at most {MOST_GENES} pieces, not {sum(copies):,}")
    if any(most < demand for most, demand in zip(copies, order.demand, strict=True)):
        raise _unmet_quantities(order)
    values = [float(order.problem.parts[index].value) for index in order.parts]
    density = max(value / area for value, area in zip(values, order.areas, strict=True))
    # The paper sorts by "width". It builds columns from the left, so that is read as the side along x.
    longest_first = sorted(types, key=lambda part: order.sizes[part], reverse=True)
    genes = [
        (part, *order.sizes[part], len(order.grid.shapes(order.parts[part])) - 1, copy < order.demand[part])
        for part in longest_first
        for copy in range(copies[part])
    ]
    part, length, width, turns, required = np.array(genes, np.int64).T.copy()
    forfeit = density * np.array(order.areas, float)
    return Pieces(part, length, width, turns, required, np.array(values)[part], forfeit[part], order.knives)


@exactly
def _bound(order: PaperOrder, stock: int) -> Decimal:
    """The value of every piece together."""
    parts = order.problem.parts
    return sum((parts[index].value * order.copies(part, stock) for part, index in enumerate(order.parts)), ZERO)


def _new_population(size: int, genes: int, seed: int) -> Population:
    return Population(np.zeros((size + 1, genes), np.int64), np.zeros(size), np.zeros(size, np.int64), new_rng(seed))


def _records(
    order: PaperOrder, pieces: Pieces, options: dict[str, Any], seed: int, budget: Budget
) -> Iterator[tuple[Spot, ...]]:
    """Each layout that is worth more than all before it. One iteration is one chromosome placed."""
    genes = len(pieces.part)
    penalty, selection = PENALTIES.index(options["penalty"]), SELECTIONS.index(options["selection"])
    rules = Rules(penalty, selection, options["crossover"], options["mutation"])
    population = _new_population(options["population"], genes, seed)
    sheet = new_sheet(*order.grid.stock[order.stock[0]], stages_allowed(order.problem), genes)
    steps, record = options["population"] + options["steps"], -inf
    for _ in range(options["runs"]):
        step = 0
        while step < steps:
            stride = min(1 + WORK_BETWEEN_CLOCKS // (genes + 10) ** 2, budget.iterations - budget.iterations_done)
            end = min(steps, step + int(stride))
            reached, record, placed = evolve(pieces, rules, population, sheet, step, end, record)
            budget.tick(reached - step)
            step = reached
            if placed >= 0:
                yield tuple(
                    Spot(row[PART], row[X], row[Y], bool(row[TURNED])) for row in sheet.layout[:placed].tolist()
                )
            if budget.spent:
                return
