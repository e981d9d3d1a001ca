"""A machine's cutting rules. Each is a field of `machine.saved`, a column of the machine and a field of a problem."""

from dataclasses import dataclass
from decimal import Decimal

from eventlog.events import Sparse


class SideTrims(Sparse, frozen=True, kw_only=True):
    """A side that is left out has the machine's `trim`. Left and right are the two ends of the stock's length."""

    left: Decimal | None = None
    right: Decimal | None = None
    bottom: Decimal | None = None
    top: Decimal | None = None


@dataclass(frozen=True, kw_only=True)
class CuttingRules:
    """What a machine can cut, with sizes in its own unit. A proposal is stale once one of them has changed."""

    kerf: Decimal
    trim: Decimal
    cuts: str
    max_stages: int | None
    max_parts_per_pattern: int | None
    trims: SideTrims | None = None
    first_cut: str | None = None
    min_strip: Decimal | None = None
    max_open_stacks: int | None = None
    max_waste: Decimal | None = None
