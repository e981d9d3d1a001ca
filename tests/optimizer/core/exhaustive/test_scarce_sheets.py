"""Tight fits and kits where the stock only just suffices, or does not. Prices and runs span the whole range."""

import random
from math import inf

import numpy as np
import pytest

from optimizer.core.budget import Budget
from optimizer.core.search.exhaustive.kit_splits import separate_kits, sharing_kits
from optimizer.core.search.exhaustive.partition import Partition
from optimizer.core.search.exhaustive.tight_fit import fit_tighter
from optimizer.core.search.model.plan import GridPlan
from tests.optimizer.core.exhaustive.test_proofs import after, least_cost, some_money, verified
from tests.optimizer.core.exhaustive.test_tight_orders import SHEET, kit
from tests.support.problems import sheets, solved


@pytest.mark.parametrize("seed", range(30))
def test_a_tight_fit_finds_a_complete_plan_if_the_stock_holds_one(seed):
    chance = random.Random(seed)
    stock = [(chance.randint(5, 7), chance.randint(5, 7), some_money(chance), {"quantity": 1}) for _ in range(2)]
    parts = [(chance.randint(2, 5), chance.randint(2, 4), chance.randint(1, 3)) for _ in range(3)]
    problem = sheets(stock, parts, max_stages=chance.choice((None, 2, 3)))
    board, best = after(problem, fit_tighter, start=lambda task: GridPlan.of()), least_cost(problem)
    assert board.short == (best == inf)
    if best < inf:
        solution = verified(board)
        assert solution.bound == solution.cost == best


def test_a_tight_fit_takes_no_stock_that_has_run_out():
    one = np.array([1])
    partition = Partition(np.array([0, 1]), np.array([one, one]), [0, 5], one, np.array([0, 1]), allowance=9)
    assert list(partition.plans(Budget(60))) == [[1]]


@pytest.mark.parametrize("seed", range(20))
def test_kits_add_up_to_the_order(seed):
    chance = random.Random(seed)
    runs = [chance.randint(2, 10 ** chance.randint(1, 8)) for _ in range(2)]
    contents = np.array([[1, 0, 1, chance.randint(0, 3), 2], [0, 1, 1, chance.randint(1, 3), 0]])
    need, size = runs @ contents, np.ones(5)
    shared = sharing_kits(need, size, room=7)
    assert runs[0] == runs[1] or sum(runs) >= min(sum(kit.times for kit in kits) for kits in shared)
    for kits in [*separate_kits(need), *shared]:
        assert sum(kit.copies * kit.times for kit in kits).tolist() == need.tolist()


@pytest.mark.parametrize("seed", range(4))
def test_a_kit_ordered_up_to_millions_of_times_is_planned_and_no_bound_passes_it(seed):
    chance = random.Random(seed)
    times, price = chance.randint(2, 9) * 100**seed + 1, some_money(chance)
    solution = solved(sheets([(*SHEET, price, {"quantity": times})], kit(seed, 8, times), max_patterns=1), 600)
    assert solution.shortages == ()
    assert solution.bound <= solution.cost == price * times
