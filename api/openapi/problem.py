"""The schema of the solver's problem, which the solver reads itself."""

from api.openapi.shapes import DECIMAL_TEXT, FLAG, INTEGER, STRING, Schema, about, array, enum, given
from eventlog.limits import MAX_COUNT
from inventory.models import KINDS, UNITS

AMOUNT: Schema = {"type": ["number", "string"], "minimum": 0, "pattern": DECIMAL_TEXT}
COUNT: Schema = {"type": "integer", "minimum": 1, "maximum": MAX_COUNT}
POSITION: Schema = {"type": "integer", "minimum": 0}
WIDTH = {"width": about(AMOUNT, "Required for sheets, and left out for bars")}
CUTTING = {
    "kerf": AMOUNT,
    "trim": AMOUNT,
    "cuts": enum(["guillotine", "free"]),
    "max_stages": COUNT,
    "max_parts_per_pattern": COUNT,
    "setup_cost": AMOUNT,
}

SCHEMAS = {
    "Problem": given(
        {
            "kind": enum(KINDS),
            "stock": array(
                given({"id": STRING, "length": AMOUNT}, {**WIDTH, "cost": AMOUNT, "quantity": POSITION, "trim": AMOUNT})
            ),
            "parts": array(
                given(
                    {"id": STRING, "length": AMOUNT, "quantity": POSITION},
                    {
                        "name": STRING,
                        **WIDTH,
                        "max_quantity": POSITION,
                        "rotate": FLAG,
                        "value": AMOUNT,
                        "priority": INTEGER,
                    },
                )
            ),
        },
        {
            "unit": enum(UNITS),
            "objective": enum(["min_cost", "max_value"]),
            **CUTTING,
            "max_patterns": COUNT,
            "allow_surplus": FLAG,
        },
    ),
}
