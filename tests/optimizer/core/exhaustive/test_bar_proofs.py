"""The searches and bounds for bars against brute force, with sizes and prices from across the whole range."""

import random
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction
from itertools import combinations, combinations_with_replacement, product
from math import inf

import numpy as np
import pytest

from optimizer.core import prepare, solve
from optimizer.core.costs import unrounded_cost
from optimizer.core.search.exhaustive import bar_prices, run_ranges
from optimizer.core.search.exhaustive.backtracking import save_bars
from optimizer.core.search.exhaustive.bar_prices import BarPricer, Remainder
from optimizer.core.search.exhaustive.run_choice import choose_runs, has_few_layouts
from optimizer.core.search.exhaustive.run_ranges import search_run_ranges
from optimizer.core.search.linear.every_layout import solve_exactly
from optimizer.core.search.model.task import Task
from tests.optimizer.core.exhaustive.test_proofs import (
    after,
    complete_plans,
    least_cost,
    one_part_a_piece,
    small_order,
    some_money,
    verified,
)
from tests.support import brute_force
from tests.support.problems import bars, solved


def fewest_bars(length, pieces, knives):
    """By the set of pieces cut so far: the bars begun, and the least that the last one holds for each count on it."""
    best = {0: {(1, 0, 0)}}
    for cut in range(2 ** len(pieces) - 1):
        fewest = min(best[cut])[0]
        for (begun, load, count), (index, piece) in product(best.pop(cut), enumerate(pieces)):
            if begun == fewest and not cut >> index & 1:
                fits = load + piece <= length and count < knives
                following = (begun, load + piece, count + 1) if fits else (begun + 1, piece, 1)
                best.setdefault(cut | 1 << index, set()).add(following)
    return min(best[2 ** len(pieces) - 1])[0]


