"""What happens at the machines: setups, their runs, and remnants."""

from dataclasses import replace

from api.openapi.shapes import ref
from api.operations import Call, Operation, acting, listing, reading
from api.replies import Reply
from api.resources import REMNANTS, RUNS, SETUPS, SHELVED_SPARE_PARTS, SPARE_PARTS, STOCK
from eventlog.records import REASON
from planning import commands
from planning.commands import spares
from planning.commands.moving import MOVE, SPLIT
from planning.commands.remnants import REMNANT
from planning.commands.runs import RUN_REPORT
from planning.commands.spoilage import SPOILAGE, UNSPOILING, spoil_parts, unspoil_parts
from planning.floor.scans import scan

SETUP, SPARE = "setups/{id}/", "spare-parts/{id}/"


def add_remnant(call: Call) -> Reply:
    return STOCK.reply(commands.add_remnant(call.origin, call.body), 201)


def read_scan(call: Call) -> Reply:
    return Reply.json(scan(call.key))


RUNNING = [
    acting(f"{SETUP}start/", "startSetup", "Start a setup, which freezes it", SETUPS, commands.start_setup),
    acting(f"{SETUP}complete/", "completeSetup", "Report a run", SETUPS, commands.complete_setup, RUN_REPORT),
    acting(f"{SETUP}undo/", "undoRun", "Reverse the last report", SETUPS, commands.undo_run, REASON),
    acting(f"{SETUP}spoil/", "spoilParts", "Report parts spoiled after their run", SETUPS, spoil_parts, SPOILAGE),
    acting(f"{SETUP}unspoil/", "unspoilParts", "Take back a report of spoilage", SETUPS, unspoil_parts, UNSPOILING),
]
OPERATIONS = [
    listing("setups/", "listSetups", "List setups: the machines' schedules", SETUPS),
    reading(SETUP, "getSetup", "Read a setup", SETUPS),
    *(replace(operation, for_operators=True) for operation in RUNNING),
    acting(
        f"{SETUP}cancel/",
        "cancelSetup",
        "Give back what is not cut",
        SETUPS,
        commands.cancel_setup,
        REASON,
        role="planner",
    ),
    acting(
        f"{SETUP}move/",
        "moveSetup",
        "Give a setup another machine or turn, make it wait, or pin it",
        SETUPS,
        commands.move_setup,
        MOVE,
        role="planner",
    ),
    acting(
        f"{SETUP}split/",
        "splitSetup",
        "Make the last pieces a setup of their own, which is the reply",
        SETUPS,
        commands.split_setup,
        SPLIT,
        role="planner",
    ),
    listing(f"{SETUP}runs/", "listRuns", "List a setup's reports", RUNS, within=(SETUPS, "setup")),
    Operation("GET", "scans/{code}/", "getScan", "Say what a scanned barcode is", read_scan, ref("Scan")),
    listing("spare-parts/", "listSpareParts", "List the spare parts that are on the shelf", SHELVED_SPARE_PARTS),
    reading(SPARE, "getSpareParts", "Read spare parts of one run and lot", SPARE_PARTS),
    acting(f"{SPARE}counts/", "countSpareParts", "Book a count", SPARE_PARTS, spares.count_spares, spares.SPARE_COUNT),
    acting(f"{SPARE}scrap/", "scrapSpareParts", "Scrap some", SPARE_PARTS, spares.scrap_spares, spares.SPARE_SCRAP),
    listing("remnants/", "listRemnants", "List the stock items that are remnants", REMNANTS),
    Operation(
        "POST",
        "remnants/",
        "addRemnant",
        "Number an offcut that is on the shelf",
        add_remnant,
        ref("StockItem"),
        "erp",
        REMNANT,
        statuses={201: "It is now a stock item"},
    ),
]
