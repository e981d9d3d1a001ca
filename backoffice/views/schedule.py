"""The Gantt chart, and each machine's queue."""

from datetime import date, timedelta

from django.db.models import Count, Min, Q
from django.http import HttpRequest, HttpResponse
from django.utils import timezone

from backoffice.display.charts import Gantt, midnight
from backoffice.display.drawings import pattern_cards
from backoffice.kit.pages import page, paged, show
from eventlog import records
from eventlog.fields import as_date
from planning.models import Machine, Run, Setup
from planning.printing import printed_plan

SPANS = {"1": "Day", "3": "3 days", "7": "Week", "14": "2 weeks"}
RECENT_RUNS = 5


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
    within = Setup.objects.filter(starts_at__lt=gantt.until, ends_at__gte=gantt.since)
    setups = list(within.exclude(status=Setup.Status.CANCELLED).order_by("starts_at", "pk"))
    machines = list(Machine.objects.order_by("pk"))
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
        span=span,
        spans=SPANS,
        first=first,
        earlier=first - step,
        later=first + step,
        today=timezone.localdate(),
    )


@page("planning.view_setup")
def queues(request: HttpRequest) -> HttpResponse:
    pending = Setup.objects.filter(status__in=Setup.PENDING).values("machine")
    counts = pending.annotate(setups=Count("pk"), overdue=Count("pk", filter=Q(late=True)), next=Min("starts_at"))
    found = {row["machine"]: row for row in counts}
    machines = Machine.objects.filter(Q(retired=False) | Q(pk__in=list(found))).order_by("pk")
    return show(request, "floor/queues", "Machine queues", machines=[(one, found.get(one.code)) for one in machines])


@page("planning.view_setup")
def queue(request: HttpRequest, key: str) -> HttpResponse:
    machine = records.get(Machine, key)
    pending = Setup.objects.filter(machine=machine, status__in=Setup.PENDING).order_by("starts_at", "pk")
    current = pending.filter(status=Setup.Status.STARTED).first() or pending.first()
    runs = list(Run.objects.filter(setup__machine=machine, undone=False).order_by("-pk")[:RECENT_RUNS])
    last_of_setup = {run.setup_id: run for run in reversed(runs)}
    return show(
        request,
        "floor/queue",
        key,
        machine=machine,
        setup=current,
        card=current and pattern_cards(printed_plan(current.plan), [current.pattern])[0],
        later=paged(request, pending.exclude(pk=current and current.pk), size=20),
        runs=[(run, last_of_setup[run.setup_id] is run) for run in runs],
    )
