"""What is known of a remnant beyond its size: its defects, and which of its edges are sawn."""

from collections.abc import Sequence
from decimal import Decimal

from eventlog.fields import Choice
from eventlog.inputs import Fields, Objects, Shape, Values
from inventory.events import MarkedDefect
from inventory.fields import Length

# As many as the solver takes on one piece of stock.
MAX_DEFECTS = 100
SIDES = ("left", "right", "bottom", "top")

DEFECT = Shape(
    {
        "x": Length(round_up=False, label="From the left"),
        "y": Length(default=None, round_up=False, label="From the bottom", help="For sheets only."),
        "length": Length(positive=True),
        "width": Length(default=None, positive=True, help="For sheets only."),
    },
    into=MarkedDefect,
    name="DefectInput",
)
DEFECTS = Objects(
    DEFECT,
    default=None,
    most=MAX_DEFECTS,
    noun="defect",
    in_form=False,
    help="Rectangles that no part may cover, measured from the piece's own corner.",
)
SAWN_EDGES = Values(
    Choice({side: side.capitalize() for side in SIDES}),
    default=None,
    help="These get no new trim. Left and right are the two ends of its length.",
)


def check_defects(fields: Fields, defects: Sequence[MarkedDefect], length: Decimal, width: Decimal | None) -> None:
    """Each must lie on the piece. Where a size is already at fault, there is nothing to judge."""
    if fields.faults:
        return
    for index, defect in enumerate(defects):
        if defect.x + defect.length > length:
            message = f"ends at {defect.x + defect.length:f}, beyond the piece's length of {length:f}"
            fields.fault("defects", message, index, "length")
        for name, value in (("y", defect.y), ("width", defect.width)):
            if width is None and value is not None:
                fields.fault("defects", "must be left out: a bar has no width", index, name)
            elif width is not None and value is None:
                fields.fault("defects", "is required on a sheet", index, name)
        if width is not None and defect.y is not None and defect.width and defect.y + defect.width > width:
            message = f"ends at {defect.y + defect.width:f}, beyond the piece's width of {width:f}"
            fields.fault("defects", message, index, "width")


def checked_edges(fields: Fields, edges: Sequence[str], is_bar: bool) -> list[str]:
    """In a fixed order, so that equal remnants compare equal."""
    if is_bar and not set(edges) <= {"left", "right"}:
        fields.fault("sawn_edges", "may name only left and right, the ends of a bar")
    return [side for side in SIDES if side in edges]
