"""The operator's pages: what each machine cuts now and next."""

from datetime import timedelta

from django.db.models import Count, Min, Q
from django.http import HttpRequest, HttpResponse
from django.utils import timezone

from backoffice.display.drawings import setup_card
from backoffice.kit.pages import page, show
from backoffice.kit.paging import paged
from eventlog import records
from inventory.models import StockItem
from planning.floor.printing import printed_setup
from planning.floor.scans import early_codes
from planning.models import Machine, Run, Setup

RECENT_RUNS, RECENT = 5, timedelta(days=7)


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
    recent = Run.objects.filter(setup__machine=machine, undone=False, day__gte=timezone.localdate() - RECENT)
    runs = list(recent.order_by("-day", "-pk")[:RECENT_RUNS])
    last_of_setup = {run.setup_id: run for run in reversed(runs)}
    return show(
        request,
        "floor/queue",
        key,
        machine=machine,
        setup=current,
        card=current and setup_card(printed_setup(current), current),
        later=paged(request, pending.exclude(pk=current and current.pk), size=20),
        runs=[(run, last_of_setup[run.setup_id] is run) for run in runs],
        remnants=_remnants(runs[0]) if runs and runs[0].remnants else [],
    )


def _remnants(run: Run) -> list[tuple[StockItem, int, list[str]]]:
    """Each with its pieces, and with the codes on any labels that were printed before the run."""
    items = StockItem.objects.filter(pk__in=run.remnants).select_related("material").order_by("number")
    codes = early_codes(run.setup)
    return [(item, run.remnants[item.sku], codes.get((item.length, item.width), [])) for item in items]
