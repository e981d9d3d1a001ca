"""Lists of records: Django's change list, with its search, filters and sorting, in our own table."""

from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

from django.contrib import admin
from django.contrib.admin.views.main import PAGE_VAR, ChangeList
from django.db.models import Model, Q, QuerySet
from django.http import HttpRequest, HttpResponse
from django.urls import URLPattern, path
from django.utils.html import format_html_join

from backoffice.access.roles import Needs, may
from backoffice.display.words import badge
from backoffice.kit.navigation import section_of
from backoffice.kit.pages import page
from backoffice.kit.paging import paged
from eventlog.errors import NotFound
from inventory.models import Material, StockItem
from planning.floor.scans import Scan, scan
from planning.models import Order, Plan, Setup, SparePart


class Tool(NamedTuple):
    """A button above a list, for those who may use it."""

    label: str
    route: str
    needs: Needs


def column(title: str, cell: Callable[[Any], Any], order: str | None = None, style: str = "") -> Any:
    """`style` is the cells' CSS class: `num` for figures, `tight` for one line, `spare` if a phone omits it."""

    @admin.display(description=title, ordering=order)
    def shown(row: Any) -> Any:
        return cell(row)

    shown.style = style
    return shown


def badges(states: Iterable[Any]) -> str:
    return format_html_join(" ", "{}", ((badge(state),) for state in states if state))


def choice_filter(name: str, options: dict[str, Q] | Callable[[], dict[str, Q]]) -> type[admin.SimpleListFilter]:
    current = options if callable(options) else lambda: options

    class Filter(admin.SimpleListFilter):
        title = parameter_name = name

        def lookups(self, request: HttpRequest, model_admin: admin.ModelAdmin) -> list[tuple[str, str]]:
            return [(option, option.capitalize()) for option in current()]

        def queryset(self, request: HttpRequest, rows: QuerySet) -> QuerySet:
            return rows.filter(current().get(self.value(), Q()))

    return Filter


def _scanned(text: str) -> Scan | None:
    """What the text is, if it is the code on the label of a part or a remnant."""
    try:
        found = scan(text) if text else None
    except NotFound:
        return None
    return found if found and found.kind in ("part", "remnant") else None


def _keys_behind(label: Scan) -> dict[type[Model], list[Any]]:
    return {
        Setup: [label.setup],
        Plan: [label.plan],
        Order: [label.order, *(share.order for share in label.shares)],
        StockItem: label.skus,
        SparePart: label.spare_parts,
        Material: [label.material],
    }


class PagedList(ChangeList):
    def get_results(self, request: HttpRequest) -> None:
        """In place of Django's, which counts the whole table."""
        self.result_list = paged(request, self.queryset, PAGE_VAR)
        self.result_count = self.result_list.total.count
        self.model_admin.annotate_page(self.result_list.rows)


class Records(admin.ModelAdmin):
    """Only the list. A record's page and its forms are in backoffice.urls, because they write through commands."""

    change_list_template = "backoffice/list.html"
    actions = None
    list_display_links = None
    show_facets = admin.ShowFacets.NEVER
    tools: tuple[Tool, ...] = ()
    when_empty = ""
    hint = ""

    def get_urls(self) -> list[URLPattern]:
        app, model = self.opts.app_label, self.opts.model_name
        return [path("", page(f"{app}.view_{model}")(self.changelist_view), name=f"{app}_{model}_changelist")]

    def changelist_view(self, request: HttpRequest, extra_context: Any = None) -> HttpResponse:
        section = section_of(request)
        tools = [tool for tool in self.tools if may(request, tool.needs)]
        context = {"title": section.title, "section": section, "tools": tools}
        return super().changelist_view(request, context | {"scanned": _scanned(request.GET.get("q", ""))})

    def get_search_results(self, request: HttpRequest, rows: QuerySet, text: str) -> tuple[QuerySet, bool]:
        """A label's code also finds the records that it leads to."""
        found, repeats = super().get_search_results(request, rows, text)
        if label := _scanned(text):
            found |= rows.filter(pk__in=_keys_behind(label).get(self.model, []))
        return found, repeats

    def get_changelist(self, request: HttpRequest, **options: Any) -> type[ChangeList]:
        return PagedList

    def lookup_allowed(self, lookup: str, value: str, request: HttpRequest) -> bool:
        """Django would let the address filter by any column in any way, and so guess at a webhook's secret."""
        name, *rest = lookup.split("__")
        offered = {getattr(one, "parameter_name", one) for one in self.list_filter}
        return name in offered and rest in ([], ["exact"], ["code", "exact"], ["isnull"])

    def annotate_page(self, rows: Any) -> None:
        """Adds to the rows on the page what no query of their table can give."""

    def has_change_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False
