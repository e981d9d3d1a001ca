"""What a label's barcode says. Codes are stuck on parts for years, so every form that was ever printed stays readable.

12-3-AB       plan 12, pattern 3, mark AB: all that release 1.0.0 printed
12-3-AB-5     the same, for the plan's fifth order part; 0 is surplus
12-3-R1       the first remnant of that pattern, before a run gives it its number
12-3S2-AB-5   from the pattern's second setup, where it has several
12V2-3-AB-5   from a draft of the plan's second alternative, where it has several
"""

import re
from typing import NamedTuple

SURPLUS = 0
LONGEST_REFERENCE = 12
_CODE = re.compile(
    r"(?P<plan>[0-9]{1,12})(V(?P<alternative>[1-9][0-9]{0,3}))?-(?P<pattern>[1-9][0-9]{0,8})(S(?P<setup>[1-9][0-9]{0,8}))?"
    r"-(R(?P<remnant>[1-9][0-9]{0,8})|(?P<mark>[A-Z]{1,6})(-(?P<destination>[0-9]{1,9}))?)",
    re.ASCII | re.IGNORECASE,
)


class LabelCode(NamedTuple):
    """Every number counts from 1, as it is printed. A code has a `mark` or a `remnant`."""

    plan: int
    alternative: int | None
    pattern: int
    setup: int | None
    remnant: int | None
    mark: str | None
    destination: int | None


def read_code(text: str) -> LabelCode | None:
    """In either case, since a scanner types through the keyboard's Caps Lock."""
    found = _CODE.fullmatch(text)
    if found is None:
        return None

    def number(name: str) -> int | None:
        return None if found[name] is None else int(found[name])

    return LabelCode(
        plan=int(found["plan"]),
        alternative=number("alternative"),
        pattern=int(found["pattern"]),
        setup=number("setup"),
        remnant=number("remnant"),
        mark=found["mark"] and found["mark"].upper(),
        destination=number("destination"),
    )


def plan_reference(plan: int, alternative: int | None = None) -> str:
    """`alternative` counts from 0."""
    return str(plan) if alternative is None else f"{plan}V{alternative + 1}"


def code_prefix(reference: str, pattern: int, setup: int | None = None) -> str:
    """`pattern` is its index. `setup` counts among the pattern's setups, from 1."""
    plan = re.sub("[^A-Za-z0-9]", "", reference)[-LONGEST_REFERENCE:]
    return f"{plan}-{pattern + 1}".lstrip("-") + ("" if setup is None else f"S{setup}")


def part_code(prefix: str, mark: str, destination: int | None) -> str:
    return f"{prefix}-{mark}" if destination is None else f"{prefix}-{mark}-{destination}"


def remnant_code(prefix: str, number: int) -> str:
    return f"{prefix}-R{number}"
