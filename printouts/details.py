"""What an order says of a part beyond its name and its size."""

from collections.abc import Mapping
from typing import Any

import msgspec


class PartDetails(msgspec.Struct, frozen=True, kw_only=True, omit_defaults=True):
    """Travels whole, from an order line to its labels. Each field is optional, and stored only if given."""

    note: str | None = None
    assembly: str | None = None


NO_DETAILS = PartDetails()


def details_in(values: Mapping[str, Any]) -> PartDetails:
    """The details among the fields of a line or a part, whose other fields are passed over."""
    given = {name: values[name] for name in PartDetails.__struct_fields__ if values.get(name) is not None}
    details = msgspec.convert(given, PartDetails)
    # A default is known by its identity, and only then left out of what is stored.
    return NO_DETAILS if details == NO_DETAILS else details
