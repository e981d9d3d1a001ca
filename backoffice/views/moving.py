"""A planner's changes to the schedule: by forms, and by dragging or keys on the chart."""

from collections.abc import Callable
from functools import partial
from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect

from backoffice.access.roles import APPROVE
from backoffice.display.words import moment
from backoffice.kit.asking import CommandForm, ask, sentence
from backoffice.kit.pages import FORM, POST, origin_of, page, way_back
from backoffice.links import url
from eventlog import records
from eventlog.errors import Conflict, Refusal
from eventlog.log import Origin, writing
from planning import commands
from planning.commands.machines import DOWNTIME
from planning.commands.moving import MOVE, SPLIT
from planning.models import Machine, Setup
from planning.queries.orders import late_orders
from planning.schedule.slots import pending_setups
from printouts.wording import counted

LAST = "last"
ORDERS_NAMED = 5
SETUPS_OFFERED = 300


class MoveForm(CommandForm):
    shape = MOVE
    before = forms.ChoiceField(label="Turn", required=False)

    def __init__(self, *args: Any, setup: Setup, **kwargs: Any) -> None:
        initial = {"machine": setup.machine_id, "not_before": setup.not_before, "pinned": setup.pinned}
        super().__init__(*args, initial=initial, **kwargs)
        self.fields["machine"].help_text = ""
        self.fields["not_before"].help_text = "It waits until then."
        turns: list[Any] = [("", "As it is, or by due date on another machine"), (LAST, "Last")]
        for machine in Machine.objects.filter(materials__contains=[setup.material_id]).order_by("pk"):
            others = _queue(machine.code).exclude(pk=setup.id)[:SETUPS_OFFERED]
            ahead = [(other.id, f"Ahead of setup {other.id}, {moment(other.starts_at)}") for other in others]
            turns.append((machine.code, ahead))
        self.fields["before"].choices = turns

    def body(self) -> dict[str, Any]:
        body = {"not_before": None, "pinned": False, **super().body()}
        if "before" in body:
            body["before"] = None if body["before"] == LAST else int(body["before"])
            if body["before"] and "machine" not in self.changed_data:
                body.pop("machine", None)  # the turn says which machine
        return body


class DowntimeForm(CommandForm):
    shape = DOWNTIME


class SplitForm(CommandForm):
    shape = SPLIT


class GestureForm(forms.Form):
    """What the chart sends: a `step`, or a `machine` with the setup that the bar was dropped `before` or `after`."""

    step = forms.ChoiceField(choices=[(step, step) for step in ("earlier", "later", "pin", "unpin")], required=False)
    machine = forms.CharField(required=False)
    before = forms.IntegerField(required=False, widget=forms.HiddenInput)
    after = forms.IntegerField(required=False, widget=forms.HiddenInput)


def _queue(machine: str) -> Any:
    return pending_setups().filter(machine=machine).order_by("turn", "starts_at", "pk")


def _telling_the_effect(request: HttpRequest, origin: Origin, change: Callable[[Origin], str]) -> None:
    """`change` says what it did. The planner also learns which orders that makes late, or no longer late."""
    with writing(origin):
        before = {one["order"] for one in late_orders()}
        done = change(origin)
        after = {one["order"] for one in late_orders()}
    said = [done]
    for words, orders in (("Now late", after - before), ("No longer late", before - after)):
        if orders:
            more = f" and {counted(len(orders) - ORDERS_NAMED, 'other')}" if len(orders) > ORDERS_NAMED else ""
            said.append(f"{words}: {', '.join(sorted(orders)[:ORDERS_NAMED])}{more}.")
    messages.add_message(request, messages.WARNING if after - before else messages.SUCCESS, " ".join(said))


def _move(number: int, body: dict[str, Any], origin: Origin) -> str:
    moved = commands.move_setup(origin, number, body)
    which = f"Setup {number}" if moved.id == number else f"The rest of setup {number}, now setup {moved.id},"
    return f"{which} starts on {moved.machine_id} at {moment(moved.starts_at)}{', pinned' if moved.pinned else ''}."


def _asking(request: HttpRequest, title: str, form: Any, change: Callable[..., str], **options: Any) -> HttpResponse:
    def act(origin: Origin, body: dict[str, Any]) -> HttpResponse:
        _telling_the_effect(request, origin, partial(change, body))
        return redirect(way_back(request, options["back"]))

    return ask(request, title, form, act, **options)


@page(APPROVE, FORM)
def move(request: HttpRequest, number: int) -> HttpResponse:
    form = partial(MoveForm, setup=records.get(Setup, number))
    back = url("setup", number)
    return _asking(request, f"Move setup {number}", form, partial(_move, number), button="Move", back=back)


@page(APPROVE, FORM)
def split(request: HttpRequest, number: int) -> HttpResponse:
    setup = records.get(Setup, number)

    def change(body: dict[str, Any], origin: Origin) -> str:
        rest = commands.split_setup(origin, number, body)
        return f"Setup {rest.id} has the last {counted(rest.count, 'piece')} of setup {number}."

    intro = f"It has {counted(setup.count_left, 'piece')} left to cut. The new setup comes next, and is set up anew."
    back = url("setup", number)
    return _asking(request, f"Split setup {number}", SplitForm, change, intro=intro, button="Split", back=back)


@page(APPROVE, FORM)
def downtime(request: HttpRequest, key: str) -> HttpResponse:
    records.get(Machine, key)

    def change(body: dict[str, Any], origin: Origin) -> str:
        commands.add_downtime(origin, key, body)
        return f"The downtime of {key} is entered."

    intro = "Its setups pause and move back. To change or remove downtime, edit the machine."
    back = url("machine", key)
    return _asking(request, f"Downtime of {key}", DowntimeForm, change, intro=intro, button="Enter it", back=back)


@page(APPROVE, POST)
def place(request: HttpRequest, number: int) -> HttpResponse:
    gesture = GestureForm(request.POST)

    def change(origin: Origin) -> str:
        return _move(number, _meaning(records.get(Setup, number), **gesture.cleaned_data), origin)

    try:
        if not gesture.is_valid():
            raise Conflict("invalid", "The chart sent a move that cannot be read")
        _telling_the_effect(request, origin_of(request), change)
    except Refusal as refusal:
        messages.error(request, sentence(str(refusal)))
    return redirect(way_back(request, url("schedule")))


def _meaning(setup: Setup, step: str, machine: str, before: int | None, after: int | None) -> dict[str, Any]:
    """A gesture as the body of a move. The chart shows only some days, so neighbours are looked up here."""
    if step in ("pin", "unpin"):
        return {"pinned": step == "pin"}
    machine = machine or setup.machine_id
    queue = list(_queue(machine).values_list("pk", flat=True))
    if step and setup.id in queue:
        neighbour = queue.index(setup.id) + (1 if step == "later" else -1)
        if not 0 <= neighbour < len(queue):
            raise Conflict("no_turn", f"Setup {setup.id} cannot go any {step} on {machine}")
        before, after = (None, queue[neighbour]) if step == "later" else (queue[neighbour], None)
    if after is not None and after in queue:
        following = [number for number in queue[queue.index(after) + 1 :] if number != setup.id]
        return {"machine": machine, "before": following[0] if following else None}
    return {"machine": machine} if before is None else {"machine": machine, "before": before}
