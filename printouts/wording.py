"""Sizes, money and times in words, the same on screen and on paper."""

import re
from collections.abc import Iterable
from decimal import Decimal
from functools import lru_cache

from optimizer.core import Problem, Solution, notation
from optimizer.core.exact import WIDE, decimal_places, plain
from optimizer.core.notation.reading import INCHES_IN_A_FOOT

IMPERIAL = ("in", "ft")
STATUS = {
    "optimal": "optimal: proven best",
    "feasible": "feasible: valid, not proven best",
    "partial": "partial: some parts are not cut",
    "infeasible": "infeasible: no plan keeps the limits",
    "unknown": "unknown: the search ended before it found a plan",
}
SMALLEST_SQUARE_METRES = Decimal("0.1")
# Control characters, direction overrides and what XML forbids: each would act on the output instead of showing in it.
_UNPRINTABLE = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]+")
_SIZE_AS_NAME = re.compile(r"[0-9]{1,8}(\.[0-9]+)?( × [0-9]{1,8}(\.[0-9]+)?)?")
# A plan writes the same few sizes tens of thousands of times.
SIZES_REMEMBERED = 20_000


def one_line(text: str) -> str:
    """A user's text without anything that would move the cursor or break the file it is put in."""
    return _UNPRINTABLE.sub(" ", text).strip()


@lru_cache(maxsize=SIZES_REMEMBERED)
def measure(size: Decimal, unit: str) -> str:
    """A size as it is read off a tape: inches in fractions, everything else in decimals."""
    return notation.written(size, unit)


@lru_cache(maxsize=SIZES_REMEMBERED)
def dimensions(length: Decimal, width: Decimal | None, unit: str) -> str:
    return notation.sides([length] if width is None else [length, width], unit)


@lru_cache(maxsize=SIZES_REMEMBERED)
def dimensions_with_unit(length: Decimal, width: Decimal | None, unit: str) -> str:
    """Use this rather than adding the unit: 2' 6" has its own."""
    return notation.sides_with_unit([length] if width is None else [length, width], unit)


def unit_to_show(problem_unit: str, shop_unit: str) -> str:
    """Mixed units are planned in mm, but a shop that measures in inches or feet still reads inches."""
    return "in" if problem_unit == "mm" and shop_unit in IMPERIAL else problem_unit


def part_name(name: str, length: Decimal, width: Decimal | None, unit: str) -> str:
    """A part without a name is stored under its size in decimals, which an inch shop should not have to read.

    Where the lines of several names share one part, commas stand between their names.
    """
    if unit not in IMPERIAL:
        return name
    sides = sorted([length] if width is None else [length, width])
    return ", ".join(_size_as_name(one, sides, unit) for one in name.split(", "))


def is_named_by_size(name: str) -> bool:
    return _SIZE_AS_NAME.fullmatch(name) is not None


def _size_as_name(name: str, sides: list[Decimal], unit: str) -> str:
    if not is_named_by_size(name):
        return name
    named = [Decimal(side) for side in name.split(" × ")]
    # The sizes of a material in feet may be shown in inches.
    in_inches = [side * INCHES_IN_A_FOOT for side in named]
    if unit == "in" and sorted(in_inches) == sides:
        return notation.sides(in_inches, unit)
    # A banded panel is named by its finished size. A lone number that is not the length is somebody's mark.
    return notation.sides(named, unit) if len(named) > 1 or named == sides else name


def unit_name(unit: str) -> str:
    """For use in a sentence, as in "Sizes in inches"."""
    return notation.UNIT_NAMES[unit]


def amount(number: Decimal) -> str:
    """Money, or a total length or area, to the cent."""
    if decimal_places(number) == 0:
        return f"{int(number):,}"
    return f"{number:,.2f}" if abs(number) >= 1 else plain(Decimal(f"{number:.4g}"))


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def stock_noun(problem: Problem) -> str:
    return "sheet" if problem.kind == "sheets" else "bar"


def extent(problem: Problem, size: Decimal, unit: str) -> str:
    """A total length or area in `unit`, in metres where millimetres would give a number too long to take in."""
    sheets = problem.kind == "sheets"
    squared = "²" if sheets else ""
    per_metre = {"mm": 1000, "cm": 100}.get(unit)
    if per_metre:
        metres = WIDE.divide(size, per_metre**2 if sheets else per_metre)
        if metres >= (SMALLEST_SQUARE_METRES if sheets else 1):
            return f"{amount(metres)} m{squared}"
    return f"{amount(size)} {unit}{squared}"


def distance_from_bound(problem: Problem, solution: Solution) -> str | None:
    maximising = problem.objective == "max_value"
    reached, bound = solution.value if maximising else solution.cost, solution.bound
    if reached is None or bound is None or not solution.complete:
        return None
    if reached == bound:
        return "no plan is worth more" if maximising else "no plan costs less"
    if maximising:
        return f"no plan is worth more than {amount(bound)}, which is {amount(bound - reached)} above this one"
    share = (reached - bound) / reached
    return f"no plan costs less than {amount(bound)}, so at most {max(share, Decimal('0.0001')):.2%} could be saved"


def duration(minutes: Decimal) -> str:
    """To the minute, and at least one."""
    hours, rest = divmod(max(1, round(minutes)), 60)
    return f"{hours:,} h {rest} min" if hours else f"{rest} min"


def ranges(numbers: Iterable[int]) -> str:
    """Rising numbers, such as 1–3, 7."""
    runs: list[tuple[int, int]] = []
    for number in numbers:
        first = runs.pop()[0] if runs and runs[-1][1] == number - 1 else number
        runs.append((first, number))
    return ", ".join(str(first) if first == last else f"{first}–{last}" for first, last in runs)
