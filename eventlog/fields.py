"""The types of single input values. Each says in one place what it takes, and the same as a schema."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from datetime import UTC, date, datetime
from decimal import Decimal
from typing import Any

from django.db.models import Model
from django.utils import timezone

from eventlog import exactjson
from eventlog.inputs import UNSTORABLE, Field, Schema
from eventlog.limits import (
    MAX_COUNT,
    MAX_DECIMAL_PLACES,
    MAX_KEY_LENGTH,
    MAX_METADATA_BYTES,
    MAX_METADATA_DEPTH,
    MAX_NUMBER,
    MAX_TEXT_LENGTH,
)

_NOT_IN_KEYS = re.compile("[\x00-\x1f\x7f\ud800-\udfff]")
_DIGITS = r"([0-9]+\.?[0-9]*|\.[0-9]+)"
_EXPONENT = r"([eE][+-]?[0-9]{1,3})?"
NUMERAL = re.compile(rf"[+-]?{_DIGITS}{_EXPONENT}")
_DATE = re.compile(r"[0-9]{4}-[0-9]{2}-[0-9]{2}")
_BEFORE_MIDNIGHT = r"([01]?[0-9]|2[0-3]):[0-5][0-9]"
_CLOCK = re.compile(rf"({_BEFORE_MIDNIGHT}|24:00)(:00)?")
_MOMENT = re.compile(
    rf"{_DATE.pattern}[Tt ]([01][0-9]|2[0-3]):[0-5][0-9](:[0-5][0-9](\.[0-9]+)?)?([Zz]|[+-][0-9]{{2}}:[0-9]{{2}})?"
)


def as_key(value: Any) -> str:
    if isinstance(value, int) and not isinstance(value, bool):
        value = str(value)
    if not isinstance(value, str) or not value.strip():
        raise ValueError("must be text that is not empty")
    if len(value) > MAX_KEY_LENGTH or _NOT_IN_KEYS.search(value):
        raise ValueError(f"must have at most {MAX_KEY_LENGTH} characters, and no control characters")
    return value


def as_text(value: Any) -> str:
    if not isinstance(value, str):
        raise ValueError("must be text")
    if len(value) > MAX_TEXT_LENGTH or UNSTORABLE.search(value):
        raise ValueError(f"must be valid text of at most {MAX_TEXT_LENGTH} characters")
    return value


def as_date(value: Any) -> date:
    if isinstance(value, str) and _DATE.fullmatch(value):
        try:
            value = date.fromisoformat(value)
        except ValueError:
            raise ValueError(f"{value} is not a day of the calendar") from None
    if not isinstance(value, date) or isinstance(value, datetime):
        raise ValueError("must be a date such as 2030-01-31")
    if not 1900 <= value.year <= 2999:
        raise ValueError("must lie between the years 1900 and 2999")
    return value


def as_clock(value: Any) -> str:
    """A time of day as HH:MM, up to 24:00."""
    if not isinstance(value, str) or not (found := _CLOCK.fullmatch(value)):
        raise ValueError("must be a time of day such as 06:00")
    return found[1].zfill(5)


def _check_storable(value: Any, depth: int) -> None:
    if depth > MAX_METADATA_DEPTH:
        raise ValueError(f"must be nested at most {MAX_METADATA_DEPTH} deep")
    if isinstance(value, dict | list):
        for item in [*value, *value.values()] if isinstance(value, dict) else value:
            _check_storable(item, depth + 1)
    elif isinstance(value, str):
        if UNSTORABLE.search(value):
            raise ValueError("must hold valid text")
    elif isinstance(value, int | float | Decimal):
        number = Decimal(value)
        if not number.is_finite() or abs(number.adjusted()) > 100:
            raise ValueError("must hold numbers of at most 100 digits")
    elif value is not None:
        raise ValueError("must hold only JSON values")


@dataclass(frozen=True)
class Key(Field):
    """A code, a name or an id. A whole number is taken as its digits."""

    def convert(self, value: Any) -> str:
        return as_key(value)

    def schema(self) -> Schema:
        # Spaces, then something else, and nowhere a control character.
        pattern = r"^[^\S\x00-\x1f]*[^\s\x00-\x1f\x7f][^\x00-\x1f\x7f]*$"
        return {"type": ["string", "integer"], "minLength": 1, "maxLength": MAX_KEY_LENGTH, "pattern": pattern}


@dataclass(frozen=True)
class Reference(Key):
    """The key of a record of `model`. A form offers those in service; the command checks that it exists."""

    model: type[Model]


@dataclass(frozen=True, kw_only=True)
class FreeText(Field):
    default: Any = ""

    def convert(self, value: Any) -> str:
        return as_text(value)

    def schema(self) -> Schema:
        return {"type": "string", "maxLength": MAX_TEXT_LENGTH, "pattern": r"^[^\x00]*$"}


@dataclass(frozen=True)
class Choice(Field):
    """One of `options`. As a mapping, they also give the words that a form shows for each."""

    options: Sequence[str] | Mapping[str, str]

    def convert(self, value: Any) -> str:
        if not isinstance(value, str) or value not in self.options:
            raise ValueError(f"must be one of {', '.join(self.options)}")
        return value

    def schema(self) -> Schema:
        return {"type": "string", "enum": list(self.options)}


@dataclass(frozen=True, kw_only=True)
class Flag(Field):
    """With `default=None` there is a third answer. If `undecided` names it, a form offers all three."""

    default: Any = False
    undecided: str = ""

    def convert(self, value: Any) -> bool:
        if not isinstance(value, bool):
            raise ValueError("must be true or false")
        return value

    def schema(self) -> Schema:
        return {"type": "boolean"}


@dataclass(frozen=True, kw_only=True)
class Count(Field):
    least: int = 1
    most: int | None = MAX_COUNT

    def convert(self, value: Any) -> int:
        if isinstance(value, bool) or not isinstance(value, int):
            raise ValueError("must be a whole number")
        if value < self.least:
            raise ValueError(f"must be at least {self.least}")
        if self.most is not None and value > self.most:
            raise ValueError(f"must be at most {self.most}")
        return value

    def schema(self) -> Schema:
        schema = {"type": "integer", "minimum": self.least}
        return schema if self.most is None else {**schema, "maximum": self.most}


@dataclass(frozen=True, kw_only=True)
class Number(Field):
    """An exact decimal that is not negative, sent as a number or as text."""

    positive: bool = False
    most: int = MAX_NUMBER
    places: int = MAX_DECIMAL_PLACES

    def convert(self, value: Any) -> Decimal:
        if not is_number(value):
            raise ValueError("must be a number such as 12.5")
        number = Decimal(str(value).strip())
        if number < 0 or (self.positive and not number):
            raise ValueError("must be more than 0" if self.positive else "must not be negative")
        if number > self.most:
            raise ValueError(f"must be at most {self.most}")
        number = exactjson.trimmed(number)
        if len(format(number, "f").partition(".")[2]) > self.places:
            raise ValueError(f"must have at most {self.places} decimal places")
        return number

    def schema(self) -> Schema:
        if self.positive:
            least, digits = "exclusiveMinimum", r"\+?(0*[1-9][0-9]*(\.[0-9]*)?|0*\.0*[1-9][0-9]*)"
        else:
            least, digits = "minimum", rf"(\+?{_DIGITS}|-(0+\.?0*|\.0+))"
        return {
            "type": ["number", "string"],
            least: 0,
            "maximum": self.most,
            "pattern": rf"^\s*{digits}{_EXPONENT}\s*$",
        }


def is_number(value: Any) -> bool:
    return isinstance(value, int | float | str | Decimal) and bool(NUMERAL.fullmatch(str(value).strip()))


@dataclass(frozen=True)
class Money(Number):
    """An amount in the shop's currency."""


