"""The schemas of replies. The tests check every reply that they get against these."""

from django.db.models import Model

from api.bodies import COLUMNS, PLAN_DOCUMENTS
from api.openapi import derived
from api.openapi.shapes import (
    DAY,
    FLAG,
    INTEGER,
    MOMENT,
    NUMBER,
    OBJECT,
    STRING,
    Schema,
    about,
    array,
    enum,
    mapping,
    nullable,
    record,
    ref,
)
from eventlog.events import EVENT_TYPES
from eventlog.models import Event
from inventory.models import Delivery, Material, StockItem, StockMovement
from inventory.queries import ShelvedLot, StockValue
from optimizer.models import Job
from planning.commands import orders
from planning.commands.policy import SETTINGS
from planning.floor.balance import MaterialBalance
from planning.floor.scans import Scan
from planning.imports.bulk import SECTIONS
from planning.models import Band, Machine, Moves, Order, Plan, Policy, Product, Replan, Run, Setup, SparePart
from planning.queries.cutting import PlanCutting
from planning.queries.trace import TraceRow
from planning.supply.buying import ToBuy
from planning.supply.trouble import DeliveryTrouble
from planning.supply.waiting import AwaitedStock
from webhooks.models import Webhook

OUTCOME = enum(["created", "changed", "unchanged"])
TALLIES = mapping(INTEGER)
IDS = array(INTEGER)
LINE = {"id": STRING, "quantity": INTEGER}
LINE_OPTIONS = {name: derived.given_back(field) for name, field in orders.LINE.fields.items() if name not in LINE}
BOTH_SIZES = dict.fromkeys(("cut_length", "cut_width", "finished_length", "finished_width"), NUMBER)
SOLUTION = {
    "status": enum(["optimal", "feasible", "partial", "infeasible", "unknown"]),
    "algorithm": STRING,
    "seconds": NUMBER,
    "patterns": array(ref("Pattern")),
    "shortages": array(record({"part": STRING, "quantity": INTEGER, "reason": STRING})),
}
SOLUTION_OPTIONS = {
    "cost": NUMBER,
    "value": NUMBER,
    "bound": NUMBER,
    "reason": STRING,
    "cut_count": INTEGER,
    "cut_length": NUMBER,
}


def _row(name: str, model: type[Model], **others: Schema) -> dict[str, Schema]:
    """`others` are the fields that are no column, or whose column does not tell enough."""
    columns = {column: others.get(column) or derived.column(model, column) for column in COLUMNS[name]}
    return {name: record(columns | others)}


def _import(result: Schema) -> Schema:
    return record(
        {
            "dry_run": FLAG,
            "rows": about(INTEGER, "Rows that were read"),
            "results": array(record({"outcome": OUTCOME, **result})),
            "skipped": array(record({"row": INTEGER, "reason": STRING})),
            "ignored_columns": array(STRING),
            "conventions": about(array(STRING), "What was assumed, in sentences"),
            "columns": about(mapping(STRING), "The header that was used for each role"),
        }
    )


RECORDS = {
    **_row("Material", Material),
    **_row("StockItem", StockItem, defects=array(ref("MarkedDefect")), sawn_edges=array(STRING)),
    **_row("Movement", StockMovement, lots=about(TALLIES, "By lot, the pieces that came or went"), recorded_at=MOMENT),
    **_row("Delivery", Delivery, sku=STRING, outstanding=about(INTEGER, "Pieces that are still to come")),
    **_row(
        "Machine",
        Machine,
        materials=array(STRING),
        shifts=array(ref("Shift")),
        closed=array(DAY),
        downtime=array(record({"start": MOMENT, "end": MOMENT, "reason": STRING})),
    ),
    **_row("Band", Band),
    **_row("Product", Product, parts=array(ref("ProductPart")), products=array(ref("SubAssembly"))),
    **_row("Order", Order, lines=array(ref("OrderLine")), lacks_stock=about(FLAG, "One of its setups lacks stock")),
    **_row("SparePart", SparePart),
    "OrderLine": about(
        record(
            {
                **LINE,
                "status": enum(Order.Status.values),
                **dict.fromkeys(("required", "open", "planned", "cut"), INTEGER),
            },
            LINE_OPTIONS,
        ),
        "The line as it was sent, and its progress in parts",
    ),
    "Outcomes": record(dict.fromkeys(SECTIONS, mapping(OUTCOME))),
    "OrderImport": _import({"order": STRING, "due": DAY, "lines": array(record(LINE, LINE_OPTIONS | BOTH_SIZES))}),
    "StockImport": _import(
        {
            "sku": STRING,
            "material": STRING,
            "length": NUMBER,
            "width": nullable(NUMBER),
            "cost": NUMBER,
            "shelf_before": INTEGER,
            "shelf_after": INTEGER,
        }
    ),
}

