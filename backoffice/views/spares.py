"""Spare parts, with their counts and scrap."""

from collections.abc import Callable
from functools import partial

from django.http import HttpRequest, HttpResponse

from backoffice.kit.asking import CommandForm, ask
from backoffice.kit.pages import FORM, View, page, show
from backoffice.kit.paging import history
from backoffice.links import url
from eventlog import records
from eventlog.inputs import Shape
from planning.commands import spares
from planning.models import SparePart
from planning.schedule.needs import order_of


@page("planning.view_sparepart")
def spare(request: HttpRequest, number: int) -> HttpResponse:
    row = records.get(SparePart, number)
    return show(
        request,
        "stock/spare",
        f"{row}: {row.name}",
        row=row,
        from_order=row.from_order_part and order_of(row.from_order_part),
        history=history(request, f"spare/{number}"),
    )


def _booking(noun: str, shape: Shape, command: Callable[..., None]) -> View:
    @page("planning.change_sparepart", FORM)
    def view(request: HttpRequest, number: int) -> HttpResponse:
        row = records.get(SparePart, number)
        return ask(
            request,
            f"{noun.capitalize()}: {row}",
            partial(CommandForm, shape=shape),
            lambda origin, body: command(origin, number, body),
            intro=f"The ledger has {row.quantity:,} of {row.name} here.",
            button=f"Book the {noun}",
            done=f"The {noun} is booked.",
            back=url("spare", number),
        )

    return view


count = _booking("count", spares.SPARE_COUNT, spares.count_spares)
scrap = _booking("scrap", spares.SPARE_SCRAP, spares.scrap_spares)
