"""The nightly job's report, and starting it by hand."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect

from backoffice.access.roles import PLAN
from backoffice.kit.asking import CommandForm, ask
from backoffice.kit.pages import FORM, page, show
from backoffice.kit.paging import history, paged
from backoffice.links import url
from backoffice.views.moves import waiting_moves
from eventlog import records
from planning.commands import start_replan
from planning.models import Policy, Replan


@page("planning.view_replan")
def replan(request: HttpRequest, number: int) -> HttpResponse:
    row = records.get(Replan, number)
    return show(
        request,
        "plan/replan",
        f"Replan {number}",
        replan=row,
        moves=waiting_moves() if row.report and row.report.get("moves") else None,
        plans=row.plans.order_by("pk"),
        late=paged(request, row.report["late"] if row.report else [], "late"),
        short=paged(request, row.report["short"] if row.report else [], "short"),
        history=history(request, f"replan/{number}"),
    )


@page(PLAN, FORM)
def start(request: HttpRequest) -> HttpResponse:
    approves = Policy.current().auto_approve
    return ask(
        request,
        "Replan now?",
        CommandForm,
        lambda origin, body: redirect(url("replan", start_replan(origin).id)),
        intro="This runs the nightly job: it plans all open parts, supersedes stale proposals, and looks for cures "
        "for lateness and for savings among the approved setups. "
        + ("The policy lets it approve plans by itself." if approves else "Nothing is approved without you."),
        button="Replan now",
    )