WOULD_BE_LATE = about(
    array(ref("LateOrder")),
    "The orders that would be late if this and its waiting siblings were approved now. Empty unless it is proposed",
)
PLANNING = {
    **_row(
        "Plan",
        Plan,
        borrows=about(array(record({"setup": INTEGER, "count": INTEGER})), "Pieces of setups whose stock it takes"),
        problem=ref("Problem"),
        solution=nullable(ref("Solution")),
        alternatives=about(array(ref("Alternative")), "Fewest patterns first; `solution` is among them"),
        allocations=array(ref("Assignment")),
        shortages=array(ref("LineShortage")),
        to_buy=array(ref("Purchase")),
        replaces=about(IDS, "The setups that its approval cancels"),
        late=WOULD_BE_LATE,
        stale=about(nullable(STRING), "Why the proposal no longer fits"),
        error=nullable(STRING),
        progress=nullable(ref("Progress")),
    ),
    "Solution": record(SOLUTION, {**SOLUTION_OPTIONS, "front": array(ref("Solution"))}),
    "Alternative": record(
        {
            **SOLUTION,
            "number": INTEGER,
            "stock_used": TALLIES,
            "stock_cost": NUMBER,
            "setup_cost": NUMBER,
            "cut_cost": NUMBER,
            "credit": about(NUMBER, "For the remnants that it leaves; taken off its cost"),
            "total_cost": about(NUMBER, "The plan's `cost` with this alternative: it counts every setup"),
            "setups": about(array(ref("ProposedSetup")), "In the order in which they start"),
            "late": WOULD_BE_LATE,
            "unused": about(
                NUMBER, "Stock less parts, remnants included, as a length or an area in the problem's unit"
            ),
        },
        SOLUTION_OPTIONS,
    ),
    "ProposedSetup": record(
        {
            "pattern": INTEGER,
            "count": INTEGER,
            "machine": STRING,
            "turn": about(INTEGER, "Orders the setups of one `batch` on a machine"),
        }
    ),
    "Pattern": record(
        {
            "stock": STRING,
            "count": INTEGER,
            "placements": array(record({"part": STRING, "x": NUMBER}, {"y": NUMBER, "rotated": FLAG})),
            "cuts": array(
                record(
                    {"stage": INTEGER, "direction": STRING, "position": NUMBER, "piece": INTEGER},
                    {"start": NUMBER, "end": NUMBER},
                )
            ),
            "leftovers": array(record({"x": NUMBER, "length": NUMBER}, {"y": NUMBER, "width": NUMBER})),
        }
    ),
    "Progress": record(
        {
            "status": enum(Job.Status.values),
            "seconds": NUMBER,
            "share": NUMBER,
            "best_cost": nullable(NUMBER),
            "attempts": INTEGER,
        }
    ),
    **_row("Job", Job, progress=ref("Progress"), solution=nullable(ref("Solution")), error=nullable(STRING)),
    **_row(
        "Setup",
        Setup,
        sku=STRING,
        late=about(FLAG, "It misses a due date"),
        lacks_stock=about(FLAG, "Some of its stock is neither on the shelf nor coming as it was counted on"),
        awaits=about(array(ref("AwaitedStock")), "The pieces that it waits for"),
    ),
    **_row("Run", Run, spoiled=TALLIES, surplus=TALLIES, remnants=TALLIES, recorded_at=MOMENT),
    **_row("Replan", Replan, report=about(nullable(OBJECT), "Null until it is done; docs/planning.md has its entries")),
    **_row(
        "Moves",
        Moves,
        cures=about(array(STRING), "The orders that become less late or on time"),
        plans=about(array(INTEGER), "Proposals that are approved with the moves"),
        steps=array(ref("ProposedStep")),
        stale=about(nullable(STRING), "Why it can no longer be approved"),
    ),
    "ProposedStep": about(
        record(
            {
                "action": enum(["move", "split"]),
                "setup": INTEGER,
                "count": nullable(INTEGER),
                "into": nullable(INTEGER),
                "machine": nullable(STRING),
                "before": nullable(INTEGER),
                "text": STRING,
            }
        ),
        "A number below zero stands for a setup that does not exist yet",
    ),
    "Policy": record({name: derived.column(Policy, name) for name in SETTINGS}),
    "Figures": record(
        {
            "group": about(mapping(STRING), "A value for each name in `by`; a period is given by its first day"),
            **dict.fromkeys(("setups", "late_setups", "pieces"), INTEGER),
            **dict.fromkeys(("stock_cost", "setup_cost", "cost", "waste_cost"), NUMBER),
            "yield_share": about(nullable(NUMBER), "By money where the group has several materials"),
            "waste": about(nullable(NUMBER), "Kerf, trim and scrap; null where the group has several materials"),
            "net_stock_cost": about(NUMBER, "Stock less the remnants made, in money"),
            "net_use": about(nullable(NUMBER), "The same in `unit`; null where the group has several materials"),
            "net_yield_share": about(nullable(NUMBER), "Parts over the net use"),
            "unit": nullable(STRING),
        }
    ),
    "Load": record({"machine": STRING, "setups": INTEGER, "open_minutes": INTEGER, "busy_minutes": INTEGER}),
    "OrderDates": record(
        {
            "order": STRING,
            "due": DAY,
            **dict.fromkeys(("starts_at", "ends_at"), nullable(MOMENT)),
            **dict.fromkeys(("starts_on", "ends_on"), about(nullable(DAY), "In the factory's time zone")),
        }
    ),
    "LateOrder": record({"order": STRING, "due": DAY, "ends_at": nullable(MOMENT)}),
    "ShortPart": record(
        {
            **dict.fromkeys(("order", "line", "name", "material", "reason"), STRING),
            "due": DAY,
            "quantity": INTEGER,
            "plan": INTEGER,
        }
    ),
}
_PLAN = PLANNING["Plan"]["properties"]
PLANNING["ListedPlan"] = about(
    record(
        {name: schema for name, schema in _PLAN.items() if name not in PLAN_DOCUMENTS},
        {name: _PLAN[name] for name in PLAN_DOCUMENTS},
    ),
    "A plan; with `documents=false` it lacks the four fields that are not required",
)

