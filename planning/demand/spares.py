"""Whether a spare part can stand for a part that an order needs."""

from collections.abc import Mapping
from typing import Any

from inventory.models import Material
from planning.models import OrderPart, SparePart
from planning.proposals.problem_parts import may_rotate

# Details that say whom a part is for, and leave no mark on it.
_ADDRESS = ("note", "assembly", "grain_group", "grain_along", "grain_position")
# Details of a banded part, which gets its edges after the saw.
_BANDING = ("edges", "finished_length", "finished_width")


def shaping(details: Mapping[str, Any], *, banded: bool) -> dict[str, Any]:
    """The details that show on the part. One that an order has held may be `banded`; surplus is as it was cut."""
    unseen = _ADDRESS + _BANDING if "edges" in details and not banded else _ADDRESS
    return {name: value for name, value in details.items() if name not in unseen}


def can_serve(spare: SparePart, part: OrderPart, material: Material) -> bool:
    """The cut size must be the same. A part that follows the grain takes only a spare that was cut to follow it."""
    if part.details.get("grain_group"):  # such parts are cut side by side, so that the grain runs on
        return False
    banded = "edges" in spare.details
    if spare.details != shaping(part.details, banded=banded):
        return False
    if not may_rotate(part, material):
        return not spare.rotate and (spare.length, spare.width) == (part.length, part.width)
    turned = not banded and (spare.length, spare.width) == (part.width, part.length)
    return turned or (spare.length, spare.width) == (part.length, part.width)
