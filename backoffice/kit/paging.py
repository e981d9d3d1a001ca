"""Pages of rows. A table is never counted to its end, so a page costs the same however long the history is."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from django.db.models import QuerySet
from django.http import HttpRequest

from backoffice.display.history import events

COUNTED_AT_ONCE = 10_000


@dataclass(frozen=True)
class Tally:
    """A number of rows. With `more`, counting stopped there."""

    count: int
    more: bool = False

    def __str__(self) -> str:
        return f"more than {self.count:,}" if self.more else f"{self.count:,}"


def tally(rows: QuerySet, past: int = 0) -> Tally:
    """Counts up to the next round number after `past`."""
    most = (past // COUNTED_AT_ONCE + 1) * COUNTED_AT_ONCE
    found = rows.order_by().values("pk")[: most + 1].count()
    return Tally(min(found, most), found > most)


@dataclass(frozen=True)
class Page:
    """parts/pages.html shows the way to the others. `parameter` holds the page's number in the address."""

    rows: list[Any]
    parameter: str
    number: int
    start: int
    total: Tally

    def __iter__(self) -> Iterator[Any]:
        return iter(self.rows)

    def __len__(self) -> int:
        return len(self.rows)

    @property
    def end(self) -> int:
        return self.start + len(self.rows)

    @property
    def has_next(self) -> bool:
        return self.end < self.total.count

    @property
    def has_others(self) -> bool:
        return self.number > 1 or self.has_next


def paged(request: HttpRequest, rows: QuerySet | Sequence[Any], parameter: str = "page", size: int = 50) -> Page:
    """A number that is too high gives the last page, and anything else that is wrong the first."""

    def numbered(number: int) -> Page:
        start = (number - 1) * size
        shown = list(rows[start : start + size])
        if not isinstance(rows, QuerySet):
            total = Tally(len(rows))
        elif len(shown) < size and (shown or number == 1):
            total = Tally(start + len(shown))
        else:
            total = tally(rows, start + size)
        return Page(shown, parameter, number, start, total)

    asked = request.GET.get(parameter, "")
    page = numbered(max(1, int(asked[:9])) if asked.isdecimal() else 1)
    return page if page.rows or page.number == 1 else numbered(max(0, page.total.count - 1) // size + 1)


def history(request: HttpRequest, stream: str) -> Page:
    """A record's events, in the order of the index that finds them."""
    return paged(request, events().filter(stream=stream).order_by("-stream_version"), "history", 20)
