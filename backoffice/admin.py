"""The columns, filters and buttons of each list."""

from collections.abc import Sequence
from typing import Any

from django.contrib import admin
from django.db.models import Q, QuerySet
from django.http import HttpRequest

from backoffice.access import users
from backoffice.access.roles import APPROVE, PLAN, UPLOAD_ORDERS, UPLOAD_STOCK
from backoffice.display import history
from backoffice.display.words import badge, day, moment, money, number, size, who
from backoffice.kit.lists import Records, Tool, badges, choice_filter, column
from backoffice.links import link, some_links
from backoffice.quick.listing import QuickJobs
from eventlog.models import Event
from inventory.models import LIVE_STOCK, Delivery, Material, StockItem
from inventory.supply import factory_day
from planning.models import Allocation, Band, Machine, Order, Plan, Product, QuickJob, Replan, Setup, SparePart
from planning.proposals.staleness import stale_causes
from planning.queries.order_plans import orders_of
from planning.queries.orders import late_orders
from planning.supply.trouble import orders_lacking_stock
from webhooks.models import Webhook

users.register()
admin.site.register(QuickJob, QuickJobs)

IN_SERVICE = choice_filter("state", {"active": Q(retired=False), "retired": Q(retired=True)})
STATE = column("State", lambda row: badge("retired" if row.retired else "active"), "retired")
MATERIAL = column("Material", lambda row: link("material", row.material_id), "material")
MACHINE = column("Machine", lambda row: link("machine", row.machine_id), "machine")


def key(title: str, kind: str) -> Any:
    return column(title, lambda row: link(kind, row.pk), "pk", "key")


def figure(title: str, name: str, written: Any = number) -> Any:
    return column(title, lambda row: written(getattr(row, name)), name, "num")


def first_few(names: list[str], most: int = 6) -> str:
    listed = ", ".join(names[:most])
    return f"{listed}, …" if len(names) > most else listed


@admin.register(Material)
class Materials(Records):
    list_display = (
        key("Code", "material"),
        column("Kind", lambda row: "rolls" if row.is_roll else row.kind, "kind"),
        column("Unit", lambda row: row.unit, "unit"),
        column("Grain", lambda row: "yes" if row.grain else "no", "grain"),
        figure("Shortest remnant", "min_remnant_length"),
        STATE,
    )
    list_filter = ("kind", IN_SERVICE)
    search_fields = ordering = ("code",)
    tools = (Tool("Add a material", "material-add", "inventory.add_material"),)
    when_empty = "A material is what you cut: a board, a profile or a roll."


@admin.register(StockItem)
class StockItems(Records):
    list_display = (
        key("SKU", "stock"),
        MATERIAL,
        column("Size", lambda row: size(row.length, row.width, row.material.unit), "length", "tight"),
        figure("Cost", "cost", money),
        figure("On hand", "on_hand"),
        figure("Committed", "committed"),
        figure("Value", "shelf_value", money),
        column("", lambda row: badges([row.remnant and "remnant", row.missing and "short", row.retired and "retired"])),
    )
    list_filter = (
        "material",
        choice_filter("kind", {"new stock": Q(remnant=False), "remnants": Q(remnant=True), "used up": ~LIVE_STOCK}),
        choice_filter("level", {"on hand": Q(on_hand__gt=0), "none on hand": Q(on_hand=0), "short": Q(missing__gt=0)}),
        IN_SERVICE,
    )
    list_select_related = ("material",)
    search_fields = ("sku", "material__code")
    ordering = ("remnant", "sku")
    tools = (
        Tool("At a past moment", "stock-as-of", "inventory.view_stockitem"),
        Tool("Enter a remnant", "remnant-add", "inventory.add_stockitem"),
        Tool("Upload a stock list", "stock-import", UPLOAD_STOCK),
        Tool("Add stock", "stock-add", "inventory.add_stockitem"),
    )
    when_empty = "A stock item is one size of one material, with its cost and the pieces on the shelf."
    hint = "in all, leaving out the used-up remnants"

    def get_queryset(self, request: HttpRequest) -> QuerySet:
        items = super().get_queryset(request)
        return items if request.GET.get("q") or request.GET.get("kind") == "used up" else items.filter(LIVE_STOCK)


@admin.register(Delivery)
class Deliveries(Records):
    list_display = (
        key("Delivery", "delivery"),
        column("Status", lambda row: badges([row.status, row.is_overdue(factory_day()) and "late"]), "status"),
        column("Stock", lambda row: link("stock", row.sku), "item"),
        column("Expected", lambda row: day(row.expected), "expected", "tight"),
        figure("Ordered", "quantity"),
        figure("Received", "received"),
        figure("Awaited", "awaited"),
    )
    list_filter = ("status",)
    search_fields = ("key", "item__sku")
    ordering = ("-expected", "key")
    tools = (Tool("Enter a delivery", "delivery-add", "inventory.add_delivery"),)
    when_empty = "A delivery is stock on order. Plans may count on it, and their setups wait for it."