@dataclass(frozen=True)
class Day(Field):
    def convert(self, value: Any) -> date:
        return as_date(value)

    def schema(self) -> Schema:
        return {"type": "string", "format": "date", "pattern": "^(19|2[0-9])[0-9]{2}-[0-9]{2}-[0-9]{2}$"}


@dataclass(frozen=True, kw_only=True)
class TimeOfDay(Field):
    """Given back as HH:MM. Only what `ends` something may be 24:00."""

    ends: bool = False

    def convert(self, value: Any) -> str:
        clock = as_clock(value)
        if clock == "24:00" and not self.ends:
            raise ValueError("must be before 24:00")
        return clock

    def schema(self) -> Schema:
        return {"type": "string", "pattern": f"^{_CLOCK.pattern}$" if self.ends else f"^{_BEFORE_MIDNIGHT}(:00)?$"}


@dataclass(frozen=True)
class Moment(Field):
    """A date with a time, given back in UTC. Without an offset it is the factory's time."""

    def convert(self, value: Any) -> datetime:
        if isinstance(value, str) and _MOMENT.fullmatch(value):
            try:
                value = datetime.fromisoformat(value.upper())
            except ValueError:
                raise ValueError(f"{value} is not a time of the calendar") from None
        if not isinstance(value, datetime):
            raise ValueError("must be a time such as 2030-01-31T06:00:00Z")
        as_date(value.date())
        return (value if value.tzinfo else timezone.make_aware(value)).astimezone(UTC)

    def schema(self) -> Schema:
        return {"type": "string", "pattern": f"^{_MOMENT.pattern}$", "examples": ["2030-01-31T06:00:00Z"]}


@dataclass(frozen=True, kw_only=True)
class Metadata(Field):
    """The sender's own data about a record."""

    default: Any = None
    help: str = f"Stored and given back; at most {MAX_METADATA_BYTES} bytes, nested {MAX_METADATA_DEPTH} deep."
    in_form: bool = False

    def convert(self, value: Any) -> dict[str, Any]:
        if not isinstance(value, dict):
            raise ValueError("must be an object")
        _check_storable(value, 0)
        text = exactjson.dumps(value)
        if len(text.encode()) > MAX_METADATA_BYTES:
            raise ValueError(f"must be at most {MAX_METADATA_BYTES} bytes of JSON")
        return exactjson.loads(text)

    def schema(self) -> Schema:
        return {"type": "object"}

    def left_out(self) -> dict[str, Any]:
        return {}


@dataclass(frozen=True)
class Custom(Field):
    """For a value that only one command takes: its own reader, and the schema of what that reader `takes`."""

    reader: Callable[[Any], Any]
    takes: Schema

    def convert(self, value: Any) -> Any:
        return self.reader(value)

    def schema(self) -> Schema:
        return self.takes
