from collections.abc import Iterable, Mapping
from decimal import Decimal
from itertools import islice
from typing import Any

from django import template
from django.contrib.admin.templatetags.admin_list import result_headers
from django.contrib.admin.views.main import ChangeList

from backoffice import links
from backoffice.display import words
from backoffice.display.declared import facts
from backoffice.display.history import sentence_of
from backoffice.display.shortages import with_part_names
from backoffice.kit.navigation import MenuEntry, section_of
from backoffice.kit.paging import Page
from planning.commands.parts import PART_DETAILS
from planning.floor.balance import NAMES, MaterialBalance
from printouts.wording import counted, unit_name

register = template.Library()

for function in (words.badge, words.number, words.money, words.percent, words.day, words.moment, words.hours):
    register.filter(function)
for other in (words.who, words.as_sent, counted, sentence_of, unit_name, with_part_names):
    register.filter(other)
for tag in (links.link, links.links, links.some_links, words.size, words.part_name, words.extent, words.travel):
    register.simple_tag(tag)


@register.simple_tag(takes_context=True)
def page_url(context: template.Context, current: Page, step: int) -> str:
    query = context["request"].GET.copy()
    query[current.parameter] = current.number + step
    return f"?{query.urlencode()}#{current.parameter}"


@register.simple_tag(takes_context=True)
def menu_entry(context: template.Context) -> MenuEntry:
    """Also on Django's own pages, whose context has no `section`."""
    return section_of(context["request"])


@register.simple_tag
def listing(changelist: ChangeList) -> dict[str, Any]:
    """What Django's change list found, in the shape that list.html shows."""
    columns = changelist.list_display
    filters = []
    for spec in changelist.filter_specs:
        options = list(spec.choices(changelist))
        chosen = next((option["display"] for option in options[1:] if option["selected"]), None)
        filters.append({"title": spec.title, "options": options, "chosen": chosen})
    return {
        "headers": list(zip((column.style for column in columns), result_headers(changelist), strict=True)),
        "rows": [[(column.style, column(row)) for column in columns] for row in changelist.result_list],
        "filters": filters,
    }


@register.inclusion_tag("backoffice/parts/details.html")
def part_details(details: Mapping[str, Any], unit: str) -> dict[str, Any]:
    """Of an order part or a product's part. Whether it may turn is shown apart."""
    shown = {name: field for name, field in PART_DETAILS.items() if name != "rotate"}
    return {"details": facts(shown, details, unit)}


@register.filter
def at_most(rows: Iterable[Any], most: int | None) -> Iterable[Any]:
    return islice(rows, most)


@register.filter
def entries(mapping: dict[str, Any]) -> list[tuple[str, Any]]:
    """For users' keys: in a template, `mapping.items` would find a key called "items" first."""
    return list(mapping.items())


@register.filter
def amounts(balance: MaterialBalance) -> list[tuple[Decimal, Decimal]]:
    """Size and value of the stock, and of each thing that it became."""
    return [(getattr(balance.size, name), getattr(balance.value, name)) for name in NAMES]
