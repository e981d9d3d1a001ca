"""One view for adding and changing any keyed record, with its rows: a product's parts, an order's lines, shifts."""

import hashlib
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from django import forms
from django.contrib import messages
from django.db.models import Model
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect

from backoffice.kit.asking import CommandForm, ask, changed_meanwhile, sentence
from backoffice.kit.navigation import section_of
from backoffice.kit.pages import FORM, View, origin_of, page, show
from backoffice.kit.paging import paged
from backoffice.links import url
from eventlog import exactjson, records
from eventlog.errors import Conflict, Fault, Invalid, Refusal
from eventlog.log import Origin, writing
from planning.models import Plan

# An imported order can have thousands of lines. They are edited a page at a time, and the others are kept.
ROWS_PER_PAGE = 50


class RecordForm(CommandForm):
    """`key` is the record's code. Every other field is a column of its table."""

    seen = forms.CharField(required=False, widget=forms.HiddenInput)

    def __init__(self, *args: Any, row: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.row = row
        self.fields["key"].disabled = row is not None
        self.prepare()

    def prepare(self) -> None:
        """Fills in the choices that come from the database."""


class RowForm(CommandForm):
    """`place` is the row's index in the stored record, from which it keeps what the form does not show."""

    place = forms.IntegerField(required=False, min_value=0, widget=forms.HiddenInput)

    def __init__(self, *args: Any, offered: dict[str, Any], **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        for name, options in offered.items():
            self.fields[name].choices = options


@dataclass(frozen=True)
class Rows:
    name: str
    noun: str
    form: type[RowForm]
    hint: str
    offered: Callable[[list[dict[str, Any]]], dict[str, Any]] = lambda stored: {}


@dataclass(frozen=True)
class Editor:
    kind: str
    model: type[Model]
    form: type[RecordForm]
    save: Callable[[Origin, str, dict[str, Any]], Any]
    rows: Rows | None = None
    suggestions: Callable[[], Any] = tuple

    @property
    def noun(self) -> str:
        return str(self.model._meta.verbose_name)

    def permission(self, verb: str) -> str:
        return f"{self.model._meta.app_label}.{verb}_{self.model._meta.model_name}"

    def content(self, row: Any) -> dict[str, Any]:
        names = [*self.form.base_fields, "metadata", *([self.rows.name] if self.rows else [])]
        return {name: row.serializable_value(name) for name in names if name != "key" and hasattr(row, name)}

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
        initial = {**self.content(row), "key": row.pk, "seen": self.digest(row)} if row else request.GET.dict()
        form = self.form(posted, initial=initial, row=row)
        table = _Table(request, self.rows, getattr(row, self.rows.name) if row else []) if self.rows else None
        if all([form.is_valid(), table is None or table.formset.is_valid()]):
            try:
                key = self._save(origin_of(request), form, table)
            except Invalid as invalid:
                for fault in invalid.faults:
                    if not (table and table.take(fault)):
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
            table=table,
            row=row,
            suggestions=self.suggestions(),
            back=url(self.kind, row.pk) if row else section_of(request).url,
        )

    def _save(self, origin: Origin, form: RecordForm, table: "_Table | None") -> str:
        body = form.body()
        key, seen = body.pop("key"), body.pop("seen", "")
        key = form.row.pk if form.row else key  # the form strips spaces, which an ERP's key may have
        if table:
            body[table.rows.name] = table.entries()
        with writing(origin):
            present = records.existing(self.model, [key]).get(key)
            if present and not form.row:
                raise Invalid([Fault(("key",), f"{self.noun} {key} already exists")])
            if present and seen != self.digest(present):
                raise Conflict("changed", changed_meanwhile(f"{self.noun} {key}"))
            self.save(origin, key, body | ({"metadata": present.metadata} if present else {}))
        return key


class _Table:
    """One page of a record's rows, as a formset."""

    def __init__(self, request: HttpRequest, rows: Rows, stored: list[dict[str, Any]]) -> None:
        self.rows, self._stored = rows, stored
        self.pages = paged(request, stored, size=ROWS_PER_PAGE)
        self._first = self.pages.start
        self._forms: dict[int, RowForm] = {}
        factory = forms.formset_factory(rows.form, extra=1 if stored else 3, can_delete=True)
        options = {"prefix": rows.name, "form_kwargs": {"offered": rows.offered(stored)}}
        if request.method == "POST":
            self.formset = factory(request.POST, **options)
        else:
            shown = [{**entry, "place": place} for place, entry in enumerate(self.pages, self._first)]
            self.formset = factory(initial=shown, **options)

    def entries(self) -> list[dict[str, Any]]:
        entries = self._stored[: self._first]
        for form in self.formset:
            entry = form.body()
            place = entry.pop("place", len(self._stored))
            if not entry.pop("DELETE", False) and any(entry.values()):
                old = self._stored[place] if place < len(self._stored) else {}
                self._forms[len(entries)] = form
                entries.append({name: value for name, value in old.items() if name not in form.fields} | entry)
        return entries + self._stored[self._first + ROWS_PER_PAGE :]

    def take(self, fault: Fault) -> bool:
        """Shows a fault in its row, if it belongs to one on this page."""
        if fault.path == (self.rows.name,):
            self.formset.non_form_errors().append(sentence(f"the {self.rows.name} {fault.message}"))
            return True
        if len(fault.path) < 2 or fault.path[0] != self.rows.name or fault.path[1] not in self._forms:
            return False
        self._forms[int(fault.path[1])].add_fault(Fault(fault.path[2:], fault.message))
        return True
