"""How a field of a problem is declared, and how a record is read by its declarations.

A field is declared once, in its dataclass. The reader here, the OpenAPI schema and the flags of `solve` follow it.
"""

import dataclasses
from collections.abc import Mapping
from dataclasses import MISSING, dataclass
from difflib import get_close_matches
from functools import cache
from typing import Any, Literal

from . import fields, limits

Fault = tuple[str, str]
Scope = Literal["bars", "sheets", "guillotine"]

SCOPE_WORDS: dict[Scope, str] = {
    "bars": "bars and rolls",
    "sheets": "sheets",
    "guillotine": "guillotine cuts of sheets",
}
LONGEST_NAME_SHOWN = 60


@dataclass(frozen=True)
class Form:
    """What a value looks like. A single value has `read`, a record has `record`, and a list has `entry`.

    `least` and `most` bound a number, or the length of a text or a list. A size that is given in another unit may have
    to be rounded: up, so that a part is never short, or for stock down.
    """

    name: Literal["size", "margin", "money", "share", "whole", "flag", "text", "choice", "record", "list"]
    read: fields.Reader | None = None
    least: int | None = None
    most: int | None = None
    choices: tuple[str, ...] = ()
    record: type | None = None
    entry: "Form | None" = None
    round_up: bool = True


def _share(value: Any) -> Any:
    share = fields.money(value)
    if share >= 1:
        raise ValueError("must be less than 1; write 0.5 for half")
    return share


SIZE = Form("size", fields.size, 0, limits.MAX_SIZE)
STOCK_SIZE = dataclasses.replace(SIZE, round_up=False)
MARGIN = Form("margin", fields.margin, 0, limits.MAX_SIZE)
MONEY = Form("money", fields.money, 0, limits.MAX_MONEY)
SHARE = Form("share", _share, 0, 1)
FLAG = Form("flag", fields.flag)
TEXT = Form("text", fields.text, 1, limits.MAX_ID_LENGTH)


def whole(least: int) -> Form:
    return Form("whole", fields.whole(least), least, limits.MAX_QUANTITY)


def choice(*choices: str) -> Form:
    return Form("choice", fields.one_of(*choices), choices=choices)


def record_of(record: type) -> Form:
    return Form("record", record=record)


def list_of(entry: Form, most: int, least: int = 0) -> Form:
    return Form("list", least=least, most=most, entry=entry)


@dataclass(frozen=True)
class Declaration:
    """One field. A rule is a field that belongs to the machine, and not to the order or the stock."""

    name: str
    form: Form
    help: str
    default: Any
    required: bool
    is_rule: bool
    applies_to: Scope | None
    always_stated: bool

    def applies(self, kind: str, cuts: str = "guillotine") -> bool:
        """Whether the field means anything in a problem of this kind."""
        if self.applies_to == "guillotine":
            return kind == "sheets" and cuts == "guillotine"
        return self.applies_to in (None, kind)


def declared(
    form: Form,
    help: str,
    *,
    default: Any = MISSING,
    applies_to: Scope | None = None,
    always_stated: bool = False,
    is_rule: bool = False,
) -> Any:
    """A dataclass field. The JSON form leaves it out while it has its default, unless it is `always_stated`."""
    terms = {"form": form, "help": help, "applies_to": applies_to, "always_stated": always_stated, "is_rule": is_rule}
    return dataclasses.field(default=default, metadata=terms)


def rule(form: Form, help: str, *, default: Any = None, **terms: Any) -> Any:
    """A cutting rule: an optional field of the problem, for which `solve` has a flag."""
    return declared(form, help, default=default, is_rule=True, **terms)


@cache
def declarations_of(record: type) -> Mapping[str, Declaration]:
    declarations = {}
    for field in dataclasses.fields(record):
        required = field.default is MISSING
        default = None if required else field.default
        declarations[field.name] = Declaration(name=field.name, default=default, required=required, **field.metadata)
    return declarations


def read_fields(record: type, given: Mapping[str, Any], prefix: str, faults: list[Fault], unit: str) -> dict[str, Any]:
    """The given fields of a record in their proper types, without the nulls. What is wrong is added to `faults`."""
    declarations, clean = declarations_of(record), {}
    for name, value in given.items():
        if name not in declarations:
            faults.append(unknown_field(prefix, name, list(declarations)))
        elif value is not None:
            clean[name] = _read(declarations[name].form, value, prefix + name, faults, unit)
    for name, declaration in declarations.items():
        if declaration.required and name not in clean:
            faults.append((prefix + name, "is required"))
    return clean


def _read(form: Form, value: Any, path: str, faults: list[Fault], unit: str) -> Any:
    if form.record is not None:
        return _read_record(form.record, value, path, faults, unit)
    if form.entry is not None:
        return _read_list(form, form.entry, value, path, faults, unit)
    assert form.read is not None
    try:
        if isinstance(value, str) and form.name in ("size", "margin"):
            value = fields.in_unit(value, unit, round_up=form.round_up, may_be_tiny=form.name == "margin")
        return form.read(value)
    except ValueError as error:
        faults.append((path, str(error)))
        return None


def _read_record(record: type, value: Any, path: str, faults: list[Fault], unit: str) -> Any:
    given = vars(value) if isinstance(value, record) else value
    if not isinstance(given, Mapping):
        faults.append((path, "must be a JSON object"))
        return None
    clean = read_fields(record, given, path + ".", faults, unit)
    return None if faults else record(**clean)


def _read_list(form: Form, entry: Form, value: Any, path: str, faults: list[Fault], unit: str) -> tuple[Any, ...]:
    if not isinstance(value, list | tuple):
        faults.append((path, "must be a list"))
    elif form.most is not None and len(value) > form.most:
        faults.append((path, f"has {len(value):,} entries, past the limit of {form.most:,}"))
    elif form.least and len(value) < form.least:
        faults.append((path, f"must have at least {form.least} of them"))
    else:
        return tuple([_read(entry, one, f"{path}[{index}]", faults, unit) for index, one in enumerate(value)])
    return ()


def unknown_field(prefix: str, name: Any, known: list[str]) -> Fault:
    shown = str(name)[:LONGEST_NAME_SHOWN]
    near = get_close_matches(shown, known, n=1)
    return prefix + shown, "is not a known field" + (f"; did you mean {near[0]}?" if near else "")


def stated(record: Any, kind: str) -> dict[str, Any]:
    """The JSON form of a record in a problem of this kind."""
    data = {}
    record_type: type = type(record)
    for name, declaration in declarations_of(record_type).items():
        value = getattr(record, name)
        if value is None or (declaration.applies_to == "sheets" and kind != "sheets"):
            continue
        if value != declaration.default or declaration.always_stated:
            data[name] = _stated_value(declaration.form, value, kind)
    return data


def _stated_value(form: Form, value: Any, kind: str) -> Any:
    if form.record is not None:
        return stated(value, kind)
    if form.entry is not None:
        return [_stated_value(form.entry, one, kind) for one in value]
    return value
