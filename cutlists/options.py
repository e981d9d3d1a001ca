"""What the user says about a file."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date

from optimizer.core.units import UNITS

from .errors import CutListError, Fault
from .vocabulary import ALLOWANCE_ROLES, ROLES

CHOICES = {
    "unit": UNITS,
    "decimal": ("point", "comma"),
    "date_order": ("dmy", "mdy", "ymd"),
    "along_length": ("vertical", "horizontal"),
    "sizes": ("finished", "cut"),
    "square": ("90", "0"),
}
# What a value may be said to mean, by its column's role. A material or a band may mean any name.
MEANINGS = {
    "grain": ("length", "width", "free", "material"),
    "rotate": ("yes", "no", "material"),
    "enabled": ("yes", "no"),
    # Not a role: "empty:material" is an empty cell under a material.
    "empty": ("above", "default"),
}
NAMING_ROLES = ("material", "band")
ROLES_WITH_UNITS = ("length", "width", "thickness", "size", *ALLOWANCE_ROLES)
NO_BAND = "none"

_NEXT_ROLE = re.compile(rf",\s*(?=(?:{'|'.join(ROLES)})=)")


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """`unit`, `material`, `order` and `due` stand in where the file is silent. The rest settle what is ambiguous.

    Each of `column` is ROLE=HEADER, ROLE=LETTER or ignore=HEADER, or several of those with commas between them. Each
    of `meaning` is ROLE:VALUE=MEANING, or ROLE=UNIT for a column of sizes. Without `unit`, a bare size is in its
    material's unit if `material_units` has one, and otherwise in mm. Without `edges`, the columns of edge bands are
    ignored. With `any_scale`, sizes that are unlikely in mm raise no question.
    """

    unit: str | None = None
    material: str | None = None
    order: str | None = None
    due: date | None = None
    decimal: str | None = None
    date_order: str | None = None
    along_length: str | None = None
    encoding: str | None = None
    sheet: str | None = None
    column: tuple[str, ...] = ()
    skip_bad_rows: bool = False
    material_units: Mapping[str, str] = field(default_factory=dict)
    meaning: tuple[str, ...] = ()
    table: str | None = None
    skip_hidden_rows: bool = False
    sizes: str | None = None
    square: str | None = None
    edges: bool = True
    any_scale: bool = False

    def __post_init__(self) -> None:
        faults = [
            Fault(f"{value!r} is not known", option=name, choices=choices)
            for name, choices in CHOICES.items()
            if (value := getattr(self, name)) and value not in choices
        ]
        for text in column_choices(self.column):
            role, header = _role_and_header(text)
            if role not in ROLES or not header:
                message = f"{text!r} is not ROLE=HEADER with one of the roles {', '.join(ROLES)}"
                faults.append(Fault(message, option="column"))
        for text in self.meaning:
            if flaw := _flaw_in_meaning(*split_meaning(text)):
                faults.append(Fault(f"{text!r} {flaw}", option="meaning"))
        if self.table and not re.fullmatch("all|[1-9][0-9]{0,5}", self.table):
            faults.append(Fault(f"{self.table!r} is neither a table's number nor “all”", option="table"))
        if faults:
            raise CutListError(*faults)


def column_choices(texts: tuple[str, ...]) -> list[str]:
    """One ROLE=HEADER each, though a text may hold several."""
    return [choice for text in texts for choice in _NEXT_ROLE.split(text)]


def chosen_columns(options: ReadOptions) -> list[tuple[str, str]]:
    """The role and the header of each `column` option."""
    return [_role_and_header(text) for text in column_choices(options.column)]


def _role_and_header(text: str) -> tuple[str, str]:
    role, _, header = text.partition("=")
    return role.strip().lower(), header.strip()


def split_meaning(text: str) -> tuple[str, str | None, str]:
    """The role, the value and the meaning of a `meaning` option. A column's unit has no value."""
    subject, _, meaning = text.rpartition("=")
    role, colon, value = subject.partition(":")
    return role.strip().lower(), value.strip() if colon else None, meaning.strip()


def chosen_meanings(options: ReadOptions) -> dict[tuple[str, str | None], str]:
    """Each meaning by its role and value."""
    return {(role, value): meaning for role, value, meaning in map(split_meaning, options.meaning)}


def _flaw_in_meaning(role: str, value: str | None, meaning: str) -> str | None:
    if role in ROLES_WITH_UNITS and value is None:
        return None if meaning in UNITS else f"names none of the units {', '.join(UNITS)}"
    if role == "empty" and value != "material":
        return "is not empty:material=MEANING"
    if role in MEANINGS and value is not None:
        return None if meaning in MEANINGS[role] else f"names none of the meanings {', '.join(MEANINGS[role])}"
    if role in NAMING_ROLES and value and meaning:
        return None
    return f"is neither ROLE:VALUE=MEANING for {', '.join([*MEANINGS, *NAMING_ROLES])}, nor ROLE=UNIT for a size"
