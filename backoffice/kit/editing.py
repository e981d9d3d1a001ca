"""One view for adding and changing any keyed record, with its rows: a product's parts, an order's lines, shifts."""

import hashlib
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

from django import forms
from django.contrib import messages
from django.db.models import Model
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect

from backoffice.kit.asking import CommandForm, ask, changed_meanwhile, sentence
from backoffice.kit.form_fields import Placed, words_for
from backoffice.kit.grid import Grid
from backoffice.kit.grid_rows import GridRow
from backoffice.kit.navigation import section_of
from backoffice.kit.pages import FORM, View, origin_of, page, show
from backoffice.kit.paging import paged
from backoffice.links import url
from eventlog import exactjson, records
from eventlog.errors import Conflict, Fault, Invalid, Refusal
from eventlog.inputs import Objects
from eventlog.log import Origin, writing
from planning.models import Plan

# An imported order can have thousands of lines. They are edited a page at a time, and the others are kept.
ROWS_PER_GRID = 1000
ROWS_PER_PAGE = 50


class RecordForm(CommandForm):
    """`key` is the record's code. Every field of the shape is a column of its table, or a property of its row."""

    key = forms.CharField(label="Code")

    seen = forms.CharField(required=False, widget=forms.HiddenInput)
    field_order: tuple[str, ...] = ("key",)

    def __init__(self, *args: Any, row: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.row = row
        self.fields["key"].disabled = row is not None
        self.prepare()

    def prepare(self) -> None:
        """Adapts the fields to the record, or to there being none yet."""


class RowForm(CommandForm):
    """`place` is the row's index in the stored record, from which it keeps what the form does not show."""

    place = forms.IntegerField(required=False, min_value=0, widget=forms.HiddenInput)

    def __init__(self, *args: Any, stored: list[dict[str, Any]], **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self._stored = stored

    def stored_values(self) -> dict[str, Any]:
        """A row that was added has no place, and nothing stored."""
        try:
            return self._stored[self.fields["place"].clean(self["place"].data)]
        except (forms.ValidationError, IndexError, TypeError):
            return {}

    def terms_of(self, placed: Placed) -> dict[str, Any]:
        """A row may stay blank, so what it lacks is for the command to say."""
        return {"required": False}


@dataclass(frozen=True)
class Editor:
    """The shape's lists of objects that `grids` names are grids. Any other, such as shifts, has a form for each row."""

    kind: str
    model: type[Model]
    form: type[RecordForm]
    save: Callable[[Origin, str, dict[str, Any]], Any]
    grids: Mapping[str, type[GridRow]] = field(default_factory=dict)
    suggestions: Callable[[], Any] = tuple

    @property
    def noun(self) -> str:
        return str(self.model._meta.verbose_name)

    def permission(self, verb: str) -> str:
        return f"{self.model._meta.app_label}.{verb}_{self.model._meta.model_name}"

    def content(self, row: Any) -> dict[str, Any]:
        return exactjson.plain({name: row.serializable_value(name) for name in self.form.shape.fields})

    def digest(self, row: Any) -> str:
        """Unlike the row's version, this does not change when stock moves or parts are cut."""
        return hashlib.sha256(exactjson.dumps(self.content(row)).encode()).hexdigest()

    def adding(self) -> View:
        return page(self.permission("add"), FORM)(lambda request: self._edit(request, None))

    def changing(self) -> View:
        return page(self.permission("change"), FORM)(
            lambda request, key: self._edit(request, records.get(self.model, key))
        )

    def retiring(self, retire: Callable[[Origin, str], None], effect: str) -> View:
        @page(self.permission("change"), FORM)
        def view(request: HttpRequest, key: str) -> HttpResponse:
            records.get(self.model, key)
            return ask(
                request,
                f"Retire {self.noun} {key}?",
                CommandForm,
                lambda origin, body: retire(origin, key),
                intro=f"{effect} Its history stays, and saving it again brings it back.",
                button="Retire",
                danger=True,
                done=f"{self.noun.capitalize()} {key} is retired.",
                back=url(self.kind, key),
            )

        return view

    def _edit(self, request: HttpRequest, row: Any) -> HttpResponse:
        posted = request.POST if request.method == "POST" else None
        content = self.content(row) if row else {}
        initial = {**content, "key": row.pk, "seen": self.digest(row)} if row else request.GET.dict()
        form = self.form(posted, initial=initial, row=row)
        tables: list[_Table | _GridPage] = []
        for name, declared in form.shape.fields.items():
            if isinstance(declared, Objects) and declared.in_form:
                stored, parameter = content.get(name) or [], f"{name}-page" if tables else "page"
                if name in self.grids:
                    tables.append(_GridPage(request, form, name, self.grids[name], stored, parameter))
                else:
                    tables.append(_Table(request, form, name, stored, parameter))
        if all([form.is_valid(), *(table.is_valid() for table in tables)]):
            try:
                key = self._save(origin_of(request), form, tables)
            except Invalid as invalid:
                for fault in invalid.faults:
                    if not any(table.take(fault) for table in tables):
                        form.add_fault(fault if fault.path else Fault(("key",), fault.message))
            except Refusal as refusal:
                form.refuse(refusal)
            else:
                guide = "" if Plan.objects.exists() else " Today shows the next step to your first plan."
                messages.success(request, f"{self.noun.capitalize()} {key} is saved.{guide}")
                return redirect(url(self.kind, key))
        return show(
            request,
            "edit",
            f"Change {self.noun} {row.pk}" if row else f"New {self.noun}",
            form=form,
            tables=tables,
            row=row,
            suggestions=self.suggestions(),
            back=url(self.kind, row.pk) if row else section_of(request).url,
        )

    def _save(self, origin: Origin, form: RecordForm, tables: list["_Table | _GridPage"]) -> str:
        body = form.body()
        key, seen = body.pop("key"), body.pop("seen", "")
        key = form.row.pk if form.row else key  # the form strips spaces, which an ERP's key may have
        for table in tables:
            body[table.name] = table.entries()
        with writing(origin):
            present = records.existing(self.model, [key]).get(key)
            if present and not form.row:
                raise Invalid([Fault(("key",), f"{self.noun} {key} already exists")])
            if present and seen != self.digest(present):
                raise Conflict("changed", changed_meanwhile(f"{self.noun} {key}"))
            stored = self.content(present) if present else {}
            not_shown = {name: value for name, value in stored.items() if not form.shape.fields[name].in_form}
            self.save(origin, key, not_shown | body)
        return key


def _blank_rows(page_parameter: str, stored: list[dict[str, Any]]) -> int:
    """A new record's first list invites more than one row."""
    return 3 if page_parameter == "page" and not stored else 1


class _GridPage(Grid):
    """One page of a record's rows, as a grid."""

    def __init__(
        self,
        request: HttpRequest,
        record_form: RecordForm,
        name: str,
        row_form: type[GridRow],
        stored: list[dict[str, Any]],
        page_parameter: str,
    ) -> None:
        declared = record_form.shape.fields[name]
        assert isinstance(declared, Objects)
        self.pages = paged(request, stored, page_parameter, ROWS_PER_GRID)
        self._before, self._after = stored[: self.pages.start], stored[self.pages.end :]
        posted = request.POST if request.method == "POST" else None
        super().__init__(
            name,
            declared,
            posted=posted,
            stored=self.pages.rows,
            within=record_form,
            row_form=row_form,
            fewest_rows=_blank_rows(page_parameter, stored),
        )

    def entries(self) -> list[dict[str, Any]]:
        return [*self._before, *super().entries(), *self._after]

    def take(self, fault: Fault) -> bool:
        if len(fault.path) > 1 and isinstance(index := fault.path[1], int):
            fault = Fault((fault.path[0], index - len(self._before), *fault.path[2:]), fault.message)
        return super().take(fault)


class _Table:
    """One page of a record's rows, as a formset."""

    def __init__(
        self,
        request: HttpRequest,
        record_form: RecordForm,
        name: str,
        stored: list[dict[str, Any]],
        page_parameter: str,
    ) -> None:
        declared = record_form.shape.fields[name]
        assert isinstance(declared, Objects)
        self.name, self.declared, self._stored = name, declared, stored
        self.heading = declared.label or words_for(name)
        self.pages = paged(request, stored, page_parameter, ROWS_PER_PAGE)
        self._first = self.pages.start
        self._forms: dict[int, RowForm] = {}
        factory = forms.formset_factory(RowForm, extra=_blank_rows(page_parameter, stored), can_delete=True)
        options = {"prefix": name, "form_kwargs": {"shape": declared.shape, "within": record_form, "stored": stored}}
        if request.method == "POST":
            self.formset = factory(request.POST, **options)
        else:
            shown = [{**entry, "place": place} for place, entry in enumerate(self.pages, self._first)]
            self.formset = factory(initial=shown, **options)

    def is_valid(self) -> bool:
        return self.formset.is_valid()

    def entries(self) -> list[dict[str, Any]]:
        entries = self._stored[: self._first]
        for form in self.formset:
            entry = form.body()
            entry.pop("place", None)
            if not entry.pop("DELETE", False) and any(value is not False and value != [] for value in entry.values()):
                old = form.stored_values()
                self._forms[len(entries)] = form
                shown = {placed.path[0] for placed in form.placed.values()}
                entries.append({name: value for name, value in old.items() if name not in shown} | entry)
        return entries + self._stored[self._first + ROWS_PER_PAGE :]

    def take(self, fault: Fault) -> bool:
        """Shows a fault in its row, if it belongs to one on this page."""
        if fault.path == (self.name,):
            self.formset.non_form_errors().append(sentence(f"the {self.name} {fault.message}"))
            return True
        if len(fault.path) < 2 or fault.path[0] != self.name or fault.path[1] not in self._forms:
            return False
        self._forms[int(fault.path[1])].add_fault(Fault(fault.path[2:], fault.message))
        return True
