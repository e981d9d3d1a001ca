import pickle
from decimal import Decimal

import pytest

from optimizer.core import Part, Problem, ProblemError, Solution, Stock, prepare, solve, units
from tests.support.problems import sheets, solved

BAR, PART = {"id": "bar", "length": 6000}, {"id": "leg", "length": 700, "quantity": 4}


def faults(**changes):
    with pytest.raises(ProblemError) as refusal:
        Problem.from_dict({"kind": "bars", "stock": [BAR], "parts": [PART], **changes})
    return dict(pickle.loads(pickle.dumps(refusal.value)).faults)


@pytest.mark.parametrize(
    ("changes", "path", "cause"),
    [
        ({"kerff": 3}, "kerff", "did you mean kerf"),
        ({"kind": None}, "kind", "is required"),
        ({"stock": None}, "stock", "is required"),
        ({"unit": "yd"}, "unit", "one of mm"),
        ({"kerf": -1}, "kerf", "negative"),
        ({"kerf": "NaN"}, "kerf", "finite"),
        ({"kerf": True}, "kerf", "must be a number"),
        ({"max_stages": 2}, "max_stages", "sheets only"),
        ({"allow_surplus": "yes"}, "allow_surplus", "true or false"),
        ({"objective": "max_value"}, "stock[0].quantity", "required under max_value"),
        ({"parts": {}}, "parts", "must be a list"),
        ({"parts": [7]}, "parts[0]", "JSON object"),
        ({"parts": [PART, PART]}, "parts[1].id", "repeats"),
        ({"parts": [PART | {"qty": 1}]}, "parts[0].qty", "not a known field"),
        ({"parts": [PART | {"length": 0}]}, "parts[0].length", "more than 0"),
        ({"parts": [PART | {"width": 40}]}, "parts[0].width", "sheets only"),
        ({"parts": [PART | {"quantity": 1.5}]}, "parts[0].quantity", "whole number"),
        ({"parts": [PART | {"max_quantity": 3}]}, "parts[0].max_quantity", "less than the quantity"),
        ({"parts": [PART | {"length": "1e999999"}]}, "parts[0].length", "limit of 10,000,000"),
        ({"parts": [PART | {"length": "1e-99"}]}, "parts[0].length", "limit of 10 decimal places"),
        ({"parts": [PART | {"quantity": 10**10}]}, "parts[0].quantity", "limit of 1,000,000,000"),
        ({"parts": [PART] * 10_001}, "parts", "limit of 10,000"),
        ({"parts": [PART | {"length": "0.1", "quantity": 50_000}]}, "parts", "limit of 20,000"),
    ],
)
def test_bad_input_is_refused_with_its_path_and_cause(changes, path, cause):
    assert cause in faults(**changes)[path]


def test_every_fault_is_reported_at_once():
    assert set(faults(kerf="x", stock=[{"id": "bar"}], trimm=2)) == {"kerf", "stock[0].length", "trimm"}


@pytest.mark.parametrize("argument", [{"time_limit": 0}, {"threads": 0}, {"seed": -1}, {"algorithm": "best"}])
def test_a_bad_argument_is_named(argument):
    with pytest.raises(ProblemError, match=next(iter(argument))):
        solve(sheets([(9, 9, 1)], [(1, 1, 1)]), **argument)


def test_preparing_an_unknown_kind_is_refused():
    with pytest.raises(ProblemError, match="kind: must be one of bars, sheets"):
        prepare("rolls")


def test_arguments_are_used_as_they_were_understood():
    assert solve(sheets([(9, 9, 1)], [(1, 1, 1)]), threads=2.0, seed="3", iteration_limit="5").complete


def test_text_that_is_no_json_is_a_problem_error():
    with pytest.raises(ProblemError, match="not valid JSON"):
        Problem.from_json("{kind")


@pytest.mark.parametrize(
    ("pattern", "cause"),
    [
        ({"stock": "bar", "count": 1}, "lacks 'placements'"),
        ({"stock": "bar", "count": -2, "placements": []}, "at least 0"),
        ({"stock": "bar", "count": 1.5, "placements": []}, "whole number"),
        ({"stock": ["bar"], "count": 1, "placements": []}, "must be text"),
        ({"stock": "bar", "count": 1, "placements": [{"part": "leg", "x": None}]}, "must be a number"),
        (7, "missing or misplaced"),
    ],
)
def test_data_that_is_no_solution_is_refused(pattern, cause):
    with pytest.raises(ValueError, match=cause):
        Solution.from_dict({"status": "feasible", "patterns": [pattern]})


def test_auto_has_no_options():
    with pytest.raises(ProblemError, match="auto has no options"):
        solve(sheets([(9, 9, 1)], [(1, 1, 1)]), options={"starts": 3})


def test_a_problem_built_in_code_is_cleaned_and_checked_too():
    problem = Problem(kind="bars", kerf=3.2, stock=[Stock(id="bar", length=2440)], parts=[Part(**PART)])
    assert (problem.kerf, problem.stock[0].price) == (Decimal("3.2"), 2440)
    with pytest.raises(ProblemError, match=r"stock\[0\].length"):
        Problem(kind="bars", stock=[Stock(id="bar", length=-1)], parts=[])


def test_problems_and_solutions_survive_json_exactly():
    problem = sheets([("2440.0000000001", 1220, "0.1")], [("811.2", "0.3e3", 7)], kerf="3.2", trim=1)
    solution = solved(problem, front=True)
    assert Problem.from_json(problem.to_json()) == problem
    assert Solution.from_json(solution.to_json()).to_dict() == solution.to_dict()


def test_units_convert_exactly():
    assert units.to_mm(Decimal("23.015625"), "in") == Decimal("584.596875")
    assert units.from_mm(units.to_mm(Decimal("7.1"), "ft"), "in") == Decimal("85.2")
