"""Forms in front of commands. The command checks the input; its faults are shown beside the fields they name."""

from collections.abc import Callable
from datetime import date
from functools import partial
from typing import Any, NamedTuple

from django import forms
from django.contrib import messages
from django.db.models import Model
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect

from backoffice.access.roles import Needs
from backoffice.kit.navigation import section_of
from backoffice.kit.pages import FORM, View, origin_of, page, show, way_back
from backoffice.links import url
from eventlog import records
from eventlog.errors import Conflict, Fault, Invalid, Refusal
from eventlog.fields import MAX_TEXT_LENGTH, as_date
from eventlog.log import Origin, writing


class CommandForm(forms.Form):
    """Its fields have the names of the command's input."""

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, label_suffix="", **kwargs)

    def body(self) -> dict[str, Any]:
        return {name: value for name, value in self.cleaned_data.items() if value not in (None, "")}

    def refuse(self, refusal: Refusal) -> None:
        if not isinstance(refusal, Invalid):
            self.add_error(None, str(refusal))
            return
        for fault in refusal.faults:
            self.add_fault(fault)

    def add_fault(self, fault: Fault) -> None:
        if fault.path and fault.path[0] in self.fields:
            self.add_error(fault.path[0], sentence(fault.message))
        else:
            self.add_error(None, sentence(str(fault)))


class ReasonForm(CommandForm):
    reason = forms.CharField(
        required=False, max_length=MAX_TEXT_LENGTH, help_text="Kept in the history with your name."
    )


def sentence(text: str) -> str:
    return f"{text[:1].upper()}{text[1:].rstrip('.')}."


def day_field(**options: Any) -> forms.DateField:
    return forms.DateField(widget=forms.DateInput({"type": "date"}, "%Y-%m-%d"), **options)


def plausible(value: date) -> None:
    """For the filters, whose dates reach no command. Beyond these years, arithmetic on dates overflows."""
    try:
        as_date(date(value.year, value.month, value.day))
    except ValueError as error:
        raise forms.ValidationError(f"The date {error}.") from None


def choices(keys: Any, empty: str | None = None) -> list[tuple[str, str]]:
    return [*([("", empty)] if empty is not None else []), *((key, key) for key in keys)]


class Unchanged(NamedTuple):
    """Refuses a form with the message `otherwise`, if `state` gives something else than when the form was opened."""

    state: Callable[[], object]
    otherwise: str


def ask(
    request: HttpRequest,
    title: str,
    form_class: Callable[..., CommandForm],
    act: Callable[[Origin, dict[str, Any]], Any],
    *,
    button: str,
    done: str = "",
    back: str | None = None,
    unchanged: Unchanged | None = None,
    template: str = "ask",
    **context: Any,
) -> HttpResponse:
    """Shows the form, and on a POST calls `act`. Then it says `done` and goes `back`, unless `act` gave a response."""
    form = form_class(request.POST if request.method == "POST" else None)
    back = way_back(request, back or section_of(request).url)
    if unchanged:
        form.fields["seen"] = forms.CharField(required=False, widget=forms.HiddenInput, initial=str(unchanged.state()))
        act = partial(_act_if, unchanged, act)
    if form.is_valid():
        try:
            outcome = act(origin_of(request), form.body())
        except Refusal as refusal:
            form.refuse(refusal)
        else:
            if isinstance(outcome, HttpResponse):
                return outcome
            messages.success(request, done)
            return redirect(back)
    return show(request, template, title, form=form, button=button, back=back, **context)


def _act_if(unchanged: Unchanged, act: Callable[..., Any], origin: Origin, body: dict[str, Any]) -> Any:
    with writing(origin):
        if body.pop("seen", None) != str(unchanged.state()):
            raise Conflict("changed", unchanged.otherwise)
        return act(origin, body)


def changed_meanwhile(what: str) -> str:
    return f"Someone changed {what} after you opened this form. Open it again to see their change."


def ending(needs: Needs, model: type[Model], command: Callable[..., Any], *, verb: str, done: str, effect: str) -> View:
    """The page that rejects or cancels a plan, a setup or an order. It asks why."""
    kind = str(model._meta.verbose_name)

    @page(needs, FORM)
    def view(request: HttpRequest, key: Any = None, number: Any = None) -> HttpResponse:
        row = records.get(model, number if key is None else key)
        return ask(
            request,
            f"{verb} {kind} {row.pk}?",
            ReasonForm,
            lambda origin, body: command(origin, row.pk, body),
            intro=effect,
            button=f"{verb} the {kind}",
            danger=True,
            done=f"{kind.capitalize()} {row.pk} is {done}.",
            back=url(kind, row.pk),
        )

    return view


def act_at_once(request: HttpRequest, act: Callable[[Origin], Any], *, done: str, back: str) -> HttpResponse:
    """For a button that needs no confirmation."""
    try:
        act(origin_of(request))
        messages.success(request, done)
    except Refusal as refusal:
        messages.error(request, sentence(str(refusal)))
    return redirect(way_back(request, back))
