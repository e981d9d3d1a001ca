"""Plans laid out by hand, so that no test here waits for the solver."""

from decimal import Decimal

import pytest

from optimizer.core import Placement, Problem
from optimizer.core.cuts import make_pattern
from optimizer.core.outcome import solution_of
from printouts import Allocation, Captions

NAMES = ["<script>alert(1)</script>", "=1+1", "<b>&", "Étagère Πλαϊνό Бок"]


def planned(data, *layouts):
    problem = Problem.from_dict(data)
    patterns = [
        make_pattern(
            problem,
            problem.stock[0],
            count,
            tuple(
                Placement(part=part, x=Decimal(x), y=None if y is None else Decimal(y), rotated=turned)
                for part, x, y, turned in spots
            ),
        )
        for count, spots in layouts
    ]
    return problem, solution_of(problem, patterns)


@pytest.fixture
def names():
    return NAMES


@pytest.fixture
def plan_of():
    return planned


@pytest.fixture
def sheets():
    parts = [
        {"id": "a", "length": 1000, "width": 600, "quantity": 4, "rotate": False},
        {"id": "b", "length": 600, "width": 500, "quantity": 2},
        {"id": "c", "length": 900, "width": "400.5", "quantity": 2},
        {"id": "d", "length": 2000, "width": 1000, "quantity": 1},
    ]
    data = {
        "kind": "sheets",
        "kerf": 4,
        "trim": 10,
        "stock": [{"id": "board", "length": 2800, "width": 2070, "cost": 60}],
        "parts": [{**part, "name": name} for part, name in zip(parts, NAMES, strict=True)],
    }
    first = [("a", 10, 10, False), ("a", 1014, 10, False), ("b", 2018, 10, True), ("c", 10, 614, False)]
    return planned(data, (2, first), (1, [("d", 10, 10, False)]))


@pytest.fixture
def bars():
    data = {
        "kind": "bars",
        "unit": "in",
        "kerf": "0.125",
        "stock": [{"id": "rod", "length": 96}],
        "parts": [{"id": "leg", "length": "30.5", "quantity": 7}],
    }
    return planned(data, (3, [("leg", 0, None, False), ("leg", "30.625", None, False)]))


@pytest.fixture
def captions():
    return Captions(
        title="Küche <i>",
        draft=True,
        reference="12",
        material="Oak & ash",
        allocations=[
            Allocation(pattern=0, part="a", order="SO-1", line="10", quantity=3),
            Allocation(pattern=0, part="b", order="@SO-2", line="20", quantity=2, name="Door"),
        ],
        keeps=lambda length, width: length >= 2500 and width >= 1000,
    )
