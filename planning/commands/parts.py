"""What a part takes beside its material, size and quantity, whether it is on an order line or in a product."""

from eventlog.fields import Flag, FreeText
from eventlog.inputs import Field

SIZES_HELP = "Sizes are in the material's unit, with the length along the grain. Bars have no width."
_ON_LABELS = "Note and assembly"

# Each has the default None, since a stored line holds only what was given.
PART_DETAILS: dict[str, Field] = {
    "rotate": Flag(
        default=None,
        label="May turn",
        undecided="As material",
        help="By default false if the material has grain, else true.",
    ),
    "note": FreeText(default=None, section=_ON_LABELS, help="Printed on its labels."),
    "assembly": FreeText(default=None, section=_ON_LABELS, help="The cabinet or frame that it belongs to."),
}
