"""What the user says about a file."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date

from optimizer.core.units import UNITS

from .errors import CutListError, Fault
from .vocabulary import ROLES

CHOICES = {
    "unit": UNITS,
    "decimal": ("point", "comma"),
    "date_order": ("dmy", "mdy", "ymd"),
    "along_length": ("vertical", "horizontal"),
}


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """`unit`, `material`, `order` and `due` stand in where the file is silent. The rest settle what is ambiguous.

    Each of `column` is ROLE=HEADER, ROLE=LETTER or ignore=HEADER. Without `unit`, a bare size is in its material's
    unit if `material_units` has one, and otherwise in mm.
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

    def __post_init__(self) -> None:
        faults = [
            Fault(f"{value!r} is not known", option=name, choices=choices)
            for name, choices in CHOICES.items()
            if (value := getattr(self, name)) and value not in choices
        ]
        faults += [
            Fault(f"{text!r} is not ROLE=HEADER with one of the roles {', '.join(ROLES)}", option="column")
            for text, (role, header) in zip(self.column, chosen_columns(self), strict=True)
            if role not in ROLES or not header
        ]
        if faults:
            raise CutListError(*faults)


def chosen_columns(options: ReadOptions) -> list[tuple[str, str]]:
    """The role and the header of each `column` option."""
    pairs = (text.partition("=") for text in options.column)
    return [(role.strip().lower(), header.strip()) for role, _, header in pairs]
