"""What a scanned label is, and the report that its part is spoiled."""

from functools import partial
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils import timezone

from backoffice.access.roles import REPORT
from backoffice.display.words import part_name
from backoffice.kit.asking import CommandForm, ReasonForm, Unchanged, ask, sentence
from backoffice.kit.pages import FORM, page, show
from backoffice.links import url
from eventlog import records
from eventlog.errors import Fault, NotFound
from eventlog.fields import Flag
from eventlog.inputs import Shape
from eventlog.log import Origin
from inventory.models import StockItem
from planning.commands.runs import RUN_REPORT, complete_setup
from planning.commands.spoilage import SPOILAGE, refuse_repeat, spoil_parts, unspoil_parts
from planning.floor import scans
from planning.models import Allocation, OrderPart, Setup
from planning.queries.spoilage import standing_spoilage, was_just_spoiled
from printouts.remarks import remarks
from printouts.wording import counted

SPOILED_AFTER_THE_RUN = {name: SPOILAGE.fields[name] for name in ("quantity", "reason")}
SPOILED_IN_THE_RUN = {"quantity": SPOILAGE.fields["quantity"], "count": RUN_REPORT.fields["count"]}
NO_SUCH_PART = "This setup has no such part to report. If you just did so, it is booked: scan its label to check."
ANOTHER = {"another": Flag(label=SPOILAGE.fields["another"].label)}


@page(("planning.view_setup", "planning.view_order", "inventory.view_stockitem"))
def scan(request: HttpRequest) -> HttpResponse:
    code = request.GET.get("scan", "").strip()
    if not code:
        return show(request, "floor/scan", "Scan")
    try:
        found = scans.scan(code)
    except NotFound as error:
        return show(request, "floor/scan", "Unknown code", error=sentence(str(error)))
    if found.kind == "order":
        return redirect(url("order", found.order))
    row = records.get(OrderPart, found.order_part) if found.order_part else None
    return show(
        request,
        "floor/scan",
        _title(found),
        found=found,
        note=_note(found),
        setup=found.setup and records.get(Setup, found.setup),
        items=StockItem.objects.filter(pk__in=found.skus).order_by("number"),
        remarks=row and remarks(row.part_details, row.material.unit),
    )


def _title(found: scans.Scan) -> str:
    if found.name and found.unit:
        return f"Part {found.mark}: {part_name(found.name, found.length, found.width, found.unit)}"
    return f"{found.kind.capitalize()} {found.sku or found.code}"


def _note(found: scans.Scan) -> str:
    """What the label itself cannot know."""
    if found.plan and not found.setup:
        return "This label is from a draft that has not been approved, so no setup cuts it."
    if found.kind == "remnant" and not found.sku:
        return "This remnant is not in stock. It gets its number when its run is reported."
    if found.kind != "part" or found.shares:
        return ""
    if found.order:
        return f"Order {found.order} has no such part in this setup now: it was spoiled, or the order gave it up."
    return "This part is surplus: no order needs it."


@page(REPORT, FORM)
def spoil(request: HttpRequest, number: int) -> HttpResponse:
    """A part of a run that is reported goes back to its order's open parts. Any other is part of its run's report."""
    setup, key = records.get(Setup, number), request.GET.get("order_part", "")
    shares = Allocation.objects.filter(setup=number, order_part=key).exclude(planned=0, cut=0)
    share = shares.first()
    if share is None:
        return show(request, "floor/scan", "Scan", error=NO_SUCH_PART)
    row = share.order_part
    name = part_name(row.name, row.length, row.width, row.material.unit)
    outcome = f"Order {share.order_id} needs it again, unless a surplus or spare part takes its place."

    def after_the_run(origin: Origin, body: dict[str, Any]) -> None:
        spoil_parts(origin, number, body | {"order_part": key})

    def in_the_run(origin: Origin, body: dict[str, Any]) -> None:
        if not body.get("another"):
            refuse_repeat(share, timezone.now())
        spoiled = {"part": share.part, "quantity": body.get("quantity", 1), "order_part": key}
        complete_setup(origin, number, {"count": body["count"], "spoiled": [spoiled]})

    def state() -> object:
        """A spare part may take the spoiled one's place at once, which leaves the share as it was."""
        return shares.values_list("planned", "cut").first(), _last_report(number, key)

    is_repeat = was_just_spoiled(share, timezone.now())
    shape = Shape((SPOILED_AFTER_THE_RUN if share.cut else SPOILED_IN_THE_RUN) | (ANOTHER if is_repeat else {}))
    unreported = (
        "Its run is not reported yet, so this reports that too: finish the stock in hand first. "
        f"The setup has {counted(setup.count_left, 'piece')} left to report. "
    )
    return ask(
        request,
        f"Spoiled: {name}, for order {share.order_id}",
        partial(CommandForm, shape=shape)
        if share.cut
        else partial(_RunForm, shape=shape, initial={"count": min(setup.book, setup.count_left)}),
        after_the_run if share.cut else in_the_run,
        unchanged=Unchanged(state, "This part was just reported on. Scan it again to check."),
        is_repeat=is_repeat,
        intro=outcome if share.cut else unreported + outcome,
        button="Book it as spoiled",
        danger=True,
        done=f"{name} is booked as spoiled for order {share.order_id}.",
        back=url("queue", setup.machine_id) if setup.count_left else url("order", share.order_id),
        template="floor/spoil",
    )


@page(REPORT, FORM)
def unspoil(request: HttpRequest, number: int) -> HttpResponse:
    setup, key = records.get(Setup, number), request.GET.get("order_part", "")
    row = records.existing(OrderPart, [key]).get(key)
    if row is None:
        return show(request, "floor/scan", "Scan", error=NO_SUCH_PART)
    name = part_name(row.name, row.length, row.width, row.material.unit)
    return ask(
        request,
        f"Not spoiled after all: {name}, for order {row.order_id}",
        ReasonForm,
        lambda origin, body: unspoil_parts(origin, setup.id, body | {"order_part": key}),
        unchanged=Unchanged(
            partial(_last_report, number, key), "That report is no longer the last one. Scan the part again to check."
        ),
        intro="This takes back its last report. Whatever was planned or cut in its place becomes surplus.",
        button="Take it back",
        done=f"{name} is back with order {row.order_id}.",
        back=url("order", row.order_id),
        template="floor/spoil",
    )


def _last_report(setup: int, order_part: str) -> int | None:
    return standing_spoilage(setup=setup, order_part=order_part).values_list("pk", flat=True).first()


class _RunForm(CommandForm):
    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["count"].required = True  # an empty field must not report the whole setup
        self.fields["count"].help_text = ""

    def add_fault(self, fault: Fault) -> None:
        if fault.path[:1] == ("spoiled",):
            whose = "the order" if fault.path[-1] == "order_part" else "this"
            self.add_error("quantity", sentence(f"{whose} {fault.message}"))
        else:
            super().add_fault(fault)
