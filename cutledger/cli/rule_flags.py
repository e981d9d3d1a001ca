"""A flag of `solve` for each cutting rule that the problem format declares."""

import re
from argparse import Namespace
from collections.abc import Callable, Collection, Iterator
from decimal import Decimal
from typing import Any

from optimizer.core.declarations import Declaration, Form, declarations_of, unknown_field
from optimizer.core.problem_format import RULES

from .terminal import BadInputError, checked

METAVARS = {"size": "SIZE", "margin": "SIZE", "money": "COST", "share": "SHARE", "whole": "N"}
SIZE_FORMS = ("size", "margin")
ANSWERS = {"yes": True, "true": True, "no": False, "false": False}
# A comma parts two settings only where a name follows it, since it may also be a decimal mark.
_BETWEEN_SETTINGS = re.compile(r"[,;]\s*(?=[A-Za-z][\w-]*\s*=)")
_MAYBE_THOUSANDS = re.compile(r"[1-9]\d{0,2},\d{3}")

SizeReader = Callable[[str], Decimal]


def flag_of(name: str) -> str:
    return "--" + name.replace("_", "-")


def add_rule_flags(add: Callable[..., Any]) -> None:
    """Sizes and records stay text here, because a size can be read only once the plan's unit is known."""
    for name, rule in RULES.items():
        form, words = rule.form, rule.help[0].lower() + rule.help[1:]
        if rule.default is not None:
            words += f" (default: {rule.default})"
        if form.record is not None:
            add(flag_of(name), metavar="NAME=VALUE,...", help=f"{words}: {', '.join(declarations_of(form.record))}")
        elif form.choices:
            add(flag_of(name), choices=form.choices, help=words)
        elif form.name in SIZE_FORMS or form.read is None:
            add(flag_of(name), metavar=METAVARS[form.name], help=words)
        else:
            add(flag_of(name), type=checked(form.read), metavar=METAVARS.get(form.name), help=words)


def rules_given(flags: Namespace, kind: str, read_size: SizeReader) -> dict[str, Any]:
    """The flags as fields of a problem. One list can hold bars and sheets, so a rule for the other kind is left out."""
    rules = {}
    for name, rule in RULES.items():
        text = getattr(flags, name)
        if text is None or not rule.applies(kind):
            continue
        try:
            rules[name] = _value(rule.form, text, kind, read_size)
        except ValueError as error:
            raise BadInputError(f"{flag_of(name)} {text}: {error}") from None
    return rules


def unused_flags(flags: Namespace, kinds: Collection[str]) -> Iterator[str]:
    for name, rule in RULES.items():
        if getattr(flags, name) is not None and not any(rule.applies(kind) for kind in kinds):
            yield flag_of(name)


def _value(form: Form, given: Any, kind: str, read_size: SizeReader) -> Any:
    if form.record is not None:
        return _settings(given, dict(declarations_of(form.record)), kind, read_size)
    if form.name in SIZE_FORMS:
        return read_size(given)
    return given


def _settings(text: str, known: dict[str, Declaration], kind: str, read_size: SizeReader) -> dict[str, Any]:
    settings = {}
    for setting in _BETWEEN_SETTINGS.split(text):
        name, equals, value = (word.strip() for word in setting.partition("="))
        name = name.replace("-", "_")
        if not equals:
            raise ValueError(f"write it as NAME=VALUE,NAME=VALUE, with any of {', '.join(known)}")
        if name not in known:
            raise ValueError(" ".join(unknown_field("", name, list(known))))
        if name in settings:
            raise ValueError(f"{name} is given twice")
        form = known[name].form
        if form.name == "flag":
            settings[name] = ANSWERS.get(value.lower(), value)
        elif form.name == "share":
            settings[name] = value.replace(",", ".")
        elif _MAYBE_THOUSANDS.fullmatch(value):
            raise ValueError(
                f"{value} could be read in two ways; write {value.replace(',', '')} or {value.replace(',', '.')}"
            )
        else:
            settings[name] = _value(form, value, kind, read_size)
    return {name: value for name, value in settings.items() if known[name].applies(kind)}
