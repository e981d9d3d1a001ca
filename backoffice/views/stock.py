"""A stock item's ledger, the movements that people book, and the stock at a past moment."""

from collections.abc import Callable
from functools import partial
from typing import Any

from django import forms
from django.contrib import messages
from django.db.models import Q
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils import timezone

from backoffice.kit.asking import CommandForm, ask, plausible
from backoffice.kit.pages import FORM, View, page, show
from backoffice.kit.paging import history, paged
from backoffice.links import url
from eventlog import records
from eventlog.inputs import Shape
from eventlog.log import Origin
from inventory import commands
from inventory.commands.movements import RECEIPT, SCRAP, STOCK_TAKE
from inventory.models import Material, StockItem
from inventory.queries import held_at, stock_as_of
from planning.commands import add_remnant
from planning.commands.remnants import REMNANT


@page("inventory.view_stockitem")
def item(request: HttpRequest, key: str) -> HttpResponse:
    row = records.get(StockItem, key)
    ledger = paged(request, row.movements.order_by("-created_at", "-position"), "ledger", 25)
    return show(
        request,
        "records/stock",
        f"Stock {key}",
        row=row,
        ledger=ledger,
        lines=[(line, line.kind.partition(".")[2].capitalize()) for line in ledger],
        remnants=row.remnants.filter(on_hand__gt=0).order_by("pk").values_list("pk", flat=True)[:50],
        history=history(request, f"stock/{key}"),
    )


def _movement(noun: str, shape: Shape, command: Callable[..., None]) -> View:
    @page("inventory.change_stockitem", FORM)
    def view(request: HttpRequest, key: str) -> HttpResponse:
        row = records.get(StockItem, key)
        return ask(
            request,
            f"{noun.capitalize()}: {key}",
            partial(CommandForm, shape=shape),
            lambda origin, body: command(origin, key, body),
            intro=f"The ledger has {row.shelf:,} on the shelf, of which {row.shelf - row.on_hand:,} are committed.",
            button=f"Book the {noun}",
            done=f"The {noun} is booked.",
            back=url("stock", key),
        )

    return view


receive = _movement("receipt", RECEIPT, commands.receive_stock)
count = _movement("stock take", STOCK_TAKE, commands.count_stock)
scrap = _movement("scrap", SCRAP, commands.scrap_stock)


@page("inventory.add_stockitem", FORM)
def remnant(request: HttpRequest) -> HttpResponse:
    def add(origin: Origin, body: dict[str, Any]) -> HttpResponse:
        sku = add_remnant(origin, body).sku
        messages.success(request, f"The remnant is in stock. Write {sku} on it.")
        return redirect(url("stock", sku))

    intro = "An offcut that is already on the shelf gets a number, and the next plan may use it."
    return ask(request, "Enter a remnant", partial(CommandForm, shape=REMNANT), add, intro=intro, button="Save")


class MomentForm(CommandForm):
    moment = forms.DateTimeField(
        required=False, validators=[plausible], widget=forms.DateTimeInput({"type": "datetime-local"})
    )
    material = forms.ModelChoiceField(Material.objects.order_by("pk"), required=False, empty_label="All")


@page("inventory.view_stockitem")
def as_of(request: HttpRequest) -> HttpResponse:
    form = MomentForm(request.GET)
    if not form.is_valid():
        return show(request, "records/stock_as_of", "Stock at a past moment", form=form)
    moment = form.cleaned_data["moment"] or timezone.now()
    rows = stock_as_of(moment).filter(held_at(moment))
    rows = rows.filter(Q(remnant=False) | Q(on_hand_then__gt=0) | Q(committed_then__gt=0))
    if material := form.cleaned_data["material"]:
        rows = rows.filter(material=material)
    rows = paged(request, rows.select_related("material").order_by("material", "remnant", "pk"), size=100)
    return show(request, "records/stock_as_of", "Stock at a past moment", form=form, moment=moment, rows=rows)
