"""A grid's row: from a stored entry to the text of its cells, and from that text to a command's input."""

from collections.abc import Mapping
from typing import Any

from django import forms
from django.db.models import Model

from backoffice.kit.asking import CommandForm, value_at
from backoffice.kit.form_fields import Placed, options_of
from cutlists.cells import folded
from cutlists.vocabulary import NO, YES
from eventlog.fields import Choice, Flag, Reference
from inventory.models import Material
from optimizer.core.notation import numerals

Cells = dict[str, str]


class WordCell(forms.Field):
    """Takes one of a few words, in any case. `words` gives the one that is shown for each value."""

    def __init__(self, words: Mapping[Any, str], also: Mapping[str, Any], **options: Any) -> None:
        super().__init__(required=False, **options)
        self.words = words
        self.offers = [(word, word) for word in words.values()]
        self._values = {**also, **{folded(word): value for value, word in words.items()}}

    def prepare_value(self, value: Any) -> Any:
        return self.words.get(value, value)

    def to_python(self, value: Any) -> Any:
        if not value or not value.strip():
            return None
        if folded(value) not in self._values:
            raise forms.ValidationError(f"Write {' or '.join(self.words.values())}, or leave it empty.")
        return self._values[folded(value)]


class KeyCell(forms.Field):
    """Takes the key of a record. Whether a retired one may stay is for the command to say."""

    def __init__(self, model: type[Model], offers: list[tuple[str, str]], **options: Any) -> None:
        super().__init__(required=False, **options)
        self.model, self.offers = model, offers
        self._keys = set(model._default_manager.values_list("pk", flat=True))
        self._loosely: dict[str, list[str]] = {}
        for key in self._keys:
            self._loosely.setdefault(key.strip().casefold(), []).append(key)

    def key_for(self, text: str) -> str:
        """Case and outer spaces count only where they tell two records apart."""
        alike = self._loosely.get(text.strip().casefold(), [])
        return alike[0] if len(alike) == 1 else text

    def validate(self, value: Any) -> None:
        if value and value not in self._keys:
            raise forms.ValidationError(f"There is no {self.model._meta.verbose_name} {numerals.quoted(value)}.")


class GridRow(CommandForm):
    """One form serves all rows of a grid in turn, since making a form takes far longer than reading a row."""

    def __init__(self, **options: Any) -> None:
        super().__init__({}, **options)
        self._stored: Mapping[str, Any] = {}

    def terms_of(self, placed: Placed) -> dict[str, Any]:
        """What a row lacks is for the command to say."""
        return {"required": False}

    def field_for(self, placed: Placed) -> forms.Field:
        match placed.declared:
            case Reference(model=model):
                return KeyCell(model, self.menus.choices(model), label=placed.label)
            case Flag(undecided=undecided):
                answers = {**dict.fromkeys(YES, True), **dict.fromkeys(NO, False), folded(undecided): None}
                return WordCell({True: "Yes", False: "No"}, answers, label=placed.label)
            case Choice() as choice:
                values = {folded(value): value for value in choice.options}
                return WordCell(dict(options_of(choice)), values, label=placed.label)
        return super().field_for(placed)

    def unit_menu(self) -> forms.BoundField | None:
        """A material that is only a name, and no record, has no unit."""
        material = self.fields.get("material")
        if "unit" in self.fields or (isinstance(material, KeyCell) and material.model is Material):
            return super().unit_menu()
        return self.within.unit_menu() if self.within else None

    def stored_values(self) -> Mapping[str, Any]:
        return self._stored

    def cells_of(self, entry: Mapping[str, Any]) -> Cells:
        values = {name: value_at(entry, placed.path) for name, placed in self.placed.items()}
        self.data = values
        return {
            name: str(self.fields[name].prepare_value(value)) for name, value in values.items() if value is not None
        }

    def read(self, cells: Cells, stored: Mapping[str, Any]) -> None:
        """Afterwards the form has this row's `errors`, or else its `body`."""
        self.data, self._stored = dict(cells), stored
        for name, text in cells.items():
            if isinstance(field := self.fields[name], KeyCell):
                self.data[name] = field.key_for(text)
        self.full_clean()
