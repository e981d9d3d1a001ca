"""The bound from offcuts against every way to saw a small sheet, at any place and with any number of cuts."""

import random
from decimal import Decimal
from fractions import Fraction
from functools import cache
from itertools import product
from math import inf

import pytest

from optimizer.core import Problem, solve
from optimizer.core.budget import Budget
from optimizer.core.search.bounds import Bounds
from optimizer.core.search.exhaustive import offcut_bound, offcuts
from optimizer.core.search.exhaustive.offcut_bound import bound_offcuts
from optimizer.core.search.exhaustive.offcuts import Offcuts
from optimizer.core.search.model.task import Task
from optimizer.core.search.saw_prices import SawPrices
from optimizer.core.search.scoreboard import Scoreboard
from optimizer.core.search.thread import SearchThread

SEEDS = range(40)


def some_order(seed):
    chance = random.Random(seed)
    money = Decimal(10) ** chance.choice((-3, 0, 5))
    stock = [
        {
            "id": f"s{number}",
            "length": chance.randint(6, 9),
            "width": chance.randint(5, 7),
            "cost": chance.randint(20, 40) * money,
            "quantity": chance.choice((None, 3)) if number else None,
        }
        for number in range(chance.randint(1, 2))
    ]
    parts = [
        {
            "id": f"p{number}",
            "length": chance.randint(2, 4),
            "width": chance.randint(1, 3),
            "quantity": chance.randint(1, 4),
            "rotate": chance.random() < 0.5,
        }
        for number in range(chance.randint(2, 3))
    ]
    remnants = {
        "min_length": chance.randint(2, 5),
        "min_width": chance.randint(1, 3),
        "rotate": chance.random() < 0.5,
        "credit": chance.choice(("0", "0.1", "0.5", "0.99")),
    }
    rules = {
        "kerf": chance.randint(0, 1),
        "trims": {side: int(chance.random() < 0.7) for side in ("left", "right", "bottom", "top")},
        "setup_cost": chance.choice((1, 12)) * money,
        "cut_cost": chance.choice((1, 3, 10)) * money,
        "book": chance.choice((1, 1, 2)),
    }
    return Problem.from_dict({"kind": "sheets", "stock": stock, "parts": parts, "remnants": remnants, **rules})


@cache
def sawings(seed, stock):
    """Under the copies of each part and the cuts, the most area in remnants. Surplus is cut, but is not counted."""
    problem = some_order(seed)
    piece, kerf = problem.stock[stock], int(problem.kerf)
    quantities = [part.quantity for part in problem.parts]
    nothing = (0,) * len(quantities)

    def halves(side, near, far):
        for at in range(1, side):
            yield (at, min(near, at), max(0, far - side + at)), (side - at, max(0, near - at), min(far, side - at))

    @cache
    def saw(x, y):
        """Each is a side with one kerf, and how much of it is trim at either end."""
        length, width = (side - near - far - kerf for side, near, far in (x, y))
        kept = min(length, width) > 0 and problem.keeps(length, width)
        ways = {(nothing, 0): length * width if kept else 0}
        for number, part in enumerate(problem.parts):
            sizes = [(part.length, part.width), (part.width, part.length)][: 1 + part.rotate]
            if (length, width) in sizes and not any(x[1:] + y[1:]):
                ways[(*nothing[:number], 1, *nothing[number + 1 :]), 0] = 0
        pairs = [(saw(a, y), saw(b, y)) for a, b in halves(*x)] + [(saw(x, a), saw(x, b)) for a, b in halves(*y)]
        for one, other in pairs:
            for ((these, cuts), area), ((those, more), further) in product(one, other):
                key = tuple(map(min, quantities, map(int.__add__, these, those))), cuts + more + 1
                ways[key] = max(ways.get(key, 0), area + further)
        useful, most = [], {}
        for (copies, cuts), area in sorted(ways.items()):
            if area > most.get(copies, -1):
                useful.append(((copies, cuts), area))
                most[copies] = area
        return useful

    left, right, bottom, top = map(int, problem.margins_of(piece))
    return saw((int(piece.length) + kerf, left, right), (int(piece.width) + kerf, bottom, top))


def patterns_of(seed, stock, run):
    """The copies and the cost of each, for the whole run but without its setup."""
    problem = some_order(seed)
    price, size = Fraction(problem.stock[stock].price), Fraction(problem.stock[stock].size)
    for (copies, cuts), area in sawings(seed, stock):
        if any(copies):
            credit = Fraction(problem.remnants.credit) * price * area / size
            yield copies, run * (price - credit) + Fraction(problem.cut_cost) * cuts * problem.books(run)


