"""Receivers of events, and whether they get them."""

from functools import partial
from typing import Any

from django import forms
from django.conf import settings
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect

from backoffice.kit.asking import CommandForm, Unchanged, act_at_once, ask, changed_meanwhile
from backoffice.kit.pages import FORM, POST, page, show
from backoffice.kit.paging import tally
from backoffice.links import url
from eventlog import records
from eventlog.errors import Fault, Invalid
from eventlog.log import Origin, writing
from webhooks import commands
from webhooks.models import Webhook

CHANGE = "webhooks.change_webhook"


@page("webhooks.view_webhook")
def webhook(request: HttpRequest, key: str) -> HttpResponse:
    hook = records.get(Webhook, key)
    return show(request, "settings/webhook", f"Webhook {key}", hook=hook, waiting=tally(hook.waiting()))


class WebhookForm(CommandForm):
    shape = commands.WEBHOOK


class NewWebhookForm(WebhookForm):
    name = forms.CharField()
    field_order = ("name",)


def _allowed_hosts() -> str:
    if settings.WEBHOOK_HOSTS:
        return f"These hosts may be called: {', '.join(settings.WEBHOOK_HOSTS)}."
    return "No host may be called yet. An administrator lists them in CUTLEDGER_WEBHOOK_HOSTS."


@page(CHANGE, FORM)
def add(request: HttpRequest) -> HttpResponse:
    def create(origin: Origin, body: dict[str, Any]) -> HttpResponse:
        name = body.pop("name")
        with writing(origin):
            if records.existing(Webhook, [name]):
                raise Invalid([Fault(("name",), f"webhook {name} already exists")])
            commands.save_webhook(origin, name, body)
        return redirect(url("webhook", name))

    return ask(request, "New webhook", NewWebhookForm, create, intro=_allowed_hosts(), button="Save")


@page(CHANGE, FORM)
def change(request: HttpRequest, key: str) -> HttpResponse:
    hook = records.get(Webhook, key)
    return ask(
        request,
        f"Change webhook {key}",
        partial(WebhookForm, initial={"url": hook.url, "types": hook.types, "stop_on_gone": hook.stop_on_gone}),
        lambda origin, body: commands.save_webhook(origin, key, {**body, "metadata": hook.metadata}),
        intro=_allowed_hosts(),
        button="Save",
        unchanged=Unchanged(lambda: records.get(Webhook, key).version, changed_meanwhile(f"webhook {key}")),
        done=f"Webhook {key} is saved.",
        back=url("webhook", key),
    )


@page(CHANGE, POST)
def retry(request: HttpRequest, key: str) -> HttpResponse:
    act = partial(commands.retry_webhook, name=key)
    return act_at_once(request, act, done="The next event is being sent again.", back=url("webhook", key))


@page(CHANGE, FORM)
def delete(request: HttpRequest, key: str) -> HttpResponse:
    records.get(Webhook, key)
    return ask(
        request,
        f"Delete webhook {key}?",
        CommandForm,
        lambda origin, body: commands.delete_webhook(origin, key),
        intro="Its receiver gets no more events, not even those that are waiting.",
        button="Delete",
        danger=True,
        done=f"Webhook {key} is deleted.",
    )
