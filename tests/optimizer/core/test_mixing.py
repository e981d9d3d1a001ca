"""Orders with several sizes of sheet, and tight nests on a router."""

import random
from itertools import product

import numpy as np
import pytest

from optimizer.core.budget import Budget
from optimizer.core.search.linear.columns import new_master, relax
from optimizer.core.search.mixing.cheaper_mixes import cheaper_mixes
from optimizer.core.search.mixing.repacking import repack
from optimizer.core.search.mixing.steps import pool_layouts
from optimizer.core.search.model.task import Task
from tests.optimizer.core.exhaustive.test_proofs import (
    after,
    least_cost,
    one_part_a_piece,
    small_order,
    some_money,
    verified,
)
from tests.optimizer.core.exhaustive.test_tight_orders import sawn_apart
from tests.support.problems import sheets, solved

SIZES = (2800, 2070), (2440, 1220), (2500, 1830), (1525, 1525)


def filling(seed, pieces_of, parts_on_each):
    """Parts that nearly fill so many sheets of each size, the stock priced by its area, and what those sheets cost."""
    chance = random.Random(seed)
    stock = [(length, width, length * width) for length, width in SIZES]
    used = [size for size, pieces in zip(SIZES, pieces_of, strict=True) for _ in range(pieces)]
    sizes = [size for sheet in used for size in sawn_apart(chance, *sheet, parts_on_each)]
    parts = [(length - chance.randint(0, 20), width - chance.randint(0, 20), 1) for length, width in sizes]
    return stock, parts, sum(length * width for length, width in used)


def briefly(search, iterations):
    return lambda thread, budget: search(thread, budget.at_most(iterations))


def pooling(thread, budget):
    master = new_master(thread, thread.board.task.order, thread.board.best)
    pool_layouts(thread, master, relax(thread, master, Budget(60, 30)), budget)


@pytest.mark.parametrize("seed", range(20))
def test_the_cheaper_mixes_are_those_of_brute_force(seed):
    chance = random.Random(seed)
    stock = [(chance.randint(3, 9), chance.randint(3, 9), some_money(chance), {"quantity": 3}) for _ in range(3)]
    task = Task(sheets(stock, [(3, 3, 4), (1, 2, 3)]))
    order, prices = task.order, task.price_units
    ceiling = sum(price * chance.randint(0, 3) for price in prices)
    expected = {
        mix
        for mix in product(range(4), repeat=3)
        if sum(map(int.__mul__, mix, prices)) < ceiling and order.stock_size @ mix >= order.size @ order.need
    }
    mixes = cheaper_mixes(order, prices, ceiling, np.random.default_rng(0))
    assert {tuple(mix) for mix in mixes} == expected
    rooms = [order.stock_size @ mix for mix in mixes]
    assert rooms == sorted(rooms, reverse=True)


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize("search", [repack, pooling])
def test_a_saw_gets_the_least_cost_from_a_poor_plan_at_any_prices(search, seed):
    problem = small_order("sheets", seed)
    solution = verified(after(problem, briefly(search, 200), start=one_part_a_piece))
    assert solution.bound <= solution.cost == least_cost(problem)


@pytest.mark.parametrize("seed", range(12))
def test_a_router_nests_at_no_more_than_a_saw_costs(seed):
    problem = small_order("sheets", seed, cuts="free", max_stages=None, max_parts_per_pattern=None)
    solution = verified(after(problem, briefly(repack, 200), start=one_part_a_piece))
    assert solution.bound <= solution.cost <= least_cost(problem)


@pytest.mark.parametrize("cuts", ["guillotine", "free"])
def test_many_sheets_of_several_sizes_get_the_mix_that_the_parts_came_from(cuts):
    stock, parts, cost = filling(1, (2, 3, 2, 2), 4)
    assert verified(after(sheets(stock, parts, cuts=cuts), briefly(pooling, 1500))).cost <= cost


def test_a_router_fills_a_few_sheets_of_the_cheapest_mix():
    stock, parts, cost = filling(2, (0, 1, 0, 2), 12)
    assert solved(sheets(stock, parts, cuts="free"), 1500).cost <= cost


@pytest.mark.parametrize("cuts", ["guillotine", "free"])
@pytest.mark.parametrize(
    "rules", [{}, {"setup_cost": 900_000}, {"max_parts_per_pattern": 3}, {"max_patterns": 9}, {"cut_cost": 5000}]
)
def test_remnants_and_rules_are_kept(rules, cuts):
    stock, parts, _ = filling(3, (1, 2, 1, 2), 4)
    remnants = [(1200, 900, 0, {"quantity": 1}), (2000, 1300, 900_000, {"quantity": 2})]
    remnants.append((2400, 1200, 1, {"quantity": 1, "defects": [{"x": 900, "y": 500, "length": 50, "width": 50}]}))
    for extra in (remnants[:2], remnants):
        problem = sheets(stock + extra, parts, cuts=cuts, kerf=4, **rules)
        solution = solved(problem, 100) if rules else verified(after(problem, briefly(pooling, 300)))
        assert solution.status in ("optimal", "feasible")
        assert "s5" in {pattern.stock for pattern in solution.patterns}
