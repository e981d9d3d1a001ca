"""Form fields for counts, numbers and sizes, in which every character counts.

They are text inputs, because a browser's number input drops the keys that it does not like: 23 5/8 becomes 2358.
"""

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from decimal import Decimal
from typing import Any

from django import forms
from django.conf.locale import LANG_INFO
from django.http import HttpRequest
from django.utils.formats import get_format
from django.utils.html import format_html
from django.utils.translation.trans_real import parse_accept_lang_header

from backoffice.links import url
from inventory.fields import Length
from optimizer.core.exact import plain
from optimizer.core.notation import AmbiguousNumeralError, NotationError, has_notation, numerals, written
from optimizer.core.notation.reading import LONGEST_TEXT

_point_is_decimal: ContextVar[bool] = ContextVar("point_is_decimal", default=True)


@contextmanager
def typed_by(request: HttpRequest) -> Iterator[None]:
    """Where one of the browser's languages has a decimal comma, 1.234 may mean 1234, and the forms ask."""
    tags = [tag for tag, _ in parse_accept_lang_header(request.headers.get("Accept-Language", ""))]
    languages = {tag if tag in LANG_INFO else tag.partition("-")[0] for tag in tags} & LANG_INFO.keys()
    token = _point_is_decimal.set(all(get_format("DECIMAL_SEPARATOR", language) == "." for language in languages))
    try:
        yield
    finally:
        _point_is_decimal.reset(token)


def sentence(text: str) -> str:
    return f"{text[:1].upper()}{text[1:].rstrip('.')}."


def read_length(declared: Length, text: str, unit: str) -> Decimal:
    """Raises ValueError with the cause."""
    return declared.from_text(text, unit, point_is_decimal=_point_is_decimal.get())


class CountField(forms.IntegerField):
    widget = forms.TextInput({"inputmode": "numeric", "autocomplete": "off"})

    def to_python(self, value: Any) -> int | None:
        text = "" if value is None else str(value).strip()
        if text and not re.fullmatch("-?[0-9]+", text):  # Django would take 1.000 for 1
            raise forms.ValidationError(f"{numerals.quoted(text)} is not a whole number in digits alone, such as 1200.")
        return super().to_python(text)


class NumberField(forms.DecimalField):
    """Takes a decimal point or a decimal comma. `stored` is the value that the form was opened with."""

    widget = forms.TextInput({"inputmode": "decimal", "autocomplete": "off"})
    stored: Any = None

    def prepare_value(self, value: Any) -> Any:
        return self.show(Decimal(value)) if isinstance(value, int | Decimal) else value

    def to_python(self, value: Any) -> Any:
        text = "" if value is None else str(value).strip()
        if not text:
            return None
        if isinstance(self.stored, int | Decimal) and text == self.prepare_value(self.stored):
            return Decimal(self.stored)  # what is shown may be rounded, or be ambiguous in this browser
        try:
            return self.read(text)
        except ValueError as error:
            raise forms.ValidationError(sentence(str(error))) from None

    def show(self, value: Decimal) -> str:
        return plain(value)

    def read(self, text: str) -> Any:
        numeral = text.removeprefix("-")
        if len(text) > LONGEST_TEXT or not re.fullmatch(numerals.NUMBER, numeral):
            raise NotationError(f"{numerals.quoted(text)} is not a number such as 12.5")
        try:
            number = numerals.value(numeral, "." if _point_is_decimal.get() and "," not in numeral else None)
        except AmbiguousNumeralError as error:
            raise error.with_advice() from None
        return number if numeral == text else -number


class SizeInput(forms.TextInput):
    """While a size is typed, sizes.js has the server say how it reads it, and shows that below."""

    def render(self, name: str, value: Any, attrs: Any = None, renderer: Any = None) -> Any:
        box = super().render(name, value, attrs, renderer)
        return format_html('{}<output class="reading" for="{}"></output>', box, (attrs or {}).get("id", ""))


class LengthField(NumberField):
    """Its form says where its unit comes from, with `measure_in`."""

    widget = SizeInput({"autocomplete": "off", "spellcheck": "false"})

    def __init__(self, declared: Length, **options: Any) -> None:
        super().__init__(**options)
        self.declared = declared
        self._unit_of_form: Callable[[], str | None] = lambda: None

    @property
    def unit(self) -> str | None:
        return self.declared.unit or self._unit_of_form()

    def measure_in(self, unit: Callable[[], str | None], chosen_in: forms.BoundField | None) -> None:
        """`chosen_in` is the menu of units or of materials on which the unit depends."""
        self._unit_of_form = unit
        terms = {"positive": self.declared.positive or None, "down": not self.declared.round_up or None}
        if chosen_in is None or self.declared.unit:
            self.widget.attrs["data-read-size"] = url("read-size", unit=self.unit, **terms)
        else:
            self.widget.attrs["data-read-size"] = url("read-size", **terms)
            self.widget.attrs |= {"data-unit-from": chosen_in.auto_id, "data-unit-as": chosen_in.name}

    def show(self, value: Decimal) -> str:
        return written(value, self.unit) if self.unit else plain(value)

    def read(self, text: str) -> Any:
        if self.unit:
            return read_length(self.declared, text, self.unit)
        # The command knows the unit, or says that the material is missing. Only the form knows the browser.
        size = read_length(self.declared, text, "in")
        return text if has_notation(text) else size

    def validate(self, value: Any) -> None:
        forms.Field.validate(self, value)

    def run_validators(self, value: Any) -> None:
        """The command checks the limits."""
