"""Approving, rejecting, cancelling and redoing a plan. Each asks first, and the log records who and why."""

from collections import Counter
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect

from backoffice.access.roles import APPROVE, PLAN
from backoffice.kit.asking import CommandForm, ReasonForm, ask, ending
from backoffice.kit.pages import FORM, page
from backoffice.links import url
from backoffice.views.plans import alternative_of
from backoffice.views.searching import start_search
from eventlog import records
from eventlog.errors import Conflict
from eventlog.fields import MAX_TEXT_LENGTH
from eventlog.log import Origin, writing
from planning import commands
from planning.models import Order, OrderPart, Plan
from planning.proposals.placing import planned_setups
from planning.proposals.staleness import stale_cause, stale_causes
from planning.queries.lateness import late_if_approved, waiting_siblings
from planning.queries.order_plans import job_of, orders_of

MOST_PLANS_AT_ONCE = 200


@page(APPROVE, FORM)
def approve(request: HttpRequest, number: int) -> HttpResponse:
    plan = records.get(Plan, number)
    shown = alternative_of(request, plan)
    late = late_if_approved([plan], every_alternative=True).get(number, {})
    return ask(
        request,
        f"Approve plan {number}?",
        ReasonForm,
        lambda origin, body: commands.approve_plan(origin, number, {**body, "alternative": shown.number}),
        button="Approve",
        done=f"Plan {number} is approved. Its stock is committed and its setups are scheduled.",
        back=url("plan", number),
        template="plan/approve",
        plan=plan,
        shown=shown,
        stale=stale_cause(plan, alternative=shown.number),
        machines=Counter(setup.machine for setup in planned_setups(plan, shown)).items(),
        late=[order.order for order in late.get(shown.number, ())],
        siblings=[sibling.id for sibling in waiting_siblings(plan)],
    )


class ApprovalsForm(ReasonForm):
    """The template draws the ticks, beside what there is to know of each plan."""

    def body(self) -> dict[str, Any]:
        ticks = self.data.getlist("plans")
        return {**super().body(), "plans": [int(tick) for tick in ticks if tick.isdecimal() and len(tick) < 18]}


@page(APPROVE, FORM)
def approve_several(request: HttpRequest) -> HttpResponse:
    """At first the plans of the `batch` in the address are ticked, or else each material's newest.

    With an `order`, only the plans that would cut it are offered.
    """
    order = records.get(Order, request.GET["order"]) if "order" in request.GET else None
    if order:
        plans = job_of(order).to_approve
    else:
        plans = list(Plan.objects.filter(status=Plan.Status.PROPOSED).order_by("pk")[:MOST_PLANS_AT_ONCE])
    stale, late = stale_causes(plans), late_if_approved(plans, every_alternative=False)
    if request.method == "POST":
        ticked = [plan for plan in plans if str(plan.id) in request.POST.getlist("plans")]
    elif order:
        ticked = plans
    elif "batch" in request.GET:
        ticked = [plan for plan in plans if str(plan.batch) == request.GET["batch"]]
    else:
        ticked = list({plan.material_id: plan for plan in plans if not stale[plan.id]}.values())

    def approve_ticked(origin: Origin, body: dict[str, Any]) -> None:
        if not body["plans"]:
            raise Conflict("nothing_ticked", "Tick the plans to approve.")
        commands.approve_plans(origin, body)

    def late_orders(plan: Plan) -> list[str]:
        return [one.order for one in late[plan.id][plan.alternative]]

    orders = orders_of(plans)
    return ask(
        request,
        f"Approve the plans for order {order.key}" if order else "Approve several plans",
        ApprovalsForm,
        approve_ticked,
        button="Approve the ticked plans",
        done="The plans are approved. Their stock is committed and their setups are scheduled.",
        back=url("order", order.key) if order else url("schedule"),
        template="plan/approve_several",
        rows=[(plan, orders[plan.id], stale[plan.id], late_orders(plan), plan in ticked) for plan in plans],
    )


reject = ending(
    APPROVE,
    Plan,
    commands.reject_plan,
    verb="Reject",
    done="rejected",
    effect="No stock moves, and its parts stay open for another plan.",
)
cancel = ending(
    APPROVE,
    Plan,
    commands.cancel_plan,
    verb="Cancel",
    done="cancelled",
    effect="Whatever is not yet cut gives back its stock and machine time, and its parts are open again.",
)


@page((APPROVE, PLAN), FORM)
def redo(request: HttpRequest, number: int) -> HttpResponse:
    """Rejects a stale proposal and asks for its successor, or does neither."""
    plan = records.get(Plan, number)

    def replan(origin: Origin, body: dict[str, Any]) -> HttpResponse:
        with writing(origin):
            if records.get(Plan, number).status != Plan.Status.PROPOSED:
                raise Conflict("wrong_status", f"Plan {number} is no longer a proposal.")
            reason = f"Planned again. {stale_cause(plan) or ''}".strip()[:MAX_TEXT_LENGTH]
            commands.reject_plan(origin, number, {"reason": reason})
            if plan.replaces:
                return redirect(url("replan", commands.start_replan(origin).id))
            orders = sorted({want["order"] for want in plan.basis.wants})
            if not OrderPart.objects.filter(order__in=orders, material=plan.material_id, open__gt=0).exists():
                raise Conflict("nothing_open", "None of its parts is open any more. Reject the plan instead.")
            again = {
                "orders": orders,
                "materials": [plan.material_id],
                "max_patterns": plan.problem.get("max_patterns"),
                "without_stock": plan.basis.without_stock,
            }
            return start_search(origin, again | {"time_limit": plan.time_limit, "algorithm": plan.algorithm})

    then = "runs the nightly replan now" if plan.replaces else "plans its orders again with the stock as it is now"
    intro = f"This rejects plan {number}, and {then}."
    back = url("plan", number)
    return ask(request, f"Replan {plan.material_id}?", CommandForm, replan, intro=intro, button="Replan", back=back)
