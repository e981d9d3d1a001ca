"""A stock item's ledger, the movements that people book, and the stock at a past moment."""

from collections.abc import Callable
from functools import partial
from typing import Any

from django import forms
from django.contrib import messages
from django.db.models import Q, QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils import timezone

from backoffice.display.piece import piece_drawing
from backoffice.display.words import day
from backoffice.kit.asking import CommandForm, ask, plausible
from backoffice.kit.pages import FORM, View, page, show
from backoffice.kit.paging import history, paged
from backoffice.links import url
from eventlog import records
from eventlog.inputs import Shape
from eventlog.log import Origin
from inventory import commands
from inventory.commands.movements import RECEIPT, SCRAP, STOCK_TAKE, WITHDRAWAL
from inventory.events import StockItemSaved
from inventory.models import Delivery, Material, StockItem, StockMovement
from inventory.queries import held_at, lots_of, stock_as_of
from inventory.supply import factory_day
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
        piece=piece_drawing(row, row.material.unit, row.defects),
        ledger=ledger,
        lots=paged(request, lots_of(key), "lots", 25),
        on_order=paged(request, _on_order(key), "on-order", 25),
        today=factory_day(),
        lines=[(line, _what_moved(line)) for line in ledger],
        remnants=row.remnants.filter(on_hand__gt=0).order_by("pk").values_list("pk", flat=True)[:50],
        history=history(request, f"stock/{key}"),
    )


def _what_moved(line: StockMovement) -> str:
    return "Revalued" if line.kind == StockItemSaved.type else line.kind.partition(".")[2].capitalize()


def _on_order(sku: str) -> QuerySet:
    return Delivery.objects.filter(item=sku, status=Delivery.Status.OPEN).order_by("expected", "pk")


class ReceiptForm(CommandForm):
    """Offers the item's deliveries on order. The address may name one, whose pieces are then filled in."""

    shape = RECEIPT

    def __init__(self, *args: Any, sku: str, delivery: str | None, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        on_order = list(_on_order(sku))
        options = [(one.key, f"{one.key}: {one.outstanding:,} expected on {day(one.expected)}") for one in on_order]
        self.fields["delivery"] = forms.ChoiceField(label="Delivery", required=False, choices=[("", "None"), *options])
        self.order_fields(["delivery"])
        for one in on_order:
            if one.key == delivery:
                self.initial |= {"delivery": one.key, "quantity": one.outstanding}
        if not on_order and not self.data.get("delivery"):
            del self.fields["delivery"]


def _movement(noun: str, shape: Shape, command: Callable[..., None]) -> View:
    @page("inventory.change_stockitem", FORM)
    def view(request: HttpRequest, key: str) -> HttpResponse:
        row, form = records.get(StockItem, key), partial(CommandForm, shape=shape)
        if shape is RECEIPT:
            initial = {"quantity": request.GET["quantity"]} if "quantity" in request.GET else {}
            form = partial(ReceiptForm, sku=key, delivery=request.GET.get("delivery"), initial=initial)
        return ask(
            request,
            f"{noun.capitalize()}: {key}",
            form,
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
withdraw = _movement("withdrawal", WITHDRAWAL, commands.withdraw_stock)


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
