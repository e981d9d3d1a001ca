"""Today: what needs a decision."""

from datetime import timedelta
from typing import Any

from django.db.models import Count, Max, Sum
from django.http import HttpRequest, HttpResponse
from django.utils import timezone

from backoffice.display.charts import midnight
from backoffice.kit.pages import notice, page, show
from backoffice.links import url
from inventory.models import Material, StockItem
from planning.models import Machine, Order, Plan, Replan, Setup
from planning.queries.figures import Selection, figures, machine_load
from planning.queries.orders import late_orders, short_orders
from planning.staleness import stale_causes
from webhooks.models import Webhook

LOAD_DAYS = 7
TREND_WEEKS = 8
MOST_PLANS = 20


@page(None)
def home(request: HttpRequest) -> HttpResponse:
    if not request.user.has_perm("planning.view_plan"):
        return notice(request, "Today", "You have no role yet. Ask an administrator to give you one.", 200)
    failing = Webhook.objects.filter(failures__gt=0).order_by("pk").values_list("pk", flat=True)
    if not Plan.objects.exists():
        steps = _first_steps()
        return show(
            request,
            "today/welcome",
            "Welcome",
            steps=steps,
            failing_webhooks=failing,
            next=next(step for step in steps if not step["done"]),
        )
    now = timezone.now()
    proposals = Plan.objects.filter(status=Plan.Status.PROPOSED).order_by("pk")
    waiting = list(proposals[:MOST_PLANS])
    causes = stale_causes(waiting)
    latest = Plan.objects.filter(pk__in=Plan.objects.values("material").annotate(last=Max("pk")).values("last"))
    short = short_orders()
    return show(
        request,
        "today/home",
        "Today",
        now=now,
        waiting=[(plan, causes[plan.id]) for plan in waiting],
        waiting_count=proposals.count(),
        solving=Plan.objects.filter(status=Plan.Status.SOLVING).count(),
        failed=latest.filter(status=Plan.Status.FAILED, material__order_parts__open__gt=0).distinct().order_by("pk"),
        open=Order.objects.filter(status=Order.Status.OPEN).aggregate(orders=Count("pk"), parts=Sum("parts_open")),
        replan=Replan.objects.order_by("-pk").first(),
        late=late_orders(now),
        short=short,
        short_count=len({one["order"] for one in short}),
        lacking=Setup.objects.filter(status__in=Setup.PENDING, lacks_stock=True).count(),
        loads=machine_load(now, now + timedelta(days=LOAD_DAYS)),
        weeks=_trend(),
        failing_webhooks=failing,
    )


@page("planning.view_order")
def at_risk(request: HttpRequest) -> HttpResponse:
    return show(request, "records/at_risk", "Late and short orders", late=late_orders(), short=short_orders())


def _trend() -> list[dict[str, Any]]:
    today = timezone.localdate()
    mondays = [today - timedelta(days=today.weekday(), weeks=back) for back in reversed(range(TREND_WEEKS))]
    found = {row.group["week"]: row for row in figures(("week",), Selection(since=midnight(mondays[0])))}
    if not found:
        return []
    dearest = max(row.cost for row in found.values()) or 1
    return [
        {"monday": monday, "figures": row, "cost_share": row.cost / dearest if row else 0}
        for monday in mondays
        for row in [found.get(monday)]
    ]


def _first_steps() -> list[dict[str, Any]]:
    steps = [
        ("Add a material", "Sheets or bars, and the unit of their sizes.", Material.objects, "material-add", None),
        (
            "Add stock",
            "The sizes that you buy, their cost, and how many are on the shelf.",
            StockItem.objects.filter(on_hand__gt=0),
            "stock-add",
            ("Upload a stock list", "stock-import"),
        ),
        ("Add a machine", "What it cuts, its kerf, and what a setup costs.", Machine.objects, "machine-add", None),
        (
            "Add an order",
            "The parts to cut, typed in or from a spreadsheet.",
            Order.objects,
            "order-add",
            ("Upload a cut list", "order-import"),
        ),
        ("Plan now", "Nothing moves until you approve the plan.", Plan.objects, "plan-now", None),
    ]
    return [
        {"title": title, "text": text, "done": rows.exists(), "url": url(route)}
        | ({"other": other[0], "other_url": url(other[1])} if other else {})
        for title, text, rows, route, other in steps
    ]
