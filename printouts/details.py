"""What an order says of a part beyond its name and its size."""

from collections.abc import Mapping
from decimal import Decimal
from typing import Any

import msgspec


class Edges(msgspec.Struct, frozen=True, kw_only=True, omit_defaults=True):
    """The code of the band on each edge. L1 and L2 run along the part's length, and W1 and W2 along its width."""

    L1: str | None = None
    L2: str | None = None
    W1: str | None = None
    W2: str | None = None


class PartDetails(msgspec.Struct, frozen=True, kw_only=True, omit_defaults=True):
    """Travels whole, from an order line to its labels. Each field is optional, and stored only if given.

    The finished size is that of a banded panel, or of a mitred bar between its long points. An angle is in degrees,
    and left out where the end is square. `grain_position` counts the parts of a `grain_group` from 1.
    """

    note: str | None = None
    assembly: str | None = None
    edges: Edges | None = None
    finished_length: Decimal | None = None
    finished_width: Decimal | None = None
    angle_left: Decimal | None = None
    angle_right: Decimal | None = None
    grain_group: str | None = None
    grain_along: str | None = None
    grain_position: int | None = None


NO_DETAILS = PartDetails()


def details_in(values: Mapping[str, Any]) -> PartDetails:
    """The details among the fields of a line or a part, whose other fields are passed over."""
    given = {name: values[name] for name in PartDetails.__struct_fields__ if values.get(name) is not None}
    details = msgspec.convert(given, PartDetails)
    # A default is known by its identity, and only then left out of what is stored.
    return NO_DETAILS if details == NO_DETAILS else details
