"""The most that can be written inside a rectangle of a drawing."""

from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

from .typeface import LEADING, breaks_a_word, shortened, text_width, wrapped

SIZES = (8.0, 7.0, 6.0)
SMALLEST = 5.0
PADDING, MARK_PADDING = 2.0, 0.5
# In a narrow part, this much of each end stays free for the numbers of the cuts along it.
NARROW, KEPT_FREE = 36.0, 13.0
# A shorter stump of a name says nothing.
SHORTEST_NAME = 7


class Lettering(NamedTuple):
    """Centred lines. `width` and `height` are those of the block as it lies on the page."""

    lines: tuple[str, ...]
    size: float
    turned: bool
    width: float
    height: float


@lru_cache(maxsize=20_000)
def lettering(
    mark: str, name: str, size: str, turned_size: str, width: float, height: float, numbered: bool
) -> Lettering | None:
    """Mark, name and size if they fit; else the name is shortened, then dropped, and then the size.

    Turned text has the `turned_size`, and both are empty where the size is written elsewhere. `numbered` says
    that cuts' numbers will stand on the rectangle's edges.
    """
    for wording in (_whole, _abridged, _nameless, _mark_only):
        for turned in (False, True):
            along, across = (height, width) if turned else (width, height)
            measures = turned_size if turned else size
            yields = numbered and across < NARROW and wording in (_whole, _abridged)
            padding = MARK_PADDING if wording is _mark_only else PADDING
            room = along - 2 * (KEPT_FREE if yields else padding)
            for points in (*SIZES, SMALLEST) if wording is _mark_only else SIZES:
                most_lines = int((across - 1) / (points * LEADING))
                if room < points / 2 or most_lines < 1:
                    continue
                for way in wording(mark, name, measures, room, points, most_lines):
                    lines = tuple(filter(None, way))
                    widest = max((text_width(line, points) for line in lines), default=0)
                    if 0 < widest <= room and len(lines) <= most_lines:
                        block = (widest, len(lines) * points * LEADING)
                        return Lettering(lines, points, turned, *(block[::-1] if turned else block))
    return None


Ways = Iterator[tuple[str, ...]]


def _titled(mark: str, name: str) -> str:
    return " · ".join(filter(None, (mark, name)))


def _whole(mark: str, name: str, size: str, room: float, points: float, most_lines: int) -> Ways:
    title = _titled(mark, name)
    if not title:
        yield (size,)
        return
    yield title, size
    yield (_titled(title, size),)
    if most_lines > (2 if size else 1):
        lines = wrapped(title, room, points, most_lines=4)
        if title.endswith(lines[-1]) and not breaks_a_word(title, lines):
            yield *lines, size


def _abridged(mark: str, name: str, size: str, room: float, points: float, most_lines: int) -> Ways:
    title = _titled(mark, name)
    name_lines = most_lines - 1 if size else most_lines
    if name_lines:
        lines = wrapped(title, room, points, most_lines=min(3, name_lines))
        if breaks_a_word(title, lines):
            # A word in two pieces is harder to read than its beginning alone.
            lines = [shortened(title, room, points)]
        ways = (*lines, size)
    else:
        lines = [shortened(title, room - text_width(f" · {size}", points), points)]
        ways = (f"{lines[0]} · {size}",)
    if mark and sum(map(len, lines)) >= len(mark) + len(" · ") + SHORTEST_NAME:
        yield ways


def _nameless(mark: str, name: str, size: str, room: float, points: float, most_lines: int) -> Ways:
    if mark and size:
        yield mark, size
        yield (_titled(mark, size),)


def _mark_only(mark: str, name: str, size: str, room: float, points: float, most_lines: int) -> Ways:
    yield (mark,)
