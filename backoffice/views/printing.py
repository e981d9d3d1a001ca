from django.http import HttpRequest, HttpResponse
from django.utils.http import content_disposition_header

from backoffice.kit.asking import sentence
from backoffice.kit.pages import notice, page
from backoffice.views.plans import alternative_of
from eventlog import records
from eventlog.errors import Invalid
from planning import printing
from planning.models import Plan


@page("planning.view_plan")
def printout(request: HttpRequest, number: int, name: str) -> HttpResponse:
    """Takes `paper`, `alternative`, and for labels one `pattern`; both count from 1."""
    plan, pattern = records.get(Plan, number), request.GET.get("pattern", "")
    try:
        content, media_type, file_name = printing.printout(
            plan,
            name,
            alternative=alternative_of(request, plan),
            paper=request.GET.get("paper", "a4"),
            pattern=int(pattern[:9]) - 1 if pattern.isdecimal() else None,
        )
    except Invalid as error:
        return notice(request, "This cannot be printed", sentence(str(error)), 400)
    disposition = content_disposition_header(not name.endswith(".pdf"), file_name)
    return HttpResponse(content, media_type, headers={"Content-Disposition": disposition})