FEED = {
    **_row(
        "Event",
        Event,
        type=about(STRING, "Later versions may add types"),
        data=about(OBJECT, "Each type's schema is under `webhooks`"),
    ),
    **_row("Webhook", Webhook, types=array(STRING), status=enum(["ok", "failing", "stopped"])),
}
FEED["Webhook"]["properties"]["secret"] = about(STRING, "Verifies the signatures. Only the reply to a PUT has it")

ERROR = record(
    {
        "type": STRING,
        "title": STRING,
        "status": INTEGER,
        "code": about(STRING, "Stable, for programs"),
        "detail": STRING,
    },
    {
        "errors": array(
            record(
                {"path": STRING, "pointer": about(STRING, "The same as a JSON Pointer"), "message": STRING},
                {
                    "row": nullable(INTEGER),
                    "column": nullable(STRING),
                    "option": about(nullable(STRING), "The parameter that settles a fault in a file"),
                    "choices": array(STRING),
                },
            )
        )
    },
)

SCHEMAS = {
    **derived.dataclasses(
        [
            *EVENT_TYPES.values(),
            PlanCutting,
            MaterialBalance,
            ShelvedLot,
            StockValue,
            TraceRow,
            AwaitedStock,
            DeliveryTrouble,
            ToBuy,
            Scan,
        ]
    ),
    **RECORDS,
    **PLANNING,
    **FEED,
    "Error": ERROR,
}
