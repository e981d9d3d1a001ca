"""The buyer's pages: what to buy and by when, and the deliveries that are on order."""

from django import forms
from django.http import HttpRequest, HttpResponse
from django.utils.http import content_disposition_header

from backoffice.access.roles import SEES_PURCHASES
from backoffice.kit.asking import ending
from backoffice.kit.editing import Editor, RecordForm
from backoffice.kit.pages import page, show
from backoffice.kit.paging import history, paged
from eventlog import records
from inventory import commands
from inventory.commands.deliveries import DELIVERY
from inventory.models import Delivery, StockItem
from inventory.money import sum_of
from inventory.supply import factory_day
from planning.models import Setup
from planning.supply import buying, buying_csv
from planning.supply.trouble import delivery_trouble
from planning.supply.waiting import waiting_setups


@page(SEES_PURCHASES)
def to_buy(request: HttpRequest) -> HttpResponse:
    rows = buying.to_buy()
    on_order = Delivery.objects.filter(status=Delivery.Status.OPEN).order_by("expected", "pk")
    return show(
        request,
        "stock/to_buy",
        "To buy",
        rows=paged(request, rows, size=100),
        total=sum_of(row.cost for row in rows),
        troubles=delivery_trouble(),
        on_order=paged(request, on_order, "on-order"),
        today=factory_day(),
    )


@page(SEES_PURCHASES)
def to_buy_csv(request: HttpRequest) -> HttpResponse:
    headers = {"Content-Disposition": content_disposition_header(True, buying_csv.FILE_NAME)}
    return HttpResponse(buying_csv.to_buy_csv(buying.to_buy()), buying_csv.MEDIA_TYPE, headers=headers)


@page("inventory.view_delivery")
def delivery(request: HttpRequest, key: str) -> HttpResponse:
    row = records.get(Delivery, key)
    waits = {
        setup: own
        for setup, waiting in waiting_setups().items()
        if (own := [wait for wait in waiting.waits if wait.delivery == key])
    }
    setups = Setup.objects.filter(pk__in=waits).order_by("starts_at", "pk")
    return show(
        request,
        "stock/delivery",
        f"Delivery {key}",
        row=row,
        overdue=row.is_overdue(factory_day()),
        setups=[(setup, sum(wait.quantity for wait in waits[setup.id])) for setup in setups],
        history=history(request, f"delivery/{key}"),
    )


class DeliveryForm(RecordForm):
    shape = DELIVERY
    key = forms.CharField(label="Order number", help_text="One for each stock item and day, such as PO-2041/1.")
    sku = forms.CharField(label="Stock", strip=False, widget=forms.TextInput({"list": "suggestions"}))


EDITOR = Editor(
    "delivery",
    Delivery,
    DeliveryForm,
    commands.save_delivery,
    suggestions=lambda: (
        StockItem.objects.filter(remnant=False, retired=False).order_by("pk").values_list("pk", flat=True)
    ),
)
cancel_delivery = ending(
    "inventory.change_delivery",
    Delivery,
    commands.cancel_delivery,
    verb="Cancel",
    done="cancelled",
    effect="What is received stays. Setups that wait for the rest turn to another delivery, or lack their stock.",
)
