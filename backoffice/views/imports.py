"""Uploading a cut list or a stock list. Only what was previewed can be imported."""

import hashlib
from collections.abc import Callable
from dataclasses import fields
from datetime import timedelta
from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils import timezone

from backoffice.access.roles import UPLOAD_ORDERS, UPLOAD_STOCK
from backoffice.kit.asking import CommandForm, choices, day_field, sentence
from backoffice.kit.navigation import section_of
from backoffice.kit.pages import FORM, origin_of, page, show
from backoffice.links import url
from backoffice.models import Upload
from backoffice.views.editors import material_choices
from cutlists import CutListError, ReadOptions
from cutlists.limits import MAX_FILE_BYTES
from cutlists.options import CHOICES
from eventlog.errors import Refusal
from inventory.models import Material
from planning.imports import ImportReport, import_orders, import_stock
from printouts.wording import counted

KEPT_FOR = timedelta(days=1)
ROWS_SHOWN = 200
FAULTS_SHOWN = 50
_AS_THE_FILE = "As the file shows"
_READ_OPTIONS = {field.name for field in fields(ReadOptions)}


def _choice(name: str, label: str) -> forms.ChoiceField:
    return forms.ChoiceField(label=label, choices=choices(CHOICES[name], _AS_THE_FILE), required=False)


class UploadForm(CommandForm):
    """The fields in `basic` stand in where the file is silent. The others settle what is ambiguous in it."""

    basic: tuple[str, ...] = ()
    file = forms.FileField(required=False, help_text="CSV, TSV, XLSX, XLS or ODS, as your program saved it.")
    upload = forms.UUIDField(required=False, widget=forms.HiddenInput)
    material = forms.ChoiceField(choices=lambda: material_choices(empty=_AS_THE_FILE), required=False)
    unit = _choice("unit", "Unit")
    decimal = _choice("decimal", "Decimal mark")
    date_order = _choice("date_order", "Order of day, month and year")
    along_length = _choice("along_length", "Grain that runs along the length")
    encoding = forms.CharField(required=False, help_text="Such as cp1252.")
    sheet = forms.CharField(label="Sheet of the workbook", required=False)
    column = forms.CharField(
        label="Columns",
        required=False,
        widget=forms.Textarea({"rows": 2}),
        help_text="One on each line, such as length=Size 1, quantity=D or ignore=Notes.",
    )
    skip_bad_rows = forms.BooleanField(label="Skip the rows that cannot be read", required=False)

    def options(self) -> dict[str, Any]:
        given = {name: value for name, value in self.body().items() if name not in ("file", "upload")}
        return given | {"column": tuple(line for line in given.get("column", "").splitlines() if line.strip())}

    def basic_fields(self) -> list[forms.BoundField]:
        return [self[name] for name in self.basic]

    def other_fields(self) -> list[forms.BoundField]:
        return [field for field in self.visible_fields() if field.name not in ("file", *self.basic)]


class OrdersForm(UploadForm):
    basic = ("order", "due", "material", "unit")
    order = forms.CharField(label="Order number", required=False)
    due = day_field(required=False)


class StockForm(UploadForm):
    basic = ("quantities", "cost", "material", "unit")
    quantities = forms.ChoiceField(
        label="The quantities are",
        choices=[("", _AS_THE_FILE), ("counts", "A stock take"), ("receipts", "Deliveries")],
        required=False,
    )
    cost = forms.DecimalField(label="Cost of a new item", required=False, min_value=0)


@page(UPLOAD_ORDERS, FORM)
def orders(request: HttpRequest) -> HttpResponse:
    return _upload(request, "Upload a cut list", "order", OrdersForm, import_orders)


@page(UPLOAD_STOCK, FORM)
def stock(request: HttpRequest) -> HttpResponse:
    return _upload(request, "Upload a stock list", "stock", StockForm, import_stock)


def _upload(
    request: HttpRequest, title: str, kind: str, form_class: type[UploadForm], run: Callable[..., ImportReport]
) -> HttpResponse:
    form = form_class(_with_choice(request), request.FILES) if request.method == "POST" else form_class()
    context: dict[str, Any] = {"form": form, "kind": kind, "back": section_of(request).url}
    valid = form.is_valid()
    upload = context["upload"] = _file_of(request, form) if form.is_bound else None
    if upload and valid:
        options = form.options()
        seal = hashlib.sha256(repr((upload.pk, options)).encode()).hexdigest()
        for_real = request.POST.get("import") == seal
        try:
            reading = ReadOptions(**{name: options.pop(name) for name in _READ_OPTIONS & set(options)})
            report = run(
                origin_of(request), bytes(upload.content), upload.name, reading, dry_run=not for_real, **options
            )
        except CutListError as error:
            context |= _faults(error, form)
        except Refusal as refusal:
            form.add_error(None, str(refusal))
        else:
            if for_real:
                upload.delete()
                return _imported(request, kind, report)
            context |= {"report": report, "seal": seal, "again": "import" in request.POST, **_rows(kind, report)}
    return show(request, "upload/page", title, **context)


def _with_choice(request: HttpRequest) -> Any:
    """A button beside a fault sends `settle` as OPTION=VALUE."""
    data = request.POST.copy()
    option, _, value = data.get("settle", "").partition("=")
    if option:
        data[option] = f"{data.get(option, '')}\n{value}".strip() if option == "column" else value
    return data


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
        upload = mine.create(user=request.user, name=file.name, content=file.read())
        form.data["upload"] = upload.pk
    elif not (upload := mine.filter(pk=form.cleaned_data.get("upload")).first()):
        form.add_error("file", "Choose a file.")
    return upload


def _faults(error: CutListError, form: UploadForm) -> dict[str, Any]:
    shown = [
        {"fault": fault, "text": sentence(fault.message), "field": fault.option in form.fields and form[fault.option]}
        for fault in error.faults[:FAULTS_SHOWN]
    ]
    return {"faults": shown, "more_faults": len(error.faults) - len(shown)}


def _rows(kind: str, report: ImportReport) -> dict[str, Any]:
    units = dict(Material.objects.values_list("code", "unit"))
    entries = report.results
    if kind == "order":
        entries = [{**line, "order": result["order"]} for result in report.results for line in result["lines"]]
    rows = [{"width": None, **entry, "unit": units.get(entry.get("material"))} for entry in entries[:ROWS_SHOWN]]
    return {"rows": rows, "row_count": len(entries)}


def _imported(request: HttpRequest, kind: str, report: ImportReport) -> HttpResponse:
    outcomes = [result["outcome"] for result in report.results]
    tally = ", ".join(f"{outcomes.count(one)} {one}" for one in ("created", "changed", "unchanged") if one in outcomes)
    messages.success(
        request, f"Imported {counted(len(outcomes), 'order' if kind == 'order' else 'stock item')}: {tally}."
    )
    if kind == "order" and len(outcomes) == 1:
        return redirect(url("order", report.results[0]["order"]))
    return redirect(section_of(request).url)
