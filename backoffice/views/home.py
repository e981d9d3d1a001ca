"""Today: what needs a decision."""

from datetime import timedelta
from typing import Any

from django.db.models import Count, Exists, OuterRef, QuerySet, Subquery, Sum
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils import timezone

from backoffice.access.roles import may
from backoffice.display.first_steps import first_steps
from backoffice.display.gantt import midnight
from backoffice.kit.navigation import ENTRIES
from backoffice.kit.pages import notice, page, show
from inventory.models import Material
from planning.models import Order, OrderPart, Plan, Replan, Setup
from planning.proposals.staleness import stale_causes
from planning.queries.figures import Selection, figures
from planning.queries.lateness import late_if_approved
from planning.queries.machines import machine_load
from planning.queries.orders import late_orders, short_orders
from planning.supply.trouble import delivery_trouble
from webhooks.models import Webhook

NEEDS = ("planning.view_plan", "planning.view_order", "planning.view_setup", "planning.view_replan")
LOAD_DAYS = 7
TREND_WEEKS = 8
MOST_PLANS = 20


@page(())
def home(request: HttpRequest) -> HttpResponse:
    if not may(request, NEEDS):
        if first := next((entry for entry in ENTRIES if entry.needs and may(request, entry.needs)), None):
            return redirect(first.url)
        return notice(request, "Today", "You have no role yet. Ask an administrator to give you one.", 200)
    failing = Webhook.objects.filter(failures__gt=0).order_by("pk").values_list("pk", flat=True)
    if not Plan.objects.exclude(alternative=None).exists():
        steps = first_steps()
        coming = next((step for step in steps if not step.done), None)
        return show(request, "today/welcome", "Welcome", steps=steps, next=coming, failing_webhooks=failing)
    now = timezone.now()
    proposals = Plan.objects.filter(status=Plan.Status.PROPOSED).order_by("pk")
    waiting = list(proposals[:MOST_PLANS])
    causes, would_be_late = stale_causes(waiting), late_if_approved(waiting, every_alternative=False, now=now)
    short = short_orders()
    return show(
        request,
        "today/home",
        "Today",
        now=now,
        waiting=[(plan, causes[plan.id], would_be_late[plan.id][plan.alternative]) for plan in waiting],
        waiting_count=proposals.count(),
        solving=Plan.objects.filter(status=Plan.Status.SOLVING).count(),
        failed=_failed_plans(),
        open=Order.objects.filter(status=Order.Status.OPEN).aggregate(orders=Count("pk"), parts=Sum("parts_open")),
        replan=Replan.objects.order_by("-pk").first(),
        late=late_orders(now),
        short=short,
        short_count=len({one["order"] for one in short}),
        lacking=Setup.objects.filter(status__in=Setup.PENDING, lacks_stock=True).count(),
        troubles=delivery_trouble(now),
        loads=machine_load(now, now + timedelta(days=LOAD_DAYS)),
        weeks=_trend(),
        failing_webhooks=failing,
    )


def _failed_plans() -> QuerySet:
    """Those that are the last word on a material with open parts."""
    wanted = Material.objects.filter(Exists(OrderPart.objects.filter(material=OuterRef("pk"), open__gt=0)))
    last = Plan.objects.filter(material=OuterRef("pk")).order_by("-pk").values("pk")[:1]
    return Plan.objects.filter(pk__in=wanted.values(last=Subquery(last)), status=Plan.Status.FAILED).order_by("pk")


def _trend() -> list[dict[str, Any]]:
    today = timezone.localdate()
    mondays = [today - timedelta(days=today.weekday(), weeks=back) for back in reversed(range(TREND_WEEKS))]
    found = {row.group["week"]: row for row in figures(("week",), Selection(since=midnight(mondays[0])))}
    if not found:
        return []
    dearest = max(row.cost for row in found.values()) or 1
    weeks = []
    for monday in mondays:
        row = found.get(monday)
        weeks.append({"monday": monday, "figures": row, "cost_share": row.cost / dearest if row else 0})
    return weeks
