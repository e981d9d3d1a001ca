"""Addresses of records. A key may hold any character, slashes and dots too."""

import re
from collections.abc import Iterable, Sequence
from typing import Any
from urllib.parse import urlencode

from django.urls import reverse
from django.utils.html import format_html, format_html_join

MOST_LINKS = 4


class KeyConverter:
    """Writes what would end or change a path segment as _XX, as Django's admin does."""

    regex = "[^/]+"

    def to_python(self, text: str) -> str:
        return re.sub("_([2-7][0-9A-F])", lambda found: chr(int(found[1], 16)), text)

    def to_url(self, key: Any) -> str:
        return re.sub(r"[_/\\%?#]|^\.", lambda found: f"_{ord(found[0]):02X}", str(key))


def url(route: str, *keys: Any, **query: Any) -> str:
    """`route` is a name from backoffice.urls."""
    given = urlencode({name: value for name, value in query.items() if value is not None}, doseq=True)
    return reverse(f"backoffice:{route}", args=keys) + (f"?{given}" if given else "")


def link(kind: str, key: Any) -> str:
    """A link to a record's page. Records that have only a number are named by their kind: "Plan 12"."""
    if key is None:
        return "–"
    text = f"{kind.capitalize()} {key}" if isinstance(key, int) else key
    return format_html('<a href="{}">{}</a>', url(kind, key), text)


def links(kind: str, keys: Iterable[Any], otherwise: str = "") -> str:
    return format_html_join(", ", "{}", ((link(kind, key),) for key in keys)) or otherwise


def some_links(kind: str, keys: Sequence[Any]) -> str:
    """For a cell of a table: the first few, and how many more there are."""
    shown, more = links(kind, keys[:MOST_LINKS], "–"), len(keys) - MOST_LINKS
    return format_html("{} and {} more", shown, f"{more:,}") if more > 0 else shown
