"""Query and form parameters: each is declared once, and that both reads it and describes it."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Any

from django.utils import timezone

from api.openapi import shapes
from eventlog import fields
from eventlog.errors import Fault, Invalid


@dataclass(frozen=True)
class Kind:
    """`read` raises ValueError with what the text must be."""

    read: Callable[[str], Any]
    schema: shapes.Schema


@dataclass(frozen=True)
class Parameter:
    """With a `lookup`, it filters a list. One that takes `many` may be repeated, and gives a list."""

    name: str
    kind: Kind
    description: str = ""
    lookup: str | None = None
    many: bool = False


def any_of(name: str, kind: Kind, column: str | None = None, description: str = "") -> Parameter:
    return Parameter(name, kind, description, f"{column or name}__in", many=True)


def read(declared: Sequence[Parameter], sent: Iterable[tuple[str, list[str]]]) -> dict[str, Any]:
    """An empty value counts as left out. An unknown name is refused: a misspelt filter must not return everything."""
    known = {parameter.name: parameter for parameter in declared}
    values, faults = {}, []
    for name, all_texts in sent:
        texts = [text for text in all_texts if text]
        try:
            if name not in known:
                raise ValueError(f"is not a known parameter; this route takes {', '.join(known) or 'none'}")
            if len(set(texts)) > 1 and not known[name].many:
                raise ValueError("must be given once")
            if given := [known[name].kind.read(text) for text in texts]:
                values[name] = given if known[name].many else given[0]
        except ValueError as error:
            faults.append(Fault((name[: fields.MAX_KEY_LENGTH],), str(error)))
    if faults:
        raise Invalid(faults)
    return values


def lookups(declared: Sequence[Parameter], values: Mapping[str, Any]) -> dict[str, Any]:
    return {one.lookup: values[one.name] for one in declared if one.lookup and one.name in values}


def choice(choices: Iterable[str]) -> Kind:
    names = tuple(choices)
    return Kind(fields.Choice(names).convert, shapes.enum(names))


def whole(least: int = 0) -> Kind:
    def as_whole(text: str) -> int:
        if not re.fullmatch("[0-9]{1,18}", text) or int(text) < least:
            raise ValueError(f"must be a whole number from {least}, of at most 18 digits")
        return int(text)

    return Kind(as_whole, {"type": "integer", "minimum": least})


def _as_flag(text: str) -> bool:
    if text.lower() not in ("true", "1", "yes", "on", "false", "0", "no", "off"):
        raise ValueError("must be true or false")
    return text.lower() in ("true", "1", "yes", "on")


def _as_moment(text: str) -> datetime:
    """Without an offset it is the factory's time. A plus sign that was not percent-encoded arrives as a space."""
    try:
        moment = datetime.fromisoformat(re.sub(r"(:[0-9.]+) ([0-9]{2}:?[0-9]{2})$", r"\1+\2", text).upper())
    except ValueError:
        raise ValueError("must be a time such as 2030-01-31T06:00:00Z") from None
    fields.as_date(moment.date())
    return (moment if moment.tzinfo else timezone.make_aware(moment)).astimezone(UTC)


KEY = Kind(fields.as_key, shapes.KEY)
TEXT = Kind(fields.as_text, shapes.TEXT)
FLAG = Kind(_as_flag, shapes.FLAG)
DAY = Kind(fields.as_date, shapes.DAY)
MOMENT = Kind(_as_moment, shapes.MOMENT)
MONEY = Kind(fields.Money().convert, {"type": "string", "pattern": shapes.DECIMAL_TEXT})
ID = whole()
