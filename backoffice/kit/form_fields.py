"""The form field for each type of declared input."""

import re
from collections.abc import Collection, Iterator, Mapping
from datetime import datetime
from typing import Any, NamedTuple

from django import forms
from django.db.models import Model
from django.utils import timezone

from backoffice.kit.typed import CountField, LengthField, NumberField
from eventlog.fields import Choice, Count, Day, Flag, FreeText, Moment, Number, Reference, TimeOfDay
from eventlog.inputs import Field, Object, Objects, Shape, Values
from eventlog.limits import MAX_TEXT_LENGTH
from inventory.fields import Length
from inventory.models import Material
from optimizer.core.notation import UNIT_NAMES


class Placed(NamedTuple):
    """A declared field in a form, which is flat: `trims.left` is called `trims-left` there."""

    path: tuple[str, ...]
    declared: Field
    section: str
    section_help: str

    @property
    def name(self) -> str:
        return "-".join(self.path)

    @property
    def label(self) -> str:
        return self.declared.label or words_for(self.path[-1])


def words_for(name: str) -> str:
    return name[:1].upper() + name[1:].replace("_", " ")


def placed_fields(shape: Shape, path: tuple[str, ...] = (), section: str = "", help: str = "") -> Iterator[Placed]:
    """Without the lists of objects, which are tables of their own."""
    for name, declared in shape.fields.items():
        if not declared.in_form or isinstance(declared, Objects):
            continue
        if isinstance(declared, Object):
            heading = declared.section or declared.label or words_for(name)
            yield from placed_fields(declared.shape, (*path, name), heading, declared.help)
        else:
            yield Placed((*path, name), declared, declared.section or section, help)


class Menus:
    """The records that a page's menus offer. Each table is read once, however many rows the page has."""

    def __init__(self) -> None:
        self._records: dict[type[Model], dict[str, Any]] = {}

    def records(self, model: type[Model]) -> dict[str, Any]:
        if model not in self._records:
            self._records[model] = {row.pk: row for row in model._default_manager.order_by("pk")}
        return self._records[model]

    def choices(self, model: type[Model], kept: Collection[Any] = ()) -> list[tuple[str, str]]:
        """The records in service, and those retired ones that are `kept`."""
        return [
            (key, f"{key} ({row.comes_in}, {UNIT_NAMES[row.unit]})" if model is Material else key)
            for key, row in self.records(model).items()
            if not getattr(row, "retired", False) or key in kept
        ]


class WordsInput(forms.TextInput):
    """A row gives it more room than a number."""


class SeveralField(forms.CharField):
    """Values with commas, spaces or new lines between them."""

    widget = forms.Textarea({"rows": 2})

    def prepare_value(self, value: Any) -> Any:
        return ", ".join(map(str, value)) if isinstance(value, list) else value

    def clean(self, value: Any) -> list[str]:
        return re.findall(r"[^\s,;]+", super().clean(value))


class LocalTimeField(forms.DateTimeField):
    """In the factory's time zone, with seconds only where the stored time has them."""

    widget = forms.DateTimeInput({"type": "datetime-local"})

    def prepare_value(self, value: Any) -> Any:
        try:
            moment = datetime.fromisoformat(value) if isinstance(value, str) else value
        except ValueError:
            return value
        if moment is None or timezone.is_naive(moment):
            return value
        return timezone.localtime(moment).strftime("%Y-%m-%dT%H:%M:%S" if moment.second else "%Y-%m-%dT%H:%M")


def day_field(**options: Any) -> forms.DateField:
    return forms.DateField(widget=forms.DateInput({"type": "date"}, "%Y-%m-%d"), **options)


def form_field(declared: Field, **options: Any) -> forms.Field:
    """`options` are Django's, and go before the declaration. The form fills in the menu of a `Reference`."""
    options = {"label": declared.label or None, "help_text": declared.help, "required": declared.required, **options}
    match declared:
        case Values(entry=Choice() as entry):
            return _ticks(options_of(entry), options)
        case Values(entry=Reference()):
            return _ticks([], options)
        case Values():
            return SeveralField(**options)
        case Reference():
            return forms.ChoiceField(**options)
        case Choice():
            blank = [] if options["required"] or options.get("initial") else [("", "")]
            return forms.ChoiceField(choices=blank + options_of(declared), **options)
        case Flag() if declared.undecided:
            answers = [("", declared.undecided), ("True", "Yes"), ("False", "No")]
            return forms.TypedChoiceField(choices=answers, coerce=lambda text: text == "True", **options)
        case Flag():
            return forms.BooleanField(**options | {"required": False})
        case Count():
            return CountField(**options)
        case Length():
            return LengthField(declared, **options)
        case Number():
            return NumberField(**options)
        case Day():
            return day_field(**options)
        case Moment():
            return LocalTimeField(**options)
        case TimeOfDay():
            return forms.CharField(widget=forms.TextInput({"placeholder": "hh:mm"}), **options)
        case FreeText():
            return forms.CharField(widget=WordsInput, max_length=MAX_TEXT_LENGTH, **options)
    return forms.CharField(**options)


def options_of(choice: Choice) -> list[tuple[str, str]]:
    if isinstance(choice.options, Mapping):
        return list(choice.options.items())
    return [(option, option) for option in choice.options]


def _ticks(choices: list[tuple[str, str]], options: dict[str, Any]) -> forms.Field:
    """No tick at all is an empty list, which the command judges."""
    options = options | {"required": False}
    return forms.MultipleChoiceField(choices=choices, widget=forms.CheckboxSelectMultiple, **options)
