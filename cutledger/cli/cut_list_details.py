"""What a cut list says of its parts beyond their sizes, and what follows from that for the problem."""

from collections import defaultdict
from collections.abc import Mapping
from decimal import Decimal
from typing import Any

from cutlists import PartRow, in_unit
from cutlists.details import written_band
from cutlists.headers import heading
from cutlists.outline import Outline
from cutlists.vocabulary import EDGE_ROLES
from optimizer.core import fields
from optimizer.core.mitres import mitre_allowance
from printouts import PartDetails

SQUARE = 90
BANDS_NOT_DEDUCTED = (
    "The list has edge bands, which solve does not take off: every part is cut at its listed size. If those are "
    "finished sizes, give the cut sizes, or set up the bands in the ledger and import the list there."
)


def names_bands(outline: Outline) -> bool:
    """Whether a column that was not read is an edge's, and has a band in it."""
    unread = (column for column in outline.columns if column.role is None)
    edges = (column for column in unread if not EDGE_ROLES.keys().isdisjoint(heading(column.name).ranks))
    return any(written_band(sample) for column in edges for sample in column.samples)


def grain_groups(rows: Mapping[str, PartRow]) -> dict[str, list[str]]:
    """The ids of the parts in each group, in the order of their rows."""
    groups = defaultdict(list)
    for part_id, row in rows.items():
        if row.grain_group:
            groups[row.grain_group].append(part_id)
    return groups


def part_details(rows: Mapping[str, PartRow], unit: str, sheets: bool) -> dict[str, PartDetails]:
    positions = {part: at for parts in grain_groups(rows).values() for at, part in enumerate(parts, 1)}
    details = {}
    for part_id, row in rows.items():
        mitres: dict[str, Any] = {}
        if not sheets and _is_mitred(row):
            mitres = {"angle_left": row.angle_left, "angle_right": row.angle_right}
            mitres["finished_length"] = in_unit(row.length, unit)
        details[part_id] = PartDetails(
            note=row.note,
            assembly=row.assembly,
            grain_group=row.grain_group,
            grain_position=positions.get(part_id),
            **mitres,
        )
    return details


def length_on_the_bar(row: PartRow, kerf: Decimal, unit: str) -> Decimal:
    """An angled cut takes more of the bar than a square one."""
    length = in_unit(row.length, unit)
    return length + mitre_allowance(kerf, (row.angle_left, row.angle_right), unit) if _is_mitred(row) else length


def thickness_in(unit: str, label: str | None) -> Decimal | None:
    """The size in a label such as "18 mm". A gauge, or a number without a unit, gives none."""
    if label is None or not label[-1].isalpha():
        return None
    try:
        return fields.size(fields.in_unit(label, unit))
    except ValueError:
        return None


def _is_mitred(row: PartRow) -> bool:
    return any(angle not in (None, SQUARE) for angle in (row.angle_left, row.angle_right))
