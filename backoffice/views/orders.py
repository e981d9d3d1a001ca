"""An order with its plans and the trace of its parts, and the orders that are late or short."""

from collections import defaultdict

from django.db.models.functions import Length
from django.http import HttpRequest, HttpResponse
from django.utils.http import content_disposition_header

from backoffice.access.roles import may
from backoffice.kit.asking import ending, sentence
from backoffice.kit.pages import notice, page, show
from backoffice.kit.paging import history, paged
from eventlog import records
from eventlog.errors import Refusal
from planning.commands import cancel_order
from planning.floor.order_printing import order_pdf
from planning.models import Order
from planning.queries.order_plans import job_of
from planning.queries.orders import late_orders, short_orders, trace
from planning.supply.trouble import delivery_trouble, orders_lacking_stock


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
        late=bool(late_orders(orders=[key])),
        short=short_orders(orders=[key]),
        lacks_stock=bool(orders_lacking_stock([row])),
        troubles=[one for one in delivery_trouble() if key in one.orders],
        job=job_of(row) if may(request, "planning.view_plan") else None,
        history=history(request, f"order/{key}"),
    )


@page(("planning.view_order", "planning.view_plan"))
def pdf(request: HttpRequest, key: str) -> HttpResponse:
    """Takes `paper` and `labels=no`, or a roll's `label` size."""
    records.get(Order, key)
    paper, labels = request.GET.get("paper", "a4"), request.GET.get("labels") != "no"
    try:
        content, media_type, name = order_pdf(key, paper, labels, request.GET.get("label"))
    except Refusal as refusal:
        return notice(request, "This cannot be printed", sentence(str(refusal)), 400)
    return HttpResponse(content, media_type, headers={"Content-Disposition": content_disposition_header(False, name)})


@page("planning.view_order")
def at_risk(request: HttpRequest) -> HttpResponse:
    late, short = paged(request, late_orders(), "late"), paged(request, short_orders(), "short")
    return show(request, "records/at_risk", "Late and short orders", late=late, short=short)


cancel = ending(
    "planning.change_order",
    Order,
    cancel_order,
    verb="Cancel",
    done="cancelled",
    effect="This cannot be undone. Setups that are already approved stay, and its parts in them become surplus.",
)
