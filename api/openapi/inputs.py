"""The schemas of request bodies. The commands do the checking; a test sends each example to hold the two together."""

from api.openapi.shapes import (
    DAY,
    DECIMAL_TEXT,
    FLAG,
    INTEGER,
    KEY,
    OBJECT,
    STRING,
    TEXT,
    Schema,
    about,
    array,
    enum,
    given,
    mapping,
    nullable,
    ref,
)
from eventlog.fields import MAX_COUNT, MAX_METADATA_BYTES
from inventory.models import KINDS, UNITS
from optimizer.core import ALGORITHMS
from optimizer.jobs import MAX_TIME_LIMIT
from planning.commands.machines import CUTS
from planning.schedule.shifts import DAYS

AMOUNT: Schema = {"type": ["number", "string"], "minimum": 0, "pattern": DECIMAL_TEXT}
SIZE = about(AMOUNT, "In the material's unit")
COUNT: Schema = {"type": "integer", "minimum": 1, "maximum": MAX_COUNT}
TALLY: Schema = {**COUNT, "minimum": 0}
POSITION: Schema = {"type": "integer", "minimum": 0}
CLOCK: Schema = {"type": "string", "pattern": "^([01][0-9]|2[0-4]):[0-5][0-9]$"}
METADATA = {"metadata": about(OBJECT, f"Stored and given back; at most {MAX_METADATA_BYTES} bytes")}
PIECE = {"material": KEY, "length": SIZE}
WIDTH = {"width": about(AMOUNT, "Required for sheets, and left out for bars")}
ROTATE = {"rotate": about(FLAG, "By default false if the material has grain, else true")}
REASON = {"reason": TEXT}
SOLVER = {
    "time_limit": about({**AMOUNT, "maximum": MAX_TIME_LIMIT}, "Seconds"),
    "algorithm": enum(ALGORITHMS),
}
CUTTING = {
    "kerf": AMOUNT,
    "trim": AMOUNT,
    "cuts": enum(CUTS),
    "max_stages": COUNT,
    "max_parts_per_pattern": COUNT,
    "setup_cost": AMOUNT,
}

MATERIAL = {"kind": "bars", "unit": "mm", "min_remnant_length": 500}
STOCK_ITEM = {"material": "steel", "length": 6000, "cost": "58.40"}
ORDER = {
    "due": "2030-01-31",
    "lines": [
        {"id": "10", "product": "frame", "quantity": 3},
        {"id": "20", "name": "brace", "material": "steel", "length": 811.2, "quantity": 4},
    ],
}

RECORDS = {
    "MaterialInput": given(
        {"kind": enum(KINDS), "unit": enum(UNITS)},
        {"grain": FLAG, "min_remnant_length": SIZE, "min_remnant_width": SIZE, **METADATA},
        MATERIAL,
    ),
    "StockItemInput": given(
        {**PIECE, "cost": about(AMOUNT, "Of one piece")}, {**WIDTH, "remnant": FLAG, **METADATA}, STOCK_ITEM
    ),
    "Receipt": given(
        {"quantity": COUNT},
        {"reference": about(TEXT, "A delivery note or heat number")},
        {"quantity": 40, "reference": "DN-7731"},
    ),
    "Count": given(
        {"counted": about(TALLY, "Pieces on the shelf, committed ones too")},
        REASON,
        {"counted": 38, "reason": "year end"},
    ),
    "Scrap": given({"quantity": COUNT}, REASON, {"quantity": 1, "reason": "bent"}),
    "RemnantInput": given(PIECE, {**WIDTH, "quantity": COUNT, "cost": AMOUNT}, {"material": "steel", "length": 1450}),
    "MachineInput": given(
        {"materials": array(KEY), "unit": enum(UNITS)},
        {
            **CUTTING,
            "setup_minutes": AMOUNT,
            "cycle_minutes": about(AMOUNT, "For one piece of stock"),
            "shifts": about(
                array(given({"days": array(enum(DAYS), 1), "start": CLOCK, "end": CLOCK})), "None: always open"
            ),
            "closed": array(DAY),
            **METADATA,
        },
        {
            "materials": ["steel"],
            "unit": "mm",
            "kerf": 3.2,
            "setup_cost": 15,
            "setup_minutes": 10,
            "cycle_minutes": 2,
            "shifts": [{"days": ["mon", "tue", "wed", "thu", "fri"], "start": "06:00", "end": "14:00"}],
        },
    ),
    "ProductInput": given(
        {"parts": array(given(PIECE, {"name": KEY, **WIDTH, "quantity": COUNT, **ROTATE}), 1)},
        METADATA,
        {"parts": [{"name": "post", "material": "steel", "length": 1800, "quantity": 2}]},
    ),
    "OrderInput": given(
        {"due": DAY, "lines": array({"oneOf": [ref("ProductLine"), ref("PartLine")]}, 1)}, METADATA, ORDER
    ),
    "ProductLine": given({"id": KEY, "quantity": COUNT, "product": KEY}, METADATA),
    "PartLine": given(
        {"id": KEY, "quantity": COUNT, **PIECE},
        {"name": KEY, **WIDTH, **ROTATE, "max_quantity": about(COUNT, "The customer's tolerance"), **METADATA},
    ),
    "Bulk": given(
        {},
        {
            "materials": mapping(ref("MaterialInput")),
            "stock": mapping(ref("StockItemInput")),
            "machines": mapping(ref("MachineInput")),
            "products": mapping(ref("ProductInput")),
            "orders": mapping(ref("OrderInput")),
            "receipts": array(given({"sku": KEY, "quantity": COUNT}, {"reference": TEXT})),
        },
        {
            "materials": {"steel": MATERIAL},
            "stock": {"steel-6000": STOCK_ITEM},
            "receipts": [{"sku": "steel-6000", "quantity": 40}],
        },
    ),
}

