"""The upload forms. Their fields are the readers' options, so a page can say nothing that REST cannot."""

from collections.abc import Iterable
from typing import Any

from django import forms
from django.http import QueryDict

from backoffice.kit.asking import CommandForm, choices, day_field
from backoffice.kit.form_fields import form_field
from backoffice.views.editors import material_choices
from cutlists.options import CHOICES, column_choices, split_meaning
from eventlog.fields import Money

# The options that hold several answers, one on each line.
LISTS = ("column", "meaning", "new_material")
_AS_THE_FILE = "As the file shows"


def _choice(name: str, label: str) -> forms.ChoiceField:
    return forms.ChoiceField(label=label, choices=choices(CHOICES[name], _AS_THE_FILE), required=False)


def _lines(label: str, examples: str) -> forms.CharField:
    widget = forms.Textarea({"rows": 2})
    return forms.CharField(
        label=label, required=False, widget=widget, help_text=f"One on each line, such as {examples}."
    )


class UploadForm(CommandForm):
    """The fields in `basic` stand in where the file is silent. The others settle what is ambiguous in it."""

    basic: tuple[str, ...] = ()
    file = forms.FileField(required=False, help_text="CSV, TSV, XLSX, XLS, ODS or PTX, as your program saved it.")
    upload = forms.UUIDField(required=False, widget=forms.HiddenInput)
    material = forms.ChoiceField(choices=lambda: material_choices(empty=_AS_THE_FILE), required=False)
    unit = _choice("unit", "Unit")
    decimal = _choice("decimal", "Decimal mark")
    date_order = _choice("date_order", "Order of day, month and year")
    along_length = _choice("along_length", "Grain that runs along the length")
    encoding = forms.CharField(required=False, help_text="Such as cp1252.")
    sheet = forms.CharField(label="Sheet of the workbook", required=False)
    table = forms.CharField(label="Table of the file", required=False, help_text="Its number, or all.")
    column = _lines("Columns", "length=Size 1, quantity=D or ignore=Notes")
    meaning = _lines("Meanings", "grain:0=free, width=cm or material:oak 18=OAK-18")
    new_material = _lines("Materials to make", "MDF 19=mm or Oak ply=in,grain")
    skip_bad_rows = forms.BooleanField(label="Skip the rows that cannot be read", required=False)
    skip_hidden_rows = forms.BooleanField(label="Skip the rows that the workbook hides", required=False)

    def options(self) -> dict[str, Any]:
        given = {name: value for name, value in self.body().items() if name not in ("file", "upload")}
        return given | {name: lines_of(given.get(name, "")) for name in LISTS}

    def basic_fields(self) -> list[forms.BoundField]:
        return [self[name] for name in self.basic]

    def other_fields(self) -> list[forms.BoundField]:
        others = [field for field in self.visible_fields() if field.name not in ("file", *self.basic)]
        return sorted(others, key=lambda field: field.widget_type in ("textarea", "checkbox"))


class OrdersUploadForm(UploadForm):
    basic = ("order", "due", "material", "unit")
    order = forms.CharField(label="Order number", required=False)
    due = day_field(required=False)
    sizes = _choice("sizes", "Sizes of banded parts")
    square = _choice("square", "A square cut is called")


class StockUploadForm(UploadForm):
    basic = ("quantities", "cost", "material", "unit")
    quantities = forms.ChoiceField(
        label="The quantities are",
        choices=[("", _AS_THE_FILE), ("counts", "A stock take"), ("receipts", "Deliveries")],
        required=False,
    )
    cost = form_field(Money(default=None, label="Cost of a new item"), min_value=0)


def lines_of(text: str) -> tuple[str, ...]:
    return tuple(line.strip() for line in text.splitlines() if line.strip())


def settle(data: QueryDict, answers: Iterable[str]) -> None:
    """Puts each OPTION=VALUE into the form's data, in place of any earlier answer to the same question."""
    for answer in answers:
        option, _, value = answer.partition("=")
        if option == "column":
            for choice in column_choices((value,)):
                _add_line(data, option, choice)
        elif option in LISTS:
            _add_line(data, option, value)
        elif option:
            data[option] = value


def _add_line(data: QueryDict, option: str, line: str) -> None:
    subjects = _subjects(option, line)
    for other in LISTS:
        kept = [old for old in lines_of(str(data.get(other, ""))) if subjects.isdisjoint(_subjects(other, old))]
        data[other] = "\n".join([*kept, line] if other == option else kept)


def _subjects(option: str, line: str) -> set[tuple[str, str | None]]:
    """What an answer is about. A column has one role and a role one column, and a material is matched or made."""
    if option == "column":
        role, _, key = line.partition("=")
        return {("column", key)} if role == "ignore" else {("column", key), ("role", role)}
    if option == "meaning":
        return {split_meaning(line)[:2]}
    return {("material", line.rpartition("=")[0])}
