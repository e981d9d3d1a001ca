import numpy as np
import pytest

from optimizer.core import prepare
from optimizer.core.budget import Budget
from optimizer.core.published.anlcp.columns import _prices
from optimizer.core.published.order import PaperOrder
from optimizer.core.published.pattern_search.bounds import l1, l2
from optimizer.core.published.pattern_search.descent import Descent
from optimizer.core.published.pattern_search.search import _kernel_order

SHEET = [(1400, 700, {"cost": 1})]


@pytest.fixture
def order(make):
    random = np.random.default_rng(3)
    parts = random.integers([150, 100, 20], [800, 400, 200], (12, 3)).tolist()
    return lambda **fields: make(SHEET, parts, **{"cuts": "free", "allow_surplus": True, **fields})


@pytest.mark.parametrize(
    ("parts", "by_area", "by_large_parts"),
    [
        ([(6, 7, 10)], 5, 10),  # the demand counts, not the part type
        ([(6, 4, 10, {"rotate": False})], 3, 5),
        ([(6, 4, 10)], 3, 0),  # turned, they can lie side by side
        ([(6, 7, 2, {"rotate": False}), (6, 4, 3, {"rotate": False})], 2, 4),
    ],
)
def test_the_two_bounds(make, parts, by_area, by_large_parts):
    sized = PaperOrder("pattern-search", make([(10, 10)], parts))
    assert (l1(sized, 0), l2(sized, 0)) == (by_area, by_large_parts)


def test_another_size_of_stock_voids_the_bound(run, make):
    assert run("pattern-search", make([(10, 10)], [(6, 6, 3)])).bound == 300
    assert run("pattern-search", make([(10, 10), (7, 7)], [(6, 6, 3), (9, 9, 1)])).bound is None


def test_a_swapped_tableau_agrees_with_highs(order):
    prepare("sheets", algorithm="pattern-search")
    job, rows = _kernel_order(PaperOrder("pattern-search", order()), 0)
    descent, moves = Descent(job, rows, 8, seed=0), 0
    assert descent.start(Budget(120))
    for pattern in list(range(8)) * 3:
        if any(descent._neighbours(pattern, 1, enhanced=True)):
            moves += 1
            optimum = _prices(descent._patterns.counts[:8], job.demand, Budget(120)) @ job.demand
            assert -descent._trial.cells[-1, -1] == pytest.approx(optimum)
            assert descent._settle()
    assert moves >= 5


def test_the_search_comes_near_the_bound(run, order):
    plan = run("pattern-search", order(), iterations=20_000)
    assert plan.cost <= plan.bound * 112 / 100 < run("pattern-search", order(), iterations=1).cost


def test_the_enhanced_neighbourhood_beats_the_basic_one(run, order):
    def sheets(neighbourhood):
        options = {"neighbourhood": neighbourhood}
        return sum(run("pattern-search", order(), 20_000, seed=seed, options=options).cost for seed in range(3))

    assert sheets("enhanced") < sheets("basic")


def test_it_keeps_max_patterns(run, order):
    plan = run("pattern-search", order(max_patterns=4))
    assert plan.complete
    assert len(plan.patterns) <= 4


def test_the_front_trades_patterns_for_sheets(run, order, points):
    patterns, sheets = zip(*points(run("pattern-search", order(), 20_000, front=True)), strict=True)
    assert len(patterns) >= 3
    assert list(patterns) == sorted(set(patterns))
    assert list(sheets) == sorted(set(sheets), reverse=True)


def test_on_a_saw_it_still_fills_sheets(run, order):
    plan = run("pattern-search", order(cuts="guillotine", max_stages=2), iterations=5_000)
    assert plan.cost <= plan.bound * 125 / 100