PLANNING = {
    "Reason": given({}, REASON, {"reason": "the customer called"}),
    "PlanRequest": given(
        {},
        {
            "orders": array(KEY),
            "materials": array(KEY),
            "due_before": about(DAY, "Orders due on this day are left out"),
            "machine": KEY,
            **SOLVER,
            "max_patterns": COUNT,
        },
        {"materials": ["steel"], "time_limit": 5},
    ),
    "Approval": given(
        {}, {"alternative": about(TALLY, "Its number; by default the recommended one"), **REASON}, {"alternative": 0}
    ),
    "RunReport": given(
        {},
        {
            "count": about(COUNT, "Pieces of stock cut; by default all that are left"),
            "spoiled": array(given({"part": about(STRING, "Its id in the plan's problem"), "quantity": COUNT})),
            "extra_stock": TALLY,
        },
        {"count": 1, "extra_stock": 1},
    ),
    "PolicyInput": given(
        {},
        {
            "remnant_price_share": {**AMOUNT, "maximum": 1},
            "time_limit": SOLVER["time_limit"],
            "replan_at": about(STRING, "A local time such as 02:00, or off"),
            "horizon_days": nullable(TALLY),
            "frozen_hours": AMOUNT,
            "decision_hours": AMOUNT,
            "min_saving": AMOUNT,
            "auto_approve": FLAG,
            "auto_approve_max_cost": nullable(AMOUNT),
        },
        {"replan_at": "03:30", "horizon_days": 21},
    ),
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
    "JobInput": given(
        {"problem": ref("Problem")},
        {**SOLVER, "front": about(FLAG, "Also gives the plans that trade stock cost against patterns")},
        {
            "problem": {
                "kind": "bars",
                "kerf": 3.2,
                "stock": [{"id": "bar", "length": 2440}],
                "parts": [{"id": "rail", "length": 811.2, "quantity": 6}],
            },
            "time_limit": 2,
        },
    ),
}

WEBHOOKS = {
    "WebhookInput": given(
        {"url": about(STRING, "Its host must be in CUTLEDGER_WEBHOOK_HOSTS")},
        {
            "types": about(array(KEY), "Event types, or families such as stock.*; all by default"),
            "after": about(POSITION, "Where a new webhook starts; by default the end of the log"),
            **METADATA,
        },
        {"url": "http://127.0.0.1:9000/cutledger", "types": ["plan.proposed", "stock.*"]},
    ),
    "WebhookRetry": given({}, {"after": about(POSITION, "Carries on from this position instead")}, {"after": 0}),
}

SCHEMAS = RECORDS | PLANNING | WEBHOOKS
