from collections import defaultdict

from django.db.models.functions import Length
from django.http import HttpRequest, HttpResponse
from django.utils import timezone

from backoffice.display.history import history
from backoffice.kit.asking import ReasonForm, ask
from backoffice.kit.pages import FORM, page, paged, show
from backoffice.links import url
from eventlog import records
from planning.commands import cancel_order
from planning.models import Order
from planning.queries.orders import late_orders, short_orders, trace


@page("planning.view_order")
def order(request: HttpRequest, key: str) -> HttpResponse:
    row = records.get(Order, key)
    parts = row.parts.select_related("material").order_by(Length("line"), "line", Length("id"), "id")
    if row.status != Order.Status.CANCELLED:
        parts = parts.exclude(wanted=False, cut=0)
    shown = paged(request, parts, size=100)
    traces = defaultdict(list)
    for allocation in trace(row).filter(order_part__in=[part.id for part in shown]):
        traces[allocation.order_part_id].append(allocation)
    return show(
        request,
        "records/order",
        f"Order {key}",
        row=row,
        pages=shown,
        parts=[(part, traces[part.id]) for part in shown],
        late=any(one["order"] == key for one in late_orders(timezone.now())),
        short=[one for one in short_orders() if one["order"] == key],
        history=history(request, f"order/{key}"),
    )


@page("planning.change_order", FORM)
def cancel(request: HttpRequest, key: str) -> HttpResponse:
    records.get(Order, key)
    return ask(
        request,
        f"Cancel order {key}?",
        ReasonForm,
        lambda origin, body: cancel_order(origin, key, body),
        intro="This cannot be undone. Setups that are already approved stay, and its parts in them become surplus.",
        button="Cancel the order",
        danger=True,
        done=f"Order {key} is cancelled.",
        back=url("order", key),
    )