def cheapest_plan(seed):
    problem = some_order(seed)
    patterns = {}
    for stock, run in product(range(len(problem.stock)), range(1, 5)):
        for copies, cost in patterns_of(seed, stock, run):
            key = copies, run, run * (problem.stock[stock].quantity is not None)
            patterns[key] = min(patterns.get(key, inf), cost + Fraction(problem.setup_cost))

    @cache
    def cheapest(wanted, scarce):
        costs = [inf]
        for (copies, run, taken), cost in patterns.items():
            left = tuple(max(0, one - run * made) for one, made in zip(wanted, copies, strict=True))
            if left != wanted and taken <= scarce:
                costs.append(cost + cheapest(left, scarce - taken))
        return min(costs) if any(wanted) else 0

    return cheapest(tuple(part.quantity for part in problem.parts), problem.stock[-1].quantity or 0)


def bounds_of(seed):
    """The plain bound and the one from offcuts, in money."""
    task = Task(some_order(seed))
    board = Scoreboard(task, Bounds(task), lambda plan: None)
    board.rank = board.rank._replace(cost=10**12)
    plain = board.bounds.total
    bound_offcuts(SearchThread(board, 0, 0), Budget(inf))
    return plain * Fraction(task.money_unit), board.bounds.total * Fraction(task.money_unit)


@pytest.mark.parametrize("seed", SEEDS)
def test_no_way_to_saw_a_sheet_costs_less_than_is_charged(seed):
    problem = some_order(seed)
    task = Task(problem)
    prices, money = SawPrices(task), Fraction(task.money_unit)
    areas = [length * width for length, width in task.grid.parts]
    for (stock, index), run in product(enumerate(task.stock_index), (1, 2, 4)):
        charges, cut = Offcuts(task, prices, stock), prices.cut / problem.book
        trimmed = sum(margin > 0 for margin in problem.margins_of(problem.stock[index]))
        for copies, cost in patterns_of(seed, index, run):
            if all(run * (made - 1) < part.quantity for made, part in zip(copies, problem.parts, strict=True)):
                free = prices.reach[stock] - sum(map(int.__mul__, copies, areas))
                plain = (
                    task.price_units[stock] - prices.credit_by_size[stock] * free + cut * (sum(copies) - 1 + trimmed)
                )
                assert run * (plain + charges.least_cost(run, run * free, Budget(inf))) * money <= cost


def test_the_bound_holds_for_the_cheapest_plan_and_often_raises_the_plain_one():
    raised = 0
    for seed in SEEDS:
        plain, bound = bounds_of(seed)
        assert plain <= bound <= cheapest_plan(seed), seed
        raised += bound > plain
    assert raised > len(SEEDS) // 2


@pytest.mark.parametrize(
    ("module", "limit"), [(offcuts, "most_joins"), (offcuts, "most_tries"), (offcut_bound, "most_steps")]
)
def test_a_search_that_gives_up_proves_no_more(monkeypatch, module, limit):
    finished = [bounds_of(seed)[1] for seed in SEEDS]
    monkeypatch.setattr(module, "TUNING", module.TUNING._replace(**{limit: 4}))
    given_up = [bounds_of(seed)[1] for seed in SEEDS]
    assert given_up != finished
    assert all(map(Fraction.__le__, given_up, finished))


@pytest.mark.parametrize(
    ("sizes", "cuts"), [([(1200, 980), (700, 900)], 6), ([(1200, 980), (400, 900), (350, 800)], 8)]
)
def test_a_run_of_unlike_parts_is_proven_with_its_extra_cuts(sizes, cuts):
    """Four trims, and for each further part a cut beside it and one for its notch."""
    parts = [{"id": f"p{length}", "length": length, "width": width, "quantity": 6} for length, width in sizes]
    stock = [{"id": "board", "length": 2000, "width": 1000, "cost": 30}]
    rules = {"kerf": 4, "trim": 10, "setup_cost": 12, "cut_cost": "0.5"}
    problem = Problem.from_dict({"kind": "sheets", "stock": stock, "parts": parts, **rules})
    solution = solve(problem, iteration_limit=300)
    assert (solution.status, solution.cost) == ("optimal", 6 * 30 + 12 + 3 * cuts)
