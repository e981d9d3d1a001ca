"""Each exhaustive search alone, from a poor first plan, against brute force. Prices span the whole range."""

import random
from decimal import Decimal
from itertools import product
from math import inf

import pytest

from optimizer.core import prepare
from optimizer.core.budget import Budget
from optimizer.core.search.bounds import Bounds
from optimizer.core.search.building import first_plan
from optimizer.core.search.exhaustive.backtracking import save_bars
from optimizer.core.search.exhaustive.bar_listing import bar_rows
from optimizer.core.search.exhaustive.few_patterns import search_runs
from optimizer.core.search.exhaustive.one_sheet import most_valuable_sheet
from optimizer.core.search.exhaustive.setup_bound import bound_setups
from optimizer.core.search.exhaustive.tight_fit import fit_tighter
from optimizer.core.search.linear.every_layout import solve_exactly
from optimizer.core.search.model.plan import GridPlan
from optimizer.core.search.model.task import Task
from optimizer.core.search.scoreboard import Scoreboard
from optimizer.core.search.thread import SearchThread
from optimizer.core.search.translation import to_solution
from optimizer.core.search.whole_pieces import Holder, cheapest_pieces
from optimizer.core.verifier import verify
from tests.support.problems import bars, every_outcome, sheets, solved

SEEDS = range(24)


def some_money(chance):
    """Mostly an everyday amount, and sometimes one from either end of the range."""
    return Decimal(chance.randint(1, 999)).scaleb(chance.choice((-2, -2, -2, 0, 0, 6, 12, -9)))


def small_order(kind, seed, **rules):
    """The first stock holds any part, and never runs out."""
    chance = random.Random(f"{kind} {seed}")

    def sides(low, high):
        if kind == "bars":
            return [chance.randint(4 * low, 4 * high)]
        return [chance.randint(low, high), chance.randint(low, high)]

    stock = [(*sides(6, 8), some_money(chance))]
    if chance.random() < 0.5:
        stock.append((*sides(4, 8), some_money(chance), {"quantity": chance.choice((None, 1, 2))}))
    parts = []
    for _ in range(3):
        quantity = chance.randint(1, 6 if kind == "bars" else 3)
        more = {"max_quantity": quantity + chance.choice((0, 0, 1)), "rotate": chance.random() < 0.5}
        parts.append((*sides(1, 5), quantity, more))
    drawn = {"kerf": chance.randint(0, 1), "max_parts_per_pattern": chance.choice((None, None, 3))}
    if kind == "sheets":
        drawn["max_stages"] = chance.choice((None, None, 1, 2, 3))
    return (bars if kind == "bars" else sheets)(stock, parts, **drawn | rules)


def setup_order(seed):
    chance = random.Random(seed)
    return small_order("bars", seed, setup_cost=some_money(chance), max_patterns=chance.choice((None, 1, 2, 2)))


def complete_plans(problem):
    """(stock cost, patterns) of the cheapest complete plans."""
    ordered = [part.quantity for part in problem.parts]
    return [(cost, patterns) for made, cost, patterns in every_outcome(problem) if all(map(int.__ge__, made, ordered))]


def least_cost(problem):
    return min((cost + problem.setup_cost * patterns for cost, patterns in complete_plans(problem)), default=inf)


def after(problem, *searches, start=None):
    """The scoreboard once these searches have followed the first plan, or `start`."""
    prepare(problem.kind)
    task = Task(problem)
    board = Scoreboard(task, Bounds(task), lambda plan: None)
    thread = SearchThread(board, 0, 0)
    if start is None:
        first_plan(thread, Budget(60), GridPlan.of())
    else:
        board.offer(start(task))
    for search in searches:
        search(thread, Budget(60, 3000))
    return board


def one_part_a_piece(task):
    stock = task.stock_index.index(0)
    parts = range(len(task.parts))
    singles = [bar_rows(task.order.need * 0 + [other == part for other in parts]) for part in parts]
    return GridPlan.of([(stock, need, rows) for need, rows in zip(task.order.need, singles, strict=True)])


def verified(board):
    solution = to_solution(board.task, board.best, board.bounds)
    assert verify(board.task.problem, solution) == []
    return solution


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("searches", [[search_runs], [bound_setups, search_runs]], ids=["alone", "after the bound"])
def test_run_lengths_give_the_optimum_or_prove_that_there_is_no_plan(searches, seed):
    problem = setup_order(seed)
    board, best = after(problem, *searches), least_cost(problem)
    if best == inf:
        assert board.bounds.too_few_patterns
    else:
        solution = verified(board)
        assert solution.bound <= best == solution.cost
        assert solution.status == "optimal" or not problem.max_patterns


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("kind", ["bars", "sheets"])
def test_no_plan_takes_less_stock_than_the_bound_for_its_patterns(kind, seed):
    problem = small_order(kind, seed, setup_cost=some_money(random.Random(seed)))
    board = after(problem, bound_setups)
    for cost, patterns in complete_plans(problem):
        assert patterns >= board.bounds.patterns
        assert board.bounds.stock_in(patterns) * board.task.money_unit <= cost
    assert verified(board).bound <= least_cost(problem)


