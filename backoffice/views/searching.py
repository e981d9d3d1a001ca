"""Asking for plans, and watching the search."""

from functools import partial
from typing import Any

from django import forms
from django.db.models import Sum
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import redirect

from backoffice.access.roles import PLAN
from backoffice.display import words
from backoffice.kit.asking import CommandForm, act_at_once, ask
from backoffice.kit.pages import FORM, POST, page, show
from backoffice.links import url
from eventlog.errors import Conflict
from eventlog.log import Origin
from optimizer.core.methods import ALGORITHMS
from planning.commands import request_plans, stop_plan
from planning.commands.plans import PLAN_REQUEST
from planning.models import Machine, Order, OrderPart, Plan, Policy
from planning.proposals.drafts import offered_stock
from planning.queries.plans import progress_of
from printouts.wording import counted

ORDERS_OFFERED = STOCK_OFFERED = 500
SEARCHED = 0.99  # the share at which a plan stays once its time limit has passed
METHODS = {
    "auto": "Cutledger's own (recommended)",
    "enumerate": "all patterns, for small orders",
    "shp": "sequential heuristic, for bars",
    "anlcp": "waste against setups, for bars",
    "pattern-search": "few patterns, for sheets",
    "two-objective": "waste against patterns",
    "penalty-ga": "genetic algorithm, for sheets",
}


class KeysField(forms.MultipleChoiceField):
    widget = forms.CheckboxSelectMultiple

    def valid_value(self, value: str) -> bool:
        return True  # the command checks the keys; one that was planned meanwhile is no mistake


class PlanNowForm(CommandForm):
    shape = PLAN_REQUEST
    field_order = ("orders", "materials", "due_before", "machine", "time_limit", "max_patterns", "algorithm")
    orders = KeysField(required=False, help_text="Tick none to plan them all.")
    materials = KeysField(required=False, help_text="Tick none to plan them all. Each gets a plan of its own.")
    without_stock = KeysField(required=False, label="Stock to leave out", help_text="A remnant takes its equals along.")
    algorithm = forms.ChoiceField(label="Method", choices=[(name, f"{name}: {METHODS[name]}") for name in ALGORITHMS])

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        open_orders = Order.objects.filter(status=Order.Status.OPEN).only("due", "parts_open").order_by("due", "pk")
        offered = dict.fromkeys([*open_orders.filter(pk__in=self.initial["orders"]), *open_orders[:ORDERS_OFFERED]])
        self.fields["orders"].choices = [
            (order.key, f"{order.key} · due {words.day(order.due)} · {counted(order.parts_open, 'part')}")
            for order in offered
        ]
        if len(offered) >= ORDERS_OFFERED:
            self.fields[
                "orders"
            ].help_text += f" These {ORDERS_OFFERED} are due first; any other has Plan now on its page."
        demand = OrderPart.objects.filter(open__gt=0).values_list("material").annotate(Sum("open")).order_by("material")
        self.fields["materials"].choices = [(code, f"{code} · {counted(parts, 'part')}") for code, parts in demand]
        stock = offered_stock([code for code, _ in demand])
        in_stock = [item for items in stock.values() for item in items if item.on_hand or item.buy_as_needed]
        self.fields["without_stock"].choices = [(item.sku, item.sku) for item in in_stock[:STOCK_OFFERED]]
        self.fields["machine"].choices = [("", "Whichever do it best"), *self.menus.choices(Machine)]
        self.fields["time_limit"].help_text = "You can stop sooner."


@page(PLAN, FORM)
def plan_now(request: HttpRequest) -> HttpResponse:
    initial = {name: request.GET.getlist(name) for name in ("orders", "materials")}
    form = partial(PlanNowForm, initial=initial | {"time_limit": Policy.current().time_limit})
    return ask(request, "Plan now", form, start_search, button="Plan now", template="plan/plan_now")


def start_search(origin: Origin, body: dict[str, Any]) -> HttpResponse:
    numbers = [plan.id for plan in request_plans(origin, body)]
    if not numbers:
        raise Conflict("nothing_open", "There are no open parts to plan in this selection.")
    return redirect(url("plan", *numbers) if len(numbers) == 1 else url("searches", first=numbers[0], last=numbers[-1]))


def _asked_for(request: HttpRequest) -> list[Plan]:
    """The plans from `first` to `last`, or else all that are solving."""
    ends = [request.GET.get(name, "") for name in ("first", "last")]
    if all(end.isdecimal() and len(end) < 18 for end in ends):
        return list(Plan.objects.filter(pk__range=ends).order_by("pk")[:1000])
    return list(Plan.objects.filter(status=Plan.Status.SOLVING).order_by("pk"))


def progress(plans: list[Plan]) -> dict[int, dict[str, Any]]:
    """For the plans that are still solving: `share`, and a `text` with the best cost so far."""
    jobs = progress_of(plans)
    return {plan.id: _in_words(plan, jobs[plan.id]) for plan in plans if plan.status == Plan.Status.SOLVING}


def _in_words(plan: Plan, job: dict[str, Any] | None) -> dict[str, Any]:
    if job is None or job["status"] == "queued":
        return {"share": 0, "text": "Waiting for a free worker."}
    best = "No plan yet" if job["best_cost"] is None else f"Best cost so far: {words.money(job['best_cost'])}"
    if job["share"] >= SEARCHED:
        return {"share": job["share"], "text": f"{best}. Now fitting it to the due dates."}
    return {"share": job["share"], "text": f"{best}, after {job['seconds']:.0f} of {words.number(plan.time_limit)} s."}


@page("planning.view_plan")
def searches(request: HttpRequest) -> HttpResponse:
    plans = _asked_for(request)
    running, proposed = progress(plans), [plan for plan in plans if plan.status == Plan.Status.PROPOSED]
    return show(
        request,
        "plan/searches",
        "Planning" if running else "New plans",
        rows=[(plan, running.get(plan.id)) for plan in plans],
        batch=proposed[0].batch if len(proposed) > 1 else None,
        live=running and url("progress", first=plans[0].id, last=plans[-1].id),
    )


@page("planning.view_plan")
def progress_json(request: HttpRequest) -> HttpResponse:
    return JsonResponse(progress(_asked_for(request)))


@page(PLAN, POST)
def stop(request: HttpRequest, number: int) -> HttpResponse:
    done = f"Plan {number} stops searching, and keeps the best plan so far."
    return act_at_once(request, lambda origin: stop_plan(origin, number), done=done, back=url("plan", number))
