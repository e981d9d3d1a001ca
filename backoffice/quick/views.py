"""A quick job's one page, its live layouts, its PDF and its buttons."""

import hashlib
from datetime import timedelta
from functools import partial
from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import redirect
from django.template.loader import render_to_string
from django.utils import timezone
from django.utils.http import content_disposition_header
from django.utils.safestring import mark_safe

from backoffice.access.roles import ORDER_QUICK_JOB, may
from backoffice.kit.asking import CommandForm, ask, sentence
from backoffice.kit.navigation import section_of
from backoffice.kit.pages import FORM, POST, forbidden, notice, origin_of, page, show, way_back
from backoffice.links import url
from backoffice.quick.form import QuickJobForm
from eventlog import exactjson
from eventlog.errors import Invalid, NotFound
from eventlog.log import Origin
from optimizer.models import Job
from planning.models import QuickJob
from planning.quick.estimate import Estimate, Layout
from planning.quick.ordering import QUICK_ORDER, free_order_key, order_quick_job, pieces_to_receive, standing_order
from planning.quick.printing import price_rows, quick_job_pdf
from planning.quick.searching import delete_quick_job, run_quick_job, stop_quick_job
from planning.quick.usual import usual_settings
from printouts import safe_file_name
from printouts.svg import inline_svgs
from printouts.wording import IMPERIAL, counted, dimensions_with_unit, stock_noun

VIEW, ADD, CHANGE = "planning.view_quickjob", "planning.add_quickjob", "planning.change_quickjob"
# For each material. The PDF has them all.
LAYOUTS_SHOWN = 24
DUE_IN = timedelta(days=14)
# An idle worker takes a job much sooner than this.
TAKEN_WITHIN = timedelta(seconds=15)


def _job(number: int) -> QuickJob:
    job = QuickJob.objects.filter(pk=number).first()
    if job is None:
        raise NotFound(f"There is no quick job {number}")
    return job


@page(ADD, FORM)
def new(request: HttpRequest) -> HttpResponse:
    form = QuickJobForm(request.POST or None, usual_settings())
    return _run(request, form, None) or show(request, "quick/page", "Quick job", form=form)


@page(VIEW, FORM)
def job(request: HttpRequest, number: int) -> HttpResponse:
    kept, is_copy = _job(number), "copy" in request.POST
    if request.method == "POST" and not may(request, ADD if is_copy else CHANGE):
        return forbidden(request)
    form = QuickJobForm(request.POST or None, kept.content)
    if response := _run(request, form, None if is_copy else number, copy_of=kept if is_copy else None):
        return response
    # After a refusal the faults come first, and the layouts are those of another list.
    result = {} if request.method == "POST" else _result(request, kept)
    return show(request, "quick/page", kept.name, form=form, **{"job": kept, **result})


def _run(
    request: HttpRequest, form: QuickJobForm, number: int | None, copy_of: QuickJob | None = None
) -> HttpResponse | None:
    if not form.is_valid():
        return None
    body = form.body()
    if copy_of and body.get("name") == copy_of.name:
        body["name"] = f"Copy of {copy_of.name}"
    try:
        return redirect(url("quick-job", run_quick_job(origin_of(request), body, number).id))
    except Invalid as invalid:
        form.refuse(invalid)
        return None


def _result(request: HttpRequest, kept: QuickJob) -> dict[str, Any]:
    estimate = Estimate(kept)
    return {
        "job": kept,
        "estimate": estimate,
        "version": _version(kept),
        "progress": _progress(kept),
        "price_rows": price_rows(estimate),
        "materials": [(layout, _drawings(layout)) for layout in estimate.layouts],
        "order": standing_order(kept),
        "to_receive": pieces_to_receive(estimate.content),
        "order_form": may(request, ORDER_QUICK_JOB) and _order_form(kept)(),
    }


def _drawings(layout: Layout) -> list[dict[str, str]]:
    problem, patterns, drawings = layout.problem, layout.solution.patterns[:LAYOUTS_SHOWN], []
    for pattern, svg in zip(patterns, inline_svgs(*layout, patterns=range(len(patterns))), strict=True):
        stock = problem.stock_by_id[pattern.stock]
        size = dimensions_with_unit(stock.length, stock.width, problem.unit)
        # The printouts escape the text in a drawing.
        drawings.append({"svg": mark_safe(svg), "caption": f"{counted(pattern.count, stock_noun(problem))} of {size}"})
    return drawings


