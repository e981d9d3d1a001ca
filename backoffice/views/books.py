"""What the stock is worth over a period, and which lots went into which orders."""

from datetime import timedelta

from django import forms
from django.http import HttpRequest, HttpResponse
from django.utils import timezone

from backoffice.access.roles import SEES_LOTS
from backoffice.display.gantt import midnight
from backoffice.kit.asking import CommandForm, plausible
from backoffice.kit.form_fields import day_field
from backoffice.kit.pages import page, show
from backoffice.kit.paging import paged
from inventory import queries
from inventory.models import Material
from inventory.money import sum_of
from planning.models import SparePart
from planning.queries.trace import trace_lots

AMOUNTS = ("opening", "received", "remnants_made", "consumed", "scrapped", "adjusted", "closing")


class PeriodForm(CommandForm):
    since = day_field(label="From", required=False, validators=[plausible])
    until = day_field(label="To", required=False, validators=[plausible])
    material = forms.ModelChoiceField(Material.objects.order_by("pk"), required=False, empty_label="All")


@page("inventory.view_stockitem")
def stock_value(request: HttpRequest) -> HttpResponse:
    """Both days count. It opens on the present month."""
    this_month = {} if "until" in request.GET else {"since": timezone.localdate().replace(day=1)}
    form = PeriodForm(this_month | request.GET.dict())
    if not form.is_valid():
        return show(request, "stock/value", "Stock value", form=form)
    since, until, material = (form.cleaned_data[name] for name in ("since", "until", "material"))
    report = queries.stock_value(
        since and midnight(since), until and midnight(until + timedelta(days=1)), material and material.pk
    )
    return show(
        request,
        "stock/value",
        "Stock value",
        form=form,
        rows=[(row.material, [getattr(row, name) for name in AMOUNTS]) for row in report],
        totals=[sum_of(getattr(row, name) for row in report) for name in AMOUNTS],
    )


class TraceForm(CommandForm):
    lot = forms.CharField(label="Lot or heat", required=False, strip=False)
    order = forms.CharField(required=False, strip=False)


@page(SEES_LOTS)
def trace(request: HttpRequest) -> HttpResponse:
    form = TraceForm(request.GET)
    if not form.is_valid() or not form.body():
        return show(request, "stock/trace", "Trace", form=form)
    asked = form.body()
    context = {"form": form, "asked": asked, "rows": paged(request, trace_lots(**asked), size=200)}
    if "order" not in asked:  # for a recall, what has not left yet matters as much
        context["shelved"] = queries.shelves_with(asked["lot"])
        context["spares"] = SparePart.objects.filter(lot=asked["lot"], quantity__gt=0).order_by("pk")
    return show(request, "stock/trace", "Trace", **context)
