"""A machine's cutting rules. Each is a field of `machine.saved`, a column of the machine and a field of a problem."""

from dataclasses import dataclass
from decimal import Decimal


@dataclass(frozen=True, kw_only=True)
class CuttingRules:
    """What a machine can cut, with sizes in its own unit. A proposal is stale once one of them has changed."""

    kerf: Decimal
    trim: Decimal
    cuts: str
    max_stages: int | None
    max_parts_per_pattern: int | None
