import random
import subprocess
import sys
import time
from collections import Counter

import pulp
import pytest

from optimizer.core import OutOfScopeError
from optimizer.core.balance import plan_balance
from optimizer.core.budget import Budget
from optimizer.core.published.catalogue import PatternCatalogue, listing
from optimizer.core.published.enumeration import apart, program
from optimizer.core.published.order import PaperOrder

PINWHEEL = [(500, 500, {"cost": 1})], [(300, 200, 4), (100, 100, 1)]


@pytest.fixture
def furniture(make):
    """The order of Madhavee, Saldin, Vaidyarathna and Jayawardene, in feet."""
    panels = [(7, 4, 341), (7, 3, 175), (4, 4, 180), (7, 2, 85), (4, 3, 20), (3, 2, 252)]
    return [
        make([(10, 4), (6, 6), (4, 3)], panels),
        make([(5,)], [(2, 80), (1, 132)]),
        make([(5,)], [(5, 76), (2, 84)]),
    ]


def listed(problem):
    order = PaperOrder("enumerate", problem)
    return [entry.counts for entry in PatternCatalogue(order, order.stock, 1_000, Budget(120, 1)).entries]


def test_the_furniture_order_wastes_6960(run, furniture):
    plans = [run("enumerate", problem) for problem in furniture]
    assert [plan_balance(*pair).waste for pair in zip(furniture, plans, strict=True)] == [6915, 3, 42]
    assert {plan.status for plan in plans} == {"optimal"}


def test_a_program_solved_in_its_own_process_gives_the_same_answers(run, make, furniture, monkeypatch):
    monkeypatch.setattr(program, "MOST_VARIABLES_IN_PROCESS", 0)
    plan = run("enumerate", furniture[0])
    assert (plan.status, plan.cost) == ("optimal", 25960)
    assert run("enumerate", make([(10,)], [(6, 1), (7, 1)], max_patterns=1)).status == "infeasible"


def test_the_process_of_a_long_program_ends_with_its_parent(tmp_path):
    """A market split problem, which takes HiGHS hours."""
    chance, split = random.Random(1), pulp.LpProblem("split", pulp.LpMinimize)
    taken = [split.add_variable(f"x{n}", 0, 1, pulp.LpInteger) for n in range(70)]
    slack = [split.add_variable(f"s{n}", 0) for n in range(8)]
    split += pulp.lpSum(slack)
    for missing in slack:
        weights = [chance.randrange(100) for _ in taken]
        split += pulp.lpDot(weights, taken) + missing == sum(weights) // 2
    model, answer = tmp_path / "model.mps", tmp_path / "answer.json"
    split.writeMPS(str(model))
    command = [sys.executable, "-P", apart.SCRIPT, model, answer, '{"time_limit": 300}']
    with subprocess.Popen(command, stdin=subprocess.PIPE) as process:
        try:
            while not answer.exists() and process.poll() is None:
                time.sleep(0.02)
            assert process.poll() is None
            process.stdin.close()  # as the system does when the parent dies
            process.wait(30)
        finally:
            process.kill()


def test_the_rods_have_the_papers_eleven_patterns(furniture):
    assert len(listed(furniture[1])) == 11


def test_parts_that_fit_by_area_alone_are_no_pattern(make):
    assert listed(make([(6, 6)], [(4, 4, 1), (4, 3, 1)])) == [{1: 1}, {0: 1}]


def test_it_lists_the_pattern_that_the_paper_missed(make):
    assert {0: 3} in listed(make([(10, 4)], [(4, 3, 20)]))


@pytest.mark.parametrize(("cuts", "sheets"), [("free", 1), ("guillotine", 2)])
def test_a_pinwheel_needs_a_router(run, make, cuts, sheets):
    plan = run("enumerate", make(*PINWHEEL, cuts=cuts))
    assert (plan.status, plan.cost) == ("optimal", sheets)


def test_a_list_that_may_lack_patterns_proves_nothing(run, make, monkeypatch):
    monkeypatch.setattr(listing, "INTERLOCK_STEPS", 1)
    plan = run("enumerate", make(*PINWHEEL, cuts="free"))
    assert (plan.status, plan.cost, plan.bound) == ("feasible", 2, None)


@pytest.mark.parametrize(("stages", "sheets"), [(1, 2), (2, 2), (3, 1)])
def test_fewer_stages_allow_fewer_patterns(run, make, stages, sheets):
    parts = [(*size, 1, {"rotate": False}) for size in [(4, 10), (6, 5), (2, 5), (4, 5)]]
    plan = run("enumerate", make([(10, 10, {"cost": 1})], parts, max_stages=stages))
    assert (plan.status, plan.cost) == ("optimal", sheets)


def test_setups_are_charged_and_the_front_trades_them_for_stock(run, make, points):
    order = [(10, {"cost": 1})], [(6, 2), (4, 6)]
    assert run("enumerate", make(*order, setup_cost=5)).cost == 14
    assert points(run("enumerate", make(*order, allow_surplus=True), front=True)) == [(1, 6), (2, 4)]


def test_it_finds_the_most_value_from_several_pieces(run, make):
    parts = [(6, 0, {"max_quantity": 3, "value": 7}), (5, 0, {"max_quantity": 2, "value": 5})]
    plan = run("enumerate", make([(10, {"quantity": 2})], parts, objective="max_value"))
    assert (plan.status, plan.value, plan.parts_cut) == ("optimal", 17, Counter(p0=1, p1=2))


@pytest.mark.parametrize(
    ("parts", "options"), [([(100 + n, 5) for n in range(40)], {}), ([(100, 50), (70, 50)], {"pattern_limit": "30"})]
)
def test_too_many_patterns_are_refused(run, make, parts, options):
    with pytest.raises(OutOfScopeError, match=r"parts: enumerate lists every pattern.*pattern_limit.*use auto"):
        run("enumerate", make([(2000,)], parts), options=options)