@pytest.mark.parametrize("seed", range(12))
def test_no_bound_passes_a_known_plan_of_runs_up_to_millions(seed):
    chance = random.Random(seed)
    lengths = chance.sample(range(10, 60), 4)
    longest = 10 ** chance.randint(1, 8)
    patterns = [(chance.randint(1, longest), [chance.randint(1, 3) for _ in lengths]) for _ in range(2)]
    bar = max(sum(map(int.__mul__, copies, lengths)) for _, copies in patterns)
    parts = [(length, sum(run * copies[k] for run, copies in patterns)) for k, length in enumerate(lengths)]
    price, setup = some_money(chance), some_money(chance) * chance.choice((0, 1))
    problem = bars([(bar, price)], parts, setup_cost=setup, max_patterns=2)
    bounds = after(problem, bound_setups, lambda thread, budget: search_runs(thread, budget.at_most(30))).bounds
    assert not bounds.too_few_patterns
    assert bounds.cost * bounds.task.money_unit <= price * sum(run for run, _ in patterns) + 2 * setup


def test_the_bound_knows_that_few_patterns_and_few_bars_exclude_each_other():
    problem = bars([(100, 1)], [(50, 200), (25, 4), (20, 5)], setup_cost=30, allow_surplus=True)
    plain, raised = after(problem).bounds, after(problem, bound_setups).bounds
    assert plain.cost < raised.cost == 102 + 2 * 30 + 1


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("kind", ["bars", "sheets"])
def test_a_tight_fit_gives_the_least_stock_and_proves_it(kind, seed):
    problem = small_order(kind, seed)
    solution = verified(after(problem, fit_tighter, start=one_part_a_piece))
    assert solution.bound == solution.cost == least_cost(problem)


@pytest.mark.parametrize("seed", range(12))
def test_dives_reach_the_fewest_bars(seed):
    chance = random.Random(seed)
    problem = bars(
        [(60, some_money(chance))], [(length, chance.randint(1, 4)) for length in chance.sample(range(9, 40), 4)]
    )
    solution = verified(after(problem, save_bars, start=one_part_a_piece))
    assert solution.bound <= solution.cost == least_cost(problem)


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("scale", [1, 97], ids=["coarse", "fine"])
def test_one_sheet_gets_the_most_value_and_its_proof(scale, seed):
    def order(scale):
        """On a larger scale each part loses a little, which makes the grid fine but lets nothing more fit."""
        chance = random.Random(seed)
        parts = []
        for index in range(4):
            more = {"max_quantity": chance.randint(1, 3), "rotate": chance.random() < 0.5}
            more["value"] = chance.randint(1, 30) * chance.choice((1, 1, 10**9))
            sides = [chance.randint(2, 5) * scale - (scale > 1) for _ in range(2)]
            parts.append((*sides, int(index == seed % 8), more))
        stock = [(chance.randint(6, 8) * scale, chance.randint(5, 7) * scale, 1, {"quantity": 1})]
        rules = {"max_stages": chance.choice((None, None, 2, 3)), "max_parts_per_pattern": chance.choice((None, 3))}
        return sheets(stock, parts, objective="max_value", **rules)

    parts = order(1).parts
    best = max(
        sum(part.value * cut for part, cut in zip(parts, made, strict=True))
        for made, _, _ in every_outcome(order(1))
        if all(cut >= part.quantity for part, cut in zip(parts, made, strict=True))
    )
    solution = verified(after(order(scale), most_valuable_sheet, start=lambda task: GridPlan.of()))
    assert solution.bound == solution.value == best


@pytest.mark.parametrize("seed", range(15))
def test_the_integer_program_proves_nothing_false_at_any_prices(seed):
    problem = small_order("bars", seed, setup_cost=some_money(random.Random(seed)))
    assert verified(after(problem, solve_exactly)).bound <= least_cost(problem)


@pytest.mark.parametrize("last_resort", [10**4, 99_999_999, 10**15])
def test_the_price_of_stock_that_is_not_needed_changes_nothing(last_resort):
    stock, parts = [(90, "14.35"), (125, "7.12")], [(41, 1800), (27, 2300), (52, 950)]
    without = solved(bars(stock, parts, setup_cost=3))
    solution = solved(bars([*stock, (150, last_resort)], parts, setup_cost=3))
    assert solution.bound == solution.cost == without.cost


@pytest.mark.parametrize("seed", SEEDS)
def test_the_cheapest_whole_pieces_are_those_of_brute_force(seed):
    chance = random.Random(seed)
    prices = [chance.randint(0, 99) * chance.choice((1, 1, 10**15)) for _ in range(3)]
    holders = [Holder(price, chance.randint(3, 20), chance.randint(1, 6)) for price in prices]
    holders.sort(key=lambda holder: holder.price / holder.holds)
    load = chance.randint(1, sum(holder.holds * holder.supply for holder in holders))
    mixes = [list(zip(holders, mix, strict=True)) for mix in product(*(range(one.supply + 1) for one in holders))]
    enough = [mix for mix in mixes if sum(holder.holds * pieces for holder, pieces in mix) >= load]
    assert cheapest_pieces(load, holders) == min(sum(holder.price * pieces for holder, pieces in mix) for mix in enough)


def test_a_plan_outlives_a_false_bound(caplog):
    board = after(bars([(100, 1)], [(30, 7)]))
    board.bounds.prove_cost(50)
    solution = verified(board)
    assert (solution.status, solution.cost, solution.bound) == ("feasible", 3, None)
    assert "disproves its bound" in caplog.text
