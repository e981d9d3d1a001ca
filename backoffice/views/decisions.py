"""Approving, rejecting, cancelling and redoing a plan. Each asks first, and the log records who and why."""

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
from planning.models import OrderPart, Plan
from planning.proposals.staleness import stale_cause


@page(APPROVE, FORM)
def approve(request: HttpRequest, number: int) -> HttpResponse:
    plan = records.get(Plan, number)
    shown = alternative_of(request, plan)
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
            }
            return start_search(origin, again | {"time_limit": plan.time_limit, "algorithm": plan.algorithm})

    then = "runs the nightly replan now" if plan.replaces else "plans its orders again with the stock as it is now"
    intro = f"This rejects plan {number}, and {then}."
    back = url("plan", number)
    return ask(request, f"Replan {plan.material_id}?", CommandForm, replan, intro=intro, button="Replan", back=back)
