"""Figures over many records. They come whole, not in pages."""

from collections.abc import Iterable
from dataclasses import replace
from datetime import timedelta
from typing import Any

from django.utils import timezone
from django.utils.http import content_disposition_header

from api.openapi.shapes import page, ref
from api.operations import Call, Operation
from api.parameters import ID, KEY, MOMENT, TEXT, Parameter, choice
from api.replies import Reply
from api.resources import PLANS, SINCE, UNTIL
from api.routes.plans import ALTERNATIVE, chosen_alternative
from eventlog.errors import Conflict, Fault, Invalid
from inventory.queries import stock_value
from planning.queries import figures, machines, orders
from planning.queries.cutting import cutting_of, parts_of
from planning.queries.plans import documents_of, planned_balance
from planning.queries.trace import trace_lots
from planning.supply import buying_csv
from planning.supply.buying import to_buy
from planning.supply.trouble import delivery_trouble

MAX_LOAD_DAYS = 400
SELECTION = [SINCE, UNTIL, Parameter("material", KEY), Parameter("machine", KEY), Parameter("plan", ID)]
BY = Parameter("by", choice(figures.GROUPS), "What to group by; material by default", many=True)
VALUED = [SINCE, UNTIL, Parameter("material", KEY)]
TRACED = [Parameter("order", KEY, "Which lots this order holds"), Parameter("lot", TEXT, "Where this lot went")]
PERIOD = [replace(SINCE, description="Now by default"), Parameter("until", MOMENT, "A week after `since` by default")]


def _whole(rows: Iterable[Any]) -> Reply:
    return Reply.json({"results": list(rows), "next": None})


def grouped_figures(call: Call) -> Reply:
    selection = dict(call.query)
    by = list(dict.fromkeys(selection.pop("by", ["material"])))
    return _whole(figures.figures(by, figures.Selection(**selection)))


def machine_load(call: Call) -> Reply:
    since = call.query.get("since") or timezone.now()
    until = call.query.get("until") or since + timedelta(days=7)
    if not since < until <= since + timedelta(days=MAX_LOAD_DAYS):
        raise Invalid([Fault(("until",), f"must be after since, by at most {MAX_LOAD_DAYS} days")])
    return _whole(
        {
            "machine": load.machine,
            "setups": load.setups,
            "open_minutes": round(load.open / timedelta(minutes=1)),
            "busy_minutes": round(load.busy / timedelta(minutes=1)),
        }
        for load in machines.machine_load(since, until)
    )


def plan_balance(call: Call) -> Reply:
    plan = PLANS.get(call.key)
    if plan.alternative is None:
        raise Conflict("wrong_status", f"Plan {plan.id} is {plan.status}, so it has no balance")
    return Reply.json(planned_balance(plan, chosen_alternative(plan, call)))


def plan_cutting(call: Call) -> Reply:
    plan = PLANS.get(call.key)
    offer = chosen_alternative(plan, call) or plan.chosen
    if offer is None:
        raise Conflict("wrong_status", f"Plan {plan.id} is {plan.status}, so it has no cuts")
    return Reply.json(cutting_of(plan, offer, *documents_of(plan, offer), parts_of(offer)))


def material_balance(call: Call) -> Reply:
    return _whole(figures.material_balance(figures.Selection(**call.query)))


def value_of_stock(call: Call) -> Reply:
    return _whole(stock_value(**call.query))


def trace(call: Call) -> Reply:
    if not call.query:
        raise Invalid([Fault(("order",), "is required, unless a lot is given")])
    return _whole(trace_lots(**call.query))


def to_buy_file(call: Call) -> Reply:
    headers = {"Content-Disposition": content_disposition_header(True, buying_csv.FILE_NAME)}
    return Reply(200, buying_csv.to_buy_csv(to_buy()), {"Content-Type": buying_csv.MEDIA_TYPE, **headers})


def _report(name: str, operation: str, summary: str, handler: Any, row: str, *known: Parameter) -> Operation:
    return Operation("GET", f"reports/{name}/", operation, summary, handler, page(row), parameters=known)


OPERATIONS = [
    _report("balance", "reportBalance", "Where consumed stock went", material_balance, "MaterialBalance", *SELECTION),
    _report("figures", "reportFigures", "Yield, waste, cost and lateness", grouped_figures, "Figures", BY, *SELECTION),
    _report("stock-value", "reportStockValue", "What the stock is worth", value_of_stock, "StockValue", *VALUED),
    _report("trace", "reportTrace", "Which lots went into which orders", trace, "TraceRow", *TRACED),
    _report("load", "reportLoad", "How full each machine's shifts are", machine_load, "Load", *PERIOD),
    _report("late", "reportLate", "Orders that will be late", lambda call: _whole(orders.late_orders()), "LateOrder"),
    _report(
        "dates",
        "reportDates",
        "When each unfinished order starts and ends",
        lambda call: _whole(orders.order_dates()),
        "OrderDates",
    ),
    _report("to-buy", "reportToBuy", "What to buy, and by when", lambda call: _whole(to_buy()), "ToBuy"),
    Operation("GET", "reports/to-buy.csv", "exportToBuy", "The same for a spreadsheet", to_buy_file, "text/csv"),
    _report(
        "deliveries",
        "reportDeliveries",
        "Deliveries that let setups and orders down",
        lambda call: _whole(delivery_trouble()),
        "DeliveryTrouble",
    ),
    _report("short", "reportShort", "Parts that lack stock", lambda call: _whole(orders.short_orders()), "ShortPart"),
    Operation(
        "GET",
        "plans/{id}/balance/",
        "getPlannedBalance",
        "A plan's balance if it is cut whole and nothing is spoiled",
        plan_balance,
        ref("MaterialBalance"),
        parameters=[ALTERNATIVE],
    ),
    Operation(
        "GET",
        "plans/{id}/cutting/",
        "getPlanCutting",
        "A plan's cuts, cut length, saw time and edge band",
        plan_cutting,
        ref("PlanCutting"),
        parameters=[ALTERNATIVE],
    ),
]
