"""A machine's cutting rules. Each is a field of `machine.saved`, a column of the machine and a field of a problem."""

from dataclasses import dataclass, field
from decimal import Decimal

# What planning must know of a rule to state it in a problem. A rule that is not limited holds for every material.
SIZE = {"size": True}
FOR_BARS = {"only": "bars"}
FOR_SHEETS = {"only": "sheets"}
FOR_SAWN_SHEETS = {"only": "sawn sheets"}


@dataclass(frozen=True, kw_only=True)
class CuttingRules:
    """What a machine can cut, with sizes in its own unit. A proposal is stale once one of them has changed."""

    kerf: Decimal = field(metadata=SIZE)
    trim: Decimal = field(metadata=SIZE)
    cuts: str = field(metadata=FOR_SHEETS)
    max_stages: int | None = field(metadata=FOR_SAWN_SHEETS)
    max_parts_per_pattern: int | None