@admin.register(SparePart)
class SpareParts(Records):
    list_display = (
        key("Number", "spare"),
        column("Part", lambda row: row.name, "name"),
        MATERIAL,
        column("Size", lambda row: size(row.length, row.width, row.material.unit), "length", "tight"),
        column("Lot", lambda row: row.lot or "–", "lot"),
        figure("Parts", "quantity"),
    )
    list_filter = ("material", choice_filter("kind", {"used up": Q(quantity=0)}))
    list_select_related = ("material",)
    search_fields = ("name", "material__code", "lot")
    ordering = ("-id",)
    when_empty = "Where a material keeps its surplus, good parts that no order needs wait here for a later one."

    def get_queryset(self, request: HttpRequest) -> QuerySet:
        spares = super().get_queryset(request)
        return spares if request.GET.get("kind") == "used up" else spares.filter(quantity__gt=0)


@admin.register(Machine)
class Machines(Records):
    list_display = (
        key("Code", "machine"),
        column("Cuts", lambda row: first_few(row.materials)),
        column("Kerf", lambda row: size(row.kerf, None, row.unit), "kerf", "num"),
        figure("Setup cost", "setup_cost", money),
        figure("Setup minutes", "setup_minutes"),
        STATE,
    )
    list_filter = (IN_SERVICE,)
    search_fields = ordering = ("code",)
    tools = (Tool("Add a machine", "machine-add", "planning.add_machine"),)
    when_empty = "A machine has the kerf, the cost of a setup and the shifts that a plan must respect."


@admin.register(Band)
class Bands(Records):
    list_display = (
        key("Code", "band"),
        column("Thickness", lambda row: size(row.thickness, None, row.unit), "thickness", "num"),
        column("Pre-milling", lambda row: size(row.premill, None, row.unit), "premill", "num"),
        column("Overhang", lambda row: size(row.overhang, None, row.unit), "overhang", "num"),
        figure("Cost of a metre", "cost", money),
        STATE,
    )
    list_filter = (IN_SERVICE,)
    search_fields = ordering = ("code",)
    tools = (Tool("Add a band", "band-add", "planning.add_band"),)
    when_empty = "With an edge band set up, orders give finished sizes, and parts are cut smaller by the band."


@admin.register(Product)
class Products(Records):
    list_display = (
        key("Code", "product"),
        column("Materials", lambda row: ", ".join(sorted({part["material"] for part in row.parts}))),
        column("Parts", lambda row: number(sum(part["quantity"] for part in row.parts)), style="num"),
        column("Sub-assemblies", lambda row: number(sum(one["quantity"] for one in row.products)), style="num"),
        STATE,
    )
    list_filter = (IN_SERVICE,)
    search_fields = ordering = ("code",)
    tools = (Tool("Add a product", "product-add", "planning.add_product"),)
    when_empty = "A product is a list of parts that orders can ask for by its code."


@admin.register(Order)
class Orders(Records):
    list_display = (
        key("Order", "order"),
        column("Due", lambda row: day(row.due), "due", "tight"),
        column(
            "Status", lambda row: badges([row.status, row.late and "late", row.lacks_stock and "lacks stock"]), "status"
        ),
        column("Lines", lambda row: number(len(row.lines)), style="num"),
        figure("Parts to plan", "parts_open"),
        figure("Parts to cut", "parts_uncut"),
    )
    list_filter = ("status",)
    search_fields = ("key",)
    ordering = ("-created_at", "key")
    tools = (
        Tool("Late and short", "at-risk", "planning.view_order"),
        Tool("Upload a cut list", "order-import", UPLOAD_ORDERS),
        Tool("Add an order", "order-add", "planning.add_order"),
        Tool("Plan now", "plan-now", PLAN),
    )
    when_empty = "Orders come from your ERP, from a cut list that you upload, or from the form."

    def annotate_page(self, orders: Sequence[Order]) -> None:
        late = {one["order"] for one in late_orders(orders=[order.key for order in orders])}
        lacking = orders_lacking_stock(orders)
        for order in orders:
            order.late, order.lacks_stock = order.key in late, order.key in lacking


