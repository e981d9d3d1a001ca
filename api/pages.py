"""Cursor pages. A cursor holds the sort key of a page's last row, so rows that come or go never shift the next page."""

import base64
from bisect import bisect_left
from collections.abc import Callable, Mapping, Sequence
from itertools import accumulate
from typing import Any

import msgspec
from django.core.exceptions import ValidationError
from django.db.models import Q, QuerySet
from django.db.models.functions import Coalesce

from api import parameters
from api.limits import FULL_PAGE_BYTES, MAX_PAGE_ROWS, PAGE_ROWS
from api.parameters import Parameter
from eventlog.errors import Fault, Invalid
from eventlog.fields import as_text

# About how many bytes of documents a row brings to its page.
Weight = Callable[[Any], int]

# Up to this many rows, it is quick to find all that match and sort them.
FEW_ROWS = 20_000

LIMIT = Parameter(
    "limit", parameters.whole(1), f"Rows on a page: {PAGE_ROWS} by default, and never over {MAX_PAGE_ROWS}"
)
CURSOR = Parameter("cursor", parameters.Kind(str, {"type": "string"}), "Comes with `next`; do not make your own")


def first_rows(
    rows: QuerySet, query: Mapping[str, Any], most: int = MAX_PAGE_ROWS, weight: Weight | None = None
) -> tuple[list[Any], bool]:
    """A page, and whether another follows. With `weight`, the row that makes the page full is its last."""
    limit = min(query.get("limit", PAGE_ROWS), most)
    found = list(rows[: limit + 1])
    if weight:
        limit = min(limit, bisect_left(list(accumulate(map(weight, found))), FULL_PAGE_BYTES) + 1)
    return found[:limit], len(found) > limit


def page(
    rows: QuerySet, order: Sequence[str], query: Mapping[str, Any], most: int, weight: Weight | None, *, few: bool
) -> tuple[list[Any], str | None]:
    """The rows after the query's cursor, and the cursor of the next page."""
    if "cursor" in query:
        rows = _after(rows, order, query["cursor"])
    sorting: Sequence[Any] = order
    if few and rows.values("pk")[:FEW_ROWS].count() < FEW_ROWS:
        # PostgreSQL takes them to be evenly spread, and would walk the sort key's index through all the history.
        sorting = [Coalesce(name, name) for name in order]
    found, more = first_rows(rows.order_by(*sorting), query, most, weight)
    if not more:
        return found, None
    last = msgspec.json.encode([str(getattr(found[-1], name)) for name in order])
    return found, base64.urlsafe_b64encode(last).decode().rstrip("=")


def _after(rows: QuerySet, order: Sequence[str], cursor: str) -> QuerySet:
    try:
        last = msgspec.json.decode(base64.urlsafe_b64decode(cursor + "=="), type=list[str])
        later = Q()
        equal: dict[str, str] = {}
        for name, value in zip(order, map(as_text, last), strict=True):
            later |= Q(**equal, **{f"{name}__gt": value})
            equal[name] = value
        return rows.filter(later, **{f"{order[0]}__gte": last[0]})  # the bound tells an index where to start
    except (ValueError, ValidationError):
        raise Invalid([Fault(("cursor",), "is not a cursor of this list")]) from None
