"""The list of quick jobs."""

from django.db.models import QuerySet
from django.http import HttpRequest
from django.utils.html import format_html

from backoffice.display.words import badge, moment, money, who
from backoffice.kit.lists import Records, Tool, column
from backoffice.links import link, url
from planning.models import QuickJob


def _price(job: QuickJob) -> str:
    if job.search:
        return badge("solving")
    return badge("failed" if job.error else "short") if job.price is None else money(job.price)


class QuickJobs(Records):
    list_display = (
        column(
            "Name", lambda job: format_html('<a href="{}">{}</a>', url("quick-job", job.id), job.name), "name", "text"
        ),
        column("Price", _price, "price", "num"),
        column("Order", lambda job: link("order", job.order), "order"),
        column("Changed", lambda job: moment(job.updated_at), "updated_at", "when"),
        column("By", lambda job: who(job.actor), "actor", "spare"),
    )
    search_fields = ("name", "order")
    ordering = ("-updated_at",)
    tools = (Tool("New quick job", "quick-job-add", "planning.add_quickjob"),)
    when_empty = (
        "A quick job turns a pasted list into layouts, a price and a PDF. It needs no records and moves no stock."
    )

    def get_queryset(self, request: HttpRequest) -> QuerySet:
        return super().get_queryset(request).defer(*QuickJob.DOCUMENTS)