@pytest.mark.parametrize("seed", range(24))
def test_branching_finds_and_proves_the_fewest_bars(seed):
    """The pieces fill three bars to within a step or two, either way."""
    chance = random.Random(seed)
    length, knives = chance.choice((30, 1000, 10**7, 10**17)), chance.choice((3, 4, 9))
    pieces = [chance.randint(length // 5, length // 2) for _ in range(6)]
    pieces += [max(1, length - sum(pieces[at:6:3]) + chance.randint(-2, 1)) for at in range(3)]
    size = Decimal(10) ** (-10 if length > 10**7 else 0)
    parts = [(piece * size, pieces.count(piece)) for piece in sorted(set(pieces))]
    price = some_money(chance)
    problem = bars([(length * size, price)], parts, max_parts_per_pattern=knives)
    solution = verified(after(problem, save_bars, start=one_part_a_piece))
    assert solution.bound == solution.cost == price * fewest_bars(length, pieces, knives)


def test_a_bar_more_than_the_lp_rounded_up_is_proven():
    """Six layouts fill a bar exactly, and half of each makes three bars. But any two of them share a part."""
    lengths = [843, 401, 810, 2387, 1559, 2327, 797, 1001, 1032, 1113, 1240, 919, 1081, 2199, 291]
    full = [set(some) for count in range(15) for some in combinations(lengths, count) if sum(some) == 6000]
    assert sum(lengths) == 18_000
    assert not any(one.isdisjoint(other) for one, other in combinations(full, 2))
    solution = verified(after(bars([(6000, 1)], [(length, 1) for length in lengths]), save_bars))
    assert solution.bound == solution.cost == 4


@pytest.mark.parametrize("seed", range(30))
@pytest.mark.parametrize("cells", [10**6, 40], ids=["exact", "scaled down"])
def test_the_best_layout_under_tolls_and_refusals_is_that_of_brute_force(cells, seed, monkeypatch):
    monkeypatch.setattr(bar_prices, "TUNING", bar_prices.TUNING._replace(most_cells=cells))
    prepare("bars")
    chance = random.Random(seed)
    parts = [(length, chance.randint(1, 3)) for length in chance.sample(range(7, 60), 5)]
    order = Task(bars([(101, 1)], parts, max_parts_per_pattern=chance.choice((None, 3)))).order
    room, need = int(order.stock_length[0]), order.need
    prices = np.array([round(length / room * chance.uniform(56, 88)) / 64 for length in order.length])
    triples, tolls = np.array([chance.sample(range(6), 3) for _ in range(3)]), np.array([1, 3, 8]) / 64

    def worth(copies):
        return prices @ copies - tolls @ (np.append(copies, 0)[triples].sum(axis=1) // 2)

    count = -(-int(order.length @ need) // room)
    least_fill = int(order.length @ need) - (count - 1) * room
    every = map(np.array, product(*(range(quantity + 1) for quantity in need)))
    layouts = [one for one in every if least_fill <= one @ order.length <= room and one.sum() <= order.rules.knives]
    layouts.sort(key=worth)
    refused, best = layouts[-2:], max(map(worth, layouts[:-2]), default=0)
    rest = Remainder(need, count, np.array(refused, np.int64).reshape(-1, 5))
    found = BarPricer(order).better_layouts(rest, prices, triples, tolls)
    assert (found is None) == (worth(need) > count * max(1, best))
    if found is not None:
        assert max(map(worth, found), default=1) == max(1, best)


@pytest.mark.parametrize("seed", range(24))
def test_the_choice_of_runs_gives_the_optimum_and_a_true_bound_for_each_number_of_patterns(seed):
    chance = random.Random(seed)
    unit = some_money(chance) / 10_000
    stock = [(chance.randint(24, 32), unit * chance.randint(1, 90))]
    if chance.random() < 0.5:
        stock.append((chance.randint(16, 40), unit * chance.choice((0, 30, 9999)), {"quantity": chance.randint(1, 3)}))
    parts = []
    for _ in range(3):
        quantity = chance.randint(2, 8)
        parts.append((chance.randint(4, 18), quantity, {"max_quantity": quantity + seed % 2} if seed % 3 else {}))
    rules = {"allow_surplus": seed % 3 == 0, "max_parts_per_pattern": chance.choice((None, 3))}
    problem = bars(stock, parts, setup_cost=unit * chance.randint(1, 90), **rules)
    assert has_few_layouts(after(problem, start=one_part_a_piece))
    board = after(problem, choose_runs, start=one_part_a_piece)
    for cost, patterns in complete_plans(problem):
        assert board.bounds.stock_in(patterns) * board.task.money_unit <= cost
    assert verified(board).bound == verified(board).cost == least_cost(problem)


@pytest.mark.parametrize("seed", range(40))
def test_ranges_of_runs_give_the_optimum_or_prove_that_there_is_no_plan(seed):
    chance = random.Random(seed)
    problem = small_order("bars", seed, setup_cost=some_money(chance) * (seed % 2), max_patterns=chance.randint(1, 3))
    problem = replace(problem, stock=problem.stock[:1]) if seed % 4 else problem
    board, best = after(problem, search_run_ranges), least_cost(problem)
    if len(problem.stock) > 1:
        assert best == inf or (not board.bounds.too_few_patterns and board.bounds.cost * board.task.money_unit <= best)
    elif best == inf:
        assert board.bounds.too_few_patterns
    else:
        assert verified(board).bound == verified(board).cost == best


def test_two_setups_are_proven_too_few_for_thousands_of_parts_and_two_stocks():
    parts = [(790, 2654), (875, 2585), (370, 1592), (1490, 2307)]
    assert solved(bars([(6000, 10), (4500, 8)], parts, kerf=3, max_patterns=2), 2000).status == "infeasible"


def test_three_setups_are_proven_too_few_for_thousands_of_parts():
    parts = [(790, 2654), (875, 2585), (1370, 1592), (1490, 2307), (2110, 4001), (1655, 3119)]
    assert solved(bars([(6000, 10)], parts, kerf=3, max_patterns=3), 2000).status == "infeasible"


@pytest.mark.parametrize("seed", range(6))
def test_thousands_of_parts_that_three_setups_can_cut_get_a_plan(seed):
    chance = random.Random(seed)
    lengths = [2110, 1655, 1490, 1370, 875, 790]
    layouts = np.array([[1, 0, 1, 0, 1, 1], [0, 2, 0, 1, 0, 1], [1, 0, 0, 2, 1, 0]])
    runs = np.array([chance.randint(500, 3000) for _ in layouts])
    parts = list(zip(lengths, (runs @ layouts).tolist(), strict=True))
    solution = solved(bars([(6000, 1)], parts, kerf=3, max_patterns=3), 2000)
    assert solution.status == "optimal"
    assert solution.cost <= int(runs.sum())


def test_one_setup_is_proven_too_few_at_the_largest_quantity():
    problem = bars([(6000, 1)], [(790, 10**9), (875, 10**9 - 1)], max_patterns=1)
    assert after(problem, search_run_ranges).bounds.too_few_patterns


def test_runs_that_stay_undecided_leave_no_proof(monkeypatch):
    monkeypatch.setattr(run_ranges, "RUN_EFFORT", 0)
    problem = bars([(100, 1)], [(50, 7), (30, 5), (20, 12)], max_patterns=2)
    assert not after(problem, search_run_ranges).bounds.too_few_patterns


@pytest.mark.parametrize("seed", range(20))
def test_no_plan_of_as_many_bars_and_patterns_has_a_longer_leftover(seed):
    chance = random.Random(seed)
    lengths, need = chance.sample(range(900, 2600), 3), [chance.randint(2, 5) for _ in range(3)]
    solution = solved(bars([(6000, 1)], list(zip(lengths, need, strict=True))), 500)
    layouts = [one for one in product(*(range(most + 1) for most in need)) if 0 < np.dot(one, lengths) <= 6000]
    emptiest = min(
        min(np.dot(plan, lengths))
        for plan in combinations_with_replacement(layouts, int(solution.cost))
        if list(map(sum, zip(*plan, strict=True))) == need and len(set(plan)) <= len(solution.patterns)
    )
    assert max(piece.length for pattern in solution.patterns for piece in pattern.leftovers) == 6000 - int(emptiest)


def priced_order(seed, money):
    chance = random.Random(seed)
    stock = [(chance.randint(14, 20), money(chance))]
    if chance.random() < 0.5:
        stock.append((chance.randint(9, 24), money(chance), {"quantity": chance.choice((None, 1))}))
    rules = {
        "kerf": chance.randint(0, 1),
        "trim": chance.randint(0, 1),
        "book": chance.randint(1, 2),
        "cut_cost": money(chance),
        "setup_cost": money(chance) * chance.randint(0, 1),
        "remnants": {"min_length": chance.randint(2, 6), "credit": chance.choice(("0", "0.5", "0.9"))},
    }
    return bars(stock, [(chance.randint(2, 9), chance.randint(1, 3)) for _ in range(2)], **rules)


@pytest.mark.parametrize("seed", range(24))
def test_no_bound_with_cuts_and_remnants_passes_the_optimum_by_any_amount(seed):
    problem = priced_order(seed, some_money)
    board, best = after(problem, solve_exactly), brute_force.least_cost(problem)
    assert board.bounds.total * Fraction(board.task.money_unit) <= best
    solution = verified(board)
    assert solution.status == "feasible" or unrounded_cost(problem, solution.patterns) == best


@pytest.mark.parametrize("seed", range(12))
def test_everyday_prices_of_cuts_and_remnants_get_a_proof(seed):
    problem = priced_order(seed, lambda chance: chance.randint(1, 40))
    solution = verified(after(problem, solve_exactly))
    assert solution.status == "optimal"
    assert unrounded_cost(problem, solution.patterns) == brute_force.least_cost(problem)


def test_a_dear_bar_does_not_hide_a_cut_from_the_bound():
    """Two bars take six cuts, or five if one is filled exactly."""
    problem = bars([(100, 10**14)], [(50, 1), (30, 2), (20, 2), (35, 1)], cut_cost="0.01")
    assert solved(problem, 20).bound <= 2 * 10**14 + Decimal("0.05")


def test_a_priced_search_that_stops_early_without_a_proof_says_why():
    problem = bars([(6000, 20)], [(1450, 12), (820, 11)], kerf=3, trims={"left": 15}, cut_cost=1)
    solution = solve(replace(problem, book=2), time_limit=60)
    assert solution.status == "feasible"
    assert "stopped before the time limit" in solution.reason
