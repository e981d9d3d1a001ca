"""Uploading a cut list or a stock list. Only what was previewed can be imported."""

import hashlib
from collections.abc import Callable
from dataclasses import fields
from datetime import timedelta
from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse, QueryDict
from django.shortcuts import redirect
from django.utils import timezone

from backoffice.access.roles import UPLOAD_ORDERS, UPLOAD_STOCK, may
from backoffice.kit.navigation import section_of
from backoffice.kit.pages import FORM, origin_of, page, show
from backoffice.links import url
from backoffice.models import Upload
from backoffice.uploads import memory
from backoffice.uploads.forms import LISTS, OrdersUploadForm, StockUploadForm, UploadForm, settle
from backoffice.uploads.menus import UploadMenus
from cutlists import CutListError, ReadOptions
from cutlists.limits import MAX_FILE_BYTES
from eventlog.errors import Refusal
from planning.imports import ImportReport, import_orders, import_stock
from printouts.wording import counted

KEPT_FOR = timedelta(days=1)
ROWS_SHOWN = 200
FAULTS_SHOWN = 50
_READ_OPTIONS = {field.name for field in fields(ReadOptions)}

Import = Callable[..., ImportReport]


@page(UPLOAD_ORDERS, FORM)
def orders(request: HttpRequest) -> HttpResponse:
    return _upload(request, "Upload a cut list", "order", OrdersUploadForm, import_orders)


@page(UPLOAD_STOCK, FORM)
def stock(request: HttpRequest) -> HttpResponse:
    return _upload(request, "Upload a stock list", "stock", StockUploadForm, import_stock)


def _upload(request: HttpRequest, title: str, kind: str, form_class: type[UploadForm], run: Import) -> HttpResponse:
    context: dict[str, Any] = {"kind": kind, "back": section_of(request).url}
    if request.method != "POST":
        return show(request, "upload/page", title, form=form_class(), **context)
    data = request.POST.copy()
    form = form_class(data, request.FILES)
    form.is_valid()
    upload = context["upload"] = _file_of(request, form)
    if upload:
        if "file" in request.FILES:
            context["remembered"] = _start_afresh(kind, upload, data, replaces=bool(request.POST.get("upload")))
        else:
            settle(data, data.getlist("settle"))
        data["upload"] = str(upload.pk)
        form = form_class(data)
    if upload and form.is_valid():
        if form.options()["new_material"] and not may(request, "inventory.add_material"):
            form.add_error("new_material", "You may not add materials. Use a known one, or ask a planner.")
        else:
            outcome = _try_import(request, kind, form, upload, run)
            if isinstance(outcome, HttpResponse):
                return outcome
            context |= outcome
    return show(request, "upload/page", title, form=form, **context)


def _start_afresh(kind: str, upload: Upload, data: QueryDict, *, replaces: bool) -> bool:
    """Answers about the last file go, and those remembered for this header come. Says whether there are any."""
    typed = []
    for name in LISTS:
        lines = str(data.pop(name, [""])[0]).splitlines()
        if not replaces:
            typed += [f"{name}={line}" for line in lines if line.strip()]
    remembered = [one for one in memory.recall(kind, upload) if not data.get(one.partition("=")[0])]
    settle(data, [*remembered, *typed])
    return bool(remembered)


def _try_import(
    request: HttpRequest, kind: str, form: UploadForm, upload: Upload, run: Import
) -> HttpResponse | dict[str, Any]:
    """Imports if these very options were previewed, and otherwise gives what the page shows."""
    options = form.options()
    seal = hashlib.sha256(repr((upload.pk, options)).encode()).hexdigest()
    for_real = request.POST.get("import") == seal
    own = {name: value for name, value in options.items() if name not in _READ_OPTIONS}
    try:
        reading = ReadOptions(**{name: value for name, value in options.items() if name in _READ_OPTIONS})
        report = run(origin_of(request), bytes(upload.content), upload.name, reading, dry_run=not for_real, **own)
    except CutListError as error:
        menus = UploadMenus(kind, form, error.outline)
        questions = menus.questions(error.faults)
        return {
            "questions": questions[:FAULTS_SHOWN],
            "more_faults": len(questions[FAULTS_SHOWN:]),
            "can_skip": error.can_skip,
            "columns": menus.columns(),
            "needs_options": any(one.field and not one.menu and one.field.name not in form.basic for one in questions),
        }
    except Refusal as refusal:
        form.add_error(None, str(refusal))
        return {}
    if for_real:
        memory.remember(kind, report.reading.outline, options)
        upload.delete()
        return _imported(request, kind, report)
    columns = UploadMenus(kind, form, report.reading.outline).columns()
    return {
        "report": report,
        "seal": seal,
        "again": "import" in request.POST,
        "columns": columns,
        **_rows(kind, report),
    }


def _file_of(request: HttpRequest, form: UploadForm) -> Upload | None:
    """The file just sent, or the one kept from the last preview."""
    file = form.cleaned_data.get("file")
    if file and file.size > MAX_FILE_BYTES:
        form.add_error("file", f"The file is larger than {MAX_FILE_BYTES // 2**20} MB.")
    if "file" in form.errors:
        return None
    mine = Upload.objects.filter(user=request.user)
    if file:
        Upload.objects.filter(created_at__lt=timezone.now() - KEPT_FOR).delete()
        mine.filter(pk=form.cleaned_data.get("upload")).delete()
        return mine.create(user=request.user, name=file.name, content=file.read())
    if not (upload := mine.filter(pk=form.cleaned_data.get("upload")).first()):
        form.add_error("file", "Choose a file.")
    return upload


def _rows(kind: str, report: ImportReport) -> dict[str, Any]:
    entries = report.results
    if kind == "order":
        entries = [{**line, "order": result["order"]} for result in report.results for line in result["lines"]]
    rows = [{"width": None, **one, "unit": report.units.get(one.get("material", ""))} for one in entries[:ROWS_SHOWN]]
    return {"rows": rows, "row_count": len(entries), "banded": any("edges" in row for row in rows)}


def _imported(request: HttpRequest, kind: str, report: ImportReport) -> HttpResponse:
    outcomes = [result["outcome"] for result in report.results]
    tally = ", ".join(f"{outcomes.count(one)} {one}" for one in ("created", "changed", "unchanged") if one in outcomes)
    messages.success(
        request, f"Imported {counted(len(outcomes), 'order' if kind == 'order' else 'stock item')}: {tally}."
    )
    if kind == "order" and len(outcomes) == 1:
        return redirect(url("order", report.results[0]["order"]))
    return redirect(section_of(request).url)
