"""A plan's files: the cut sheet, the labels and the exports."""

from django.http import HttpRequest, HttpResponse
from django.utils.http import content_disposition_header

from backoffice.kit.asking import sentence
from backoffice.kit.pages import notice, page
from backoffice.views.plans import alternative_of
from eventlog import records
from eventlog.errors import Invalid
from planning.floor import printing
from planning.models import Plan


@page("planning.view_plan")
def printout(request: HttpRequest, number: int, name: str) -> HttpResponse:
    """Takes `paper`, `alternative`, `costs`, and for labels `label` and one `pattern` or `setup`. All count from 1."""
    plan, pattern = records.get(Plan, number), request.GET.get("pattern")
    shown = alternative_of(request, plan)
    if pattern is not None and not (pattern.isdecimal() and 1 <= int(pattern[:9]) <= shown.patterns):
        return notice(request, "This cannot be printed", f"The pattern must be from 1 to {shown.patterns}.", 400)
    setup = request.GET.get("setup")
    if setup is not None and not setup.isdecimal():
        return notice(request, "This cannot be printed", "The setup must be a number.", 400)
    try:
        content, media_type, file_name = printing.printout(
            plan,
            name,
            alternative=shown,
            paper=request.GET.get("paper", "a4"),
            pattern=None if pattern is None else int(pattern[:9]) - 1,
            setup=None if setup is None else int(setup[:18]),
            label=request.GET.get("label") or None,
            costs=request.GET.get("costs") == "true",
        )
    except Invalid as error:
        return notice(request, "This cannot be printed", sentence(str(error)), 400)
    disposition = content_disposition_header(not name.endswith(".pdf"), file_name)
    return HttpResponse(content, media_type, headers={"Content-Disposition": disposition})
