"""Sizes as people type and read them."""

import random
from decimal import Decimal

import pytest

from optimizer.core import Problem, ProblemError
from optimizer.core.notation import NotationError, sides_with_unit, size_in, written


@pytest.mark.parametrize(
    ("typed", "unit", "size"),
    [
        ("23 5/8", "in", "23.625"),
        ('23-5/8"', "in", "23.625"),
        ("23⅝", "in", "23.625"),
        ("1¹⁄₁₆", "in", "1.0625"),
        ("1/8 in", "mm", "3.175"),
        ("2' 6 1/2\"", "in", "30.5"),
        ("2 ft 6 in", "ft", "2.5"),
        ("8'", "mm", "2438.4"),
        ("12,5", "mm", "12.5"),
        ("1 200", "mm", "1200"),
        ("1.200,5", "mm", "1200.5"),
        ("2.440 m", "mm", "2440"),
        ("60 cm", "m", "0.6"),
        ("600 mm", "in", "23.6220473"),
    ],
)
def test_a_size_is_read_into_its_unit(typed, unit, size):
    assert size_in(typed, unit) == Decimal(size)


def test_stock_is_never_taken_for_larger_than_it_is():
    assert size_in("600 mm", "in", round_up=False) == Decimal("23.6220472")


@pytest.mark.parametrize(
    ("typed", "unit", "cause"),
    [
        ("1,234", "mm", "could be 1234 or 1.234; write 1234 or 1,2340"),
        ("1.200 mm", "mm", "write 1200 or 1.2 to"),
        ("1/8", "mm", "needs its unit here, as in 1/8 in"),
        ("23 5/8", "ft", "needs its unit"),
        ("235/8", "in", "write a fraction as in 1 1/2"),
        ("1/0", "in", "is not a size"),
        ("23 5", "in", "is not a size"),
        ("10²", "mm", "is not a size"),
        ("600 x 400", "mm", "is not a size"),
        ("12 kg", "mm", "is not a size"),
        ("1.2.3", "mm", "is not a number"),
    ],
)
def test_what_is_in_doubt_is_refused(typed, unit, cause):
    with pytest.raises(NotationError, match=cause):
        size_in(typed, unit)


@pytest.mark.parametrize(
    ("sizes", "unit", "text"),
    [
        (["23.625", "12"], "in", "23 5/8 × 12 in"),
        (["168.747047244"], "in", "≈168 3/4 in"),
        (["11.9999"], "in", "≈12 in"),
        (["0.093"], "in", "0.093 in"),
        (["0.0039370"], "in", "≈0.004 in"),
        (["8", "4"], "ft", "8 × 4 ft"),
        (["8", "1.96875"], "ft", "8' × 1' 11 5/8\""),
        (["0.3333334"], "ft", '4"'),
        (["600.075"], "mm", "600.075 mm"),
    ],
)
def test_a_size_is_written_as_it_is_read_off_a_tape(sizes, unit, text):
    assert sides_with_unit([Decimal(size) for size in sizes], unit) == text


def test_what_is_written_reads_back_and_is_marked_if_it_was_rounded():
    chance = random.Random(1)
    for _ in range(1000):
        unit, inches_in_unit = chance.choice([("in", 1), ("ft", 12)])
        size = size_in(chance.choice([f"{chance.randint(1, 4000)} mm", f'{chance.randint(1, 9999) / 64}"']), unit)
        text = written(size, unit)
        error = abs(size_in(text, unit, may_be_tiny=True) - size) * inches_in_unit
        assert error <= (Decimal("0.008") if text.startswith("≈") else Decimal("0.00001")), (size, text)


def test_every_size_of_a_problem_takes_fractions_and_units():
    bar = {"id": "bar", "length": "600 mm", "defects": [{"x": "1'", "length": "1/2"}]}
    parts = [{"id": str(n), "length": size, "quantity": 1} for n, size in enumerate(["3 1/4", "60 cm", "1.200", "1_0"])]
    data = {"kind": "bars", "unit": "in", "kerf": "1/8", "trims": {"left": "¾"}, "stock": [bar], "parts": parts}
    problem = Problem.from_dict(data)
    (stock,) = problem.stock
    assert (problem.kerf, problem.trims.left, stock.defects[0].x, stock.defects[0].length) == (0.125, 0.75, 12, 0.5)
    assert stock.length == Decimal("23.6220472")
    assert [part.length for part in problem.parts] == [3.25, Decimal("23.6220473"), Decimal("1.2"), 10]
    with pytest.raises(ProblemError, match="kerf: a fraction needs its unit"):
        Problem.from_dict({**data, "unit": None})