@admin.register(Plan)
class Plans(Records):
    list_display = (
        key("Plan", "plan"),
        column(
            "Status",
            lambda row: badges(
                [row.status, row.stale and "stale", row.shortages and "short", row.replaces and "replacement"]
            ),
            "status",
        ),
        column("Orders", lambda row: some_links("order", row.orders), style="text"),
        MATERIAL,
        MACHINE,
        figure("Cost", "cost", money),
        column("Asked for", lambda row: moment(row.created_at), "created_at", "when"),
        column("By", lambda row: who(row.requested_by)),
    )
    list_filter = ("status", "material", "machine")
    search_fields = ("id__exact", "material__code")
    ordering = ("-id",)
    tools = (Tool("Approve several", "approvals", APPROVE), Tool("Plan now", "plan-now", PLAN))
    when_empty = "A plan says how to cut the open parts of one material."

    def annotate_page(self, plans: Sequence[Plan]) -> None:
        causes, orders = stale_causes(plans), orders_of(plans)
        for plan in plans:
            plan.stale, plan.orders = causes[plan.id], orders[plan.id]


@admin.register(Setup)
class Setups(Records):
    list_display = (
        key("Setup", "setup"),
        column(
            "Status", lambda row: badges([row.status, row.late and "late", row.lacks_stock and "lacks stock"]), "status"
        ),
        column("Plan", lambda row: link("plan", row.plan_id), "plan", "tight"),
        MACHINE,
        column("Stock", lambda row: link("stock", row.stock_id), "stock"),
        column("Cut", lambda row: f"{row.count_done} of {row.count}", "count", "num"),
        column("Starts", lambda row: moment(row.starts_at), "starts_at", "when"),
        column("Due", lambda row: day(row.due), "due", "tight"),
    )
    list_filter = (
        "status",
        "machine",
        "material",
        choice_filter("trouble", {"late": Q(late=True), "lacks stock": Q(lacks_stock=True)}),
    )
    search_fields = ("id__exact", "stock__sku")
    ordering = ("-id",)
    when_empty = "Approving a plan schedules one setup for each of its patterns."

    def get_search_results(self, request: HttpRequest, setups: QuerySet, text: str) -> tuple[QuerySet, bool]:
        """An order's whole number finds its setups."""
        if text and Order.objects.filter(pk=text).exists():
            number = Q(pk=int(text[:18])) if text.isdecimal() else Q()
            return setups.filter(number | Q(pk__in=Allocation.objects.filter(order=text).values("setup"))), False
        return super().get_search_results(request, setups, text)


def _reported(title: str, entry: str) -> Any:
    return column(title, lambda row: number(row.report and len(row.report[entry])), style="num")


@admin.register(Replan)
class Replans(Records):
    list_display = (
        key("Replan", "replan"),
        column("Started", lambda row: moment(row.created_at), "created_at", "tight"),
        column("Status", lambda row: badges([row.status, row.report and row.report["failed"] and "failed"])),
        _reported("New plans", "proposed"),
        _reported("Replacements", "replacements"),
        column("Saving", lambda row: money(row.report and row.report["saving"]), style="num"),
        _reported("Late", "late"),
        _reported("Short", "short"),
    )
    list_filter = (choice_filter("started", {"nightly": Q(trigger="nightly"), "by hand": Q(trigger="manual")}),)
    ordering = ("-id",)
    tools = (Tool("Replan now", "replan-now", PLAN),)
    when_empty = "Each night, Cutledger plans all open parts and leaves its report here."


def _kinds_of_record() -> dict[str, Q]:
    """Called for each page, since not every type of event is declared yet when this module is loaded."""
    return {kind: Q(type__in=history.types_about(kind)) for kind in history.KINDS}


@admin.register(Event)
class History(Records):
    list_display = (
        column("No.", lambda row: number(row.position), "position", "num spare"),
        column("When", lambda row: moment(row.recorded_at), style="tight spare"),
        column("Record", history.subject_of, style="key"),
        column("What happened", history.sentence_of, style="text"),
        column("Who", lambda row: who(row.actor)),
    )
    list_filter = (choice_filter("record", _kinds_of_record),)
    search_fields = ("stream", "actor", "cause__exact")
    ordering = ("-position",)
    when_empty = "Every change is kept here, with who made it."

    def get_queryset(self, request: HttpRequest) -> QuerySet:
        return history.events()

    def get_search_results(self, request: HttpRequest, events: QuerySet, text: str) -> tuple[QuerySet, bool]:
        """A record's whole key or number is looked up in an index. Any other text has to read the log."""
        own = events.filter(stream__in=[f"{kind}/{text}" for kind in history.KINDS])
        return (own, False) if text and own.exists() else super().get_search_results(request, events, text)


@admin.register(Webhook)
class Webhooks(Records):
    list_display = (
        key("Name", "webhook"),
        column("State", lambda row: badge(row.status)),
        column("Address", lambda row: row.url, "url", "text"),
        column("Last delivery", lambda row: moment(row.delivered_at), "delivered_at", "tight"),
        column("Last error", lambda row: row.last_error or "–", style="text"),
    )
    search_fields = ordering = ("name",)
    tools = (Tool("Add a webhook", "webhook-add", "webhooks.change_webhook"),)
    when_empty = "A webhook tells another program of each event as it happens."