def _version(kept: QuickJob) -> str:
    return hashlib.sha256(exactjson.dumps([kept.updated_at, kept.solutions]).encode()).hexdigest()


def _progress(kept: QuickJob) -> dict[str, Any] | None:
    search = Job.objects.defer(*Job.DOCUMENTS).filter(pk=kept.search).first() if kept.search else None
    if search is None:
        return None
    if search.status == Job.Status.QUEUED:
        return {"share": 0, "text": _why_queued(search)}
    if not kept.solutions:
        return {"share": 0, "text": "Starting the search. On a new installation this can take a minute."}
    return {"share": search.progress["share"], "text": "Looking for better layouts."}


def _why_queued(search: Job) -> str:
    if timezone.now() - search.queued_at < TAKEN_WITHIN or Job.objects.filter(status=Job.Status.RUNNING).exists():
        return "Waiting for a free worker."
    return "No worker seems to be running. The job is kept, and goes on once “./run up” or “./run worker” starts one."


@page(VIEW)
def layouts(request: HttpRequest, number: int) -> HttpResponse:
    """The search's progress. The price and the drawings come along unless they are still those of `version`."""
    kept = _job(number)
    reply: dict[str, Any] = {"progress": _progress(kept), "version": _version(kept)}
    if reply["version"] != request.GET.get("version") or not reply["progress"]:
        result = _result(request, kept)
        for part in ("actions", "summary", "result"):
            reply[part] = render_to_string(f"backoffice/quick/{part}.html", result, request)
    return JsonResponse(reply)


@page(CHANGE, POST)
def stop(request: HttpRequest, number: int) -> HttpResponse:
    stop_quick_job(number)
    return redirect(way_back(request, url("quick-job", number)))


@page(VIEW)
def pdf(request: HttpRequest, number: int) -> HttpResponse:
    """Takes `labels=yes`, and `paper`, which by default is letter for a job in inches."""
    kept = _job(number)
    paper = request.GET.get("paper", "letter" if kept.content["unit"] in IMPERIAL else "a4")
    try:
        content = quick_job_pdf(kept, paper, request.GET.get("labels") == "yes")
    except Invalid as error:
        return notice(request, "This cannot be printed", sentence(str(error)), 400)
    disposition = content_disposition_header(False, safe_file_name(kept.name, "pdf"))
    return HttpResponse(content, "application/pdf", headers={"Content-Disposition": disposition})


def _order_form(kept: QuickJob) -> partial[CommandForm]:
    initial = {"key": free_order_key(kept), "due": timezone.localdate() + DUE_IN}
    return partial(CommandForm, shape=QUICK_ORDER, initial=initial)


@page(ORDER_QUICK_JOB, FORM)
def order(request: HttpRequest, number: int) -> HttpResponse:
    """The job's page has this form too, so this page shows only if something stands in the way."""
    kept = _job(number)

    def act(origin: Origin, body: dict[str, Any]) -> HttpResponse:
        ordered = order_quick_job(origin, number, body)
        made = f" New for it: {'; '.join(ordered.made)}." if ordered.made else ""
        messages.success(request, f"This job is {'now' if ordered.is_new else 'already'} order {ordered.key}.{made}")
        for caution in ordered.cautions:
            messages.warning(request, caution)
        return redirect(url("order", ordered.key))

    title, back = f"Make {kept.name} an order", url("quick-job", number)
    return ask(request, title, _order_form(kept), act, button="Make it an order", back=back)


@page("planning.delete_quickjob", FORM)
def delete(request: HttpRequest, number: int) -> HttpResponse:
    kept = _job(number)

    def act(origin: Origin, body: dict[str, Any]) -> HttpResponse:
        delete_quick_job(number)
        messages.success(request, f"{kept.name} is deleted.")
        return redirect(section_of(request).url)

    intro = "Its list and its layouts go for good. An order that was made from it stays."
    back = url("quick-job", number)
    return ask(
        request, f"Delete {kept.name}?", CommandForm, act, intro=intro, button="Delete it", danger=True, back=back
    )
