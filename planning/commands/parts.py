"""What a part takes beside its material, size and quantity, whether it is on an order line or in a product."""

from eventlog.fields import Flag
from eventlog.inputs import Field

SIZES_HELP = "Sizes are in the material's unit, with the length along the grain. Bars have no width."

# Each has the default None, since a stored line holds only what was given.
PART_DETAILS: dict[str, Field] = {
    "rotate": Flag(
        default=None,
        label="May turn",
        undecided="As material",
        help="By default false if the material has grain, else true.",
    ),
}
