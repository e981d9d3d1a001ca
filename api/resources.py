"""The kinds of record: where each is found, how it is shown, and what filters its list."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from django.db.models import OuterRef, Q, QuerySet, Subquery

from api import bodies, listed_orders
from api.limits import MAX_PAGE_ROWS, PAGE_ROWS
from api.pages import Weight
from api.parameters import DAY, FLAG, ID, KEY, MOMENT, TEXT, Parameter, any_of, choice
from api.replies import Reply
from eventlog import records
from eventlog.errors import NotFound
from eventlog.models import Projection
from eventlog.rows import load
from inventory.models import KINDS, Delivery, Material, StockItem, StockMovement
from inventory.queries import held_at, stock_as_of
from optimizer.models import Job
from planning.models import Machine, Order, OrderPart, Plan, Product, Replan, Run, Setup, SparePart
from webhooks.models import Webhook

Query = Mapping[str, Any]


@dataclass(frozen=True)
class Resource:
    """`name` is that of its schema. `rows` gets the query, for the parameters that are no plain lookup.

    With `stored_in`, one record is just that table's row, and is loaded without the ORM. `few` says of a query that its
    rows are likely to be few and far down the list.
    """

    name: str
    rows: Callable[[Query], QuerySet]
    show: bodies.Show
    filters: Sequence[Parameter] = ()
    order: Sequence[str] = ("pk",)
    page_rows: int = MAX_PAGE_ROWS
    weight: Weight | None = None
    version: Callable[[Any], object] = lambda row: row.version
    stored_in: type[Projection] | None = None
    few: Callable[[Query], bool] = lambda query: False

    def find(self, key: Any, query: Query | None = None) -> Any:
        if isinstance(key, str) and not records.is_key(key):
            return None
        if self.stored_in and not query:
            return load(self.stored_in, [key]).get(key)
        return next(iter(self.rows(query or {}).filter(pk=key)), None)

    def get(self, key: Any, query: Query | None = None) -> Any:
        if (row := self.find(key, query)) is None:
            raise NotFound(f"There is no {self.rows({}).model._meta.verbose_name} {str(key)!r}")
        return row

    def etag(self, row: Any) -> str:
        return f'"{self.version(row)}"'

    def reply(self, row: Any, status: int = 200, **more: Any) -> Reply:
        return Reply.json(self.show([row])[0] | more, status, {"ETag": self.etag(row)})


def _stock(query: Query) -> QuerySet:
    past = "as_of" in query
    rows = stock_as_of(query["as_of"]) if past else StockItem.objects.all()
    if "available" in query:
        some = {"on_hand_then__gt" if past else "on_hand__gt": 0}
        rows = (
            rows.filter(held_at(query["as_of"]) if past else Q(), **some)
            if query["available"]
            else rows.exclude(**some)
        )
    return rows


def _machines(query: Query) -> QuerySet:
    return Machine.objects.filter(**{"materials__contains": [query["material"]]} if "material" in query else {})


def _orders(query: Query) -> QuerySet:
    if "material" not in query:
        return Order.objects.all()
    parts = OrderPart.objects.filter(material=query["material"], wanted=True)
    if _only_unfinished(query):  # each of the few is asked in turn; a join might walk the parts of all time
        return Order.objects.alias(part=Subquery(parts.filter(order=OuterRef("pk")).values("pk")[:1])).exclude(
            part=None
        )
    return Order.objects.filter(pk__in=parts.values("order"))


def _only_unfinished(query: Query) -> bool:
    return "status" in query and set(query["status"]) <= set(Order.UNFINISHED)


def _setups(query: Query) -> QuerySet:
    rows = Setup.objects.all()
    if "order" in query:
        rows = rows.filter(pk__in=Order.objects.filter(pk=query["order"]).values("allocations__setup"))
    return rows


RETIRED = Parameter("retired", FLAG, lookup="retired")
CHANGED = Parameter("changed_since", MOMENT, "Changed at or after this time", "updated_at__gte")
AS_OF = Parameter("as_of", MOMENT, "Gives `on_hand`, `committed` and `missing` as they were at this time")
SINCE = Parameter("since", MOMENT, "From this time on", "created_at__gte")
UNTIL = Parameter("until", MOMENT, "Before this time", "created_at__lt")
MATERIAL, MACHINE = any_of("material", KEY), any_of("machine", KEY)

MATERIALS = Resource(
    "Material",
    lambda query: Material.objects.all(),
    bodies.plain("Material"),
    [any_of("kind", choice(KINDS)), RETIRED, CHANGED],
)
STOCK = Resource(
    "StockItem",
    _stock,
    bodies.stock,
    [
        MATERIAL,
        Parameter("remnant", FLAG, lookup="remnant"),
        Parameter("available", FLAG, "Whether any are on hand"),
        any_of("plan", ID, description="Remnants that this plan left"),
        any_of("setup", ID, description="Remnants that this setup left"),
        RETIRED,
        CHANGED,
        AS_OF,
    ],
    stored_in=StockItem,
)
REMNANTS = replace(
    STOCK,
    rows=lambda query: _stock(query).filter(remnant=True),
    filters=[one for one in STOCK.filters if one.name != "remnant"],
    stored_in=None,
)
MOVEMENTS = Resource(
    "Movement", lambda query: StockMovement.objects.all(), bodies.movements, [SINCE, UNTIL], order=("created_at", "pk")
)
DELIVERIES = Resource(
    "Delivery",
    lambda query: Delivery.objects.all(),
    bodies.plain("Delivery"),
    [
        any_of("status", choice(Delivery.Status.values)),
        Parameter("sku", KEY, lookup="item"),
        Parameter("material", KEY, lookup="item__material"),
        Parameter("expected_before", DAY, lookup="expected__lt"),
        CHANGED,
    ],
    stored_in=Delivery,
)
MACHINES = Resource(
    "Machine", _machines, bodies.plain("Machine"), [Parameter("material", KEY, "Cuts this material"), RETIRED, CHANGED]
)
PRODUCTS = Resource("Product", lambda query: Product.objects.all(), bodies.plain("Product"), [RETIRED, CHANGED])
ORDERS = Resource(
    "Order",
    _orders,
    bodies.orders,
    [
        any_of("status", choice(Order.Status.values)),
        Parameter("material", KEY, "Has a part of this material"),
        Parameter("due_before", DAY, lookup="due__lt"),
        Parameter("due_after", DAY, lookup="due__gt"),
        CHANGED,
    ],
    stored_in=Order,
    few=lambda query: ("due_after" in query or "changed_since" in query) and not _only_unfinished(query),
)
LISTED_ORDERS = replace(ORDERS, rows=lambda query: listed_orders.stamped(_orders(query)), show=listed_orders.show)
PLANS = Resource(
    "Plan",
    lambda query: Plan.objects.all(),
    bodies.plans,
    [any_of("status", choice(Plan.Status.values)), MATERIAL, MACHINE, any_of("replan", ID), CHANGED],
    page_rows=PAGE_ROWS,
    weight=lambda plan: plan.document_bytes,
    stored_in=Plan,
)
PLANS_WITHOUT_DOCUMENTS = replace(PLANS, show=bodies.plans_without_documents, weight=None)
SETUPS = Resource(
    "Setup",
    _setups,
    bodies.setups,
    [
        any_of("plan", ID),
        MACHINE,
        MATERIAL,
        any_of("status", choice(Setup.Status.values)),
        Parameter("order", KEY, "Was allocated parts of this order"),
        Parameter("late", FLAG, lookup="late"),
        Parameter("lacks_stock", FLAG, lookup="lacks_stock"),
        Parameter("since", MOMENT, "Ends at or after this time", "ends_at__gte"),
        Parameter("until", MOMENT, "Starts before this time", "starts_at__lt"),
    ],
)
RUNS = Resource("Run", lambda query: Run.objects.all(), bodies.runs, [Parameter("undone", FLAG, lookup="undone")])
SPARE_PARTS = Resource(
    "SparePart",
    lambda query: SparePart.objects.all(),
    bodies.plain("SparePart"),
    [MATERIAL, Parameter("lot", TEXT, lookup="lot")],
    stored_in=SparePart,
)
SHELVED_SPARE_PARTS = replace(SPARE_PARTS, rows=lambda query: SparePart.objects.filter(quantity__gt=0))
REPLANS = Resource(
    "Replan",
    lambda query: Replan.objects.defer("steps", "superseded"),
    bodies.plain("Replan"),
    [any_of("status", choice(Replan.Status.values)), SINCE, UNTIL],
)
JOBS = Resource(
    "Job",
    lambda query: Job.objects.filter(purpose=Job.BARE).defer("problem", "context"),
    bodies.jobs,
    [any_of("status", choice(Job.Status.values))],
    order=("created_at", "pk"),
    page_rows=PAGE_ROWS,
    version=lambda job: job.status,
)
WEBHOOKS = Resource(
    "Webhook",
    lambda query: Webhook.objects.alias(failing=Q(failures__gt=0)),
    bodies.plain("Webhook"),
    [Parameter("failing", FLAG, lookup="failing")],
    version=lambda hook: f"{hook.created_at.timestamp():.6f}-{hook.version}",
)
