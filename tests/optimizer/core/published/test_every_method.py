"""What all the published methods promise. `solve` verifies each plan, so a plan that is returned can be cut."""

from dataclasses import replace
from decimal import Decimal

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from optimizer.core import OutOfScopeError, Problem, ProblemError
from tests.support.problems import bars

FOR_COST = ["enumerate", "shp", "anlcp", "pattern-search", "two-objective"]
METHODS = [*FOR_COST, "penalty-ga"]
PARTS = [(620, 31), (455, 48), (380, 17), (290, 52), (215, 40)]


@pytest.fixture
def problem_for(make):
    def problem(algorithm):
        if algorithm == "penalty-ga":
            parts = [(size // 3, 0, {"max_quantity": 4, "value": value}) for size, value in PARTS]
            return make([(1000, {"quantity": 1})], parts, objective="max_value")
        return make([(1000, {"cost": 1})], PARTS, kerf="3.2", trim=10)

    return problem


@pytest.mark.parametrize("algorithm", METHODS)
def test_a_seed_and_an_iteration_limit_repeat_the_plan(run, problem_for, algorithm):
    first, second = (run(algorithm, problem_for(algorithm), 200, seed=7) for _ in range(2))
    assert first.complete
    assert replace(first, seconds=0) == replace(second, seconds=0)


@pytest.mark.parametrize("algorithm", METHODS)
def test_it_stops_when_asked(run, problem_for, algorithm):
    polls = []
    run(algorithm, problem_for(algorithm), None, should_stop=lambda: polls.append(1) or True)
    assert len(polls) == 1


@pytest.mark.parametrize("algorithm", METHODS[1:])
def test_it_reports_progress(run, problem_for, algorithm):
    seen = []
    run(algorithm, problem_for(algorithm), 200, on_progress=seen.append)
    assert seen[0].complete


@pytest.mark.parametrize(
    ("algorithm", "options", "message"),
    [
        ("shp", {"starts": "3"}, "options.starts: is not an option of shp, which has none"),
        ("anlcp", {"start": "3"}, "which has starts, setup_weight"),
        ("anlcp", {"starts": "many"}, "options.starts: must be a number"),
        ("penalty-ga", {"penalty": "cubic"}, "must be one of linear, quadratic, logarithmic"),
        ("penalty-ga", {"mutation": "2"}, "must be from 0 to 1"),
    ],
)
def test_a_bad_option_is_named(run, problem_for, algorithm, options, message):
    with pytest.raises(ProblemError, match=message):
        run(algorithm, problem_for(algorithm), options=options)


@pytest.mark.parametrize(
    ("algorithms", "stock", "parts", "fields", "field"),
    [
        (["shp", "anlcp"], [(9, 9)], [(2, 2, 1)], {}, "kind"),
        (["penalty-ga"], [(9, 9)], [(2, 2, 1)], {}, "objective"),
        (FOR_COST[1:], [(9, {"quantity": 1})], [(2, 1)], {"objective": "max_value"}, "objective"),
        (["penalty-ga"], [(9, {"quantity": 2})], [(2, 1)], {"objective": "max_value"}, "stock[0].quantity"),
        (FOR_COST, [(10, {"quantity": 2})], [(6, 3)], {}, "stock[0].quantity"),
        (["shp", "anlcp"], [(10,)], [(6, 1), (7, 1)], {"max_patterns": 1}, "max_patterns"),
        (["pattern-search", "two-objective"], [(9, 2), (5, 5)], [(9, 1, 1), (4, 4, 1)], {}, "stock"),
    ],
)
def test_a_refusal_names_the_field_and_a_method_that_can(run, make, algorithms, stock, parts, fields, field):
    for algorithm in algorithms:
        with pytest.raises(OutOfScopeError, match="use auto") as refusal:
            run(algorithm, make(stock, parts, **fields))
        assert refusal.value.faults[0][0] == field


@pytest.mark.parametrize("algorithm", FOR_COST)
def test_a_part_that_fits_no_stock_is_a_shortage(run, make, algorithm):
    plan = run(algorithm, make([(100,)], [(99, 2), (30, 3)], trim=1))
    assert (plan.status, plan.parts_cut, plan.bound) == ("partial", {"p1": 3}, None)
    assert "trim" in plan.shortages[0].reason


@pytest.mark.parametrize("algorithm", FOR_COST)
def test_decimals_fit_exactly(run, make, algorithm):
    assert run(algorithm, make([(2440, {"cost": 1})], [("811.2", 3)], kerf="3.2")).cost == 1


@st.composite
def problems(draw):
    sheets, for_value = draw(st.booleans()), draw(st.integers(0, 3)) == 0

    def sizes(least, most):
        return {side: Decimal(draw(st.integers(least, most))) / 2 for side in ["length", "width"][: 1 + sheets]}

    def maybe(least, most):
        return draw(st.none() | st.integers(least, most))

    stock = [
        {"id": f"s{n}", **sizes(24, 40), "cost": maybe(0, 5), "quantity": 1 if for_value else maybe(0, 30)}
        for n in range(draw(st.sampled_from([1, 1, 2])))
    ]
    parts = []
    for n in range(draw(st.integers(1, 4))):
        quantity, tolerance = draw(st.integers(0, 1 if for_value else 9)), maybe(0, 3)
        most = None if tolerance is None else quantity + tolerance
        parts.append({"id": f"p{n}", **sizes(7, 26), "quantity": quantity, "max_quantity": most, "value": maybe(0, 9)})
        parts[-1] |= {"rotate": draw(st.booleans())} if sheets else {}
    fields = {
        "kind": "sheets" if sheets else "bars",
        "objective": "max_value" if for_value else "min_cost",
        "kerf": draw(st.sampled_from(["0", "0.3"])),
        "trim": draw(st.sampled_from(["0", "0.7"])),
        "setup_cost": maybe(0, 3),
        "max_patterns": maybe(1, 6),
        "max_parts_per_pattern": maybe(1, 6),
        "allow_surplus": draw(st.booleans()),
    }
    if sheets:
        fields |= draw(st.sampled_from([{}, {"cuts": "free"}, {"max_stages": 1}, {"max_stages": 2}]))
    return Problem.from_dict({**fields, "stock": stock, "parts": parts})


@settings(max_examples=120, derandomize=True, deadline=None, database=None)
@given(problem=problems(), front=st.booleans())
def test_no_methods_plan_disproves_anothers_claim(run, problem, front):
    answers = []
    for algorithm in METHODS:
        try:
            answers.append(run(algorithm, problem, 100, front=front))
        except OutOfScopeError as refusal:
            assert "auto" in str(refusal)
    for plan in (plan for answer in answers for plan in (answer, *answer.front) if plan.complete):
        for answer in answers:
            assert answer.status != "infeasible"
            if answer.bound is not None:
                assert answer.bound <= plan.cost if plan.value is None else answer.bound >= plan.value
    assert all("fits no stock" in short.reason or "ran out" in short.reason for a in answers for short in a.shortages)


@pytest.mark.parametrize("algorithm", FOR_COST)
def test_every_shop_rule_that_a_method_cannot_honour_is_named(run, algorithm):
    rules = {"cut_cost": 1, "remnants": {"min_length": 9, "credit": "0.5"}, "max_open_stacks": 2, "max_waste": 0}
    stock = [(100, 1, {"defects": [{"x": 5, "length": 1}]})]
    with pytest.raises(OutOfScopeError, match=f"{algorithm} cannot honour cut_cost; use auto") as refusal:
        run(algorithm, bars(stock, [(30, 3)], groups=[{"parts": ["p0"]}], **rules))
    assert {path for path, _ in refusal.value.faults} == {*rules, "groups", "stock[0].defects"}


@pytest.mark.parametrize("algorithm", FOR_COST)
def test_the_trim_of_each_side_is_honoured(run, algorithm):
    rules = {"trims": {"left": 1, "right": 10}, "book": 2, "remnants": {"min_length": 9}}
    assert run(algorithm, bars([(100, 1)], [(30, 6)], **rules)).cost == 3
    assert run(algorithm, bars([(100, 1, {"trims": {"left": 0}})], [(30, 6)], **rules)).cost == 2
