"""Forms in front of commands. The command checks the input; its faults are shown beside the fields they name."""

from collections.abc import Callable
from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect

from backoffice.kit.pages import origin_of, show, way_back
from eventlog.errors import Fault, Invalid, Refusal
from eventlog.fields import MAX_TEXT_LENGTH
from eventlog.log import Origin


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


def choices(keys: Any, empty: str | None = None) -> list[tuple[str, str]]:
    return [*([("", empty)] if empty is not None else []), *((key, key) for key in keys)]


def ask(
    request: HttpRequest,
    title: str,
    form_class: Callable[..., CommandForm],
    act: Callable[[Origin, dict[str, Any]], Any],
    *,
    button: str,
    done: str,
    back: str,
    template: str = "ask",
    **context: Any,
) -> HttpResponse:
    """Shows the form, and on a POST calls `act`. Then it says `done` and goes `back`, unless `act` gave a response."""
    form, back = form_class(request.POST if request.method == "POST" else None), way_back(request, back)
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


def act_at_once(request: HttpRequest, act: Callable[[Origin], Any], *, done: str, back: str) -> HttpResponse:
    """For a button that needs no confirmation."""
    try:
        act(origin_of(request))
        messages.success(request, done)
    except Refusal as refusal:
        messages.error(request, sentence(str(refusal)))
    return redirect(way_back(request, back))
