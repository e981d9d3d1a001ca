"""The Gantt chart of all machines."""

from datetime import date, timedelta

from django.db.models import Min
from django.http import HttpRequest, HttpResponse
from django.utils import timezone

from backoffice.display.gantt import Gantt, midnight
from backoffice.kit.pages import page, show
from backoffice.kit.paging import paged
from backoffice.views.moves import waiting_moves
from eventlog.fields import as_date
from planning.models import Machine, Setup

SPANS = {"1": "Day", "3": "3 days", "7": "Week", "14": "2 weeks"}


def _first_day(request: HttpRequest) -> date:
    """Unless one is asked for: today, or the day on which work next begins."""
    try:
        return as_date(request.GET.get("from"))
    except ValueError:
        begins = Setup._base_manager.filter(status__in=Setup.PENDING).aggregate(first=Min("starts_at"))["first"]
        return timezone.localdate(max(timezone.now(), begins or timezone.now()))


@page("planning.view_setup")
def schedule(request: HttpRequest) -> HttpResponse:
    span = request.GET["days"] if request.GET.get("days") in SPANS else "1"
    first, step = _first_day(request), timedelta(days=int(span))
    gantt = Gantt(first, int(span))
    machines = list(Machine.objects.order_by("pk"))
    within = Setup.objects.filter(starts_at__lt=gantt.until, ends_at__gte=gantt.since)
    setups = list(within.exclude(status=Setup.Status.CANCELLED).order_by("starts_at", "pk"))
    gantt.zoom_to(machines, setups)
    return show(
        request,
        "floor/schedule",
        "Schedule",
        gantt=gantt,
        lanes=gantt.lanes(machines, setups),
        setups=paged(request, setups),
        overdue=Setup.objects.filter(
            status__in=Setup.PENDING, ends_at__lt=min(midnight(first), timezone.now())
        ).count(),
        moves=waiting_moves(),
        span=span,
        spans=SPANS,
        first=first,
        earlier=first - step,
        later=first + step,
        today=timezone.localdate(),
    )
