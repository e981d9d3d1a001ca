"""Revising a proposal: by ticking the patterns to keep, or in the layout editor."""

from dataclasses import replace
from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import redirect

from backoffice.display import words
from backoffice.display.layout import shop_of
from backoffice.kit.pages import FORM, POST, origin_of, page, show
from backoffice.kit.typed import NumberField, sentence
from backoffice.links import url
from backoffice.views.plans import REVISE, alternative_of
from eventlog import exactjson, records
from eventlog.errors import Fault, Invalid, Refusal
from optimizer.core import Problem, Solution
from optimizer.core.costs import plan_costs
from optimizer.core.exact import plain
from planning import commands
from planning.commands.plans import require_status
from planning.commands.revisions import read_revision
from planning.floor.printing import printed_plan
from planning.models import Alternative, Plan
from planning.proposals.redrafting import checked_patterns, on_stock_of, redraft
from planning.proposals.staleness import stale_cause
from printouts.plan import PrintedPlan
from printouts.wording import counted


@page(REVISE, POST)
def keep(request: HttpRequest, number: int) -> HttpResponse:
    shown = alternative_of(request, records.get(Plan, number))
    ticks = [int(tick) for tick in request.POST.getlist("keep") if tick.isdecimal() and len(tick) < 18]
    try:
        new = commands.revise_plan(origin_of(request), number, {"keep": ticks, "alternative": shown.number})
    except Refusal as refusal:
        messages.error(request, " ".join(fault["message"] for fault in _faults(refusal)))
        return redirect(url("plan", number, alternative=shown.number + 1, keep=",".join(map(str, ticks))))
    return redirect(url("plan", new.id))


@page(REVISE, FORM)
def revise(request: HttpRequest, number: int) -> HttpResponse:
    """The editor's scripts POST their patterns here, to have them checked or saved."""
    plan = records.get(Plan, number)
    shown = alternative_of(request, plan)
    if request.method == "POST":
        return JsonResponse(_answer(request, plan, shown))
    try:
        require_status(plan, "revised", Plan.Status.PROPOSED)
        context = _editor(request, plan, shown)
    except Refusal as refusal:
        context = {"refusal": sentence(str(refusal))}
    back = url("plan", number, alternative=request.GET.get("alternative"))
    return show(request, "plan/layout", f"Edit the layout of plan {number}", plan=plan, back=back, **context)


def _editor(request: HttpRequest, plan: Plan, shown: Alternative) -> dict[str, Any]:
    """`from` in the address names a revision that came to nothing, whose patterns are to be edited further."""
    patterns, source = shown.solution["patterns"], request.GET.get("from", "")
    failed = source.isdecimal() and len(source) < 18 and Plan.objects.filter(pk=source, revises=plan.id).first()
    if failed:
        patterns = failed.basis.kept
    problem = Problem.from_dict(redraft(plan).problem)
    stored = Solution.from_dict({"status": "feasible", "patterns": patterns})
    solution = replace(stored, patterns=tuple(on_stock_of(problem, stored.patterns)))
    printed = PrintedPlan(problem, solution, printed_plan(plan, shown).captions)
    patterns = solution.to_dict()["patterns"]
    return {
        "stale": stale_cause(plan, alternative=shown.number),
        "time_limit": plain(plan.time_limit),
        "data": {
            "shop": shop_of(printed),
            "patterns": [{name: one[name] for name in ("stock", "count", "placements")} for one in patterns],
            "storage_key": f"layout/{failed.id if failed else plan.id}/{shown.number}/{plan.created_at.isoformat()}",
        },
    }


def _answer(request: HttpRequest, plan: Plan, shown: Alternative) -> dict[str, Any]:
    """A refusal is an answer like any other, which the editor shows beside the patterns."""
    saving = request.GET.get("do") == "save"
    try:
        body = _body(request) | {"alternative": shown.number}
        if saving:
            return {"faults": [], "location": url("plan", commands.revise_plan(origin_of(request), plan.id, body).id)}
        return {"faults": [], "summary": _summary(plan, shown, body)}
    except Refusal as refusal:
        return {"faults": _faults(refusal), "summary": "Nothing was saved." if saving else ""}


def _body(request: HttpRequest) -> dict[str, Any]:
    try:
        body = {**exactjson.loads(request.body)}
    except (ValueError, TypeError, RecursionError):
        raise Invalid([Fault((), "the patterns could not be read")]) from None
    if isinstance(seconds := body.get("time_limit"), str):
        try:
            body["time_limit"] = NumberField().read(seconds.strip()) if seconds.strip() else None
        except ValueError as error:
            raise Invalid([Fault((), f"seconds to search: {error}")]) from None
    return body


def _summary(plan: Plan, shown: Alternative, body: dict[str, Any]) -> str:
    require_status(plan, "revised", Plan.Status.PROPOSED)
    given, stated = read_revision(plan, body)[0], redraft(plan).problem
    problem, patterns = Problem.from_dict(stated), checked_patterns(plan, stated, given)
    cut = Solution(status="feasible", patterns=tuple(patterns)).parts_cut
    left = sum(max(0, part.quantity - cut[part.id]) for part in problem.parts)
    cost = words.money(plan_costs(problem, patterns).total)
    rest = f", with {counted(left, 'part')} left to be planned" if left else ""
    return f"This can be cut. It costs {cost}{rest}. Plan {plan.id} costs {words.money(shown.cost)}."


def _faults(refusal: Refusal) -> list[dict[str, Any]]:
    """Each with the index of its `pattern` and of its `placement`, as far as it has them."""
    faults = refusal.faults if isinstance(refusal, Invalid) else [Fault((), str(refusal))]
    shown = []
    for path, message in faults:
        indexes = (step for step in path if isinstance(step, int))
        text = f"seconds to search {message}" if path == ("time_limit",) else message
        shown.append({**dict(zip(("pattern", "placement"), indexes, strict=False)), "message": sentence(text)})
    return shown
