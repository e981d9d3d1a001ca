"""Many records at once: as JSON, or from a spreadsheet."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from api.limits import MAX_BULK_ROWS
from api.openapi.shapes import ref
from api.operations import Call, Operation
from api.parameters import DAY, FLAG, KEY, MONEY, TEXT, Parameter, choice
from api.problems import TooLarge
from api.replies import Reply
from cutlists import ReadOptions
from cutlists.options import CHOICES
from planning import imports
from planning.imports.bulk import BULK

FILE_OPTIONS = [
    Parameter("dry_run", FLAG, "Shows what would happen, and changes nothing"),
    Parameter("material", KEY, "For rows that name none"),
    Parameter("unit", choice(CHOICES["unit"]), "For sizes that name none; by default their material's unit"),
    Parameter("decimal", choice(CHOICES["decimal"]), "Settles a number such as 1.234"),
    Parameter("date_order", choice(CHOICES["date_order"]), "Settles a date such as 01/02/2030"),
    Parameter("along_length", choice(CHOICES["along_length"]), "Which grain direction runs along the length"),
    Parameter("encoding", KEY, "The code page of a text file"),
    Parameter("sheet", KEY, "The sheet of a workbook"),
    Parameter("column", TEXT, "ROLE=HEADER, ROLE=LETTER or ignore=HEADER", many=True),
    Parameter("skip_bad_rows", FLAG, "Lists bad rows as skipped instead of refusing the file"),
    Parameter("skip_hidden_rows", FLAG, "Leaves out the rows that a workbook hides"),
    Parameter("table", KEY, "The number of the table to read, or all"),
    Parameter("meaning", TEXT, "ROLE:VALUE=MEANING, such as material:oak 18=OAK-18, or ROLE=UNIT", many=True),
    Parameter("new_material", TEXT, "NAME=UNIT or NAME=UNIT,grain: makes a material that is not known", many=True),
]
ORDER_OPTIONS = [
    Parameter("order", KEY, "For rows that name none"),
    Parameter("due", DAY, "For orders that have none"),
    Parameter("sizes", choice(CHOICES["sizes"]), "Whether the sizes of banded parts are finished or as cut"),
    Parameter("square", choice(CHOICES["square"]), "What the file calls a square cut"),
    *FILE_OPTIONS,
]
STOCK_OPTIONS = [
    Parameter("quantities", choice(imports.QUANTITIES), "By default receipts if the file has references, else counts"),
    Parameter("cost", MONEY, "For new stock that has none"),
    *(replace(option, description="Not used: stock has no order") for option in ORDER_OPTIONS[:2]),
    *FILE_OPTIONS,
]


def bulk(call: Call) -> Reply:
    rows = sum(len(section) for section in call.body.values() if isinstance(section, dict | list))
    if rows > MAX_BULK_ROWS:
        raise TooLarge(f"The request has {rows:,} rows, past the limit of {MAX_BULK_ROWS:,}")
    return Reply.json(imports.save_bulk(call.origin, call.body))


def upload(run: Callable[..., imports.ImportReport], call: Call) -> Reply:
    options = dict(call.query)
    own = {name: options.pop(name) for name in ("dry_run", "quantities", "cost", "new_material") if name in options}
    for name in ("column", "meaning"):
        options[name] = tuple(options.get(name, ()))
    report = run(call.origin, call.body["content"], call.body["file_name"], ReadOptions(**options), **own)
    understood = {
        name: getattr(report.reading, name) for name in ("skipped", "ignored_columns", "conventions", "columns")
    }
    return Reply.json(
        {"dry_run": report.dry_run, "rows": len(report.reading.rows), "results": report.results, **understood}
    )


OPERATIONS = [
    Operation("POST", "bulk/", "saveBulk", "Save many records, all or nothing", bulk, ref("Outcomes"), "erp", BULK),
    Operation(
        "POST",
        "imports/orders/",
        "importOrders",
        "Import a cut list as orders",
        partial(upload, imports.import_orders),
        ref("OrderImport"),
        "erp",
        parameters=ORDER_OPTIONS,
        upload=True,
    ),
    Operation(
        "POST",
        "imports/stock/",
        "importStock",
        "Import a stock list",
        partial(upload, imports.import_stock),
        ref("StockImport"),
        "erp",
        parameters=STOCK_OPTIONS,
        upload=True,
    ),
]
